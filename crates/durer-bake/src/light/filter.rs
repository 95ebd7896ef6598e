//! Takes noise out of the surfels' light, by diffusion along their surfaces.

use std::ops::{Add, Mul, Sub};

use super::moments::Moments;
use crate::layout::Layout;

/// Noise below this share of the light does not show, and is left.
const UNSEEN_NOISE: f32 = 0.004;

/// Neighbours whose difference is this many times its variance pass on 1/e as much.
const EDGE: f32 = 24.0;

const DENOISING_ROUNDS: usize = 12;

pub struct Filter {
    /// Neighbours, each with the share of their difference that a round gives it.
    pairs: Vec<([u32; 2], [f32; 2])>,
}

impl Filter {
    /// A round moves light by area, so that none is made or lost where small cells meet large ones.
    pub fn new(layout: &Layout) -> Self {
        let areas = Vec::from_iter((0..layout.index.surfels()).map(|number| {
            let (cell, surfel, _) = layout.index.surfel(number);
            (cell.key.size().powi(2) * surfel.weight).max(1e-12)
        }));
        let shares = |pair: [u32; 2]| {
            let [a, b] = pair.map(|surfel| areas[surfel as usize]);
            [a.min(b) / a, a.min(b) / b]
        };
        let (pairs, mut degrees) = (layout.neighbours(), vec![0.0; areas.len()]);
        for (surfel, share) in pairs.iter().flat_map(|&pair| pair.into_iter().zip(shares(pair))) {
            degrees[surfel as usize] += share;
        }
        // Metropolis weights, with which no round can overshoot.
        let degree = |pair: [u32; 2]| {
            1.0 + pair.map(|surfel| degrees[surfel as usize]).into_iter().fold(4.0, f32::max)
        };
        Self {
            pairs: pairs
                .into_iter()
                .map(|pair| (pair, shares(pair).map(|share| share / degree(pair))))
                .collect(),
        }
    }

    pub fn blur<T>(&self, values: &mut [T], rounds: usize)
    where
        T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f32, Output = T>,
    {
        (0..rounds).for_each(|_| self.diffuse(values, |_| 1.0));
    }

    /// One round, in which each pair passes a `share` of what it could.
    fn diffuse<T>(&self, values: &mut [T], share: impl Fn(usize) -> f32)
    where
        T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f32, Output = T>,
    {
        let before = values.to_vec();
        for (index, &(pair, weights)) in self.pairs.iter().enumerate() {
            let [a, b] = pair.map(|surfel| surfel as usize);
            let flow = (before[b] - before[a]) * share(index);
            (values[a], values[b]) = (values[a] + flow * weights[0], values[b] - flow * weights[1]);
        }
    }

    /// Blurs only as far as each value's relative `variance` calls for, and not across what noise cannot explain.
    pub fn denoise(&self, values: &mut [Moments], mut variances: Vec<f32>) {
        let (mut removed, mut totals) = (values.to_vec(), vec![0.0; self.pairs.len()]);
        for _ in 0..DENOISING_ROUNDS {
            let brightness = Vec::from_iter(values.iter().map(|value| value.mean().element_sum()));
            let mut mixed = vec![0.0; values.len()];
            let shares =
                Vec::from_iter(self.pairs.iter().zip(&mut totals).map(|(&(pair, weights), total)| {
                    let [a, b] = pair.map(|surfel| surfel as usize);
                    let variance = variances[a] + variances[b];
                    let step = 2.0 * (brightness[a] - brightness[b]) / (brightness[a] + brightness[b]);
                    let need = (variance / (2.0 * UNSEEN_NOISE.powi(2)) - 0.5).min(1.0);
                    // No light or no noise gives NaN, and so 0.
                    let share = (need * (-step * step / (EDGE * variance)).exp()).max(0.0);
                    (mixed[a], mixed[b]) = (mixed[a] + share * weights[0], mixed[b] + share * weights[1]);
                    *total += share;
                    share
                }));
            self.diffuse(values, |pair| shares[pair]);
            variances.iter_mut().zip(mixed).for_each(|(variance, mixed)| *variance *= 1.0 - 0.45 * mixed);
        }
        // Twicing (Tukey 1977): the smooth part of what was taken out is the light's own curve, and goes back.
        removed.iter_mut().zip(&*values).for_each(|(removed, value)| *removed = *removed - *value);
        (0..DENOISING_ROUNDS)
            .for_each(|_| self.diffuse(&mut removed, |pair| totals[pair] / DENOISING_ROUNDS as f32));
        for (value, removed) in values.iter_mut().zip(removed) {
            if (*value + removed).mean().min_element() >= 0.0 {
                *value = *value + removed;
            }
        }
    }
}
