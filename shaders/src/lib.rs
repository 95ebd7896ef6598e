//! Internal to durer: it may change in any version.
//!
//! All of durer's WGSL, and the small preprocessor that specialises it.
//!
//! `wgsl/passes` has one shader for each pass, and `wgsl/lib` what they include. Lines that start
//! with `#` are directives:
//!
//! | Directive | Meaning |
//! |---|---|
//! | `#include name` | That shader's text, the first time it is named. `generated` is `Variant::generated` |
//! | `#if A && !B \|\| C` | Keeps the lines up to `#else` or `#endif` if the flags agree. A name that is no `Flag` is an error |

mod compose;
mod flags;
mod link;

pub use self::{
    compose::ComposeError,
    flags::{Flag, Flags},
    link::Outline,
};

macro_rules! sources {
    ($folder:literal: $($name:literal)*) => {
        &[$(($name, include_str!(concat!("../wgsl/", $folder, "/", $name, ".wgsl"))),)*]
    };
}

const INCLUDES: &[(&str, &str)] = sources! {
    "lib": "area" "area_lamp" "area_shadow" "blinn_phong_area" "metallic_roughness_area" "noise"
    "blinn_phong" "brdf" "color" "constants" "cube" "custom" "display" "fog" "frame" "fullscreen" "gouraud"
    "indirect" "iridescence" "lamp" "lighting"
    "mask" "material" "metallic_roughness" "mirror" "mirror_tile" "probes" "reflection_probes"
    "shadow" "shadow_blocks" "skies" "sprite" "surface"
    "table" "tone_curves" "transmission" "vertex" "view"
};

const PASSES: &[(&str, &str)] = sources! {
    "passes": "behind_glass" "downsample" "effect" "environment_cube" "environment_filter" "exposure_adapt" "exposure_meter" "fxaa"
    "hidden_lamps" "mirror_blur" "mirror_copy" "shadow_clear" "shadow_farthest"
    "mesh" "mesh_depth" "oit" "pose" "resolve" "scatter" "shadow_tint" "sky" "ssao" "ssao_blur" "tonemap" "upsample"
};

/// The names of the shaders that have entry points.
#[doc(hidden)]
pub fn passes() -> impl Iterator<Item = &'static str> {
    PASSES.iter().map(|(name, _)| *name)
}

fn source(name: &str) -> Option<&'static str> {
    INCLUDES.iter().chain(PASSES).find(|source| source.0 == name).map(|source| source.1)
}

/// A shader and the choices that specialise it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Variant {
    /// The file's name, without folder or suffix.
    pub name: &'static str,
    /// What `#if` finds true.
    pub flags: Flags,
    /// WGSL made at run time.
    pub generated: String,
    /// A program's own WGSL. It comes first, so that its lines keep their numbers, and its names hide ours.
    pub custom: String,
    /// Puts all but our public names out of `custom`'s reach, to check that it uses no other.
    pub hides_names: bool,
}

impl Variant {
    /// A shader with no flag set.
    pub fn new(name: &'static str) -> Self {
        Self { name, ..Self::default() }
    }

    /// This variant with a flag added, if `set` is true.
    #[must_use]
    pub fn flag(self, flag: Flag, set: bool) -> Self {
        Self { flags: self.flags.with(flag, set), ..self }
    }

    /// This variant with several flags added.
    #[must_use]
    pub fn flags(self, flags: impl Into<Flags>) -> Self {
        Self { flags: self.flags | flags, ..self }
    }
}
