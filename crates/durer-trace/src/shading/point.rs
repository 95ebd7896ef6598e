//! The geometry at a shaded point, and the rays that leave it.

use glam::Vec3;

use super::brdf::saturate;
use crate::geometry::{Geometry, Intersection, Located, Ray};

/// Its normals are on the side that is seen.
pub struct SurfacePoint<'a> {
    pub hit: Intersection<'a>,
    pub position: Vec3,
    /// The triangle's own normal.
    pub face: Vec3,
    /// The shading normal.
    pub normal: Vec3,
    /// Whether the corners have normals of their own.
    pub is_smooth: bool,
    /// How far from the surface a ray must start.
    pub clearance: f32,
}

impl<'a> SurfacePoint<'a> {
    /// Where a ray along `direction` has hit, and the normals of the corners if it is smooth.
    #[inline(always)]
    pub fn new(
        geometry: &Geometry,
        hit: &Intersection<'a>,
        direction: Vec3,
        is_shaded_flat: bool,
    ) -> (Self, Option<[Vec3; 3]>) {
        let Located { position, face, clearance, is_flat } = hit.locate(geometry, direction);
        let corners = if is_flat || is_shaded_flat { None } else { hit.corner_normals() };
        let normal = corners.map_or(face, |normals| hit.interpolate(normals).normalize_or(face));
        (Self { hit: *hit, position, face, normal, is_smooth: corners.is_some(), clearance }, corners)
    }

    /// A ray that leaves the surface, on either side.
    #[inline(always)]
    pub fn spawn_ray(&self, direction: Vec3) -> Ray {
        let origin = self.position + self.face * self.clearance.copysign(self.face.dot(direction));
        Ray { leaves: self.hit.merged, ..Ray::new(origin, direction) }
    }

    /// A ray to a lamp. Towards a low one it starts on the smooth surface that the normals describe,
    /// or the facets of a coarse ball would shade each other in steps (Hanika 2021).
    #[inline(always)]
    pub fn shadow_ray(&self, direction: Vec3) -> Ray {
        let rise = self.face.dot(direction);
        if self.normal.dot(direction) <= 0.0 || rise > 0.1 || (rise > 0.0 && !self.is_smooth) {
            return self.spawn_ray(direction);
        }
        // From the side that is seen, so that a bump gets no light through the wall that it is on.
        let origin = self.position + self.face * self.clearance;
        Ray::new(origin + self.lift(direction) * saturate(2.0 - rise / 0.05), direction)
    }

    /// From the triangle to the smooth surface, if that faces the light.
    fn lift(&self, direction: Vec3) -> Vec3 {
        let normals = self.hit.corner_normals().filter(|_| self.is_smooth);
        let Some(normals) = normals.filter(|&normals| self.hit.interpolate(normals).dot(direction) > 0.0)
        else {
            return Vec3::ZERO;
        };
        let [b, c] = self.hit.edges();
        let corners = [Vec3::ZERO, b, c];
        let point = self.hit.interpolate(corners);
        self.hit.interpolate(
            [0, 1, 2].map(|corner| normals[corner] * (corners[corner] - point).dot(normals[corner]).max(0.0)),
        )
    }
}
