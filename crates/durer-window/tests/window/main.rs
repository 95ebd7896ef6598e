//! The loop, played through a headless window. `cargo xtask test-window` tries a real one.

mod cameras;
mod frames;
#[cfg(feature = "egui")]
mod overlay;

use durer_scene::hecs::World;
use durer_window::{Frame, HeadlessWindow, Window};

fn window() -> Window {
    Window::new("test").with_size([200, 100])
}

/// Runs one frame of 1/60 s, and returns what `update` does.
fn step<R>(window: &mut HeadlessWindow, world: &mut World, mut update: impl FnMut(&mut Frame) -> R) -> R {
    let mut result = None;
    let keep = |_: &mut World, frame: &mut Frame| {
        result = Some(update(frame));
        Ok(())
    };
    window.run_for(world, 0.0, keep).unwrap();
    result.unwrap()
}
