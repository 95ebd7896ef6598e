//! Prepares and records a frame's views.

use std::cell::Cell;

use durer_graph::Graph;
use hecs::World;

use super::{Report, State};
use crate::{
    Output, RenderError, RenderSettings, RenderStats,
    prepare::{View, ViewId},
    readiness::Readiness,
    record::{self, Counts, Frame, Role, StandIns},
    stats::{PassTimes, Stopwatch},
    sync::{Body, GpuScene},
};

impl State {
    /// The views make one batch, unless their shadow maps would not fit.
    pub(super) fn draw_views(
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
        self.shadow_maps.uses_history = output.delta_seconds.is_some() || !self.scene.uploads.may_wait();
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
            self.gpu.queue().submit(self.scene.uploads.finish().into_iter().chain([encoder.finish()]));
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
        let objects_of = |mut id: ViewId| {
            let (mirror, state) = (id.mirror.take(), &self.views[&id]);
            &mirror.map_or(state, |index| &state.mirrors[index].1).objects
        };
        shadow_maps.resolve(gpu, scene, objects_of, pipelines, side)?;
        for view in &views[..count] {
            self.views.entry(view.id).or_default().finish(gpu, scene, view, shadow_maps)?;
        }
        stats.shadow_maps_drawn += shadow_maps.stale().count();

        let seen = views[..count].iter().flat_map(|view| self.views[&view.id].all_lists());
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
}
