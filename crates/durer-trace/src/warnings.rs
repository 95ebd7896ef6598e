//! What the rasteriser draws and the tracer does not.

use durer_scene::{
    AlphaMode, DepthTest, Map, Model, Warning,
    internal::{CUSTOM_PASS_TYPE, Hierarchy, printable},
};
use hecs::{Entity, World};

use crate::TraceSettings;

/// Gives the name of a model's mesh or material, if that has a certain fault.
type Fault = fn(&Model) -> Option<String>;

const FAULTS: [(Fault, &str); 2] = [
    (custom_shader, "custom shaders are not traced, so their materials show without them"),
    (unusual_depth, "rays always find the nearest surface, whatever a material's depth test and depth write"),
];

const WITH_BOUNCES: (Fault, &str) = (lightmap, "lightmaps are not used where bounces are traced");

/// One line for each kind of thing, however many models it concerns.
pub fn untraceable(world: &World, hierarchy: &Hierarchy, settings: &TraceSettings) -> Vec<Warning> {
    let mut query = world.query::<(Entity, &Model)>();
    let mut warnings = Vec::new();
    for (fault, what) in FAULTS.into_iter().chain((settings.bounces > 0).then_some(WITH_BOUNCES)) {
        let models = query.iter().filter(|(entity, _)| hierarchy.is_visible(*entity));
        let names: Vec<_> = models.filter_map(|(_, model)| fault(model)).collect();
        if !names.is_empty() {
            warnings.push(Warning::new(format!("{what} ({})", tally(&names))));
        }
    }
    if has_custom_pass(world, hierarchy) {
        warnings.push(Warning::new("custom passes are not traced".into()));
    }
    warnings
}

/// How many models there are, and the first name that is not empty.
fn tally(names: &[String]) -> String {
    let count = format!("{} model{}", names.len(), if names.len() == 1 { "" } else { "s" });
    match names.iter().find(|name| !name.is_empty()) {
        Some(name) => format!("{count}, such as \"{}\"", printable(name)),
        None => count,
    }
}

fn custom_shader(model: &Model) -> Option<String> {
    let material = model.material.get();
    material.custom.is_some().then(|| material.name.clone())
}

fn lightmap(model: &Model) -> Option<String> {
    let material = model.material.get();
    material.maps.contains_key(&Map::Lightmap).then(|| material.name.clone())
}

fn unusual_depth(model: &Model) -> Option<String> {
    let material = model.material.get();
    let hides_nothing = material.alpha_mode == AlphaMode::Opaque && material.depth_write == Some(false);
    (material.depth_test != DepthTest::Nearer || hides_nothing).then(|| material.name.clone())
}

fn has_custom_pass(world: &World, hierarchy: &Hierarchy) -> bool {
    let Some(&pass) = CUSTOM_PASS_TYPE.get() else { return false };
    world
        .iter()
        .any(|entity| entity.component_types().any(|id| id == pass) && hierarchy.is_visible(entity.entity()))
}
