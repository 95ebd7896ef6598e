//! The work of tracing a snapshot, and its sharing among threads.

use std::{
    cmp::Reverse,
    num::NonZero,
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed},
    },
    thread,
    time::{Duration, Instant},
};

use durer_scene::Picture;

use crate::{
    TraceSettings,
    picture::{Film, Print, Sheet},
    sample::Sample,
    sampling::Placer,
    snapshot::Canvas,
};

pub struct Job {
    pub settings: TraceSettings,
    /// The picture is the last.
    canvases: Vec<Canvas>,
    pub is_cancelled: AtomicBool,
    pub rays: AtomicU64,
    samples: AtomicU64,
    /// How long it took to build the trees.
    pub preparation: OnceLock<Duration>,
}

impl Job {
    pub fn new(canvases: Vec<Canvas>, settings: TraceSettings) -> Self {
        let (is_cancelled, rays, samples, preparation) = Default::default();
        Self { settings, canvases, is_cancelled, rays, samples, preparation }
    }

    /// Returns when every sample is taken, or soon after it is cancelled.
    pub fn run(&self) {
        let start = Instant::now();
        self.build_trees();
        self.preparation.get_or_init(|| start.elapsed());
        let placer = Placer::new(self.settings.pattern, self.settings.samples, self.settings.seed);
        for canvas in &self.canvases {
            self.expose(canvas, &placer);
            if let Some(target) = canvas.target.as_ref().filter(|_| !self.is_cancelled.load(Relaxed)) {
                let picture = print(canvas, Print::Linear);
                target.iter().for_each(|texels| texels.cover(picture.clone()));
            }
        }
    }

    pub fn progress(&self) -> f32 {
        let pixels: usize =
            self.canvases.iter().flat_map(|canvas| &canvas.views).map(|view| view.film.pixels()).sum();
        let total = pixels as f64 * f64::from(self.settings.samples);
        if pixels == 0 { 1.0 } else { (self.samples.load(Relaxed) as f64 / total) as f32 }
    }

    pub fn picture(&self, kind: Print) -> Picture {
        print(&self.canvases[self.canvases.len() - 1], kind)
    }

    fn build_trees(&self) {
        let scenes =
            Vec::from_iter(self.canvases.iter().flat_map(|canvas| &canvas.views).map(|view| &view.scene));
        let mut shapes: Vec<_> =
            scenes.iter().flat_map(|scene| &scene.instances).map(|instance| &instance.shape).collect();
        // The largest first, so that no thread is left with one at the end.
        shapes.sort_unstable_by_key(|shape| (Reverse(shape.mesh.indices.len()), Arc::as_ptr(shape)));
        shapes.dedup_by_key(|shape| Arc::as_ptr(shape));
        self.share_out(scenes.len() + shapes.len(), |task| match task.checked_sub(scenes.len()) {
            Some(shape) => shapes[shape].prepare(),
            None => _ = scenes[task].geometry(),
        });
    }

    /// Goes over the whole canvas again and again, so that all of it gets better together.
    fn expose(&self, canvas: &Canvas, placer: &Placer) {
        let strips =
            canvas.views.iter().flat_map(|view| (0..view.film.strips()).map(move |strip| (view, strip)));
        let strips: Vec<_> = strips.collect();
        self.share_out(strips.len() * Film::rounds(self.settings.samples), |task| {
            let ((view, strip), mut rays) = (strips[task % strips.len()], 0);
            let added = view.film.expose(strip, self.settings.samples, |pixel, samples| {
                (!self.is_cancelled.load(Relaxed))
                    .then(|| Sample::sum(view, &self.settings, placer, pixel, samples, &mut rays))
            });
            self.samples.fetch_add(added.unwrap_or(0) as u64, Relaxed);
            self.rays.fetch_add(rays, Relaxed);
        });
    }

    /// Starts the tasks in order, each on the first thread that is free.
    fn share_out(&self, tasks: usize, run: impl Fn(usize) + Sync) {
        let threads = NonZero::new(self.settings.threads).or(thread::available_parallelism().ok());
        let next = AtomicUsize::new(0);
        let work = || {
            let claimed = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            claimed.take_while(|&task| task < tasks && !self.is_cancelled.load(Relaxed)).for_each(&run);
        };
        thread::scope(|scope| {
            // Where the system refuses a thread, the others do its share.
            (1..threads.map_or(1, NonZero::get).min(tasks))
                .for_each(|_| _ = thread::Builder::new().spawn_scoped(scope, work));
            work();
        });
    }
}

fn print(canvas: &Canvas, kind: Print) -> Picture {
    let mut sheet = Sheet::new(canvas.size, kind, canvas.views.first().map(|view| &view.camera));
    for view in &canvas.views {
        sheet.lay(view.film.mean(), &view.camera, &view.eyes[0], view.scene.sky().is_some());
    }
    sheet.into_picture()
}
