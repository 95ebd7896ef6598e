//! Getting bytes to the GPU, and no more of them than changed.

use std::{cell::Cell, ops::Range};

use bytemuck::Pod;
use glam::UVec4;

use crate::{Gpu, RenderError};

/// Writes to buffers and textures, and counts the bytes of one frame.
#[derive(Default)]
pub struct Uploads {
    bytes: Cell<usize>,
    flushed: Cell<usize>,
}

impl Uploads {
    pub fn write<T: Pod>(&self, gpu: &Gpu, buffer: &wgpu::Buffer, byte_offset: u64, values: &[T]) {
        if !values.is_empty() {
            gpu.queue().write_buffer(buffer, byte_offset, bytemuck::cast_slice(values));
            self.count(size_of_val(values));
        }
    }

    pub fn count(&self, bytes: usize) {
        self.bytes.set(self.bytes.get() + bytes);
    }

    pub fn bytes(&self) -> usize {
        self.bytes.get()
    }

    /// wgpu holds a copy of each upload until it has run. This keeps a large scene from being in memory twice.
    pub fn flush_if_large(&self, gpu: &Gpu) -> Result<(), RenderError> {
        if self.bytes() - self.flushed.get() < 8 << 20 {
            return Ok(());
        }
        self.flushed.set(self.bytes());
        gpu.queue().submit([]);
        gpu.wait()
    }
}

/// An array with a copy in a GPU buffer.
pub struct Mirror<T> {
    values: Vec<T>,
    /// For each block of values, whether the buffer lacks it.
    stale: Vec<bool>,
    buffer: Option<wgpu::Buffer>,
}

/// Changes are tracked in blocks of this many values, as each write has a cost of its own.
const BLOCK: usize = 256;

impl<T> Default for Mirror<T> {
    fn default() -> Self {
        Self { values: Vec::new(), stale: Vec::new(), buffer: None }
    }
}

impl<T: Pod> Mirror<T> {
    /// Sets one value, growing the array if needed.
    #[inline]
    pub fn set(&mut self, index: usize, value: T) {
        if index >= self.values.len() {
            self.values.resize(index + 1, T::zeroed());
            self.stale.resize(index / BLOCK + 1, true);
        }
        self.values[index] = value;
        self.stale[index / BLOCK] = true;
    }

    /// Takes all new values, and returns whether they differ from the old.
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
        if !self.fits() {
            let needed = (self.values.len().max(1) * size_of::<T>()) as u64;
            gpu.check_buffer(name, needed)?;
            let size = (needed + needed / 4).min(gpu.buffer_limit().0) / size_of::<T>() as u64
                * size_of::<T>() as u64;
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

    fn fits(&self) -> bool {
        self.buffer.as_ref().is_some_and(|buffer| buffer.size() >= size_of_val(self.values()) as u64)
    }

    pub fn values(&self) -> &[T] {
        &self.values
    }

    pub fn bytes(&self) -> u64 {
        self.buffer.as_ref().map_or(0, wgpu::Buffer::size)
    }

    pub fn buffer(&self) -> &wgpu::Buffer {
        self.buffer.as_ref().expect("a mirror is uploaded before it is bound")
    }
}

/// A [`Mirror`] that sends changes which lie far apart as a list, for the `scatter` pass to put in place.
pub struct SparseMirror<T> {
    whole: Mirror<T>,
    changed: Vec<u32>,
    /// For each change: its place in the buffer, counted in vectors, and then its value.
    patches: Mirror<UVec4>,
}

impl<T> Default for SparseMirror<T> {
    fn default() -> Self {
        Self { whole: Mirror::default(), changed: Vec::new(), patches: Mirror::default() }
    }
}

impl<T: Pod> SparseMirror<T> {
    /// The vectors in one value.
    pub const WIDTH: usize = size_of::<T>() / size_of::<UVec4>();

    #[inline]
    pub fn set(&mut self, index: usize, value: T) {
        self.whole.set(index, value);
        self.changed.push(index as u32);
    }

    pub fn upload(&mut self, gpu: &Gpu, uploads: &Uploads, name: &str) -> Result<(), RenderError> {
        let (changed, whole) = (std::mem::take(&mut self.changed), &mut self.whole);
        let blocks = whole.stale.iter().filter(|&&stale| stale).count();
        let mut patches = Vec::new();
        // Below this, the bytes saved are not worth a pass.
        if blocks > 8 && changed.len() * 4 < blocks * BLOCK && whole.fits() {
            for index in changed {
                patches.push(UVec4::splat(index * Self::WIDTH as u32));
                patches.extend(bytemuck::cast_slice::<T, UVec4>(&whole.values[index as usize..][..1]));
            }
            whole.stale.fill(false);
        }
        self.patches.replace(&patches);
        self.patches.upload(gpu, uploads, name)?;
        whole.upload(gpu, uploads, name)
    }

    /// What the last upload left to scatter, and the number of values in it.
    pub fn patches(&self) -> Option<(&wgpu::Buffer, usize)> {
        let count = self.patches.values.len() / (1 + Self::WIDTH);
        (count > 0).then(|| (self.patches.buffer(), count))
    }

    pub fn bytes(&self) -> u64 {
        self.whole.bytes() + self.patches.bytes()
    }

    pub fn buffer(&self) -> &wgpu::Buffer {
        self.whole.buffer()
    }
}

/// The ranges in which `flags` are true.
fn runs(flags: &[bool]) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    flags.chunk_by(|a, b| a == b).filter_map(move |run| {
        end += run.len();
        run[0].then(|| end - run.len()..end)
    })
}
