//! Caches mesh pipelines, and records draw lists with them.

use std::cell::{Cell, RefCell};

use durer_graph::PassLayout;
use foldhash::HashMap;
use rayon::prelude::*;

use super::{DrawList, PassStyle, key::DrawKey, list::Draw, specialize};
use crate::{
    Gpu, RenderError,
    scene::{GpuMesh, GpuScene, VertexLayout},
    shaders::Shaders,
};

#[derive(Default)]
pub struct Pipelines {
    by_pass: RefCell<HashMap<(PassLayout, PassStyle), HashMap<DrawKey, wgpu::RenderPipeline>>>,
    failure: Cell<Option<RenderError>>,
    counts: Cell<Counts>,
}

#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub draws: usize,
    pub triangles: usize,
}

impl Counts {
    fn add_draw(&mut self, triangles: usize) {
        self.draws += 1;
        self.triangles += triangles;
    }
}

impl Pipelines {
    pub fn len(&self) -> usize {
        self.by_pass.borrow().values().map(HashMap::len).sum()
    }

    /// What was recorded since the last call, or why some pipeline could not be built.
    pub fn finish_graph(&self) -> Result<Counts, RenderError> {
        self.failure.take().map_or(Ok(self.counts.take()), Err)
    }
}

/// The device, the scene and the caches: all that a pass needs to draw or pose meshes.
#[derive(Clone, Copy)]
pub struct DrawContext<'a> {
    pub gpu: &'a Gpu,
    pub scene: &'a GpuScene,
    pub shaders: &'a Shaders,
    pub pipelines: &'a Pipelines,
}

impl DrawContext<'_> {
    /// Builds the pipelines that `list` lacks, side by side, and then draws it.
    pub fn record(self, pass: &mut wgpu::RenderPass, layout: &PassLayout, style: PassStyle, list: &DrawList) {
        if list.is_empty() {
            return;
        }
        let draws: Vec<_> = list
            .draws
            .iter()
            .flat_map(|draw| DrawKey::all(self.scene, &style, &draw.state).map(move |key| (draw, key)))
            .collect();
        let kind = (layout.clone(), style);
        let mut by_pass = self.pipelines.by_pass.borrow_mut();
        let pipelines = by_pass.entry(kind.clone()).or_default();
        if let Err(error) = self.build_missing(pipelines, &kind, draws.iter().map(|(_, key)| *key)) {
            return self.pipelines.failure.set(Some(error));
        }

        let mut recorder = Recorder {
            pass,
            scene: self.scene,
            counts: self.pipelines.counts.get(),
            bound: Bound::default(),
        };
        recorder.pass.set_vertex_buffer(0, list.instances.buffer().slice(..));
        for (draw, key) in draws {
            if recorder.bound.key.replace(key) != Some(key) {
                recorder.pass.set_pipeline(&pipelines[&key]);
            }
            recorder.draw(list, draw, &key, layout.depth.is_some_and(|format| format.has_stencil_aspect()));
        }
        self.pipelines.counts.set(recorder.counts);
    }

    fn build_missing(
        &self,
        pipelines: &mut HashMap<DrawKey, wgpu::RenderPipeline>,
        kind: &(PassLayout, PassStyle),
        keys: impl Iterator<Item = DrawKey>,
    ) -> Result<(), RenderError> {
        let missing: foldhash::HashSet<_> = keys.filter(|key| !pipelines.contains_key(key)).collect();
        let (gpu, shaders, materials) = (self.gpu, self.shaders, &self.scene.materials);
        let build =
            |key| gpu.guarded(|| Ok((key, specialize::build(gpu.device(), shaders, materials, kind, &key))));
        let per_thread = if gpu.compiles_in_parallel() { 1 } else { missing.len().max(1) };
        let built = Vec::from_iter(missing).into_par_iter().with_min_len(per_thread).map(build);
        pipelines.extend(built.collect::<Result<Vec<_>, _>>()?);
        Ok(())
    }
}

struct Recorder<'r, 'p> {
    pass: &'r mut wgpu::RenderPass<'p>,
    scene: &'r GpuScene,
    bound: Bound,
    counts: Counts,
}

/// What need not be set again.
#[derive(Default)]
struct Bound {
    key: Option<DrawKey>,
    material: Option<u32>,
    /// A page, and the vertex that its buffers start at.
    vertices: Option<(u32, u32)>,
    indices: Option<(u32, wgpu::IndexFormat)>,
}

impl Recorder<'_, '_> {
    fn draw(&mut self, list: &DrawList, draw: &Draw, key: &DrawKey, has_stencil: bool) {
        let GpuScene { meshes, materials, poses, .. } = self.scene;
        let Some(mesh) = meshes.get(draw.state.mesh) else { return };
        if let Some(slot) = draw.state.material {
            if key.program.is_some() && self.bound.material.replace(slot) != Some(slot) {
                self.pass.set_bind_group(1, &materials.get(slot).bind_group, &[]);
            }
            if has_stencil {
                self.pass.set_stencil_reference(materials.get(slot).plan.stencil_reference.into());
            }
        }
        let vertices = draw.state.posed.and_then(|object| poses.vertices(object)).unwrap_or(&mesh.vertices);
        let edges = mesh.edges.as_ref().filter(|_| key.shape != mesh.shape);
        let welded = mesh.welded.as_ref().filter(|_| key.program.is_none());
        let Some(indices) = edges.or(welded).or(mesh.indices.as_ref()) else {
            // Sprites are instances already, so each object takes a call, and its slot goes in the vertex index.
            self.bind_vertices(mesh, vertices.page, vertices.range.start);
            let sprites = mesh.data.positions.len() / mesh.data.topology.corners();
            for object in &list.instances.values()[draw.instances.start as usize..draw.instances.end as usize]
            {
                self.pass.draw(6 * object..6 * object + 6, 0..sprites as u32);
                self.counts.add_draw(2 * sprites);
            }
            return;
        };
        self.bind_vertices(mesh, vertices.page, 0);
        if self.bound.indices.replace((indices.page(), indices.format))
            != Some((indices.page(), indices.format))
        {
            self.pass.set_index_buffer(meshes.indices.page(indices.page()).buffer.slice(..), indices.format);
        }
        self.pass.draw_indexed(indices.range(), vertices.range.start as i32, draw.instances.clone());
        self.counts.add_draw(mesh.data.triangles().len() * draw.instances.len());
    }

    fn bind_vertices(&mut self, mesh: &GpuMesh, page: u32, first: u32) {
        if self.bound.vertices.replace((page, first)) == Some((page, first)) {
            return;
        }
        let (meshes, skipped) = (&self.scene.meshes, |stride: u32| u64::from(first) * u64::from(stride));
        let (buffer, attributes) = (&meshes.vertices.page(page).buffer, meshes.attributes_offset(page));
        self.pass.set_vertex_buffer(1, buffer.slice(skipped(VertexLayout::POSITION_BYTES)..attributes));
        if attributes < buffer.size() {
            self.pass.set_vertex_buffer(2, buffer.slice(attributes + skipped(mesh.layout.stride())..));
        }
    }
}
