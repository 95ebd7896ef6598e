//! The demos as modules, so that the viewer, the gallery and the assets use the very same scenes.
//!
//! Each file is also a whole program: `cargo run --example robot_arm`.

pub mod effects;
pub mod materials;
pub mod robot_arm;
