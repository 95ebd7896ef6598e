//! Draws a durer scene with wgpu.
//!
//! 1. The first frame is complete: whatever it needs is uploaded and compiled before it is drawn, unless the
//!    program asks [never to wait](RenderSettings::never_wait).
//! 2. The world is the only truth. The renderer finds edits by itself, and uploads only those.
//! 3. A feature that a frame does not use costs it nothing.
//!
//! ```
//! use durer_render::Renderer;
//! use durer_scene::{hecs::World, *};
//!
//! let mut world = World::new();
//! world.spawn((Model::new(Mesh::sphere(1.0), Material::blinn_phong(Color::RED)),));
//! world.spawn((Light::sun(3.0),));
//! let picture = Renderer::headless()?.capture(&mut world, [16, 16])?;
//! assert!(picture.color(8, 8).r > 2.0 * picture.color(8, 8).b);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A frame has three steps, `sync`, `prepare` and `record`, each with a folder. To read the code, start at `steps/mod.rs`,
//! and then `record/passes.rs`, which lists every pass.

// A module uses only those above it.
#[cfg(test)]
mod downlevel_tests;
mod error;
mod frustum;
mod maps;
mod output;
mod settings;
mod stats;
mod warnings;

mod device;

mod custom;

mod pipelines;

mod sync;

mod prepare;

mod record;

mod last_views;

mod readiness;

mod steps;

mod renderer;

pub use self::{
    custom::{CustomPass, PassContext, Place},
    device::{Gpu, GpuOptions},
    error::RenderError,
    output::{ColorSpace, Output},
    renderer::Renderer,
    settings::{IndirectView, RenderSettings, ShadowSettings},
    stats::RenderStats,
};
