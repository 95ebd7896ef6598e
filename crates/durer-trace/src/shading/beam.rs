//! Rays that have a width, and the part of a triangle that they cover.

use durer_scene::Ray;
use glam::{Vec2, Vec3};

use crate::{
    geometry::{Contact, unit},
    paint::Spot,
    texture::Patch,
};

/// A ray, and how those of the samples beside and below it differ (Igehy 1999).
#[derive(Clone, Copy)]
pub struct Beam {
    pub ray: Ray,
    pub origins: [Vec3; 2],
    pub directions: [Vec3; 2],
    /// The most reads of a texture along a footprint that is long and thin.
    pub most_taps: f32,
}

impl Beam {
    /// A round beam that starts `width` metres wide and spreads by `spread` radians.
    pub fn cone(ray: Ray, width: f32, spread: f32) -> Self {
        let sides = <[Vec3; 2]>::from(ray.direction.any_orthonormal_pair());
        Self {
            ray,
            origins: sides.map(|side| side * width),
            directions: sides.map(|side| side * spread),
            most_taps: 2.0,
        }
    }

    pub fn spread(&self) -> f32 {
        self.directions[1].length()
    }

    pub fn width_at(&self, distance: f32) -> f32 {
        (self.origins[1] + self.directions[1] * distance).length()
    }

    /// How the shares of the triangle's corners change from this ray to its two neighbours.
    pub fn steps(&self, contact: &Contact) -> [Vec3; 2] {
        let [b, c] = contact.edges();
        let (normal, direction) = (unit(b).cross(unit(c)), self.ray.direction);
        let per_area = b.cross(c).dot(normal).recip();
        [0, 1].map(|side| {
            let aside = self.origins[side] + self.directions[side] * contact.distance;
            let on_plane = aside - direction * (aside.dot(normal) / direction.dot(normal));
            let shares = Vec2::new(on_plane.cross(c).dot(normal), b.cross(on_plane).dot(normal)) * per_area;
            if shares.is_finite() { Vec3::new(-shares.x - shares.y, shares.x, shares.y) } else { Vec3::ZERO }
        })
    }

    /// The footprint in the textures.
    pub fn spot(&self, contact: &Contact) -> Spot {
        self.spot_of(contact, self.steps(contact))
    }

    /// [`spot`](Self::spot), where the [`steps`](Self::steps) are known already.
    pub(super) fn spot_of(&self, contact: &Contact, steps: [Vec3; 2]) -> Spot {
        let patch =
            |uvs: [Vec2; 3]| Patch { center: contact.blend(uvs), sides: steps.map(|step| change(uvs, step)) };
        let sets = contact.instance.shape.mesh.uvs.each_ref();
        Spot {
            patches: sets.map(|uvs| contact.corners_of(uvs).map(patch).unwrap_or_default()),
            most_taps: self.most_taps,
        }
    }
}

/// How an attribute changes with the corners' shares.
pub(super) fn change<T>([a, b, c]: [T; 3], step: Vec3) -> T
where
    T: Copy + std::ops::Sub<Output = T> + std::ops::Mul<f32, Output = T>,
{
    (b - a) * step.y - (a - c) * step.z
}
