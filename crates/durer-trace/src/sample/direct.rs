//! The light of lamps, which paths never meet by chance.

use std::f32::consts::TAU;

use durer_scene::{Shading, ViewMode};
use glam::{Vec2, Vec3};

use super::Sample;
use crate::{
    light::{Arrival, Lamp, luminance},
    shading::{Classic, Lobe, Response, Surface},
};

/// Among more lamps than this, a path takes this many, by their brightness at the point.
const MOST_LAMPS: usize = 8;

/// A shadow ray stops this share of the way, so that a lamp which lies in a wall shines.
const ALMOST: f32 = 1.0 - 1e-4;

#[derive(Default)]
pub struct Lamplight {
    pub radiance: Vec3,
    /// The illuminance that arrives, and that would arrive without shadows.
    arrived: f32,
    sent: f32,
}

impl Lamplight {
    pub fn unshadowed_share(&self) -> f32 {
        self.arrived / self.sent.max(1e-20)
    }
}

impl Sample<'_> {
    /// `is_first` is whether the camera sees the surface itself.
    pub(super) fn lamplight(&mut self, surface: &Surface, response: &Response, is_first: bool) -> Lamplight {
        let (lamps, mut sum) = (&self.lights().lamps, Lamplight::default());
        let brightness = |lamp: &Lamp| luminance(lamp.arrival(surface.position).lux);
        let takes_all = lamps.len() <= MOST_LAMPS || self.settings.bounces == 0;
        // Lays the lamps end to end, and takes those that a comb's teeth fall on.
        let mut comb = (!takes_all)
            .then(|| (lamps.iter().map(brightness).sum::<f32>() / MOST_LAMPS as f32, self.sequence.number()));
        for lamp in lamps {
            let mut arrival = lamp.arrival(surface.position);
            let mut weight = 1.0;
            if let Some((spacing, reached)) = &mut comb {
                let width = luminance(arrival.lux) / *spacing;
                let teeth = (*reached + width).floor();
                *reached += width - teeth;
                if teeth == 0.0 || !width.is_finite() {
                    continue;
                }
                weight = teeth / width;
            }
            arrival.lux *= weight;
            let is_blockable =
                self.settings.shadows && lamp.casts_shadows() && surface.contact.instance.receives_shadows;
            match response {
                Response::Classic(classic) if surface.shading == Shading::Gouraud => {
                    let radiance = self.at_vertices(surface, classic, lamp, is_first) * weight;
                    let light = if arrival.sine > 0.0 {
                        arrival.sample(self.sequence.pair())
                    } else {
                        arrival.towards
                    };
                    self.add(&mut sum, surface, (&arrival, light, is_blockable), radiance);
                }
                _ if arrival.lux == Vec3::ZERO => {}
                _ if arrival.sine > 0.0 => {
                    self.add_area_light(&mut sum, surface, response, &arrival, is_blockable)
                }
                _ => {
                    let radiance = response.reflect(surface, arrival.towards) * arrival.lux;
                    self.add(&mut sum, surface, (&arrival, arrival.towards, is_blockable), radiance);
                }
            }
        }
        sum
    }

    /// One ray aims at the lamp, and one follows each highlight that is narrower than the lamp looks.
    /// The balance heuristic shares the light among them.
    fn add_area_light(
        &mut self,
        sum: &mut Lamplight,
        surface: &Surface,
        response: &Response,
        arrival: &Arrival,
        is_blockable: bool,
    ) {
        let highlights =
            response.highlights(surface).map(|lobe| lobe.filter(|lobe| lobe.width() < arrival.sine));
        let random = self.sequence.pair();
        let followed = highlights.iter().flatten().filter_map(|lobe| {
            Some(lobe.sample(random)).filter(|&light| arrival.covers(light) && lobe.respond(light).is_some())
        });
        for light in [arrival.sample(random)].into_iter().chain(followed) {
            let density = |lobe: &Lobe| lobe.respond(light).map_or(0.0, |(_, density)| density);
            let rivals = highlights.iter().flatten().map(density).sum::<f32>() * TAU * arrival.cap();
            // The ball's radiance times its solid angle.
            let lux = arrival.lux * 2.0 / (2.0 - arrival.cap());
            self.add(
                sum,
                surface,
                (arrival, light, is_blockable),
                response.reflect(surface, light) * lux / (1.0 + rivals),
            );
        }
    }

    fn add(
        &mut self,
        sum: &mut Lamplight,
        surface: &Surface,
        (arrival, light, is_blockable): (&Arrival, Vec3, bool),
        radiance: Vec3,
    ) {
        let sent = luminance(arrival.lux) * surface.normal.dot(light).max(0.0);
        if radiance == Vec3::ZERO && self.view.camera.view != ViewMode::Shadows {
            return;
        }
        let ray = || surface.towards_light(light).with_length(arrival.distance_along(light) * ALMOST);
        sum.sent += sent;
        if !(is_blockable && self.is_shadowed(&ray())) {
            sum.radiance += radiance;
            sum.arrived += sent;
        }
    }

    /// Gouraud shading: the lamp's light at the triangle's corners, interpolated.
    fn at_vertices(&self, surface: &Surface, classic: &Classic, lamp: &Lamp, is_first: bool) -> Vec3 {
        let contact = &surface.contact;
        let (corners, normals) =
            (contact.instance.corners(contact.triangle, contact.progress), surface.corner_normals);
        contact.blend([0, 1, 2].map(|corner| {
            let Arrival { towards, lux, .. } = lamp.arrival(corners[corner]);
            let to_eye =
                (is_first && !self.eye().is_parallel()).then(|| self.eye().position() - corners[corner]);
            let view = to_eye.and_then(Vec3::try_normalize).unwrap_or(surface.view);
            classic.reflect(normals.map_or(surface.face, |normals| normals[corner]), view, towards) * lux
        }))
    }
}

/// An area light, as the cone of directions that it fills.
impl Arrival {
    /// 1 minus the cosine of the cone's half angle, without the loss of digits.
    fn cap(&self) -> f32 {
        self.sine * self.sine / (1.0 + (1.0 - self.sine * self.sine).sqrt())
    }

    fn covers(&self, light: Vec3) -> bool {
        light.distance_squared(self.towards) <= 2.0 * self.cap()
    }

    fn sample(&self, random: Vec2) -> Vec3 {
        let (drop, (right, up)) = (random.x * self.cap(), self.towards.any_orthonormal_pair());
        let aside = Vec2::from_angle(TAU * random.y) * (drop * (2.0 - drop)).sqrt();
        self.towards * (1.0 - drop) + right * aside.x + up * aside.y
    }

    /// To the ball's surface.
    fn distance_along(&self, light: Vec3) -> f32 {
        if self.sine == 0.0 || self.distance.is_infinite() {
            return self.distance;
        }
        let inside = self.sine * self.sine - light.cross(self.towards).length_squared();
        self.distance * (light.dot(self.towards) - inside.max(0.0).sqrt())
    }
}
