//! Keeps a mask's coverage through its mip levels, in which alpha tends to its mean.
//!
//! Each level gets the cutoff that as great a share of its texels pass as of the first level's (Castaño 2010). Once a
//! level no longer resolves the pattern, as with a distant fence, no cutoff can do that. Alpha is then the share that is
//! covered, and the cutoff is dithered over its whole range (after Wyman and McGuire 2017).

use glam::{FloatExt, Vec2};

pub const LEVELS: usize = 16;

/// For each level and the next: the cutoff, and the range that it is dithered over. `histograms` count each level's
/// alphas, which are multiplied by `factor` before the test.
pub fn alpha_cutoffs(cutoff: f32, factor: f32, histograms: &[[u32; 256]]) -> [[f32; 4]; LEVELS - 1] {
    let mut levels = [Vec2::new(cutoff, 0.0); LEVELS];
    let passing = (0..256).find(|&value| value as f32 / 255.0 * factor >= cutoff).unwrap_or(256);
    let share = histograms.first().map_or(0.0, |first| total(&first[passing..]) / total(first));
    if share > 0.0 && share < 1.0 {
        let ramp = |from: f32, to: f32, value: f32| f32::inverse_lerp(from, to, value).clamp(0.0, 1.0);
        let (mean, variance) = moments(&histograms[0]);
        let is_binary = ramp(0.5, 0.8, variance / (mean * (255.0 - mean)));
        let range = (mean / share as f32).min(254.0);
        for (level, counts) in histograms.iter().enumerate().take(LEVELS).skip(1) {
            let is_unresolved = ramp(0.6, 0.35, moments(counts).1 / variance);
            // Even this one is dithered over a step of alpha, for a level whose texels are all alike.
            let by_share = Vec2::new(quantile(counts, share * total(counts)), 1.0);
            let dithered = Vec2::new(0.5 + range / 2.0, range);
            levels[level..].fill(by_share.lerp(dithered, is_binary * is_unresolved) / 255.0 * factor);
        }
    }
    std::array::from_fn(|level| [levels[level].x, levels[level].y, levels[level + 1].x, levels[level + 1].y])
}

fn total(counts: &[u32]) -> f64 {
    counts.iter().map(|&count| f64::from(count)).sum()
}

/// The mean and the variance.
fn moments(counts: &[u32; 256]) -> (f32, f32) {
    let mean_of = |power| {
        counts
            .iter()
            .zip(0..)
            .map(|(&count, value)| f64::from(count) * f64::from(value).powi(power))
            .sum::<f64>()
            / total(counts)
    };
    (mean_of(1) as f32, (mean_of(2) - mean_of(1).powi(2)) as f32)
}

/// The value that `wanted` texels exceed, where each value stands for the range halfway to its neighbours.
fn quantile(counts: &[u32; 256], mut wanted: f64) -> f32 {
    let values = Vec::from_iter((0..256).rev().filter(|&value| counts[value] > 0));
    for (index, &value) in values.iter().enumerate() {
        let count = f64::from(counts[value]);
        if wanted <= count {
            let border = |other: Option<&usize>, end: f32| {
                other.map_or(value as f32 + end, |&other| (value + other) as f32 / 2.0)
            };
            let (top, bottom) = (border(values[..index].last(), 0.5), border(values.get(index + 1), -0.5));
            // What is wholly clear never passes, and what is solid always does.
            return (top + (bottom - top) * (wanted / count) as f32).clamp(0.51, 254.49);
        }
        wanted -= count;
    }
    0.51
}
