//! How far a load has come, and the way to stop it.

use std::{
    ops::Range,
    sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed},
};

use rayon::prelude::*;

use crate::{GltfLimits, error::Result, limits::Budget};

/// The share of a load that each step is taken to be. Reading and parsing come before the first.
pub const HEADERS: Range<f32> = 0.05..0.1;
pub const MATERIALS: Range<f32> = 0.1..0.2;
pub const MESHES: Range<f32> = 0.2..0.5;
pub const IMAGES: Range<f32> = 0.5..0.99;

/// A load's memory budget and progress, shared with the thread that waits for it.
pub struct Progress {
    pub memory: Budget,
    /// A float's bits, which sort as the float does from 0 up.
    share: AtomicU32,
}

impl Progress {
    pub fn new(limits: &GltfLimits) -> Self {
        Self { memory: Budget::new(limits.decoded_bytes, "decoded bytes"), share: AtomicU32::new(0) }
    }

    pub fn share(&self) -> f32 {
        f32::from_bits(self.share.load(Relaxed))
    }

    pub fn reach(&self, share: f32) {
        self.share.fetch_max(share.to_bits(), Relaxed);
    }

    /// Every costly step asks for memory first, so a load with none left soon ends.
    pub fn cancel(&self) {
        self.memory.exhaust();
    }

    /// Maps `items` on all cores, as one step of the load. The error is that of the first item to have
    /// one, whichever thread met it.
    pub fn in_parallel<T: Sync, U: Send>(
        &self,
        step: Range<f32>,
        items: &[T],
        load: impl Fn(usize, &T) -> Result<U> + Sync,
    ) -> Result<Vec<U>> {
        self.reach(step.start);
        let done = AtomicUsize::new(0);
        let results = items.par_iter().enumerate().map(|(index, item)| {
            self.memory.check_not_exhausted()?;
            let loaded = load(index, item);
            let part = (done.fetch_add(1, Relaxed) + 1) as f32 / items.len() as f32;
            self.reach(step.start + part * (step.end - step.start));
            loaded
        });
        results.collect::<Vec<_>>().into_iter().collect()
    }
}
