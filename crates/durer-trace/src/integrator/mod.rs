//! The light that arrives along a ray. Nothing here knows of a camera: any ray of a [`Scene`] can be asked.
//!
//! Start reading at `path.rs`.

mod direct;
mod gather;
mod guiding;
mod lamps;
mod path;
mod probes;
mod rays;
mod scattering;
mod state;
mod training;

use durer_scene::Shading;
use glam::{Vec3, Vec4};

pub use self::{
    gather::Landing,
    state::{PathLight, Unblocked},
    training::train_light_cache,
};
use crate::{geometry::Geometry, light::LightSet, sampling::SobolSampler, scene::Scene};

/// What holds for all the paths of a picture.
#[derive(Clone, Default)]
pub struct PathOptions {
    /// With 0, only lamps are sampled.
    pub bounces: u32,
    /// Whether models block lamps.
    pub shadows: bool,
    /// They cut what mirrors and glass show.
    pub clip_planes: Vec<Vec4>,
    /// In place of each lit material's own.
    pub shading: Option<Shading>,
}

/// The state of one sample.
pub struct Integrator<'a> {
    pub scene: &'a Scene,
    pub geometry: &'a Geometry,
    pub lights: &'a LightSet,
    pub options: &'a PathOptions,
    /// The share of the shutter's opening.
    pub time: f32,
    /// Where the rays to the first surfaces meet, for Gouraud shading.
    pub eye: Option<Vec3>,
    pub sampler: SobolSampler<'a>,
    /// How many have been cast.
    pub rays: u64,
    /// Set while paths train the light cache.
    recording: Option<&'a mut guiding::Recording>,
}

impl<'a> Integrator<'a> {
    /// `lights` is one of the scene's sets.
    #[inline]
    pub fn new(
        scene: &'a Scene,
        lights: &'a LightSet,
        options: &'a PathOptions,
        sampler: SobolSampler<'a>,
    ) -> Self {
        let geometry = scene.geometry.get();
        Self { scene, geometry, lights, options, time: 0.0, eye: None, sampler, rays: 0, recording: None }
    }
}
