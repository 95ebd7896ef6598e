//! The models that each view places for itself: billboards, and those with levels of detail.

use durer_scene::{Billboard, DetailLevels, Model};
use hecs::{Entity, Or, World};

use super::{Meshes, Objects, objects::Resources};

pub struct ViewDependent {
    pub slot: u32,
    pub billboard: Option<Billboard>,
    /// From the coarsest of those that are ready: the size on screen below which each is drawn, and its mesh's version.
    pub levels: Vec<(f32, u32)>,
}

/// Makes sure that the levels' meshes are uploaded.
pub fn want_levels(world: &World, meshes: &mut Meshes) {
    for levels in &mut world.query::<&DetailLevels>() {
        levels.levels().iter().for_each(|(_, mesh)| meshes.want(mesh));
    }
}

/// Brings `list` up to date, in order of slot, and tells `objects` which they are.
pub fn gather(list: &mut Vec<ViewDependent>, world: &World, objects: &mut Objects, meshes: &Meshes) {
    let mut query = world.query::<(Entity, Or<&Billboard, &DetailLevels>)>().with::<&Model>();
    let entry = |(entity, parts): (Entity, Or<&Billboard, &DetailLevels>)| {
        let (billboard, levels) = parts.split();
        let levels = levels.map_or(&[][..], DetailLevels::levels).iter();
        let levels = levels.filter_map(|(below, mesh)| Some((*below, meshes.current(mesh.id())?))).collect();
        Some(ViewDependent { slot: objects.models.slot(entity.id())?, billboard: billboard.copied(), levels })
    };
    let mut new: Vec<_> = query.iter().filter_map(entry).collect();
    new.sort_unstable_by_key(|entry| entry.slot);
    let old = std::mem::replace(list, new);
    if !old.iter().map(|entry| entry.slot).eq(list.iter().map(|entry| entry.slot)) {
        old.iter().for_each(|entry| objects.set_view_dependent(entry.slot, false));
        list.iter().for_each(|entry| objects.set_view_dependent(entry.slot, true));
    }
}

/// Leaves out the levels, and the turns of billboards, whose pipelines are not ready.
pub fn admit(list: &mut [ViewDependent], objects: &Objects, resources: &mut Resources) {
    let Resources { world, hierarchy, meshes, materials, poses, admit } = resources;
    for ViewDependent { slot, billboard, levels } in list {
        let Some((object, model)) = objects.get(*slot).zip(objects.models.get(*slot)) else { continue };
        let own = hierarchy.world_from_entity(model.entity).copied().unwrap_or_default();
        let mut is_ready = |version: u32, billboard: Option<Billboard>| {
            let (mesh, material, mut level) = (meshes.get(version), materials.get(object.material), *object);
            poses.want(world, hierarchy, *slot, model.entity, mesh);
            let pose = poses.get(*slot, mesh);
            level.set_resources(mesh, material, model.casts_shadows);
            level.key.in_world = billboard.is_none() && pose.is_some_and(|pose| pose.skins(&mesh.data));
            // A billboard's turn undoes any mirroring.
            level.key.mirrored ^= billboard.is_some() && own.matrix3.determinant() < 0.0;
            mesh.parts.is_empty() || admit(&level.kind(mesh, material, pose))
        };
        billboard.take_if(|billboard| !is_ready(object.mesh, Some(*billboard)));
        levels.retain(|&(_, version)| is_ready(version, *billboard));
    }
}
