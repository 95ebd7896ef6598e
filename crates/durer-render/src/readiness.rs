//! Which pipelines are built, and so which views and objects a frame can draw without waiting.
//!
//! A view's mesh pipelines follow from its `MeshConfig` and the kinds of draw in the world. Its other pipelines are
//! found by a rehearsal: its graph is declared with every optional pass, and never run.

use std::cell::{Cell, OnceCell};

use durer_graph::Graph;
use durer_scene::{Color, Fog, ViewMode};
use durer_shaders::{Flag, Flags};
use foldhash::HashSet;
use hecs::World;

use crate::{
    Gpu, Output, RenderError, RenderSettings,
    device::DriverCache,
    last_views::LastViews,
    pipelines::{DrawKind, PassPipelines, Pipelines},
    prepare::{Contents, View, ViewState},
    record::{self, Frame, Role, StandIns},
    sync::GpuScene,
};

/// Pipelines go at the second eviction that finds no use for them.
const FRAMES_PER_EVICTION: u64 = 64;

pub struct Readiness {
    pub pipelines: Pipelines,
    pub passes: PassPipelines,
    pub stand_ins: OnceCell<StandIns>,
    gpu: Gpu,
    driver_cache: DriverCache,
    /// The flags of the pose pipelines that are built.
    poses: HashSet<Flags>,
    drawn: LastViews,
    frames: u64,
}

impl Readiness {
    pub fn new(gpu: &Gpu) -> Self {
        let (stand_ins, driver_cache, poses, drawn) = Default::default();
        let (pipelines, passes) = (Pipelines::new(gpu), PassPipelines::new(gpu, None));
        Self { pipelines, passes, stand_ins, gpu: gpu.clone(), driver_cache, poses, drawn, frames: 0 }
    }

    /// Takes in the pipelines that other threads have finished.
    pub fn begin_frame(&mut self, settings: &RenderSettings, may_wait: bool) -> Result<(), RenderError> {
        if self.driver_cache.set_folder(&self.gpu, settings.pipeline_cache.as_deref()) {
            self.pipelines.driver_cache = self.driver_cache.get().cloned();
            self.passes.set_driver_cache(self.driver_cache.get());
        }
        self.collect(may_wait)
    }

    fn collect(&mut self, may_wait: bool) -> Result<(), RenderError> {
        self.pipelines.collect(may_wait).and(self.passes.collect(&self.gpu, may_wait))
    }

    pub fn contents(&self, world: &World, scene: &GpuScene) -> Contents {
        let before = self.drawn.get(world).first().map(|view| view.contents);
        Contents::of(scene, &self.pipelines, before.unwrap_or_default())
    }

    /// Notes the views that a world's objects are admitted to.
    pub fn set_views(&mut self, world: &World, views: &[View]) {
        views.iter().for_each(|view| self.pipelines.add_config(view.config));
        self.drawn.set(world, views, self.frames);
    }

    pub fn end_frame(&mut self) {
        self.frames += 1;
        self.passes.cache.end_frame();
        self.save();
    }

    fn save(&mut self) {
        if self.pipelines.pending() + self.passes.pending() == 0 {
            self.driver_cache.save(self.pipelines.built + self.passes.cache.pipelines());
        }
    }

    /// Each wanted view if its pipelines are built, and otherwise as it was last drawn. A new view draws what it can.
    /// What is missing starts to be built.
    pub fn drawable(
        &mut self,
        world: &World,
        scene: &GpuScene,
        wanted: &[View],
        picture: Output,
    ) -> Vec<View> {
        let kinds = self.kinds(scene);
        let mut choose = |(index, view): (usize, &View)| {
            let has_passes =
                self.has_passes(world, scene, view, picture, view.is_first_among(&wanted[..index]));
            let is_ready = self.has_draws(view, &kinds) && has_passes;
            let old = self.drawn.get(world).iter().find(|old| !is_ready && old.id == view.id);
            old.map(|old| old.clone().moved_to(view)).or_else(|| has_passes.then(|| view.clone()))
        };
        wanted.iter().enumerate().filter_map(&mut choose).collect()
    }

    /// The kinds of draw whose materials some object has.
    fn kinds(&self, scene: &GpuScene) -> Vec<DrawKind> {
        let used: HashSet<_> = scene.materials.versions.in_use().map(|material| material.kind.id).collect();
        self.pipelines.kinds().filter(|kind| used.contains(&kind.material)).collect()
    }

    fn has_draws(&mut self, view: &View, kinds: &[DrawKind]) -> bool {
        self.pipelines.add_config(view.config);
        let mut is_ready = true;
        for kind in kinds {
            is_ready &= self.pipelines.is_ready(&view.config, kind) & self.has_pose(kind);
        }
        is_ready
    }

    fn has_pose(&mut self, kind: &DrawKind) -> bool {
        let Some(flags) = kind.pose.filter(|flags| !self.poses.contains(flags)) else { return true };
        self.passes.is_ready(&self.gpu, &record::rehearse_pose(&self.pipelines.shaders, flags))
            && self.poses.insert(flags)
    }

    fn has_passes(
        &mut self,
        world: &World,
        scene: &GpuScene,
        view: &View,
        picture: Output,
        clears_output: bool,
    ) -> bool {
        let Self { gpu, pipelines, passes, stand_ins, .. } = self;
        let (shadow_maps, state, counts) =
            &(Default::default(), ViewState::for_rehearsal(gpu, view), Cell::default());
        let (stand_ins, role) = (stand_ins.get_or_init(|| StandIns::new(gpu)), Role::Rehearsal);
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
        record::declare(&mut graph, frame).is_ok() && passes.is_ready(gpu, &graph)
    }

    /// Whether an object may be drawn as this kind from now on. A frame that may wait builds what it comes to need.
    pub fn admit(&mut self, kind: &DrawKind, wanted: &[View], drawn: &[View], may_wait: bool) -> bool {
        let mut is_ready = may_wait || self.has_pose(kind);
        for view in wanted.iter().filter(|_| !may_wait) {
            let is_ready_as_wanted = self.pipelines.is_ready(&view.config, kind);
            // Nothing is built for a view that is about to change.
            is_ready &= match drawn.iter().find(|drawn| drawn.id == view.id && drawn.config != view.config) {
                Some(lagging) => self.pipelines.is_built(&lagging.config, kind),
                None => is_ready_as_wanted,
            };
        }
        if is_ready {
            self.pipelines.add_kind(*kind);
        }
        is_ready
    }

    /// Builds every pipeline that the views may need, whichever of the world's entities are hidden.
    pub fn warm_up(
        &mut self,
        world: &World,
        scene: &GpuScene,
        views: &[View],
        picture: Output,
    ) -> Result<(), RenderError> {
        let kinds = self.kinds(scene);
        for view in views {
            self.has_draws(view, &kinds);
            let is_lit = view.camera.view == ViewMode::Lit;
            let environments =
                scene.hidden_environments.iter().filter(|_| is_lit).cloned().map(Some).chain([None]);
            let fogs = [None]
                .into_iter()
                .chain(view.config.lighting.has(Flag::FOG).then(|| Some(Fog::new(Color::WHITE, 1.0))));
            for (environment, fog) in
                environments.flat_map(|environment| fogs.clone().map(move |fog| (environment.clone(), fog)))
            {
                for passes in [view.passes.clone(), Vec::new()] {
                    let view =
                        View { environment: environment.clone(), fog: fog.clone(), passes, ..view.clone() };
                    self.has_passes(world, scene, &view, picture, true);
                    self.has_passes(world, scene, &view, picture, views.len() == 1);
                }
            }
        }
        self.collect(true)?;
        self.save();
        Ok(())
    }

    pub fn is_due_for_eviction(&self) -> bool {
        self.frames % FRAMES_PER_EVICTION == FRAMES_PER_EVICTION - 1
    }

    /// Drops the pipelines and shaders that none of these views, and no recent one, has a use for.
    pub fn evict(&mut self, scene: &GpuScene, views: impl Iterator<Item = View>) {
        views.for_each(|view| self.pipelines.add_config(view.config));
        let in_use = self.pipelines.evict();
        let unused = self.pipelines.shaders.evict(|variant, module| match variant.name {
            "mesh" | "mesh_depth" | "shadow_tint" => !in_use.contains(module),
            _ => !variant.custom.is_empty() && !scene.customs.has_source_of(variant),
        });
        unused.iter().for_each(|module| self.passes.cache.evict_pipelines(module));
    }

    /// Drops the graph's pipelines, textures and shaders, for when the device has refused one of them.
    pub fn forget_passes(&mut self) {
        self.passes = PassPipelines::new(&self.gpu, self.driver_cache.get());
        self.pipelines.shaders.evict(|_, _| true);
        (self.poses, self.stand_ins) = Default::default();
    }
}
