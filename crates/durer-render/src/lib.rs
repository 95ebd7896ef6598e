//! Draws a durer scene with wgpu.
//!
//! 1. The first frame is complete: whatever it needs is uploaded and compiled before it is drawn.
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
//! To read the code, start at `frame.rs`, which lists the whole frame. `scene/mod.rs` follows a transform
//! from the world to a pixel, and `lighting/mod.rs` a light.

mod adapter;
mod custom;
mod draw;
mod error;
mod frame;
mod frustum;
mod gpu;
mod lighting;
mod mirror;
mod output;
mod passes;
mod readback;
mod renderer;
mod scene;
mod settings;
mod shaders;
mod stats;
mod table;
mod twin;
mod uploads;
mod view;
mod view_state;

pub use self::{
    adapter::GpuOptions,
    custom::{CustomPass, PassContext, Place},
    error::RenderError,
    gpu::Gpu,
    output::{ColorSpace, Output},
    renderer::Renderer,
    settings::{RenderSettings, ShadowSettings},
    stats::RenderStats,
};
