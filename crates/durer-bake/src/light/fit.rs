//! Fits the probes to the surfels by weighted least squares (after Kontkanen and Laine 2006).
//!
//! A probe holds a linear function of the normal, whose square is the light. It is exact for the few ways that the
//! surfaces around it face, and a guess for the others. Its value need not be that of any real place, so a probe
//! inside a wall serves as well as any.

use glam::{Mat4, UVec4, Vec3, Vec4};

use super::moments::Moments;
use crate::layout::{Hanging, Layout, corner_weights};

/// How much a surfel's guess for other normals counts beside its own light, and how much air does.
const GUESS: f32 = 0.02;

/// The mean squares of a unit vector's parts, and of 1.
const SPHERE: Vec4 = Vec4::new(1.0 / 3.0, 1.0 / 3.0, 1.0 / 3.0, 1.0);

/// The first round averages, which blurs. Each later one fits what is left.
const ROUNDS: usize = 3;

/// What follows from the layout alone.
pub struct Fit {
    samples: Vec<Sample>,
    /// The inverse of each probe's normal equations.
    inverses: Vec<Mat4>,
    /// The same for what a probe that hangs on air adds for its surfaces, in the order of those that hang.
    extra_inverses: Vec<Mat4>,
}

struct Sample {
    region: u32,
    in_cell: Vec3,
    /// The normal and 1, or zero for air.
    facing: Vec4,
    weight: f32,
    albedo: Vec3,
}

impl Sample {
    /// Each probe with its share in the sample, and its say, which is never 0.
    #[inline(always)]
    fn probes(&self, layout: &Layout) -> impl Iterator<Item = (usize, f32)> {
        let probes = layout.probes.corners[self.region as usize];
        probes
            .into_iter()
            .zip(corner_weights(self.in_cell * 0.999))
            .map(|(probe, share)| (probe as usize, share))
    }

    fn matrix(&self) -> Mat4 {
        let own =
            Mat4::from_cols_array_2d(&self.facing.to_array().map(|part| (self.facing * part).to_array()));
        (own + Mat4::from_diagonal(SPHERE * GUESS)) * self.weight
    }
}

/// The probes' values.
pub struct Fitted(Vec<Moments>);

impl Fit {
    pub fn new(layout: &Layout) -> Self {
        let samples = Vec::from_iter(layout.index.all_surfels().map(|(region, surfel)| Sample {
            region: region as u32,
            in_cell: surfel.in_cell.clamp(Vec3::splat(-0.5), Vec3::splat(0.5)),
            facing: surfel.normal.extend(f32::from(!surfel.is_air())),
            // By the root, so that a small thing is not left to the floor's guess.
            weight: surfel.weight.sqrt(),
            albedo: surfel.albedo,
        }));
        let mut matrices = vec![Mat4::ZERO; layout.probes.count];
        for sample in &samples {
            let matrix = sample.matrix();
            sample.probes(layout).for_each(|(probe, share)| matrices[probe] += matrix * share);
        }
        let extra = |it: &Hanging| invert(matrices[it.probe as usize] + Mat4::from_diagonal(SPHERE * GUESS));
        let extra_inverses = layout.probes.hanging.iter().filter(|it| it.is_on_air).map(extra).collect();
        pass_up(layout, &mut matrices);
        Self { samples, inverses: matrices.into_iter().map(invert).collect(), extra_inverses }
    }

    /// To each surfel's `indirect` light. With that of the `lamps` it tells what the surfel reflects.
    pub fn solve(&self, layout: &Layout, indirect: &[Moments], lamps: &[Vec3]) -> Fitted {
        let targets = Vec::from_iter(
            self.samples
                .iter()
                .zip(indirect)
                .zip(lamps)
                .map(|((it, light), lamps)| target(it, light, *lamps)),
        );
        let hanging = &layout.probes.hanging;
        let (mut values, mut extras) =
            (vec![Moments::default(); layout.probes.count], vec![Moments::default(); hanging.len()]);
        let hang = |values: &mut [Moments], extras: &[Moments]| {
            for (it, extra) in hanging.iter().zip(extras) {
                values[it.probe as usize] =
                    interpolate(layout, values, it.region as usize, it.in_cell) + *extra;
            }
        };
        let times = |matrix: &Mat4, sums: Moments| Moments(sums.0.map(|channel| *matrix * channel));
        for _ in 0..ROUNDS {
            let mut sums = self.residuals(layout, &targets, &values, GUESS);
            pass_up(layout, &mut sums);
            (0..values.len())
                .for_each(|probe| values[probe] = values[probe] + times(&self.inverses[probe], sums[probe]));
            hang(&mut values, &extras);

            let sums = self.residuals(layout, &targets, &values, 0.0);
            let on_air = hanging.iter().zip(&mut extras).filter(|(it, _)| it.is_on_air);
            on_air
                .zip(&self.extra_inverses)
                .for_each(|((it, extra), inverse)| *extra = *extra + times(inverse, sums[it.probe as usize]));
            hang(&mut values, &extras);
        }
        Fitted(values)
    }

    /// For each probe, the weighted sum of what the `values` miss.
    fn residuals(
        &self,
        layout: &Layout,
        targets: &[Moments],
        values: &[Moments],
        guess: f32,
    ) -> Vec<Moments> {
        let mut sums = vec![Moments::default(); values.len()];
        for (sample, &target) in
            self.samples.iter().zip(targets).filter(|(it, _)| guess > 0.0 || it.facing.w > 0.0)
        {
            let missed = target - interpolate(layout, values, sample.region as usize, sample.in_cell);
            let weigh = |missed: Vec4| sample.facing * sample.facing.dot(missed) + missed * SPHERE * guess;
            let weighted = Moments(missed.0.map(weigh)) * sample.weight;
            sample.probes(layout).for_each(|(probe, share)| sums[probe] = sums[probe] + weighted * share);
        }
        sums
    }
}

/// Gives what each hanging probe has to those that it follows.
fn pass_up<T: Copy + std::ops::Add<Output = T> + std::ops::Mul<f32, Output = T>>(
    layout: &Layout,
    sums: &mut [T],
) {
    for hanging in layout.probes.hanging.iter().rev() {
        let (own, probes) = (sums[hanging.probe as usize], layout.probes.corners[hanging.region as usize]);
        for (probe, share) in
            probes.into_iter().zip(corner_weights(hanging.in_cell)).filter(|(_, share)| *share > 0.0)
        {
            sums[probe as usize] = sums[probe as usize] + own * share;
        }
    }
}

/// At a scale where the determinant fits a float.
fn invert(matrix: Mat4) -> Mat4 {
    let scale = matrix.w_axis.w.recip();
    Some((matrix * scale).inverse() * scale).filter(Mat4::is_finite).unwrap_or(Mat4::ZERO)
}

#[inline(always)]
fn interpolate(layout: &Layout, values: &[Moments], region: usize, in_cell: Vec3) -> Moments {
    let probes = layout.probes.corners[region].into_iter().zip(corner_weights(in_cell));
    probes.fold(Moments::default(), |sum, (probe, share)| sum + values[probe as usize] * share)
}

/// The probe that a surfel would want for itself.
fn target(sample: &Sample, light: &Moments, lamps: Vec3) -> Moments {
    let normal = sample.facing.truncate();
    Moments([0, 1, 2].map(|channel| {
        let (first, own) = (light.0[channel].truncate(), light.0[channel].w.max(0.0));
        if sample.facing.w == 0.0 {
            return root_of(own, 2.0 * first);
        }
        // From behind comes what the surface itself reflects.
        let (reflected, slope) = (
            sample.albedo[channel].clamp(0.0, 1.0) * (own + lamps[channel]),
            first.reject_from_normalized(normal),
        );
        let guess =
            root_of(0.5 * (own + reflected), normal * (0.5 * (own - reflected)) + slope * (8.0 / 3.0));
        guess + sample.facing * (0.5 * (own.sqrt() - guess.dot(sample.facing)))
    }))
}

/// The linear function whose square has this mean over all normals, and this slope.
fn root_of(mean: f32, slope: Vec3) -> Vec4 {
    if mean < f32::MIN_POSITIVE {
        return Vec4::ZERO;
    }
    let slope = (slope / mean).clamp_length_max(3f32.sqrt());
    let constant = (0.5 + 0.5 * (1.0 - slope.length_squared() / 3.0).max(0.0).sqrt()).sqrt();
    (slope / (2.0 * constant)).extend(constant) * mean.sqrt()
}

impl Fitted {
    /// The light at a point of a region, for a normal.
    #[inline]
    pub fn light(&self, layout: &Layout, region: usize, in_cell: Vec3, normal: Vec3) -> Vec3 {
        let root = interpolate(layout, &self.0, region, in_cell).dot(normal.extend(1.0)).max(Vec3::ZERO);
        root * root
    }

    /// As `probe` in `probes.wgsl` reads them.
    pub fn texels(&self) -> Vec<UVec4> {
        const LEAST: u32 = 103 << 23;
        let texel = |Moments(channels): &Moments| {
            let largest = channels.iter().fold(Vec4::ZERO, |largest, channel| largest.max(channel.abs()));
            let needed = (largest / Vec4::new(511.0, 511.0, 511.0, 255.0)).max_element();
            let exponent = needed.to_bits().saturating_sub(LEAST).div_ceil(1 << 20).min(255);
            let scale = f32::from_bits(LEAST + (exponent << 20)).recip();
            let steps = channels.map(|channel| (channel * scale + 512.5).as_ivec4() - 512);
            let slopes = steps.map(|it| {
                (0..3).fold(0, |word, axis| word | (it[axis].clamp(-511, 511) as u32 & 1023) << (10 * axis))
            });
            let [r, g, b] = steps.map(|it| it.w.clamp(0, 255) as u32);
            UVec4::new(slopes[0], slopes[1], slopes[2], r | g << 8 | b << 16 | exponent << 24)
        };
        self.0.iter().map(texel).collect()
    }
}
