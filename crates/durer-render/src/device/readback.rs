//! From a texture to a [`Picture`].

use std::{
    sync::{Arc, Mutex, PoisonError},
    task::{Poll, Waker},
};

use durer_scene::{Color, Picture};
use half::f16;
use wgpu::TextureFormat::{self, *};

use super::Gpu;
use crate::RenderError;

/// Submits the copy. The future is ready once the device has been polled after finishing it.
pub fn start(
    gpu: &Gpu,
    texture: &wgpu::Texture,
) -> Result<impl Future<Output = Result<Picture, RenderError>> + use<>, RenderError> {
    let (size, format) = ([texture.width(), texture.height()], texture.format().remove_srgb_suffix());
    let row = match format {
        Rgba8Unorm | Bgra8Unorm | Rgb10a2Unorm => size[0] * 4,
        Rgba16Float => size[0] * 8,
        _ => {
            return Err(RenderError::Invalid {
                cause: format!("cannot read a texture of format {format:?}"),
            });
        }
    };
    let stride = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    let buffer = gpu.guarded(|| {
        let buffer = gpu.create_buffer(
            "readback",
            u64::from(stride) * u64::from(size[1]),
            wgpu::BufferUsages::MAP_READ,
        );
        let layout =
            wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(stride), rows_per_image: None };
        let extent = wgpu::Extent3d { depth_or_array_layers: 1, ..texture.size() };
        let mut encoder = gpu.device().create_command_encoder(&Default::default());
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            extent,
        );
        gpu.queue().submit([encoder.finish()]);
        Ok(buffer)
    })?;
    let (mapped, gpu) = (map(&buffer), gpu.clone());
    Ok(async move {
        let mapped = mapped.await;
        gpu.check_not_lost()?;
        mapped.map_err(RenderError::device)?;
        let padded = buffer.get_mapped_range(..).map_err(RenderError::device)?;
        let rows: Vec<_> = padded.chunks(stride as usize).map(|padded| &padded[..row as usize]).collect();
        decode(size, format, rows.concat())
    })
}

fn map(buffer: &wgpu::Buffer) -> impl Future<Output = Result<(), wgpu::BufferAsyncError>> + use<> {
    let shared = Arc::new(Mutex::new((None, None::<Waker>)));
    let sender = shared.clone();
    buffer.map_async(wgpu::MapMode::Read, .., move |result| {
        let mut state = sender.lock().unwrap_or_else(PoisonError::into_inner);
        state.0 = Some(result);
        state.1.take().into_iter().for_each(Waker::wake);
    });
    std::future::poll_fn(move |context| {
        let mut state = shared.lock().unwrap_or_else(PoisonError::into_inner);
        state.1 = Some(context.waker().clone());
        state.0.take().map_or(Poll::Pending, Poll::Ready)
    })
}

fn decode(size: [u32; 2], format: TextureFormat, mut bytes: Vec<u8>) -> Result<Picture, RenderError> {
    let halves =
        |texel: &[u8; 8]| bytemuck::cast::<_, Color>(bytemuck::cast::<_, [f16; 4]>(*texel).map(f16::to_f32));
    let packed = |texel: &[u8; 4]| {
        let channel = |shift: u32, max: u32| (u32::from_le_bytes(*texel) >> shift & max) as f32 / max as f32;
        Color::linear(channel(0, 1023), channel(10, 1023), channel(20, 1023)).with_alpha(channel(30, 3))
    };
    if format == Bgra8Unorm {
        bytes.chunks_exact_mut(4).for_each(|texel| texel.swap(0, 2));
    }
    let picture = match format {
        Rgba16Float => Picture::from_colors(size, bytes.as_chunks().0.iter().map(halves).collect()),
        Rgb10a2Unorm => Picture::from_colors(size, bytes.as_chunks().0.iter().map(packed).collect()),
        _ => Picture::from_rgba(size, bytes),
    };
    picture.map_err(RenderError::device)
}
