use std::borrow::Cow;

use durer_scene::{MeshData, Topology, Width};
use durer_shaders::{Flag, Flags};
use wgpu::VertexFormat::{self, Float32, Float32x2, Float32x3, Float32x4};

/// What the rasteriser is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    /// Triangles, or lines and points of one pixel.
    Plain(Topology),
    /// Wider lines or points. The vertices are not shared, and each one or two are an instance.
    Sprites { lines: bool, in_metres: bool },
}

impl Primitive {
    pub const TRIANGLES: Self = Self::Plain(Topology::Triangles);

    pub fn of(mesh: &MeshData) -> Self {
        if mesh.topology == Topology::Triangles || (mesh.width == Width::Pixels(1.0) && mesh.sizes.is_empty())
        {
            return Self::Plain(mesh.topology);
        }
        Self::Sprites {
            lines: mesh.topology == Topology::Lines,
            in_metres: matches!(mesh.width, Width::Metres(_)),
        }
    }

    pub fn is_sprites(self) -> bool {
        matches!(self, Self::Sprites { .. })
    }
}

/// What a vertex can have beside its position, in the order stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Attribute {
    Normal,
    Tangent,
    Uv0,
    Uv1,
    Color,
    /// A sprite's width.
    Size,
}

impl Attribute {
    const ALL: [Self; 6] = [Self::Normal, Self::Tangent, Self::Uv0, Self::Uv1, Self::Color, Self::Size];

    fn format(self) -> VertexFormat {
        [Float32x3, Float32x4, Float32x2, Float32x2, Float32x4, Float32][self as usize]
    }

    fn flag(self) -> Flag {
        [Flag::NORMALS, Flag::TANGENTS, Flag::UV_0, Flag::UV_1, Flag::COLORS, Flag::SPRITES][self as usize]
    }

    fn floats(self, mesh: &MeshData) -> Cow<'_, [f32]> {
        Cow::Borrowed(match self {
            Self::Normal => bytemuck::cast_slice(&mesh.normals),
            // glTF has them ignored without normals.
            Self::Tangent if mesh.normals.is_empty() => &[],
            Self::Tangent => bytemuck::cast_slice(&mesh.tangents),
            Self::Uv0 => bytemuck::cast_slice(&mesh.uvs[0]),
            Self::Uv1 => bytemuck::cast_slice(&mesh.uvs[1]),
            Self::Color => bytemuck::cast_slice(&mesh.colors),
            Self::Size => match mesh.width {
                Width::Pixels(width) | Width::Metres(width) if Primitive::of(mesh).is_sprites() => {
                    let size = |vertex| mesh.sizes.get(vertex).map_or(width, |size| width * size);
                    return (0..mesh.positions.len()).map(size).collect();
                }
                _ => &[],
            },
        })
    }
}

/// A set of attributes. They are interleaved apart from the positions, which depth passes read alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct VertexLayout(u8);

impl VertexLayout {
    pub const POSITION_BYTES: u32 = 12;

    pub fn of(mesh: &MeshData) -> Self {
        Self::matching(|attribute| !attribute.floats(mesh).is_empty())
    }

    pub fn matching(has: impl Fn(Attribute) -> bool) -> Self {
        Self(Attribute::ALL.into_iter().filter(|&attribute| has(attribute)).map(|a| 1 << a as u8).sum())
    }

    pub fn has(self, attribute: Attribute) -> bool {
        self.0 & 1 << attribute as u8 != 0
    }

    fn attributes(self) -> impl Iterator<Item = Attribute> {
        Attribute::ALL.into_iter().filter(move |&attribute| self.has(attribute))
    }

    pub fn flags(self) -> Flags {
        self.attributes().map(Attribute::flag).collect()
    }

    /// In bytes, without the position.
    pub fn stride(self) -> u32 {
        self.attributes().map(|attribute| attribute.format().size() as u32).sum()
    }

    /// Where those of the attributes lie that a shader `reads`.
    pub fn describe(self, reads: Self) -> Vec<wgpu::VertexAttribute> {
        let mut end = 0;
        let all = self.attributes().map(|attribute| {
            let format = attribute.format();
            end += format.size();
            (
                attribute,
                wgpu::VertexAttribute {
                    format,
                    offset: end - format.size(),
                    shader_location: 2 + attribute as u32,
                },
            )
        });
        all.filter(|(attribute, _)| reads.has(*attribute)).map(|(_, described)| described).collect()
    }

    pub fn interleave(self, mesh: &MeshData) -> Vec<f32> {
        let stride = self.stride() as usize / 4;
        let mut floats = vec![0.0; mesh.positions.len() * stride];
        for (attribute, described) in self.attributes().zip(self.describe(self)) {
            let values = attribute.floats(mesh);
            let values = values.chunks_exact(described.format.size() as usize / 4);
            for (vertex, value) in floats.chunks_exact_mut(stride).zip(values) {
                vertex[described.offset as usize / 4..][..value.len()].copy_from_slice(value);
            }
        }
        floats
    }
}
