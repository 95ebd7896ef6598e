//! The names that `#if` can test.

use std::{fmt, ops::BitOr};

macro_rules! flags {
    ($($name:ident)*) => {
        /// One choice that specialises a shader, spelt as in WGSL. The `#if`s that test it say what it means.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[allow(missing_docs, non_camel_case_types, clippy::upper_case_acronyms)]
        #[doc(hidden)]
        pub enum Flag {
            $($name,)*
        }

        impl Flag {
            pub(crate) const ALL: &[Self] = &[$(Self::$name,)*];

            pub(crate) fn named(name: &str) -> Option<Self> {
                match name {
                    $(stringify!($name) => Some(Self::$name),)*
                    _ => None,
                }
            }
        }
    };
}

flags! {
    ADDITIVE ALPHA_TO_COVERAGE ALREADY_MAPPED ANISOTROPY AUTO_EXPOSURE BLENDED BLINN_PHONG BLOOM BLURRED
    BAKED_IN_BUFFER BOUNCE_LIGHT REFLECTION_PROBES VIEW_INDIRECT VIEW_PROBES
    CHANGES_PIXEL CHANGES_SURFACE CLASSIC_LAMPS CLEARCOAT CLEAR_GLASS CLIPPED COLORS COMPARES_DEPTH_ONLY
    COPY CORNER_UV CUSTOM DAYLIGHT DEFAULT_BACKGROUND DIFFUSE_TRANSMISSION DISCARDS DISPERSION
    DITHER_10_BITS DITHER_8_BITS EACH_SAMPLE EMISSIVE ENVIRONMENT FLAT FOG FROM_METALLIC_ROUGHNESS GOURAUD
    GRADED HEAT_MAP IN_WORLD IRIDESCENCE LAMPS LAMPS_CAST LIGHTS_SURFACE MAP_ANISOTROPY MAP_CLEARCOAT_NORMAL
    MAP_COLOR MAP_NORMAL MAP_OCCLUSION MASKED METALLIC_ROUGHNESS MORPHED MOVES_VERTICES MULTISAMPLED NORMALS
    ORDER_INDEPENDENT OUTPUT_DISPLAY_P3 OUTPUT_LINEAR OUTPUT_REC2020_PQ OUTPUT_SCRGB OUTPUT_SRGB OWN_AMBIENT
    PANORAMA PHONG PREMULTIPLIED RECEIVES_SHADOWS SHADED SHEEN SKINNED SOFT_SHADOWS SPECULAR_ANTIALIASING
    AREA_LAMPS SKIPS_HIDDEN_LAMPS SUN_DISCS
    SPOTS SPRITES SSAO STUDIO SUN_0 SUN_0_CASTS SUN_1 SUN_1_CASTS SUN_2 SUN_2_CASTS SUN_3 SUN_3_CASTS
    TANGENTS TARGET_ENCODES TINTED TINTED_SHADOWS TONEMAP_ACES TONEMAP_AGX TONEMAP_NEUTRAL TONEMAP_NONE
    TONEMAP_REINHARD TRANSMISSION TRANSMITTANCE TRANSPARENT TWO_SIDED USES_TANGENTS UV_0 UV_1 VIEW_DEPTH
    VIEW_LIT VIEW_NORMALS VIEW_OVERDRAW VIEW_SHADOWS VIEW_UV VIEW_WIREFRAME VOLUME WIDE_LINES
    WIDTH_IN_METRES
    FOG_FROM_MIRROR MAP_LIGHTMAP MIRRORS
}

/// A set of [`Flag`]s.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[doc(hidden)]
pub struct Flags([u64; Flag::ALL.len().div_ceil(64)]);

impl Flags {
    /// Whether `flag` is in the set.
    #[inline]
    pub fn has(self, flag: Flag) -> bool {
        self.0[flag as usize / 64] >> (flag as usize % 64) & 1 != 0
    }

    /// This set with `flag` added, if `is_set`.
    #[must_use]
    #[inline]
    pub fn with(mut self, flag: Flag, is_set: bool) -> Self {
        self.0[flag as usize / 64] |= u64::from(is_set) << (flag as usize % 64);
        self
    }

    /// This set without `flag`.
    #[must_use]
    #[inline]
    pub fn without(mut self, flag: Flag) -> Self {
        self.0[flag as usize / 64] &= !(1 << (flag as usize % 64));
        self
    }

    /// The flags in the set.
    pub fn iter(self) -> impl Iterator<Item = Flag> {
        Flag::ALL.iter().copied().filter(move |&flag| self.has(flag))
    }
}

impl From<Flag> for Flags {
    fn from(flag: Flag) -> Self {
        Self::default().with(flag, true)
    }
}

impl FromIterator<Flag> for Flags {
    fn from_iter<I: IntoIterator<Item = Flag>>(flags: I) -> Self {
        flags.into_iter().fold(Self::default(), |set, flag| set.with(flag, true))
    }
}

impl<T: Into<Self>> BitOr<T> for Flags {
    type Output = Self;

    fn bitor(self, other: T) -> Self {
        let other = other.into();
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl<T: Into<Flags>> BitOr<T> for Flag {
    type Output = Flags;

    fn bitor(self, other: T) -> Flags {
        Flags::from(self) | other
    }
}

impl fmt::Debug for Flags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
