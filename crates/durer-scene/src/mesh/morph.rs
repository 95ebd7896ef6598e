//! Morph targets, dense and sparse.

use glam::Vec3;

use super::MeshError;

/// Offsets that [`MorphWeights`](crate::MorphWeights) add to a mesh. Each list is empty or has one offset
/// for each vertex, or in a sparse target for each of its [`vertices`](Self::vertices).
///
/// ```
/// # use durer_scene::{glam::Vec3, *};
/// let mut dimple = MorphTarget::default();
/// dimple.vertices = vec![40, 41];
/// dimple.positions = vec![Vec3::NEG_Z * 0.01; 2];
/// let face = Mesh::sphere(0.1).with(|face| face.morph_targets.push(dimple));
/// assert!(face.get().validate().is_ok());
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias = "blend shape", alias = "shape key")]
pub struct MorphTarget {
    /// A label, for people.
    pub name: String,
    /// Added to the positions.
    pub positions: Vec<Vec3>,
    /// Added to the normals.
    pub normals: Vec<Vec3>,
    /// Added to the tangents.
    pub tangents: Vec<Vec3>,
    /// Empty in a dense target. A sparse one lists the vertices that it moves, in ascending order.
    #[doc(alias = "sparse")]
    pub vertices: Vec<u32>,
}

impl MorphTarget {
    /// The vertex and value of each of `offsets`, which is one of this valid target's lists.
    #[doc(hidden)]
    pub fn by_vertex<'a>(&'a self, offsets: &'a [Vec3]) -> impl Iterator<Item = (usize, Vec3)> + Clone {
        let vertex = |index: usize| self.vertices.get(index).map_or(index, |&vertex| vertex as usize);
        offsets.iter().enumerate().map(move |(index, &offset)| (vertex(index), offset))
    }

    /// Gives a valid sparse target an offset for every vertex of its mesh.
    #[doc(hidden)]
    pub fn make_dense(&mut self, vertex_count: usize) {
        let vertices = std::mem::take(&mut self.vertices);
        for offsets in self.lists_mut().into_iter().filter(|it| !it.is_empty() && !vertices.is_empty()) {
            let sparse = std::mem::replace(offsets, vec![Vec3::ZERO; vertex_count]);
            vertices.iter().zip(sparse).for_each(|(&vertex, offset)| offsets[vertex as usize] = offset);
        }
    }

    pub(super) fn is_sparse(&self) -> bool {
        !self.vertices.is_empty()
    }

    pub(super) fn lists(&self) -> [&Vec<Vec3>; 3] {
        [&self.positions, &self.normals, &self.tangents]
    }

    fn lists_mut(&mut self) -> [&mut Vec<Vec3>; 3] {
        [&mut self.positions, &mut self.normals, &mut self.tangents]
    }

    pub(super) fn validate(&self, vertices: usize) -> Result<(), MeshError> {
        let expected = if self.is_sparse() { self.vertices.len() } else { vertices };
        if let Some(length) = self.lists().map(Vec::len).into_iter().find(|&it| it != 0 && it != expected) {
            return Err(MeshError::AttributeLength {
                attribute: "morph offsets",
                length,
                vertices: expected,
            });
        }
        match self.vertices.last() {
            _ if !self.vertices.is_sorted_by(|a, b| a < b) => Err(MeshError::UnsortedMorphTarget),
            Some(&index) if index as usize >= vertices => Err(MeshError::IndexOutOfRange { index, vertices }),
            _ => Ok(()),
        }
    }

    /// Makes `copy`, the mesh's new last vertex, move as `vertex` does.
    pub(super) fn copy_vertex(&mut self, vertex: u32, copy: u32) {
        let mut index = vertex as usize;
        if self.is_sparse() {
            let Ok(found) = self.vertices.binary_search(&vertex) else { return };
            self.vertices.push(copy);
            index = found;
        }
        self.lists_mut().into_iter().for_each(|offsets| offsets.extend(offsets.get(index).copied()));
    }

    /// The targets of a mesh whose vertices are these of the old one. Sparse targets stay sparse.
    pub(super) fn select(targets: &[Self], vertices: &[u32]) -> Vec<Self> {
        let mut old_and_new = Vec::new();
        if targets.iter().any(Self::is_sparse) {
            old_and_new.extend(vertices.iter().copied().zip(0u32..));
            old_and_new.sort_unstable();
        }
        let select = |target: &Self| {
            let mut moved = Vec::new();
            for (&old, index) in target.vertices.iter().zip(0u32..) {
                let copies = &old_and_new[old_and_new.partition_point(|pair| pair.0 < old)..];
                moved.extend(copies.iter().take_while(|pair| pair.0 == old).map(|&(_, new)| (new, index)));
            }
            moved.sort_unstable();
            let (moved, indices): (Vec<_>, Vec<_>) = moved.into_iter().unzip();
            let indices = if target.is_sparse() { &indices } else { vertices };
            let [positions, normals, tangents] = target.lists().map(|list| super::gather(list, indices, 1));
            Self { name: target.name.clone(), positions, normals, tangents, vertices: moved }
        };
        targets.iter().map(select).collect()
    }
}
