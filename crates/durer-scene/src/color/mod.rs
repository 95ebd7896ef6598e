//! Colour spaces and models around [`Color`], which is what scenes are made of.
//!
//! Linear light and encoded values have different types, and only a conversion leads from one to the other.
//!
//! ```text
//! Hsv Hls Hsi Cmy Yiq ─ Srgb ─ Color ─ Xyz ─ Xyy Lab Luv
//!                                       │
//!                     EncodedRgb ─ LinearRgb
//! ```
//!
//! ```
//! use durer_scene::color::*;
//!
//! let orange = Color::from(Srgb::from(Hsv::new(30.0, 1.0, 1.0)));
//! assert_eq!(orange.to_srgb(), [255, 128, 0, 255]);
//!
//! let hdr10 = LinearRgb::from(orange).to_gamut(Gamut::REC_2020).encode(Transfer::Pq);
//! let again = Xyz::from(hdr10.decode());
//! assert!(Lab::from(again).delta_e_2000(Xyz::from(orange).into()) < 0.1);
//! ```
//!
//! Encoded values are not light, so this does not compile:
//!
//! ```compile_fail,E0308
//! # use durer_scene::{color::*, Material};
//! Material::blinn_phong(Srgb::new(1.0, 0.5, 0.0));
//! ```
//!
//! Only [`Color`] has an alpha. Conversions from it drop that, and conversions to it are opaque.

/// Declares a colour of three named numbers.
macro_rules! triple {
    ($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident,)* }) => {
        $(#[$doc])*
        ///
        /// This type will not gain fields.
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub struct $name {
            $($(#[$field_doc])* pub $field: f32,)*
        }

        impl $name {
            /// The colour with these components.
            pub const fn new($($field: f32),*) -> Self {
                Self { $($field),* }
            }

            /// The components, in order.
            pub const fn to_array(self) -> [f32; 3] {
                [$(self.$field),*]
            }
        }
    };
}

mod gamut;
mod lab;
mod models;
mod spectrum;
pub(crate) mod transfer;
mod xyz;

use std::ops::Mul;

use glam::{Vec3, Vec4};

use self::transfer::{decode_srgb, encode_srgb};
pub use self::{
    gamut::{Gamut, LinearRgb},
    lab::{Lab, Luv},
    models::{Cmy, Hls, Hsi, Hsv, Srgb, Yiq},
    transfer::{EncodedRgb, Transfer},
    xyz::{Xyy, Xyz},
};

/// A colour in linear light with sRGB's primaries, and a straight (not premultiplied) alpha.
///
/// Components may exceed 1. Values from a colour picker are encoded: pass them to [`Color::srgb`].
///
/// This type will not gain fields.
#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Color {
    /// Red.
    pub r: f32,
    /// Green.
    pub g: f32,
    /// Blue.
    pub b: f32,
    /// Opacity, from 0 to 1.
    pub a: f32,
}

impl Color {
    /// No light.
    pub const BLACK: Self = Self::grey(0.0);
    /// All three primaries at 1.
    pub const WHITE: Self = Self::grey(1.0);
    /// The red primary.
    pub const RED: Self = Self::linear(1.0, 0.0, 0.0);
    /// The green primary.
    pub const GREEN: Self = Self::linear(0.0, 1.0, 0.0);
    /// The blue primary.
    pub const BLUE: Self = Self::linear(0.0, 0.0, 1.0);
    /// No light and no opacity.
    pub const TRANSPARENT: Self = Self::BLACK.with_alpha(0.0);

    /// An opaque colour from linear components.
    pub const fn linear(r: f32, g: f32, b: f32) -> Self {
        Self { r, g, b, a: 1.0 }
    }

    /// An opaque grey of the given linear level.
    pub const fn grey(level: f32) -> Self {
        Self::linear(level, level, level)
    }

    /// An opaque colour from sRGB-encoded bytes.
    pub fn srgb(r: u8, g: u8, b: u8) -> Self {
        let [r, g, b] = [r, g, b].map(|byte| decode_srgb(f32::from(byte) / 255.0));
        Self::linear(r, g, b)
    }

    /// The sRGB-encoded bytes, and alpha, of this colour clamped to 0..1.
    pub fn to_srgb(self) -> [u8; 4] {
        let encoded = [encode_srgb(self.r), encode_srgb(self.g), encode_srgb(self.b), self.a];
        encoded.map(|value| (value * 255.0).round() as u8)
    }

    /// This colour with another opacity.
    #[must_use]
    pub const fn with_alpha(self, a: f32) -> Self {
        Self { a, ..self }
    }

    /// Red, green and blue as a vector.
    pub const fn rgb(self) -> Vec3 {
        Vec3::new(self.r, self.g, self.b)
    }

    /// Relative luminance, by the weights of Rec. 709.
    pub fn luminance(self) -> f32 {
        self.rgb().dot(Vec3::new(0.2126, 0.7152, 0.0722))
    }

    /// Porter and Duff's "over": this colour in front of `under`, mixed in linear light.
    #[must_use]
    pub fn over(self, under: Self) -> Self {
        let front = self.a.clamp(0.0, 1.0);
        let back = under.a.clamp(0.0, 1.0) * (1.0 - front);
        // What is hidden stays out of the sum, as it may be infinite.
        match (front > 0.0, back > 0.0) {
            (false, _) => under,
            (true, false) => self.with_alpha(front),
            (true, true) => {
                let light = self.rgb() * front + under.rgb() * back;
                Self::from(light / (front + back)).with_alpha(front + back)
            }
        }
    }
}

/// Scales the light and leaves the opacity.
impl Mul<f32> for Color {
    type Output = Self;

    fn mul(self, factor: f32) -> Self {
        Self::from(self.rgb() * factor).with_alpha(self.a)
    }
}

impl From<Vec3> for Color {
    fn from(linear: Vec3) -> Self {
        Self::linear(linear.x, linear.y, linear.z)
    }
}

impl From<Vec4> for Color {
    fn from(linear: Vec4) -> Self {
        bytemuck::cast(linear.to_array())
    }
}

impl From<[f32; 4]> for Color {
    fn from(linear: [f32; 4]) -> Self {
        bytemuck::cast(linear)
    }
}

impl From<Color> for [f32; 4] {
    fn from(color: Color) -> Self {
        bytemuck::cast(color)
    }
}

impl From<Color> for Vec4 {
    fn from(color: Color) -> Self {
        color.rgb().extend(color.a)
    }
}

impl AsMut<[f32]> for Color {
    fn as_mut(&mut self) -> &mut [f32] {
        bytemuck::cast_mut::<Self, [f32; 4]>(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_the_light_is_byte_188() {
        assert_eq!(Color::grey(0.5).to_srgb(), [188, 188, 188, 255]);
    }

    #[test]
    fn every_byte_survives_the_round_trip() {
        for byte in 0..=255 {
            assert_eq!(Color::srgb(byte, 0, 255).to_srgb(), [byte, 0, 255, 255]);
        }
    }
}
