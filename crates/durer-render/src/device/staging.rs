//! Staging buffers that last from frame to frame.
//!
//! The queue's own writes take new memory each time. The first touch of that can cost a frame ten times the copy.

use wgpu::{BufferSize, util::StagingBelt};

use super::Gpu;

const CHUNK_BYTES: u64 = 4 << 20;
const ALIGNMENT: BufferSize = BufferSize::new(512).unwrap();

#[derive(Default)]
pub struct Staging {
    belt: Option<StagingBelt>,
    /// This frame's copies.
    encoder: Option<wgpu::CommandEncoder>,
}

impl Staging {
    /// Puts `bytes` in a buffer, in rows of `row` bytes that lie `pitch` apart, and has `copy` take them from there.
    pub fn write(
        &mut self,
        gpu: &Gpu,
        bytes: &[u8],
        [row, pitch]: [usize; 2],
        copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer, u64),
    ) {
        let Some(size) = BufferSize::new((bytes.len() / row * pitch) as u64) else { return };
        let chunk = CHUNK_BYTES.min(gpu.device().limits().max_buffer_size);
        let slice = self
            .belt
            .get_or_insert_with(|| StagingBelt::new(gpu.device().clone(), chunk))
            .allocate(size, ALIGNMENT);
        // Without a mapping the device has failed, which the frame finds out for itself.
        let Ok(mut mapped) = slice.get_mapped_range_mut() else { return };
        for (bytes, start) in bytes.chunks_exact(row).zip((0..).step_by(pitch)) {
            mapped.slice(start..start + row).copy_from_slice(bytes);
        }
        drop(mapped);
        let encoder =
            self.encoder.get_or_insert_with(|| gpu.device().create_command_encoder(&Default::default()));
        copy(encoder, slice.buffer(), slice.offset());
    }

    /// The copies since the last call, which must be submitted.
    pub fn finish(&mut self) -> Option<wgpu::CommandBuffer> {
        let encoder = self.encoder.take()?;
        self.belt.as_mut()?.finish_and_recall_on_submit(&encoder);
        Some(encoder.finish())
    }
}
