//! A mesh in the form that is uploaded. It needs no device, so any thread can make it.

use std::sync::Arc;

use durer_scene::{MeshData, internal::PoseBounds};

use super::{
    depth_shortcuts::{is_solid, welded},
    rest_pose::{self, BatchUniform, can_deform},
};
use crate::pipelines::{Primitive, VertexLayout};

#[derive(Default)]
pub struct PackedMesh {
    pub data: Arc<MeshData>,
    pub bounds: PoseBounds,
    pub is_solid: bool,
    /// One, unless the mesh is too large for the device's buffers. None if it has nothing to draw.
    pub parts: Vec<PackedPart>,
}

pub struct PackedPart {
    pub data: Arc<MeshData>,
    /// Interleaved, without the positions.
    pub attributes: Vec<f32>,
    pub welded: Option<Vec<u32>>,
    pub rest: Option<(Vec<u32>, BatchUniform)>,
}

/// The most bytes in a vertex or index buffer, and in a storage buffer.
#[derive(Clone, Copy)]
pub struct BufferLimits {
    pub any: u64,
    pub storage: u64,
}

impl PackedMesh {
    /// For a valid mesh.
    pub fn new(data: Arc<MeshData>, limits: BufferLimits) -> Self {
        if data.indices.len() < data.topology.corners() {
            return Self::default();
        }
        let primitive = Primitive::of(&data);
        let is_in_order = || data.indices.iter().copied().eq(0..data.positions.len() as u32);
        let data = if primitive.is_sprites() && !is_in_order() { Arc::new(data.unshared()) } else { data };
        let (bounds, has_faces) = (PoseBounds::new(&data), primitive == Primitive::TRIANGLES);
        let pack = |data: Arc<MeshData>| PackedPart {
            attributes: VertexLayout::of(&data).interleave(&data),
            welded: if has_faces { welded(&data, whole_primitives(&data)) } else { None },
            rest: can_deform(&data).then(|| rest_pose::pack(&data, bounds.joints())),
            data,
        };
        let parts = split(&data, limits).into_iter().map(pack).collect();
        Self { is_solid: has_faces && is_solid(&data), parts, bounds, data }
    }
}

/// The indices without any that are left over at the end.
pub fn whole_primitives(mesh: &MeshData) -> &[u32] {
    &mesh.indices[..mesh.indices.len() - mesh.indices.len() % mesh.topology.corners()]
}

/// Runs of the mesh's primitives, each with the vertices that it uses, and small enough for one buffer.
fn split(mesh: &Arc<MeshData>, limits: BufferLimits) -> Vec<Arc<MeshData>> {
    let stride = u64::from(VertexLayout::POSITION_BYTES + VertexLayout::of(mesh).stride());
    let most_vertices = match can_deform(mesh) {
        true => limits.storage / stride.max(rest_pose::most_bytes_per_vertex(mesh) as u64),
        false => limits.any / stride,
    };
    // A wireframe needs each index twice.
    let [most_vertices, most_indices] =
        [most_vertices, limits.any / 8].map(|most| most.min(1 << 30) as usize);
    if mesh.positions.len() <= most_vertices && mesh.indices.len() <= most_indices {
        return vec![mesh.clone()];
    }
    let mut renumbered = vec![u32::MAX; mesh.positions.len()];
    let (mut parts, mut vertices, mut indices) = (Vec::new(), Vec::new(), Vec::new());
    let mut primitives = mesh.indices.chunks_exact(mesh.topology.corners()).peekable();
    while let Some(corners) = primitives.next() {
        for &vertex in corners {
            let number = &mut renumbered[vertex as usize];
            if *number == u32::MAX {
                *number = vertices.len() as u32;
                vertices.push(vertex);
            }
            indices.push(*number);
        }
        let is_full =
            vertices.len() + corners.len() > most_vertices || indices.len() + corners.len() > most_indices;
        if is_full || primitives.peek().is_none() {
            parts.push(Arc::new(mesh.select(&vertices, std::mem::take(&mut indices))));
            vertices.drain(..).for_each(|vertex| renumbered[vertex as usize] = u32::MAX);
        }
    }
    parts
}
