//! Replays a draw list in a render pass.

use durer_graph::{Binding, Graph, RenderPassBuilder};

use super::{Counts, Frame};
use crate::{
    pipelines::{MeshPass, OBJECTS_GROUP, PipelineId, frame_binding},
    prepare::{Command, Draw, DrawList, ViewUniform},
    sync::Block,
};

impl<'a> Frame<'a> {
    /// A pass that draws meshes from a point of view, and does not shade them.
    pub(super) fn mesh_pass<'g>(
        self,
        graph: &'g mut Graph<'a>,
        name: &'static str,
        view: &ViewUniform,
    ) -> RenderPassBuilder<'g, 'a> {
        graph
            .render(name)
            .bind_group_layout(&self.pipelines.layouts.view_only)
            .bind(frame_binding::VIEW_UNIFORM, Binding::uniform(view))
    }

    /// Draws what a list has for one pass. A draw whose pipeline is still being built is left out.
    pub(super) fn replay(self, pass: &mut wgpu::RenderPass, list: &DrawList, kind: MeshPass) {
        let commands = list.commands(kind);
        if commands.is_empty() {
            return;
        }
        pass.set_vertex_buffer(0, list.instances.buffer().slice(..));
        let mut replay =
            Replay { frame: self, pass, list, counts: self.counts.get(), bound: Bound::default() };
        for command in commands {
            let draw = &list.draws[command.draw as usize];
            if replay.set_state(command, draw) {
                replay.draw(command, draw);
            }
        }
        self.counts.set(replay.counts);
    }
}

struct Replay<'a, 'p> {
    frame: Frame<'a>,
    pass: &'a mut wgpu::RenderPass<'p>,
    list: &'a DrawList,
    counts: Counts,
    bound: Bound<'a>,
}

/// What need not be set again.
#[derive(Default)]
struct Bound<'a> {
    pipeline: Option<PipelineId>,
    material: Option<&'a wgpu::BindGroup>,
    is_view_dependent: Option<bool>,
    stencil_reference: u8,
    /// With the vertex that the slices start at.
    vertices: Option<(&'a wgpu::Buffer, u32)>,
    indices: Option<(&'a wgpu::Buffer, wgpu::IndexFormat)>,
}

/// Sets a place to `value`, and returns whether it held another.
fn changes<T: PartialEq + Copy>(place: &mut Option<T>, value: T) -> bool {
    place.replace(value) != Some(value)
}

impl<'a> Replay<'a, '_> {
    /// Returns whether the pipeline is there.
    fn set_state(&mut self, command: &Command, Draw { state, .. }: &Draw) -> bool {
        let Frame { scene, pipelines, state: view, .. } = self.frame;
        let Some(pipeline) = pipelines.get(command.pipeline) else { return false };
        if changes(&mut self.bound.pipeline, command.pipeline) {
            self.pass.set_pipeline(pipeline);
        }
        if changes(&mut self.bound.is_view_dependent, state.is_view_dependent) {
            let transforms =
                if state.is_view_dependent { &view.objects.transforms } else { &scene.objects.transforms };
            self.pass.set_bind_group(OBJECTS_GROUP, transforms.bind_group(), &[]);
        }
        let material = state.material.map(|version| scene.materials.get(version));
        let group = material
            .filter(|_| command.binds_material)
            .map_or(&pipelines.layouts.empty_group, |material| &material.bind_group);
        if changes(&mut self.bound.material, group) {
            self.pass.set_bind_group(1, group, &[]);
        }
        let reference = material.map_or(0, |material| material.stencil_reference);
        if std::mem::replace(&mut self.bound.stencil_reference, reference) != reference {
            self.pass.set_stencil_reference(reference.into());
        }
        true
    }

    fn draw(&mut self, command: &Command, Draw { state, instances }: &Draw) {
        let Frame { scene, state: view, .. } = self.frame;
        let (mesh, buffers) = (scene.meshes.get(state.mesh), &scene.meshes.buffers);
        let posed = state.posed.map_or(&[][..], |slot| scene.poses.vertices_of(slot, mesh));
        for (index, part) in mesh.parts.iter().enumerate() {
            let (arena, vertices) = posed
                .get(index)
                .map_or((&buffers.vertices, &part.vertices), |posed| (&scene.poses.vertices, posed));
            let block = arena.block(vertices.block);
            if mesh.primitive.is_sprites() {
                // Sprites are instances already, so each object takes a call, and its place goes in the vertex index.
                self.bind_vertices(block, vertices.range.start);
                let sprites = vertices.range.len() / mesh.data.topology.corners();
                for object in &self.list.instances.values()[instances.start as usize..instances.end as usize]
                {
                    self.pass.draw(6 * object..6 * object + 6, 0..sprites as u32);
                    self.count(2 * sprites);
                }
                continue;
            }
            let welded = part.welded.as_ref().filter(|_| !command.binds_material);
            let Some(own) =
                (if command.is_wireframe { part.edges.as_ref() } else { welded.or(part.indices.as_ref()) })
            else {
                continue;
            };
            let (buffer, format, range) = match state
                .sorted_along
                .and_then(|along| view.lists.sorted_indices.get(mesh, along, index))
            {
                Some(sorted) => (sorted, wgpu::IndexFormat::Uint32, 0..own.range().len() as u32),
                None => (&buffers.indices.block(own.block()).buffer, own.format, own.range()),
            };
            self.bind_vertices(block, 0);
            if changes(&mut self.bound.indices, (buffer, format)) {
                self.pass.set_index_buffer(buffer.slice(..), format);
            }
            self.pass.draw_indexed(range, vertices.range.start as i32, instances.clone());
            self.count(part.data.triangles().len() * instances.len());
        }
    }

    fn bind_vertices(&mut self, block: &'a Block, first: u32) {
        if changes(&mut self.bound.vertices, (&block.buffer, first)) {
            let [positions, attributes] = block.vertex_offsets(first);
            self.pass.set_vertex_buffer(1, block.buffer.slice(positions..block.attributes_offset()));
            if attributes < block.buffer.size() {
                self.pass.set_vertex_buffer(2, block.buffer.slice(attributes..));
            }
        }
    }

    fn count(&mut self, triangles: usize) {
        self.counts.draws += 1;
        self.counts.triangles += triangles;
    }
}
