//! The work of tracing a snapshot.

use std::{
    cmp::Reverse,
    sync::{
        Arc, OnceLock,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use durer_scene::Picture;

use crate::{
    TraceError, TraceSettings,
    camera::{Samplers, View},
    geometry::{Blas, Instance},
    picture::{Compositor, Film, Output},
    scene::Texels,
    workers::Workers,
};

/// The picture, or an image that cameras draw into.
pub struct Canvas {
    pub size: [u32; 2],
    /// From the bottom up.
    pub views: Vec<View>,
    /// The image, in each way that it may be read.
    pub target: Option<[Arc<Texels>; 3]>,
}

pub struct Job {
    pub settings: TraceSettings,
    /// The picture is the last.
    canvases: Vec<Canvas>,
    pub workers: Workers,
    pub rays: AtomicU64,
    samples: AtomicU64,
    /// How long it took to build the trees and decode the images.
    pub preparation: OnceLock<Duration>,
}

impl Job {
    pub fn new(canvases: Vec<Canvas>, settings: TraceSettings) -> Self {
        let (rays, samples, preparation) = Default::default();
        Self { workers: Workers::new(settings.threads), settings, canvases, rays, samples, preparation }
    }

    /// Fails if the system will not lend the memory that [`run`](Self::run) needs, which would otherwise end the process.
    pub fn check_memory(&self) -> Result<(), TraceError> {
        let instances = || self.views().flat_map(|view| view.scene.geometry.instances.iter().flatten());
        let trees: u64 = meshes(instances()).iter().map(|blas| blas.bytes_to_build()).sum();
        let images: u64 = self.images().iter().map(|texels| texels.bytes_to_decode()).sum();
        reserve(trees + images + self.pixels() * Film::bytes_per_pixel(&self.settings))
    }

    /// Returns when every sample is taken, or soon after it is cancelled.
    pub fn run(&self) {
        let start = Instant::now();
        self.prepare();
        self.preparation.get_or_init(|| start.elapsed());
        let samplers = Samplers::new(&self.settings);
        for canvas in &self.canvases {
            self.expose(canvas, &samplers);
            if let Some(target) = canvas.target.as_ref().filter(|_| !self.workers.is_cancelled()) {
                let picture = self.develop(canvas, Output::Linear);
                target.iter().for_each(|texels| texels.replace_with(picture.clone()));
            }
        }
    }

    pub fn progress(&self) -> f32 {
        let total = self.pixels() as f64 * f64::from(self.settings.samples);
        if total == 0.0 { 1.0 } else { (self.samples.load(Relaxed) as f64 / total) as f32 }
    }

    pub fn picture(&self, output: Output) -> Picture {
        self.develop(&self.canvases[self.canvases.len() - 1], output)
    }

    fn views(&self) -> impl Iterator<Item = &View> {
        self.canvases.iter().flat_map(|canvas| &canvas.views)
    }

    fn pixels(&self) -> u64 {
        self.views().map(|view| view.film.pixels() as u64).sum()
    }

    /// Each once.
    fn images(&self) -> Vec<&Arc<Texels>> {
        let materials =
            self.views().flat_map(|view| view.scene.instances().map(|(_, instance)| &instance.material));
        let skies = self.views().filter_map(|view| view.scene.panorama());
        distinct(skies.chain(distinct(materials).into_iter().flat_map(|material| material.images())))
    }

    fn prepare(&self) {
        let geometries = distinct(self.views().map(|view| &view.scene.geometry));
        let Some(built) = self.workers.map(geometries.len(), |index| geometries[index].get()) else { return };
        let (mut meshes, images) =
            (meshes(built.iter().flat_map(|geometry| geometry.unmerged())), self.images());
        // The largest first, so that no thread is left with one at the end.
        meshes.sort_by_key(|blas| Reverse(blas.triangle_count()));
        self.workers.for_each(meshes.len() + images.len(), |task| match meshes.get(task) {
            Some(blas) => _ = blas.bvh(),
            None => _ = images[task - meshes.len()].prepare(),
        });
    }

    /// Goes over the whole canvas again and again, so that all of it gets better together.
    fn expose(&self, canvas: &Canvas, samplers: &Samplers) {
        let Self { settings, workers, .. } = self;
        for view in canvas.views.iter().take_while(|_| !workers.is_cancelled()) {
            self.rays.fetch_add(view.prepare_lights(settings, workers), Relaxed);
        }
        let tiles = canvas.views.iter().flat_map(|view| (0..view.film.tiles()).map(move |tile| (view, tile)));
        let tiles = Vec::from_iter(tiles);
        workers.for_each(tiles.len() * Film::rounds(settings.samples), |task| {
            let ((view, tile), mut rays) = (tiles[task % tiles.len()], 0);
            let settled = view.film.expose(tile, settings, |pixel, indices, mut sums| {
                rays += view.sample((settings, samplers), pixel, indices, |sample| sums.add(sample));
                !workers.is_cancelled()
            });
            self.samples.fetch_add(settled, Relaxed);
            self.rays.fetch_add(rays, Relaxed);
        });
    }

    fn develop(&self, canvas: &Canvas, output: Output) -> Picture {
        let mut compositor =
            Compositor::new(canvas.size, output, canvas.views.first().map(|view| &view.camera));
        // A cancelled picture is still developed.
        let workers = Workers::new(self.workers.threads());
        for view in &canvas.views {
            let has_sky = view.scene.environment().is_some();
            compositor.add_view(view.film.resolve(&workers), &view.camera, &view.eyes[0], has_sky);
        }
        compositor.into_picture()
    }
}

/// Asks for memory and gives it back untouched.
pub fn reserve(bytes: u64) -> Result<(), TraceError> {
    let mut room = Vec::<u8>::new();
    let outcome = room.try_reserve_exact(usize::try_from(bytes).unwrap_or(usize::MAX));
    std::hint::black_box(&room);
    outcome.map_err(|_| TraceError::OutOfMemory { bytes })
}

fn meshes<'a>(instances: impl Iterator<Item = &'a Instance>) -> Vec<&'a Arc<Blas>> {
    distinct(instances.map(|instance| &instance.blas))
}

fn distinct<'a, T>(all: impl Iterator<Item = &'a Arc<T>>) -> Vec<&'a Arc<T>> {
    let mut seen = foldhash::HashSet::default();
    all.filter(|shared| seen.insert(Arc::as_ptr(shared))).collect()
}
