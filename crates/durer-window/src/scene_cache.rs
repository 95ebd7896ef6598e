//! The last picture of the scene, for frames in which only the overlay changes.

use durer_render::{ColorSpace, Gpu};
use wgpu::{TextureFormat, TextureUsages, util::TextureBlitter};

use crate::{WindowError, device_errors::catch_errors};

const CACHE: &str = "keep the window's picture";

/// A render target like the window's. It holds only resources that were made without an error.
pub(crate) struct SceneCache {
    format: (TextureFormat, ColorSpace),
    texture: Option<wgpu::Texture>,
    blitter: Option<TextureBlitter>,
}

impl SceneCache {
    pub fn new(target: &wgpu::Texture, color_space: ColorSpace) -> Self {
        Self { format: (target.format(), color_space), texture: None, blitter: None }
    }

    pub fn has_format_of(&self, target: &wgpu::Texture, color_space: ColorSpace) -> bool {
        self.format == (target.format(), color_space)
    }

    /// The render target at the size of `target`, and whether it is new and so has no picture yet.
    pub fn texture_like(
        &mut self,
        target: &wgpu::Texture,
        gpu: &Gpu,
    ) -> Result<(wgpu::Texture, bool), WindowError> {
        // One of another size goes first, so that its memory is free.
        self.texture.take_if(|texture| texture.size() != target.size());
        if let Some(texture) = &self.texture {
            return Ok((texture.clone(), false));
        }
        let descriptor = wgpu::TextureDescriptor {
            label: Some("scene cache"),
            size: target.size(),
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: target.format(),
            usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
        };
        let texture = catch_errors(gpu, CACHE, || gpu.device().create_texture(&descriptor))?;
        Ok((self.texture.insert(texture).clone(), true))
    }

    /// Copies by drawing, since a surface need not accept copies.
    pub fn blit(&mut self, from: &wgpu::Texture, to: &wgpu::Texture, gpu: &Gpu) -> Result<(), WindowError> {
        let (device, old) = (gpu.device(), self.blitter.take());
        self.blitter = Some(catch_errors(gpu, CACHE, || {
            let blitter = old.unwrap_or_else(|| TextureBlitter::new(device, to.format()));
            let [from, to] = [from, to].map(|texture| texture.create_view(&Default::default()));
            let mut encoder = device.create_command_encoder(&Default::default());
            blitter.copy(device, &mut encoder, &from, &to);
            gpu.queue().submit([encoder.finish()]);
            blitter
        })?);
        Ok(())
    }
}
