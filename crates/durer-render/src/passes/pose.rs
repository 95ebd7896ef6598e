use std::collections::BTreeMap;

use durer_graph::{Binding, BufferHandle, Graph};
use durer_shaders::Variant;

use crate::draw::DrawContext;

/// Skins and morphs, and returns the vertex buffers written.
pub fn pose(graph: &mut Graph, DrawContext { gpu, scene, shaders, .. }: DrawContext) -> Vec<BufferHandle> {
    let (mut pages, mut records) = (BTreeMap::new(), None);
    for batch in &scene.poses.batches {
        let records =
            *records.get_or_insert_with(|| graph.import_texture("poses", scene.poses.records.texture()));
        let import = || graph.import_buffer("vertices", &scene.meshes.vertices.page(batch.page).buffer);
        let vertices = *pages.entry(batch.page).or_insert_with(import);
        let rest = graph.import_buffer("rest pose", &batch.rest);
        let groups = batch.job.vertex_count.div_ceil(64);
        let width = groups.min(gpu.device().limits().max_compute_workgroups_per_dimension);
        let shader = shaders.get(Variant::new("pose").flags(batch.flags.iter().copied()));
        let pass = graph.compute("pose").bind(0, Binding::uniform(&batch.job)).bind(1, rest).bind(2, records);
        pass.bind(3, Binding::writable(vertices))
            .dispatch(&shader, [width, batch.entities, groups.div_ceil(width)]);
    }
    pages.into_values().collect()
}
