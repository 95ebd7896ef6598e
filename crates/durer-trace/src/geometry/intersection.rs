use std::ops::{Add, Mul};

use durer_scene::{AlphaMode, Cull, Map};
use glam::{Affine3A, Mat3A, Vec2, Vec3, Vec3A, Vec4};

use super::{Flags, Geometry, Instance, merged::NOT_MERGED};
use crate::{bvh::TriangleHit, scene::Footprint};

/// Where a ray crosses a triangle of an instance.
#[derive(Clone, Copy)]
pub struct Intersection<'a> {
    pub instance: &'a Instance,
    pub triangle: u32,
    /// Its number among the merged triangles.
    pub merged: u32,
    /// How far the instance is through its motion.
    pub progress: f32,
    pub distance: f32,
    /// In the space of the tree that holds the triangle.
    point: Vec3,
    pub barycentrics: Vec3,
    pub is_front: bool,
}

/// An intersection in world space.
pub struct Located {
    pub position: Vec3,
    /// The triangle's own normal, on the side that the ray came from.
    pub face: Vec3,
    /// How far from the surface a ray must start, so that rounding cannot put it back behind.
    pub clearance: f32,
    /// True only if the corners have no other normal than the triangle's.
    pub is_flat: bool,
}

impl<'a> Intersection<'a> {
    #[inline(always)]
    pub(super) fn new(instance: &'a Instance, hit: TriangleHit, progress: f32, merged: u32) -> Self {
        let TriangleHit { triangle, distance, point, barycentrics, is_front } = hit;
        Self { instance, triangle, merged, progress, distance, point, barycentrics, is_front }
    }

    /// A point that was chosen on a still instance, as a ray from `distance` away would find it.
    pub fn chosen(
        instance: &'a Instance,
        triangle: u32,
        barycentrics: Vec3,
        distance: f32,
        is_front: bool,
    ) -> Self {
        let [a, b, c] = instance.blas.corners(triangle, 0.0);
        let point = a * barycentrics.x + b * barycentrics.y + c * barycentrics.z;
        Self::new(
            instance,
            TriangleHit { triangle, distance, point, barycentrics, is_front },
            0.0,
            NOT_MERGED,
        )
    }

    /// `direction` is that of the ray.
    #[inline(always)]
    pub fn locate(&self, geometry: &Geometry, direction: Vec3) -> Located {
        let merged =
            geometry.merged.as_ref().and_then(|all| Some((all, all.triangles.get(self.merged as usize)?)));
        let Some((merged, triangle)) = merged else { return self.locate_on_instance(direction) };
        self.located(
            &merged.world_from_tree,
            &merged.tree_from_world,
            triangle.normal,
            direction,
            triangle.is_flat,
        )
    }

    fn locate_on_instance(&self, direction: Vec3) -> Located {
        let placement = self.instance.world_from_mesh(self.progress);
        let normal = self.instance.face_normal(self.triangle, self.progress);
        self.located(&placement, &placement.matrix3.inverse(), normal, direction, false)
    }

    #[inline(always)]
    fn located(
        &self,
        to_world: &Affine3A,
        back: &Mat3A,
        normal: Vec3,
        direction: Vec3,
        is_flat: bool,
    ) -> Located {
        let normal = if normal == Vec3::ZERO { direction } else { normal };
        let face = Vec3A::from(normal) * -1f32.copysign(normal.dot(direction));
        let (matrix, point) = (to_world.matrix3, Vec3A::from(self.point));
        let position = to_world.transform_point3a(point);
        // The errors of taking the point to the world, and of taking a new ray back to the tree.
        let outwards = face.abs() * (matrix.abs() * point.abs() + position.abs());
        let inwards =
            (matrix.transpose() * face).abs() * (back.abs() * (position - to_world.translation).abs());
        let in_doubles = 1e-9 * (self.distance + position.abs().max_element());
        let clearance = 4.0 * f32::EPSILON * (outwards + inwards).element_sum() + in_doubles;
        Located { position: position.into(), face: face.into(), clearance, is_flat }
    }

    #[inline]
    pub fn interpolate<T: Add<Output = T> + Mul<f32, Output = T>>(&self, [a, b, c]: [T; 3]) -> T {
        a * self.barycentrics.x + b * self.barycentrics.y + c * self.barycentrics.z
    }

    /// From the first corner to the other two, in world space.
    pub fn edges(&self) -> [Vec3; 2] {
        let [a, b, c] = self.instance.blas.corners(self.triangle, self.progress);
        let matrix = self.instance.world_from_mesh(self.progress).matrix3;
        [matrix * (b - a), matrix * (c - a)]
    }

    /// The normals of the corners, if the mesh has any, on the side that the ray came from.
    #[inline]
    pub fn corner_normals(&self) -> Option<[Vec3; 3]> {
        let [a, b, c] = self.instance.corner_normals(self.triangle, self.progress)?;
        Some([a * self.side(), b * self.side(), c * self.side()])
    }

    /// 1 on the front and −1 on the back.
    #[inline]
    pub fn side(&self) -> f32 {
        if self.is_front { 1.0 } else { -1.0 }
    }

    #[inline]
    pub fn uv(&self, set: usize) -> Vec2 {
        self.instance.blas.uvs(self.triangle, set).map_or(Vec2::ZERO, |uvs| self.interpolate(uvs))
    }

    /// The point alone, with no area around it.
    #[inline]
    pub fn point_footprint(&self) -> Footprint {
        let uv = |set| if self.instance.material.reads_uv_set[set] { self.uv(set) } else { Vec2::ZERO };
        Footprint::point([uv(0), uv(1)])
    }

    /// Factor × texture × vertex colour × tint. `footprint` is called only where there is a texture.
    #[inline(always)]
    pub fn color(&self, footprint: impl FnOnce() -> Footprint) -> Vec4 {
        let Instance { material, flags, .. } = self.instance;
        let color = Vec4::from(material.data.color) * Vec4::from(self.instance.tint());
        if flags.contains(Flags::ONE_COLOR) { color } else { color * self.varying_color(&footprint()) }
    }

    fn varying_color(&self, footprint: &Footprint) -> Vec4 {
        let Instance { material, blas, .. } = self.instance;
        let corners = blas.attribute(self.triangle, &blas.mesh.colors);
        material.texel(Map::Color, footprint)
            * corners.map_or(Vec4::ONE, |colors| self.interpolate(colors.map(Vec4::from)))
    }

    /// Whether the material leaves out the side that the ray came from.
    #[inline]
    pub fn is_culled(&self) -> bool {
        match self.instance.material.cull {
            Cull::Back => !self.is_front,
            Cull::Front => self.is_front && !self.instance.flags.contains(Flags::SPRITES),
            _ => false,
        }
    }

    /// How much of a surface there is at the point, from 0 to 1.
    ///
    /// It reads the finest mip level, so that a mask covers the same share of a picture at any distance.
    #[inline]
    pub fn coverage(&self) -> f32 {
        let (material, alpha) = (&self.instance.material.data, || self.color(|| self.point_footprint()).w);
        match material.alpha_mode {
            AlphaMode::Opaque => 1.0,
            AlphaMode::Mask => f32::from(alpha() >= material.alpha_cutoff),
            _ => alpha().clamp(0.0, 1.0),
        }
    }
}
