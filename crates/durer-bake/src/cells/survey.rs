//! A few rays from a point, which tell whether it lies in the open or is buried in a solid.

use arrayvec::ArrayVec;
use durer_trace::internal::{Sight, StillRays};
use glam::{Vec3, Vec4Swizzles};

use crate::context::scatter;

/// What each ray has met.
pub struct Survey(pub ArrayVec<Option<Sight>, 16>);

impl Survey {
    /// Over the half of the directions that `normal` faces, or over all if it is zero. The first goes along it.
    pub fn new(rays: &mut StillRays, (origin, normal): (Vec3, Vec3), count: u32, seed: u32) -> Self {
        let sights = (0..count).map(|index| {
            let is_straight = index + 1 == count && normal != Vec3::ZERO;
            let direction = if is_straight { normal } else { scatter(normal, rays.start(seed, index).xy()) };
            rays.sight(origin, direction)
        });
        let mut sights = ArrayVec::from_iter(sights);
        sights.reverse();
        Self(sights)
    }

    pub fn mean(&self, of: impl Fn(Option<Sight>) -> f32) -> f32 {
        self.0.iter().copied().map(of).sum::<f32>() / self.0.len() as f32
    }

    /// The share of the rays that go at least this far.
    pub fn share_beyond(&self, distance: f32) -> f32 {
        self.mean(|sight| f32::from(sight.is_none_or(|sight| sight.distance >= distance)))
    }

    /// The share that meet a surface from within a solid. Backs that are far away, and more so those that are
    /// drawn, may be the walls of a room that was modelled inside out. In its corners only the first ray shows that.
    pub fn share_inside(&self, free_path: f32) -> f32 {
        let reach = |sight: &Sight| free_path * if sight.is_culled { 1.0 } else { 0.4 };
        let is_inside = |sight: Option<Sight>| sight.is_some_and(|it| it.is_back && it.distance < reach(&it));
        if is_inside(self.0[0]) { self.mean(|sight| f32::from(is_inside(sight))) } else { 0.0 }
    }

    pub fn is_buried(&self, free_path: f32) -> bool {
        self.share_inside(free_path) > 0.7
    }
}
