//! The demos as modules, so that the tests, the gallery and the assets use the very same scenes.
//!
//! Each file is also a whole program: `cargo run --example cube`. The robot arm is not here, since its
//! scene lies in the viewer's package and a library must build from its own.

pub mod chromaticity;
pub mod cube;
pub mod custom_material;
pub mod custom_pass;
pub mod dithering;
pub mod effects;
pub mod game;
pub mod house;
pub mod materials;
pub mod mesh_builders;
pub mod our_loop;
pub mod own_device;
pub mod own_loop;
pub mod particles;
pub mod picking;
pub mod portal;
pub mod projections;
pub mod sampling_patterns;
pub mod shading_models;
pub mod split_screen;
pub mod terrain;
pub mod texture_filters;
pub mod z_buffer;
