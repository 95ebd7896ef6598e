//! Takes noise out of the surfels' light, by diffusion along their surfaces.

use std::ops::{Add, Mul, Sub};

use super::moments::Moments;
use crate::layout::Layout;

/// Noise below this share of the light does not show, and is left.
const UNSEEN_NOISE: f32 = 0.004;

/// Neighbours whose difference is this many times its variance pass on 1/e as much.
const EDGE: f32 = 10.0;

const DENOISING_ROUNDS: usize = 8;

pub struct Filter {
    /// Neighbours, with the share of their difference that a round passes on.
    pairs: Vec<([u32; 2], f32)>,
}

impl Filter {
    pub fn new(layout: &Layout) -> Self {
        let (pairs, mut degrees) = (layout.neighbours(), vec![0u32; layout.index.surfels()]);
        pairs.as_flattened().iter().for_each(|&surfel| degrees[surfel as usize] += 1);
        // Metropolis weights, with which no round can overshoot.
        let weight =
            |[a, b]: [u32; 2]| ((1 + degrees[a as usize].max(degrees[b as usize]).max(4)) as f32).recip();
        Self { pairs: pairs.into_iter().map(|pair| (pair, weight(pair))).collect() }
    }

    pub fn blur<T>(&self, values: &mut [T], rounds: usize)
    where
        T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f32, Output = T>,
    {
        (0..rounds).for_each(|_| self.diffuse(values, |_, _| 1.0));
    }

    fn diffuse<T>(&self, values: &mut [T], mut share: impl FnMut([usize; 2], f32) -> f32)
    where
        T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f32, Output = T>,
    {
        let before = values.to_vec();
        for &(pair, weight) in &self.pairs {
            let [a, b] = pair.map(|surfel| surfel as usize);
            let flow = (before[b] - before[a]) * (weight * share([a, b], weight));
            (values[a], values[b]) = (values[a] + flow, values[b] - flow);
        }
    }

    /// Blurs only as far as each value's relative `variance` calls for, and not across what noise cannot explain.
    pub fn denoise(&self, values: &mut [Moments], mut variances: Vec<f32>) {
        for _ in 0..DENOISING_ROUNDS {
            let brightness = Vec::from_iter(values.iter().map(|value| value.mean().element_sum()));
            let mut mixed = vec![0.0; values.len()];
            self.diffuse(values, |[a, b], weight| {
                let variance = variances[a] + variances[b];
                let step = 2.0 * (brightness[a] - brightness[b]) / (brightness[a] + brightness[b]);
                let share = (variance / (2.0 * UNSEEN_NOISE.powi(2)) - 0.5).min(1.0)
                    * (-step * step / (EDGE * variance)).exp();
                // No light or no noise gives NaN, and so 0.
                let share = if share > 0.0 { share } else { 0.0 };
                (mixed[a], mixed[b]) = (mixed[a] + share * weight, mixed[b] + share * weight);
                share
            });
            variances.iter_mut().zip(mixed).for_each(|(variance, mixed)| *variance *= 1.0 - 0.6 * mixed);
        }
    }
}
