//! The order in which a blended mesh's triangles are drawn.

use durer_scene::MeshData;
use glam::Vec3;

/// Whether all vertices lie behind every face or in its plane. Such a mesh never covers itself with faces that
/// turn the same way. A large one is judged by a sample.
pub fn is_convex(mesh: &MeshData) -> bool {
    let tolerance = 1e-4 * mesh.bounds().size().length();
    let (triangles, vertices) = (mesh.triangles(), &mesh.positions);
    // An odd stride, so that it does not always meet the same corner of a card.
    let stride = |count: usize| (count / 512) | 1;
    triangles.iter().step_by(stride(triangles.len())).all(|triangle| {
        let (normal, corner) = plane(mesh, triangle);
        vertices
            .iter()
            .step_by(stride(vertices.len()))
            .all(|&vertex| normal.dot(vertex - corner) <= tolerance)
    })
}

/// A triangle's normal, and one of its corners.
fn plane(mesh: &MeshData, triangle: &[u32; 3]) -> (Vec3, Vec3) {
    let [a, b, c] = triangle.map(|vertex| mesh.positions[vertex as usize]);
    ((b - a).cross(c - a).normalize_or_zero(), a)
}

/// The indices, with the triangles that lie farthest along `direction` first.
///
/// Neighbours in one plane go by their common middle. Otherwise the halves of close cards would interleave, and
/// show a seam along the diagonal.
pub fn back_to_front(mesh: &MeshData, direction: Vec3) -> Vec<u32> {
    let is_flat = |a: &[u32; 3], b: &[u32; 3]| {
        let corners = |triangle: &[u32; 3]| triangle.map(|vertex| mesh.positions[vertex as usize]);
        corners(a).iter().any(|corner| corners(b).contains(corner))
            && plane(mesh, a).0.dot(plane(mesh, b).0) > 0.9999
    };
    let depth = |polygon: &[[u32; 3]]| {
        let depths =
            polygon.as_flattened().iter().map(|&vertex| direction.dot(mesh.positions[vertex as usize]));
        let (near, far) =
            depths.fold((f32::MAX, f32::MIN), |(near, far), depth| (near.min(depth), far.max(depth)));
        near + far
    };
    let mut polygons: Vec<_> =
        mesh.triangles().chunk_by(is_flat).map(|polygon| (depth(polygon), polygon)).collect();
    polygons.sort_by(|a, b| b.0.total_cmp(&a.0));
    polygons.into_iter().flat_map(|(_, polygon)| polygon.as_flattened()).copied().collect()
}

#[cfg(test)]
mod tests {
    use durer_scene::Mesh;
    use glam::Vec2;

    use super::*;

    #[test]
    fn balls_boxes_and_cards_need_no_sorting_and_a_ring_does() {
        for shape in [Mesh::sphere(3.0), Mesh::cuboid(Vec3::ONE), Mesh::plane(Vec2::ONE)] {
            assert!(is_convex(&shape.get()));
        }
        assert!(!is_convex(&Mesh::torus(2.0, 0.5).get()));
    }
}
