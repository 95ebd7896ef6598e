//! What face culling, clip planes and stencil masks let a camera's ray see.

use durer_scene::Stencil;
use glam::Vec4;

use super::{Flags, Geometry, Intersection, Query, Ray};

pub struct Visibility<'a> {
    ray: &'a Ray,
    clip_planes: &'a [Vec4],
    /// The number and the distance of the first stencil mask on the way.
    mask: Option<(u8, f32)>,
}

impl<'a> Visibility<'a> {
    #[inline]
    pub fn new(ray: &'a Ray, clip_planes: &'a [Vec4]) -> Self {
        Self { ray, clip_planes, mask: None }
    }

    /// Looks for a stencil mask among the hits that `counts`. Without this the ray passes through none.
    pub fn through_masks(
        self,
        geometry: &Geometry,
        query: Query,
        counts: impl Fn(&Intersection) -> bool,
    ) -> Self {
        let mut shows = |hit: &Intersection| {
            counts(hit) && !hit.is_culled() && self.is_unclipped(hit) && hit.coverage() > 0.0
        };
        let hit = geometry.closest_hit(self.ray, &Query { needs: Flags::STENCIL_MASK, ..query }, &mut shows);
        let mask = hit.and_then(|hit| match hit.instance.material.data.stencil {
            Some(Stencil::Mask(number)) => Some((number, hit.distance)),
            _ => None,
        });
        Self { mask, ..self }
    }

    /// Whether the hit is on the side of its triangle that shows, and is [kept](Self::keeps).
    #[inline]
    pub fn sees(&self, hit: &Intersection) -> bool {
        !hit.is_culled() && self.keeps(hit)
    }

    /// Whether clip planes and stencil masks leave the hit.
    #[inline]
    pub fn keeps(&self, hit: &Intersection) -> bool {
        let (number, distance) = self.mask.map_or((None, f32::INFINITY), |(number, at)| (Some(number), at));
        let shows = match hit.instance.material.data.stencil {
            Some(Stencil::Inside(mask)) => number == Some(mask),
            Some(Stencil::Outside(mask)) => number != Some(mask) && hit.distance <= distance,
            Some(_) => false,
            None => hit.distance <= distance,
        };
        shows && self.is_unclipped(hit)
    }

    #[inline]
    fn is_unclipped(&self, hit: &Intersection) -> bool {
        self.clip_planes.iter().all(|plane| plane.dot(self.ray.at(hit.distance).extend(1.0)) >= 0.0)
    }
}
