//! Path tracing (Kajiya 1986). At each surface, shadow rays go to some lights, and one lobe of the material sends
//! the path on. Multiple importance sampling weighs the two.

use durer_scene::AlphaMode;
use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

use super::{
    Integrator,
    direct::Receiver,
    rays::unpremultiplied,
    scattering::{Lambertian, Layered, sample_cosine},
    state::{FREE_CROSSINGS, Path, PathLight, Unblocked},
};
use crate::{
    geometry::{Flags, Intersection, Ray},
    light::{Cell, Guide, PathVertex, fog_transmittance},
    shading::{Bsdf, Lobe, Physical, RayDifferential, Surface, SurfacePoint},
};

/// After a wider lobe than this, surfaces are at least that rough. Caustics are soft, but not speckled.
const REGULARISED_ROUGHNESS: f32 = 0.3;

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
        let mut path = Path::new(ray, differential);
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
        let cell = self.cell(&surface.point);
        let receiver = Receiver::new(&surface.point, cell.choice(path.is_sharp()));
        path.light.radiance +=
            path.throughput * self.direct_light(&surface, &receiver, true, path.is_first());

        path.direct.get_or_insert(path.light.radiance);
        let random = self.sampler.draw();
        path.throughput *= surface.albedo;
        path.bounces += 1;
        let Some(random) = self.diffuse_bounce(path, cell, random) else { return false };
        let (direction, pdf) = surface.sample(random);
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
            if path.is_certain && path.is_sharp() {
                path.light.emitted += path.throughput * emitted;
            }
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
        // A cell knows only of the light on one side.
        let cell = (!lobes.iter().any(|(lobe, _)| lobe.crosses())).then(|| self.cell(point));
        let receiver = match cell {
            Some(cell) => Receiver::new(point, cell.choice(path.is_sharp())),
            None => Receiver {
                normal: Vec3::ZERO,
                ..Receiver::new(point, self.lights.uninformed.choice(is_first))
            },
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
        self.scatter(path, &layered, receiver, cell)
    }

    #[inline(always)]
    fn cell(&mut self, point: &SurfacePoint) -> &'a Cell {
        let SurfacePoint { face, clearance, .. } = *point;
        let position = point.position + face * clearance;
        if let Some(recording) = &mut self.recording {
            let receives_shadows = point.hit.instance.flags.contains(Flags::RECEIVES_SHADOWS);
            recording.add_vertex(PathVertex { position, face, receives_shadows });
        }
        self.lights.cell(position, face)
    }

    /// Plays Russian roulette, and guides the random numbers of a cosine-weighted direction.
    ///
    /// Multiple importance sampling goes on using the cosine's pdf. Any will do, as long as both sides use the same.
    #[inline(always)]
    fn diffuse_bounce(&mut self, path: &mut Path, cell: &Cell, random: Vec4) -> Option<Vec2> {
        if let Some(recording) = &mut self.recording {
            recording.end_bounce(path.throughput, path.light.radiance);
        }
        if !path.survives(cell.guide.as_ref(), path.bounces < self.options.bounces, random.w) {
            return None;
        }
        if let Some(recording) = &mut self.recording {
            recording.start_bounce(path.throughput, path.light.radiance, random.xy());
        }
        let Some(Guide { warp: Some(warp), .. }) = &cell.guide else { return Some(random.xy()) };
        let (warped, weight) = warp.apply(random.xy());
        path.throughput *= weight;
        Some(warped)
    }

    /// Follows one lobe, and returns whether the path goes on.
    fn scatter(
        &mut self,
        path: &mut Path<'a>,
        layered: &Layered<'_, 'a>,
        receiver: Receiver<'a>,
        cell: Option<&Cell>,
    ) -> bool {
        let (random, surface) = (self.sampler.draw(), layered.surface);
        let Some((lobe, chance)) = layered.lobes.choose(random.z) else { return false };
        path.is_certain &= chance == 1.0;
        let (mut light, pdf);
        if let (Some(color), Some(cell)) = (lobe.diffuse_color(), cell) {
            path.throughput *= color / chance;
            let Some(random) = self.diffuse_bounce(path, cell, random) else { return false };
            (light, pdf) = sample_cosine(&surface.point, random);
        } else {
            light = lobe.sample(random.xy());
            let Some(evaluated) = lobe.evaluate(light) else { return false };
            (path.throughput, pdf) = (path.throughput * evaluated.0 / chance, evaluated.1);
            // What a mirror shows is as plain to see as the first surface.
            let goes_on = if path.is_sharp() {
                path.throughput.max_element() > 0.0
            } else {
                path.survives(cell.and_then(|cell| cell.guide.as_ref()), false, random.w)
            };
            if !goes_on {
                return false;
            }
        }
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
        true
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
