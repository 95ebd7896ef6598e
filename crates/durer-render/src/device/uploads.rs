//! Writes to buffers and textures, within a frame's budget.

use std::cell::{Cell, RefCell};

use bytemuck::Pod;

use super::{Gpu, staging::Staging};
use crate::RenderError;

/// wgpu holds a copy of each write until it has run. Submitting after this many bytes keeps a large scene from
/// being in memory twice.
const FLUSH_BYTES: usize = 8 << 20;

/// Each write has a staging buffer of its own, whose time and memory are like those of this many more bytes.
const WRITE_OVERHEAD: usize = 16 << 10;

/// A frame with a budget sends writes of this many bytes through staging buffers that it keeps.
const STAGED_BYTES: usize = 128 << 10;

/// One frame's writes.
#[derive(Default)]
pub struct Uploads {
    /// In bytes. The default has none, and is for a frame that may wait.
    budget: Option<usize>,
    /// Of the budget.
    spent: Cell<usize>,
    bytes: Cell<usize>,
    unflushed: Cell<usize>,
    staging: RefCell<Staging>,
    has_staged: Cell<bool>,
    frame: u64,
}

/// A write that can be spread over frames.
pub struct Transfer {
    target: Target,
    source: Box<dyn Source>,
    sent: usize,
    /// The last frame that staged some of it. That frame may draw before the copy has run.
    staged_in: Option<u64>,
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
            staged_in: None,
        }
    }

    pub fn to_texture(texture: &wgpu::Texture, mip_level: u32, texels: Vec<u8>) -> Self {
        let source = Box::new((texels, Vec::as_slice as fn(&Vec<u8>) -> &[u8]));
        Self { target: Target::MipLevel(texture.clone(), mip_level), source, sent: 0, staged_in: None }
    }

    fn left(&self) -> usize {
        self.source.bytes().len() - self.sent
    }

    /// Sends about `most` bytes, in whole words or rows, and returns how many.
    fn send(&mut self, gpu: &Gpu, most: usize, staging: Option<&mut Staging>) -> usize {
        let rest = &self.source.bytes()[self.sent..];
        let length = match &self.target {
            Target::Buffer(buffer, offset) => {
                let length = most.next_multiple_of(4).min(rest.len());
                let (bytes, offset) = (&rest[..length], offset + self.sent as u64);
                match staging {
                    Some(staging) => staging.write(gpu, bytes, [length; 2], |encoder, from, start| {
                        encoder.copy_buffer_to_buffer(from, start, buffer, offset, length as u64);
                    }),
                    None => gpu.queue().write_buffer(buffer, offset, bytes),
                }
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
                let place = wgpu::TexelCopyTextureInfo { mip_level, origin, ..texture.as_image_copy() };
                let (bytes, size) = (&rest[..length], wgpu::Extent3d { height, ..whole });
                let layout = |offset, row: usize| wgpu::TexelCopyBufferLayout {
                    offset,
                    bytes_per_row: Some(row as u32),
                    rows_per_image: None,
                };
                let pitch = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize);
                match staging {
                    Some(staging) => staging.write(gpu, bytes, [row, pitch], |encoder, buffer, start| {
                        encoder.copy_buffer_to_texture(
                            wgpu::TexelCopyBufferInfo { buffer, layout: layout(start, pitch) },
                            place,
                            size,
                        );
                    }),
                    None => gpu.queue().write_texture(place, bytes, layout(0, row), size),
                }
                length
            }
        };
        self.sent += length;
        length
    }
}

impl Uploads {
    /// Starts the next frame. The staging buffers are freed unless something `is_pending`.
    pub fn begin_frame(&mut self, budget: Option<usize>, is_pending: bool) {
        let staging = if is_pending { self.staging.take() } else { Staging::default() };
        *self = Self { budget, staging: staging.into(), frame: self.frame + 1, ..Self::default() };
    }

    /// The staged writes, which must be submitted within this frame.
    pub fn finish(&self) -> Option<wgpu::CommandBuffer> {
        self.staging.borrow_mut().finish()
    }

    /// Whether a submission that fails loses writes.
    pub fn has_staged(&self) -> bool {
        self.has_staged.get()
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
        while let Some(index) =
            transfers.iter().rposition(|transfer| transfer.left() > 0).filter(|_| self.has_room())
        {
            let (transfer, mut staging) = (&mut transfers[index], self.staging.borrow_mut());
            let is_staged = !self.may_wait() && transfer.left().min(self.room()) >= STAGED_BYTES;
            let sent = transfer.send(gpu, self.room(), is_staged.then_some(&mut staging));
            self.spend(sent + WRITE_OVERHEAD);
            self.count(sent);
            if is_staged {
                transfer.staged_in = Some(self.frame);
                self.has_staged.set(true);
                continue;
            } else if transfer.left() == 0 && transfer.staged_in.is_none() {
                transfers.remove(index);
            }
            self.unflushed.set(self.unflushed.get() + sent + WRITE_OVERHEAD);
            if self.unflushed.get() >= FLUSH_BYTES {
                self.unflushed.set(0);
                gpu.queue().submit([]);
                gpu.poll()?;
            }
        }
        transfers.retain(|transfer| transfer.left() > 0 || transfer.staged_in == Some(self.frame));
        Ok(transfers.is_empty())
    }

    pub fn count(&self, bytes: usize) {
        self.bytes.set(self.bytes.get() + bytes);
    }

    pub fn bytes(&self) -> usize {
        self.bytes.get()
    }
}
