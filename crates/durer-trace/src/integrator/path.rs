//! Path tracing (Kajiya 1986). At each surface, shadow rays go to some lights, and one lobe of the material sends
//! the path on. Multiple importance sampling weighs the two.

use durer_scene::AlphaMode;
use glam::{Vec3, Vec4Swizzles};

use super::{
    Integrator,
    direct::Receiver,
    rays::unpremultiplied,
    scattering::{Lambertian, Layered},
};
use crate::{
    geometry::{Flags, Intersection, Ray},
    light::{PathVertex, fog_transmittance},
    shading::{Bsdf, Lobe, Physical, RayDifferential, Surface, SurfacePoint},
};

/// After a wider lobe than this, surfaces are at least that rough. Caustics are soft, but not speckled.
const REGULARISED_ROUGHNESS: f32 = 0.3;

/// Passing through glass or reflecting inside it is no bounce, up to this many times.
const FREE_CROSSINGS: u32 = 24;

/// Russian roulette keeps a path at least this strong.
const MIN_THROUGHPUT: f32 = 0.25;

/// What a path brings back.
#[derive(Default)]
pub struct PathLight {
    pub radiance: Vec3,
    /// The part that the first surface emits.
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

struct Path<'a> {
    ray: Ray,
    /// `None` once it is scattered, and reads textures at a point.
    differential: Option<RayDifferential>,
    throughput: Vec3,
    bounces: u32,
    crossings: u32,
    /// Whether it has only passed through glass so far.
    is_unblocked: bool,
    min_roughness: f32,
    /// Of the solid that it is in, per metre.
    absorption: Vec3,
    /// The one colour that it carries since dispersion split it.
    channel: Option<usize>,
    /// The vertex whose light samples could have found what the ray finds, and the pdf of the ray's direction.
    rival: Option<(Receiver<'a>, f32)>,
    light: PathLight,
    /// The radiance so far when it left the guide surface.
    direct: Option<Vec3>,
}

impl Path<'_> {
    #[inline(always)]
    fn is_first(&self) -> bool {
        self.bounces + self.crossings == 0
    }

    /// Whether it has met only mirrors and clear glass, so that the next surface is in plain sight.
    #[inline(always)]
    fn is_sharp(&self) -> bool {
        self.direct.is_none()
    }

    fn cross(&mut self) {
        if self.crossings < FREE_CROSSINGS { self.crossings += 1 } else { self.bounces += 1 }
    }

    /// Russian roulette. Returns whether the path goes on.
    #[inline(always)]
    fn survives(&mut self, random: f32) -> bool {
        let strength = self.throughput.max_element();
        let chance = (strength / MIN_THROUGHPUT).min(1.0);
        self.throughput /= chance;
        random < chance
    }
}

impl<'a> Integrator<'a> {
    /// The light that comes back along any ray. A caller that has no background of its own adds the
    /// [`sky`](Self::sky) where the path is [`Unblocked`].
    pub fn trace(&mut self, ray: &Ray) -> PathLight {
        match self.next_reflected(ray) {
            Some(hit) => self.trace_from(&hit, ray, None),
            None => {
                let unblocked = Unblocked { throughput: Vec3::ONE, direction: ray.direction, spread: 0.0 };
                PathLight { unblocked: Some(unblocked), ..PathLight::default() }
            }
        }
    }

    /// The environment and the ambient light, over `spread` radians.
    pub fn sky(&self, direction: Vec3, spread: f32) -> Vec3 {
        self.lights.ambient
            + self.scene.environment().map_or(Vec3::ZERO, |sky| sky.radiance(direction, spread))
    }

    /// [`trace`](Self::trace), where the first surface is known already.
    pub fn trace_from(
        &mut self,
        hit: &Intersection<'a>,
        ray: &Ray,
        differential: Option<&RayDifferential>,
    ) -> PathLight {
        let mut path = Path {
            ray: *ray,
            differential: differential.copied(),
            throughput: Vec3::ONE,
            bounces: 0,
            crossings: 0,
            is_unblocked: true,
            min_roughness: 0.0,
            absorption: Vec3::ZERO,
            channel: None,
            rival: None,
            light: PathLight { albedo: Vec3::ONE, ..PathLight::default() },
            direct: None,
        };
        let mut hit = *hit;
        loop {
            let is_matte = hit.instance.flags.contains(Flags::LAMBERTIAN) && self.options.shading.is_none();
            if !(if is_matte { self.on_matte(&mut path, &hit) } else { self.on_layered(&mut path, &hit) }) {
                break;
            }
            let next = if path.rival.is_some() {
                self.next_scattered(&path.ray)
            } else {
                self.next_reflected(&path.ray)
            };
            let Some(next) = next else {
                self.escape(&mut path);
                break;
            };
            hit = next;
            if path.rival.is_none() || path.absorption != Vec3::ZERO {
                self.travel(&mut path, hit.distance);
            }
        }
        PathLight {
            indirect: path.direct.map_or(Vec3::ZERO, |direct| path.light.radiance - direct),
            ..path.light
        }
    }

    /// Shades a Lambertian surface, and returns whether the path goes on.
    #[inline(always)]
    fn on_matte(&mut self, path: &mut Path<'a>, hit: &Intersection<'a>) -> bool {
        if path.bounces > self.options.bounces {
            return false;
        }
        let (point, _) = SurfacePoint::new(self.geometry, hit, path.ray.direction, false);
        let color = hit.color(|| match &path.differential {
            Some(differential) => differential.footprint(hit, path.ray.direction),
            None => hit.point_footprint(),
        });
        let surface = Lambertian { point, albedo: color.xyz() };
        if path.is_sharp() {
            (path.light.albedo, path.light.normal) = (path.throughput * surface.albedo, surface.point.normal);
        }
        let receiver = self.receiver(path, &surface.point);
        path.light.radiance +=
            path.throughput * self.direct_light(&surface, &receiver, true, path.is_first());

        path.direct.get_or_insert(path.light.radiance);
        let random = self.sampler.draw();
        path.throughput *= surface.albedo;
        path.bounces += 1;
        if !path.survives(random.w) {
            return false;
        }
        let (direction, pdf) = surface.sample(random.xy());
        (path.ray, path.rival) = (surface.point.spawn_ray(direction), Some((receiver, pdf)));
        (path.differential, path.is_unblocked, path.min_roughness) = (None, false, REGULARISED_ROUGHNESS);
        true
    }

    /// Shades any other surface, and returns whether the path goes on.
    #[inline(never)]
    fn on_layered(&mut self, path: &mut Path<'a>, hit: &Intersection<'a>) -> bool {
        let (direction, is_first) = (path.ray.direction, path.is_first());
        let surface =
            Surface::new(self.geometry, hit, direction, path.differential.as_ref(), self.options.shading);
        let (point, mut bsdf) = (&surface.point, Bsdf::of(&surface, path.min_roughness));
        path.throughput *= if is_first { 1.0 } else { unpremultiplied(&surface) };
        let emitted = if hit.is_culled() { Vec3::ZERO } else { bsdf.emitted(&surface) };
        if emitted != Vec3::ZERO {
            let weight = |(receiver, pdf)| self.emitter_weight(&receiver, pdf, hit, point.position);
            path.light.radiance += path.throughput * emitted * path.rival.map_or(1.0, weight);
            path.light.emitted += emitted * f32::from(is_first);
        }
        let is_glow = surface.material.alpha_mode == AlphaMode::Additive && !is_first;
        if matches!(bsdf, Bsdf::Unlit(_)) || path.bounces > self.options.bounces {
            // Shadow rays pass these, so the path's share of the light behind them must come too.
            path.throughput *= match &bsdf {
                _ if is_glow => Vec3::ONE,
                Bsdf::Physical(physical) => physical.pane_transmittance(),
                _ => Vec3::ZERO,
            };
            return path.crossings < FREE_CROSSINGS && pass_straight(path, &surface);
        }
        if let Bsdf::Physical(physical) = &mut bsdf {
            self.disperse(path, physical, &surface);
        }
        let lobes = bsdf.lobes(&surface);
        let layered =
            Layered { surface: &surface, bsdf: &bsdf, lobes: &lobes, is_unblocked: path.is_unblocked };
        let is_rough = lobes.iter().any(|(lobe, _)| lobe.width() > Lobe::SHARP);
        if path.is_sharp() && is_rough && !is_glow {
            (path.light.albedo, path.light.normal) = (path.throughput * bsdf.albedo(&surface), point.normal);
        }
        let receiver = if lobes.iter().any(|(lobe, _)| lobe.crosses()) {
            Receiver {
                position: point.position,
                normal: Vec3::ZERO,
                choice: self.lights.uninformed.choice(is_first),
            }
        } else {
            self.receiver(path, point)
        };
        if is_rough || self.lights.has_lamps() {
            let direct = self.direct_light(&layered, &receiver, !lobes.are_inside(), is_first);
            path.light.radiance += path.throughput * direct;
        }
        if is_glow {
            return pass_straight(path, &surface);
        }
        if is_rough {
            path.direct.get_or_insert(path.light.radiance);
        }
        self.scatter(path, &layered, receiver)
    }

    #[inline(always)]
    fn receiver(&mut self, path: &Path, point: &SurfacePoint) -> Receiver<'a> {
        let SurfacePoint { position, face, normal, clearance, .. } = *point;
        if let Some(vertices) = &mut self.vertices {
            let receives_shadows = point.hit.instance.flags.contains(Flags::RECEIVES_SHADOWS);
            vertices.push(PathVertex { position: position + face * clearance, face, receives_shadows });
        }
        Receiver { position, normal, choice: self.lights.choice(position, face, path.is_sharp()) }
    }

    /// Follows one lobe, and returns whether the path goes on.
    fn scatter(&mut self, path: &mut Path<'a>, layered: &Layered<'_, 'a>, receiver: Receiver<'a>) -> bool {
        let (random, surface) = (self.sampler.draw(), layered.surface);
        let Some((lobe, chance)) = layered.lobes.choose(random.z) else { return false };
        let mut light = lobe.sample(random.xy());
        let Some((weight, pdf)) = lobe.evaluate(light) else { return false };
        if !layered.leads_to(lobe, light) {
            // A smooth normal can send it into the triangle. To drop it would darken every outline.
            light = light.reflect(surface.point.face);
        }
        // Shadow rays pass a pane, so the vertex before it stays the rival.
        if !lobe.is_pane() {
            path.rival = layered.samples_lights_for(lobe).then_some((receiver, pdf * chance));
        }
        path.differential = path.differential.filter(|_| path.rival.is_none()).map(|differential| {
            // A rough lobe's samples spread over it, so that each stands for a small part.
            let spread = differential.spread() + 2.0 * surface.normal_variance.sqrt() + 0.05 * lobe.width();
            RayDifferential::cone(light, differential.width_at(surface.point.hit.distance), spread)
        });
        path.ray = surface.point.spawn_ray(light);
        path.throughput *= weight / chance;
        path.is_unblocked &= lobe.is_transmission() && lobe.crosses();
        if lobe.is_transmission() {
            path.cross()
        } else {
            path.bounces += 1
        }
        if lobe.width() > REGULARISED_ROUGHNESS * REGULARISED_ROUGHNESS {
            path.min_roughness = REGULARISED_ROUGHNESS;
        }
        if lobe.refracts() {
            path.absorption =
                if surface.point.hit.is_front { surface.constants.absorption } else { Vec3::ZERO };
        }
        // What a mirror shows is as plain to see as the first surface.
        if path.is_sharp() { path.throughput.max_element() > 0.0 } else { path.survives(random.w) }
    }

    /// Glass that splits colours keeps one of them, and its index of refraction.
    fn disperse(&mut self, path: &mut Path, physical: &mut Physical, surface: &Surface) {
        let Some(iors) = physical.dispersed(surface) else { return };
        let channel = *path.channel.get_or_insert_with(|| {
            let channel = ((self.sampler.draw().x * 3.0) as usize).min(2);
            path.throughput *= Vec3::AXES[channel] * 3.0;
            channel
        });
        physical.ior = iors[channel];
    }

    /// What happens between two surfaces: absorption in a solid, and fog before what a mirror shows.
    fn travel(&self, path: &mut Path, distance: f32) {
        if path.absorption != Vec3::ZERO {
            path.throughput *= (-path.absorption * distance).exp();
        }
        path.light.distance += if path.is_sharp() { distance } else { 0.0 };
        if let Some(fog) =
            self.scene.fog.as_ref().filter(|_| path.rival.is_none() && path.min_roughness == 0.0)
        {
            let clear = fog_transmittance(fog, path.ray.origin.y, path.ray.direction.y, distance);
            path.light.radiance += path.throughput * fog.color.rgb() * (1.0 - clear);
            path.throughput *= clear;
        }
    }

    #[inline]
    fn escape(&self, path: &mut Path) {
        let direction = path.ray.direction;
        let spread = || path.differential.as_ref().map_or(0.0, RayDifferential::spread);
        match &path.rival {
            Some((receiver, pdf)) => {
                path.light.radiance += path.throughput * self.sky_found(receiver, *pdf, direction)
            }
            None if path.is_unblocked => {
                path.light.unblocked =
                    Some(Unblocked { throughput: path.throughput, direction, spread: spread() });
            }
            None => path.light.radiance += path.throughput * self.sky(direction, spread()),
        }
    }
}

/// Returns whether any light is left to go on.
fn pass_straight(path: &mut Path, surface: &Surface) -> bool {
    path.cross();
    path.differential =
        path.differential.map(|differential| differential.advanced(surface.point.hit.distance));
    path.ray = surface.point.spawn_ray(path.ray.direction);
    path.throughput.max_element() > 0.0
}
