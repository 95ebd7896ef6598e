//! The light of an [`Environment`]: sharp, blurred, and sampled where it is bright.

use std::{
    f32::consts::PI,
    sync::{Arc, OnceLock},
};

use durer_scene::{Encoding, Environment, Sampler, Sky, Wrap};
use glam::{Mat3, Vec2, Vec3, vec2};

use super::{
    Lights, atmosphere, luminance,
    prefilter::{blurred, direction_of, uv_of},
};
use crate::{
    assets::Assets,
    grid::{CORNERS, Grid},
    sampling::Distribution,
    texture::{Patch, Texels},
};

/// The rows of the map, for a smooth sky and for a photograph, whose sun needs cells of a third of a degree.
const MAP_HEIGHTS: [usize; 2] = [128, 512];

/// The blurred maps are the levels of the rasteriser's cube after its first.
const LEVELS: usize = 5;

/// Each map is made when a ray first needs it.
pub struct Surroundings {
    source: Source,
    intensity: f32,
    world_from_sky: Mat3,
    blur: f32,
    map: OnceLock<Grid>,
    levels: [OnceLock<Grid>; LEVELS],
    /// Among the map's rows, and among each row's cells.
    brightness: OnceLock<(Distribution, Vec<Distribution>)>,
}

/// A cell of the map.
pub struct Mapped {
    pub radiance: Vec3,
    /// The chance that [`Surroundings::sample`] gives the direction, for each steradian.
    pub density: f32,
}

enum Source {
    Panorama(Arc<Texels>),
    Studio,
    Daylight { sun: Vec3 },
}

impl Surroundings {
    pub fn new(environment: &Environment, lights: &Lights, assets: &mut Assets) -> Self {
        let world_from_sky = Mat3::from_rotation_y(environment.rotation);
        let (source, lux) = match &environment.sky {
            Sky::Panorama(image) => (Source::Panorama(assets.texels(image, Encoding::Srgb)), 1.0),
            Sky::Daylight => {
                let (towards, lux) = lights.brightest_sun().unwrap_or((Vec3::new(0.0, 0.8, 0.6), 3.0));
                (Source::Daylight { sun: world_from_sky.transpose() * towards }, lux)
            }
            _ => (Source::Studio, 1.0),
        };
        let (intensity, blur) = (environment.intensity.max(0.0) * lux, environment.blur.clamp(0.0, 1.0));
        let (map, levels, brightness) = Default::default();
        Self { source, intensity, world_from_sky, blur, map, levels, brightness }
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
        if self.blur > 0.0 { self.blurred(direction, self.blur) } else { self.radiance(direction, spread) }
    }

    /// As a surface of this roughness reflects it. At roughness 1 that is the irradiance over π.
    pub fn blurred(&self, direction: Vec3, roughness: f32) -> Vec3 {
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

    /// The radiance that scattered rays find. It is even over each cell of the map, just as their chances are.
    pub fn mapped(&self, direction: Vec3) -> Mapped {
        let direction = self.in_sky(direction);
        self.cell(self.map().cell_at(uv_of(direction)), direction)
    }

    /// A direction, with a chance that follows the radiance. `None` under a black sky.
    pub fn sample(&self, random: Vec2) -> Option<(Vec3, Mapped)> {
        let (rows, cells) = self.brightness();
        let (y, down) = rows.choose(random.y)?;
        let (x, across) = cells[y].choose(random.x)?;
        let direction = direction_of(vec2(x as f32 + across, y as f32 + down) / self.map().extent());
        Some((self.world_from_sky * direction, self.cell([x, y], direction)))
    }

    fn cell(&self, [x, y]: [usize; 2], direction: Vec3) -> Mapped {
        let ((rows, cells), map) = (self.brightness(), self.map());
        let solid_angle = 2.0 * PI * PI * direction.with_y(0.0).length().max(1e-6) / map.cells.len() as f32;
        Mapped {
            radiance: map.row(y)[x].truncate() * self.intensity,
            density: rows.chance(y) * cells[y].chance(x) / solid_angle,
        }
    }

    fn in_sky(&self, direction: Vec3) -> Vec3 {
        self.world_from_sky.transpose() * direction
    }

    fn own_radiance(&self, direction: Vec3, spread: f32) -> Vec3 {
        match &self.source {
            Source::Studio => atmosphere::studio(direction),
            Source::Daylight { sun } => atmosphere::daylight(direction, *sun),
            Source::Panorama(texels) => read(texels, uv_of(direction), spread / PI),
        }
    }

    fn map(&self) -> &Grid {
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

    fn brightness(&self) -> &(Distribution, Vec<Distribution>) {
        self.brightness.get_or_init(|| {
            let map = self.map();
            let row = |y| Distribution::new(map.row(y).iter().map(|cell| luminance(cell.truncate())));
            let cells: Vec<_> = (0..map.size[1]).map(row).collect();
            let width = |y: usize| (PI * map.middle(y * map.size[0]).y).sin();
            (Distribution::new(cells.iter().enumerate().map(|(y, row)| row.total() * width(y))), cells)
        })
    }
}

/// The mean over a square that is `share` of the panorama's height.
fn read(panorama: &Texels, uv: Vec2, share: f32) -> Vec3 {
    let mut sampler = Sampler::default();
    sampler.wrap[1] = Wrap::Clamp;
    let patch = Patch { center: uv, sides: [Vec2::Y * share, Vec2::ZERO] };
    panorama.sample(&sampler, patch, 1.0).unwrap_or_default().truncate()
}
