//! One image as a texture.

use durer_graph::TextureDesc;
use durer_scene::{
    Encoding, ImageData, ImageError,
    internal::{MipChain, MipRequest, TexelFormat},
};
use half::f16;
use wgpu::{Features, TextureFormat, TextureUsages};

use crate::{Gpu, device::Transfer};

/// What an image is read as. Each has a texture of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum ImageUse {
    Map(Encoding),
    Panorama,
}

#[derive(Clone)]
pub struct GpuImage {
    pub view: wgpu::TextureView,
    /// Multiplies a panorama's texels.
    pub scale: f32,
    /// The mean texel, unless it is compressed or a camera draws it.
    pub mean: Option<glam::Vec4>,
    /// For each mip level, how many texels have each alpha. Empty unless an alpha test needs it.
    pub alpha_histograms: Vec<[u32; 256]>,
}

impl GpuImage {
    pub fn of(texture: &wgpu::Texture) -> Self {
        Self {
            view: texture.create_view(&Default::default()),
            scale: 1.0,
            mean: None,
            alpha_histograms: Vec::new(),
        }
    }
}

/// An image in the format of its texture. It needs no device, so any thread can make it.
pub struct Decoded {
    pub chain: MipChain,
    format: TextureFormat,
    mean: Option<glam::Vec4>,
    alpha_histograms: Vec<[u32; 256]>,
}

impl Decoded {
    /// The work of decoding an image for this device.
    pub fn work(
        gpu: &Gpu,
        usage: ImageUse,
        counts_alpha: bool,
    ) -> impl FnOnce(&ImageData) -> Result<Self, ImageError> + use<> {
        let features = gpu.device().features();
        let formats = [
            (Features::TEXTURE_COMPRESSION_BC, TexelFormat::Bc7),
            (Features::TEXTURE_COMPRESSION_ASTC, TexelFormat::Astc),
            (Features::TEXTURE_COMPRESSION_ETC2, TexelFormat::Etc2),
        ];
        let request = MipRequest {
            encoding: if let ImageUse::Map(encoding) = usage { encoding } else { Encoding::Srgb },
            max_side: gpu.device().limits().max_texture_dimension_2d,
            compressed: formats
                .into_iter()
                .filter(|(needs, _)| features.contains(*needs))
                .map(|it| it.1)
                .collect(),
            is_panorama: usage == ImageUse::Panorama,
        };
        move |image| {
            let mut chain = image.mip_chain(&request)?;
            let alpha_histograms =
                counts_alpha.then(|| chain.alpha_histograms()).flatten().unwrap_or_default();
            let is_compressed = request.compressed.contains(&chain.format);
            let mean = (!is_compressed).then(|| chain.texel(chain.levels.len() - 1, 0));
            let linear = match chain.format {
                TexelFormat::Rgba8 => TextureFormat::Rgba8Unorm,
                TexelFormat::Rgb9e5 => TextureFormat::Rgb9e5Ufloat,
                TexelFormat::Rgba16Float => TextureFormat::Rgba16Float,
                TexelFormat::Rgba32Float if features.contains(Features::FLOAT32_FILTERABLE) => {
                    TextureFormat::Rgba32Float
                }
                TexelFormat::Rgba32Float => {
                    let halve = |float: &[u8; 4]| f16::from_f32(f32::from_ne_bytes(*float)).to_ne_bytes();
                    for level in &mut chain.levels {
                        *level = level.as_chunks().0.iter().flat_map(halve).collect();
                    }
                    TextureFormat::Rgba16Float
                }
                TexelFormat::Bc7 => TextureFormat::Bc7RgbaUnorm,
                TexelFormat::Astc => {
                    TextureFormat::Astc { block: wgpu::AstcBlock::B4x4, channel: wgpu::AstcChannel::Unorm }
                }
                TexelFormat::Etc2 => TextureFormat::Etc2Rgba8Unorm,
            };
            let format = if request.encoding == Encoding::Srgb { linear.add_srgb_suffix() } else { linear };
            Ok(Self { chain, format, mean, alpha_histograms })
        }
    }

    /// Its texture, and the writes that fill that.
    pub fn allocate(self, gpu: &Gpu) -> (GpuImage, Vec<Transfer>) {
        let Self { chain, format, mean, alpha_histograms } = self;
        let desc = TextureDesc::new(chain.size, format).with_mips(chain.levels.len() as u32);
        let texture =
            desc.create(gpu.device(), "image", TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST);
        let transfers =
            (0..).zip(chain.levels).map(|(level, texels)| Transfer::to_texture(&texture, level, texels));
        (
            GpuImage { scale: chain.scale, mean, alpha_histograms, ..GpuImage::of(&texture) },
            transfers.collect(),
        )
    }
}
