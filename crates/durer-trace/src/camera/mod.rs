//! What one ray of a camera brings back. Start reading at `layers.rs`.

mod depth_range;
mod layers;
mod lens;
mod preview;

use std::{
    ops::Range,
    sync::{Arc, OnceLock},
};

use durer_scene::{Camera, ViewMode, Viewpoint};
use glam::{UVec2, Vec2};

use crate::{
    TraceSettings,
    integrator::{Integrator, PathOptions, train_light_cache},
    picture::{Film, Sample},
    sampling::{PixelSampler, SobolTable, hash},
    scene::Scene,
    workers::Workers,
};

/// One eye of one camera.
pub struct View {
    pub camera: Camera,
    /// At each moment.
    pub eyes: Vec<Viewpoint>,
    /// The share of the time from the first moment to the last that its shutter is open.
    open_share: f32,
    pub scene: Arc<Scene>,
    options: PathOptions,
    pub film: Film,
    depth_range: OnceLock<[f32; 2]>,
}

/// The random numbers of a picture.
pub struct Samplers {
    pixel: PixelSampler,
    sobol: SobolTable,
}

impl Samplers {
    pub fn new(&TraceSettings { pattern, samples, seed, .. }: &TraceSettings) -> Self {
        Self { pixel: PixelSampler::new(pattern, samples, seed), sobol: SobolTable::new(samples, seed) }
    }
}

/// The state of one sample of one pixel.
struct CameraSample<'a> {
    view: &'a View,
    settings: &'a TraceSettings,
    /// At the snapshot that is nearest to the sample's time.
    eye: &'a Viewpoint,
    integrator: Integrator<'a>,
}

impl View {
    pub fn new(
        camera: Camera,
        eyes: Vec<Viewpoint>,
        open_share: f32,
        scene: Arc<Scene>,
        settings: &TraceSettings,
    ) -> Self {
        let is_lit = camera.view == ViewMode::Lit;
        let options = PathOptions {
            bounces: if is_lit { settings.bounces } else { 0 },
            shadows: settings.shadows && camera.shadows,
            clip_planes: camera.clip_planes.clone(),
            shading: camera.shading,
        };
        let film = Film::new(eyes[0].size(), settings.denoise && is_lit);
        Self { camera, eyes, open_share, scene, options, film, depth_range: OnceLock::new() }
    }

    /// Builds the light tree and trains the light cache. Returns the number of rays that took.
    pub fn prepare_lights(&self, settings: &TraceSettings, workers: &Workers) -> u64 {
        self.scene.light_sets(self.options.bounces > 0);
        if self.options.bounces == 0 {
            return 0;
        }
        let eye = &self.eyes[0];
        let [corner, size] = [eye.corner(), eye.size()].map(|pair| UVec2::from(pair).as_vec2());
        let paths = self.film.pixels() as u64 * u64::from(settings.samples);
        let ray_at = |share: Vec2| eye.ray(corner + share * size).into();
        train_light_cache(&self.scene, &self.options, (paths, settings.seed), workers, ray_at)
    }

    /// Hands some samples of a pixel of the viewport to `add`. Returns the number of rays that they took.
    #[inline]
    pub fn sample(
        &self,
        (settings, samplers): (&TraceSettings, &Samplers),
        pixel: [u32; 2],
        indices: Range<u32>,
        mut add: impl FnMut(&Sample),
    ) -> u64 {
        let seed = hash(hash(settings.seed, pixel[0]), pixel[1]);
        let corner = (UVec2::from(pixel) + UVec2::from(self.eyes[0].corner())).as_vec2();
        let differential = lens::differential(&self.eyes[0], corner + Vec2::splat(0.5), settings);
        let (light_sets, mut rays) = (self.scene.light_sets(self.options.bounces > 0), 0);
        for index in indices {
            let mut sampler = samplers.sobol.sampler(seed, index);
            let time = if self.open_share > 0.0 { sampler.draw().x * self.open_share } else { 0.0 };
            let moment = (time * (self.eyes.len() - 1) as f32 + 0.5) as usize;
            let (eye, lights) = (&self.eyes[moment], light_sets.get(moment).unwrap_or(&light_sets[0]));
            let mut integrator = Integrator::new(&self.scene, lights, &self.options, sampler);
            (integrator.time, integrator.eye) = (time, (!eye.is_parallel()).then(|| eye.position()));
            let mut sample = CameraSample { view: self, settings, eye, integrator };
            add(&sample.take(corner + samplers.pixel.place(seed, index), &differential));
            rays += sample.integrator.rays;
        }
        rays
    }

    /// The depths of the nearest and the farthest model.
    fn depth_range(&self) -> [f32; 2] {
        *self.depth_range.get_or_init(|| {
            depth_range::depth_range(
                &self.eyes[0],
                self.scene.instances().map(|(_, instance)| instance.bounds()),
            )
        })
    }
}
