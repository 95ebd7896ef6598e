//! The second way in: a winit loop of your own, in which durer draws to the window's surface.

use std::{f32::consts::TAU, sync::Arc, time::Instant};

use durer::{
    GpuOptions, Input, Result, Screen,
    prelude::*,
    steer_cameras,
    winit::{
        application::ApplicationHandler,
        event::WindowEvent,
        event_loop::{ActiveEventLoop, EventLoop},
        window::{WindowAttributes, WindowId},
    },
};

/// Runs the loop.
pub fn main() -> Result {
    let (input, last_frame) = (Input::default(), Instant::now());
    let mut app = App { world: scene(), input, last_frame, shown: None, result: Ok(()) };
    EventLoop::new()?.run_app(&mut app)?;
    app.result
}

struct App {
    world: World,
    input: Input,
    last_frame: Instant,
    shown: Option<(Screen, Renderer)>,
    result: Result,
}

impl ApplicationHandler for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if let Err(error) = self.open(event_loop) {
            self.result = Err(error);
            event_loop.exit();
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        self.input.record(&event);
        match (event, &mut self.shown) {
            (WindowEvent::CloseRequested | WindowEvent::Destroyed, _) => event_loop.exit(),
            (WindowEvent::Resized(size), Some((screen, _))) => screen.resize(size.into()),
            (WindowEvent::RedrawRequested, Some((screen, renderer))) => {
                let seconds = std::mem::replace(&mut self.last_frame, Instant::now()).elapsed().as_secs_f32();
                spin(&mut self.world, seconds);
                steer_cameras(&mut self.world, &self.input, screen.size(), seconds);
                self.input.end_frame();
                if let Err(error) = screen.render_after(renderer, &mut self.world, seconds) {
                    self.result = Err(error.into());
                    event_loop.exit();
                }
                screen.window().request_redraw();
            }
            _ => {}
        }
    }

    /// The surface must go before the connection to the display does.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.shown = None;
    }
}

impl App {
    fn open(&mut self, event_loop: &ActiveEventLoop) -> Result {
        let window = event_loop.create_window(WindowAttributes::default().with_title("own loop"))?;
        let screen = Screen::new(event_loop, Arc::new(window), &GpuOptions::default())?;
        let renderer = Renderer::new(screen.gpu().clone());
        self.shown = Some((screen, renderer));
        Ok(())
    }
}

/// A component of the program's own: radians a second about each axis.
struct Spin(Vec3);

/// Turns the rings on by `seconds`.
pub fn spin(world: &mut World, seconds: f32) {
    for (transform, Spin(rate)) in world.query_mut::<(&mut Transform, &Spin)>() {
        transform.rotate(Quat::from_scaled_axis(*rate * seconds));
    }
}

/// Gimbals: each ring turns inside the one before.
pub fn scene() -> World {
    let mut world = World::new();
    let eye = Transform::from_xyz(1.2, 1.0, 3.2).looking_at(Vec3::ZERO);
    world.spawn((eye, Camera::default(), Orbit::around(Vec3::ZERO)));
    world.spawn((Transform::from_xyz(-1.0, 3.0, 2.0).looking_at(Vec3::ZERO), Light::sun(2.0)));
    world.spawn((Environment::studio(),));
    let brass = Material::metallic_roughness(Color::srgb(240, 190, 100), 1.0, 0.35);
    let core =
        Model::new(Mesh::sphere(0.35), Material::metallic_roughness(Color::srgb(30, 90, 200), 0.0, 0.3));
    let mut outer = world.spawn((Transform::IDENTITY, core));
    for (radius, axis) in [(1.1, Vec3::X), (0.9, Vec3::Z), (0.7, Vec3::X), (0.5, Vec3::Z)] {
        let ring = Model::new(Mesh::torus(radius, 0.06), brass.clone());
        outer = world.spawn((Transform::IDENTITY, Parent(outer), ring, Spin(axis * TAU / 8.0 / radius)));
    }
    world
}
