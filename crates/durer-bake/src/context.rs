use std::ops::Range;

use durer_trace::internal::{SobolTable, StillRays, StillScene, Workers, on_circle, sample_disc};
use glam::{Vec2, Vec3};

/// The most samples of one sequence.
pub const MAX_SAMPLES: u32 = 4096;

/// What every step works with. A step returns `None` once the workers are cancelled.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub scene: &'a StillScene,
    pub table: &'a SobolTable,
    pub workers: &'a Workers,
    pub quality: f32,
}

impl<'a> Context<'a> {
    pub fn rays(self) -> StillRays<'a> {
        StillRays::new(self.scene, self.table)
    }

    /// The results for the numbers below `count`, in order.
    pub fn map<T: Send + Sync>(
        self,
        count: usize,
        run: impl Fn(&mut StillRays, usize) -> T + Sync,
    ) -> Option<Vec<T>> {
        let length = (count / (16 * self.workers.threads())).clamp(1, 256);
        let chunks = self
            .map_chunks(count, length, |rays, range| Vec::from_iter(range.map(|index| run(rays, index))))?;
        let mut all = Vec::with_capacity(count);
        all.extend(chunks.into_iter().flatten());
        Some(all)
    }

    /// A result for each run of `length` numbers below `count`.
    pub fn map_chunks<T: Send + Sync>(
        self,
        count: usize,
        length: usize,
        run: impl Fn(&mut StillRays, Range<usize>) -> T + Sync,
    ) -> Option<Vec<T>> {
        let range = |chunk: usize| chunk * length..count.min((chunk + 1) * length);
        self.workers.map(count.div_ceil(length), |chunk| run(&mut self.rays(), range(chunk)))
    }
}

/// A direction by the cosine about a normal, or any direction alike if that is zero.
#[inline(always)]
pub fn scatter(normal: Vec3, random: Vec2) -> Vec3 {
    if normal == Vec3::ZERO {
        let height = 1.0 - 2.0 * random.x;
        return (on_circle(random.y) * (1.0 - height * height).sqrt()).extend(height);
    }
    let ((right, up), aside) = (normal.any_orthonormal_pair(), sample_disc(random));
    right * aside.x + up * aside.y + normal * (1.0 - random.x).sqrt()
}
