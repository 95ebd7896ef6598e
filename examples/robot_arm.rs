//! A jointed arm that carries a block to and fro: a hierarchy, a clip, Blinn-Phong and shadows.

// It is the `durer` program's built-in scene, and a package must hold all its source.
#[path = "viewer/src/robot_arm.rs"]
mod arm;

use durer::{Result, prelude::*};

/// Shows the arm at work.
pub fn main() -> Result {
    Window::new("robot arm").run(arm::scene()?, |_, _| Ok(()))
}
