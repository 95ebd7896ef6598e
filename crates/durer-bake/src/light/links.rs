//! Radiosity over a few kept rays of each surfel. That gives all the bounces, roughly, and a change of lamps needs
//! no new ray.

use glam::{UVec3, Vec3, Vec3A};

use super::gather::{Senders, cast};
use crate::{context::Context, layout::Layout};

/// The surfels of one task.
const CHUNK: usize = 1024;

/// The rays of each surfel, and half as many where there are more surfels than this.
const RAYS: u32 = 32;
const MANY_SURFELS: usize = 200_000;

/// Bounces end when the last one has changed all but one surfel in a thousand by less than this share.
const TOLERANCE: f32 = 1e-3;
const MAX_BOUNCES: usize = 200;

/// A weight is the square of a 10-bit number over this.
const WEIGHT_STEPS: f32 = 720.0;

pub struct Links {
    chunks: Vec<Chunk>,
    rays: u32,
}

#[derive(Default)]
struct Chunk {
    /// A place among the [`Senders`], and a weight.
    links: Vec<[u32; 2]>,
    /// For each surfel, where its links end, and its light from the sky and from glowing surfaces.
    surfels: Vec<(u32, Vec3)>,
}

impl Links {
    pub fn new(context: Context, layout: &Layout) -> Option<Self> {
        let count = if layout.index.surfels() > MANY_SURFELS { RAYS / 2 } else { RAYS };
        let chunks = context.map_chunks(layout.index.surfels(), CHUNK, |rays, numbers| {
            let mut chunk = Chunk::default();
            for number in numbers {
                let (cell, surfel, seed) = layout.index.surfel(number);
                let glow = cast(rays, cell.points(surfel), seed, 0..count, |_, landing| {
                    let steps = landing
                        .weight
                        .to_array()
                        .map(|part| ((part.sqrt() * WEIGHT_STEPS + 0.5) as u32).min(1023));
                    let weight = steps[0] | steps[1] << 10 | steps[2] << 20;
                    chunk.links.push([Senders::place(layout, number, &landing) as u32, weight]);
                });
                chunk.surfels.push((chunk.links.len() as u32, glow.mean() / count as f32));
            }
            chunk.links.shrink_to_fit();
            chunk
        })?;
        Some(Self { chunks, rays: count })
    }

    /// Jacobi's iteration, from the `indirect` light that each surfel had before.
    pub fn bounce(&self, context: Context, lamps: &[Vec3], indirect: &mut [Vec3]) -> Option<()> {
        let (mut senders, scale) = (
            Senders::new(lamps, indirect.iter().copied()),
            (self.rays as f32 * WEIGHT_STEPS.powi(2)).recip(),
        );
        for _ in 0..MAX_BOUNCES {
            context.workers.for_each_chunk(indirect, CHUNK, |first, values| {
                let (chunk, mut start) = (&self.chunks[first / CHUNK], 0);
                for (value, &(end, glow)) in values.iter_mut().zip(&chunk.surfels) {
                    let light = chunk.links[start..end as usize].iter().map(|&[place, weight]| {
                        let steps =
                            ((UVec3::splat(weight) >> UVec3::new(0, 10, 20)) & 1023).as_ivec3().as_vec3a();
                        senders.0[place as usize] * steps * steps
                    });
                    (*value, start) = (
                        (glow + Vec3::from(light.sum::<Vec3A>() * scale)).min(Vec3::splat(1e30)),
                        end as usize,
                    );
                }
            });
            let mut changed = 0;
            for (sent, (&lamps, &indirect)) in
                senders.0.iter_mut().step_by(2).zip(lamps.iter().zip(&*indirect))
            {
                let now = Vec3A::from(lamps + indirect);
                changed +=
                    usize::from((now - *sent).abs().max_element() > TOLERANCE * now.max_element().max(1e-12));
                *sent = now;
            }
            if 1000 * changed <= indirect.len() || context.workers.is_cancelled() {
                break;
            }
        }
        (!context.workers.is_cancelled()).then_some(())
    }
}
