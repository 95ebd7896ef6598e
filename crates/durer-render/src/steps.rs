//! One frame, as its three steps: sync, prepare and record.

use std::cell::Cell;

use durer_graph::{Diagram, Graph};
use durer_scene::{
    Camera, ViewMode,
    internal::{PlacedCamera, drawing_cameras},
};
use foldhash::HashMap;
use hecs::{Entity, World};

use crate::{
    Gpu, Output, RenderError, RenderSettings, RenderStats,
    prepare::{Contents, Eye, ShadowMaps, Skies, View, ViewId, ViewState},
    readiness::Readiness,
    record::{self, Counts, Frame, Role, StandIns},
    stats::{PassTimes, Stopwatch},
    sync::{Body, GpuScene, Wanted},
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
        let synced = gpu.guarded(|| self.sync(world, output, settings, may_wait));
        let views = synced.inspect_err(|error| self.recover(error, error.is_from_device()))?;
        watch.lap("upload");

        let drawn = gpu.guarded(|| self.draw_views(world, &views, output, settings, &mut watch));
        let mut report = drawn.inspect_err(|error| {
            self.scene.invalidate();
            self.skies.invalidate();
            // A command that the device refused, such as a custom pass's, leaves the scene's resources as they were.
            self.recover(error, error.is_from_device() && !matches!(error, RenderError::Device { .. }));
        })?;
        self.readiness.end_frame(views);
        self.skies.end_frame();
        self.count(&mut report.stats);
        report.stats.stage_times = watch.laps;
        Ok(report)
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
        readiness.begin_frame(settings, may_wait)?;
        let wanted = Wanted {
            may_wait,
            hidden,
            anisotropy: settings.anisotropy.unwrap_or_else(|| if gpu.is_software() { 1 } else { 8 }),
            wireframes: eyes.iter().any(|eye| eye.camera.view == ViewMode::Wireframe),
            render_targets: eyes.iter().filter_map(|eye| eye.camera.target.as_ref()).collect(),
        };
        scene.upload(gpu, world, &mut readiness.pipelines, wanted)?;
        let contents = Contents::of(&readiness.pipelines);
        Ok(eyes.into_iter().map(|eye| View::new(gpu, scene, contents, settings, eye)).collect())
    }

    /// Prepares and records the views. They make one batch, unless their shadow maps would not fit.
    fn draw_views(
        &mut self,
        world: &World,
        views: &[View],
        output: Output,
        settings: &RenderSettings,
        watch: &mut Stopwatch,
    ) -> Result<Report, RenderError> {
        let GpuScene { objects, uploads, .. } = &mut self.scene;
        objects.transforms.upload(&self.gpu, uploads, &self.readiness.pipelines.layouts)?;
        if views.is_empty() && objects.transforms.table.patches().is_some() {
            objects.transforms.table.invalidate();
        }
        self.views.retain(|id, _| views.iter().any(|view| view.id == *id));
        if !settings.time_passes {
            self.pass_times = PassTimes::default();
        }
        watch.lap("upload");

        let (mut report, mut first) = (Report::default(), 0);
        loop {
            let mut encoder = self.gpu.device().create_command_encoder(&Default::default());
            let end = first + self.prepare(&views[first..], settings, &mut encoder, &mut report.stats)?;
            watch.lap("culling");
            if first == 0 && views.last().is_none_or(|view| view.camera.target.is_some()) {
                let cache = &mut self.readiness.passes.cache;
                report.stats.passes = record::blank(output)
                    .execute(self.gpu.device(), self.gpu.queue(), &mut encoder, cache)?
                    .passes;
            }
            for index in first..end {
                let role = if index == first { Role::First { scatters: index == 0 } } else { Role::Later };
                self.record(
                    world,
                    &views[..=index],
                    (output, role),
                    index + 1 == views.len(),
                    &mut encoder,
                    &mut report,
                )?;
            }
            self.gpu.queue().submit([encoder.finish()]);
            self.shadow_maps.end_batch(&self.readiness.pipelines);
            watch.lap("recording");
            first = end;
            if first == views.len() {
                return Ok(report);
            }
        }
    }

    /// Prepares as many of `views` as fit in a batch, and returns their number.
    fn prepare(
        &mut self,
        views: &[View],
        settings: &RenderSettings,
        encoder: &mut wgpu::CommandEncoder,
        stats: &mut RenderStats,
    ) -> Result<usize, RenderError> {
        let Self { gpu, scene, readiness: Readiness { pipelines, .. }, shadow_maps, skies, .. } = self;
        let (side, mut count) = (settings.shadows.resolution, 0);
        while count < views.len() && (count == 0 || !shadow_maps.is_full(side)) {
            let state = self.views.entry(views[count].id).or_default();
            state.prepare(gpu, scene, &views[count], pipelines, (shadow_maps, skies))?;
            stats.culled += scene.objects.models.count() - state.lists.visible.len();
            count += 1;
        }
        shadow_maps.resolve(gpu, scene, pipelines, side)?;
        stats.shadow_maps_drawn += shadow_maps.stale().count();

        let seen = views[..count].iter().flat_map(|view| self.views[&view.id].lists.all());
        let drawn = seen.chain(shadow_maps.stale().flat_map(|map| map.lists()));
        scene.poses.plan(gpu, &scene.uploads, encoder, &scene.meshes, drawn.flat_map(|list| list.posed()))?;
        if scene.uploads.may_wait() {
            pipelines.collect(true)?;
        }
        Ok(count)
    }

    /// Records the last of `views`.
    fn record(
        &mut self,
        world: &World,
        views: &[View],
        (picture, role): (Output, Role),
        ends_frame: bool,
        encoder: &mut wgpu::CommandEncoder,
        report: &mut Report,
    ) -> Result<(), RenderError> {
        let Self {
            gpu, scene, readiness: Readiness { pipelines, passes, stand_ins, .. }, shadow_maps, ..
        } = self;
        let Some((view, earlier)) = views.split_last() else { return Ok(()) };
        let (state, counts) = (&self.views[&view.id], &Cell::new(Counts::default()));
        let (stand_ins, clears_output) =
            (stand_ins.get_or_init(|| StandIns::new(gpu)), view.is_first_among(earlier));
        let mut graph = Graph::new();
        let frame = Frame {
            gpu,
            world,
            scene,
            pipelines,
            shadow_maps,
            stand_ins,
            view,
            state,
            picture,
            clears_output,
            role,
            counts,
        };
        record::declare(&mut graph, frame)?;
        if view.settings.time_passes {
            self.pass_times.listen(&mut graph, ends_frame);
        }
        let done = graph.execute(gpu.device(), gpu.queue(), encoder, &mut passes.cache)?;
        // A program's own pass may write the same buffer again for the next view.
        if !ends_frame && view.passes.iter().any(|pass| matches!(pass.body, Body::Declared(_))) {
            let next = gpu.device().create_command_encoder(&Default::default());
            gpu.queue().submit([std::mem::replace(encoder, next).finish()]);
        }
        report.stats.draws += counts.get().draws;
        report.stats.triangles += counts.get().triangles;
        report.stats.uploaded_bytes += done.uploaded_bytes;
        report.stats.passes.extend(done.passes);
        report.diagrams.push(done.diagram);
        Ok(())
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
        let warmed = self.gpu.clone().guarded(|| {
            let mut views = self.upload(world, output, settings, true, true)?;
            let Self { gpu, scene, readiness, .. } = self;
            scene.place(world, &mut |kind| readiness.admit(kind, &[], &[], true));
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
        // The next frame's uniforms count from the first again.
        self.readiness.passes.cache.abandon_frame();
    }

    fn count(&self, stats: &mut RenderStats) {
        let (scene, Readiness { pipelines, passes, .. }) = (&self.scene, &self.readiness);
        (stats.models, stats.meshes, stats.images) =
            (scene.objects.models.count(), scene.meshes.len(), scene.images.len());
        stats.pipelines = pipelines.count() + passes.cache.pipelines();
        stats.pending_pipelines = pipelines.pending() + passes.pending();
        stats.pending_uploads = scene.pending_uploads()
            + self.views.values().map(|view| view.lists.sorted_indices.pending()).sum::<usize>();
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
    let (mut cameras, contents) = (world.query::<(Entity, &Camera)>(), Contents::of(&readiness.pipelines));
    let inactive = cameras
        .iter()
        .filter(|(_, camera)| !camera.active)
        .map(|(entity, camera)| PlacedCamera::of(world, entity, camera));
    let eyes = inactive.flat_map(|camera| Eye::of(camera, output.size()).unwrap_or_default());
    eyes.map(|eye| View::new(gpu, scene, contents, settings, eye)).collect()
}
