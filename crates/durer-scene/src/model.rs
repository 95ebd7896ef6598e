use crate::{Color, Material, Mesh};

/// A mesh drawn with a material, at the entity's transform.
///
/// Models that share both are drawn together, whatever their tints.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// The shape.
    pub mesh: Mesh,
    /// The surface.
    pub material: Material,
    /// Multiplies the material's colour and alpha, for this entity alone.
    pub tint: Color,
    /// Whether it blocks light.
    pub casts_shadows: bool,
    /// Whether shadows fall on it.
    pub receives_shadows: bool,
}

impl Model {
    /// An untinted model that casts and receives shadows.
    pub fn new(mesh: impl Into<Mesh>, material: impl Into<Material>) -> Self {
        let (mesh, material) = (mesh.into(), material.into());
        Self { mesh, material, tint: Color::WHITE, casts_shadows: true, receives_shadows: true }
    }

    /// This model with another tint.
    #[must_use]
    pub fn with_tint(self, tint: Color) -> Self {
        Self { tint, ..self }
    }
}
