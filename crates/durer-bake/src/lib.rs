//! Bakes bounce light and reflections, and keeps them up to date. Nothing here needs a GPU.
//!
//! 1. One call, [`bake`], with nothing to place, unwrap or tune.
//! 2. No light passes a wall, however thin.
//! 3. After a change, the costly work is done again only where the light has changed.
//!
//! ```
//! # use durer_bake::*;
//! # use durer_scene::{glam::Vec3, hecs::World, *};
//! let mut world = World::new();
//! world.spawn((Model::new(Mesh::cuboid(Vec3::ONE), Material::default()),));
//! world.spawn((Light::ambient(1.0),));
//! let light = bake(&mut world, &BakeSettings::new(0.25));
//!
//! // A renderer shows the light as it converges. To ship it:
//! let bytes = world.get::<&IndirectLight>(light)?.wait(&world)?.to_bytes();
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Start reading at `solver.rs`. `cells/` divides space and samples the surfaces, `layout/` puts probes at the cells'
//! corners, and `light/` finds the light on the surfaces and fits the probes to it.

mod baker;
mod cells;
mod context;
mod layout;
mod light;
mod movers;
mod reflections;
mod settings;
mod solver;
mod worker;

use std::sync::Arc;

use durer_scene::IndirectLight;
use hecs::{Entity, World};

pub use self::settings::BakeSettings;

/// Gives a world bounce light and reflections that follow its changes, and returns the entity with the
/// [`IndirectLight`].
///
/// Threads of its own do the work, from the next frame on and until the entity is despawned. A frame shows what is
/// ready, and a capture waits for the rest.
#[doc(alias("GI", "global illumination", "lightmapper"))]
pub fn bake(world: &mut World, settings: &BakeSettings) -> Entity {
    world.spawn((IndirectLight::with_baker(Arc::new(baker::WorldBaker::new(settings))),))
}
