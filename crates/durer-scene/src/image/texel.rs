//! The formats in which textures are stored, and the packing of one float texel.

use glam::{Vec3, Vec4};
use half::{f16, slice::HalfFloatSliceExt};

/// How the texels of a [`MipChain`](super::MipChain) are stored. No float is negative or beyond 65,504.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TexelFormat {
    /// Four bytes.
    Rgba8,
    /// Three linear mantissas of 9 bits with a shared exponent, in a 32-bit word. Alpha is 1.
    Rgb9e5,
    /// Four linear half floats.
    Rgba16Float,
    /// Four linear floats, for values that half floats would not keep.
    Rgba32Float,
    /// BC7 blocks.
    Bc7,
    /// ASTC blocks of 4 × 4.
    Astc,
    /// ETC2 blocks with alpha.
    Etc2,
}

pub const MAX_HALF: f32 = 65504.0;
pub const MAX_RGB9E5: f32 = 65408.0;

/// 2 to the power of `exponent`, which must lie from −126 to 127.
#[inline]
pub fn exp2(exponent: i32) -> f32 {
    f32::from_bits(((exponent + 127) as u32) << 23)
}

#[inline]
pub fn pack_halves(texel: Vec4) -> [u8; 8] {
    let mut halves = [f16::ZERO; 4];
    halves.convert_from_f32_slice(&texel.to_array());
    bytemuck::cast(halves)
}

/// No texel is negative or infinite, so this can do without the `half` crate's branches and calls.
#[inline]
pub fn unpack_halves(texel: &[u8; 8]) -> Vec4 {
    let unpack = |half: u16| {
        let normal = f32::from_bits((u32::from(half) << 13) + ((127 - 15) << 23));
        if half < 1 << 10 { f32::from(half) * exp2(-24) } else { normal }
    };
    Vec4::from(bytemuck::cast::<_, [u16; 4]>(*texel).map(unpack))
}

/// Ties round to even, so that mip levels do not grow brighter one after the other.
#[inline]
pub fn pack_rgb9e5(texel: Vec4) -> [u8; 4] {
    let rgb = texel.min(Vec4::splat(MAX_RGB9E5));
    // Adding half a step first carries into the exponent where the mantissa would round up to 512.
    let exponent = ((rgb.truncate().max_element().to_bits() + (1 << 14)) >> 23).saturating_sub(127 - 16);
    // Floats from 2²³ are whole numbers, so the sum is rounded, and has the mantissa in its low bits.
    let sums = rgb * exp2(24 - exponent as i32) + exp2(23);
    let [r, g, b, _] = sums.to_array().map(|sum| sum.to_bits() & 511);
    (r | g << 9 | b << 18 | exponent << 27).to_ne_bytes()
}

#[inline]
pub fn unpack_rgb9e5(texel: &[u8; 4]) -> Vec4 {
    let word = u32::from_ne_bytes(*texel);
    let mantissas = Vec3::from([0, 9, 18].map(|shift| (word >> shift & 511) as f32));
    (mantissas * exp2((word >> 27) as i32 - 24)).extend(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_half_that_a_texel_can_hold_unpacks_to_its_value() {
        for half in (0..=f16::MAX.to_bits()).map(f16::from_bits) {
            assert_eq!(unpack_halves(&bytemuck::cast([half; 4])), Vec4::splat(half.to_f32()));
        }
    }

    #[test]
    fn a_shared_exponent_is_the_least_that_holds_the_nearest_mantissas() {
        let mut random = fastrand::Rng::with_seed(1);
        let edges = [0.0, 1.0, 511.49 / 512.0, 511.5 / 512.0, MAX_RGB9E5].map(Vec3::splat);
        let any = (0..10_000)
            .map(|_| Vec3::from([(); 3].map(|()| random.f32())) * 1.9 * exp2(random.i32(-30..=15)));
        for rgb in edges.into_iter().chain(any) {
            let step = |exponent: u32| 2f32.powi(exponent as i32 - 24);
            let exponent = (0..32).find(|&it| rgb.max_element() / step(it) < 511.5).unwrap();
            let [r, g, b] = (rgb / step(exponent)).to_array().map(|it| it.round_ties_even() as u32);
            let packed = pack_rgb9e5(rgb.extend(1.0));
            assert_eq!(u32::from_ne_bytes(packed), r + (g << 9) + (b << 18) + (exponent << 27), "{rgb}");
            assert!(unpack_rgb9e5(&packed).abs_diff_eq(rgb.extend(1.0), step(exponent) / 2.0), "{rgb}");
        }
    }
}
