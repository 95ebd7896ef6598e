//! MikkTSpace (Mikkelsen 2008) for triangles, in linear time. The reference code is many times
//! slower, and quadratic where many triangles meet or have no area.

use foldhash::{HashMap, HashMapExt};
use glam::{Vec3A, Vec4};

use super::{
    MeshData,
    adjacency::{Fans, next_corner},
};

impl MeshData {
    /// Replaces the tangents with MikkTSpace's, which is what tools bake normal maps against.
    ///
    /// A vertex is split where its triangles disagree, as along the seam of a mirrored texture.
    /// Does nothing unless the mesh is valid and has triangles, normals and the given UV set.
    pub fn generate_tangents(&mut self, uv_set: usize) {
        let has_uvs = self.uvs.get(uv_set).is_some_and(|uvs| !uvs.is_empty());
        if !has_uvs || self.normals.is_empty() || self.triangles().is_empty() || self.validate().is_err() {
            return;
        }
        let by_corner = corner_tangents(self, uv_set);
        self.tangents = vec![Vec4::ZERO; self.positions.len()];
        let mut copies = HashMap::default();
        for (corner, tangent) in by_corner.into_iter().enumerate() {
            let vertex = self.indices[corner] as usize;
            if self.tangents[vertex].w == 0.0 {
                self.tangents[vertex] = tangent;
            } else if self.tangents[vertex] != tangent {
                let key = (vertex, tangent.to_array().map(f32::to_bits));
                let copy = *copies.entry(key).or_insert_with(|| self.copy_vertex(vertex));
                self.tangents[copy as usize] = tangent;
                self.indices[corner] = copy;
            }
        }
    }
}

/// Corners that meet at a vertex, are joined by edges and have their UVs the same way round make a
/// fan. Its tangent is the mean of their triangles' directions of u, weighted by the corners' angles.
fn corner_tangents(mesh: &MeshData, uv_set: usize) -> Vec<Vec4> {
    let (welded, triangles) = (weld(mesh, uv_set), mesh.triangles());
    let vertex = |corner: usize| welded[mesh.indices[corner] as usize];
    let mut sums: Vec<_> =
        triangles.iter().flat_map(|&triangle| weighted_tangents(mesh, uv_set, triangle)).collect();

    let mut fans = Fans::new(sums.len());
    let mut open_edges = HashMap::new();
    for corner in (0..sums.len()).filter(|&corner| sums[corner].w != 0.0) {
        let (from, to, is_mirrored) = (vertex(corner), vertex(next_corner(corner)), sums[corner].w < 0.0);
        match open_edges.remove(&(to, from, is_mirrored)) {
            Some(across) => {
                fans.join(corner, next_corner(across));
                fans.join(next_corner(corner), across);
            }
            None => _ = open_edges.insert((from, to, is_mirrored), corner),
        }
    }
    for corner in 0..sums.len() {
        let (first, own) = (fans.first(corner), sums[corner]);
        sums[first] += if first == corner { Vec4::ZERO } else { own.with_w(0.0) };
    }

    // A corner whose triangle has no area, in space or in the texture, borrows from its vertex.
    let mut borrowed = vec![Vec4::new(1.0, 0.0, 0.0, 1.0); mesh.positions.len()];
    for corner in 0..sums.len() {
        let (first, own) = (fans.first(corner), sums[corner]);
        sums[corner] =
            if first == corner { own.truncate().normalize_or_zero().extend(own.w) } else { sums[first] };
        if sums[corner].truncate() != glam::Vec3::ZERO {
            borrowed[vertex(corner) as usize] = sums[corner];
        }
    }
    let lacking = sums.iter_mut().enumerate().filter(|(_, tangent)| tangent.truncate() == glam::Vec3::ZERO);
    lacking.for_each(|(corner, tangent)| *tangent = borrowed[vertex(corner) as usize]);
    sums
}

/// For each vertex, the first that has the same position, normal and UV.
fn weld(mesh: &MeshData, uv_set: usize) -> Vec<u32> {
    let mut firsts = HashMap::with_capacity(mesh.positions.len());
    let vertices = mesh.positions.iter().zip(&mesh.normals).zip(&mesh.uvs[uv_set]).zip(0..);
    // Adding 0 turns −0 into 0.
    let key = |floats: [f32; 8]| floats.map(|float| (float + 0.0).to_bits());
    vertices
        .map(|(((p, n), uv), index)| {
            *firsts.entry(key([p.x, p.y, p.z, n.x, n.y, n.z, uv.x, uv.y])).or_insert(index)
        })
        .collect()
}

/// Each corner's share of its fan's tangent, with the handedness in w. All 0 where there is no area.
fn weighted_tangents(mesh: &MeshData, uv_set: usize, triangle: [u32; 3]) -> [Vec4; 3] {
    let points = triangle.map(|index| Vec3A::from(mesh.positions[index as usize]));
    let [a, b, c] = triangle.map(|index| mesh.uvs[uv_set][index as usize]);
    let area = (b - a).perp_dot(c - a);
    let along_u = ((points[1] - points[0]) * (c - a).y - (points[2] - points[0]) * (b - a).y) * area.signum();
    let has_area = area != 0.0 && (0..3).all(|corner| points[corner] != points[(corner + 1) % 3]);
    std::array::from_fn(|corner| {
        let normal = Vec3A::from(mesh.normals[triangle[corner] as usize]);
        let flattened = |vector: Vec3A| vector.reject_from_normalized(normal).normalize_or_zero();
        let [left, right] = [1, 2].map(|step| flattened(points[(corner + step) % 3] - points[corner]));
        // MikkTSpace's v points up and glTF's down.
        let tangent = (flattened(along_u) * left.dot(right).clamp(-1.0, 1.0).acos()).extend(-area.signum());
        if has_area && tangent.is_finite() { tangent } else { Vec4::ZERO }
    })
}
