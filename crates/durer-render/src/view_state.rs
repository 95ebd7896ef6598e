use durer_scene::{Bounds, Shading, ViewMode};

use crate::{
    Gpu, RenderError, RenderSettings,
    draw::CameraLists,
    frustum::{Frustum, Hexahedron, range_along},
    lighting::{Clusters, Shadows},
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
        let visible = &self.lists.visible;
        let seen = visible.iter().map(|&slot| *scene.objects.bounds(slot)).fold(Bounds::EMPTY, Bounds::union);
        self.depth_range = depth_range(view, &seen);
        let lamps = lamps_in_view(scene, view, &seen);
        self.shadows.prepare(gpu, scene, view, visible, self.depth_range, &lamps, &settings.shadows)?;
        self.clusters.assign(gpu, scene, view, self.depth_range, &lamps, &self.shadows)?;
        self.exposure.prepare(gpu, &scene.lights, view, &seen, environment_intensity);

        let GpuScene { objects, meshes, poses, uploads, .. } = scene;
        if view.camera.view == ViewMode::Wireframe {
            self.lists
                .opaque
                .draws
                .iter()
                .try_for_each(|draw| meshes.upload_edges(gpu, uploads, draw.state.mesh))?;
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

fn depth_range(view: &View, seen: &Bounds) -> [f32; 2] {
    let ([near, far], depth) = (view.depth_limits(), view.depth_from_world());
    if seen.is_empty() {
        return [near, near];
    }
    let [_, farthest] = range_along(depth, seen);
    // A little beyond the box, so that one of its faces is never the end of the slice.
    let whole = [near, far.min(farthest + 0.01 * (farthest - near).abs()).max(near)];
    let corners = view.slice(whole).intersection(&Hexahedron::of(seen));
    let depths = corners.iter().map(|corner| depth.dot(corner.extend(1.0)).clamp(whole[0], whole[1]));
    depths.map(|depth| [depth; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or(whole)
}

/// The indices of the lamps that may light something that is `seen`.
fn lamps_in_view(scene: &GpuScene, view: &View, seen: &Bounds) -> Vec<usize> {
    let frustum = Frustum::of(&view.clip_from_world());
    // A lit vertex outside the view colours pixels inside it.
    let at_vertices =
        view.camera.shading == Some(Shading::Gouraud) || scene.materials.has_had(Shading::Gouraud);
    let reaches = |&index: &usize| {
        let (center, radius) = scene.lights.lamps[index].ball();
        let lit = Bounds { min: (center - radius).max(seen.min), max: (center + radius).min(seen.max) };
        !lit.is_empty() && (at_vertices || frustum.touches(&lit))
    };
    (0..scene.lights.lamps.len()).filter(reaches).collect()
}
