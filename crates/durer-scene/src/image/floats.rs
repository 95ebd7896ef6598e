//! Mip chains of float images, packed pixel by pixel as they are decoded.

use glam::Vec4;

use super::{
    ImageError, MipChain, MipRequest, Picture, TexelFormat, mipmaps,
    picture::{Pixels, fractions},
    texel::{MAX_HALF, MAX_RGB9E5, exp2, pack_halves, pack_rgb9e5, unpack_halves, unpack_rgb9e5},
};
use crate::{Color, Encoding, color::transfer::decode_srgb};

/// The bits of a float's fraction that a half float lacks.
const BEYOND_HALF: u32 = (1 << 13) - 1;

/// Half floats lose a digit with each power of two below this one.
const MIN_HALF_EXPONENT: i32 = -14;

/// Below this power of two, halves and RGB9E5 have fewer digits than the 8 of a Radiance file.
const MIN_USEFUL_EXPONENT: i32 = -17;

/// An image that can be read as linear floats, without all of them being in memory at once.
pub trait FloatSource {
    fn size(&self) -> [u32; 2];

    /// Calls `put` with `y * width + x` and the value of every pixel, in any order.
    fn read(&self, put: impl FnMut(usize, Vec4)) -> Result<(), ImageError>;

    fn picture(&self) -> Result<Picture, ImageError> {
        let mut colors = bytemuck::try_zeroed_vec::<Color>(pixel_count(self)).map_err(|()| too_large())?;
        self.read(|index, pixel| colors[index] = pixel.into())?;
        Picture::from_colors(self.size(), colors)
    }

    /// The chain in `format`, unless that cannot span a panorama's range at any scale.
    fn mip_chain(&self, format: TexelFormat, request: &MipRequest) -> Result<MipChain, ImageError> {
        let mut range = Range { brightest: 0.0, exponents: [0; 256] };
        let unscaled = first_level(self, format, 1.0, |pixel| range.add(pixel))?;
        let (format, scale) = if request.is_panorama { range.fit(format) } else { (format, None) };
        let level = match scale {
            None => unscaled,
            Some(scale) => {
                // Reading twice takes less memory than keeping floats until their range is known.
                drop(unscaled);
                first_level(self, format, scale, drop)?
            }
        };
        let size = self.size();
        let chain = match format {
            TexelFormat::Rgb9e5 => mipmaps::build(format, size, level, request, unpack_rgb9e5, pack_rgb9e5),
            TexelFormat::Rgba16Float => {
                mipmaps::build(format, size, level, request, unpack_halves, pack_halves)
            }
            _ => mipmaps::build::<16>(format, size, level, request, |it| bytemuck::cast(*it), bytemuck::cast),
        };
        Ok(MipChain { scale: scale.unwrap_or(1.0), ..chain })
    }
}

fn pixel_count(source: &(impl FloatSource + ?Sized)) -> usize {
    source.size().map(|side| side as usize).into_iter().fold(1, usize::saturating_mul)
}

fn too_large() -> ImageError {
    ImageError::new("there is not enough memory for its pixels")
}

/// Packs the pixels, divided by `scale`. `observe` sees each one before it is scaled and clamped.
fn first_level(
    source: &(impl FloatSource + ?Sized),
    format: TexelFormat,
    scale: f32,
    observe: impl FnMut(Vec4),
) -> Result<Vec<u8>, ImageError> {
    fn packed<const N: usize>(
        source: &(impl FloatSource + ?Sized),
        scale: f32,
        mut observe: impl FnMut(Vec4),
        pack: impl Fn(Vec4) -> [u8; N],
    ) -> Result<Vec<u8>, ImageError> {
        let length = pixel_count(source).saturating_mul(N);
        let mut bytes = bytemuck::try_zeroed_vec::<u8>(length).map_err(|()| too_large())?;
        let (texels, factor) = (bytes.as_chunks_mut().0, Vec4::splat(scale.recip()).with_w(1.0));
        source.read(|index, pixel| {
            let is_light = pixel.cmpgt(Vec4::ZERO) & pixel.cmplt(Vec4::INFINITY);
            let pixel = Vec4::select(is_light, pixel, Vec4::ZERO);
            observe(pixel);
            texels[index] = pack((pixel * factor).min(Vec4::splat(MAX_HALF)));
        })?;
        Ok(bytes)
    }
    match format {
        TexelFormat::Rgb9e5 => packed(source, scale, observe, pack_rgb9e5),
        TexelFormat::Rgba16Float => packed(source, scale, observe, pack_halves),
        _ => packed::<16>(source, scale, observe, bytemuck::cast),
    }
}

/// The dynamic range of an image, by each pixel's brightest channel.
struct Range {
    brightest: f32,
    /// A histogram of biased exponents. The first bin is black.
    exponents: [u64; 256],
}

impl Range {
    #[inline]
    fn add(&mut self, pixel: Vec4) {
        let value = pixel.truncate().max_element();
        self.brightest = self.brightest.max(value);
        self.exponents[usize::from((value.to_bits() >> 23) as u8)] += 1;
    }

    /// A format and a scale that hold both the brightest pixel and the digits of the median one. The
    /// scale is `None` where `format` does so without one.
    fn fit(&self, format: TexelFormat) -> (TexelFormat, Option<f32>) {
        let Some(median) = self.median_exponent() else { return (format, None) };
        let max = if format == TexelFormat::Rgb9e5 { MAX_RGB9E5 } else { MAX_HALF };
        if self.brightest <= max && median >= MIN_HALF_EXPONENT {
            return (format, None);
        }
        let exponent = ((f64::from(self.brightest) / f64::from(max)).log2().ceil() as i32).max(-126);
        let has_digits = median - exponent >= MIN_USEFUL_EXPONENT;
        (if has_digits { format } else { TexelFormat::Rgba32Float }, Some(exp2(exponent)))
    }

    /// Among the pixels that are not black.
    fn median_exponent(&self) -> Option<i32> {
        let (lit, mut below) = (self.exponents[1..].iter().sum::<u64>(), 0);
        let mut bins = (-126..).zip(&self.exponents[1..]);
        let median = bins.find(|(_, count)| {
            below += **count;
            2 * below > lit
        });
        median.map(|(exponent, _)| exponent)
    }
}

/// A picture in memory, with what its integers mean.
pub struct FloatPicture<'a>(pub &'a Picture, pub Encoding);

impl FloatPicture<'_> {
    /// Half floats, unless a value has more digits than they keep.
    pub fn exact_format(&self) -> Result<TexelFormat, ImageError> {
        let mut bits = 0;
        self.read(|_, pixel| {
            let kept = pixel.to_array().into_iter().filter(|value| *value > 0.0);
            bits |= kept.fold(0, |bits, value| bits | value.min(MAX_HALF).to_bits());
        })?;
        Ok(if bits & BEYOND_HALF == 0 { TexelFormat::Rgba16Float } else { TexelFormat::Rgba32Float })
    }
}

impl FloatSource for FloatPicture<'_> {
    fn size(&self) -> [u32; 2] {
        self.0.size
    }

    fn read(&self, mut put: impl FnMut(usize, Vec4)) -> Result<(), ImageError> {
        let decode = |words: [u16; 4]| match (self.1, fractions(words)) {
            (Encoding::Srgb, values) => values.truncate().map(decode_srgb).extend(values.w),
            (Encoding::Linear, values) => values,
        };
        for index in 0..pixel_count(self) {
            let pixel = match &self.0.pixels {
                Pixels::Bytes(bytes) => decode(bytes.as_chunks().0[index].map(|byte| u16::from(byte) * 257)),
                Pixels::Words(words) => decode(words[index]),
                Pixels::Floats(colors) => colors[index].into(),
            };
            put(index, pixel);
        }
        Ok(())
    }
}
