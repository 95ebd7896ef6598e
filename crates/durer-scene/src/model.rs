use glam::{Affine3A, Mat3, Vec3};

use crate::{Color, Material, Mesh, Viewpoint};

/// A mesh drawn with a material, at the entity's transform.
///
/// Models that share both are drawn together, whatever their tints.
///
/// ```
/// # use durer_scene::{glam::*, hecs::World, *};
/// # let mut world = World::new();
/// let ball = Model::new(Mesh::sphere(0.5), Material::blinn_phong(Color::WHITE));
/// world.spawn((Transform::from_xyz(-1.0, 0.0, 0.0), ball.clone().with_tint(Color::RED)));
/// world.spawn((Transform::from_xyz(1.0, 0.0, 0.0), ball.with_tint(Color::BLUE)));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "MeshRenderer", alias = "renderable", alias = "instance")]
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

/// Turns an entity's [`Model`] so that its +Z faces each camera that draws it. Its place and scale
/// stay, and so do its children.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias = "sprite", alias = "impostor")]
pub enum Billboard {
    /// Flat on the screen and upright in it, like a label.
    #[default]
    Screen,
    /// About the entity's own Y axis alone, like a distant tree.
    Upright,
}

impl Billboard {
    /// The world transform that the model is drawn with, given its entity's.
    #[doc(hidden)]
    pub fn orient(self, placement: &Affine3A, viewpoint: &Viewpoint) -> Affine3A {
        let (own, view) = (Mat3::from(placement.matrix3), Mat3::from(viewpoint.world_from_view().matrix3));
        let axes = match self {
            Self::Screen => view,
            Self::Upright => {
                let up = own.y_axis.normalize_or(Vec3::Y);
                let right = up.cross(view.z_axis).normalize_or(view.x_axis);
                Mat3::from_cols(right, up, right.cross(up))
            }
        };
        let scale = Vec3::new(own.x_axis.length(), own.y_axis.length(), own.z_axis.length());
        Affine3A::from_mat3_translation(axes * Mat3::from_diagonal(scale), placement.translation.into())
    }
}

/// Simpler meshes that stand in for a [`Model`]'s own where it looks small. Ray casts and the ray
/// tracer use the model's own.
///
/// ```
/// # use durer_scene::*;
/// # let (coarse, coarser) = (Mesh::sphere(1.0), Mesh::sphere(1.0));
/// // An empty mesh draws nothing.
/// let levels = DetailLevels::new([(0.2, coarse), (0.05, coarser), (0.002, Mesh::default())]);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[doc(alias = "LOD", alias = "level of detail")]
pub struct DetailLevels(Vec<(f32, Mesh)>);

impl DetailLevels {
    /// Each mesh is drawn where the diagonal of the model's own box takes less than that share of the
    /// viewport's height. The order does not matter.
    pub fn new(levels: impl IntoIterator<Item = (f32, Mesh)>) -> Self {
        let mut levels = Vec::from_iter(levels);
        levels.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self(levels)
    }

    /// From the coarsest: each mesh, and the [size on screen](Viewpoint::size_on_screen) below which it is drawn.
    #[doc(hidden)]
    pub fn levels(&self) -> &[(f32, Mesh)] {
        &self.0
    }
}
