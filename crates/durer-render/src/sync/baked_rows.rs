//! The memory that holds baked light: an integer texture, or a buffer where no texture slot is left.

use durer_graph::TextureDesc;
use glam::UVec4;
use wgpu::{BufferUsages, TextureFormat, TextureUsages};

use crate::{Gpu, RenderError};

/// The texels in a row, as in `probes.wgsl`.
pub const ROW: usize = 2048;
const ROW_BYTES: u64 = (ROW * size_of::<UVec4>()) as u64;

pub enum Rows {
    Texture(wgpu::Texture),
    Buffer(wgpu::Buffer),
}

impl Rows {
    /// With a copy of the `old` ones first.
    pub fn new(gpu: &Gpu, count: u32, old: Option<&Self>) -> Result<Self, RenderError> {
        let (limits, is_buffer) = (gpu.device().limits(), gpu.has_baked_light_in_buffer());
        let (name, needed, limit) = match is_buffer {
            true => (
                "max_storage_buffer_binding_size",
                u64::from(count) * ROW_BYTES,
                limits.max_storage_buffer_binding_size,
            ),
            false => ("max_texture_dimension_2d", count.into(), limits.max_texture_dimension_2d.into()),
        };
        if needed > limit {
            return Err(RenderError::Limit { what: "baked light".into(), needed, name, limit });
        }
        let new = if is_buffer {
            let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
            Self::Buffer(gpu.create_buffer("baked light", needed, usage))
        } else {
            let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC | TextureUsages::COPY_DST;
            let desc = TextureDesc::new([ROW as u32, count], TextureFormat::Rgba32Uint);
            Self::Texture(desc.create(gpu.device(), "baked light", usage))
        };
        let mut encoder = gpu.device().create_command_encoder(&Default::default());
        match (old, &new) {
            (Some(Self::Texture(old)), Self::Texture(new)) => {
                encoder.copy_texture_to_texture(old.as_image_copy(), new.as_image_copy(), old.size());
            }
            (Some(Self::Buffer(old)), Self::Buffer(new)) => {
                encoder.copy_buffer_to_buffer(old, 0, new, 0, old.size())
            }
            _ => return Ok(new),
        }
        gpu.queue().submit([encoder.finish()]);
        Ok(new)
    }

    /// Whole rows, or a part of one.
    pub fn write(&self, gpu: &Gpu, first: usize, texels: &[UVec4]) {
        let (bytes, width) = (bytemuck::cast_slice(texels), texels.len().min(ROW));
        match self {
            Self::Buffer(buffer) => gpu.queue().write_buffer(buffer, first as u64 * ROW_BYTES, bytes),
            Self::Texture(texture) => gpu.queue().write_texture(
                wgpu::TexelCopyTextureInfo {
                    origin: wgpu::Origin3d { x: 0, y: first as u32, z: 0 },
                    ..texture.as_image_copy()
                },
                bytes,
                wgpu::TexelCopyBufferLayout {
                    bytes_per_row: Some((width * size_of::<UVec4>()) as u32),
                    ..Default::default()
                },
                wgpu::Extent3d {
                    width: width as u32,
                    height: (texels.len() / width) as u32,
                    depth_or_array_layers: 1,
                },
            ),
        }
    }

    pub fn count(&self) -> u32 {
        (self.bytes() / ROW_BYTES) as u32
    }

    pub fn bytes(&self) -> u64 {
        match self {
            Self::Texture(texture) => TextureDesc::of(texture).bytes(),
            Self::Buffer(buffer) => buffer.size(),
        }
    }
}
