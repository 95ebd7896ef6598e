//! What lets passes that draw only depth do less for a mesh.

use std::hash::BuildHasher;

use durer_scene::MeshData;
use foldhash::HashMap;

/// Whether the triangles enclose a volume and face out of it.
///
/// In a closed mesh each edge is walked once in each direction, so a sum that changes sign with the
/// direction comes to zero. Vertices count as one where they are a millionth of the mesh apart.
pub fn is_solid(mesh: &MeshData) -> bool {
    let bounds = mesh.bounds();
    let (center, cells) = (bounds.center(), 1e6 / bounds.size().max_element());
    let hasher = foldhash::quality::FixedState::default();
    let hashes: Vec<_> =
        mesh.positions.iter().map(|&p| hasher.hash_one(((p - center) * cells + 2e6).as_uvec3())).collect();
    let (mut unmatched, mut volume) = (0u64, 0.0);
    for triangle in mesh.triangles() {
        let [a, b, c] = triangle.map(|vertex| hashes[vertex as usize]);
        for (from, to) in [(a, b), (b, c), (c, a)] {
            let (there, back) =
                (from.wrapping_mul(to.rotate_left(29)), to.wrapping_mul(from.rotate_left(29)));
            unmatched = unmatched.wrapping_add(there).wrapping_sub(back);
        }
        let [a, b, c] = triangle.map(|vertex| mesh.positions[vertex as usize] - center);
        volume += a.dot(b.cross(c));
    }
    unmatched == 0 && volume > 0.0
}

/// The same triangles, with one vertex for all that have the same position. `None` where that saves
/// little, or where a pose could pull them apart.
pub fn welded(mesh: &MeshData, indices: &[u32]) -> Option<Vec<u32>> {
    if !mesh.influences.is_empty() || !mesh.morph_targets.is_empty() {
        return None;
    }
    let (mut firsts, worthwhile) = (HashMap::default(), mesh.positions.len() * 3 / 4);
    let mut first_alike = Vec::with_capacity(mesh.positions.len());
    for (position, vertex) in mesh.positions.iter().zip(0..) {
        first_alike.push(*firsts.entry(position.to_array().map(f32::to_bits)).or_insert(vertex));
        if firsts.len() > worthwhile {
            return None;
        }
    }
    Some(indices.iter().map(|&index| first_alike[index as usize]).collect())
}

#[cfg(test)]
mod tests {
    use durer_scene::Mesh;
    use glam::{Vec2, Vec3};

    use super::*;

    #[test]
    fn a_box_is_welded_to_eight_corners_and_a_smooth_ball_is_left_alone() {
        let (cuboid, ball) = (Mesh::cuboid(Vec3::ONE).get(), Mesh::sphere(1.0).get());
        let indices = welded(&cuboid, &cuboid.indices).unwrap();
        let corners = |indices: &[u32]| Vec::from_iter(indices.iter().map(|&i| cuboid.positions[i as usize]));
        assert_eq!(corners(&indices), corners(&cuboid.indices));
        assert_eq!(foldhash::HashSet::from_iter(indices).len(), 8);
        assert_eq!(welded(&ball, &ball.indices), None);
    }

    #[test]
    fn only_closed_meshes_that_face_outwards_are_solid() {
        for shape in
            [Mesh::cuboid(Vec3::ONE), Mesh::sphere(0.01), Mesh::torus(30.0, 2.0), Mesh::cone(1.0, 2.0)]
        {
            assert!(is_solid(&shape.get()));
            assert!(!is_solid(&shape.duplicate().with(|mesh| mesh.indices.reverse()).get()));
            assert!(!is_solid(&shape.with(|mesh| drop(mesh.indices.drain(..3))).get()));
        }
        assert!(!is_solid(&Mesh::plane(Vec2::ONE).get()));
    }
}
