//! Rays through a durer scene. Nothing here needs a GPU.
//!
//! 1. [`RayCaster`] finds what is under the cursor or along any ray.
//! 2. [`Tracer`] draws the same world as the rasteriser, and shows what its picture should have been.
//!
//! Both go through a two-level BVH, in which instances share their mesh's tree. A [`TraceCache`] keeps those trees
//! from one picture to the next.
//!
//! ```
//! # use durer_scene::{hecs::World, *};
//! # use durer_trace::*;
//! let mut world = World::new();
//! world.spawn((Model::new(Mesh::sphere(1.0), Material::metallic_roughness(Color::RED, 0.0, 0.8)),));
//! world.spawn((Environment::studio(),));
//! let picture = Tracer::start(&world, [16, 16], &TraceSettings::default())?.wait().picture();
//! assert!(picture.color(8, 8).r > 2.0 * picture.color(8, 8).b);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bvh;
mod cache;
mod camera;
mod geometry;
mod grid;
mod integrator;
mod job;
mod light;
mod picture;
mod ray_caster;
mod sampling;
mod scene;
mod settings;
mod shading;
mod snapshot;
mod still;
mod tracer;
mod warnings;
mod workers;

pub use self::{
    cache::TraceCache,
    ray_caster::{Hit, RayCaster, RayQuery},
    sampling::SamplePattern,
    settings::{TraceError, TraceSettings},
    tracer::{TraceStats, Tracer},
};

/// What durer's baker needs. Programs do not, and it may change in any version.
#[doc(hidden)]
pub mod internal {
    pub use crate::{
        integrator::Landing,
        sampling::{SobolTable, fraction, hash, on_circle, sample_disc},
        still::{Change, Sight, StillModel, StillRays, StillScene, StillSource},
        workers::Workers,
    };
}
