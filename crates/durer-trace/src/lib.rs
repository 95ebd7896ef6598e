//! Rays through a durer scene. Nothing here needs a GPU.
//!
//! 1. [`RayCaster`] finds what is under the cursor or along any ray.
//! 2. [`Tracer`] draws the same world as the rasteriser, and shows what its picture should have been.
//!
//! Both go through a two-level BVH, in which instances share their mesh's tree.
//!
//! ```no_run
//! # use durer_scene::{hecs::World, *};
//! # use durer_trace::*;
//! let mut world = World::new();
//! world.spawn((Model::new(Mesh::torus(1.0, 0.3), Material::metallic_roughness(Color::WHITE, 1.0, 0.1)),));
//! world.spawn((Environment::studio(),));
//! Tracer::start(&world, [1280, 720], &TraceSettings::default())?.wait().picture().save("ring.png")?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod assets;
mod depth_range;
mod follower;
mod geometry;
mod grid;
mod job;
mod light;
mod paint;
mod picture;
mod ray_caster;
mod sample;
mod sampling;
mod settings;
mod shading;
mod sight;
mod snapshot;
mod texture;
mod tracer;
mod warnings;

pub use self::{
    ray_caster::{Hit, RayCaster, RayQuery},
    sampling::SamplePattern,
    settings::{TraceError, TraceSettings},
    tracer::{TraceStats, Tracer},
};
