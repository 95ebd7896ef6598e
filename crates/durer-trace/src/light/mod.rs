//! Where light comes from, and which of it is worth a shadow ray.

mod atmosphere;
mod cache;
mod emitters;
mod environment;
mod incident;
mod lamp;
mod panel;
mod partition;
mod prefilter;
mod sky_sampler;
mod tree;

use std::sync::{Arc, OnceLock};

use durer_scene::{Color, internal::Lights};
use glam::Vec3;

pub use self::{
    atmosphere::fog_transmittance,
    cache::{Cell, Guide, LightCache, LightChoice, MAX_LISTED},
    emitters::{EmitterSample, Emitters},
    environment::EnvironmentLight,
    incident::Incident,
    lamp::Lamp,
    panel::Aspect,
    partition::{Partition, PathVertex, guide_tangents},
    sky_sampler::{SKY_BINS, SkySampler},
    tree::LightTree,
};
use crate::scene::Scene;

/// Up to this many lamps, a surface that the camera sees gets a shadow ray to each, and so no noise from them.
const FEW_LAMPS: usize = 8;

/// The most picks from the tree for a surface that the camera sees.
const SEEN_PICKS: usize = 4;

#[inline]
pub fn luminance(light: Vec3) -> f32 {
    Color::from(light).luminance()
}

/// All the lights of one moment. A light's number counts through the lamps, and then through the emitters.
pub struct LightSet {
    pub suns: Vec<Lamp>,
    pub lamps: Vec<Lamp>,
    pub emitters: Arc<Emitters>,
    pub ambient: Vec3,
    /// The ambient light and the environment together, unless both are black.
    pub sky: Option<SkySampler>,
    /// How many of the first lamps are few enough to be left out of the tree: all or none.
    pub few_lamps: u32,
    pub tree: LightTree,
    /// For where nothing has been learned.
    pub uninformed: Cell,
    pub cache: OnceLock<LightCache>,
}

impl LightSet {
    /// Emitters and the sky are sampled only `for_paths`.
    pub fn for_moments(scene: &Scene, moments: &[Lights], for_paths: bool) -> Vec<Self> {
        let emitters = Arc::new(if for_paths { Emitters::new(scene) } else { Emitters::default() });
        let at_moment = |lights: &Lights| {
            let lamps = Vec::from_iter(lights.lamps.iter().map(Lamp::local));
            let few_lamps = if lamps.len() <= FEW_LAMPS { lamps.len() } else { 0 };
            let bounds = lamps.iter().map(Lamp::bounds).chain(emitters.bounds());
            let tree = LightTree::new((0..).zip(bounds).skip(few_lamps).collect());
            let sky = if for_paths { SkySampler::new(scene.environment(), lights.ambient) } else { None };
            let choice = |picks: usize| LightChoice {
                suns: 1.0,
                listed: (0..few_lamps as u32).map(|lamp| (lamp, 1.0)).collect(),
                tree: picks.min(tree.len()) as f32,
                // A material's own lobes find an even sky best.
                sky: f32::from(sky.as_ref().is_some_and(|sky| !sky.is_even)),
                sky_bins: None,
            };
            let uninformed = Cell { seen: choice(SEEN_PICKS), bounced: choice(1), guide: None };
            Self {
                suns: lights.suns.iter().map(Lamp::distant).collect(),
                lamps,
                emitters: emitters.clone(),
                ambient: lights.ambient,
                sky,
                few_lamps: few_lamps as u32,
                tree,
                uninformed,
                cache: OnceLock::new(),
            }
        };
        moments.iter().map(at_moment).collect()
    }

    /// What is known at a point on a surface that takes light from the side of `face` alone.
    #[inline(always)]
    pub fn cell(&self, position: Vec3, face: Vec3) -> &Cell {
        self.cache.get().and_then(|cache| cache.cell(position, face)).unwrap_or(&self.uninformed)
    }

    pub fn has_lamps(&self) -> bool {
        !(self.suns.is_empty() && self.lamps.is_empty())
    }

    /// Visits the suns, and the lamps whose range may include a point.
    pub fn for_each_lamp<'a>(&'a self, position: Vec3, mut visit: impl FnMut(&'a Lamp)) {
        self.suns.iter().chain(&self.lamps[..self.few_lamps as usize]).for_each(&mut visit);
        self.tree.for_each_in_range(position, &mut |light| {
            self.lamps.get(light as usize).into_iter().for_each(&mut visit)
        });
    }
}
