//! Skins and morphs, once for all the views and passes that draw them.

use bytemuck::Zeroable;
use durer_graph::{Binding, BufferHandle, Graph, TextureDesc, TextureHandle};
use durer_shaders::{Flags, Variant};

use super::{Frame, Role};
use crate::{device::Shaders, sync::BatchUniform};

pub fn pose(graph: &mut Graph, frame: Frame) {
    let (poses, mut records) = (&frame.scene.poses, None);
    for batch in poses.batches.iter().filter(|_| matches!(frame.role, Role::First { .. })) {
        let records = *records.get_or_insert_with(|| graph.import_texture("poses", poses.records.texture()));
        let rest = graph.import_buffer("rest pose", &batch.rest);
        let vertices = graph.import_buffer("vertices", &poses.vertices.block(batch.block).buffer);
        let groups = batch.uniform.vertex_count.div_ceil(64);
        let width = groups.min(frame.gpu.device().limits().max_compute_workgroups_per_dimension);
        let shader = frame.shader(Variant::new("pose").flags(batch.flags));
        dispatch(
            graph,
            &shader,
            &batch.uniform,
            [rest, vertices],
            records,
            [width, batch.entities, groups.div_ceil(width)],
        );
    }
}

/// A graph that needs the same pipeline as a batch with these flags.
pub fn rehearse(shaders: &Shaders, flags: Flags) -> Graph<'static> {
    let mut graph = Graph::new();
    let records = graph.create_texture("poses", TextureDesc::new([1, 1], wgpu::TextureFormat::Rgba32Uint));
    let buffers = ["rest pose", "vertices"].map(|name| graph.create_buffer(name, 4));
    dispatch(
        &mut graph,
        &shaders.get(Variant::new("pose").flags(flags)),
        &BatchUniform::zeroed(),
        buffers,
        records,
        [1; 3],
    );
    graph
}

fn dispatch(
    graph: &mut Graph,
    shader: &wgpu::ShaderModule,
    batch: &BatchUniform,
    [rest, vertices]: [BufferHandle; 2],
    records: TextureHandle,
    workgroups: [u32; 3],
) {
    let pass = graph.compute("pose").bind(0, Binding::uniform(batch)).bind(1, rest).bind(2, records);
    pass.bind(3, Binding::writable(vertices)).dispatch(shader, workgroups);
}
