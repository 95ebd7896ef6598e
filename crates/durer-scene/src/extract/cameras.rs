//! Which cameras draw a picture, and in what order.

use glam::Affine3A;
use hecs::{Entity, World};

use crate::{Camera, SceneGraph};

/// A camera in its place.
#[derive(Clone, Debug)]
pub struct PlacedCamera {
    /// `None` for the camera that stands in where the world has none.
    pub entity: Option<Entity>,
    /// Its world transform.
    pub placement: Affine3A,
    /// Its lens and look.
    pub camera: Camera,
}

impl PlacedCamera {
    /// An entity's camera, where it is now.
    pub fn of(world: &World, entity: Entity, camera: &Camera) -> Self {
        let placement = world.world_transform(entity).map(|placed| placed.affine()).unwrap_or_default();
        Self { entity: Some(entity), placement, camera: camera.clone() }
    }
}

/// The active cameras in drawing order, those with render targets first.
pub fn active_cameras(world: &World) -> Vec<PlacedCamera> {
    let mut query = world.query::<(Entity, &Camera)>();
    let active = query.iter().filter(|(_, camera)| camera.active);
    let mut cameras: Vec<_> =
        active.map(|(entity, camera)| PlacedCamera::of(world, entity, camera)).collect();
    cameras.sort_by_key(|placed| {
        (placed.camera.target.is_none(), placed.camera.order, placed.entity.map(Entity::id))
    });
    cameras
}

/// [`active_cameras`], and one that is fitted to the scene if none of them draws the picture.
pub fn drawing_cameras(world: &World, size: [u32; 2]) -> Vec<PlacedCamera> {
    let mut cameras = active_cameras(world);
    if cameras.iter().all(|placed| placed.camera.target.is_some()) {
        let (transform, camera) = Camera::fit(world.bounds(), size[0] as f32 / size[1] as f32);
        cameras.push(PlacedCamera { entity: None, placement: transform.to_affine(), camera });
    }
    cameras
}
