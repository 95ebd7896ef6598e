//! Next event estimation: shadow rays to some of the lights, and the weights of those that a path finds itself.

use durer_scene::Map;
use glam::{Vec2, Vec3, Vec4Swizzles};

use super::{Integrator, rays::unpremultiplied, scattering::Scattering};
use crate::{
    geometry::{Flags, Intersection},
    light::{EmitterSample, LightChoice},
    sampling::power_heuristic,
    shading::{Bsdf, Surface, SurfacePoint},
};

/// Steps of this size spread any number of picks evenly over 0..1.
const GOLDEN: f32 = 0.618_034;

/// A vertex of a path, as far as it decides how lights are sampled there.
#[derive(Clone, Copy)]
pub(super) struct Receiver<'a> {
    pub position: Vec3,
    /// Zero if it takes light from both sides.
    pub normal: Vec3,
    pub choice: &'a LightChoice,
}

impl<'a> Receiver<'a> {
    #[inline(always)]
    pub fn new(point: &SurfacePoint, choice: &'a LightChoice) -> Self {
        Self { position: point.position, normal: point.normal, choice }
    }
}

impl<'a> Integrator<'a> {
    /// What a surface reflects of the light that comes straight from lamps, emitters and the sky.
    #[inline(always)]
    pub(super) fn direct_light(
        &mut self,
        surface: &impl Scattering<'a>,
        receiver: &Receiver,
        takes_lamps: bool,
        is_seen: bool,
    ) -> Vec3 {
        let (lights, choice, random) = (self.lights, receiver.choice, self.sampler.draw());
        // Systematic sampling: with the chances laid end to end, a light is taken where a whole number is passed.
        let (mut sum, mut reached) = (Vec3::ZERO, random.w);
        let mut takes = |chance: f32| {
            reached += chance;
            let is_taken = reached >= 1.0;
            reached -= f32::from(is_taken);
            is_taken
        };
        if takes_lamps && !lights.suns.is_empty() && takes(choice.suns) {
            for sun in &lights.suns {
                sum += self.lamp_light(surface, sun, random.xy(), is_seen) / choice.suns;
            }
        }
        let mut add = |integrator: &mut Self, light: u32, chance: f32| match lights.lamps.get(light as usize)
        {
            Some(lamp) if takes_lamps => {
                sum += integrator.lamp_light(surface, lamp, random.xy(), is_seen) / chance
            }
            Some(_) => {}
            None => {
                sum +=
                    integrator.emitter_light(surface, light - lights.lamps.len() as u32, chance, random.xy())
            }
        };
        // Gathered as bits, since a branch for each light could not be predicted.
        let mut taken = choice
            .listed
            .iter()
            .zip(0..)
            .fold(0, |bits, (&(_, chance), bit)| bits | u32::from(takes(chance)) << bit);
        while let Some(&(light, chance)) = choice.listed.get(taken.trailing_zeros() as usize) {
            add(self, light, chance);
            taken &= taken - 1;
        }
        let (mut left, mut pick) = (choice.tree, random.z);
        while left > 0.0 {
            if takes(left.min(1.0))
                && let Some((light, chance)) = lights.tree.sample(receiver.position, receiver.normal, pick)
                && choice.chance_if_listed(light).is_none()
            {
                add(self, light, choice.tree * chance);
            }
            (left, pick) = (left - 1.0, pick + GOLDEN - f32::from(pick + GOLDEN >= 1.0));
        }
        if choice.sky > 0.0 && takes(choice.sky) {
            sum += self.sky_light(surface, choice).unwrap_or_default();
        }
        sum
    }

    #[inline(always)]
    fn emitter_light(
        &mut self,
        surface: &impl Scattering<'a>,
        emitter: u32,
        chance: f32,
        random: Vec2,
    ) -> Vec3 {
        let point = surface.point();
        let Some(sample) = self.lights.emitters.sample(emitter, point.position, point.clearance, random)
        else {
            return Vec3::ZERO;
        };
        let weight = surface.weigh(sample.direction, chance * sample.pdf);
        if weight == Vec3::ZERO {
            return Vec3::ZERO;
        }
        let passed =
            self.transmittance(&point.spawn_ray(sample.direction).with_length(sample.clear_distance));
        if passed == Vec3::ZERO { passed } else { weight * passed * self.emission(&sample) }
    }

    /// On average over the paths that get there, of which a blended emitter stops only some.
    #[inline(always)]
    pub(super) fn emission(&self, sample: &EmitterSample<'a>) -> Vec3 {
        let material = &sample.instance.material;
        let is_even = !material.has(Map::Emissive) && material.constants.clearcoat == 0.0;
        if is_even && sample.instance.flags.contains(Flags::OPAQUE) {
            return material.constants.emissive;
        }
        self.varying_emission(sample)
    }

    fn varying_emission(&self, sample: &EmitterSample<'a>) -> Vec3 {
        let EmitterSample { instance, triangle, barycentrics, distance, is_front, direction, .. } = *sample;
        let hit = Intersection::chosen(instance, triangle, barycentrics, distance, is_front);
        let surface = Surface::new(self.geometry, &hit, direction, None, self.options.shading);
        Bsdf::of(&surface, 0.0).emitted(&surface) * hit.coverage() * unpremultiplied(&surface)
    }

    fn sky_light(&mut self, surface: &impl Scattering<'a>, choice: &LightChoice) -> Option<Vec3> {
        let (sky, random) = (self.lights.sky.as_ref()?, self.sampler.draw());
        let bins = choice.sky_bins.as_deref().unwrap_or(&sky.bins);
        // What is left of x goes on to choose within the bin, which keeps the samples spread over the sky.
        let (bin, across) = bins.choose(random.x)?;
        let sample = sky.sample(bin, Vec2::new(across, random.y))?;
        let weight = surface.weigh(sample.direction, choice.sky * bins.chance(bin) * sample.pdf);
        (weight != Vec3::ZERO).then(|| {
            weight * sample.radiance * self.transmittance(&surface.point().spawn_ray(sample.direction))
        })
    }

    /// The weight of an emitter that a path has found from `receiver`, by a direction of this `pdf`.
    pub(super) fn emitter_weight(&self, receiver: &Receiver, pdf: f32, hit: &Intersection, at: Vec3) -> f32 {
        let Receiver { position, normal, choice } = *receiver;
        let Some((emitter, light_pdf)) = self.lights.emitters.find(hit, at - position) else { return 1.0 };
        let light = self.lights.lamps.len() as u32 + emitter;
        let by_tree = || choice.tree * self.lights.tree.chance(position, normal, light);
        let chance = choice.chance_if_listed(light).unwrap_or_else(by_tree);
        if chance > 0.0 { power_heuristic(pdf, chance * light_pdf) } else { 1.0 }
    }

    /// The weighted radiance of the sky, which a path has found from `receiver` by a direction of this `pdf`.
    pub(super) fn sky_found(&self, Receiver { choice, .. }: &Receiver, pdf: f32, direction: Vec3) -> Vec3 {
        match &self.lights.sky {
            None => Vec3::ZERO,
            Some(sky) if sky.is_even && choice.sky == 0.0 => self.lights.ambient,
            Some(sky) => {
                let (found, bins) = (sky.find(direction), choice.sky_bins.as_deref().unwrap_or(&sky.bins));
                found.radiance * power_heuristic(pdf, choice.sky * bins.chance(found.bin) * found.pdf)
            }
        }
    }
}
