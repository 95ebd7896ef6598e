//! Path tracing (Kajiya 1986). At each surface, rays aim at the lamps, the sky and a glowing triangle,
//! and one lobe of the material sends the path on.

use durer_scene::{AlphaMode, Ray};
use glam::{Vec3, Vec4};

use super::Sample;
use crate::{
    light::luminance,
    sampling::share_of,
    shading::{Beam, Lobe, Lobes, Physical, Response, Surface},
};

/// A lobe narrower than this carries an image, and aiming at a light would hardly ever fall within it.
const SHARP: f32 = 0.01;

/// After a wider lobe than this, surfaces are at least that rough. Caustics are soft, but not speckled.
const SCATTERING: f32 = 0.3;

/// Passing through glass or reflecting inside it is no bounce, up to this many times.
const FREE_CROSSINGS: u32 = 24;

struct Path {
    /// The share of each colour that reaches the camera.
    carried: Vec3,
    bounces: u32,
    crossings: u32,
    /// Whether it has only passed through glass so far, and so ends on the camera's background.
    is_direct: bool,
    least_roughness: f32,
    /// Of the solid that it is in, per metre.
    absorption: Vec3,
    /// The one colour that it carries since dispersion split it.
    channel: Option<usize>,
    /// Of its last direction, where rays that aimed at lights could have found that too.
    density: Option<f32>,
}

impl Path {
    /// Whether rays aim at lights for this lobe, as well as following it.
    fn aims(&self, lobe: &Lobe) -> bool {
        lobe.width() > SHARP && !(self.is_direct && lobe.is_clear() && lobe.crosses())
    }

    /// The path's own share of a light that an aimed ray finds with this density.
    fn share(&self, aimed: impl FnOnce() -> f32) -> f32 {
        self.density.map_or(1.0, |density| share_of(density, aimed()))
    }
}

impl<'a> Sample<'a> {
    /// Alpha is the share of the background that the surface hides.
    pub(super) fn path(&mut self, mut surface: Surface<'a>, beam: &Beam) -> Vec4 {
        let mut path = Path {
            carried: Vec3::ONE,
            bounces: 0,
            crossings: 0,
            is_direct: true,
            least_roughness: 0.0,
            absorption: Vec3::ZERO,
            channel: None,
            density: None,
        };
        let (mut beam, mut sum, mut carries_image) = (*beam, Vec4::W, true);
        loop {
            let mut response = Response::of(&surface, path.least_roughness);
            let (contact, is_first) = (surface.contact, path.bounces + path.crossings == 0);
            let emitted = if contact.is_culled() { Vec3::ZERO } else { response.emitted(&surface) };
            if emitted != Vec3::ZERO {
                let share = path.share(|| self.scene.emitters().density(&contact, -surface.view));
                sum += (path.carried * emitted * share).extend(0.0);
            }
            if matches!(response, Response::Unlit(_)) && surface.material.alpha_mode != AlphaMode::Additive
                || path.bounces > self.settings.bounces
            {
                return sum;
            }
            if let Response::Physical(physical) = &mut response {
                self.disperse(&mut path, physical, &surface);
            }
            let lobes = response.lobes(&surface);
            let lamps = if lobes.are_inside() {
                Vec3::ZERO
            } else {
                self.lamplight(&surface, &response, is_first).radiance
            };
            let aimed = self.aim_at_sky(&path, &surface, &lobes)
                + self.aim_at_emitter(&path, &surface, &lobes).unwrap_or_default();
            sum += (path.carried * (lamps + aimed)).extend(0.0);

            if surface.material.alpha_mode == AlphaMode::Additive && !is_first {
                (path.crossings, path.density) = (path.crossings + 1, None);
                path.bounces += u32::from(path.crossings > FREE_CROSSINGS);
                beam =
                    Beam::cone(surface.leave(-surface.view), beam.width_at(contact.distance), beam.spread());
            } else {
                let Some((lobe, ray)) = self.scatter(&mut path, &surface, &lobes) else { return sum };
                // A rough lobe's samples spread over it, so that each stands for a small part.
                let spread = beam.spread() + 2.0 * surface.curving.sqrt() + 0.05 * lobe.width();
                (beam, carries_image) =
                    (Beam::cone(ray, beam.width_at(contact.distance), spread), !path.aims(&lobe));
            }
            let Some(next) = self.next_surface(&beam.ray, carries_image) else {
                return sum + self.escape(&path, &beam);
            };
            path.carried *= (-path.absorption * next.distance).exp();
            if carries_image && path.least_roughness == 0.0 {
                // Over nothing, this is the fog's own light and the share that it hides.
                let fog = self.fogged(Vec4::ZERO, &beam.ray.with_length(next.distance), 1.0);
                sum += (path.carried * fog.truncate()).extend(0.0);
                path.carried *= 1.0 - fog.w;
            }
            surface = Surface::new(next, &beam, self.view.camera.shading);
            if surface.material.alpha_mode == AlphaMode::Premultiplied {
                path.carried /= surface.color.w.clamp(0.01, 1.0);
            }
        }
    }

    /// Sends the path on, unless it ends here.
    fn scatter(&mut self, path: &mut Path, surface: &Surface, lobes: &Lobes) -> Option<(Lobe, Ray)> {
        let choice = self.sequence.pair();
        let (lobe, chance) = lobes.choose(choice.x)?;
        let mut light = lobe.sample(self.sequence.pair());
        let (weight, density) = lobe.respond(light)?;
        path.density = path.aims(lobe).then_some(density * chance);
        if !surface.allows(lobe, light) {
            // A smooth normal can send it into the triangle. To drop it would darken every outline.
            light = light.reflect(surface.face);
        }
        path.carried *= weight / chance;
        path.is_direct &= lobe.is_clear() && lobe.crosses();
        if lobe.is_clear() && path.crossings < FREE_CROSSINGS {
            path.crossings += 1;
        } else {
            path.bounces += 1;
        }
        if lobe.width() > SCATTERING * SCATTERING {
            path.least_roughness = SCATTERING;
        }
        if lobe.refracts() {
            path.absorption =
                if surface.contact.is_front { Physical::absorption(surface) } else { Vec3::ZERO };
        }
        // Russian roulette.
        let survival = if path.bounces > 2 { path.carried.max_element().sqrt().min(1.0) } else { 1.0 };
        path.carried /= survival;
        (choice.y < survival && path.carried.max_element() > 0.0).then(|| (*lobe, surface.leave(light)))
    }

    /// Glass that splits colours keeps one of them, and its index of refraction.
    fn disperse(&mut self, path: &mut Path, physical: &mut Physical, surface: &Surface) {
        let Some(iors) = physical.dispersed(surface) else { return };
        let channel = *path.channel.get_or_insert_with(|| {
            let channel = ((self.sequence.number() * 3.0) as usize).min(2);
            path.carried *= Vec3::AXES[channel] * 3.0;
            channel
        });
        physical.ior = iors[channel];
    }

    fn escape(&self, path: &Path, beam: &Beam) -> Vec4 {
        let direction = beam.ray.direction;
        if path.is_direct {
            let behind = self.background(direction, beam.spread());
            return (path.carried * behind.truncate()).extend(luminance(path.carried) * (behind.w - 1.0));
        }
        let sky = match self.scene.sky() {
            Some(sky) if path.density.is_some() => {
                let cell = sky.mapped(direction);
                cell.radiance * path.share(|| cell.density)
            }
            Some(sky) => sky.radiance(direction, beam.spread()),
            None => Vec3::ZERO,
        };
        (path.carried * (self.lights().ambient + sky)).extend(0.0)
    }

    fn aim_at_sky(&mut self, path: &Path, surface: &Surface, lobes: &Lobes) -> Vec3 {
        let Some((light, cell)) = self.scene.sky().and_then(|sky| sky.sample(self.sequence.pair())) else {
            return Vec3::ZERO;
        };
        let weight = aimed_weight(path, surface, lobes, light, cell.density);
        if weight == Vec3::ZERO || self.is_covered(&surface.leave(light)) {
            Vec3::ZERO
        } else {
            weight * cell.radiance
        }
    }

    /// `None` where nothing glows, or the ray does not reach the point that it aims at.
    fn aim_at_emitter(&mut self, path: &Path, surface: &Surface, lobes: &Lobes) -> Option<Vec3> {
        let emitters = self.scene.emitters();
        if emitters.is_empty() {
            return None;
        }
        let (point, entity, triangle) = emitters.sample(self.sequence.number(), self.sequence.pair())?;
        let light = (point - surface.position).try_normalize()?;
        if aimed_weight(path, surface, lobes, light, 1.0) == Vec3::ZERO {
            return None;
        }
        let ray = surface.leave(light);
        let contact = self.blocker(&ray)?;
        if (contact.instance.entity, contact.triangle) != (entity, triangle) || contact.is_culled() {
            return None;
        }
        let glowing = Surface::new(contact, &Beam::cone(ray, 0.0, 0.0), self.view.camera.shading);
        let emitted = Response::of(&glowing, path.least_roughness).emitted(&glowing);
        Some(emitted * aimed_weight(path, surface, lobes, light, emitters.density(&contact, light)))
    }
}

/// What to multiply the radiance by that an aimed ray finds, given the density of its direction.
fn aimed_weight(path: &Path, surface: &Surface, lobes: &Lobes, light: Vec3, aimed: f32) -> Vec3 {
    let lobes =
        lobes.iter().filter(|(lobe, _)| aimed > 0.0 && path.aims(lobe) && surface.allows(lobe, light));
    // A path's own ray gets there directly, or by being folded out of the triangle.
    let ways = lobes.flat_map(|lobe| [(lobe, light), (lobe, light.reflect(surface.face))]);
    let weights = ways.filter_map(|((lobe, chance), light)| {
        let (weight, density) = lobe.respond(light)?;
        Some(weight * (density / aimed * share_of(aimed, density * chance)))
    });
    weights.sum()
}
