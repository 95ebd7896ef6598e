//! All that one view works out for a frame, and keeps for the next.

use glam::Vec3;

use super::{
    FilteredSky, ShadowMaps, Skies, View,
    camera_lists::CameraLists,
    clusters::Clusters,
    exposure::ExposureState,
    hidden_lamps::HiddenLamps,
    in_view::InView,
    view_objects::{ViewObjects, ViewScene},
    view_shadows::ViewShadows,
    view_uniform,
};
use crate::{Gpu, RenderError, pipelines::Pipelines, sync::GpuScene};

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
}

impl ViewState {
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
        self.clusters.upload_lamps(gpu, scene, (&self.shadows, maps), self.origin)?;
        let global = &self.clusters.indices[..self.clusters.global_lamps as usize];
        let owners = global.iter().map(|&index| self.shadows.of_lamp(index));
        self.hidden_lamps.prepare(gpu, &scene.uploads, (view, self.depth_range), owners, maps)
    }

    pub fn bytes(&self) -> u64 {
        let lists: u64 = self.lists.all().map(|list| list.instances.bytes()).sum();
        let lamps = self.clusters.lamps.bytes() + self.clusters.lists.bytes() + self.hidden_lamps.bytes();
        lists + lamps + self.lists.sorted_indices.bytes() + self.objects.transforms.table.bytes()
    }
}
