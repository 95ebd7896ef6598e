/// Makes a flat mirror of the entity's model, and of its descendants' models.
///
/// The largest flat sides of each mesh then show the scene, drawn again from behind their plane. The material must be
/// [metallic-roughness](crate::Material::metallic_roughness) and opaque or masked, and says how bright and how blurred
/// the reflection is. A world with an [`IndirectLight`](crate::IndirectLight) finds its mirrors itself, and there this
/// puts one first, however small or dim it is.
///
/// ```
/// # use durer_scene::{glam::*, hecs::World, *};
/// # let mut world = World::new();
/// let silver = Material::metallic_roughness(Color::WHITE, 1.0, 0.0);
/// world.spawn((Model::new(Mesh::cuboid(vec3(1.0, 2.0, 0.02)), silver), Mirror::default()));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias = "planar reflection", alias = "reflector")]
pub struct Mirror {}
