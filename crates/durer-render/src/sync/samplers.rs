//! The samplers of images.

use durer_scene::{Filter, Sampler, Wrap};
use foldhash::HashMap;

use crate::Gpu;

#[derive(Default)]
pub struct Samplers(HashMap<(Sampler, u16), wgpu::Sampler>);

impl Samplers {
    pub fn get(&mut self, gpu: &Gpu, sampler: Sampler, anisotropy: u16) -> wgpu::Sampler {
        let create = || gpu.device().create_sampler(&describe(sampler, anisotropy));
        self.0.entry((sampler, anisotropy)).or_insert_with(create).clone()
    }
}

/// The most taps that a sampler takes, where up to `anisotropy` are allowed.
pub fn taps(sampler: Sampler, anisotropy: u16) -> u16 {
    let is_smooth =
        sampler.mipmap == Some(Filter::Linear) && [sampler.magnify, sampler.minify] == [Filter::Linear; 2];
    if is_smooth { anisotropy.clamp(1, 16) } else { 1 }
}

fn describe(sampler: Sampler, anisotropy: u16) -> wgpu::SamplerDescriptor<'static> {
    let [address_mode_u, address_mode_v] = sampler.wrap.map(|wrap| match wrap {
        Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
        Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
        _ => wgpu::AddressMode::Repeat,
    });
    let filter =
        |filter| if filter == Filter::Nearest { wgpu::FilterMode::Nearest } else { wgpu::FilterMode::Linear };
    let blends_mips = sampler.mipmap == Some(Filter::Linear);
    wgpu::SamplerDescriptor {
        address_mode_u,
        address_mode_v,
        mag_filter: filter(sampler.magnify),
        min_filter: filter(sampler.minify),
        mipmap_filter: if blends_mips {
            wgpu::MipmapFilterMode::Linear
        } else {
            wgpu::MipmapFilterMode::Nearest
        },
        // Just above 0, so that the minifying filter is still chosen, and rounds to the first level.
        lod_max_clamp: if sampler.mipmap.is_some() { 32.0 } else { 0.25 },
        anisotropy_clamp: taps(sampler, anisotropy),
        ..Default::default()
    }
}
