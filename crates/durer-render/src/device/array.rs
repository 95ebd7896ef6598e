//! Arrays in GPU buffers, of which only the changed parts are uploaded.

use std::ops::Range;

use bytemuck::Pod;

use super::{Gpu, Uploads};
use crate::RenderError;

/// An array with a copy in a GPU buffer.
pub struct GpuArray<T> {
    values: Vec<T>,
    /// For each block of values, whether the buffer lacks it.
    stale: Vec<bool>,
    buffer: Option<wgpu::Buffer>,
}

/// Changes are tracked in blocks of this many values, as each write has a cost of its own.
const BLOCK: usize = 256;

impl<T> Default for GpuArray<T> {
    fn default() -> Self {
        Self { values: Vec::new(), stale: Vec::new(), buffer: None }
    }
}

impl<T: Pod> GpuArray<T> {
    /// Replaces the values, and returns whether they differ from the old.
    pub fn replace(&mut self, values: &[T]) -> bool {
        let mut old = self.values.chunks(BLOCK).map(bytemuck::cast_slice::<T, u8>);
        let mut differs = values.len() != self.values.len();
        self.stale.resize(values.len().div_ceil(BLOCK), true);
        for (stale, new) in self.stale.iter_mut().zip(values.chunks(BLOCK)) {
            let changed = old.next().is_none_or(|old| !old.starts_with(bytemuck::cast_slice(new)));
            *stale |= changed;
            differs |= changed;
        }
        values.clone_into(&mut self.values);
        differs
    }

    /// Brings the buffer up to date. `name` says what it holds, for the error if it is too large.
    pub fn upload(&mut self, gpu: &Gpu, uploads: &Uploads, name: &str) -> Result<(), RenderError> {
        let needed = (self.values.len().max(1) * size_of::<T>()) as u64;
        if self.buffer.as_ref().is_none_or(|buffer| buffer.size() < needed) {
            gpu.check_buffer(name, needed)?;
            let roomy = (needed + needed / 4).min(gpu.buffer_limit().0);
            let size = roomy - roomy % size_of::<T>() as u64;
            self.buffer =
                Some(gpu.create_buffer(name, size, wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::VERTEX));
            self.stale.fill(true);
        }
        for blocks in runs(&self.stale) {
            let range = blocks.start * BLOCK..self.values.len().min(blocks.end * BLOCK);
            uploads.write(gpu, self.buffer(), (range.start * size_of::<T>()) as u64, &self.values[range]);
        }
        self.stale.fill(false);
        Ok(())
    }

    pub fn values(&self) -> &[T] {
        &self.values
    }

    pub fn bytes(&self) -> u64 {
        self.buffer.as_ref().map_or(0, wgpu::Buffer::size)
    }

    pub fn buffer(&self) -> &wgpu::Buffer {
        self.buffer.as_ref().expect("an array is uploaded before it is bound")
    }
}

/// The ranges in which `flags` are true.
pub fn runs(flags: &[bool]) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    flags.chunk_by(|a, b| a == b).filter_map(move |run| {
        end += run.len();
        run[0].then(|| end - run.len()..end)
    })
}
