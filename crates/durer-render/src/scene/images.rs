//! Images as textures, and their samplers.

use std::sync::Arc;

use durer_graph::TextureDesc;
use durer_scene::{
    CustomShader, Encoding, Filter, Image, ImageData, Sampler, Wrap,
    internal::{MipChain, MipRequest, TexelFormat, Watch},
};
use foldhash::HashMap;
use half::f16;
use rayon::prelude::*;
use wgpu::{Features, TextureFormat, TextureUsages};

use super::{Warnings, store::Store};
use crate::{Gpu, RenderError, uploads::Uploads};

#[derive(Default)]
pub struct Images {
    store: Store<ImageData, wgpu::TextureView, Encoding>,
    /// By [`Image::id`], what cameras have drawn. It stays until its image is edited or dropped.
    targets: HashMap<usize, (Watch<ImageData>, wgpu::Texture)>,
    samplers: HashMap<(Sampler, u16), wgpu::Sampler>,
}

/// A slot, and what it must now hold.
type Edited = (u32, Encoding, Arc<ImageData>);

/// Images are decoded side by side until their pixels add up to this, or each thread has one.
const BATCH_PIXELS: u64 = 1 << 21;

impl Images {
    pub fn slot(&mut self, image: &Image, encoding: Encoding) -> u32 {
        self.store.slot(image, encoding)
    }

    /// A custom shader's textures, in the order of their bindings.
    pub fn slots_of(&mut self, custom: &CustomShader) -> Vec<(u32, Sampler)> {
        let textures = custom.textures.values();
        textures
            .map(|texture| {
                (self.slot(&texture.image, texture.encoding.unwrap_or(Encoding::Srgb)), texture.sampler)
            })
            .collect()
    }

    /// For a shader that cannot go without. Black stands in for an image that does not decode.
    pub fn get_or_black(&self, gpu: &Gpu, slot: u32) -> wgpu::TextureView {
        let black = TextureDesc::new([1, 1], TextureFormat::Rgba8Unorm);
        let black = || black.create(gpu.device(), "black", TextureUsages::TEXTURE_BINDING);
        self.get(slot).cloned().unwrap_or_else(|| black().create_view(&Default::default()))
    }

    /// `None` for an image that does not decode.
    pub fn get(&self, slot: u32) -> Option<&wgpu::TextureView> {
        self.store.get(slot)
    }

    pub fn find(&self, image: &Image, encoding: Encoding) -> Option<&wgpu::TextureView> {
        self.get(self.store.find(image, encoding)?)
    }

    pub fn len(&self) -> usize {
        self.store.len()
    }

    pub fn target(&self, image: &Image) -> Option<&wgpu::Texture> {
        self.targets.get(&image.id()).map(|(_, texture)| texture)
    }

    pub fn has_targets(&self) -> bool {
        !self.targets.is_empty()
    }

    /// Whether a camera draws the image in this slot.
    pub fn is_target(&self, slot: u32) -> bool {
        self.store.id(slot).is_some_and(|id| self.targets.contains_key(&id))
    }

    pub fn bytes(&self) -> u64 {
        let uploaded =
            self.store.twins().filter(|(slot, _)| !self.is_target(*slot)).map(|(_, view)| view.texture());
        let drawn = self.targets.values().map(|(_, texture)| texture);
        uploaded.chain(drawn).map(|texture| TextureDesc::of(texture).bytes()).sum()
    }

    fn keep_targets<'a>(
        &mut self,
        gpu: &Gpu,
        wanted: impl Iterator<Item = &'a Image>,
    ) -> Result<(), RenderError> {
        self.targets.retain(|_, (watch, _)| !watch.is_dropped() && watch.changed().is_none());
        for image in wanted {
            if self.target(image).is_some() {
                continue;
            }
            let mut watch = Watch::new(image);
            let size = watch.changed().unwrap_or_else(|| image.get()).size();
            gpu.check_size(size)?;
            let desc = TextureDesc::new(size, TextureFormat::Rgba16Float).with_mips(u32::MAX);
            let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::RENDER_ATTACHMENT;
            self.targets.insert(image.id(), (watch, desc.create(gpu.device(), "camera target", usage)));
            for encoding in [Encoding::Srgb, Encoding::Linear] {
                self.store.find(image, encoding).into_iter().for_each(|slot| self.store.outdate(slot));
            }
        }
        Ok(())
    }

    /// Frees dropped images, uploads new and edited ones, and returns their slots in order.
    pub fn sync<'a>(
        &mut self,
        gpu: &Gpu,
        uploads: &Uploads,
        targets: impl Iterator<Item = &'a Image>,
        warnings: &mut Warnings,
    ) -> Result<Vec<u32>, RenderError> {
        self.store.sweep();
        self.keep_targets(gpu, targets)?;
        let mut edited = self.store.edited();
        let slots = edited.iter().map(|(slot, ..)| *slot).collect();
        // Those that a camera draws need no upload.
        edited.retain(|&(slot, ..)| {
            let Some((_, drawn)) = self.store.id(slot).and_then(|id| self.targets.get(&id)) else {
                return true;
            };
            self.store.replace(slot, Some(drawn.create_view(&Default::default())));
            false
        });
        let mut waiting = edited.as_slice();
        while !waiting.is_empty() {
            let (batch, rest) = waiting.split_at(batch_length(waiting));
            self.upload_batch(gpu, uploads, batch, warnings);
            uploads.flush_if_large(gpu)?;
            waiting = rest;
        }
        Ok(slots)
    }

    fn upload_batch(&mut self, gpu: &Gpu, uploads: &Uploads, batch: &[Edited], warnings: &mut Warnings) {
        let decode = |(_, encoding, image): &Edited| image.mip_chain(&request(gpu, *encoding));
        let chains: Vec<_> = batch.par_iter().map(decode).collect();
        for ((slot, encoding, image), chain) in batch.iter().zip(chains) {
            match &chain {
                Err(error) => warnings.add("image", &image.name, format_args!("left out: {error}")),
                Ok(chain) if chain.size != image.size() => {
                    let [width, height] = chain.size;
                    let message = format_args!("scaled down to {width} × {height} to fit the device");
                    warnings.add("image", &image.name, message);
                }
                Ok(_) => {}
            }
            self.store.replace(*slot, chain.ok().map(|chain| upload(gpu, uploads, &chain, *encoding)));
        }
    }

    pub fn sampler(&mut self, gpu: &Gpu, sampler: Sampler, anisotropy: u16) -> wgpu::Sampler {
        let create = || gpu.device().create_sampler(&describe(sampler, anisotropy));
        self.samplers.entry((sampler, anisotropy)).or_insert_with(create).clone()
    }
}

/// How many of the images, from the first, to decode side by side.
fn batch_length(waiting: &[Edited]) -> usize {
    let mut pixels = 0;
    let fitting = waiting.iter().take_while(|(.., image)| {
        pixels += image.size().map(u64::from).iter().product::<u64>();
        pixels <= BATCH_PIXELS
    });
    fitting.count().max(rayon::current_num_threads()).min(waiting.len())
}

fn request(gpu: &Gpu, encoding: Encoding) -> MipRequest {
    let formats = [
        (Features::TEXTURE_COMPRESSION_BC, TexelFormat::Bc7),
        (Features::TEXTURE_COMPRESSION_ASTC, TexelFormat::Astc),
        (Features::TEXTURE_COMPRESSION_ETC2, TexelFormat::Etc2),
    ];
    let offered = formats.into_iter().filter(|(feature, _)| gpu.device().features().contains(*feature));
    let max_side = gpu.device().limits().max_texture_dimension_2d;
    MipRequest {
        max_side,
        compressed: offered.map(|(_, format)| format).collect(),
        ..MipRequest::new(encoding)
    }
}

fn upload(gpu: &Gpu, uploads: &Uploads, chain: &MipChain, encoding: Encoding) -> wgpu::TextureView {
    let filters_floats = gpu.device().features().contains(Features::FLOAT32_FILTERABLE);
    let linear = match chain.format {
        TexelFormat::Rgba8 => TextureFormat::Rgba8Unorm,
        TexelFormat::Rgba32Float if filters_floats => TextureFormat::Rgba32Float,
        TexelFormat::Rgba32Float | TexelFormat::Rgba16Float => TextureFormat::Rgba16Float,
        TexelFormat::Rgb9e5 => TextureFormat::Rgb9e5Ufloat,
        TexelFormat::Bc7 => TextureFormat::Bc7RgbaUnorm,
        TexelFormat::Astc => {
            TextureFormat::Astc { block: wgpu::AstcBlock::B4x4, channel: wgpu::AstcChannel::Unorm }
        }
        TexelFormat::Etc2 => TextureFormat::Etc2Rgba8Unorm,
    };
    let format = if encoding == Encoding::Srgb { linear.add_srgb_suffix() } else { linear };
    let desc = TextureDesc::new(chain.size, format).with_mips(chain.levels.len() as u32);
    let texture =
        desc.create(gpu.device(), "image", TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST);
    for (level, mip_level) in chain.levels.iter().zip(0..) {
        let halve = |float: &[u8; 4]| f16::from_f32(f32::from_ne_bytes(*float)).to_ne_bytes();
        let halves = (chain.format == TexelFormat::Rgba32Float && !filters_floats)
            .then(|| level.as_chunks().0.iter().flat_map(halve).collect());
        let bytes: &Vec<u8> = halves.as_ref().unwrap_or(level);
        let size = texture.size().mip_level_size(mip_level, wgpu::TextureDimension::D2).physical_size(format);
        let bytes_per_row =
            format.block_copy_size(None).map(|block| size.width / format.block_dimensions().0 * block);
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: None };
        gpu.queue().write_texture(
            wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() },
            bytes,
            layout,
            size,
        );
        uploads.count(bytes.len());
    }
    texture.create_view(&Default::default())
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
    let is_smooth = blends_mips && [sampler.magnify, sampler.minify] == [Filter::Linear; 2];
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
        anisotropy_clamp: if is_smooth { anisotropy.clamp(1, 16) } else { 1 },
        ..Default::default()
    }
}
