//! Writes to buffers and textures, within a frame's budget.

use std::cell::Cell;

use bytemuck::Pod;

use super::Gpu;
use crate::RenderError;

/// wgpu holds a copy of each write until it has run. Submitting after this many bytes keeps a large scene from
/// being in memory twice.
const FLUSH_BYTES: usize = 8 << 20;

/// Each write has a staging buffer of its own, whose time and memory are like those of this many more bytes.
const WRITE_OVERHEAD: usize = 16 << 10;

/// One frame's writes.
#[derive(Default)]
pub struct Uploads {
    /// In bytes. The default has none, and is for a frame that may wait.
    budget: Option<usize>,
    /// Of the budget.
    spent: Cell<usize>,
    bytes: Cell<usize>,
    unflushed: Cell<usize>,
}

/// A write that can be spread over frames.
pub struct Transfer {
    target: Target,
    source: Box<dyn Source>,
    sent: usize,
}

enum Target {
    Buffer(wgpu::Buffer, u64),
    MipLevel(wgpu::Texture, u32),
}

trait Source: Send {
    fn bytes(&self) -> &[u8];
}

impl<T: Send, V: Pod> Source for (T, fn(&T) -> &[V]) {
    fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(self.1(&self.0))
    }
}

impl Transfer {
    /// Of the `values` that `owner` holds, so that they need no copy.
    pub fn to_buffer<T: Send + 'static, V: Pod>(
        buffer: &wgpu::Buffer,
        byte_offset: u64,
        owner: T,
        values: fn(&T) -> &[V],
    ) -> Self {
        Self {
            target: Target::Buffer(buffer.clone(), byte_offset),
            source: Box::new((owner, values)),
            sent: 0,
        }
    }

    pub fn to_texture(texture: &wgpu::Texture, mip_level: u32, texels: Vec<u8>) -> Self {
        let source = Box::new((texels, Vec::as_slice as fn(&Vec<u8>) -> &[u8]));
        Self { target: Target::MipLevel(texture.clone(), mip_level), source, sent: 0 }
    }

    fn left(&self) -> usize {
        self.source.bytes().len() - self.sent
    }

    /// Sends about `most` bytes, in whole words or rows, and returns how many.
    fn send(&mut self, gpu: &Gpu, most: usize) -> usize {
        let rest = &self.source.bytes()[self.sent..];
        let length = match &self.target {
            Target::Buffer(buffer, offset) => {
                let length = most.next_multiple_of(4).min(rest.len());
                gpu.queue().write_buffer(buffer, offset + self.sent as u64, &rest[..length]);
                length
            }
            &Target::MipLevel(ref texture, mip_level) => {
                let format = texture.format();
                let whole =
                    texture.size().mip_level_size(mip_level, texture.dimension()).physical_size(format);
                let (block_width, block_height) = format.block_dimensions();
                let bytes_per_row =
                    format.block_copy_size(None).map(|block| whole.width / block_width * block);
                let row = bytes_per_row.unwrap_or(1) as usize;
                let length = most.next_multiple_of(row).min(rest.len());
                let [y, height] = [self.sent, length].map(|bytes| (bytes / row) as u32 * block_height);
                let origin = wgpu::Origin3d { y, ..wgpu::Origin3d::ZERO };
                gpu.queue().write_texture(
                    wgpu::TexelCopyTextureInfo { mip_level, origin, ..texture.as_image_copy() },
                    &rest[..length],
                    wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() },
                    wgpu::Extent3d { height, ..whole },
                );
                length
            }
        };
        self.sent += length;
        length
    }
}

impl Uploads {
    pub fn new(budget: Option<usize>) -> Self {
        Self { budget, ..Self::default() }
    }

    /// Whether this frame finishes all that it starts.
    pub fn may_wait(&self) -> bool {
        self.budget.is_none()
    }

    /// Whether any of the budget is left.
    pub fn has_room(&self) -> bool {
        self.room() > 0
    }

    fn room(&self) -> usize {
        self.budget.map_or(FLUSH_BYTES, |budget| budget.saturating_sub(self.spent.get()).min(FLUSH_BYTES))
    }

    /// Leaves some of the budget for the next kind of work, however much the last has taken.
    pub fn keep_share(&self) {
        self.spent.set(self.spent.get().min(self.budget.map_or(0, |budget| budget / 8 * 7)));
    }

    /// Takes from the budget, for work that lasts as long as sending `bytes`.
    pub fn spend(&self, bytes: usize) {
        self.spent.set(self.spent.get() + bytes);
    }

    /// A write that cannot be put off.
    pub fn write<T: Pod>(&self, gpu: &Gpu, buffer: &wgpu::Buffer, byte_offset: u64, values: &[T]) {
        if !values.is_empty() {
            gpu.queue().write_buffer(buffer, byte_offset, bytemuck::cast_slice(values));
            self.count(size_of_val(values));
        }
    }

    /// Sends what the budget allows, and returns whether none of the `transfers` is left.
    pub fn send(&self, gpu: &Gpu, transfers: &mut Vec<Transfer>) -> Result<bool, RenderError> {
        while let Some(transfer) = transfers.last_mut() {
            if transfer.left() == 0 {
                transfers.pop();
                continue;
            } else if !self.has_room() {
                return Ok(false);
            }
            let sent = transfer.send(gpu, self.room());
            self.spend(sent + WRITE_OVERHEAD);
            self.count(sent);
            self.unflushed.set(self.unflushed.get() + sent + WRITE_OVERHEAD);
            if self.unflushed.get() >= FLUSH_BYTES {
                self.unflushed.set(0);
                gpu.queue().submit([]);
                gpu.poll()?;
            }
        }
        Ok(true)
    }

    pub fn count(&self, bytes: usize) {
        self.bytes.set(self.bytes.get() + bytes);
    }

    pub fn bytes(&self) -> usize {
        self.bytes.get()
    }
}
