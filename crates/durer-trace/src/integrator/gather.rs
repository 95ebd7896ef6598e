//! Paths for a baker. They end at the first rough surface, whose light the baker knows already.

use std::f32::consts::{FRAC_1_PI, PI};

use durer_scene::{AlphaMode, Map};
use glam::{Vec2, Vec3, Vec4Swizzles};
use hecs::Entity;

use super::{Integrator, direct::Receiver, lamps::shadow_length, rays::unpremultiplied};
use crate::{
    geometry::{Flags, Intersection, Ray},
    light::Lamp,
    sampling::power_heuristic,
    shading::{Bsdf, Lobe, Surface, SurfacePoint, ggx_albedo, specular_albedo},
};

/// A reflection that is wider or fainter than this counts as diffuse.
const WIDEST_FOLLOWED: f32 = 0.3;
const FAINTEST_FOLLOWED: f32 = 0.2;

/// The most mirrors and panes that a path passes.
const MAX_FOLLOWED: usize = 16;

/// Where a path takes up light that a surface reflects diffusely.
#[derive(Clone, Copy, Debug)]
pub struct Landing {
    /// On the surface.
    pub position: Vec3,
    /// On the side whose light counts.
    pub face: Vec3,
    /// The way that the path went to get there.
    pub direction: Vec3,
    /// What to multiply the surface's irradiance over π by.
    pub weight: Vec3,
    /// Whether only the light of lamps counts. A path that goes on from a mirror cannot find them.
    pub is_for_lamps: bool,
}

/// The pdf of the directions in which a baker gathers: by the cosine about a normal, or evenly if that is zero.
#[inline(always)]
fn gather_pdf(normal: Vec3, direction: Vec3) -> f32 {
    if normal == Vec3::ZERO { 0.25 / PI } else { normal.dot(direction).max(0.0) * FRAC_1_PI }
}

/// All that a plain material reflects, unless a path must follow its mirror image. Most hits need no more.
#[inline(always)]
fn rough_albedo(hit: &Intersection, cosine: f32) -> Option<Vec3> {
    let material = &hit.instance.material;
    if hit.instance.flags.contains(Flags::LAMBERTIAN) {
        return Some(hit.color(|| hit.point_footprint()).xyz());
    }
    let (constants, footprint) = (material.is_plain.then_some(&material.constants)?, hit.point_footprint());
    let (color, texel) = (hit.color(|| footprint).xyz(), material.texel(Map::MetallicRoughness, &footprint));
    let (metallic, alpha) = (constants.metallic * texel.z, (constants.roughness * texel.y).powi(2));
    let (lobe, strength) = (ggx_albedo(alpha, cosine.max(1e-4)), constants.specular_strength);
    let dielectric = specular_albedo(constants.reflectance.min(Vec3::ONE) * strength, strength, lobe);
    let plastic = dielectric + color * (1.0 - dielectric.max_element());
    if metallic == 0.0 {
        return Some(plastic);
    }
    (alpha > WIDEST_FOLLOWED || metallic < FAINTEST_FOLLOWED)
        .then(|| plastic.lerp(specular_albedo(color, 1.0, lobe), metallic))
}

impl<'a> Integrator<'a> {
    /// Returns what the sky and glowing surfaces send back along a ray, and hands the rest to `land`. Where it is
    /// gathered about a `normal`, [`sample_glow`](Self::sample_glow) finds a part of the former. It passes through
    /// a `skipped` model.
    #[inline(always)]
    pub fn gather(
        &mut self,
        mut ray: Ray,
        normal: Option<Vec3>,
        skipped: Option<Entity>,
        land: &mut impl FnMut(Landing),
    ) -> Vec3 {
        let choice = &self.lights.uninformed.bounced;
        let mut rival = normal.map(|normal| {
            (Receiver { position: ray.origin, normal, choice }, gather_pdf(normal, ray.direction))
        });
        let (mut radiance, mut throughput) = (Vec3::ZERO, Vec3::ONE);
        for _ in 0..MAX_FOLLOWED {
            let direction = ray.direction;
            let Some(hit) = self.next_scattered(&ray) else {
                let sky = match &rival {
                    Some((receiver, pdf)) => self.sky_found(receiver, *pdf, direction),
                    None => self.sky(direction, 0.02),
                };
                return radiance + throughput * sky;
            };
            if Some(hit.instance.entity) == skipped {
                ray = SurfacePoint::new(self.geometry, &hit, direction, true).0.spawn_ray(direction);
                continue;
            }
            let at = hit.locate(self.geometry, direction);
            if let Some(albedo) = rough_albedo(&hit, -direction.dot(at.face)) {
                let weight = throughput * albedo;
                land(Landing {
                    position: at.position,
                    face: at.face,
                    direction,
                    weight,
                    is_for_lamps: false,
                });
                break;
            }
            let (emitted, onward) = self.gather_layered(&hit, direction, &mut rival, &mut throughput, land);
            radiance += emitted;
            let Some(onward) = onward else { break };
            ray = onward;
        }
        radiance
    }

    /// Returns what the surface emits, and the ray that goes on.
    #[inline(never)]
    fn gather_layered(
        &mut self,
        hit: &Intersection<'a>,
        direction: Vec3,
        rival: &mut Option<(Receiver<'a>, f32)>,
        throughput: &mut Vec3,
        land: &mut dyn FnMut(Landing),
    ) -> (Vec3, Option<Ray>) {
        let surface = Surface::new(self.geometry, hit, direction, None, None);
        let (point, bsdf) = (&surface.point, Bsdf::of(&surface, 0.0));
        *throughput *= unpremultiplied(&surface);
        let mut emitted = if hit.is_culled() { Vec3::ZERO } else { *throughput * bsdf.emitted(&surface) };
        if let Some((receiver, pdf)) = rival.filter(|_| emitted != Vec3::ZERO) {
            emitted *= self.emitter_weight(&receiver, pdf, hit, point.position);
        }
        if surface.material.alpha_mode == AlphaMode::Additive {
            return (emitted, Some(point.spawn_ray(direction)));
        }

        let (lobes, random) = (bsdf.lobes(&surface), self.sampler.draw());
        let (mut diffuse, mut mirrored) = ([Vec3::ZERO; 2], Vec3::ZERO);
        let (mut followed, mut total, mut pick) = (None::<(&Lobe, Vec3, Vec3)>, 0.0, random.z);
        for (lobe, _) in lobes.iter() {
            if let Some(color) = lobe.diffuse_color() {
                diffuse[usize::from(lobe.crosses())] += color;
                continue;
            }
            let light = lobe.sample(random.xy());
            let Some((weight, _)) = lobe.evaluate(light).filter(|(weight, _)| weight.max_element() > 0.0)
            else {
                continue;
            };
            if !lobe.is_transmission() {
                if lobe.width() > WIDEST_FOLLOWED || lobe.importance() < FAINTEST_FOLLOWED {
                    diffuse[0] += weight;
                    continue;
                }
                mirrored += weight;
            }
            // Reservoir sampling, by one number that is stretched for the next choice.
            total += weight.max_element();
            let chance = weight.max_element() / total;
            if pick < chance {
                (followed, pick) = (Some((lobe, light, weight)), pick / chance);
            } else {
                pick = (pick - chance) / (1.0 - chance);
            }
        }
        for (color, side, is_for_lamps) in
            [(diffuse[0], 1.0, false), (diffuse[1], -1.0, false), (mirrored, 1.0, true)]
        {
            if color != Vec3::ZERO {
                let (position, face, weight) = (point.position, point.face * side, *throughput * color);
                land(Landing { position, face, direction: direction * side, weight, is_for_lamps });
            }
        }
        let Some((lobe, light, weight)) = followed else { return (emitted, None) };
        *throughput *= weight * (total / weight.max_element());
        // Shadow rays pass a pane, so the first vertex stays the rival.
        *rival = rival.filter(|_| lobe.is_pane());
        let is_on_its_side = (point.face.dot(light) < 0.0) == lobe.crosses();
        (emitted, Some(point.spawn_ray(if is_on_its_side { light } else { light.reflect(point.face) })))
    }

    /// A shadow ray to an emitter and one to the sky, for each [gathered](Self::gather) ray. `add` gets their
    /// directions and radiance, weighted like that ray's. The light tree must hold no lamps.
    #[inline(always)]
    pub fn sample_glow(&mut self, from: Vec3, normal: Vec3, add: &mut impl FnMut(Vec3, Vec3)) {
        let (lights, choice) = (self.lights, &self.lights.uninformed.bounced);
        let weight = |direction, light_pdf: f32| {
            let pdf = gather_pdf(normal, direction);
            Some(pdf / light_pdf * power_heuristic(light_pdf, pdf)).filter(|weight| *weight > 0.0)
        };
        if choice.tree > 0.0 {
            let random = self.sampler.draw();
            if let Some((emitter, chance)) = lights.tree.sample(from, normal, random.z)
                && let Some(sample) = lights.emitters.sample(emitter, from, 0.0, random.xy())
                && let Some(weight) = weight(sample.direction, chance * sample.pdf)
            {
                let passed =
                    self.transmittance(&Ray::new(from, sample.direction).with_length(sample.clear_distance));
                if passed != Vec3::ZERO {
                    add(sample.direction, passed * self.emission(&sample) * weight);
                }
            }
        }
        if let Some(sky) = lights.sky.as_ref().filter(|_| choice.sky > 0.0) {
            let random = self.sampler.draw();
            if let Some((bin, across)) = sky.bins.choose(random.x)
                && let Some(sample) = sky.sample(bin, Vec2::new(across, random.y))
                && let Some(weight) = weight(sample.direction, sky.bins.chance(bin) * sample.pdf)
            {
                let passed = self.transmittance(&Ray::new(from, sample.direction));
                add(sample.direction, passed * sample.radiance * weight);
            }
        }
    }

    /// A lamp's illuminance on a plane, past its shadows.
    #[inline]
    pub fn illuminance(&mut self, lamp: &Lamp, from: Vec3, normal: Vec3) -> Vec3 {
        let incident =
            if lamp.is_panel() { lamp.sampled(from, self.sampler.draw().xy()) } else { lamp.incident(from) };
        let light =
            if incident.sine > 0.0 { incident.sample(self.sampler.draw().xy()) } else { incident.towards };
        let lux = incident.lux * normal.dot(light).max(0.0);
        if lux == Vec3::ZERO || !lamp.casts_shadows {
            return lux;
        }
        lux * self.lamp_transmittance(&Ray::new(from, light).with_length(shadow_length(&incident, light)))
    }
}
