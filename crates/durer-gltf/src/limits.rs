//! Bounds on what a file may cost.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use durer_scene::ImageLimits;

use crate::{GltfError, GltfErrorKind, error::Result};

/// Bounds on a file, each checked before the memory is allocated.
///
/// The defaults sit well above real assets. Lower them for files from strangers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GltfLimits {
    /// The size of the file, and of each that it refers to. 4 GiB by default.
    pub file_bytes: u64,
    /// All that is made from the file, added up: parsed JSON, buffers, vertices, keys and encoded
    /// images. 4 GiB by default.
    pub decoded_bytes: u64,
    /// The count of one accessor, such as a primitive's vertices or indices. 2²⁷ by default.
    pub accessor_elements: u64,
    /// Bounds on one image. An image beyond them is left out, with a warning.
    pub image: ImageLimits,
    /// The pixels of all images, added up. 2³³ by default.
    pub total_pixels: u64,
    /// The number of nodes. 2²² by default.
    pub nodes: u64,
    /// The number of models: each node's primitives times its instances, added up. 2²³ by default.
    pub models: u64,
    /// The triangles, lines and points of all those models, added up. 2³³ by default.
    pub placed_triangles: u64,
    /// How deep JSON arrays and objects nest. 128 by default.
    pub json_depth: u64,
}

impl Default for GltfLimits {
    fn default() -> Self {
        Self {
            file_bytes: 1 << 32,
            decoded_bytes: 1 << 32,
            accessor_elements: 1 << 27,
            image: ImageLimits::default(),
            total_pixels: 1 << 33,
            nodes: 1 << 22,
            models: 1 << 23,
            placed_triangles: 1 << 33,
            json_depth: 128,
        }
    }
}

/// Refuses an `amount` above `limit`. `unit` is a plural, such as "nodes".
pub(crate) fn check(amount: u64, limit: u64, unit: &str) -> Result<()> {
    if amount <= limit {
        return Ok(());
    }
    Err(GltfError::new(GltfErrorKind::Limit, format_args!("{amount} {unit} exceed the limit of {limit}")))
}

/// A limit on a sum that several threads add to.
pub(crate) struct Budget {
    spent: AtomicU64,
    limit: u64,
    unit: &'static str,
}

impl Budget {
    pub fn new(limit: u64, unit: &'static str) -> Self {
        // No allocation can be larger, so sizes that pass cannot overflow.
        Self { spent: AtomicU64::new(0), limit: limit.min(i64::MAX as u64), unit }
    }

    /// Adds `count` times `each` to the sum. A refusal counts too, so that all later work stops at once.
    pub fn spend(&self, count: usize, each: usize) -> Result<()> {
        let amount = (count as u64).saturating_mul(each as u64);
        let add = |spent: u64| spent.saturating_add(amount);
        let (Ok(before) | Err(before)) = self.spent.fetch_update(Relaxed, Relaxed, |spent| Some(add(spent)));
        check(add(before), self.limit, self.unit)
    }

    /// Checks that there is room for `count` times `each`, which will be given back.
    pub fn afford(&self, count: usize, each: usize) -> Result<()> {
        let amount = (count as u64).saturating_mul(each as u64);
        check(self.spent.load(Relaxed).saturating_add(amount), self.limit, self.unit)
    }

    /// Refuses everything from now on.
    pub fn exhaust(&self) {
        self.spent.store(u64::MAX, Relaxed);
    }

    pub fn check_not_exhausted(&self) -> Result<()> {
        if self.spent.load(Relaxed) == u64::MAX { self.afford(0, 0) } else { Ok(()) }
    }

    pub fn left(&self) -> u64 {
        self.limit.saturating_sub(self.spent.load(Relaxed))
    }
}
