//! A renderer's request for an image, and the mip chain that it gets.

use glam::Vec4;

use super::{
    mipmaps::SRGB,
    texel::{TexelFormat, unpack_halves, unpack_rgb9e5},
};
use crate::Encoding;

/// The encoding, size and formats that a renderer can sample.
#[derive(Clone, Debug)]
pub struct MipRequest {
    /// Whether integer colours are sRGB or linear.
    pub encoding: Encoding,
    /// Levels with a longer side are left out.
    pub max_side: u32,
    /// Block formats that the device samples, best first.
    pub compressed: Vec<TexelFormat>,
    /// Allows a [`MipChain::scale`] other than 1, so that no radiance is clamped. It also leaves an EXR
    /// file's light as it is stored, since a panorama's alpha is never multiplied back in.
    pub is_panorama: bool,
}

impl MipRequest {
    /// A request for every level, uncompressed and with a scale of 1.
    pub fn new(encoding: Encoding) -> Self {
        Self { encoding, max_side: u32::MAX, compressed: Vec::new(), is_panorama: false }
    }
}

/// An image at each size, from the largest down.
#[derive(Debug)]
pub struct MipChain {
    /// The layout of each level.
    pub format: TexelFormat,
    /// The size of the first level. Each side then halves, rounding down, until it is 1.
    pub size: [u32; 2],
    /// The bytes of each level.
    pub levels: Vec<Vec<u8>>,
    /// A power of two, by which the reader must multiply red, green and blue. It is 1 but for a panorama
    /// that is too bright or too dim for the format.
    pub scale: f32,
    pub(super) encoding: Encoding,
    /// The file of compressed blocks that have alpha, and its level that is the first here.
    #[cfg(feature = "basisu")]
    pub(super) ktx2_with_alpha: Option<(std::sync::Arc<[u8]>, u32)>,
}

impl MipChain {
    pub(super) fn new(format: TexelFormat, size: [u32; 2], levels: Vec<Vec<u8>>, encoding: Encoding) -> Self {
        Self {
            format,
            size,
            levels,
            scale: 1.0,
            encoding,
            #[cfg(feature = "basisu")]
            ktx2_with_alpha: None,
        }
    }

    /// The texel at `y * width + x` of a level, as a GPU reads it: linear, and not yet multiplied by
    /// [`scale`](Self::scale).
    ///
    /// # Panics
    /// If the chain has no such texel, or is compressed.
    #[inline(always)]
    pub fn texel(&self, level: usize, index: usize) -> Vec4 {
        let bytes = &self.levels[level];
        match self.format {
            TexelFormat::Rgba8 => {
                let texel: &[u8; 4] = &bytes.as_chunks().0[index];
                match self.encoding {
                    Encoding::Srgb => SRGB.decode(texel) / Vec4::new(1.0, 1.0, 1.0, 255.0),
                    Encoding::Linear => Vec4::from(texel.map(f32::from)) / 255.0,
                }
            }
            TexelFormat::Rgb9e5 => unpack_rgb9e5(&bytes.as_chunks().0[index]),
            TexelFormat::Rgba16Float => unpack_halves(&bytes.as_chunks().0[index]),
            TexelFormat::Rgba32Float => bytemuck::cast(bytes.as_chunks::<16>().0[index]),
            TexelFormat::Bc7 | TexelFormat::Astc | TexelFormat::Etc2 => panic!("the chain is compressed"),
        }
    }

    /// For each level, how many texels have each alpha from 0 to 255. `None` if all are opaque.
    ///
    /// A compressed chain that has alpha is transcoded again for this, so ask only where it is needed.
    pub fn alpha_histograms(&self) -> Option<Vec<[u32; 256]>> {
        let of_floats = |texel_bytes: usize| {
            histograms(self.levels.len(), |level| {
                let indices = 0..self.levels[level].len() / texel_bytes;
                indices.map(move |index| (self.texel(level, index).w * 255.0 + 0.5) as u8)
            })
        };
        match self.format {
            TexelFormat::Rgb9e5 => None,
            TexelFormat::Rgba8 => histograms_of_rgba8(&self.levels),
            TexelFormat::Rgba16Float => of_floats(8),
            TexelFormat::Rgba32Float => of_floats(16),
            TexelFormat::Bc7 | TexelFormat::Astc | TexelFormat::Etc2 => {
                #[cfg(feature = "basisu")]
                if let Some((file, first)) = &self.ktx2_with_alpha {
                    let levels = *first..first + self.levels.len() as u32;
                    return histograms_of_rgba8(&super::ktx2::rgba8_levels(file, levels).ok()?);
                }
                None
            }
        }
    }
}

fn histograms_of_rgba8(levels: &[Vec<u8>]) -> Option<Vec<[u32; 256]>> {
    histograms(levels.len(), |level| levels[level].as_chunks::<4>().0.iter().map(|texel| texel[3]))
}

fn histograms<I: Iterator<Item = u8>>(levels: usize, alphas: impl Fn(usize) -> I) -> Option<Vec<[u32; 256]>> {
    let histogram = |level| {
        let mut counts = [0; 256];
        alphas(level).for_each(|alpha| counts[usize::from(alpha)] += 1);
        counts
    };
    // A fold has no early exit, so it is vectorised.
    (alphas(0).fold(u8::MAX, u8::min) < u8::MAX).then(|| (0..levels).map(histogram).collect())
}
