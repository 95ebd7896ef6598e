//! What the mesh builders ask of their input, and how large they let a mesh grow.

use glam::Vec3;

use super::{MeshData, MeshError, MorphTarget, Topology};

/// The most that a builder lets one mesh's vertices and indices take.
const MAX_BYTES: u64 = 512 << 20;

/// Why a mesh could not be built or reshaped. The mesh is then as it was.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GeometryError {
    /// The mesh fails [`MeshData::validate`], or an index into it is out of range.
    #[error("the mesh is invalid: {0}")]
    Invalid(MeshError),
    /// The mesh has another topology.
    #[error("the mesh is made of lines or points, not triangles")]
    NotTriangles,
    /// A number is NaN or infinite.
    #[error("{what} is not finite")]
    #[non_exhaustive]
    NotFinite {
        /// Which one.
        what: &'static str,
    },
    /// A height field has no cells.
    #[error("a height field needs at least one cell, and a width and depth above 0")]
    NoCells,
    /// An outline or a hole is too short to enclose anything.
    #[error("a polygon and each of its holes need at least three different corners")]
    TooFewCorners,
    /// Edges of a polygon or its holes meet elsewhere than end to end.
    #[error("the polygon crosses or touches itself, at or along the edge from vertex {vertex}")]
    #[non_exhaustive]
    SelfIntersection {
        /// The vertex where one of those edges starts.
        vertex: u32,
    },
    /// A hole is not cut from the polygon's area.
    #[error("a hole lies outside the polygon or inside another hole")]
    StrayHole,
    /// The result would exceed the limit of 512 MiB for a mesh.
    #[error("the mesh would exceed the limit of {} MiB: split it, or use less detail", MAX_BYTES >> 20)]
    TooLarge,
}

// By hand, since `#[from]` would also give as the source what the message states already.
impl From<MeshError> for GeometryError {
    fn from(error: MeshError) -> Self {
        Self::Invalid(error)
    }
}

pub(super) fn check_size(vertices: u64, vertex_bytes: usize, triangles: u64) -> Result<(), GeometryError> {
    let bytes = u128::from(vertices) * vertex_bytes as u128 + u128::from(triangles) * 12;
    if bytes <= MAX_BYTES.into() { Ok(()) } else { Err(GeometryError::TooLarge) }
}

impl MeshData {
    pub(super) fn check_triangles(&self) -> Result<(), GeometryError> {
        self.validate()?;
        if self.topology != Topology::Triangles {
            return Err(GeometryError::NotTriangles);
        }
        let is_finite = self.positions.iter().copied().all(Vec3::is_finite);
        if is_finite { Ok(()) } else { Err(GeometryError::NotFinite { what: "a position" }) }
    }

    /// For the builders that move or add vertices, which can change the offsets of any.
    pub(super) fn make_morph_targets_dense(&mut self) {
        self.morph_targets.iter_mut().for_each(|target| target.make_dense(self.positions.len()));
    }

    /// The bytes of one vertex, with all its attributes and dense morph targets.
    pub(super) fn vertex_bytes(&self) -> usize {
        let offsets = self.morph_targets.iter().flat_map(MorphTarget::lists);
        let vectors = offsets.chain([&self.positions, &self.normals]).filter(|values| !values.is_empty());
        let uvs = self.uvs.iter().map(|uvs| size_of_val(&uvs[..]));
        let others = [
            size_of_val(&self.tangents[..]),
            size_of_val(&self.colors[..]),
            size_of_val(&self.sizes[..]),
            size_of_val(&self.influences[..]),
        ];
        vectors.count() * size_of::<Vec3>() + uvs.chain(others).sum::<usize>() / self.positions.len().max(1)
    }
}

/// `base` with a morph target's `offsets` added, where it has any.
pub(super) fn morphed(base: &[Vec3], offsets: &[Vec3]) -> Vec<Vec3> {
    base.iter().enumerate().map(|(at, &base)| base + offsets.get(at).copied().unwrap_or_default()).collect()
}
