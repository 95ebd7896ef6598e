//! What a path carries from one surface to the next, and when it ends.

use glam::Vec3;

use super::{direct::Receiver, guiding::strength};
use crate::{geometry::Ray, light::Guide, shading::RayDifferential};

/// Passing through glass or reflecting inside it is no bounce, up to this many times.
pub const FREE_CROSSINGS: u32 = 24;

/// A path's chance in Russian roulette is its likely share of the sample's light times this, and at least that.
const SURVIVAL_PER_SHARE: f32 = 2.0;
const MIN_SURVIVAL: f32 = 0.1;

/// Where that share is unknown, Russian roulette keeps a path at least this strong.
const MIN_THROUGHPUT: f32 = 0.25;

/// What a path brings back.
#[derive(Default)]
pub struct PathLight {
    pub radiance: Vec3,
    /// The part that has no noise: what the first surface emits, or one that a mirror shows.
    pub emitted: Vec3,
    /// The part that it finds after leaving the guide surface, which is the first that is no mirror or glass.
    pub indirect: Vec3,
    /// The guide's, as it shows through what lies before it.
    pub albedo: Vec3,
    pub normal: Vec3,
    /// From the first surface to the guide.
    pub distance: f32,
    pub unblocked: Option<Unblocked>,
}

/// The end of a path that has left the scene through nothing but glass. The caller knows what lies behind.
pub struct Unblocked {
    pub throughput: Vec3,
    pub direction: Vec3,
    /// In radians.
    pub spread: f32,
}

pub struct Path<'a> {
    pub ray: Ray,
    /// `None` once it is scattered, and reads textures at a point.
    pub differential: Option<RayDifferential>,
    pub throughput: Vec3,
    pub bounces: u32,
    pub crossings: u32,
    /// Whether it has only passed through glass so far.
    pub is_unblocked: bool,
    /// Whether nothing has been left to chance so far, as in a mirror.
    pub is_certain: bool,
    pub min_roughness: f32,
    /// Of the solid that it is in, per metre.
    pub absorption: Vec3,
    /// The one colour that it carries since dispersion split it.
    pub channel: Option<usize>,
    /// The vertex whose light samples could have found what the ray finds, and the pdf of the ray's direction.
    pub rival: Option<(Receiver<'a>, f32)>,
    pub light: PathLight,
    /// The chance of survival for each unit of light ahead, from a guess at all of the sample's.
    per_light: Option<f32>,
    /// The radiance so far when it left the guide surface.
    pub direct: Option<Vec3>,
}

impl Path<'_> {
    #[inline(always)]
    pub fn new(ray: &Ray, differential: Option<&RayDifferential>) -> Self {
        Self {
            ray: *ray,
            differential: differential.copied(),
            throughput: Vec3::ONE,
            bounces: 0,
            crossings: 0,
            is_unblocked: true,
            is_certain: true,
            min_roughness: 0.0,
            absorption: Vec3::ZERO,
            channel: None,
            rival: None,
            light: PathLight { albedo: Vec3::ONE, ..PathLight::default() },
            direct: None,
            per_light: None,
        }
    }

    #[inline(always)]
    pub fn is_first(&self) -> bool {
        self.bounces + self.crossings == 0
    }

    /// Whether it has met only mirrors and clear glass, so that the next surface is in plain sight.
    #[inline(always)]
    pub fn is_sharp(&self) -> bool {
        self.direct.is_none()
    }

    pub fn cross(&mut self) {
        if self.crossings < FREE_CROSSINGS { self.crossings += 1 } else { self.bounces += 1 }
    }

    /// Russian roulette, by the share of the sample's light that the path is likely to bring (Vorba and Křivánek
    /// 2016), or else by its throughput. Returns whether the path goes on.
    ///
    /// Where the guide `predicts` that light it serves as a control variate: the prediction is added whatever the
    /// outcome, and only the path's difference from it is left to chance.
    #[inline(always)]
    pub fn survives(&mut self, guide: Option<&Guide>, predicts: bool, random: f32) -> bool {
        let Some(guide) = guide.filter(|_| self.throughput != Vec3::ZERO) else {
            let chance = (self.throughput.max_element() / MIN_THROUGHPUT).min(1.0);
            self.throughput *= chance.recip();
            return random < chance;
        };
        let ahead = self.throughput * guide.radiance;
        let Some(scale) = self.per_light else {
            // The first bounce is always taken, as a speck that it finds would show most.
            self.per_light = Some(SURVIVAL_PER_SHARE / strength(self.light.radiance + ahead));
            return true;
        };
        let chance = strength(ahead) * guide.unevenness * scale;
        let chance = if chance < 1.0 { chance.max(MIN_SURVIVAL) } else { 1.0 };
        let weight = if random < chance { chance.recip() } else { 0.0 };
        if predicts {
            self.light.radiance += ahead * (1.0 - weight);
        }
        self.throughput *= weight;
        random < chance
    }
}
