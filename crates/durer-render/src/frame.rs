//! One frame: what is worked out on the CPU, and then the passes.

use durer_graph::{Binding, BufferHandle, Graph};
use durer_scene::{Bounds, ViewMode};
use durer_shaders::Variant;

use crate::{
    Gpu, Output, RenderError, Settings,
    draw::{CameraLists, MeshPass},
    frustum::{Frustum, Hexahedron, range_along},
    lighting::{Clusters, FrameUniform, Shadows},
    passes::{self, FilteredEnvironment, Metering},
    scene::GpuScene,
    view::View,
};

/// The whole frame, in order. A step whose feature is off adds nothing.
pub fn declare<'a>(
    graph: &mut Graph<'a>,
    meshes: MeshPass<'a>,
    state: &'a ViewState,
    view: &'a View,
    settings: &'a Settings,
    output: Output,
) {
    let objects = graph.import_buffer("objects", meshes.scene.objects.transforms.buffer());
    let posed = passes::pose(graph, meshes);
    let uniform = Binding::uniform(&FrameUniform::new(&meshes.scene.lights, view, state, settings));
    let frame = &Frame { meshes, state, view, settings, objects, posed, uniform };

    let shadows = passes::shadows(graph, frame);
    let environment = passes::environment(graph, frame);
    let depth = passes::prepass(graph, frame);
    let occlusion = passes::ssao(graph, frame, depth);
    let mut lighting = passes::Lighting::new(graph, frame, shadows, environment, occlusion);

    let scene = passes::opaque(graph, frame, &lighting, depth);
    passes::sky(graph, frame, scene, environment);
    lighting.set_backdrop(passes::backdrop(graph, frame, scene.color));
    passes::transmissive(graph, frame, &lighting, scene);
    passes::order_independent(graph, frame, &lighting, scene);
    passes::blended(graph, frame, &lighting, scene);

    let developed = passes::resolve(graph, frame, scene.color, output);
    let glow = passes::bloom(graph, frame, developed.linear);
    passes::tonemap(graph, frame, &developed, glow, output);
}

/// What every pass may use.
pub struct Frame<'a> {
    pub meshes: MeshPass<'a>,
    pub state: &'a ViewState,
    pub view: &'a View,
    pub settings: &'a Settings,
    pub objects: BufferHandle,
    /// The vertex buffers that this frame's poses are written to.
    pub posed: Vec<BufferHandle>,
    /// `Frame` in `frame.wgsl`.
    pub uniform: Binding,
}

impl<'a> Frame<'a> {
    pub fn scene(&self) -> &'a GpuScene {
        self.meshes.scene
    }

    pub fn shader(&self, variant: Variant) -> wgpu::ShaderModule {
        self.meshes.shaders.get(variant)
    }
}

/// What is worked out for a camera before its passes, and kept so that the next frame can reuse it.
#[derive(Default)]
pub struct ViewState {
    pub lists: CameraLists,
    /// The depths of the nearest and farthest visible models.
    pub depth_range: [f32; 2],
    pub shadows: Shadows,
    pub clusters: Clusters,
    pub environment: FilteredEnvironment,
    pub exposure: Metering,
}

impl ViewState {
    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        scene: &mut GpuScene,
        view: &View,
        settings: &Settings,
    ) -> Result<(), RenderError> {
        self.lists.build(scene, view, settings);
        let visible = &self.lists.visible;
        let seen = visible.iter().map(|&slot| *scene.objects.bounds(slot)).fold(Bounds::EMPTY, Bounds::union);
        self.depth_range = depth_range(view, &seen);
        let lamps = lamps_in_view(scene, view, &seen);
        self.shadows.prepare(gpu, scene, view, visible, self.depth_range, &lamps, &settings.shadows)?;
        self.clusters.assign(gpu, scene, view, self.depth_range, &lamps, &self.shadows)?;
        self.environment.prepare(gpu, scene, view);
        self.exposure.prepare(gpu, &scene.lights, view, &seen, self.environment.intensity);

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
        let drawn = self.lists.all_mut().into_iter().map(|list| &*list).chain(casters);
        poses.prepare(gpu, uploads, objects, meshes, drawn.flat_map(|list| list.posed()))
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
    let frustum = Frustum::of(&view.clip_from_world);
    let reaches = |&index: &usize| {
        let (center, radius) = scene.lights.lamps[index].ball();
        let lit = Bounds { min: (center - radius).max(seen.min), max: (center + radius).min(seen.max) };
        !lit.is_empty() && frustum.touches(&lit)
    };
    (0..scene.lights.lamps.len()).filter(reaches).collect()
}
