use std::mem::{Discriminant, discriminant};

use hecs::{Entity, ViewBorrow, World};

use super::curve::unit_rotation;
use crate::{Camera, Light, Map, Material, MaterialData, MorphWeights, Transform, Visible};

/// Something that an [`AnimationPlayer`](super::AnimationPlayer) animates.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Target {
    /// An entity's components.
    Entity(Entity),
    /// A material, for all models that share it.
    Material(Material),
}

impl From<Entity> for Target {
    fn from(entity: Entity) -> Self {
        Self::Entity(entity)
    }
}

impl From<Material> for Target {
    fn from(material: Material) -> Self {
        Self::Material(material)
    }
}

/// The numbers that a [`Channel`](super::Channel) sets. If the target lacks them, nothing happens.
///
/// ```
/// # use durer_scene::Property;
/// let glow = Property::Material(|material| material.emissive.as_mut());
/// let dim = Property::Light(|light| std::slice::from_mut(&mut light.intensity));
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Property {
    /// Three floats of a [`Transform`].
    Translation,
    /// A [`Transform`]'s quaternion, as x, y, z, w.
    Rotation,
    /// Three floats of a [`Transform`].
    Scale,
    /// All the [`MorphWeights`].
    MorphWeights,
    /// One float, which is 0 for `Visible(false)`.
    Visible,
    /// The floats of a [`Light`] that the function picks.
    Light(fn(&mut Light) -> &mut [f32]),
    /// The floats of a [`Camera`] that the function picks.
    Camera(fn(&mut Camera) -> &mut [f32]),
    /// The floats of a material that the function picks.
    Material(fn(&mut MaterialData) -> &mut [f32]),
    /// Two floats of a material's texture.
    TextureOffset(Map),
    /// One float of a material's texture.
    TextureRotation(Map),
    /// Two floats of a material's texture.
    TextureScale(Map),
}

/// Tells properties apart, so that two clips can be mixed.
pub(super) type PropertyKey = (Discriminant<Property>, usize);

impl Property {
    pub(super) fn is_rotation(&self) -> bool {
        matches!(self, Self::Rotation)
    }

    pub(super) fn key(&self) -> PropertyKey {
        let detail = match *self {
            Self::Light(pick) => pick as usize,
            Self::Camera(pick) => pick as usize,
            Self::Material(pick) => pick as usize,
            Self::TextureOffset(map) | Self::TextureRotation(map) | Self::TextureScale(map) => map as usize,
            _ => 0,
        };
        (discriminant(self), detail)
    }

    fn of_material(self, material: &mut MaterialData) -> Option<&mut [f32]> {
        Some(match self {
            Self::Material(pick) => pick(material),
            Self::TextureOffset(map) => material.maps.get_mut(&map)?.offset.as_mut(),
            Self::TextureRotation(map) => std::slice::from_mut(&mut material.maps.get_mut(&map)?.rotation),
            Self::TextureScale(map) => material.maps.get_mut(&map)?.scale.as_mut(),
            _ => return None,
        })
    }
}

/// Reads and writes properties as floats.
pub(super) struct Properties<'a> {
    world: &'a World,
    transforms: ViewBorrow<'a, &'a mut Transform>,
}

impl<'a> Properties<'a> {
    pub fn new(world: &'a World) -> Self {
        Self { world, transforms: world.view() }
    }

    pub fn read(&mut self, target: &Target, property: Property) -> Vec<f32> {
        let mut value = Vec::new();
        self.visit(target, property, |floats| value.extend_from_slice(floats));
        value
    }

    #[inline]
    pub fn write(&mut self, target: &Target, property: Property, value: &[f32]) {
        if let (Property::MorphWeights, Target::Entity(entity)) = (property, target)
            && let Ok(mut weights) = self.world.get::<&mut MorphWeights>(*entity)
        {
            return value.clone_into(&mut weights.0);
        }
        self.visit(target, property, |floats| {
            floats.iter_mut().zip(value).for_each(|(to, from)| *to = *from)
        });
    }

    #[inline]
    fn visit(&mut self, target: &Target, property: Property, visit: impl FnOnce(&mut [f32])) -> Option<()> {
        let entity = match target {
            Target::Entity(entity) => *entity,
            Target::Material(material) => return material.edit(|data| property.of_material(data).map(visit)),
        };
        match property {
            Property::Translation => visit(self.transforms.get_mut(entity)?.translation.as_mut()),
            Property::Scale => visit(self.transforms.get_mut(entity)?.scale.as_mut()),
            Property::Rotation => {
                let rotation = &mut self.transforms.get_mut(entity)?.rotation;
                let mut floats = rotation.to_array();
                visit(&mut floats);
                *rotation = unit_rotation(&floats);
            }
            Property::MorphWeights => visit(&mut self.world.get::<&mut MorphWeights>(entity).ok()?.0),
            Property::Visible => {
                let mut visible = self.world.get::<&mut Visible>(entity).ok()?;
                let mut floats = [f32::from(visible.0)];
                visit(&mut floats);
                visible.0 = floats[0] != 0.0;
            }
            Property::Light(pick) => visit(pick(&mut *self.world.get::<&mut Light>(entity).ok()?)),
            Property::Camera(pick) => visit(pick(&mut *self.world.get::<&mut Camera>(entity).ok()?)),
            _ => return None,
        }
        Some(())
    }
}
