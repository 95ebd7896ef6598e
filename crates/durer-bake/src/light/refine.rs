//! The final gather, in two passes. The first measures each surfel's noise, and improves the light that it sends. The
//! second spends rays where the noise is.

use glam::{Vec3, Vec4};

use super::{
    Filter,
    gather::{Senders, gather},
    moments::Moments,
};
use crate::{
    context::{Context, MAX_SAMPLES},
    layout::Layout,
};

/// The first pass casts this many blocks of this many rays, and judges the noise by how they differ.
const BLOCKS: u32 = 4;
const BLOCK: u32 = 16;
const FIRST_RAYS: u32 = BLOCKS * BLOCK;

/// At a quality of 1: the noise that the second pass aims at before filtering.
const NOISE: f32 = 0.011;

/// Its most rays are so many for each surfel, within these bounds. Below the lower, it aims at up to half the noise.
const RAYS_PER_SURFEL: f32 = 600.0;
const RAYS: [f32; 2] = [20e6, 60e6];

/// A surfel is gathered again once its rough light has changed by this share, and at once shows that if by more.
const STALE: f32 = 0.02;
const OUTDATED: f32 = 0.3;

/// The rays of one step, after which newer changes get their turn.
const STEP_RAYS: u32 = 1 << 20;

#[derive(Clone, Copy, Default)]
struct Gathered {
    light: Moments,
    /// How many found that. 0 if none has yet.
    rays: u32,
    /// The surfel's rough light at the time.
    rough: Vec3,
    /// What the first pass found, and its relative variance.
    first: Vec3,
    variance: f32,
    /// How many passes are done since its light last changed, and the rough light at the last of them.
    passes: u8,
    passed_in: Vec3,
}

#[derive(Default)]
pub struct Refinement {
    surfels: Vec<Gathered>,
    /// From the links, blurred.
    rough: Vec<Vec3>,
    pass: Option<Pass>,
    /// Whether the second pass goes before the first. They take turns while changes keep cutting in.
    starts_with_second: bool,
}

/// What it reads is fixed when it starts, so that the order of the surfels changes nothing.
struct Pass {
    is_first: bool,
    senders: Senders,
    /// Surfels with their rays, the most urgent last.
    queue: Vec<(u32, u32)>,
    length: usize,
}

impl Refinement {
    /// Follows a change of the surfels, given each one's number before it.
    pub fn renumber(&mut self, numbers: &[Option<u32>]) {
        self.surfels = numbers
            .iter()
            .map(|old| old.map_or_else(Gathered::default, |old| self.surfels[old as usize]))
            .collect();
    }

    /// Takes the links' new solution, and notes where it has changed.
    pub fn relight(&mut self, filter: &Filter, bounced: &[Vec3]) {
        self.starts_with_second = self.pass.take().is_some_and(|pass| pass.is_first);
        self.rough = bounced.to_vec();
        filter.blur(&mut self.rough, 6);
        for (surfel, &rough) in self.surfels.iter_mut().zip(&self.rough) {
            surfel.passes *= u8::from(change(surfel.passed_in, rough) <= STALE);
        }
    }

    /// Gathers some more, nearest the `eye` first. Returns whether any was left.
    pub fn step(
        &mut self,
        context: Context,
        layout: &Layout,
        filter: &Filter,
        lamps: &[Vec3],
        eye: Vec3,
    ) -> Option<bool> {
        if self.pass.as_ref().is_none_or(|pass| pass.queue.is_empty()) {
            self.pass = self.next_pass(context, layout, filter, lamps, eye);
            self.starts_with_second = false;
        }
        let Some(Pass { is_first, senders, queue, .. }) = &mut self.pass else { return Some(false) };
        let spent = queue.iter().rev().scan(0, |sum, (_, rays)| Some(std::mem::replace(sum, *sum + rays)));
        let batch = queue.split_off(queue.len() - spent.take_while(|&sum| sum < STEP_RAYS).count());
        let found = context.map(batch.len(), |rays, index| {
            let (number, count) = batch[index];
            let mut gather = |pass, indices| gather(rays, layout, senders, number as usize, pass, indices);
            if !*is_first {
                return (gather(2, 0..count), 0.0);
            }
            let blocks: [_; BLOCKS as usize] =
                std::array::from_fn(|at| gather(1, at as u32 * BLOCK..(at as u32 + 1) * BLOCK));
            let light =
                blocks.iter().fold(Moments::default(), |sum, &block| sum + block) * (BLOCKS as f32).recip();
            let mean = light.mean().element_sum().max(f32::MIN_POSITIVE);
            let squares =
                blocks.iter().map(|block| ((block.mean() - light.mean()).element_sum() / mean).powi(2));
            (light, squares.sum::<f32>() / (BLOCKS * (BLOCKS - 1)) as f32)
        })?;
        for ((number, rays), (light, variance)) in batch.into_iter().zip(found) {
            let (surfel, rough) = (&mut self.surfels[number as usize], self.rough[number as usize]);
            if *is_first {
                (surfel.first, surfel.variance) = (light.mean(), variance);
            }
            if !*is_first || surfel.rays == 0 || change(surfel.rough, rough) > OUTDATED {
                (surfel.light, surfel.rays, surfel.rough) = (light, rays, rough);
            }
            (surfel.passes, surfel.passed_in) = (surfel.passes + 1, rough);
        }
        Some(true)
    }

    fn next_pass(
        &self,
        context: Context,
        layout: &Layout,
        filter: &Filter,
        lamps: &[Vec3],
        eye: Vec3,
    ) -> Option<Pass> {
        let is_due = |passes: &u8| self.surfels.iter().any(|surfel| surfel.passes == *passes);
        let is_turned = self.starts_with_second && self.surfels.iter().all(|surfel| surfel.rays > 0);
        let passes = if is_turned { [1, 0] } else { [0, 1] }.into_iter().find(is_due)?;
        let (rays, indirect) = if passes == 0 {
            (vec![FIRST_RAYS; self.surfels.len()], self.estimates())
        } else {
            let (variances, mut light) = (self.variances(filter), self.estimates());
            let mut noise = vec![0.0; light.len()];
            for (number, surfel) in self.surfels.iter().enumerate().filter(|(_, surfel)| surfel.passes == 1) {
                (light[number], noise[number]) = (Moments::of(Vec3::ZERO, surfel.first), variances[number]);
            }
            filter.denoise(&mut light, noise);
            (share_rays(context, layout, &variances), light)
        };
        let due = (0..).zip(rays).filter(|(number, _)| self.surfels[*number as usize].passes == passes);
        let mut queue = Vec::from_iter(due);
        queue.sort_by_cached_key(|&(number, _)| {
            let cell = layout.index.surfel(number as usize).0;
            // In rings, within which the cells keep their order and so the caches their use.
            let ring = (layout.grid.in_world(cell.key, Vec3::ZERO).distance(eye) / layout.grid.free_path
                * 2.0) as u32;
            std::cmp::Reverse((self.surfels[number as usize].rays > 0, ring))
        });
        let senders = Senders::new(lamps, indirect.iter().map(Moments::mean));
        Some(Pass { is_first: passes == 0, senders, length: queue.len(), queue })
    }

    /// The share of the surfels that have yet to be gathered.
    #[cfg(test)]
    pub fn share_due(&self) -> f32 {
        self.surfels.iter().filter(|surfel| surfel.passes < 2).count() as f32 / self.surfels.len() as f32
    }

    /// From 0 to 1.
    pub fn progress(&self) -> f32 {
        let Some(pass) = &self.pass else { return 0.0 };
        let done = 1.0 - pass.queue.len() as f32 / pass.length as f32;
        if pass.is_first { 0.25 * done } else { 0.25 + 0.75 * done }
    }

    /// The best that is known of each surfel's indirect light.
    pub fn light(&self, filter: &Filter) -> Vec<Moments> {
        let (mut light, mut variances) = (self.estimates(), self.variances(filter));
        for (variance, surfel) in variances.iter_mut().zip(&self.surfels) {
            *variance *= FIRST_RAYS as f32 / surfel.rays.max(FIRST_RAYS) as f32;
        }
        filter.denoise(&mut light, variances);
        light
    }

    /// What was gathered, changed as the rough light has changed since.
    fn estimates(&self) -> Vec<Moments> {
        let estimate = |(surfel, now): (&Gathered, &Vec3)| {
            Moments([0, 1, 2].map(|channel| {
                match (surfel.light.0[channel], surfel.rough[channel], now[channel]) {
                    (light, then, now) if now < then => light * (now / then),
                    (light, then, now) => light + Vec4::W * (now - then),
                }
            }))
        };
        self.surfels.iter().zip(&self.rough).map(estimate).collect()
    }

    /// Of the first pass. One surfel's own is too noisy a guess, and 0 where its rays have all missed a bright spot.
    fn variances(&self, filter: &Filter) -> Vec<f32> {
        let mut variances = Vec::from_iter(self.surfels.iter().map(|surfel| surfel.variance));
        filter.blur(&mut variances, 4);
        variances
    }
}

fn change(then: Vec3, now: Vec3) -> f32 {
    (now - then).abs().max_element() / now.max(then).max_element().max(f32::MIN_POSITIVE)
}

/// The rays that bring each surfel's noise down to the aim, which rises if they would be too many.
fn share_rays(context: Context, layout: &Layout, variances: &[f32]) -> Vec<u32> {
    let wanted = Vec::from_iter(variances.iter().enumerate().map(|(number, variance)| {
        // Air is seen only on what moves through it, and small cells have more neighbours to be filtered with.
        let (cell, surfel, _) = layout.index.surfel(number);
        let importance = if surfel.is_air() {
            0.2
        } else {
            (4.0 * surfel.weight).min(1.0) * cell.key.size().min(4.0) / 4.0
        };
        importance * (FIRST_RAYS as f32 * variance / NOISE.powi(2)).min(MAX_SAMPLES as f32) * context.quality
    }));
    let rays = |scale: f32| {
        wanted
            .iter()
            .map(move |rays| ((rays * scale) as u32).clamp(1, MAX_SAMPLES).next_multiple_of(FIRST_RAYS))
    };
    let [least, most] = RAYS.map(|rays| rays * context.quality.powi(2));
    let most = (RAYS_PER_SURFEL * wanted.len() as f32).clamp(least, most);
    let fits = |&scale: &f32| {
        rays(scale).map(u64::from).sum::<u64>() as f32 <= if scale > 1.0 { least } else { most }
    };
    rays((-6..40).map(|step| 0.8f32.powi(step)).find(fits).unwrap_or(0.0)).collect()
}
