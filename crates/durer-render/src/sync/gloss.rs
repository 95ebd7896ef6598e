//! What a material makes of a flat mirror.

use durer_scene::{Map, MaterialData, Shading, internal::MaterialConstants};
use durer_shaders::Flag;
use glam::{Vec2, Vec4};

use crate::pipelines::{MaterialKind, Phase};

/// A wider lobe reaches too far beyond a mirror's view.
const MAX_ROUGHNESS: f32 = 0.4;

/// The worth of a mirror that nobody asked for falls to 0 at this roughness.
const WORTHLESS_ROUGHNESS: f32 = 0.35;

/// Where nothing tells how smooth the smooth parts are.
const ANY_ROUGHNESS: [f32; 2] = [0.0, 0.3];

/// The specular lobes that are narrow enough for a mirror.
#[derive(Clone, Copy)]
pub struct Gloss {
    /// The least and the greatest.
    pub roughness: [f32; 2],
    /// How much of a reflection shows head on and at a grazing angle, made less for its blur.
    pub worth: Vec2,
    /// Whether its normals may turn away from the plane's.
    pub is_bumpy: bool,
}

impl Gloss {
    /// `mean` gives the mean texel of a map, where that is known.
    pub fn of(m: &MaterialData, kind: &MaterialKind, mean: impl Fn(Map) -> Option<Vec4>) -> Option<Self> {
        if m.shading != Shading::MetallicRoughness || !matches!(kind.phase, Phase::Opaque | Phase::Masked) {
            return None;
        }
        let (c, texel) = (MaterialConstants::of(m), |map| mean(map).unwrap_or(Vec4::ONE));
        let has = |maps: &[Map]| {
            kind.key.has_hook(Flag::CHANGES_SURFACE)
                || maps.iter().any(|&map| kind.key.maps.get(map).is_some())
        };
        let dielectric = Vec2::new(c.reflectance.max_element(), 1.0) * c.specular_strength;
        let metal = Vec2::new((m.color.rgb() * texel(Map::Color).truncate()).max_element(), 1.0);
        let base = Self::lobe(
            1.0 - (1.0 - c.roughness * texel(Map::MetallicRoughness).y) * texel(Map::Glossiness).w,
            has(&[Map::MetallicRoughness, Map::Glossiness]),
            dielectric.lerp(metal, c.metallic * texel(Map::MetallicRoughness).z),
        );
        let coat = Self::lobe(
            m.clearcoat_roughness.clamp(0.0, 1.0) * texel(Map::ClearcoatRoughness).y,
            kind.key.maps.get(Map::ClearcoatRoughness).is_some(),
            Vec2::new(0.04, 1.0) * c.clearcoat * texel(Map::Clearcoat).x,
        );
        let both =
            base.into_iter().chain(coat).reduce(|a, b| Self { worth: a.worth + b.worth, ..a.union(b) })?;
        let roughness = match kind.key.has_hook(Flag::CHANGES_SURFACE) {
            true => [ANY_ROUGHNESS[0], both.roughness[1].max(ANY_ROUGHNESS[1])],
            false => both.roughness,
        };
        let is_bumpy = has(&[Map::Normal, Map::ClearcoatNormal]) || kind.key.has_hook(Flag::MOVES_VERTICES);
        Some(Self { roughness, worth: both.worth, is_bumpy })
    }

    fn lobe(mean_roughness: f32, varies: bool, reflectance: Vec2) -> Option<Self> {
        let roughness = match (mean_roughness <= MAX_ROUGHNESS, varies) {
            (true, false) => [mean_roughness; 2],
            (true, true) => [0.7 * mean_roughness, (1.5 * mean_roughness).min(MAX_ROUGHNESS)],
            (false, true) => ANY_ROUGHNESS,
            (false, false) => return None,
        };
        let worth = reflectance * (1.0 - mean_roughness / WORTHLESS_ROUGHNESS).max(0.0);
        (reflectance.y > 0.0).then_some(Self { roughness, worth, is_bumpy: false })
    }

    /// What serves two surfaces in one plane.
    pub fn union(self, other: Self) -> Self {
        Self {
            roughness: [self.roughness[0].min(other.roughness[0]), self.roughness[1].max(other.roughness[1])],
            worth: self.worth.max(other.worth),
            is_bumpy: self.is_bumpy || other.is_bumpy,
        }
    }

    /// By Schlick's formula, for the cosine between the normal and the line of sight.
    pub fn worth_at(&self, cosine: f32) -> f32 {
        self.worth.x + (self.worth.y - self.worth.x) * (1.0 - cosine).powi(5)
    }
}
