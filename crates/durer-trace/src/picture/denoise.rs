//! An edge-avoiding à-trous wavelet filter (Dammertz et al. 2010), guided by variance (Schied et al. 2017).
//!
//! Direct and indirect light are filtered apart, so that the noise of the second does not blur the shadows of the
//! first. Both are divided by the albedo meanwhile, which keeps textures. Each step only moves light between pairs
//! of pixels, and what one gains the other loses, so the picture's mean stays as it is.

use glam::{Vec2, Vec3, Vec3A, Vec4, Vec4Swizzles};

use crate::{grid::Grid, light::luminance, workers::Workers};

/// The distance in pixels between neighbours, at each step.
const STRIDES: [isize; 7] = [1, 1, 2, 3, 5, 8, 13];

/// Half of a pixel's neighbours, with their weights beside its own 1. The other half see it as theirs.
const NEIGHBOURS: [([isize; 2], f32); 4] = [([1, 0], 0.75), ([-1, 1], 0.55), ([0, 1], 0.75), ([1, 1], 0.55)];

/// By how many standard errors two pixels may differ and still be mixed: in direct and in indirect light.
const TOLERANCES: [f32; 2] = [2.0, 4.0];

/// Added to the albedo, so that black can be divided by.
const MIN_ALBEDO: f32 = 0.01;

/// With fewer samples, a pixel's own variance is a poor guess, and that among its neighbours is used too.
const FEW_SAMPLES: u32 = 8;

/// The rows of a task.
const BAND: usize = 16;

#[derive(Clone, Default)]
pub struct NoisyPixel {
    /// The direct and the indirect light, with the standard error of the luminance in w.
    pub layers: [Vec4; 2],
    pub albedo: Vec3,
    /// With the inverse of the distance in w.
    pub normal: Vec4,
    pub samples: u32,
}

struct Denoiser<'a> {
    size: [usize; 2],
    pixels: &'a [NoisyPixel],
    /// How the inverse distance changes to the next pixel, which is the same all over a plane.
    slopes: Vec<Vec2>,
    workers: &'a Workers,
}

/// Replaces the noisy layers in `picture` by filtered ones.
pub fn denoise(picture: &mut Grid, pixels: &[NoisyPixel], workers: &Workers) {
    let mut denoiser = Denoiser { size: picture.size, pixels, slopes: Vec::new(), workers };
    denoiser.slopes = denoiser.map(|index, at| denoiser.slope(index, at));
    for (layer, tolerance) in TOLERANCES.into_iter().enumerate() {
        // In units of the layer's mean, so that squares fit a float in any light.
        let sum = pixels.iter().map(|pixel| f64::from(pixel.layers[layer].xyz().max_element())).sum::<f64>();
        let unit = (sum / pixels.len() as f64) as f32;
        if !unit.is_normal() {
            continue;
        }
        let mut light = denoiser.demodulated(layer, unit);
        for stride in STRIDES {
            light = denoiser.step(&light, stride, tolerance);
        }
        for ((cell, pixel), light) in picture.cells.iter_mut().zip(pixels).zip(light) {
            let change = light.xyz() * Vec3::from(pixel.modulation()) * unit - pixel.layers[layer].xyz();
            if change.is_finite() {
                *cell = (cell.xyz() + change).max(Vec3::ZERO).extend(cell.w);
            }
        }
    }
}

impl NoisyPixel {
    #[inline]
    fn modulation(&self) -> Vec3A {
        Vec3A::from(self.albedo).max(Vec3A::ZERO) + MIN_ALBEDO
    }
}

impl Denoiser<'_> {
    /// A value for each pixel, from its index and its place.
    fn map<T: Clone + Default + Send>(&self, value: impl Fn(usize, [usize; 2]) -> T + Sync) -> Vec<T> {
        let ([width, _], mut values) = (self.size, vec![T::default(); self.pixels.len()]);
        self.workers.for_each_chunk(&mut values, BAND * width, |first, band| {
            for (row, y) in band.chunks_mut(width).zip(first / width..) {
                row.iter_mut().enumerate().for_each(|(x, slot)| *slot = value(y * width + x, [x, y]));
            }
        });
        values
    }

    #[inline(always)]
    fn beside(&self, [x, y]: [usize; 2], [right, down]: [isize; 2]) -> Option<usize> {
        let (x, y) = (x.wrapping_add_signed(right), y.wrapping_add_signed(down));
        (x < self.size[0] && y < self.size[1]).then(|| y * self.size[0] + x)
    }

    /// The indices of the 3 × 3 pixels around a place.
    #[inline(always)]
    fn around(&self, at: [usize; 2]) -> impl Iterator<Item = usize> {
        (0..9).filter_map(move |cell| self.beside(at, [cell % 3 - 1, cell / 3 - 1]))
    }

    /// By the gentler side, as the other may cross an outline.
    fn slope(&self, index: usize, at: [usize; 2]) -> Vec2 {
        Vec2::from([[1, 0], [0, 1]].map(|step: [isize; 2]| {
            let towards = |sign: isize| {
                let other = self.beside(at, step.map(|along| along * sign))?;
                Some((self.pixels[other].normal.w - self.pixels[index].normal.w) * sign as f32)
            };
            [towards(1), towards(-1)]
                .into_iter()
                .flatten()
                .min_by(|a, b| a.abs().total_cmp(&b.abs()))
                .unwrap_or(0.0)
        }))
    }

    /// A layer over the albedo, with the variance of its luminance in w.
    fn demodulated(&self, layer: usize, unit: f32) -> Vec<Vec4> {
        let own = |index: usize| {
            let (light, albedo) =
                (self.pixels[index].layers[layer] / unit, self.pixels[index].modulation().into());
            let light = light / Vec3::extend(albedo, luminance(albedo));
            light.with_w(light.w * light.w)
        };
        self.map(|index, at| {
            let light = own(index);
            if self.pixels[index].samples >= FEW_SAMPLES {
                return light;
            }
            let moments = self
                .around(at)
                .map(|other| luminance(own(other).xyz()))
                .map(|level| Vec3::new(1.0, level, level * level));
            let moments: Vec3 = moments.sum();
            let among_neighbours = moments.z / moments.x - (moments.y / moments.x).powi(2);
            light.with_w(light.w.max(among_neighbours / self.pixels[index].samples.max(1) as f32))
        })
    }

    /// How far two pixels are from showing one surface: 0 if they do, and above 1 if they do not.
    #[inline(always)]
    fn geometric_distance(&self, [a, b]: [usize; 2], offset: [isize; 2]) -> f32 {
        let (first, second) = (self.pixels[a].normal, self.pixels[b].normal);
        let expected =
            0.5 * (self.slopes[a] + self.slopes[b]).dot(Vec2::new(offset[0] as f32, offset[1] as f32));
        let depth = (second.w - first.w - expected)
            / (0.05 * first.w.max(second.w) + 0.5 * expected.abs()).max(1e-30);
        8.0 * first.xyz().distance_squared(second.xyz()) + depth * depth
    }

    /// Exchanges light between pixels that are `stride` apart, and differ by no more than `tolerance` standard errors.
    fn step(&self, light: &[Vec4], stride: isize, tolerance: f32) -> Vec<Vec4> {
        // The luminance, and a variance that is steadier for being shared with the pixels around.
        let levels = self.map(|index, at| {
            let sums: Vec2 = self.around(at).map(|other| Vec2::new(light[other].w, 1.0)).sum();
            Vec2::new(luminance(light[index].xyz()), 0.5 * (light[index].w + sums.x / sums.y))
        });
        let offset =
            |neighbour: usize, sign: isize| NEIGHBOURS[neighbour].0.map(|along| along * stride * sign);
        let weights: Vec<[f32; 4]> = self.map(|index, at| {
            std::array::from_fn(|neighbour| {
                let Some(other) = self.beside(at, offset(neighbour, 1)) else { return 0.0 };
                let (own, theirs) = (levels[index], levels[other]);
                let by_light = (own.x - theirs.x).powi(2) / (tolerance * tolerance * (own.y + theirs.y));
                let distance = by_light + self.geometric_distance([index, other], offset(neighbour, 1));
                // Close to exp(−distance), but it reaches 0. So does NaN, where both pixels are exact and equal.
                NEIGHBOURS[neighbour].1 * (1.0 - 0.25 * distance).max(0.0).powi(4)
            })
        });
        let pairs = |index: usize, at: [usize; 2]| {
            let weights = &weights;
            (0..8).filter_map(move |pair: usize| {
                let (neighbour, is_ahead) = (pair / 2, pair.is_multiple_of(2));
                let other = self.beside(at, offset(neighbour, if is_ahead { 1 } else { -1 }))?;
                Some((other, weights[if is_ahead { index } else { other }][neighbour]))
            })
        };
        let inverse_totals =
            self.map(|index, at| (1.0 + pairs(index, at).map(|(_, weight)| weight).sum::<f32>()).recip());
        self.map(|index, at| {
            let (own, albedo) = (light[index], self.pixels[index].modulation());
            let (mut gained, mut kept, mut variance) = (Vec3A::ZERO, 1.0, 0.0);
            for (other, weight) in pairs(index, at).filter(|(_, weight)| *weight > 0.0) {
                // The lesser of each pair, so that both pixels agree on what is moved.
                let weight = weight * f32::min(inverse_totals[index], inverse_totals[other]);
                gained += Vec3A::from_vec4(light[other] - own)
                    * albedo.min(self.pixels[other].modulation())
                    * weight;
                (kept, variance) = (kept - weight, variance + weight * weight * light[other].w);
            }
            // Neighbours have shared samples at earlier steps, so the variance falls less than if they had not.
            (Vec3A::from_vec4(own) + gained / albedo)
                .extend(((variance + kept * kept * own.w) * 1.5).min(own.w.max(variance)))
        })
    }
}
