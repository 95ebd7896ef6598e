//! The last picture of the scene, for frames in which only the overlay changes.

use wgpu::{TextureUsages, util::TextureBlitter};

pub(crate) struct KeptScene {
    pub texture: wgpu::Texture,
    blitter: TextureBlitter,
}

impl KeptScene {
    /// An empty one that [suits](Self::suits) `target`. It reuses the pipeline of `old` where it can.
    pub fn like(target: &wgpu::Texture, device: &wgpu::Device, old: Option<Self>) -> Self {
        let format = target.format();
        let texture = device.create_texture(&wgpu::TextureDescriptor {
            label: Some("kept scene"),
            size: target.size(),
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
        });
        let old = old.filter(|old| old.texture.format() == format);
        Self { texture, blitter: old.map_or_else(|| TextureBlitter::new(device, format), |old| old.blitter) }
    }

    pub fn suits(&self, target: &wgpu::Texture) -> bool {
        (self.texture.size(), self.texture.format()) == (target.size(), target.format())
    }

    /// By drawing, since a surface need not accept copies.
    pub fn copy_to(&self, target: &wgpu::Texture, gpu: &durer_render::Gpu) {
        let [from, to] = [&self.texture, target].map(|texture| texture.create_view(&Default::default()));
        let mut encoder = gpu.device().create_command_encoder(&Default::default());
        self.blitter.copy(gpu.device(), &mut encoder, &from, &to);
        gpu.queue().submit([encoder.finish()]);
    }
}
