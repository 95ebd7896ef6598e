use bevy_mikktspace::{Geometry, TangentSpace};
use foldhash::HashMap;
use glam::{Vec2, Vec3, Vec4};

use super::MeshData;

impl MeshData {
    /// Replaces the tangents with MikkTSpace's, which is what tools bake normal maps against.
    ///
    /// A vertex is split where its triangles disagree, as along the seam of a mirrored texture.
    /// Does nothing unless the mesh is valid and has triangles, normals and the given UV set.
    pub fn generate_tangents(&mut self, uv_set: usize) {
        let Some(uvs) = self.uvs.get(uv_set).filter(|uvs| !uvs.is_empty()) else { return };
        if self.normals.is_empty() || self.triangles().is_empty() || self.validate().is_err() {
            return;
        }
        let tangents = vec![Vec4::new(1.0, 0.0, 0.0, 1.0); self.triangles().len() * 3];
        let mut corners = Corners { mesh: self, uvs, tangents };
        if bevy_mikktspace::generate_tangents(&mut corners).is_err() {
            return;
        }
        let by_corner = corners.tangents;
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

struct Corners<'a> {
    mesh: &'a MeshData,
    uvs: &'a [Vec2],
    tangents: Vec<Vec4>,
}

impl Corners<'_> {
    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.mesh.indices[face * 3 + corner] as usize
    }
}

/// MikkTSpace sorts by these values, which needs them to be ordinary numbers.
fn finite(vector: Vec3) -> [f32; 3] {
    if vector.is_finite() { vector.into() } else { [0.0; 3] }
}

impl Geometry for Corners<'_> {
    fn num_faces(&self) -> usize {
        self.tangents.len() / 3
    }

    fn num_vertices_of_face(&self, _face: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        finite(self.mesh.positions[self.vertex(face, corner)])
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        finite(self.mesh.normals[self.vertex(face, corner)])
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        // MikkTSpace's v points up and glTF's down.
        let [u, v, _] = finite(self.uvs[self.vertex(face, corner)].extend(0.0));
        [u, -v]
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        if let Some(tangent) =
            space.map(|space| Vec4::from(space.tangent_encoded())).filter(|t| t.is_finite())
        {
            self.tangents[face * 3 + corner] = tangent;
        }
    }
}
