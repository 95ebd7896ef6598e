//! An edge-avoiding à-trous wavelet filter (Dammertz et al. 2010), guided by variance (Schied et al. 2017).
//!
//! Direct and indirect light are filtered apart, so that the noise of the second does not blur the shadows of the
//! first. Both are divided by the albedo meanwhile, which keeps textures. Each step only moves light between pairs
//! of pixels, and what one gains the other loses, so the picture's mean stays as it is.

use glam::{Vec2, Vec3, Vec3A, Vec4, Vec4Swizzles};

use crate::{grid::Grid, workers::Workers};

/// The distance in pixels between neighbours, at each step.
const STRIDES: [isize; 7] = [1, 1, 2, 3, 5, 8, 13];

/// Half of a pixel's neighbours, and their weights beside its own 1. The other half see it as theirs.
const NEIGHBOURS: [[isize; 2]; 4] = [[1, 0], [-1, 1], [0, 1], [1, 1]];
const KERNEL: Vec4 = Vec4::new(0.75, 0.55, 0.75, 0.55);

/// By how many standard errors two pixels may differ and still be mixed: in direct and in indirect light.
const TOLERANCES: [f32; 2] = [2.0, 3.2];

/// Added to the albedo, so that black can be divided by.
const MIN_ALBEDO: f32 = 0.01;

/// With fewer samples, a pixel's own variance is a poor guess, and that among its neighbours is used too.
const FEW_SAMPLES: u32 = 8;

/// The rows of a task.
const BAND: usize = 16;

#[derive(Clone, Default)]
pub struct NoisyPixel {
    /// The direct and the indirect light, with its standard error in w.
    pub layers: [Vec4; 2],
    pub albedo: Vec3,
    /// With the inverse of the distance in w.
    pub normal: Vec4,
    pub samples: u32,
}

struct Denoiser<'a> {
    size: [usize; 2],
    pixels: &'a [NoisyPixel],
    /// Apart from the pixels, as each step reads them all.
    normals: Vec<Vec4>,
    /// What the light is divided by.
    modulations: Vec<Vec3A>,
    /// How the inverse distance changes to the next pixel, which is the same all over a plane.
    slopes: Vec<Vec2>,
    workers: &'a Workers,
}

/// What a step works out for each pixel. A vector has a lane for each of [`NEIGHBOURS`].
struct Scratch {
    distances: Vec<Vec4>,
    weights: Vec<Vec4>,
    /// First the variance that is tolerated, and then the inverse of the sum of the weights.
    factors: Vec<f32>,
    next: Vec<Vec4>,
}

/// Replaces the noisy layers in `picture` by filtered ones.
pub fn denoise(picture: &mut Grid, pixels: &[NoisyPixel], workers: &Workers) {
    let normals = pixels.iter().map(|pixel| pixel.normal).collect();
    let modulations =
        pixels.iter().map(|pixel| Vec3A::from(pixel.albedo).max(Vec3A::ZERO) + MIN_ALBEDO).collect();
    let mut denoiser =
        Denoiser { size: picture.size, pixels, normals, modulations, slopes: Vec::new(), workers };
    denoiser.slopes = denoiser.map(|index, at| denoiser.slope(index, at));
    let mut layers = Vec::from_iter((0..TOLERANCES.len()).filter_map(|layer| {
        // In units of the layer's mean, so that squares fit a float in any light.
        let sum =
            pixels.iter().map(|pixel| f64::from(pixel.layers[layer].xyz().abs().max_element())).sum::<f64>();
        let unit = (sum / pixels.len() as f64) as f32;
        unit.is_normal().then(|| (layer, unit, denoiser.demodulated(layer, unit)))
    }));
    let vectors = || vec![Vec4::ZERO; pixels.len()];
    let mut scratch = Scratch {
        distances: vectors(),
        weights: vectors(),
        factors: vec![0.0; pixels.len()],
        next: vectors(),
    };
    for stride in STRIDES {
        denoiser.geometric_distances(stride, &mut scratch.distances);
        layers
            .iter_mut()
            .for_each(|(layer, _, light)| denoiser.step(light, &mut scratch, stride, TOLERANCES[*layer]));
    }
    for (index, cell) in picture.cells.iter_mut().enumerate() {
        let changes = layers.iter().map(|(layer, unit, light)| {
            light[index].xyz() * Vec3::from(denoiser.modulations[index]) * unit
                - pixels[index].layers[*layer].xyz()
        });
        let clean = cell.xyz() + changes.sum::<Vec3>();
        if clean.is_finite() {
            *cell = clean.extend(cell.w);
        }
    }
}

impl Denoiser<'_> {
    /// Works out a value for each pixel, from its index and its place.
    fn fill<T: Send>(&self, values: &mut [T], value: impl Fn(usize, [usize; 2]) -> T + Sync) {
        let [width, _] = self.size;
        self.workers.for_each_chunk(values, BAND * width, |first, band| {
            for (row, y) in band.chunks_mut(width).zip(first / width..) {
                row.iter_mut().enumerate().for_each(|(x, slot)| *slot = value(y * width + x, [x, y]));
            }
        });
    }

    fn map<T: Clone + Default + Send>(&self, value: impl Fn(usize, [usize; 2]) -> T + Sync) -> Vec<T> {
        let mut values = vec![T::default(); self.pixels.len()];
        self.fill(&mut values, value);
        values
    }

    #[inline(always)]
    fn beside(&self, [x, y]: [usize; 2], [right, down]: [isize; 2]) -> Option<usize> {
        let (x, y) = (x.wrapping_add_signed(right), y.wrapping_add_signed(down));
        (x < self.size[0] && y < self.size[1]).then(|| y * self.size[0] + x)
    }

    /// By the gentler side, as the other may cross an outline.
    fn slope(&self, index: usize, at: [usize; 2]) -> Vec2 {
        Vec2::from([[1, 0], [0, 1]].map(|step: [isize; 2]| {
            let towards = |sign: isize| {
                let other = self.beside(at, step.map(|along| along * sign))?;
                Some((self.normals[other].w - self.normals[index].w) * sign as f32)
            };
            [towards(1), towards(-1)]
                .into_iter()
                .flatten()
                .min_by(|a, b| a.abs().total_cmp(&b.abs()))
                .unwrap_or(0.0)
        }))
    }

    /// A layer over the albedo, with its variance in w.
    fn demodulated(&self, layer: usize, unit: f32) -> Vec<Vec4> {
        let own = self.map(|index, _| {
            let (light, albedo) = (self.pixels[index].layers[layer] / unit, self.modulations[index]);
            let demodulated = Vec3A::from_vec4(light) / albedo;
            // The noise is taken to have the colour of the light.
            let (before, after) = (light.xyz().length_squared(), demodulated.length_squared());
            let gain = if before > 0.0 { after / before } else { 3.0 / albedo.length_squared() };
            demodulated.extend((light.w * light.w * gain).min(1e30))
        });
        self.map(|index, at| {
            let (light, samples) = (own[index], self.pixels[index].samples);
            if samples >= FEW_SAMPLES {
                return light;
            }
            let around = [self.neighbours(index, at, 1), self.neighbours(index, at, -1)];
            let squares = around
                .map(|others| gather(others, |other| Vec3A::from_vec4(own[other] - light).length_squared()));
            light.with_w(light.w.max((squares[0] + squares[1]).element_sum() / (16 * samples.max(1)) as f32))
        })
    }

    /// The pixels that lie `stride` times [`NEIGHBOURS`] away. Beyond the border, the pixel stands in for them.
    #[inline(always)]
    fn neighbours(&self, index: usize, at: [usize; 2], stride: isize) -> [usize; 4] {
        let other =
            |[right, down]: [isize; 2]| self.beside(at, [right * stride, down * stride]).unwrap_or(index);
        [other(NEIGHBOURS[0]), other(NEIGHBOURS[1]), other(NEIGHBOURS[2]), other(NEIGHBOURS[3])]
    }

    /// For each pixel, how far its neighbours are from showing the same surface: 0 if they do, and above 1 if not.
    fn geometric_distances(&self, stride: isize, distances: &mut [Vec4]) {
        let [right, down] =
            [0, 1].map(|axis| Vec4::from(NEIGHBOURS.map(|step| (step[axis] * stride) as f32)));
        self.fill(distances, |index, at| {
            let (own, others) = (self.normals[index], self.neighbours(index, at, stride));
            let slope = |axis: usize| {
                0.5 * (gather(others, |other| self.slopes[other][axis]) + self.slopes[index][axis])
            };
            let (expected, depths) =
                (slope(0) * right + slope(1) * down, gather(others, |other| self.normals[other].w));
            let slack = 0.05 * depths.max(Vec4::splat(own.w)) + 0.5 * expected.abs();
            let by_depth = (depths - own.w - expected) / slack.max(Vec4::splat(1e-30));
            let by_normal =
                gather(others, |other| Vec3A::from_vec4(self.normals[other] - own).length_squared());
            by_depth * by_depth
                + 8.0 * by_normal
                + gather(others, |other| if other == index { 1e9 } else { 0.0 })
        });
    }

    /// Exchanges light between pixels that are `stride` apart, and differ by no more than `tolerance` standard errors.
    fn step(&self, light: &mut Vec<Vec4>, scratch: &mut Scratch, stride: isize, tolerance: f32) {
        let Scratch { distances, weights, factors, next } = scratch;
        // A variance is steadier for being shared with the pixels around.
        self.fill(factors, |index, at| {
            let around = |sign| gather(self.neighbours(index, at, sign), |other| light[other].w);
            (0.5 * light[index].w + (around(1) + around(-1)).element_sum() / 16.0) * tolerance * tolerance
        });
        self.fill(weights, |index, at| {
            let others = self.neighbours(index, at, stride);
            let differences =
                gather(others, |other| Vec3A::from_vec4(light[other] - light[index]).length_squared());
            let distance =
                distances[index] + differences / (gather(others, |other| factors[other]) + factors[index]);
            // The fourth power of this is close to exp(−distance), but reaches 0. So does NaN, where both are exact.
            let falloff = Vec4::select(distance.cmplt(Vec4::splat(4.0)), 1.0 - 0.25 * distance, Vec4::ZERO);
            KERNEL * (falloff * falloff) * (falloff * falloff)
        });
        let behind = |index: usize, others: [usize; 4]| {
            let weight = |lane: usize| if others[lane] == index { 0.0 } else { weights[others[lane]][lane] };
            Vec4::new(weight(0), weight(1), weight(2), weight(3))
        };
        self.fill(factors, |index, at| {
            (1.0 + (weights[index] + behind(index, self.neighbours(index, at, -stride))).element_sum())
                .recip()
        });
        self.fill(next, |index, at| {
            let (own, albedo, before) =
                (light[index], self.modulations[index], self.neighbours(index, at, -stride));
            let (mut gained, mut kept, mut variance) = (Vec3A::ZERO, 1.0, 0.0);
            for (others, weights) in
                [(self.neighbours(index, at, stride), weights[index]), (before, behind(index, before))]
            {
                // The lesser of each pair, so that both pixels agree on what is moved.
                let weights =
                    weights * gather(others, |other| factors[other]).min(Vec4::splat(factors[index]));
                for (other, weight) in others.into_iter().zip(weights.to_array()) {
                    gained +=
                        Vec3A::from_vec4(light[other] - own) * albedo.min(self.modulations[other]) * weight;
                }
                kept -= weights.element_sum();
                variance += (weights * weights).dot(gather(others, |other| light[other].w));
            }
            // Neighbours have shared samples at earlier steps, so the variance falls less than if they had not.
            let variance = (1.5 * (variance + kept * kept * own.w)).min(own.w.max(variance));
            (Vec3A::from_vec4(own) + gained / albedo).extend(variance)
        });
        std::mem::swap(light, next);
    }
}

#[inline(always)]
fn gather([a, b, c, d]: [usize; 4], value: impl Fn(usize) -> f32) -> Vec4 {
    Vec4::new(value(a), value(b), value(c), value(d))
}
