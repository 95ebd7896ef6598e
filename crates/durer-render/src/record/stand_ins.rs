//! Blank textures for the bindings that a frame has no use for, so that one layout serves every frame.

use durer_graph::TextureDesc;

use crate::{
    Gpu,
    pipelines::{HDR_FORMAT, SHADOW_FORMAT},
};

pub struct StandIns {
    pub plain: wgpu::Texture,
    pub array: wgpu::Texture,
    pub cube: wgpu::Texture,
    pub depths: wgpu::Texture,
    pub words: wgpu::Texture,
}

impl StandIns {
    pub fn new(gpu: &Gpu) -> Self {
        let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::RENDER_ATTACHMENT;
        let create = |layers, format| {
            TextureDesc::new([1, 1], format).with_layers(layers).create(gpu.device(), "stand-in", usage)
        };
        Self {
            plain: create(1, HDR_FORMAT),
            array: create(2, HDR_FORMAT),
            cube: create(6, HDR_FORMAT),
            depths: create(2, SHADOW_FORMAT),
            words: create(1, wgpu::TextureFormat::Rgba32Uint),
        }
    }
}
