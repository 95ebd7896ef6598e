//! How surfaces scatter light. Lamps get the rasteriser's own formulas, and paths get [`Lobes`] of the same shape.

mod brdf;
mod classic;
mod differential;
mod lobe;
mod physical;
mod physical_light;
mod point;
mod surface;

use durer_scene::Shading;
use glam::Vec3;

pub use self::{
    brdf::{ggx_albedo, smoothstep, specular_albedo},
    classic::Classic,
    differential::RayDifferential,
    lobe::{Lobe, Lobes},
    physical::Physical,
    point::SurfacePoint,
    surface::Surface,
};

/// The light from around a direction, blurred by a roughness.
pub type Prefiltered<'a> = &'a dyn Fn(Vec3, f32) -> Vec3;

/// A material at one point, seen from one direction.
pub enum Bsdf {
    Unlit(Vec3),
    Classic(Classic),
    Physical(Physical),
}

impl Bsdf {
    /// No part of it is smoother than `min_roughness`.
    pub fn of(surface: &Surface, min_roughness: f32) -> Self {
        match surface.shading {
            Shading::Unlit => Self::Unlit(surface.unlit_color()),
            Shading::MetallicRoughness => Self::Physical(Physical::of(surface, min_roughness)),
            _ => Self::Classic(Classic::of(surface, min_roughness)),
        }
    }

    pub fn emitted(&self, surface: &Surface) -> Vec3 {
        match self {
            Self::Unlit(color) => *color,
            Self::Classic(_) => surface.emissive(),
            Self::Physical(physical) => surface.emissive() * physical.uncoated(),
        }
    }

    /// About the share of light that it reflects: the pattern that a denoiser must keep.
    pub fn albedo(&self, surface: &Surface) -> Vec3 {
        match self {
            Self::Unlit(_) => Vec3::ZERO,
            Self::Classic(_) => surface.color.truncate(),
            Self::Physical(it) => it.diffuse + it.diffuse_transmitted + it.transmitted + it.specular.0,
        }
    }

    /// Radiance towards the viewer for each lux from `light`.
    #[inline]
    pub fn reflect(&self, surface: &Surface, light: Vec3) -> Vec3 {
        match self {
            Self::Unlit(_) => Vec3::ZERO,
            Self::Classic(classic) => classic.reflect(surface.point.normal, surface.view, light),
            Self::Physical(physical) => physical.reflect(surface, light),
        }
    }

    /// The shapes of the highlights in [`reflect`](Self::reflect).
    pub fn highlights(&self, surface: &Surface) -> [Option<Lobe>; 3] {
        match self {
            Self::Unlit(_) => [None; 3],
            Self::Classic(classic) => {
                [Some(classic.highlight(surface)).filter(Lobe::carries_light), None, None]
            }
            Self::Physical(physical) => physical.highlights(surface),
        }
    }

    /// Where a path may go on.
    pub fn lobes(&self, surface: &Surface) -> Lobes {
        match self {
            Self::Unlit(_) => Lobes::default(),
            Self::Classic(classic) => classic.lobes(surface),
            Self::Physical(physical) => physical.lobes(surface),
        }
    }
}
