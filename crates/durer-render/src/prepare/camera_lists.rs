//! What a camera sees, split by the pass that draws it.

use std::f32::consts::SQRT_2;

use durer_scene::Bounds;
use foldhash::HashMap;
use glam::{Mat4, UVec2};

use super::{
    DrawList, View,
    depth_sort::{self, Tiles, line_of_sight},
    draw_list::DrawState,
    sorted_indices::SortedIndices,
    view_objects::ViewScene,
};
use crate::{
    Gpu, RenderError,
    frustum::{Frustum, range_along},
    pipelines::{MeshPass, Phase, Pipelines},
    sync::GpuScene,
};

/// Each layer copies the screen. Where glass lies deeper than this, the farthest pieces do not show each other.
const MAX_GLASS_LAYERS: usize = 8;

#[derive(Default)]
pub struct CameraLists {
    pub visible: Vec<u32>,
    pub opaque: DrawList,
    pub masks: DrawList,
    pub inside_masks: Vec<GlassLayer>,
    /// All glass, with the blended objects that it must show.
    pub glass: Vec<GlassLayer>,
    pub order_independent: DrawList,
    pub blended: DrawList,
    pub sorted_indices: SortedIndices,
}

/// A run of objects from back to front, whose glass all looks through one copy of the screen. Clear glass needs none.
#[derive(Default)]
pub struct GlassLayer {
    pub list: DrawList,
    /// The depths between which that glass lies. `None` if there is none.
    pub depths: Option<[f32; 2]>,
}

impl CameraLists {
    pub fn build(&mut self, gpu: &Gpu, scene: ViewScene, view: &View) {
        // Wide lines and points reach beyond their boxes, by a width in pixels.
        let size = UVec2::from(view.size()).as_vec2();
        let widened = Mat4::from_scale((size / (size + SQRT_2 * scene.meshes.widest)).extend(1.0));
        self.visible.clear();
        scene.cull(&Frustum::of(&(widened * view.clip_from_world())), view.camera.layers, &mut self.visible);

        let kind = |id| &*scene.materials.get(scene.object(id).material).kind;
        let [mut opaque, mut masks, mut inside, mut sorted] = [const { Vec::new() }; 4];
        for &id in &self.visible {
            match view.config.phase(kind(id)) {
                Phase::Opaque | Phase::Masked => opaque.push(id),
                Phase::StencilMask => masks.push(id),
                Phase::InsideMask => inside.push(id),
                Phase::Transmissive | Phase::Blended | Phase::Sorted => sorted.push(id),
            }
        }
        inside.retain(|_| !masks.is_empty());
        for ids in [&mut masks, &mut inside, &mut sorted] {
            depth_sort::sort(scene, view, ids);
        }
        let is_glass = |id| view.config.transmits() && kind(id).is_glass;
        let (glass, mut blended) = split_off_glass(scene, view, sorted, is_glass);
        let reads_screen = |id| is_glass(id) && !kind(id).is_clear_glass();
        let averaged: Vec<_> = blended.extract_if(.., |id| view.config.averages(kind(*id))).collect();

        let plain = |id| DrawState::of(scene, id);
        self.opaque.sort_and_fill(&scene, &opaque, plain);
        self.masks.fill(masks.iter().map(|&id| (id, plain(id))));
        self.order_independent.sort_and_fill(&scene, &averaged, plain);

        let mut counts = HashMap::<u32, usize>::default();
        let objects = [&inside, &glass, &blended].into_iter().flatten().map(|&id| scene.object(id));
        objects
            .filter(|object| object.key.sorts_triangles)
            .for_each(|object| *counts.entry(object.mesh).or_default() += 1);
        let mut with_sorted_triangles = |&id: &u32| {
            let mut state = plain(id);
            if state.key.sorts_triangles {
                let along = scene.mean_matrix(id).transpose() * sorting_direction(view, scene.bounds(id));
                let mesh = scene.meshes.get(state.mesh);
                state.sorted_along =
                    self.sorted_indices.request(gpu, &scene.uploads, mesh, along, counts[&state.mesh]);
            }
            (id, state)
        };
        self.blended.fill(blended.iter().map(&mut with_sorted_triangles));
        for (layers, ids) in [(&mut self.inside_masks, inside), (&mut self.glass, glass)] {
            let starts = layer_starts(scene, view, &ids, reads_screen);
            layers.resize_with(starts.len(), GlassLayer::default);
            for (index, layer) in layers.iter_mut().enumerate() {
                let ids = &ids[starts[index]..starts.get(index + 1).copied().unwrap_or(ids.len())];
                layer.list.fill(ids.iter().map(&mut with_sorted_triangles));
                let depths = ids
                    .iter()
                    .filter(|&&id| reads_screen(id))
                    .map(|&id| range_along(view.depth_from_world(), scene.bounds(id)));
                layer.depths = depths.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
            }
        }
        self.sorted_indices.sweep();
    }

    /// Uploads the lists, and asks for their pipelines.
    pub fn resolve(
        &mut self,
        gpu: &Gpu,
        scene: &GpuScene,
        pipelines: &mut Pipelines,
        view: &View,
    ) -> Result<(), RenderError> {
        use MeshPass::*;
        let (config, has_glass) = (&view.config, self.layers().any(|layer| layer.depths.is_some()));
        let redraws_depth = view.needs_single_sample_depth()
            || config.redraws_depth_for_mirrors(gpu)
            || has_glass && config.samples > 1 && !gpu.reads_samples();
        let opaque = [
            (Prepass, config.prepass),
            (AlphaToCoverage, config.prepass),
            (SingleSampleDepth, redraws_depth),
            (Opaque, true),
        ];
        self.opaque.resolve(
            gpu,
            scene,
            pipelines,
            config,
            opaque.into_iter().filter(|(_, is_used)| *is_used).map(|(pass, _)| pass),
        )?;
        self.masks.resolve(gpu, scene, pipelines, config, [MarkMasks, FillMasks])?;
        self.order_independent.resolve(gpu, scene, pipelines, config, [OrderIndependent])?;
        let layers = self.inside_masks.iter_mut().chain(&mut self.glass).map(|layer| &mut layer.list);
        layers
            .chain([&mut self.blended])
            .try_for_each(|list| list.resolve(gpu, scene, pipelines, config, [Sorted]))
    }

    fn layers(&self) -> impl Iterator<Item = &GlassLayer> {
        self.inside_masks.iter().chain(&self.glass)
    }

    pub fn all(&self) -> impl Iterator<Item = &DrawList> {
        [&self.opaque, &self.masks, &self.order_independent, &self.blended]
            .into_iter()
            .chain(self.layers().map(|layer| &layer.list))
    }
}

/// Towards an object, or straight ahead for one that surrounds the camera.
fn sorting_direction(view: &View, bounds: &Bounds) -> glam::Vec3 {
    let is_inside = view.position().cmpge(bounds.min).all() && view.position().cmple(bounds.max).all();
    if is_inside && !view.is_parallel() {
        view.depth_from_world().truncate()
    } else {
        line_of_sight(view, bounds.center())
    }
}

/// Splits sorted objects into those up to the last glass, and the rest. What can be blended in any order joins the
/// first only if it lies behind glass.
fn split_off_glass(
    scene: ViewScene,
    view: &View,
    mut ids: Vec<u32>,
    is_glass: impl Fn(u32) -> bool,
) -> (Vec<u32>, Vec<u32>) {
    let mut rest = ids.split_off(ids.iter().rposition(|&id| is_glass(id)).map_or(0, |last| last + 1));
    if view.config.order_independent {
        let mut nearer_glass = Tiles::NONE;
        ids.reverse();
        rest.extend(ids.extract_if(.., |&mut id| {
            let tiles = Tiles::of(view, scene.bounds(id));
            if is_glass(id) {
                nearer_glass.add(&tiles);
            }
            view.config.averages(&scene.materials.get(scene.object(id).material).kind)
                && !tiles.overlaps(&nearer_glass)
        }));
        ids.reverse();
    }
    (ids, rest)
}

/// Where the layers start: at the first object, and at each glass that covers something of the layer before.
fn layer_starts(scene: ViewScene, view: &View, ids: &[u32], is_glass: impl Fn(u32) -> bool) -> Vec<usize> {
    let (mut starts, mut drawn) = (Vec::new(), Tiles::NONE);
    for (index, &id) in ids.iter().enumerate() {
        let tiles = Tiles::of(view, scene.bounds(id));
        if index == 0 || is_glass(id) && tiles.overlaps(&drawn) {
            starts.push(index);
            drawn = Tiles::NONE;
        }
        drawn.add(&tiles);
    }
    if starts.len() > MAX_GLASS_LAYERS {
        starts.drain(1..=starts.len() - MAX_GLASS_LAYERS);
    }
    starts
}
