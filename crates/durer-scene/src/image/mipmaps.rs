//! Mipmap generation: a box filter in linear light.

use std::sync::LazyLock;

use glam::Vec4;

use super::{MipChain, MipRequest, TexelFormat};
use crate::{
    Encoding,
    color::transfer::{decode_srgb, encode_srgb},
};

/// The chain of a picture with four bytes for each pixel.
pub fn of_bytes(size: [u32; 2], rgba: Vec<u8>, request: &MipRequest) -> MipChain {
    let table = if request.encoding == Encoding::Srgb { &*SRGB } else { &*LINEAR };
    build(TexelFormat::Rgba8, size, rgba, request, |texel| table.decode(texel), |light| table.encode(light))
}

/// The chain that starts with `level`, whose texels `read` unpacks and `write` packs.
pub fn build<const N: usize>(
    format: TexelFormat,
    mut size: [u32; 2],
    mut level: Vec<u8>,
    request: &MipRequest,
    read: impl Fn(&[u8; N]) -> Vec4,
    write: impl Fn(Vec4) -> [u8; N],
) -> MipChain {
    let mut chain = MipChain::new(format, size, Vec::new(), request.encoding);
    while size != [1, 1] {
        let smaller = halve(level.as_chunks().0, size, &read, &write).into_flattened();
        let fits = size[0].max(size[1]) <= request.max_side;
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

/// A transfer function as lookup tables, which are many times faster than its formula.
pub struct TransferTable {
    light: [f32; 256],
    bytes: Vec<u8>,
}

/// Enough that the darkest sRGB bytes are two steps apart.
const STEPS: f32 = 8191.0;

pub static SRGB: LazyLock<TransferTable> = LazyLock::new(|| TransferTable::new(decode_srgb, encode_srgb));
static LINEAR: LazyLock<TransferTable> = LazyLock::new(|| TransferTable::new(|value| value, |value| value));

impl TransferTable {
    fn new(decode: fn(f32) -> f32, encode: fn(f32) -> f32) -> Self {
        let bytes = (0..=STEPS as u32).map(|step| (encode(step as f32 / STEPS) * 255.0).round() as u8);
        Self { light: std::array::from_fn(|byte| decode(byte as f32 / 255.0)), bytes: bytes.collect() }
    }

    /// Alpha stays in 0..=255.
    #[inline]
    pub fn decode(&self, &[r, g, b, a]: &[u8; 4]) -> Vec4 {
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
    use crate::Picture;

    fn chain(picture: Picture, encoding: Encoding, max_side: u32) -> MipChain {
        of_bytes(picture.size(), picture.into_rgba(), &MipRequest { max_side, ..MipRequest::new(encoding) })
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
