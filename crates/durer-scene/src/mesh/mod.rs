mod adjacency;
mod flats;
mod geometry;
mod height_field;
mod morph;
mod normals;
mod polygon;
mod shapes;
mod subdivision;
mod tangents;

use glam::{Vec2, Vec3, Vec4};

pub use self::{
    flats::{Flat, Flats},
    geometry::GeometryError,
    morph::MorphTarget,
};
use crate::{Bounds, Color, Shared};

/// A shared, editable [`MeshData`].
///
/// ```
/// # use durer_scene::{glam::Vec3, *};
/// let ball = Mesh::sphere(0.5);
/// let triangle = Mesh::new(MeshData::new(vec![Vec3::ZERO, Vec3::X, Vec3::Y], vec![0, 1, 2]));
/// ```
pub type Mesh = Shared<MeshData>;

/// What a mesh's indices join.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Topology {
    /// Each three, counter-clockwise from the front.
    #[default]
    Triangles,
    /// Each two.
    Lines,
    /// Each one alone.
    Points,
}

impl Topology {
    /// The number of indices in one triangle, line or point.
    pub fn corners(self) -> usize {
        match self {
            Self::Triangles => 3,
            Self::Lines => 2,
            Self::Points => 1,
        }
    }
}

/// How wide lines and points are drawn. They always face the camera, and a point is a square.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Width {
    /// The same on the screen at any distance.
    Pixels(f32),
    /// In the mesh's space, as for particles.
    Metres(f32),
}

impl Default for Width {
    fn default() -> Self {
        Self::Pixels(1.0)
    }
}

/// Vertices and the indices that join them. Each attribute is empty, or has a value for each position.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshData {
    /// A label, for people.
    pub name: String,
    /// What the indices join.
    pub topology: Topology,
    /// Into the attributes. Any left over after the last whole triangle or line are ignored.
    pub indices: Vec<u32>,
    /// In metres.
    pub positions: Vec<Vec3>,
    /// Without them triangles are shaded flat, and lines and points show their colour plus their emission.
    pub normals: Vec<Vec3>,
    /// For normal maps, with the bitangent's sign in w. Without them the renderer derives a frame
    /// for each triangle. See [`generate_tangents`](Self::generate_tangents).
    pub tangents: Vec<Vec4>,
    /// Two sets of texture coordinates.
    pub uvs: [Vec<Vec2>; 2],
    /// Multiply the material's colour.
    pub colors: Vec<Color>,
    /// The width of lines and points. Those without UVs get the whole texture, unless they are one pixel wide.
    pub width: Width,
    /// Multiply `width`.
    pub sizes: Vec<f32>,
    /// The joints that move each vertex: any number for each, and the same number for all.
    pub influences: Vec<Influence>,
    /// Other shapes that the mesh can lean towards.
    pub morph_targets: Vec<MorphTarget>,
}

/// The pull of one joint of a [`Skin`](crate::Skin) on one vertex.
///
/// This type will not gain fields.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Influence {
    /// An index into the skin's joints.
    pub joint: u16,
    /// A vertex's weights add up to 1.
    pub weight: f32,
}

/// Why a mesh cannot be drawn.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MeshError {
    /// An attribute is neither empty nor as long as the positions.
    #[error("it has {length} {attribute} for {vertices} positions")]
    #[non_exhaustive]
    AttributeLength {
        /// The field's name.
        attribute: &'static str,
        /// Its length.
        length: usize,
        /// The number of positions.
        vertices: usize,
    },
    /// An index names no vertex.
    #[error("index {index} is out of range for {vertices} vertices")]
    #[non_exhaustive]
    IndexOutOfRange {
        /// The index.
        index: u32,
        /// The number of positions.
        vertices: usize,
    },
    /// A sparse morph target's [vertices](MorphTarget::vertices) repeat, or do not ascend.
    #[error("a sparse morph target's vertices are not in ascending order")]
    UnsortedMorphTarget,
}

impl MeshData {
    /// Triangles with no other attribute.
    pub fn new(positions: Vec<Vec3>, indices: Vec<u32>) -> Self {
        Self { positions, indices, ..Self::default() }
    }

    /// The box around the positions at rest, and around any width in metres.
    pub fn bounds(&self) -> Bounds {
        let Bounds { min, max } = Bounds::of_points(self.positions.iter().copied());
        let reach = match self.width {
            Width::Metres(width) if self.topology != Topology::Triangles => {
                let largest =
                    self.sizes.iter().map(|size| size.abs()).filter(|size| size.is_finite()).reduce(f32::max);
                width.abs() * largest.unwrap_or(1.0) * std::f32::consts::FRAC_1_SQRT_2
            }
            _ => 0.0,
        };
        Bounds { min: min - reach, max: max + reach }
    }

    /// The number of [`influences`](Self::influences) that each vertex has.
    pub fn influences_per_vertex(&self) -> usize {
        self.influences.len().checked_div(self.positions.len()).unwrap_or(0)
    }

    /// The indices of each triangle. None for lines and points.
    pub fn triangles(&self) -> &[[u32; 3]] {
        if self.topology == Topology::Triangles { self.indices.as_chunks().0 } else { &[] }
    }

    /// Checks the lengths and indices. Renderers skip a mesh that fails, with a warning.
    pub fn validate(&self) -> Result<(), MeshError> {
        let vertices = self.positions.len();
        let whole_sets = self.influences.len() == self.influences_per_vertex() * vertices;
        let lengths = [
            ("normals", self.normals.len()),
            ("tangents", self.tangents.len()),
            ("uvs", self.uvs[0].len()),
            ("second uvs", self.uvs[1].len()),
            ("colors", self.colors.len()),
            ("sizes", self.sizes.len()),
            ("influences", if whole_sets { 0 } else { self.influences.len() }),
        ];
        let mut lengths = lengths.into_iter();
        if let Some((attribute, length)) = lengths.find(|&(_, length)| length != 0 && length != vertices) {
            return Err(MeshError::AttributeLength { attribute, length, vertices });
        }
        self.morph_targets.iter().try_for_each(|target| target.validate(vertices))?;
        match self.indices.iter().copied().max() {
            Some(index) if index as usize >= vertices => Err(MeshError::IndexOutOfRange { index, vertices }),
            _ => Ok(()),
        }
    }

    /// This valid mesh with a vertex of its own for each index, in order.
    #[doc(hidden)]
    #[must_use]
    pub fn unshared(&self) -> Self {
        self.select(&self.indices, (0..self.indices.len() as u32).collect())
    }

    /// Some of this valid mesh's `vertices`, joined by `indices` that count through those.
    #[doc(hidden)]
    #[must_use]
    pub fn select(&self, vertices: &[u32], indices: Vec<u32>) -> Self {
        Self {
            name: self.name.clone(),
            topology: self.topology,
            indices,
            positions: gather(&self.positions, vertices, 1),
            normals: gather(&self.normals, vertices, 1),
            tangents: gather(&self.tangents, vertices, 1),
            uvs: self.uvs.each_ref().map(|uvs| gather(uvs, vertices, 1)),
            colors: gather(&self.colors, vertices, 1),
            width: self.width,
            sizes: gather(&self.sizes, vertices, 1),
            influences: gather(&self.influences, vertices, self.influences_per_vertex()),
            morph_targets: MorphTarget::select(&self.morph_targets, vertices),
        }
    }

    /// Appends a copy of a vertex, with all its attributes, and returns the copy's index.
    fn copy_vertex(&mut self, vertex: usize) -> u32 {
        fn repeat<T: Copy>(values: &mut Vec<T>, index: usize) {
            values.extend(values.get(index).copied());
        }
        let count = self.influences_per_vertex();
        self.influences.extend_from_within(vertex * count..(vertex + 1) * count);
        let copy = self.positions.len() as u32;
        self.morph_targets.iter_mut().for_each(|target| target.copy_vertex(vertex as u32, copy));
        repeat(&mut self.positions, vertex);
        repeat(&mut self.normals, vertex);
        self.uvs.iter_mut().for_each(|uvs| repeat(uvs, vertex));
        repeat(&mut self.tangents, vertex);
        repeat(&mut self.colors, vertex);
        repeat(&mut self.sizes, vertex);
        copy
    }
}

/// The `each` values of every one of `indices`. None for an attribute that the mesh lacks.
fn gather<T: Copy>(values: &[T], indices: &[u32], each: usize) -> Vec<T> {
    let of = |&index: &u32| values.get(index as usize * each..(index as usize + 1) * each);
    indices.iter().filter_map(of).flatten().copied().collect()
}
