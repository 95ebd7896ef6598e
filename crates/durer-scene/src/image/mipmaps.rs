//! Ever smaller copies of a picture, averaged in linear light.

use std::sync::LazyLock;

use glam::Vec4;

use super::picture::{Picture, Pixels, fractions};
use crate::{
    Encoding,
    color::transfer::{decode_srgb, encode_srgb},
};

/// What a renderer needs from an image.
#[derive(Clone, Debug)]
pub struct MipRequest {
    /// What the bytes mean.
    pub encoding: Encoding,
    /// Levels with a longer side are left out.
    pub max_side: u32,
    /// Block formats that the device samples, best first.
    pub compressed: Vec<TexelFormat>,
}

/// How the texels of a [`MipChain`] are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TexelFormat {
    /// Four bytes.
    Rgba8,
    /// Four linear floats, none of them negative or beyond a half float's range.
    Rgba32Float,
    /// BC7 blocks.
    Bc7,
    /// ASTC blocks of 4 × 4.
    Astc,
    /// ETC2 blocks with alpha.
    Etc2,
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
    /// Whether the texels are floats with more digits than half floats would keep.
    pub is_precise: bool,
}

const MAX_HALF: f32 = 65504.0;

/// The bits of a float's fraction that a half float lacks.
const BEYOND_HALF: u32 = (1 << 13) - 1;

impl MipChain {
    pub(super) fn new(picture: Picture, request: &MipRequest) -> Self {
        let size = picture.size();
        match picture.pixels {
            Pixels::Bytes(bytes) => {
                let curve = if request.encoding == Encoding::Srgb { &*SRGB } else { &*LINEAR };
                let (read, write) = (|texel: &_| curve.decode(texel), |light| curve.encode(light));
                Self::build(TexelFormat::Rgba8, size, bytes, request.max_side, read, write)
            }
            Pixels::Words(words) => {
                let decode = |values: Vec4| match request.encoding {
                    Encoding::Srgb => values.truncate().map(decode_srgb).extend(values.w),
                    Encoding::Linear => values,
                };
                Self::of_floats(size, words.into_iter().map(fractions).map(decode), request.max_side)
            }
            Pixels::Floats(colors) => {
                Self::of_floats(size, colors.into_iter().map(Vec4::from), request.max_side)
            }
        }
    }

    fn of_floats(size: [u32; 2], texels: impl Iterator<Item = Vec4>, max_side: u32) -> Self {
        let tame = |value: f32| if value.is_finite() { value.clamp(0.0, MAX_HALF) } else { 0.0 };
        let write = |light: Vec4| bytemuck::cast::<_, [u8; 16]>(light.map(tame));
        let read = |texel: &[u8; 16]| bytemuck::cast(*texel);
        let bytes: Vec<u8> = texels.flat_map(write).collect();
        let is_precise =
            bytes.as_chunks().0.iter().any(|&float| u32::from_ne_bytes(float) & BEYOND_HALF != 0);
        Self { is_precise, ..Self::build(TexelFormat::Rgba32Float, size, bytes, max_side, read, write) }
    }

    fn build<const N: usize>(
        format: TexelFormat,
        mut size: [u32; 2],
        mut level: Vec<u8>,
        max_side: u32,
        read: impl Fn(&[u8; N]) -> Vec4,
        write: impl Fn(Vec4) -> [u8; N],
    ) -> Self {
        let mut chain = Self { format, size, levels: Vec::new(), is_precise: false };
        while size != [1, 1] {
            let smaller = halve(level.as_chunks().0, size, &read, &write).into_flattened();
            let fits = size[0].max(size[1]) <= max_side;
            size = size.map(|side| (side / 2).max(1));
            if fits {
                chain.levels.push(level);
            } else {
                chain.size = size;
            }
            level = smaller;
        }
        chain.levels.push(level);
        chain
    }
}

/// A box filter. Along an odd side each new texel covers parts of three old ones.
fn halve<T>(texels: &[T], size: [u32; 2], read: impl Fn(&T) -> Vec4, write: impl Fn(Vec4) -> T) -> Vec<T> {
    let [width, height] = size.map(|side| side as usize);
    let [new_width, new_height] = [width, height].map(|side| (side / 2).max(1));
    let row = |y: usize| &texels[y * width..][..width];
    let mut halved = Vec::with_capacity(new_width * new_height);
    for y in 0..new_height {
        if width % 2 == 0 && height % 2 == 0 {
            let pairs = row(2 * y).as_chunks().0.iter().zip(row(2 * y + 1).as_chunks().0);
            halved.extend(pairs.map(|([a, b], [c, d])| write((read(a) + read(b) + read(c) + read(d)) / 4.0)));
            continue;
        }
        halved.extend((0..new_width).map(|x| {
            let across = |y| taps(x, width).map(|(x, weight)| read(&row(y)[x]) * weight).sum::<Vec4>();
            write(taps(y, height).map(|(y, weight)| across(y) * weight).sum())
        }));
    }
    halved
}

/// The texels along a side of `length` that texel `index` of the next level covers, and their shares.
fn taps(index: usize, length: usize) -> impl Iterator<Item = (usize, f32)> {
    let (half, at) = ((length / 2) as f32, index as f32);
    let weights = match length {
        1 => [1.0, 0.0, 0.0],
        _ if length.is_multiple_of(2) => [0.5, 0.5, 0.0],
        _ => [half - at, half, at + 1.0].map(|covered| covered / length as f32),
    };
    (2 * index..).zip(weights).filter(|(_, weight)| *weight > 0.0)
}

/// An encoding as tables, which are many times faster than its formula.
struct Curve {
    light: [f32; 256],
    bytes: Vec<u8>,
}

/// Enough that the darkest sRGB bytes are two steps apart.
const STEPS: f32 = 8191.0;

static SRGB: LazyLock<Curve> = LazyLock::new(|| Curve::new(decode_srgb, encode_srgb));
static LINEAR: LazyLock<Curve> = LazyLock::new(|| Curve::new(|value| value, |value| value));

impl Curve {
    fn new(decode: fn(f32) -> f32, encode: fn(f32) -> f32) -> Self {
        let bytes = (0..=STEPS as u32).map(|step| (encode(step as f32 / STEPS) * 255.0).round() as u8);
        Self { light: std::array::from_fn(|byte| decode(byte as f32 / 255.0)), bytes: bytes.collect() }
    }

    /// Alpha stays in 0..=255.
    #[inline]
    fn decode(&self, &[r, g, b, a]: &[u8; 4]) -> Vec4 {
        Vec4::new(self.light[r as usize], self.light[g as usize], self.light[b as usize], a.into())
    }

    #[inline]
    fn encode(&self, light: Vec4) -> [u8; 4] {
        let [r, g, b, a] = (light * Vec4::new(STEPS, STEPS, STEPS, 1.0) + 0.5).to_array().map(|v| v as u16);
        [self.bytes[r as usize], self.bytes[g as usize], self.bytes[b as usize], a as u8]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chain(picture: Picture, encoding: Encoding, max_side: u32) -> MipChain {
        MipChain::new(picture, &MipRequest { encoding, max_side, compressed: Vec::new() })
    }

    #[test]
    fn black_and_white_average_to_half_the_light() {
        let checks = || Picture::from_fn([8, 8], |x, y| [[0; 4], [255; 4]][(x + y) as usize % 2]);
        assert_eq!(chain(checks(), Encoding::Srgb, 8).levels[3], [188, 188, 188, 128]);
        assert_eq!(chain(checks(), Encoding::Linear, 8).levels[3], [128; 4]);
    }

    #[test]
    fn an_odd_side_loses_no_texel() {
        let last_is_white = Picture::from_fn([5, 3], |x, y| [u8::from((x, y) == (4, 2)) * 255; 4]);
        assert_eq!(chain(last_is_white, Encoding::Linear, 8).levels[2], [255 / 15; 4]);
    }

    #[test]
    fn a_flat_picture_keeps_its_byte_at_every_level() {
        for byte in 0..=255 {
            let levels = chain(Picture::from_fn([6, 4], |_, _| [byte; 4]), Encoding::Srgb, 8).levels;
            assert!(levels.concat().iter().all(|&value| value == byte), "{byte}");
        }
    }

    #[test]
    fn levels_beyond_the_device_are_left_out() {
        let chain = chain(Picture::from_fn([100, 3], |_, _| [0; 4]), Encoding::Srgb, 32);
        assert_eq!((chain.size, chain.levels.len(), chain.levels[0].len()), ([25, 1], 5, 100));
    }
}
