use bytemuck::Pod;
use durer_graph::{Binding, Graph, TextureHandle};
use durer_shaders::Variant;
use glam::UVec4;

use crate::{draw::DrawContext, table::Table};

/// Puts a table's scattered changes in place, and returns its texture.
pub fn scatter<T: Pod>(
    graph: &mut Graph,
    DrawContext { gpu, shaders, .. }: DrawContext,
    name: &'static str,
    table: &Table<T>,
) -> TextureHandle {
    let values = graph.import_texture(name, table.texture());
    if let Some((patches, count)) = table.patches() {
        let patches = graph.import_buffer("changes", patches);
        let job = UVec4::new(count as u32, Table::<T>::WIDTH as u32, 0, 0);
        let groups = job.x.div_ceil(64).min(gpu.device().limits().max_compute_workgroups_per_dimension);
        let pass = graph.compute("scatter").bind(0, Binding::uniform(&job)).bind(1, patches);
        pass.bind(2, Binding::storage(values))
            .dispatch(&shaders.get(Variant::new("scatter")), [groups, 1, 1]);
    }
    values
}
