use std::{
    fmt,
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    sync::{Arc, Condvar, Mutex, PoisonError, atomic::Ordering::Relaxed},
    thread,
    time::{Duration, Instant},
};

use durer_scene::{Picture, Warning};
use hecs::World;

use crate::{TraceCache, TraceError, TraceSettings, job::Job, picture::Output};

/// A picture of a world that threads of its own are tracing. It can be read at any time, and gets
/// better until it has all its samples. Dropping it cancels the work.
///
/// It draws what the rasteriser would, from the same cameras, out of a snapshot: the world is free as
/// soon as [`start`](Self::start) returns. For many pictures of one world, start from a [`TraceCache`].
///
/// ```
/// # use durer_scene::{hecs::World, *};
/// # use durer_trace::*;
/// let mut world = World::new();
/// world.spawn((Model::new(Mesh::sphere(1.0), Material::metallic_roughness(Color::RED, 0.0, 0.3)),));
/// world.spawn((Environment::studio(),));
///
/// let tracer = Tracer::start(&world, [64, 48], &TraceSettings::new(16, 4))?;
/// let first_look = tracer.picture();
/// let finished = tracer.wait().picture();
/// assert_eq!(tracer.progress(), 1.0);
/// # Ok::<(), TraceError>(())
/// ```
#[must_use = "dropping it cancels the work"]
#[doc(alias("path tracer", "PathTracer", "ray tracer", "reference renderer", "global illumination"))]
pub struct Tracer {
    job: Arc<Job>,
    end: Arc<End>,
    warnings: Vec<Warning>,
}

#[derive(Default)]
struct End {
    /// Once the threads have stopped: how long they took, or their panic.
    outcome: Mutex<Option<thread::Result<Duration>>>,
    reached: Condvar,
}

/// What tracing a picture took.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TraceStats {
    /// Of all kinds: from the camera, to lights and onwards from surfaces.
    pub rays: u64,
    /// The time to pose the meshes, build the trees and decode the images. Zero until that is done.
    pub preparing: Duration,
    /// The time after that. Zero until the threads have stopped.
    pub tracing: Duration,
}

impl Tracer {
    /// Starts tracing the world as it is now. Nothing moves, whatever a camera's shutter.
    ///
    /// # Errors
    /// [`TraceError::Invalid`] for a size or setting out of range, [`TraceError::Scene`] for a blind camera, and
    /// [`TraceError::OutOfMemory`] for a picture or a world that is too large.
    pub fn start(world: &World, size: [u32; 2], settings: &TraceSettings) -> Result<Self, TraceError> {
        TraceCache::new().start(world, size, settings)
    }

    /// [`start`](Self::start) with motion blur over each camera's [shutter](durer_scene::Camera::shutter).
    ///
    /// `advance` moves the world on by some seconds, as [`animate`](durer_scene::animate) does. It is
    /// called eight times if any shutter is open, which leaves the world at the time when the last one
    /// closes. Between those snapshots, cameras and vertices move in straight lines.
    pub fn start_moving(
        world: &mut World,
        size: [u32; 2],
        settings: &TraceSettings,
        advance: impl FnMut(&mut World, f32),
    ) -> Result<Self, TraceError> {
        TraceCache::new().start_moving(world, size, settings, advance)
    }

    pub(crate) fn launch(job: Job, warnings: Vec<Warning>) -> Result<Self, TraceError> {
        job.check_memory()?;
        let job = Arc::new(job);
        let end = Arc::<End>::default();
        let (running, ending) = (job.clone(), end.clone());
        let run = move || {
            let start = Instant::now();
            let outcome = catch_unwind(AssertUnwindSafe(|| running.run())).map(|()| start.elapsed());
            *ending.outcome.lock().unwrap_or_else(PoisonError::into_inner) = Some(outcome);
            ending.reached.notify_all();
        };
        let spawned = thread::Builder::new().name("durer trace".into()).spawn(run);
        spawned.map_err(|error| TraceError::Thread { cause: error.to_string() })?;
        Ok(Self { job, end, warnings })
    }

    /// Blocks until the picture is finished or cancelled.
    pub fn wait(&self) -> &Self {
        while !self.wait_for(Duration::from_secs(3600)) {}
        self
    }

    /// Like [`wait`](Self::wait), for at most `time`. Returns [`is_finished`](Self::is_finished).
    pub fn wait_for(&self, time: Duration) -> bool {
        let end = self.end.outcome.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = self.end.reached.wait_timeout_while(end, time, |end| end.is_none());
        let (mut end, _) = waited.unwrap_or_else(PoisonError::into_inner);
        if let Some(Err(panic)) = end.take_if(|outcome| outcome.is_err()) {
            *end = Some(Ok(Duration::ZERO));
            resume_unwind(panic);
        }
        end.is_some()
    }

    /// Whether the threads have stopped, so that the picture will not change any more.
    pub fn is_finished(&self) -> bool {
        self.wait_for(Duration::ZERO)
    }

    /// Tells the threads to stop, and returns at once. The samples so far stay.
    pub fn cancel(&self) {
        self.job.workers.cancel();
    }

    /// The share of all samples that have been taken or found needless, from 0 to 1.
    pub fn progress(&self) -> f32 {
        self.job.progress()
    }

    /// The picture so far, tone mapped and as sRGB bytes. Pixels that have no sample yet show no light.
    pub fn picture(&self) -> Picture {
        self.job.picture(Output::Display { dither: self.job.settings.dither })
    }

    /// The picture so far as floats: exposed light that is not tone mapped.
    pub fn linear_picture(&self) -> Picture {
        self.job.picture(Output::Linear)
    }

    /// What the world holds that cannot be traced, such as custom shaders: a sentence for each kind.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The work so far.
    pub fn stats(&self) -> TraceStats {
        let preparing = self.job.preparation.get().copied().unwrap_or_default();
        let end = self.end.outcome.lock().unwrap_or_else(PoisonError::into_inner);
        let whole = end.as_ref().and_then(|outcome| outcome.as_ref().ok().copied()).unwrap_or_default();
        TraceStats { rays: self.job.rays.load(Relaxed), preparing, tracing: whole.saturating_sub(preparing) }
    }
}

impl Drop for Tracer {
    fn drop(&mut self) {
        self.cancel();
    }
}

impl fmt::Debug for Tracer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tracer").field("progress", &self.progress()).finish_non_exhaustive()
    }
}
