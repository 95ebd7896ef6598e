//! Puts changes that lie far apart into the table of transforms.

use durer_graph::{Binding, Graph, TextureDesc};
use durer_shaders::Variant;
use glam::UVec4;

use super::{Frame, Role};
use crate::{device::Table, sync::ObjectUniform};

pub fn scatter(graph: &mut Graph, frame: Frame) {
    let table = &frame.scene.objects.transforms.table;
    let (values, changes, count) = match (frame.role, table.patches()) {
        (Role::First { scatters: true }, Some((patches, count))) => (
            graph.import_texture("objects", table.texture()),
            graph.import_buffer("changes", patches),
            count as u32,
        ),
        (Role::Rehearsal, _) => {
            let desc = TextureDesc::new([1, 1], wgpu::TextureFormat::Rgba32Uint);
            (graph.create_texture("objects", desc), graph.create_buffer("changes", 16), 0)
        }
        _ => return,
    };
    let counts = UVec4::new(count, Table::<ObjectUniform>::WIDTH as u32, 0, 0);
    let groups = count.div_ceil(64).min(frame.gpu.device().limits().max_compute_workgroups_per_dimension);
    let pass = graph.compute("scatter").bind(0, Binding::uniform(&counts)).bind(1, changes);
    pass.bind(2, Binding::storage(values)).dispatch(&frame.shader(Variant::new("scatter")), [groups, 1, 1]);
}
