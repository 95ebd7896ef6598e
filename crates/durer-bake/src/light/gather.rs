//! Rays from a surfel, which take up the light of the surfels that they land on.

use std::ops::Range;

use durer_trace::internal::{Landing, StillRays, hash};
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

    /// The place in the list that a path from a surfel reads. A surface too small to have a surfel of its own counts
    /// as lit like that one, which neither loses light nor lets any through a wall.
    #[inline(always)]
    pub fn place(layout: &Layout, from: usize, landing: &Landing) -> usize {
        2 * layout.locate_landing(landing).2.unwrap_or(from) + usize::from(landing.is_for_lamps)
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

/// The means over some of the rays of one of a surfel's sequences.
pub fn gather(
    rays: &mut StillRays,
    layout: &Layout,
    senders: &Senders,
    number: usize,
    sequence: u32,
    indices: Range<u32>,
) -> Moments {
    let ((cell, surfel, seed), count) = (layout.index.surfel(number), indices.len() as f32);
    let mut bounced = Moments::default();
    let glow = cast(rays, cell.points(surfel), hash(seed, sequence), indices, |direction, landing| {
        let sent = Vec3::from(senders.0[Senders::place(layout, number, &landing)]);
        bounced = bounced + Moments::of(direction, landing.weight * sent);
    });
    (glow + finite(bounced)) * count.recip()
}

/// One NaN from a broken material would spread through every room.
fn finite(light: Moments) -> Moments {
    if light.mean().is_finite() { light } else { Moments::default() }
}
