//! A window that shows a durer scene, and calls one function of yours before each frame.
//!
//! 1. One call runs the loop: it animates the world, calls you, steers cameras and draws.
//! 2. Resizing, minimising, HiDPI screens and lost surfaces need no code.
//! 3. A machine with no display gives an error that a program can act on.
//!
//! ```no_run
//! use durer_scene::{glam::Vec3, hecs::World, *};
//! use durer_window::{KeyCode, Orbit, Window, WindowError};
//!
//! fn main() -> Result<(), WindowError> {
//!     let mut world = World::new();
//!     let eye = Transform::from_xyz(2.0, 2.0, 4.0).looking_at(Vec3::ZERO);
//!     world.spawn((eye, Camera::default(), Orbit::around(Vec3::ZERO)));
//!     world.spawn((Environment::studio(),));
//!     world.spawn((Model::new(Mesh::torus(1.0, 0.3), Material::blinn_phong(Color::RED)),));
//!
//!     Window::new("ring").run(world, |_, frame| {
//!         if frame.input().was_pressed(KeyCode::Escape) {
//!             frame.close();
//!         }
//!         Ok(())
//!     })
//! }
//! ```

mod error;
mod event_loop;
mod frame;
mod input;
mod orbit;
mod screen;
mod window;

pub use winit::{self, event::MouseButton, keyboard::KeyCode};

pub use self::{
    error::WindowError,
    frame::Frame,
    input::{Button, Input},
    orbit::Orbit,
    window::Window,
};
