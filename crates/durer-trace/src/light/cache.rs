//! What is known of the light in each part of a scene: which lights reach it (after Vévoda et al. 2018), and where
//! its indirect light comes from.
//!
//! It only shifts the chances of samples, and leaves none that is needed at 0. So it changes the noise and never
//! the mean.

use std::sync::Arc;

use arrayvec::ArrayVec;
use glam::Vec3;

use super::Partition;
use crate::sampling::{Distribution, Warp};

/// The most lights that a cell names, beside the few lamps that every cell does.
pub const MAX_LISTED: usize = 6;

/// The chance of a shadow ray to each kind of light. They are independent, and need not add up to 1.
pub struct LightChoice {
    pub suns: f32,
    /// By the light's number.
    pub listed: ArrayVec<(u32, f32), { MAX_LISTED + super::FEW_LAMPS }>,
    /// The mean number of picks from the tree, which stands for all lights that are not listed.
    pub tree: f32,
    pub sky: f32,
    /// `None` follows the sky's own light.
    pub sky_bins: Option<Arc<Distribution>>,
}

impl LightChoice {
    #[inline]
    pub fn chance_if_listed(&self, light: u32) -> Option<f32> {
        self.listed.iter().find(|(listed, _)| *listed == light).map(|(_, chance)| *chance)
    }
}

pub struct Cell {
    /// For a surface that the camera sees, whose noise shows most.
    pub seen: LightChoice,
    pub bounced: LightChoice,
    pub guide: Option<Guide>,
}

/// The light that diffuse bounces find from a cell.
pub struct Guide {
    /// Its mean.
    pub radiance: Vec3,
    /// The root mean square of what rays find, over that mean. It is high where a few find it all.
    pub unevenness: f32,
    /// Takes the random numbers of a cosine-weighted direction to where that light comes from.
    pub warp: Option<Box<Warp>>,
}

impl Cell {
    #[inline(always)]
    pub fn choice(&self, is_seen: bool) -> &LightChoice {
        if is_seen { &self.seen } else { &self.bounced }
    }
}

pub struct LightCache {
    pub partition: Partition,
    pub cells: Vec<Cell>,
}

impl LightCache {
    #[inline(always)]
    pub fn cell(&self, position: Vec3, face: Vec3) -> Option<&Cell> {
        self.cells.get(self.partition.cell(position, face)?)
    }
}
