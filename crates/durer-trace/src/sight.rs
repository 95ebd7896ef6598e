//! Which cameras draw a picture, and what each sees along a ray.

use durer_scene::{Camera, Ray, SceneGraph, Stencil};
use glam::{Affine3A, Vec4};
use hecs::{Entity, World};

use crate::geometry::{Contact, Geometry, Instance};

/// A camera, its entity unless it was made up, and its place.
pub struct PlacedCamera {
    pub entity: Option<Entity>,
    pub placement: Affine3A,
    pub camera: Camera,
}

/// The active cameras in drawing order, those with targets first.
pub fn active_cameras(world: &World) -> Vec<PlacedCamera> {
    let mut query = world.query::<(Entity, &Camera)>();
    let active = query.iter().filter(|(_, camera)| camera.active).map(|(entity, camera)| PlacedCamera {
        entity: Some(entity),
        placement: world.world_transform(entity).map(|placed| placed.affine()).unwrap_or_default(),
        camera: camera.clone(),
    });
    let mut cameras: Vec<_> = active.collect();
    cameras.sort_by_key(|placed| {
        (placed.camera.target.is_none(), placed.camera.order, placed.entity.map(Entity::id))
    });
    cameras
}

/// [`active_cameras`], and a view that fits the scene if none of them draws the picture.
pub fn drawing_cameras(world: &World, size: [u32; 2]) -> Vec<PlacedCamera> {
    let mut cameras = active_cameras(world);
    if cameras.iter().all(|placed| placed.camera.target.is_some()) {
        let (transform, camera) = Camera::fit(world.bounds(), size[0] as f32 / size[1] as f32);
        cameras.push(PlacedCamera { entity: None, placement: transform.to_affine(), camera });
    }
    cameras
}

/// What face culling, clip planes and stencil masks let a ray see.
pub struct Sight<'a> {
    ray: &'a Ray,
    clip_planes: &'a [Vec4],
    /// The number and the distance of the first stencil mask on the way.
    window: Option<(u8, f32)>,
}

impl<'a> Sight<'a> {
    pub fn new(ray: &'a Ray, clip_planes: &'a [Vec4]) -> Self {
        Self { ray, clip_planes, window: None }
    }

    /// Looks for a stencil mask among the `wanted` instances. Without this the ray passes through none.
    pub fn through_masks(self, geometry: &Geometry, time: f32, wanted: impl Fn(&Instance) -> bool) -> Self {
        let number = |instance: &Instance| match instance.paint.material.stencil {
            Some(Stencil::Mask(number)) => Some(number),
            _ => None,
        };
        let is_mask = |instance: &Instance| number(instance).is_some() && wanted(instance);
        let counts = |contact: &Contact| self.faces(contact) && contact.presence(Contact::spot) > 0.0;
        let mask = geometry.nearest(self.ray, time, is_mask, counts);
        Self { window: mask.and_then(|mask| Some((number(mask.instance)?, mask.distance))), ..self }
    }

    /// Whether the point is on the side of its triangle that shows, and [uncut](Self::keeps).
    #[inline]
    pub fn sees(&self, contact: &Contact) -> bool {
        !contact.is_culled() && self.keeps(contact)
    }

    /// Whether clip planes and stencil masks leave the point.
    #[inline]
    pub fn keeps(&self, contact: &Contact) -> bool {
        let (number, distance) = self.window.map_or((None, f32::INFINITY), |(number, at)| (Some(number), at));
        let shows = match contact.instance.paint.material.stencil {
            Some(Stencil::Inside(mask)) => number == Some(mask),
            Some(Stencil::Outside(mask)) => number != Some(mask) && contact.distance <= distance,
            Some(_) => false,
            None => contact.distance <= distance,
        };
        shows && self.is_uncut(contact)
    }

    fn faces(&self, contact: &Contact) -> bool {
        !contact.is_culled() && self.is_uncut(contact)
    }

    #[inline]
    fn is_uncut(&self, contact: &Contact) -> bool {
        self.clip_planes.iter().all(|plane| plane.dot(self.ray.at(contact.distance).extend(1.0)) >= 0.0)
    }
}
