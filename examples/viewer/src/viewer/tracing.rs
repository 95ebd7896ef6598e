//! The ray tracer's picture of the present view, which gets better while the view stays still.

use std::{
    num::NonZero,
    sync::mpsc::{self, Receiver},
    task::Waker,
    thread,
    time::{Duration, Instant},
};

use durer::{LightKind, Result, TraceCache, TraceSettings, egui, prelude::*};

use super::{document::Document, job::Job, screenshot, selection};

/// How soon a tracer notices that the view has moved on.
const PATIENCE: Duration = Duration::from_millis(30);
/// Developing a picture takes time from tracing it, so the next waits this long, and thrice as long as the last took.
const PICTURE_INTERVAL: Duration = Duration::from_millis(400);

pub struct Tracing {
    pub is_on: bool,
    pub settings: TraceSettings,
    /// The share of the view's width, from the left, that stays rasterised.
    pub split: f32,
    /// The best so far.
    pub picture: Option<Picture>,
    pub texture: Option<egui::TextureHandle>,
    run: Option<Run>,
    cache: TraceCache,
}

struct Run {
    job: Job<()>,
    pictures: Receiver<Picture>,
    settings: TraceSettings,
}

impl Default for Tracing {
    fn default() -> Self {
        let mut settings = TraceSettings::default();
        settings.denoise = true;
        // One core stays free for the window.
        settings.threads = (thread::available_parallelism().map_or(1, NonZero::get) - 1).max(1);
        Self {
            is_on: false,
            settings,
            split: 0.5,
            picture: None,
            texture: None,
            run: None,
            cache: TraceCache::new(),
        }
    }
}

impl Tracing {
    /// The share of the samples that are done, unless it waits for the view to come to rest.
    pub fn progress(&self) -> Option<f32> {
        self.run.as_ref().map(|run| run.job.fraction())
    }

    /// Takes in the latest picture.
    pub fn receive(&mut self) {
        if let Some(picture) = self.run.as_ref().and_then(|run| run.pictures.try_iter().last()) {
            (self.picture, self.texture) = (Some(picture), None);
        }
    }

    /// Drops a picture that no longer shows the view, and starts the next once the view is still.
    /// Returns whether it did either.
    pub fn follow(&mut self, document: &mut Document, is_still: bool, waker: &Waker) -> Result<bool> {
        if !self.is_on {
            self.cache = TraceCache::new();
        }
        let is_wanted = self.is_on && is_still;
        if self.run.take_if(|run| !is_wanted || run.settings != self.settings).is_some() {
            (self.picture, self.texture) = (None, None);
            return Ok(true);
        }
        let starts = is_wanted && self.run.is_none();
        if starts {
            self.run = Some(self.start(document, waker).inspect_err(|_| self.is_on = false)?);
        }
        Ok(starts)
    }

    fn start(&mut self, Document { stage, flags, .. }: &mut Document, waker: &Waker) -> Result<Run> {
        let mut settings = self.settings.clone();
        flags.quality.apply_to_tracer(&mut settings);
        selection::remove_marker(&mut stage.world)?;
        let tracer = screenshot::alone(stage, |world| {
            with_soft_suns(world, flags.quality.sun_radius(), |world| {
                Ok(self.cache.start(world, flags.size, &settings)?)
            })
        })?;
        tracer.warnings().iter().for_each(|warning| stage.warn(warning.to_string()));

        let (sender, pictures) = mpsc::channel();
        let job = Job::start("tracing".into(), waker.clone(), move |progress| {
            let (mut shown, mut due) = (0.0, Instant::now() + PICTURE_INTERVAL);
            while shown < 1.0 {
                let share = if tracer.wait_for(PATIENCE) { 1.0 } else { tracer.progress().min(0.999) };
                if share == 1.0 || share > shown && Instant::now() > due {
                    let start = Instant::now();
                    sender.send(tracer.picture())?;
                    (shown, due) = (share, Instant::now() + PICTURE_INTERVAL.max(3 * start.elapsed()));
                }
                progress.report(shown)?;
            }
            Ok(())
        })?;
        Ok(Run { job, pictures, settings: self.settings.clone() })
    }
}

/// Calls `read` while each sun is at least `radius` wide, as soft shadows make it for the rasteriser.
fn with_soft_suns<T>(world: &mut World, radius: f32, read: impl FnOnce(&World) -> T) -> T {
    let radii = Vec::from_iter(world.query_mut::<&Light>().into_iter().map(|light| light.radius));
    let suns =
        world.query_mut::<&mut Light>().into_iter().filter(|light| light.kind == LightKind::Directional);
    suns.for_each(|sun| sun.radius = sun.radius.max(radius));
    let result = read(world);
    world.query_mut::<&mut Light>().into_iter().zip(radii).for_each(|(light, radius)| light.radius = radius);
    result
}
