use durer_scene::ViewMode;

use crate::{
    Gpu, RenderError, RenderSettings,
    draw::CameraLists,
    lighting::{Clusters, InView, Shadows},
    passes::Metering,
    scene::GpuScene,
    view::View,
};

/// What is worked out for a camera before its passes, and kept so that the next frame can reuse it.
#[derive(Default)]
pub struct ViewState {
    pub lists: CameraLists,
    /// The depths of the nearest and farthest visible models.
    pub depth_range: [f32; 2],
    pub shadows: Shadows,
    pub clusters: Clusters,
    pub exposure: Metering,
}

impl ViewState {
    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        scene: &mut GpuScene,
        view: &View,
        settings: &RenderSettings,
        environment_intensity: f32,
    ) -> Result<(), RenderError> {
        self.lists.build(scene, view, settings);
        let in_view = InView::new(scene, view, &self.lists.visible);
        self.depth_range = in_view.depths;
        self.shadows.prepare(gpu, scene, view, &in_view, &settings.shadows)?;
        self.clusters.assign(gpu, scene, view, &in_view, &self.shadows)?;
        self.exposure.prepare(gpu, &scene.lights, view, &in_view.bounds, environment_intensity);

        let GpuScene { objects, meshes, poses, uploads, .. } = scene;
        if view.camera.view == ViewMode::Wireframe {
            for draw in &self.lists.opaque.draws {
                meshes.upload_edges(gpu, uploads, draw.state.mesh)?;
            }
        }
        self.lists.all_mut().into_iter().try_for_each(|list| list.upload(gpu, uploads))?;
        let casters = self.shadows.stale_pages().flat_map(|(page, _)| &page.lists);
        let drawn = self.lists.all().into_iter().chain(casters);
        poses.prepare(gpu, uploads, objects, meshes, drawn.flat_map(|list| list.posed()))
    }

    pub fn bytes(&self) -> u64 {
        let lists: u64 = self.lists.all().iter().map(|list| list.instances.bytes()).sum();
        lists + self.shadows.bytes() + self.clusters.lamps.bytes() + self.clusters.lists.bytes()
    }
}
