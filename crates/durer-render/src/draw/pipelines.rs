//! Caches mesh pipelines, and records draw lists with them.

use std::cell::{Cell, RefCell};

use durer_graph::PassLayout;
use durer_scene::{AlphaMode, Topology, ViewMode};
use foldhash::HashMap;
use rayon::prelude::*;

use super::{
    Blend, DrawList, PassStyle,
    list::{DrawState, Traits},
    specialize::{self, DrawKey},
};
use crate::{Gpu, RenderError, scene::GpuScene, shaders::Shaders};

#[derive(Default)]
pub struct Pipelines {
    by_pass: RefCell<HashMap<(PassLayout, PassStyle), HashMap<DrawKey, wgpu::RenderPipeline>>>,
    failure: Cell<Option<RenderError>>,
    /// Draws and triangles.
    counts: Cell<(usize, usize)>,
}

impl Pipelines {
    pub fn len(&self) -> usize {
        self.by_pass.borrow().values().map(HashMap::len).sum()
    }

    /// The draws and triangles recorded since the last call.
    pub fn finish_frame(&self) -> Result<(usize, usize), RenderError> {
        self.failure.take().map_or(Ok(self.counts.take()), Err)
    }
}

/// All that a pass needs to draw meshes.
#[derive(Clone, Copy)]
pub struct MeshPass<'a> {
    pub gpu: &'a Gpu,
    pub scene: &'a GpuScene,
    pub shaders: &'a Shaders,
    pub pipelines: &'a Pipelines,
}

impl MeshPass<'_> {
    /// Builds the pipelines that `list` lacks, side by side, and then draws it.
    pub fn record(self, pass: &mut wgpu::RenderPass, layout: &PassLayout, style: PassStyle, list: &DrawList) {
        if list.is_empty() {
            return;
        }
        let draws: Vec<_> = list
            .draws
            .iter()
            .flat_map(|draw| self.keys(&style, &draw.state).map(move |key| (draw, key)))
            .collect();
        let kind = (layout.clone(), style);
        let mut by_pass = self.pipelines.by_pass.borrow_mut();
        let pipelines = by_pass.entry(kind.clone()).or_default();
        if let Err(error) = self.build_missing(pipelines, &kind, draws.iter().map(|(_, key)| *key)) {
            return self.pipelines.failure.set(Some(error));
        }

        let GpuScene { meshes, materials, poses, .. } = self.scene;
        let (mut bound_key, mut bound_material, mut bound_vertices, mut bound_indices) =
            (None, None, None, None);
        let (mut calls, mut triangles) = self.pipelines.counts.get();
        pass.set_vertex_buffer(0, list.instances.buffer().slice(..));
        for (draw, key) in draws {
            let Some(mesh) = meshes.get(draw.state.mesh) else { continue };
            let vertices =
                draw.state.posed.and_then(|object| poses.vertices(object)).unwrap_or(&mesh.vertices);
            let indices =
                mesh.edges.as_ref().filter(|_| key.topology != mesh.data.topology).unwrap_or(&mesh.indices);
            if bound_key.replace(key) != Some(key) {
                pass.set_pipeline(&pipelines[&key]);
            }
            if let Some(slot) = key
                .program
                .and(draw.state.material)
                .filter(|&slot| bound_material.replace(slot) != Some(slot))
            {
                pass.set_bind_group(1, &materials.get(slot).bind_group, &[]);
            }
            if bound_vertices.replace(vertices.page) != Some(vertices.page) {
                let (buffer, attributes) =
                    (&meshes.vertices.page(vertices.page).buffer, meshes.attributes_offset(vertices.page));
                pass.set_vertex_buffer(1, buffer.slice(..attributes));
                if attributes < buffer.size() {
                    pass.set_vertex_buffer(2, buffer.slice(attributes..));
                }
            }
            if bound_indices.replace((indices.page(), indices.format))
                != Some((indices.page(), indices.format))
            {
                pass.set_index_buffer(meshes.indices.page(indices.page()).buffer.slice(..), indices.format);
            }
            pass.draw_indexed(indices.range(), vertices.range.start as i32, draw.instances.clone());
            calls += 1;
            triangles += mesh.data.triangles().len() * draw.instances.len();
        }
        self.pipelines.counts.set((calls, triangles));
    }

    /// One key for each time that the draw is made.
    fn keys(&self, style: &PassStyle, state: &DrawState) -> impl Iterator<Item = DrawKey> + use<> {
        let mesh = self.scene.meshes.get(state.mesh);
        let key = mesh.map(|mesh| {
            let material = state.material.map(|slot| self.scene.materials.get(slot));
            let (mut traits, mut topology) = (state.traits, mesh.data.topology);
            let mut program = material.map(|material| material.program);
            match style {
                PassStyle::Shaded { view: ViewMode::Wireframe, .. } if topology == Topology::Triangles => {
                    topology = Topology::Lines
                }
                PassStyle::Shaded { .. } => {}
                _ => {
                    program = program.filter(|_| {
                        material.is_some_and(|material| material.alpha_mode != AlphaMode::Opaque)
                    });
                    traits = Traits {
                        tinted: traits.tinted && program.is_some(),
                        receives_shadows: false,
                        ..traits
                    };
                }
            }
            DrawKey {
                program,
                layout: program.map(|_| mesh.layout).unwrap_or_default(),
                topology,
                traits,
                only: None,
            }
        });
        // The inside of a blended shell goes first, so that the order of its triangles does not show.
        let blends = matches!(style, PassStyle::Shaded { blend: Blend::Over, .. });
        let is_shell = blends
            && state.traits.two_sided
            && mesh.is_some_and(|mesh| mesh.data.topology == Topology::Triangles);
        let sides: &[_] = if is_shell { &[Some(wgpu::Face::Back), Some(wgpu::Face::Front)] } else { &[None] };
        sides.iter().filter_map(move |&only| Some(DrawKey { only, ..key? }))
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
        pipelines.extend(Vec::from_iter(missing).into_par_iter().map(build).collect::<Result<Vec<_>, _>>()?);
        Ok(())
    }
}
