//! The light of an [`Environment`]: sharp, and prefiltered for rough surfaces.

use std::{
    f32::consts::PI,
    sync::{Arc, OnceLock},
};

use durer_scene::{
    Environment, Sampler, Sky, Wrap,
    internal::{Lights, daylight},
};
use glam::{Mat3, Vec2, Vec3, vec2};

use super::{
    atmosphere,
    prefilter::{blurred, direction_of, uv_of},
};
use crate::{
    grid::{CORNERS, Grid},
    scene::{Assets, Texels, Usage, UvFootprint},
};

/// The rows of the map, for a smooth sky and for a photograph, whose sun needs cells of a third of a degree.
const MAP_HEIGHTS: [usize; 2] = [128, 512];

/// The blurred maps are the levels of the rasteriser's cube after its first.
const LEVELS: usize = 5;

/// Each map is made when a ray first needs it.
pub struct EnvironmentLight {
    source: Source,
    pub(super) intensity: f32,
    pub(super) world_from_sky: Mat3,
    blur: f32,
    map: OnceLock<Grid>,
    levels: [OnceLock<Grid>; LEVELS],
}

enum Source {
    Panorama(Arc<Texels>),
    Studio,
    Daylight { sun: Vec3 },
}

impl EnvironmentLight {
    pub fn new(environment: &Environment, lights: &Lights, assets: &mut Assets) -> Self {
        let world_from_sky = Mat3::from_rotation_y(environment.rotation);
        let (source, lux) = match &environment.sky {
            Sky::Panorama(image) => {
                (Source::Panorama(assets.texels(image)[Usage::Panorama as usize].clone()), 1.0)
            }
            Sky::Daylight => {
                let (towards, lux) = lights.daylight_sun();
                (Source::Daylight { sun: world_from_sky.transpose() * towards }, lux)
            }
            _ => (Source::Studio, 1.0),
        };
        let (intensity, blur) = (environment.intensity.max(0.0) * lux, environment.blur.clamp(0.0, 1.0));
        let (map, levels) = Default::default();
        Self { source, intensity, world_from_sky, blur, map, levels }
    }

    /// False for a panorama that cannot be decoded.
    pub fn exists(&self) -> bool {
        !matches!(&self.source, Source::Panorama(texels) if !texels.prepare())
    }

    /// The mean radiance over `spread` radians.
    pub fn radiance(&self, direction: Vec3, spread: f32) -> Vec3 {
        self.own_radiance(self.in_sky(direction), spread) * self.intensity
    }

    /// What a camera sees of it.
    pub fn background(&self, direction: Vec3, spread: f32) -> Vec3 {
        if self.blur > 0.0 {
            self.prefiltered(direction, self.blur)
        } else {
            self.radiance(direction, spread)
        }
    }

    /// As a surface of this roughness reflects it. At roughness 1 that is the irradiance over π.
    pub fn prefiltered(&self, direction: Vec3, roughness: f32) -> Vec3 {
        let (direction, place) = (self.in_sky(direction), LEVELS as f32 * roughness * (2.0 - roughness));
        let uv = uv_of(direction);
        let at = |level: usize| {
            let roughness = 1.0 - (1.0 - level as f32 / LEVELS as f32).sqrt();
            let filter = || blurred(self.map(), roughness * roughness);
            match level.checked_sub(1) {
                Some(index) => self.levels[index].get_or_init(filter).around(uv).truncate(),
                None => self.own_radiance(direction, PI / 512.0),
            }
        };
        let finer = (place as usize).min(LEVELS);
        let blend = if finer < LEVELS { place - finer as f32 } else { 0.0 };
        self.intensity * if blend > 0.0 { at(finer).lerp(at(finer + 1), blend) } else { at(finer) }
    }

    /// Whether it was made from the same settings and source.
    pub fn is_like(&self, other: &Self) -> bool {
        let is_same_source = match (&self.source, &other.source) {
            (Source::Panorama(own), Source::Panorama(other)) => Arc::ptr_eq(own, other),
            (Source::Daylight { sun: own }, Source::Daylight { sun: other }) => own == other,
            (own, other) => matches!((own, other), (Source::Studio, Source::Studio)),
        };
        let settings = |light: &Self| (light.intensity, light.world_from_sky, light.blur);
        is_same_source && settings(self) == settings(other)
    }

    pub fn panorama(&self) -> Option<&Arc<Texels>> {
        if let Source::Panorama(texels) = &self.source { Some(texels) } else { None }
    }

    fn in_sky(&self, direction: Vec3) -> Vec3 {
        self.world_from_sky.transpose() * direction
    }

    fn own_radiance(&self, direction: Vec3, spread: f32) -> Vec3 {
        match &self.source {
            Source::Studio => atmosphere::studio(direction),
            Source::Daylight { sun } => daylight(direction, *sun),
            Source::Panorama(texels) => read(texels, uv_of(direction), spread / PI),
        }
    }

    /// By longitude and latitude in the sky's own space, and before its intensity.
    pub(super) fn map(&self) -> &Grid {
        self.map.get_or_init(|| {
            let is_fine =
                matches!(&self.source, Source::Panorama(texels) if texels.height() > MAP_HEIGHTS[0]);
            let height = MAP_HEIGHTS[usize::from(is_fine)];
            let quarter = vec2(0.125, 0.25) / height as f32;
            // Four overlapping reads, so that a sun smaller than a cell counts in full wherever it lies.
            let mean = |uv: Vec2| match &self.source {
                Source::Panorama(texels) => {
                    CORNERS
                        .iter()
                        .map(|&corner| read(texels, uv + corner * quarter, 2.0 * quarter.y))
                        .sum::<Vec3>()
                        / 4.0
                }
                _ => self.own_radiance(direction_of(uv), 0.0),
            };
            Grid::from_fn([2 * height, height], |uv| mean(uv).extend(1.0))
        })
    }
}

/// The mean over a square that is `share` of the panorama's height.
fn read(panorama: &Texels, uv: Vec2, share: f32) -> Vec3 {
    let mut sampler = Sampler::default();
    sampler.wrap[1] = Wrap::Clamp;
    let footprint = UvFootprint { center: uv, sides: [Vec2::Y * share, Vec2::ZERO] };
    panorama.sample(&sampler, footprint, 1.0).unwrap_or_default().truncate() * panorama.scale()
}
