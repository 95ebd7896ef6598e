//! The width of a ray, and the part of a triangle that it covers.

use glam::{Vec2, Vec3};

use crate::{
    geometry::{Intersection, unit},
    scene::{Footprint, UvFootprint},
};

/// How the rays of the samples beside and below differ from a ray (Igehy 1999).
#[derive(Clone, Copy)]
pub struct RayDifferential {
    pub origins: [Vec3; 2],
    pub directions: [Vec3; 2],
    /// The most reads of a texture along a footprint that is long and thin.
    pub max_taps: f32,
}

impl RayDifferential {
    /// A cone that starts `width` metres wide and spreads by `spread` radians.
    pub fn cone(direction: Vec3, width: f32, spread: f32) -> Self {
        let (right, up) = direction.any_orthonormal_pair();
        Self {
            origins: [right * width, up * width],
            directions: [right * spread, up * spread],
            max_taps: 2.0,
        }
    }

    /// The same for a ray that starts `distance` further on.
    pub fn advanced(&self, distance: f32) -> Self {
        Self { origins: [0, 1].map(|side| self.origins[side] + self.directions[side] * distance), ..*self }
    }

    pub fn spread(&self) -> f32 {
        self.directions[1].length()
    }

    pub fn width_at(&self, distance: f32) -> f32 {
        (self.origins[1] + self.directions[1] * distance).length()
    }

    /// How the barycentrics change from the ray along `direction` to its two neighbours.
    pub fn steps(&self, hit: &Intersection, direction: Vec3) -> [Vec3; 2] {
        let [b, c] = hit.edges();
        let normal = unit(b).cross(unit(c));
        let per_area = b.cross(c).dot(normal).recip();
        self.advanced(hit.distance).origins.map(|aside| {
            let on_plane = aside - direction * (aside.dot(normal) / direction.dot(normal));
            let shares = Vec2::new(on_plane.cross(c).dot(normal), b.cross(on_plane).dot(normal)) * per_area;
            if shares.is_finite() { Vec3::new(-shares.x - shares.y, shares.x, shares.y) } else { Vec3::ZERO }
        })
    }

    /// The footprint in the textures.
    pub fn footprint(&self, hit: &Intersection, direction: Vec3) -> Footprint {
        self.footprint_of(hit, self.steps(hit, direction))
    }

    /// [`footprint`](Self::footprint), where the [`steps`](Self::steps) are known already.
    pub(super) fn footprint_of(&self, hit: &Intersection, [across, down]: [Vec3; 2]) -> Footprint {
        let in_set = |set: usize| {
            let uvs = hit.instance.material.reads_uv_set[set]
                .then(|| hit.instance.blas.uvs(hit.triangle, set))??;
            Some(UvFootprint {
                center: hit.interpolate(uvs),
                sides: [change(uvs, across), change(uvs, down)],
            })
        };
        Footprint {
            uv_sets: [in_set(0).unwrap_or_default(), in_set(1).unwrap_or_default()],
            max_taps: self.max_taps,
        }
    }
}

/// How an attribute changes with a step in the barycentrics.
pub(super) fn change<T>([a, b, c]: [T; 3], step: Vec3) -> T
where
    T: Copy + std::ops::Sub<Output = T> + std::ops::Mul<f32, Output = T>,
{
    (b - a) * step.y - (a - c) * step.z
}
