//! How surfaces answer light. Lamps get the rasteriser's own formulas, and paths get [`Lobes`] of the same shape.

mod beam;
mod brdf;
mod classic;
mod lobe;
mod physical;
mod physical_light;
mod surface;

use durer_scene::Shading;
use glam::Vec3;

pub use self::{
    beam::Beam,
    brdf::smoothstep,
    classic::Classic,
    lobe::{Lobe, Lobes},
    physical::Physical,
    surface::Surface,
};

/// The light from around a direction, blurred by a roughness.
pub type Blurred<'a> = &'a dyn Fn(Vec3, f32) -> Vec3;

/// A material at one point, seen from one direction.
pub enum Response {
    Unlit(Vec3),
    Classic(Classic),
    Physical(Physical),
}

impl Response {
    /// No part of it is smoother than `least_roughness`.
    pub fn of(surface: &Surface, least_roughness: f32) -> Self {
        match surface.shading {
            Shading::Unlit => Self::Unlit(surface.color.truncate()),
            Shading::MetallicRoughness => Self::Physical(Physical::of(surface, least_roughness)),
            _ => Self::Classic(Classic::of(surface, least_roughness)),
        }
    }

    pub fn emitted(&self, surface: &Surface) -> Vec3 {
        match self {
            Self::Unlit(color) => *color,
            Self::Classic(_) => surface.emissive(),
            Self::Physical(physical) => surface.emissive() * physical.uncoated(),
        }
    }

    /// Radiance towards the viewer for each lux from `light`.
    #[inline]
    pub fn reflect(&self, surface: &Surface, light: Vec3) -> Vec3 {
        match self {
            Self::Unlit(_) => Vec3::ZERO,
            Self::Classic(classic) => classic.reflect(surface.normal, surface.view, light),
            Self::Physical(physical) => physical.reflect(surface, light),
        }
    }

    /// The shapes of the highlights in [`reflect`](Self::reflect).
    pub fn highlights(&self, surface: &Surface) -> [Option<Lobe>; 3] {
        match self {
            Self::Unlit(_) => [None; 3],
            Self::Classic(classic) => [Some(classic.highlight(surface)), None, None],
            Self::Physical(physical) => physical.highlights(surface),
        }
    }

    /// Where a path may go on.
    pub fn lobes(&self, surface: &Surface) -> Lobes {
        match self {
            Self::Unlit(_) => Lobes::new([]),
            Self::Classic(classic) => classic.lobes(surface),
            Self::Physical(physical) => physical.lobes(surface),
        }
    }
}
