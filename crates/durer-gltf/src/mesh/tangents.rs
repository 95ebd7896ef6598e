//! Tangents for meshes that come without them, within the limit on memory.

use durer_scene::{Influence, MeshData};
use glam::Vec4;

use crate::{
    error::{Place, Result},
    load::Loader,
};

/// The working memory of `generate_tangents`, for each corner of a triangle.
const WORKING_BYTES_PER_CORNER: usize = 56;
/// A vertex's position, normal, tangent, two UVs and colour.
const ATTRIBUTE_BYTES: usize = size_of::<[f32; 3 + 3 + 4 + 2 * 2 + 4]>();
/// One morph target's offsets for a vertex's position and normal.
const OFFSET_BYTES: usize = size_of::<[f32; 3 + 3]>();
const SPARSE_OFFSET_BYTES: usize = OFFSET_BYTES + size_of::<u32>();

pub fn add(loader: &Loader, mesh: &mut MeshData, uv_set: usize, place: Place) -> Result<()> {
    if mesh.normals.is_empty() || mesh.uvs[uv_set].is_empty() || mesh.triangles().is_empty() {
        return Ok(());
    }
    let (corners, vertices) = (mesh.indices.len(), mesh.positions.len());
    // At worst every corner becomes a vertex of its own, with all the influences and morph targets.
    let vertex_bytes = ATTRIBUTE_BYTES
        + size_of::<Influence>() * mesh.influences_per_vertex()
        + OFFSET_BYTES * mesh.morph_targets.iter().filter(|target| target.vertices.is_empty()).count();
    let sparse_bytes = sparse_corners(mesh).saturating_mul(SPARSE_OFFSET_BYTES);
    let most_bytes =
        corners.saturating_mul(WORKING_BYTES_PER_CORNER + vertex_bytes).saturating_add(sparse_bytes);
    if loader.memory.afford(most_bytes, 1).is_err() {
        loader.warnings.add(place, "it has no tangents and they would cost too much to make");
        return Ok(());
    }
    let sparse_offsets =
        |mesh: &MeshData| mesh.morph_targets.iter().map(|to| to.vertices.len()).sum::<usize>();
    let before = sparse_offsets(mesh);
    mesh.generate_tangents(uv_set);
    loader.memory.spend(sparse_offsets(mesh) - before, SPARSE_OFFSET_BYTES)?;
    loader.memory.spend(corners.max(vertices), size_of::<Vec4>())?;
    loader.memory.spend(mesh.positions.len() - vertices, vertex_bytes)
}

/// The corners that each sparse morph target moves, added up.
fn sparse_corners(mesh: &MeshData) -> usize {
    let mut moved = mesh.morph_targets.iter().flat_map(|target| &target.vertices).peekable();
    if moved.peek().is_none() {
        return 0;
    }
    let mut valences = vec![0u32; mesh.positions.len()];
    mesh.indices.iter().for_each(|&vertex| valences[vertex as usize] += 1);
    moved.fold(0, |sum, &vertex| sum.saturating_add(valences[vertex as usize] as usize))
}
