use bytemuck::Pod;
use durer_graph::{Binding, BufferHandle, Graph};
use durer_shaders::Variant;
use glam::UVec4;

use crate::{draw::MeshPass, mirror::SparseMirror};

/// Puts a mirror's scattered changes in place, and returns its buffer.
pub fn scatter<T: Pod>(
    graph: &mut Graph,
    MeshPass { gpu, shaders, .. }: MeshPass,
    name: &'static str,
    mirror: &SparseMirror<T>,
) -> BufferHandle {
    let values = graph.import_buffer(name, mirror.buffer());
    if let Some((patches, count)) = mirror.patches() {
        let patches = graph.import_buffer("changes", patches);
        let job = UVec4::new(count as u32, SparseMirror::<T>::WIDTH as u32, 0, 0);
        let groups = job.x.div_ceil(64).min(gpu.device().limits().max_compute_workgroups_per_dimension);
        let pass = graph.compute("scatter").bind(0, Binding::uniform(&job)).bind(1, patches);
        pass.bind(2, Binding::writable(values))
            .dispatch(&shaders.get(Variant::new("scatter")), [groups, 1, 1]);
    }
    values
}
