use std::{
    ops::Range,
    sync::{Mutex, MutexGuard, PoisonError},
};

use glam::Vec4;

use crate::grid::Grid;

/// The pixels in a strip, which one thread works on at a time.
const STRIP: usize = 256;

/// Each pixel's sum of radiance, multiplied by alpha.
///
/// A strip takes its samples in a fixed order and in fixed batches, so its sums do not depend on the threads.
pub struct Film {
    size: [usize; 2],
    strips: Vec<Strip>,
}

#[derive(Default)]
struct Strip {
    /// Held for a whole batch, unlike `sums`, so that a reader never waits long.
    turn: Mutex<()>,
    sums: Mutex<(u32, Vec<Vec4>)>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The samples that follow the first `done` of `total`. Early batches are small, for a quick first look.
fn batch(done: u32, total: u32) -> Range<u32> {
    done..(done + done.clamp(1, 8)).min(total)
}

impl Film {
    pub fn new(size: [u32; 2]) -> Self {
        let size = size.map(|side| side as usize);
        Self { size, strips: (0..(size[0] * size[1]).div_ceil(STRIP)).map(|_| Strip::default()).collect() }
    }

    /// How many times each strip must be [exposed](Self::expose) to get `total` samples.
    pub fn rounds(total: u32) -> usize {
        std::iter::successors(Some(0), |&done| Some(batch(done, total).end).filter(|&end| end < total))
            .count()
    }

    pub fn strips(&self) -> usize {
        self.strips.len()
    }

    pub fn pixels(&self) -> usize {
        self.size[0] * self.size[1]
    }

    /// Adds a strip's next batch, and returns the number of samples in that. If `sum_of` gives up, none is added.
    pub fn expose(
        &self,
        index: usize,
        total: u32,
        mut sum_of: impl FnMut([u32; 2], Range<u32>) -> Option<Vec4>,
    ) -> Option<usize> {
        let strip = &self.strips[index];
        let _turn = lock(&strip.turn);
        let samples = batch(lock(&strip.sums).0, total);
        let places =
            self.span(index).map(|pixel| [pixel % self.size[0], pixel / self.size[0]].map(|at| at as u32));
        let added = places.map(|pixel| sum_of(pixel, samples.clone())).collect::<Option<Vec<_>>>()?;
        let (count, sums) = &mut *lock(&strip.sums);
        sums.resize(added.len(), Vec4::ZERO);
        sums.iter_mut().zip(added).for_each(|(sum, added)| *sum += added);
        *count = samples.end;
        Some(sums.len() * samples.len())
    }

    /// The mean so far. A pixel with no sample yet is zero.
    pub fn mean(&self) -> Grid {
        let mut cells = Vec::with_capacity(self.pixels());
        for (index, strip) in self.strips.iter().enumerate() {
            let (count, sums) = &*lock(&strip.sums);
            cells.extend(sums.iter().map(|sum| *sum / *count as f32));
            cells.resize(self.span(index).end, Vec4::ZERO);
        }
        Grid { size: self.size, cells }
    }

    fn span(&self, strip: usize) -> Range<usize> {
        strip * STRIP..((strip + 1) * STRIP).min(self.pixels())
    }
}
