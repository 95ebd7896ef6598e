//! Where rays go: in a pixel, and in every further dimension of a path.

mod distribution;
mod pattern;
mod sobol;
mod warp;

use std::f32::consts::PI;

use glam::Vec2;

pub use self::{
    distribution::Distribution,
    pattern::{PixelSampler, SamplePattern},
    sobol::{SobolSampler, SobolTable, fraction, hash},
    warp::Warp,
};

/// The point of the unit circle after a share of a turn, from 0 to 1. Within 2 × 10⁻⁶, and without a call.
#[inline(always)]
pub fn on_circle(turn: f32) -> Vec2 {
    // Taylor's series for half of the angle from the far side, which is then doubled.
    let half = PI * (turn - 0.5);
    let square = half * half;
    let series = |terms: [f32; 6]| terms.into_iter().fold(0.0, |sum, term| sum * square + term);
    let sine =
        half * series([-1.0 / 39_916_800.0, 1.0 / 362_880.0, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0]);
    let cosine = series([-1.0 / 3_628_800.0, 1.0 / 40_320.0, -1.0 / 720.0, 1.0 / 24.0, -0.5, 1.0]);
    Vec2::new(2.0 * sine * sine - 1.0, -2.0 * sine * cosine)
}

/// Spreads the unit square evenly over the unit disc.
#[inline(always)]
pub fn sample_disc(square: Vec2) -> Vec2 {
    on_circle(square.y) * square.x.sqrt()
}

/// The weight in multiple importance sampling of the first of two ways to find a direction (Veach 1995).
#[inline(always)]
pub fn power_heuristic(pdf: f32, other_pdf: f32) -> f32 {
    let ratio = other_pdf / pdf;
    if ratio.is_nan() { 0.5 } else { (1.0 + ratio * ratio).recip() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_follows_the_circle() {
        for turn in (0..=1000).map(|step| step as f32 / 1000.0) {
            assert!(on_circle(turn).abs_diff_eq(Vec2::from_angle(2.0 * PI * turn), 2e-6), "{turn}");
        }
    }
}
