//! The cube map of image-based light.

use durer_graph::TextureDesc;

use crate::pipelines::HDR_FORMAT;

/// A cube whose levels run from a mirror to the irradiance.
#[derive(Clone)]
pub struct FilteredSky {
    pub texture: wgpu::Texture,
    /// Whether the view that got it must fill it.
    pub is_stale: bool,
}

impl FilteredSky {
    pub const SIDE: u32 = 256;
    pub const LEVELS: u32 = 6;

    /// The shape of one that lacks the `skipped` finest levels.
    pub fn desc(skipped: u32) -> TextureDesc {
        TextureDesc::new([Self::SIDE >> skipped; 2], HDR_FORMAT)
            .with_layers(6)
            .with_mips(Self::LEVELS - skipped)
    }

    pub fn skipped_levels(&self) -> u32 {
        Self::LEVELS - self.texture.mip_level_count()
    }

    /// The inverse of level = 5 · roughness · (2 − roughness), by which shaders look it up.
    pub fn roughness(level: u32) -> f32 {
        1.0 - (1.0 - level as f32 / (Self::LEVELS - 1) as f32).sqrt()
    }
}
