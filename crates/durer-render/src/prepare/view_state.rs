//! All that one view works out for a frame, and keeps for the next.

use durer_scene::Bounds;
use durer_shaders::Flag;
use glam::{UVec2, Vec3};

use super::{
    DrawList, FilteredSky, ShadowMaps, Skies, View,
    camera_lists::CameraLists,
    clusters::Clusters,
    exposure::ExposureState,
    hidden_lamps::HiddenLamps,
    in_view::InView,
    mirror_search::MirrorSearch,
    mirror_uniform::MAX_MIRRORS,
    mirror_view::{MirrorView, MirrorViews},
    view_objects::{ViewObjects, ViewScene},
    view_shadows::ViewShadows,
    view_uniform,
};
use crate::{Gpu, RenderError, pipelines::Pipelines, sync::GpuScene};

/// A view adds no faint mirror once its mirrors make this share of its own work.
const FAINT_MIRRORS_BUDGET: f32 = 0.35;

/// A triangle is taken to be as much work as this many pixels.
const PIXELS_PER_TRIANGLE: usize = 4;

#[derive(Default)]
pub struct ViewState {
    pub objects: ViewObjects,
    pub lists: CameraLists,
    /// The depths of the nearest and farthest visible models.
    pub depth_range: [f32; 2],
    /// Where its shaders count positions from.
    pub origin: Vec3,
    pub shadows: ViewShadows,
    pub clusters: Clusters,
    pub hidden_lamps: HiddenLamps,
    pub sky: Option<FilteredSky>,
    pub exposure: ExposureState,
    /// The most important first. They have no mirrors of their own.
    pub mirrors: Vec<(MirrorView, ViewState)>,
    /// The size of the texture that holds their pictures.
    pub mirror_atlas: UVec2,
    /// The number of meshes that are yet to be searched for mirrors.
    unsearched: usize,
}

impl ViewState {
    /// Blank, but for a mirror if the view may come to have any.
    pub fn for_rehearsal(gpu: &Gpu, view: &View) -> Self {
        let mut views = MirrorViews::new(gpu, view, 0.0, Bounds { min: Vec3::ZERO, max: Vec3::ZERO });
        let mirror = view.config.lighting.has(Flag::MIRRORS).then(|| views.add_for_rehearsal()).flatten();
        let mirrors = mirror.into_iter().map(|mirror| (mirror, Self::default())).collect();
        Self { mirrors, mirror_atlas: views.atlas.size, ..Self::default() }
    }

    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        scene: &GpuScene,
        view: &View,
        pipelines: &mut Pipelines,
        (shadow_maps, skies): (&mut ShadowMaps, &mut Skies),
    ) -> Result<(), RenderError> {
        self.objects.place(gpu, scene, &pipelines.layouts, view)?;
        let scene = ViewScene { scene, own: &self.objects };
        self.lists.build(gpu, scene, view);
        self.lists.resolve(gpu, &scene, pipelines, view)?;
        let in_view = InView::new(scene, view, &self.lists.visible);
        (self.depth_range, self.origin) = (in_view.depths, view_uniform::origin(view, in_view.depths[0]));
        let last_levels = if shadow_maps.uses_history { &self.shadows.levels } else { &Default::default() };
        self.shadows = ViewShadows::new(gpu, scene, view, &in_view, (self.origin, last_levels), shadow_maps);
        self.clusters.assign(gpu, &scene, view, &in_view)?;
        self.sky = view
            .environment
            .as_ref()
            .map(|environment| skies.request(gpu, &scene.uploads, &environment.source));
        self.exposure.prepare(gpu, &scene.lights, view, &in_view.bounds);

        let mut kept = std::mem::take(&mut self.mirrors).into_iter().map(|(_, state)| state);
        self.unsearched = 0;
        if !view.config.lighting.has(Flag::MIRRORS) || view.mirror.is_some() {
            return Ok(());
        }
        let mut search = MirrorSearch::new(scene, view);
        let mut views = MirrorViews::new(gpu, view, self.exposure.applied, scene.whole());
        let planes = search.find(&self.lists.visible);
        let mut budget = if planes.is_empty() { 0.0 } else { FAINT_MIRRORS_BUDGET * self.work(&scene, view) };
        for plane in planes {
            // A mirror is drawn in its camera's batch, whose shadow maps must fit.
            let is_full = !self.mirrors.is_empty() && shadow_maps.is_full(view.settings.shadows.resolution);
            if is_full || self.mirrors.len() == MAX_MIRRORS {
                break;
            }
            if plane.is_faint() && budget < 0.0 {
                continue;
            }
            let Some(mirror) = views.add(&plane, self.mirrors.len()) else { continue };
            let mut state = kept.next().unwrap_or_default();
            state.prepare(gpu, &scene, &mirror.view, pipelines, (shadow_maps, skies))?;
            budget -= state.work(&scene, &mirror.view);
            self.mirrors.push((mirror, state));
        }
        (self.mirror_atlas, self.unsearched) = (views.atlas.size, search.pending);
        Ok(())
    }

    /// The rest, once every view of the batch has asked for its shadow maps and those have places.
    pub fn finish(
        &mut self,
        gpu: &Gpu,
        scene: &GpuScene,
        view: &View,
        maps: &ShadowMaps,
    ) -> Result<(), RenderError> {
        self.clusters.upload_lamps(gpu, scene, view, (&self.shadows, maps), self.origin)?;
        let global = &self.clusters.indices[..self.clusters.global_lamps as usize];
        let owners = global.iter().map(|&index| self.shadows.of_lamp(index));
        self.hidden_lamps.prepare(gpu, &scene.uploads, (view, self.depth_range), owners, maps)?;
        self.mirrors.iter_mut().try_for_each(|(mirror, state)| state.finish(gpu, scene, &mirror.view, maps))
    }

    /// An estimate of the work of drawing it, in pixels.
    fn work(&self, scene: &GpuScene, view: &View) -> f32 {
        let draws = self.lists.all().flat_map(|list| &list.draws);
        let triangles: usize = draws
            .map(|draw| scene.meshes.get(draw.state.mesh).data.triangles().len() * draw.instances.len())
            .sum();
        UVec2::from(view.size()).as_vec2().element_product() + (PIXELS_PER_TRIANGLE * triangles) as f32
    }

    fn with_mirrors(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(self.mirrors.iter().map(|(_, state)| state))
    }

    /// Its own, and its mirrors'.
    pub fn all_lists(&self) -> impl Iterator<Item = &DrawList> {
        self.with_mirrors().flat_map(|state| state.lists.all())
    }

    /// The number of things that other threads are working out for it.
    pub fn pending(&self) -> usize {
        self.with_mirrors().map(|state| state.lists.sorted_indices.pending() + state.unsearched).sum()
    }

    pub fn bytes(&self) -> u64 {
        let lists: u64 = self.lists.all().map(|list| list.instances.bytes()).sum();
        let lamps = self.clusters.lamps.bytes() + self.clusters.lists.bytes() + self.hidden_lamps.bytes();
        let mirrors: u64 = self.mirrors.iter().map(|(_, state)| state.bytes()).sum();
        lists + lamps + mirrors + self.lists.sorted_indices.bytes() + self.objects.transforms.table.bytes()
    }
}
