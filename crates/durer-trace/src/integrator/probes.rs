//! Shadow rays that find out which lights reach a cell of the light cache, and the chances that follow from them.

use std::{collections::BTreeMap, f32::consts::PI, sync::Arc};

use glam::{Vec2, Vec4, Vec4Swizzles};

use super::{Integrator, lamps::shadow_length};
use crate::{
    geometry::Ray,
    light::{Lamp, LightChoice, LightSet, MAX_LISTED, PathVertex, SKY_BINS, SkySampler, luminance},
    sampling::Distribution,
};

/// The picks from the light tree and the directions to the sky that each vertex tries.
const TREE_PICKS: u32 = 2;
const SKY_PICKS: u32 = 6;

/// The share of a cell's sky samples that go anywhere, in case its vertices have missed an opening.
const SKY_EXPLORATION: f32 = 0.1;

/// The shadow rays that a vertex shares among its lights, and the least chance of one that training has missed.
const SEEN_RAYS: (f32, f32) = (8.0, 0.25);
const BOUNCED_RAYS: (f32, f32) = (1.0, 0.1);

/// What the shadow rays of a cell have found. A light's entry is the sum over the vertices of its squared
/// illuminance, since the best chance for a sample follows the root of that (Vévoda et al. 2018).
#[derive(Default)]
pub struct Tally {
    suns: f64,
    /// By the light's number.
    lights: BTreeMap<u32, f64>,
    /// The sums of the sky's illuminance: by bin, and in all if nothing were in the way.
    sky_bins: Vec<f32>,
    open_sky: f32,
    vertices: f32,
}

impl Integrator<'_> {
    pub(super) fn probe(&mut self, vertex: &PathVertex, tally: &mut Tally) {
        let (lights, random) = (self.lights, self.sampler.draw());
        let square = |lux: f32| if lux.is_finite() { f64::from(lux).powi(2) } else { 0.0 };
        self.time = random.w;
        tally.vertices += 1.0;
        tally.suns += square(lights.suns.iter().map(|sun| self.lamp_lux(vertex, sun, random.xy())).sum());
        let picks = (0..TREE_PICKS).filter_map(|pick| {
            let place = (pick as f32 + random.z) / TREE_PICKS as f32;
            lights
                .tree
                .sample(vertex.position, vertex.face, place)
                .map(|(light, chance)| (light, chance * TREE_PICKS as f32))
        });
        for (light, chance) in (0..lights.few_lamps).map(|lamp| (lamp, 1.0)).chain(picks) {
            let lux = match lights.lamps.get(light as usize) {
                Some(lamp) => self.lamp_lux(vertex, lamp, random.xy()),
                None => self.emitter_lux(vertex, light - lights.lamps.len() as u32, random.xy()),
            };
            if lux > 0.0 {
                *tally.lights.entry(light).or_default() += square(lux) / f64::from(chance);
            }
        }
        if let Some(sky) = &lights.sky {
            let random = self.sampler.draw();
            self.probe_sky(vertex, sky, random, tally);
        }
    }

    fn lamp_lux(&mut self, vertex: &PathVertex, lamp: &Lamp, random: Vec2) -> f32 {
        let incident = lamp.sampled(vertex.position, random);
        let light = incident.sample(random);
        let lux = luminance(incident.lux) * vertex.face.dot(light).max(0.0);
        if lux == 0.0 || !self.can_shadow(lamp, vertex.receives_shadows) {
            return lux;
        }
        let ray = Ray::new(vertex.position, light).with_length(shadow_length(&incident, light));
        lux * luminance(self.lamp_transmittance(&ray))
    }

    fn emitter_lux(&mut self, vertex: &PathVertex, emitter: u32, random: Vec2) -> f32 {
        let sample = self.lights.emitters.sample(emitter, vertex.position, 0.0, random);
        let Some(sample) = sample.filter(|sample| sample.direction.dot(vertex.face) > 0.0) else {
            return 0.0;
        };
        let passed = self
            .transmittance(&Ray::new(vertex.position, sample.direction).with_length(sample.clear_distance));
        // No triangle gives more than the whole hemisphere, however close it is.
        luminance(passed * self.emission(&sample)) * (sample.direction.dot(vertex.face) / sample.pdf).min(PI)
    }

    fn probe_sky(&mut self, vertex: &PathVertex, sky: &SkySampler, random: Vec4, tally: &mut Tally) {
        tally.sky_bins.resize(SKY_BINS, 0.0);
        for pick in 0..SKY_PICKS {
            let chosen = sky.bins.choose((pick as f32 + random.x) / SKY_PICKS as f32);
            let sample = chosen.and_then(|(bin, across)| sky.sample(bin, Vec2::new(across, random.y)));
            let Some(sample) = sample.filter(|sample| sample.direction.dot(vertex.face) > 0.0) else {
                continue;
            };
            let pdf = sky.bins.chance(sample.bin) * sample.pdf * SKY_PICKS as f32;
            let lux = luminance(sample.radiance) * sample.direction.dot(vertex.face) / pdf;
            tally.open_sky += lux;
            tally.sky_bins[sample.bin] +=
                lux * luminance(self.transmittance(&Ray::new(vertex.position, sample.direction)));
        }
    }
}

impl Tally {
    /// For surfaces in plain sight, and for the others.
    pub fn into_choices(self, lights: &LightSet) -> [LightChoice; 2] {
        let mean = |squares: f64| (squares / f64::from(self.vertices.max(1.0))).sqrt() as f32;
        let few = (0..lights.few_lamps).map(|lamp| (lamp, self.lights.get(&lamp).copied().map_or(0.0, mean)));
        let mut others =
            Vec::from_iter(self.lights.range(lights.few_lamps..).map(|(&light, &sum)| (light, mean(sum))));
        others.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (suns, seen_sky) = (mean(self.suns), self.sky_bins.iter().sum::<f32>());
        let sky = seen_sky / self.vertices.max(1.0);
        let total = suns + sky + few.clone().chain(others.iter().copied()).map(|(_, lux)| lux).sum::<f32>();
        // A light that is one of many alike is found as well by the tree.
        let listed = others.iter().take(MAX_LISTED).take_while(|(_, lux)| *lux > 0.02 * total).count();
        let unlisted = others[listed..].iter().map(|(_, lux)| lux).sum::<f32>();
        // A material's own lobes find an even sky best, unless little of it shows.
        let is_even = lights.sky.as_ref().is_none_or(|sky| sky.is_even);
        let needs_sky = !is_even || (seen_sky > 0.0 && seen_sky < 0.3 * self.open_sky);
        let sky_bins = lights.sky.as_ref().filter(|_| needs_sky && seen_sky > 0.0).map(|sky| {
            let learned = sky.widened(&self.sky_bins);
            let mixed =
                |bin| SKY_EXPLORATION * sky.bins.chance(bin) + (1.0 - SKY_EXPLORATION) * learned.chance(bin);
            Arc::new(Distribution::new((0..SKY_BINS).map(mixed)))
        });

        let choice = |is_seen: bool| {
            let (rays, floor) = if is_seen { SEEN_RAYS } else { BOUNCED_RAYS };
            // NaN, where no light was found, gives way to the floor.
            let count = |lux: f32| (rays * lux / total).max(floor);
            let exact_if_seen = |lux: f32| if is_seen { 1.0 } else { count(lux).min(1.0) };
            let few = few.clone().map(|(lamp, lux)| (lamp, exact_if_seen(lux)));
            let others = others[..listed].iter().map(|&(light, lux)| {
                // The triangles of a panel would cast much the same shadow, so they share one ray.
                let is_lamp = (light as usize) < lights.lamps.len();
                (light, count(if is_seen && !is_lamp { lux / rays } else { lux }).min(1.0))
            });
            let is_all_listed = lights.tree.len() <= listed;
            LightChoice {
                suns: exact_if_seen(suns),
                listed: few.chain(others).collect(),
                tree: if is_all_listed {
                    0.0
                } else {
                    // The tree judges its lights roughly, which a surface in plain sight would show.
                    count(if is_seen { 2.5 * unlisted } else { unlisted })
                        .min(lights.uninformed.choice(is_seen).tree)
                },
                sky: if needs_sky { count(sky).min(1.0) } else { 0.0 },
                sky_bins: sky_bins.clone(),
            }
        };
        [true, false].map(choice)
    }
}
