//! One frame, as its three steps: sync, prepare and record.

mod views;

use durer_graph::Diagram;
use durer_scene::{
    Camera, ViewMode,
    internal::{PlacedCamera, drawing_cameras},
};
use foldhash::HashMap;
use hecs::{Entity, World};

use crate::{
    Gpu, Output, RenderError, RenderSettings, RenderStats,
    prepare::{Eye, ShadowMaps, Skies, View, ViewId, ViewState},
    readiness::Readiness,
    stats::{PassTimes, Stopwatch},
    sync::{GpuScene, Wanted},
};

/// All that lasts from one frame to the next on one device.
pub struct State {
    pub gpu: Gpu,
    pub scene: GpuScene,
    pub readiness: Readiness,
    views: HashMap<ViewId, ViewState>,
    shadow_maps: ShadowMaps,
    skies: Skies,
    pub pass_times: PassTimes,
}

/// What a frame tells of itself.
#[derive(Default)]
pub struct Report {
    pub stats: RenderStats,
    pub diagrams: Vec<Diagram>,
}

impl State {
    pub fn new(gpu: Gpu) -> Self {
        let (scene, views, shadow_maps, skies, pass_times) = Default::default();
        Self { readiness: Readiness::new(&gpu), scene, views, shadow_maps, skies, pass_times, gpu }
    }

    /// Starts afresh on a device, but keeps the warnings and the last good version of each custom shader.
    pub fn reset(&mut self, gpu: Gpu) {
        let old = std::mem::replace(self, Self::new(gpu));
        (self.scene.customs, self.scene.warnings) = (old.scene.customs, old.scene.warnings);
    }

    pub fn draw(
        &mut self,
        world: &mut World,
        output: Output,
        settings: &RenderSettings,
        may_wait: bool,
    ) -> Result<Report, RenderError> {
        let (gpu, mut watch) = (self.gpu.clone(), Stopwatch::start());
        self.scene.propagate(world);
        watch.lap("propagation");
        self.scene.compare(world);
        self.begin_frame(settings, may_wait)?;
        let synced = gpu.guarded(|| self.sync(world, output, settings, may_wait));
        let views = synced.inspect_err(|error| self.recover(error, error.is_from_device()))?;
        watch.lap("upload");

        let drawn = gpu.guarded(|| self.draw_views(world, &views, output, settings, &mut watch));
        let mut report = drawn.inspect_err(|error| {
            self.scene.invalidate();
            self.skies.invalidate();
            self.recover(
                error,
                error.is_fatal() || error.is_from_device() && self.scene.uploads.has_staged(),
            );
        })?;
        self.readiness.end_frame();
        self.skies.end_frame();
        self.count(&mut report.stats);
        report.stats.stage_times = watch.laps;
        Ok(report)
    }

    fn begin_frame(&mut self, settings: &RenderSettings, may_wait: bool) -> Result<(), RenderError> {
        let begun = self.gpu.guarded(|| self.readiness.begin_frame(settings, may_wait));
        begun.inspect_err(|error| self.recover(error, error.is_fatal()))
    }

    /// Brings the GPU's scene up to date, and returns the views that can be drawn.
    fn sync(
        &mut self,
        world: &World,
        output: Output,
        settings: &RenderSettings,
        may_wait: bool,
    ) -> Result<Vec<View>, RenderError> {
        let wanted = self.upload(world, output, settings, may_wait, false)?;
        let Self { gpu, scene, readiness, .. } = self;
        if readiness.is_due_for_eviction() {
            readiness.evict(
                scene,
                wanted.iter().cloned().chain(inactive_views(gpu, world, scene, readiness, settings, output)),
            );
        }
        let views = if may_wait { wanted.clone() } else { readiness.drawable(world, scene, &wanted, output) };
        scene.place(world, &mut |kind| readiness.admit(kind, &wanted, &views, may_wait));
        readiness.set_views(world, &views);
        Ok(views)
    }

    /// Uploads what has changed, and returns the views as the world wants them.
    fn upload(
        &mut self,
        world: &World,
        output: Output,
        settings: &RenderSettings,
        may_wait: bool,
        hidden: bool,
    ) -> Result<Vec<View>, RenderError> {
        let Self { gpu, scene, readiness, .. } = self;
        let cameras =
            drawing_cameras(world, output.size()).into_iter().map(|camera| Eye::of(camera, output.size()));
        let eyes = cameras.collect::<Result<Vec<_>, _>>()?.concat();
        let wanted = Wanted {
            may_wait,
            upload_budget: settings.upload_budget.max(1),
            hidden,
            anisotropy: settings.anisotropy.unwrap_or_else(|| if gpu.is_software() { 1 } else { 8 }),
            wireframes: eyes.iter().any(|eye| eye.camera.view == ViewMode::Wireframe),
            render_targets: eyes.iter().filter_map(|eye| eye.camera.target.as_ref()).collect(),
        };
        scene.upload(gpu, world, &mut readiness.pipelines, wanted)?;
        let contents = readiness.contents(world, scene);
        Ok(eyes.into_iter().map(|eye| View::new(gpu, scene, contents, settings, eye)).collect())
    }

    /// Uploads all that a world holds, and builds every pipeline that any of its cameras may need.
    pub fn warm_up(
        &mut self,
        world: &mut World,
        output: Output,
        settings: &RenderSettings,
    ) -> Result<RenderStats, RenderError> {
        self.scene.propagate(world);
        self.scene.compare(world);
        self.shadow_maps.invalidate();
        self.begin_frame(settings, true)?;
        let warmed = self.gpu.clone().guarded(|| {
            let mut views = self.upload(world, output, settings, true, true)?;
            let Self { gpu, scene, readiness, .. } = self;
            scene.place(world, &mut |kind| readiness.admit(kind, &[], &[], true));
            let mut shown = views.clone();
            shown
                .iter_mut()
                .for_each(|view| view.passes.retain(|pass| scene.hierarchy.is_visible(pass.entity)));
            readiness.set_views(world, &shown);
            views.extend(inactive_views(gpu, world, scene, readiness, settings, output));
            readiness.warm_up(world, scene, &views, output)
        });
        warmed.inspect_err(|error| self.recover(error, error.is_from_device()))?;
        let mut stats = RenderStats::default();
        self.count(&mut stats);
        Ok(stats)
    }

    /// Drops what a failed frame may have left half done, or else `everything`.
    fn recover(&mut self, error: &RenderError, everything: bool) {
        self.shadow_maps.invalidate();
        if everything {
            self.reset(self.gpu.clone());
        } else if error.is_from_device() {
            (self.views, self.shadow_maps) = Default::default();
            self.readiness.forget_passes();
        }
        // wgpu holds the frame's writes until something is submitted.
        _ = self.gpu.guarded(|| Ok(self.gpu.queue().submit(self.scene.uploads.finish())));
        // The next frame's uniforms count from the first again.
        self.readiness.passes.cache.abandon_frame();
    }

    fn count(&self, stats: &mut RenderStats) {
        let (scene, Readiness { pipelines, passes, .. }) = (&self.scene, &self.readiness);
        (stats.models, stats.meshes, stats.images) =
            (scene.objects.models.count(), scene.meshes.len(), scene.images.len());
        stats.pipelines = pipelines.count() + passes.cache.pipelines();
        stats.pending_pipelines = pipelines.pending() + passes.pending();
        stats.pending_uploads =
            scene.pending_uploads() + self.views.values().map(ViewState::pending).sum::<usize>();
        stats.is_light_pending = scene.baked_light.is_pending;
        stats.uploaded_bytes += scene.uploads.bytes() as u64;
    }

    pub fn bytes(&self) -> u64 {
        let views: u64 = self.views.values().map(ViewState::bytes).sum();
        self.scene.bytes()
            + views
            + self.shadow_maps.bytes()
            + self.skies.bytes()
            + self.readiness.passes.cache.bytes()
    }
}

/// The views that the inactive cameras would have. One that could not draw has none.
fn inactive_views(
    gpu: &Gpu,
    world: &World,
    scene: &GpuScene,
    readiness: &Readiness,
    settings: &RenderSettings,
    output: Output,
) -> Vec<View> {
    let (mut cameras, contents) = (world.query::<(Entity, &Camera)>(), readiness.contents(world, scene));
    let inactive = cameras
        .iter()
        .filter(|(_, camera)| !camera.active)
        .map(|(entity, camera)| PlacedCamera::of(world, entity, camera));
    let eyes = inactive.flat_map(|camera| Eye::of(camera, output.size()).unwrap_or_default());
    eyes.map(|eye| View::new(gpu, scene, contents, settings, eye)).collect()
}
