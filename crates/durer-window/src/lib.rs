//! A window that shows a durer scene, and calls one function of yours before each frame.
//!
//! 1. One call runs the loop: it animates the world, calls you, steers cameras and draws.
//! 2. Resizing, minimising, HiDPI screens, lost surfaces and lost devices need no code.
//! 3. The same function runs in a [`HeadlessWindow`], where a test presses the keys.
//! 4. A machine with no display gives an error that a program can act on.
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
//!
//! A program with a winit loop of its own uses a [`Screen`]. The `egui` feature adds `Frame::overlay`.

mod clock;
mod device_errors;
mod error;
mod event;
mod event_loop;
mod fly;
mod frame;
mod headless;
mod input;
mod open_window;
mod orbit;
#[cfg(feature = "egui")]
mod overlay;
mod runner;
mod scene_cache;
mod screen;
mod steer;
mod surface_format;
mod touch;
mod visibility;
mod window;

#[cfg(feature = "egui")]
pub use egui;
pub use winit::{
    self,
    event::{MouseButton, TouchPhase},
    keyboard::KeyCode,
};

pub use self::{
    error::WindowError,
    fly::Fly,
    frame::Frame,
    headless::HeadlessWindow,
    input::{Button, Input},
    orbit::Orbit,
    screen::Screen,
    steer::steer_cameras,
    touch::Touch,
    window::Window,
};
