//! Bloom, exposure, grading, the tone curve and encoding: the twin of `tonemap.wgsl`.

use durer_scene::{Camera, Color, Exposure, Grading, Picture, ViewMode, Viewpoint, internal::encode_srgb};
use glam::{Vec2, Vec3, Vec4};

use super::{bloom::glow, tone_curves::tone_curve};
use crate::{grid::Grid, light::luminance};

/// What the rasteriser's half floats hold.
const MAX_RADIANCE: f32 = 65504.0;

/// The kind of picture that is wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Output {
    /// Bytes for an sRGB display.
    Display { dither: bool },
    /// Floats of exposed light.
    Linear,
}

/// A picture that cameras' views are laid on, one over the other.
pub struct Compositor {
    size: [u32; 2],
    output: Output,
    /// Encoded, and multiplied by alpha.
    cells: Vec<Vec4>,
}

fn shows_light(camera: &Camera) -> bool {
    matches!(camera.view, ViewMode::Lit | ViewMode::BaseColor)
}

pub fn is_transparent(camera: &Camera) -> bool {
    camera.background.is_some_and(|color| color.a < 1.0)
}

/// Whether the default grey is added after automatic exposure, so that it stays grey in any light.
fn has_grey_after_exposure(camera: &Camera, has_sky: bool) -> bool {
    shows_light(camera)
        && matches!(camera.exposure, Exposure::Auto { .. })
        && camera.background.is_none()
        && !has_sky
}

/// What lies behind the scene where no sky shows, multiplied by its alpha.
pub fn plain_background(camera: &Camera) -> Vec4 {
    let color = match camera.background {
        _ if camera.view == ViewMode::Overdraw => Color::BLACK,
        Some(color) => color,
        None if has_grey_after_exposure(camera, false) => Color::TRANSPARENT,
        None if shows_light(camera) => Camera::DEFAULT_BACKGROUND,
        None => Color::BLACK,
    };
    (color.rgb() * color.a).extend(color.a).max(Vec4::ZERO)
}

impl Compositor {
    /// It starts black, or clear if the background of the `first` camera on it is.
    pub fn new(size: [u32; 2], output: Output, first: Option<&Camera>) -> Self {
        let blank = if first.is_some_and(is_transparent) { Vec4::ZERO } else { Vec4::W };
        Self { size, output, cells: vec![blank; size[0] as usize * size[1] as usize] }
    }

    /// Post-processes what an eye saw, and blends it into its viewport.
    pub fn add_view(&mut self, mut scene: Grid, camera: &Camera, eye: &Viewpoint, has_sky: bool) {
        let gain = exposure(&scene, camera);
        for cell in &mut scene.cells {
            *cell = (*cell * Vec3::splat(gain).extend(1.0)).min(Vec4::splat(MAX_RADIANCE));
        }
        let glow = (camera.bloom > 0.0 && shows_light(camera)).then(|| glow(&scene));
        let backing = if has_grey_after_exposure(camera, has_sky) {
            Camera::DEFAULT_BACKGROUND.rgb()
        } else {
            Vec3::ZERO
        };
        let ([left, top], channels) = (eye.corner().map(|at| at as usize), eye.channels().extend(1.0));
        for (index, cell) in scene.cells.iter().enumerate() {
            let glowing = |glow: &Grid| cell.lerp(glow.clamped(scene.middle(index)), camera.bloom.min(1.0));
            let covered = cell.w.clamp(0.0, 1.0);
            let light = glow.as_ref().map_or(*cell, glowing).truncate() + backing * (1.0 - covered);
            let (x, y) = (left + index % scene.size[0], top + index / scene.size[0]);
            let shown = self.encode(light, covered, camera, Vec2::new(x as f32, y as f32) + 0.5);
            let below = &mut self.cells[y * self.size[0] as usize + x];
            *below += (shown - *below * shown.w) * channels;
        }
    }

    fn encode(&self, light: Vec3, covered: f32, camera: &Camera, pixel: Vec2) -> Vec4 {
        let is_for_display = matches!(self.output, Output::Display { .. }) && shows_light(camera);
        let alpha = if !is_transparent(camera) {
            1.0
        } else if is_for_display {
            // Light that covers nothing, such as a glow, needs some alpha to show in a straight-alpha picture.
            covered.max(light.max_element().min(1.0))
        } else {
            covered
        };
        let light = light / alpha.max(1e-6);
        let light = match camera.view {
            ViewMode::Overdraw => {
                (3.0 * light.x.sqrt() - Vec3::new(0.0, 1.0, 2.0)).clamp(Vec3::ZERO, Vec3::ONE)
            }
            _ if shows_light(camera) && camera.grading != Grading::default() => {
                graded(light, &camera.grading)
            }
            _ => light,
        };
        let light = light.max(Vec3::ZERO).min(Vec3::splat(MAX_RADIANCE));
        let encoded = if is_for_display {
            let noise = if self.output == (Output::Display { dither: true }) { dither(pixel) } else { 0.0 };
            tone_curve(camera.tonemap, light).map(encode_srgb) + noise
        } else {
            light
        };
        (encoded * alpha).extend(alpha)
    }

    pub fn into_picture(self) -> Picture {
        let straight =
            |cell: &Vec4| if cell.w > 0.0 { (cell.truncate() / cell.w).extend(cell.w) } else { Vec4::ZERO };
        let cells = self.cells.iter().map(straight);
        let picture = match self.output {
            Output::Linear => Picture::from_colors(self.size, cells.map(Color::from).collect()),
            Output::Display { .. } => {
                let bytes = cells.flat_map(|cell| (cell * 255.0 + 0.5).to_array().map(|level| level as u8));
                Picture::from_rgba(self.size, bytes.collect())
            }
        };
        picture.expect("there is a cell for each pixel, and the size was checked")
    }
}

/// Interleaved gradient noise (Jimenez 2014), just under one step wide, so that exact levels stay.
fn dither(pixel: Vec2) -> f32 {
    let noise = (52.982_918 * pixel.dot(Vec2::new(0.067_110_56, 0.005_837_15)).fract()).fract();
    0.98 * (noise - 0.5) / 255.0
}

fn exposure(scene: &Grid, camera: &Camera) -> f32 {
    let stops = match camera.exposure {
        Exposure::Fixed(stops) if shows_light(camera) => stops,
        Exposure::Auto { compensation: stops, .. } if shows_light(camera) => {
            stops + metered_stops(scene, plain_background(camera).truncate())
        }
        _ => 0.0,
    };
    if stops.is_nan() { 1.0 } else { stops.clamp(-100.0, 100.0).exp2() }
}

/// The darker half is shadow and the brightest twentieth is highlights. What lies between is shown a
/// stop above middle grey. A plain background says nothing about the light, and neither does black.
fn metered_stops(scene: &Grid, background: Vec3) -> f32 {
    let measured = Grid::from_fn([128; 2], |uv| {
        let [x, y] = scene.cell_at(uv);
        scene.row(y)[x]
    });
    let lights = measured.cells.iter().map(|cell| cell.truncate());
    let lights = lights.filter(|light| (light - background).abs().cmpgt(0.002 * background).any());
    let mut stops: Vec<_> =
        lights.map(|light| luminance(light).log2()).filter(|stops| stops.is_finite()).collect();
    stops.sort_unstable_by(f32::total_cmp);
    let subject = &stops[stops.len() / 2..(stops.len() * 95).div_ceil(100)];
    if subject.is_empty() { 0.0 } else { 0.36f32.log2() - subject.iter().sum::<f32>() / subject.len() as f32 }
}

fn graded(light: Vec3, grading: &Grading) -> Vec3 {
    let balanced = light * grading.white.luminance() / grading.white.rgb().max(Vec3::splat(1e-6));
    let level = luminance(balanced).max(1e-9);
    Vec3::splat(level).lerp(balanced, grading.saturation).max(Vec3::ZERO)
        * (level / 0.18).powf(grading.contrast - 1.0)
}
