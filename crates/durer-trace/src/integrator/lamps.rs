//! The light of lamps, which paths never meet by chance.

use std::f32::consts::TAU;

use durer_scene::Shading;
use glam::{Vec2, Vec3, Vec4Swizzles};

use super::{
    Integrator,
    scattering::{Layered, Scattering},
};
use crate::{
    geometry::Flags,
    light::{Incident, Lamp, luminance},
    shading::{Bsdf, Classic, Lobe, Lobes, Surface, SurfacePoint},
};

/// A shadow ray stops this share of the way, so that a lamp which lies in a wall shines.
const ALMOST: f32 = 1.0 - 1e-4;

impl<'a> Integrator<'a> {
    /// The light of every lamp in range, as the rasteriser adds it up.
    pub fn all_lamps(&mut self, surface: &Surface<'a>, bsdf: &Bsdf) -> Vec3 {
        let layered = Layered { surface, bsdf, lobes: &Lobes::default(), is_unblocked: true };
        let mut sum = Vec3::ZERO;
        self.lights.for_each_lamp(surface.point.position, |lamp| {
            let random = self.sampler.draw().xy();
            sum += self.lamp_light(&layered, lamp, random, true);
        });
        sum
    }

    /// The share of the lamps' illuminance that shadows leave.
    pub fn unshadowed_share(&mut self, point: &SurfacePoint) -> f32 {
        let (mut arrived, mut sent) = (0.0, 0.0);
        self.lights.for_each_lamp(point.position, |lamp| {
            let random = self.sampler.draw().xy();
            let incident = lamp.sampled(point.position, random);
            let light = incident.sample(random);
            let lux = incident.lux * point.normal.dot(light).max(0.0);
            sent += luminance(lux);
            arrived += luminance(self.shadowed(point, lamp, &incident, light, lux));
        });
        arrived / f32::max(sent, 1e-20)
    }

    /// What a surface reflects of one lamp. `is_seen` is whether it is the first of its path.
    #[inline(always)]
    pub(super) fn lamp_light(
        &mut self,
        surface: &impl Scattering<'a>,
        lamp: &Lamp,
        random: Vec2,
        is_seen: bool,
    ) -> Vec3 {
        let point = surface.point();
        let incident = || lamp.sampled(point.position, random);
        if let Some((surface, Bsdf::Classic(classic))) = surface.material()
            && surface.shading == Shading::Gouraud
        {
            let (incident, radiance) =
                (incident(), self.at_vertices(surface, classic, lamp, random, is_seen));
            return self.shadowed(point, lamp, &incident, incident.sample(random), radiance);
        }
        if lamp.is_panel() {
            return self.panel_light(surface, lamp, random);
        }
        let incident = incident();
        if incident.lux == Vec3::ZERO {
            return Vec3::ZERO;
        }
        if incident.sine > 0.0 {
            return self.sphere_light(surface, lamp, &incident, random);
        }
        self.shadowed(
            point,
            lamp,
            &incident,
            incident.towards,
            surface.reflect(incident.towards) * incident.lux,
        )
    }

    /// One ray aims at the lamp, and one follows each highlight that is narrower than the lamp looks.
    /// The balance heuristic shares the light among them.
    fn sphere_light(
        &mut self,
        surface: &impl Scattering<'a>,
        lamp: &Lamp,
        incident: &Incident,
        random: Vec2,
    ) -> Vec3 {
        let highlights = surface.material().map_or([None; 3], |(surface, bsdf)| bsdf.highlights(surface));
        let narrow = || highlights.iter().flatten().filter(|lobe| lobe.width() < incident.sine);
        let followed = narrow().filter_map(|lobe| {
            Some(lobe.sample(random))
                .filter(|&light| incident.covers(light) && lobe.evaluate(light).is_some())
        });
        // The ball's radiance times its solid angle.
        let (lux, mut sum) = (incident.lux * 2.0 / (2.0 - incident.cap()), Vec3::ZERO);
        for light in [incident.sample(random)].into_iter().chain(followed) {
            let pdf = |lobe: &Lobe| lobe.evaluate(light).map_or(0.0, |(_, pdf)| pdf);
            let rivals = narrow().map(pdf).sum::<f32>() * TAU * incident.cap();
            let radiance = surface.reflect(light) * lux / (1.0 + rivals);
            sum += self.shadowed(surface.point(), lamp, incident, light, radiance);
        }
        sum
    }

    /// The same for a rectangle or a disc.
    fn panel_light(&mut self, surface: &impl Scattering<'a>, lamp: &Lamp, random: Vec2) -> Vec3 {
        let Some(aspect) = lamp.aspect(surface.point().position) else { return Vec3::ZERO };
        let lobes = surface.material().map_or([None; 3], |(surface, bsdf)| bsdf.highlights(surface));
        let narrow = lobes.map(|lobe| lobe.filter(|lobe| lobe.width() < aspect.width()));
        let pdf = |lobe: &Lobe, light| lobe.evaluate(light).map(|(_, pdf)| pdf);
        let follow =
            |lobe: &Lobe| aspect.along(lobe.sample(random)).filter(|it| pdf(lobe, it.towards).is_some());
        let mut sum = Vec3::ZERO;
        for incident in aspect.sample(random).into_iter().chain(narrow.iter().flatten().filter_map(follow)) {
            let Incident { towards, distance, lux, .. } = incident;
            let rivals: f32 = narrow.iter().flatten().filter_map(|lobe| pdf(lobe, towards)).sum();
            let radiance = surface.reflect(towards) * lux / (1.0 + rivals / aspect.pdf(distance));
            sum += self.shadowed(surface.point(), lamp, &incident, towards, radiance);
        }
        sum
    }

    /// What shadows leave of the `radiance` that comes from a lamp along `light`.
    #[inline(always)]
    fn shadowed(
        &mut self,
        point: &SurfacePoint,
        lamp: &Lamp,
        incident: &Incident,
        light: Vec3,
        radiance: Vec3,
    ) -> Vec3 {
        if radiance == Vec3::ZERO
            || !self.can_shadow(lamp, point.hit.instance.flags.contains(Flags::RECEIVES_SHADOWS))
        {
            return radiance;
        }
        radiance
            * self.lamp_transmittance(&point.shadow_ray(light).with_length(shadow_length(incident, light)))
    }

    #[inline(always)]
    pub(super) fn can_shadow(&self, lamp: &Lamp, receives_shadows: bool) -> bool {
        self.options.shadows && lamp.casts_shadows && receives_shadows
    }

    /// Gouraud shading: the lamp's light at the triangle's corners, interpolated.
    fn at_vertices(
        &self,
        surface: &Surface,
        classic: &Classic,
        lamp: &Lamp,
        random: Vec2,
        is_seen: bool,
    ) -> Vec3 {
        let hit = &surface.point.hit;
        let (corners, normals) = (hit.instance.corners(hit.triangle, hit.progress), hit.corner_normals());
        hit.interpolate([0, 1, 2].map(|corner| {
            let Incident { towards, lux, .. } = lamp.sampled(corners[corner], random);
            let to_eye = self.eye.filter(|_| is_seen).and_then(|eye| (eye - corners[corner]).try_normalize());
            let normal = normals.map_or(surface.point.face, |normals| normals[corner]);
            classic.reflect(normal, to_eye.unwrap_or(surface.view), towards) * lux
        }))
    }
}

#[inline(always)]
pub(super) fn shadow_length(incident: &Incident, light: Vec3) -> f32 {
    incident.distance_along(light) * ALMOST
}
