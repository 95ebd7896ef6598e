//! Filters the daylight sky on the CPU, quickly enough for the sun to move at every frame.
//!
//! The sky is smooth, so a small cube holds it, and a few spherical harmonics hold its blurred levels. A blur is then
//! one factor for each band (Ramamoorthi and Hanrahan 2001). The sun lies in the plane z = 0, which the sky is
//! symmetric about, so half of the texels and of the harmonics are enough.

use std::{
    f32::consts::{FRAC_PI_2, PI, SQRT_2},
    sync::LazyLock,
};

use durer_scene::internal::daylight;
use foldhash::HashMap;
use glam::{Vec3, Vec3A, vec3};
use half::{f16, slice::HalfFloatSliceExt};

use crate::{Gpu, device::Uploads};

use super::FilteredSky;

pub const SKIPPED_LEVELS: u32 = 2;
const BANDS: usize = 12;
const HARMONICS: usize = BANDS * (BANDS + 1) / 2;

/// What is the same for every sun, for one level of the cube.
struct Level {
    /// Those with z > 0, each with the solid angle of its two texels.
    directions: Vec<(Vec3, f32)>,
    /// For each texel, the index of its direction or of that one's mirror image.
    texels: Vec<u32>,
    /// For each direction. The first level is not blurred, and needs none.
    harmonics: Vec<[f32; HARMONICS]>,
    /// What the level's blur multiplies each harmonic by.
    blur: [f32; HARMONICS],
}

static LEVELS: LazyLock<Vec<Level>> =
    LazyLock::new(|| (SKIPPED_LEVELS..FilteredSky::LEVELS).map(Level::new).collect());

impl Level {
    fn new(level: u32) -> Self {
        let (side, mut directions, mut indices) =
            (FilteredSky::SIDE >> level, Vec::new(), HashMap::default());
        let texel = |texel: u32| {
            let [u, v] =
                [texel % side, texel / side % side].map(|at| (2 * at + 1) as f32 / side as f32 - 1.0);
            // As `cube_direction` in `cube.wgsl`.
            let faces = [
                vec3(1.0, -v, -u),
                vec3(-1.0, -v, u),
                vec3(u, 1.0, v),
                vec3(u, -1.0, -v),
                vec3(u, -v, 1.0),
                vec3(-u, -v, -1.0),
            ];
            let point = faces[(texel / (side * side)) as usize];
            let point = point.with_z(point.z.abs());
            *indices.entry(point.to_array().map(f32::to_bits)).or_insert_with(|| {
                directions.push((point.normalize(), 8.0 / ((side * side) as f32 * point.length().powi(3))));
                directions.len() as u32 - 1
            })
        };
        let texels = (0..6 * side * side).map(texel).collect();
        let harmonics = directions
            .iter()
            .filter(|_| level > SKIPPED_LEVELS)
            .map(|(direction, _)| harmonics(*direction))
            .collect();
        Self { directions, texels, harmonics, blur: blur(FilteredSky::roughness(level).powi(2)) }
    }
}

/// The place of the harmonic of band `l` and order `m`.
fn index(l: usize, m: usize) -> usize {
    l * (l + 1) / 2 + m
}

/// The real spherical harmonics about the y axis that are even in z, by the recurrence for the normalised
/// associated Legendre functions.
fn harmonics(direction: Vec3) -> [f32; HARMONICS] {
    let (mut values, azimuth) = ([0.0; HARMONICS], direction.z.atan2(direction.x));
    let mut diagonal = (0.25 / PI).sqrt();
    for m in 0..BANDS {
        let step = |l: usize| ((4 * l * l - 1) as f32 / (l * l - m * m) as f32).sqrt();
        let (mut before, mut legendre) = (0.0, diagonal);
        for l in m..BANDS {
            values[index(l, m)] = legendre * if m == 0 { 1.0 } else { SQRT_2 * (m as f32 * azimuth).cos() };
            let earlier = if l == m { 0.0 } else { before / step(l) };
            (before, legendre) = (legendre, step(l + 1) * (direction.y * legendre - earlier));
        }
        diagonal *= ((2 * m + 3) as f32 / (2 * m + 2) as f32).sqrt() * direction.x.hypot(direction.z);
    }
    values
}

/// The bands of the lobe in `environment_filter.wgsl`.
fn blur(alpha: f32) -> [f32; HARMONICS] {
    let mut sums = [0.0; BANDS];
    for angle in (0..256).map(|step| (step as f32 + 0.5) / 256.0 * FRAC_PI_2) {
        let (sine, cosine) = angle.sin_cos();
        let weight = sine * cosine / (1.0 + (alpha * alpha - 1.0) * (0.5 + 0.5 * cosine)).powi(2);
        let harmonics = harmonics(vec3(sine, cosine, 0.0));
        (0..BANDS).for_each(|l| sums[l] += weight * harmonics[index(l, 0)] / ((2 * l + 1) as f32).sqrt());
    }
    let mut factors = [0.0; HARMONICS];
    (0..BANDS).for_each(|l| factors[index(l, 0)..=index(l, l)].fill(sums[l] / sums[0]));
    factors
}

/// The radiance in each direction of each level, for a sun of 1 lux.
fn filter(elevation: f32) -> Vec<Vec<Vec3A>> {
    let sun = vec3(elevation.cos(), elevation.sin(), 0.0);
    let mut sky = [Vec3A::ZERO; HARMONICS];
    for ((direction, solid_angle), harmonics) in LEVELS[1].directions.iter().zip(&LEVELS[1].harmonics) {
        let light = Vec3A::from(daylight(*direction, sun)) * solid_angle;
        sky.iter_mut().zip(harmonics).for_each(|(sum, harmonic)| *sum += light * harmonic);
    }
    let blurred = |level: &Level| {
        let sky: [Vec3A; HARMONICS] = std::array::from_fn(|index| sky[index] * level.blur[index]);
        let radiance = |harmonics: &[f32; HARMONICS]| {
            sky.iter().zip(harmonics).map(|(light, harmonic)| light * harmonic).sum::<Vec3A>()
        };
        level.harmonics.iter().map(|harmonics| radiance(harmonics).max(Vec3A::ZERO)).collect()
    };
    let sharp = LEVELS[0].directions.iter().map(|(direction, _)| daylight(*direction, sun).into()).collect();
    [sharp].into_iter().chain(LEVELS[1..].iter().map(blurred)).collect()
}

pub fn upload(gpu: &Gpu, uploads: &Uploads, texture: &wgpu::Texture, elevation: f32) {
    for ((level, radiances), mip_level) in LEVELS.iter().zip(filter(elevation)).zip(0..) {
        let floats = Vec::from_iter(radiances.into_iter().map(|radiance| radiance.extend(1.0).to_array()));
        let mut halves = vec![[f16::ZERO; 4]; floats.len()];
        halves.as_flattened_mut().convert_from_f32_slice(floats.as_flattened());
        let texels =
            Vec::from_iter(level.texels.iter().map(|&index| halves[index as usize].map(f16::to_bits)));
        let size = texture.size().mip_level_size(mip_level, texture.dimension());
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(8 * size.width),
            rows_per_image: Some(size.height),
        };
        let place = wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() };
        gpu.queue().write_texture(place, bytemuck::cast_slice(&texels), layout, size);
        uploads.count(size_of_val(&texels[..]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_blurred_levels_agree_with_a_sum_over_the_sky() {
        for elevation in [0.05f32, 0.5, 1.4] {
            let (sun, filtered) = (vec3(elevation.cos(), elevation.sin(), 0.0), filter(elevation));
            let halves =
                LEVELS[0].directions.iter().flat_map(|&(to, angle)| [(to, angle), (to.with_z(-to.z), angle)]);
            let sky = Vec::from_iter(halves.map(|(to, angle)| (to, angle, daylight(to, sun))));
            for (level, tolerance) in [(1, 0.08), (2, 0.02), (3, 0.01)] {
                let alpha = FilteredSky::roughness(level as u32 + SKIPPED_LEVELS).powi(2);
                let mean = filtered[level].iter().map(|radiance| radiance.y).sum::<f32>()
                    / filtered[level].len() as f32;
                let all = LEVELS[level].directions.iter().zip(&filtered[level]);
                for ((normal, _), radiance) in all.step_by(filtered[level].len() / 13) {
                    let lobe = |cosine: f32| {
                        cosine.max(0.0) / (1.0 + (alpha * alpha - 1.0) * (0.5 + 0.5 * cosine)).powi(2)
                    };
                    let sum: glam::Vec4 = sky
                        .iter()
                        .map(|(to, angle, light)| light.extend(1.0) * *angle * lobe(normal.dot(*to)))
                        .sum();
                    let (got, wanted) = (radiance.y, sum.y / sum.w);
                    assert!(
                        (got - wanted).abs() < tolerance * wanted.max(mean),
                        "{elevation} {level} {normal}: {got}, not {wanted}"
                    );
                }
            }
        }
    }
}
