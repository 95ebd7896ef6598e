use std::cell::Cell;

use bytemuck::Pod;

use crate::{Gpu, RenderError};

/// What [`Uploads::flush_if_large`] counts as large.
const FLUSH_BYTES: usize = 8 << 20;

/// Writes to buffers, and counts the bytes that one frame sends to them and to textures.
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
        if self.bytes() - self.flushed.get() < FLUSH_BYTES {
            return Ok(());
        }
        self.flushed.set(self.bytes());
        gpu.queue().submit([]);
        gpu.wait()
    }
}
