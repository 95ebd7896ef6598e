//! Rays from a surfel, which take up the light of the surfels that they land on.

use std::ops::Range;

use durer_trace::internal::{Landing, StillRays};
use glam::{Vec3, Vec3A, Vec4Swizzles};

use super::moments::Moments;
use crate::{cells::Point, context::scatter, layout::Layout};

/// For each surfel, all the light on it and then that of the lamps alone.
pub struct Senders(pub Vec<Vec3A>);

impl Senders {
    pub fn new(lamps: &[Vec3], indirect: impl IntoIterator<Item = Vec3>) -> Self {
        Self(
            lamps
                .iter()
                .zip(indirect)
                .flat_map(|(&lamps, indirect)| [lamps + indirect, lamps].map(Vec3A::from))
                .collect(),
        )
    }

    /// The place in the list that a path reads.
    #[inline(always)]
    pub fn place(layout: &Layout, landing: &Landing) -> Option<usize> {
        Some(2 * layout.locate_landing(landing).2? + usize::from(landing.is_for_lamps))
    }

    #[inline(always)]
    pub fn radiance(&self, layout: &Layout, landing: &Landing) -> Vec3 {
        Self::place(layout, landing).map_or(Vec3::ZERO, |place| landing.weight * Vec3::from(self.0[place]))
    }
}

/// Casts some of a sequence's rays, and returns the sums of the light that they find in the sky and on glowing
/// surfaces. `land` gets each ray's direction with where it lands.
#[inline(always)]
pub fn cast(
    rays: &mut StillRays,
    points: &[Point],
    seed: u32,
    indices: Range<u32>,
    mut land: impl FnMut(Vec3, Landing),
) -> Moments {
    let mut sum = Moments::default();
    for index in indices {
        let random = rays.start(seed, index);
        let Point { position, normal } =
            points[((random.z * points.len() as f32) as usize).min(points.len() - 1)];
        let direction = scatter(normal, random.xy());
        let add = |direction, radiance| sum = sum + Moments::of(direction, radiance);
        rays.gather((position, normal), direction, |landing| land(direction, landing), add);
    }
    finite(sum)
}

/// The means over some of a sequence's rays.
pub fn gather(
    rays: &mut StillRays,
    layout: &Layout,
    senders: &Senders,
    points: &[Point],
    seed: u32,
    indices: Range<u32>,
) -> Moments {
    let (mut bounced, count) = (Moments::default(), indices.len() as f32);
    let land =
        |direction, landing| bounced = bounced + Moments::of(direction, senders.radiance(layout, &landing));
    let glow = cast(rays, points, seed, indices, land);
    (glow + finite(bounced)) * count.recip()
}

/// One NaN from a broken material would spread through every room.
fn finite(light: Moments) -> Moments {
    if light.mean().is_finite() { light } else { Moments::default() }
}
