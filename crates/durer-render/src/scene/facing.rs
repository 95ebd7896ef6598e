//! What depends on the camera: billboards' turns and levels of detail.

use durer_scene::{Billboard, DetailLevels, Model, Viewpoint, internal::Hierarchy};
use foldhash::HashMap;
use glam::Affine3A;
use hecs::{Entity, Or, World};

use super::{Meshes, Objects};

/// What one object is drawn with, in place of what its entity says.
#[derive(Clone, Copy, PartialEq)]
pub struct Facing {
    pub mesh: u32,
    pub placement: Option<Affine3A>,
}

/// By object, for each that has a billboard or levels of detail.
pub fn face(
    objects: &Objects,
    world: &World,
    hierarchy: &Hierarchy,
    meshes: &mut Meshes,
    viewpoint: &Viewpoint,
) -> HashMap<u32, Facing> {
    let mut query = world.query::<(Entity, Or<&Billboard, &DetailLevels>)>().with::<&Model>();
    let facing = |(entity, wanted): (Entity, Or<&Billboard, &DetailLevels>)| {
        let (slot, placement) = objects.slot(entity).zip(hierarchy.world_from_entity(entity))?;
        let ((billboard, levels), own) = (wanted.split(), objects.get(slot).own_mesh);
        let level = levels.zip(meshes.get(own)).and_then(|(levels, own)| {
            let bounds = own.bounds.at_rest();
            // Of the mesh's own box, so that turning a model does not change its level.
            let radius = placement.transform_vector3(bounds.size()).length() / 2.0;
            levels.choose(viewpoint.size_on_screen(placement.transform_point3(bounds.center()), radius))
        });
        let placement = billboard.map(|billboard| billboard.orient(placement, viewpoint));
        Some((slot, Facing { mesh: level.map_or(own, |mesh| meshes.slot(mesh)), placement }))
    };
    query.iter().filter_map(facing).collect()
}
