//! Tangents for meshes that come without them, within the limit on memory.

use durer_scene::{Influence, MeshData};
use glam::Vec4;

use crate::{
    error::{Place, Result},
    load::Loader,
};

/// What `generate_tangents` holds for each corner of a triangle while it works.
const WORKING_BYTES_PER_CORNER: usize = 56;
/// A vertex's position, normal, tangent, two UVs and colour.
const ATTRIBUTE_BYTES: usize = size_of::<[f32; 3 + 3 + 4 + 2 * 2 + 4]>();
/// What one morph target adds to its position and normal.
const OFFSET_BYTES: usize = size_of::<[f32; 3 + 3]>();

pub fn add(loader: &Loader, mesh: &mut MeshData, uv_set: usize, place: Place) -> Result<()> {
    if mesh.normals.is_empty() || mesh.uvs[uv_set].is_empty() || mesh.triangles().is_empty() {
        return Ok(());
    }
    let (corners, vertices) = (mesh.indices.len(), mesh.positions.len());
    // At worst every corner becomes a vertex of its own, with all the influences and morph targets.
    let vertex_bytes = ATTRIBUTE_BYTES
        + size_of::<Influence>() * mesh.influences_per_vertex()
        + OFFSET_BYTES * mesh.morph_targets.len();
    if loader.memory.afford(corners, WORKING_BYTES_PER_CORNER + vertex_bytes).is_err() {
        loader.warnings.add(place, "it has no tangents and they would cost too much to make");
        return Ok(());
    }
    mesh.generate_tangents(uv_set);
    loader.memory.spend(corners.max(vertices), size_of::<Vec4>())?;
    loader.memory.spend(mesh.positions.len() - vertices, vertex_bytes)
}
