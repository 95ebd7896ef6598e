//! What the rasteriser draws and the tracer does not.

use durer_scene::{
    AlphaMode, DepthTest, Model, Topology, Warning,
    internal::{CUSTOM_PASS_TYPE, Hierarchy, printable},
};
use hecs::{Entity, World};

type Fault = (fn(&Model) -> Option<String>, &'static str);

/// One line for each kind of thing, however many models it concerns.
pub fn untraceable(world: &World, hierarchy: &Hierarchy) -> Vec<Warning> {
    let faults: [Fault; 3] = [
        (
            |model| {
                Some(model.mesh.get())
                    .filter(|mesh| mesh.topology != Topology::Triangles && !mesh.indices.is_empty())
                    .map(|mesh| mesh.name.clone())
            },
            "lines and points are not traced",
        ),
        (
            |model| {
                Some(model.material.get())
                    .filter(|material| material.custom.is_some())
                    .map(|material| material.name.clone())
            },
            "custom shaders are not traced, so their materials show without them",
        ),
        (
            |model| {
                let material = model.material.get();
                let hides = material.depth_write != Some(false) || material.alpha_mode != AlphaMode::Opaque;
                (material.depth_test != DepthTest::Nearer || !hides).then(|| material.name.clone())
            },
            "rays always find the nearest surface, whatever a material's depth test and depth write",
        ),
    ];
    let mut query = world.query::<(Entity, &Model)>();
    let models: Vec<_> =
        query.iter().filter(|(entity, _)| hierarchy.is_visible(*entity)).map(|(_, model)| model).collect();
    let describe = |(name_if_so, what): Fault| {
        let names: Vec<_> = models.iter().filter_map(|model| name_if_so(model)).collect();
        let example = names
            .iter()
            .find(|name| !name.is_empty())
            .map(|name| format!(", such as \"{}\"", printable(name)));
        let plural = if names.len() == 1 { "" } else { "s" };
        (!names.is_empty())
            .then(|| format!("{what} ({} model{plural}{})", names.len(), example.unwrap_or_default()))
    };
    let passes = has_custom_pass(world, hierarchy).then(|| "custom passes are not traced".to_owned());
    faults.into_iter().filter_map(describe).chain(passes).map(Warning::new).collect()
}

fn has_custom_pass(world: &World, hierarchy: &Hierarchy) -> bool {
    let Some(&pass) = CUSTOM_PASS_TYPE.get() else { return false };
    world
        .iter()
        .any(|entity| entity.component_types().any(|id| id == pass) && hierarchy.is_visible(entity.entity()))
}
