//! Where rays go: in a pixel, and in every further dimension of a path.

mod distribution;
mod pattern;
mod sequence;

use std::f32::consts::TAU;

use glam::Vec2;

pub use self::{
    distribution::Distribution,
    pattern::{Placer, SamplePattern},
    sequence::{Sequence, fraction, hash},
};

/// Spreads the unit square evenly over the unit disc.
pub fn on_disc(square: Vec2) -> Vec2 {
    Vec2::from_angle(TAU * square.y) * square.x.sqrt()
}

/// The share that the power heuristic gives to the first of two ways to find a direction (Veach 1995).
pub fn share_of(density: f32, other_density: f32) -> f32 {
    let ratio = other_density / density;
    if ratio.is_nan() { 0.5 } else { (1.0 + ratio * ratio).recip() }
}
