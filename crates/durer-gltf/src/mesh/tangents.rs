//! Tangents for meshes that come without them, at a bounded cost.
//!
//! MikkTSpace compares all triangles that meet at a point with each other, recursing around it, and
//! searches the whole mesh for each triangle that has no area. Neither is left to the file to decide.

use durer_scene::MeshData;
use foldhash::HashMap;
use glam::{Vec3, Vec4};

use crate::{
    error::{Place, Result},
    load::Loader,
};

/// What MikkTSpace holds for each corner of a triangle while it works.
const WORKING_BYTES_PER_CORNER: usize = 96;
/// How many triangles may meet at any one corner, and at the average corner.
const MOST_AT_A_CORNER: usize = 2048;
const MOST_ON_AVERAGE: usize = 128;

pub fn add(loader: &Loader, mesh: &mut MeshData, uv_set: usize, place: Place) -> Result<()> {
    if mesh.normals.is_empty() || mesh.uvs[uv_set].is_empty() || mesh.triangles().is_empty() {
        return Ok(());
    }
    let (corners, vertices) = (mesh.indices.len(), mesh.positions.len());
    // At worst every corner becomes a vertex of its own, with all the influences and morph targets.
    let vertex_bytes = 72 + 8 * mesh.influences_per_vertex() + 24 * mesh.morph_targets.len();
    if loader.memory.afford(corners, WORKING_BYTES_PER_CORNER + vertex_bytes).is_err()
        || !generate(mesh, uv_set)
    {
        loader.warnings.add(place, "it has no tangents and they would cost too much to make");
        return Ok(());
    }
    loader.memory.spend(corners.max(vertices), size_of::<Vec4>())?;
    loader.memory.spend(mesh.positions.len() - vertices, vertex_bytes)
}

/// Whether the mesh was simple enough.
fn generate(mesh: &mut MeshData, uv_set: usize) -> bool {
    let has_area = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|index| mesh.positions[index as usize]);
        a != b && b != c && c != a
    };
    let kept: Vec<bool> = mesh.triangles().iter().map(has_area).collect();
    let triangles = mesh.triangles().iter().zip(&kept).filter(|(_, kept)| **kept);
    let indices: Vec<u32> = triangles.flat_map(|(triangle, _)| *triangle).collect();
    if is_crowded(&mesh.positions, &indices) {
        return false;
    }
    let mut all = std::mem::replace(&mut mesh.indices, indices);
    mesh.generate_tangents(uv_set);
    // The others go back in their places, since a skin or a morph target may open them up.
    let places = all.chunks_exact_mut(3).zip(kept).filter(|(_, kept)| *kept);
    places.zip(mesh.triangles()).for_each(|((place, _), triangle)| place.copy_from_slice(triangle));
    mesh.indices = all;
    mesh.tangents
        .iter_mut()
        .filter(|tangent| tangent.w == 0.0)
        .for_each(|unset| *unset = Vec3::X.extend(1.0));
    true
}

fn is_crowded(positions: &[Vec3], indices: &[u32]) -> bool {
    let mut corners_by_point = HashMap::<_, usize>::default();
    for &index in indices {
        *corners_by_point.entry(point(positions[index as usize])).or_default() += 1;
    }
    corners_by_point.values().any(|&corners| corners > MOST_AT_A_CORNER)
        || corners_by_point.values().map(|&corners| (corners * corners) as u64).sum::<u64>()
            > MOST_ON_AVERAGE as u64 * indices.len() as u64
}

/// The same for positions that halving a box around them cannot tell apart.
fn point(position: Vec3) -> Option<(u32, [i32; 3])> {
    let size = position.abs().max_element();
    let exponent = size.to_bits() & f32::INFINITY.to_bits();
    let steps = position / f32::from_bits(exponent) / (2.0 * f32::EPSILON);
    (size < f32::MAX / 2.0).then(|| (exponent, steps.as_ivec3().to_array()))
}
