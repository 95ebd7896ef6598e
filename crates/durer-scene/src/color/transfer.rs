//! The curves between linear light and the values that files and displays hold.

use super::{Gamut, LinearRgb};

/// A transfer function. Negative values follow the curve's mirror image.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Transfer {
    /// The curve of IEC 61966-2-1, which Display P3 has too.
    Srgb,
    /// Light is the value to this power. A power that is not finite and above 0 counts as 1.
    Gamma(f32),
    /// SMPTE ST 2084, for HDR. Light of 1 is ITU-R BT.2408's white of 203 cd/m², and the curve ends at
    /// 10,000 cd/m².
    Pq,
}

const PQ_PEAK: f64 = 10_000.0 / 203.0;
const PQ_M: [f64; 2] = [2610.0 / 16384.0, 2523.0 / 32.0];
const PQ_C: [f64; 3] = [3424.0 / 4096.0, 2413.0 / 128.0, 2392.0 / 128.0];

impl Transfer {
    /// The curve of Adobe RGB (1998).
    pub const ADOBE_RGB: Self = Self::Gamma(563.0 / 256.0);

    pub(super) fn encode(self, light: f32) -> f32 {
        let encoded = match self {
            Self::Srgb => encode_srgb(light.abs()),
            Self::Gamma(power) => light.abs().powf(usable(power).recip()),
            Self::Pq => {
                let y = (f64::from(light.abs()) / PQ_PEAK).min(1.0).powf(PQ_M[0]);
                ((PQ_C[0] + PQ_C[1] * y) / (1.0 + PQ_C[2] * y)).powf(PQ_M[1]) as f32
            }
        };
        encoded.copysign(light)
    }

    pub(super) fn decode(self, encoded: f32) -> f32 {
        let light = match self {
            Self::Srgb => decode_srgb(encoded.abs()),
            Self::Gamma(power) => encoded.abs().powf(usable(power)),
            Self::Pq => {
                let e = f64::from(encoded.abs()).min(1.0).powf(PQ_M[1].recip());
                (((e - PQ_C[0]).max(0.0) / (PQ_C[1] - PQ_C[2] * e)).powf(PQ_M[0].recip()) * PQ_PEAK) as f32
            }
        };
        light.copysign(encoded)
    }
}

fn usable(power: f32) -> f32 {
    if power.is_finite() && power > 0.0 { power } else { 1.0 }
}

/// The sRGB curve of IEC 61966-2-1, from an encoded value to linear light.
pub fn decode_srgb(encoded: f32) -> f32 {
    if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

/// The inverse of [`decode_srgb`].
pub fn encode_srgb(linear: f32) -> f32 {
    if linear <= 0.003_130_8 { linear * 12.92 } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
}

/// Red, green and blue as a file or a display holds them, with what is needed to read them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EncodedRgb {
    values: [f32; 3],
    gamut: Gamut,
    transfer: Transfer,
}

impl EncodedRgb {
    /// Values, usually from 0 to 1, that `transfer` has encoded.
    pub const fn new(values: [f32; 3], gamut: Gamut, transfer: Transfer) -> Self {
        Self { values, gamut, transfer }
    }

    /// The encoded red, green and blue.
    pub const fn to_array(self) -> [f32; 3] {
        self.values
    }

    /// The primaries.
    pub const fn gamut(self) -> Gamut {
        self.gamut
    }

    /// The curve.
    pub const fn transfer(self) -> Transfer {
        self.transfer
    }

    /// The light that the values stand for.
    pub fn decode(self) -> LinearRgb {
        LinearRgb::new(self.values.map(|value| self.transfer.decode(value)), self.gamut)
    }
}

impl LinearRgb {
    /// The values that stand for this light.
    pub fn encode(self, transfer: Transfer) -> EncodedRgb {
        EncodedRgb::new(self.to_array().map(|light| transfer.encode(light)), self.gamut(), transfer)
    }
}
