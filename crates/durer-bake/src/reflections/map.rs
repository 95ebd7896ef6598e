//! Octahedral maps, prefiltered for GGX. The outer texels lie on the edges, so that filtering needs no border.

use durer_trace::internal::on_circle;
use glam::{Vec2, Vec2Swizzles, Vec3, Vec3A, Vec3Swizzles, Vec4};

use crate::context::Context;

/// No level is smaller, or interpolation would show where the map folds. Those of this side are filtered over every
/// texel, and finer ones by a number of taps.
pub const LEAST_SIDE: usize = 32;

/// Level n is filtered for an alpha of 2ⁿ times this over the first one's side, up to the greatest.
const ALPHA_SIDES: f32 = 4.0;
const MAX_ALPHA: f32 = 0.5;

const TAPS: usize = 64;

pub struct Map {
    pub side: usize,
    pub texels: Vec<Vec3>,
}

/// Of a point that lies `jitter` from a texel. +Y is in the middle.
pub fn direction(side: usize, texel: usize, jitter: Vec2) -> Vec3 {
    let at =
        (Vec2::new((texel % side) as f32, (texel / side) as f32) + jitter) * 2.0 / (side - 1) as f32 - 1.0;
    let height = 1.0 - at.abs().element_sum();
    let at = if height < 0.0 { (1.0 - at.yx().abs()) * at.signum() } else { at };
    Vec3::new(at.x, height, at.y).normalize()
}

impl Map {
    fn at(&self, direction: Vec3) -> Vec3 {
        let flat = direction.xz() / direction.abs().element_sum();
        let flat = if direction.y < 0.0 { (1.0 - flat.yx().abs()) * flat.signum() } else { flat };
        let place = (flat * 0.5 + 0.5) * (self.side - 1) as f32;
        let [x, y] = place.to_array().map(|place| (place as usize).min(self.side - 2));
        let row = |y: usize| {
            self.texels[y * self.side + x].lerp(self.texels[y * self.side + x + 1], place.x - x as f32)
        };
        row(y).lerp(row(y + 1), place.y - y as f32)
    }

    /// The mean within `reach` texels of a texel of a map with this `side`.
    pub fn around(&self, side: usize, texel: usize, reach: f32) -> Vec3 {
        let steps = [-1.0, -1.0 / 3.0, 1.0 / 3.0, 1.0].map(|step| step * reach);
        let taps =
            steps.iter().flat_map(|&x| steps.map(|y| self.at(direction(side, texel, Vec2::new(x, y)))));
        taps.sum::<Vec3>() / 16.0
    }

    /// Of half the side, blurred by about one of its own texels.
    fn halved(&self) -> Self {
        let side = self.side / 2;
        Self { side, texels: (0..side * side).map(|texel| self.around(side, texel, 0.6)).collect() }
    }

    /// Each one's direction, and its light and 1 times its solid angle, in some unit.
    fn weighted_texels(&self) -> Vec<(Vec3A, Vec4)> {
        let share = |place: usize| if place == 0 || place + 1 == self.side { 0.5 } else { 1.0 };
        let weighted = self.texels.iter().enumerate().map(|(texel, light)| {
            let towards = direction(self.side, texel, Vec2::ZERO);
            let solid_angle =
                towards.abs().element_sum().powi(3) * share(texel % self.side) * share(texel / self.side);
            (towards.into(), light.extend(1.0) * solid_angle)
        });
        weighted.collect()
    }

    /// The words of every level, from this one down.
    pub fn levels(self, context: Context) -> Option<Vec<u32>> {
        let mut words = Vec::from_iter(self.texels.iter().copied().map(color_word));
        let finest = self.side;
        let pyramid =
            Vec::from_iter(std::iter::successors(Some(self), |map| (map.side > 8).then(|| map.halved())));
        let whole = pyramid.iter().find(|map| map.side == LEAST_SIDE)?.weighted_texels();
        let levels = (1..).map(|level| {
            ((finest >> level).max(LEAST_SIDE), ALPHA_SIDES * (1 << level) as f32 / finest as f32)
        });
        for (side, alpha) in levels.take_while(|(_, alpha)| *alpha <= MAX_ALPHA) {
            let taps = ggx_taps(alpha, &pyramid);
            words.extend(context.map(side * side, |_, texel| {
                let normal = direction(side, texel, Vec2::ZERO);
                let (right, up) = normal.any_orthonormal_pair();
                let tap = |(tap, map): &(Vec3, &Self)| {
                    map.at(right * tap.x + up * tap.y + normal * tap.z).extend(1.0) * tap.z
                };
                let of_texel = |&(towards, light): &(Vec3A, Vec4)| {
                    let cosine = towards.dot(normal.into()).max(0.0);
                    light * (cosine / (0.5 * (1.0 + cosine) * (alpha * alpha - 1.0) + 1.0).powi(2))
                };
                let sum: Vec4 = if side == LEAST_SIDE {
                    whole.iter().map(of_texel).sum()
                } else {
                    taps.iter().map(tap).sum()
                };
                color_word(sum.truncate() / sum.w)
            })?);
        }
        Some(words)
    }
}

/// Directions about +Z, each with the map whose texels are as large as its share of the lobe (Křivánek and Colbert
/// 2008).
fn ggx_taps(alpha: f32, pyramid: &[Map]) -> Vec<(Vec3, &Map)> {
    let taps = (0..TAPS).map(|index| {
        let share = (index as f32 + 0.5) / TAPS as f32;
        let tangent = alpha * (share / (1.0 - share)).sqrt();
        let half = (on_circle((index as f32 * 0.618_034).fract()) * tangent).extend(1.0).normalize();
        let width = 3.5 * alpha / (1.0 - share) / (TAPS as f32).sqrt();
        let map = pyramid.iter().find(|map| 3.5 / map.side as f32 >= 0.7 * width);
        (half * (2.0 * half.z) - Vec3::Z, map.unwrap_or(&pyramid[pyramid.len() - 1]))
    });
    taps.filter(|(tap, _)| tap.z > 0.0).collect()
}

/// Eight bits for each channel, and a float's exponent for their step.
fn color_word(color: Vec3) -> u32 {
    let exponent = ((color.max_element() / 255.0).to_bits() >> 23).clamp(1, 250) + 1;
    let [r, g, b] =
        (color / f32::from_bits(exponent << 23) + 0.5).as_uvec3().to_array().map(|part| part.min(255));
    r | g << 8 | b << 16 | exponent << 24
}
