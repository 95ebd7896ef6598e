//! The first way in: durer's loop, with a fixed step, input, an overlay and a file that loads meanwhile.
//!
//! Space kicks the ball, F11 fills the screen, V switches vsync and Escape closes. The mouse orbits.

use durer::{GltfLoading, GltfOptions, Result, egui, glam::vec3, prelude::*};

const ARM: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../assets/robot-arm.gltf");
const BALL_RADIUS: f32 = 0.2;

/// Runs the loop.
pub fn main() -> Result {
    let mut world = World::new();
    let mut demo = Demo::new(&mut world);
    window().run(world, |world, frame| demo.update(world, frame))
}

/// The window, which a test opens headless.
pub fn window() -> Window {
    Window::new("our loop").with_fixed_step(1.0 / 120.0)
}

/// What the update function keeps between frames.
#[derive(Debug)]
pub struct Demo {
    /// The arm, until it has arrived.
    pub loading: Option<GltfLoading>,
    ball: Entity,
    /// The ball's height before and after the last fixed step.
    heights: [f32; 2],
    speed: f32,
    vsync: bool,
}

impl Demo {
    /// Fills `world`, and starts to load the arm.
    pub fn new(world: &mut World) -> Self {
        let target = vec3(0.0, 0.7, 0.0);
        let camera = Camera::default().with_background(Color::linear(0.03, 0.05, 0.09));
        world.spawn((Transform::from_xyz(1.2, 1.8, 3.4).looking_at(target), camera, Orbit::around(target)));
        world.spawn((Transform::from_xyz(-1.0, 3.0, 2.0).looking_at(Vec3::ZERO), Light::sun(2.5)));
        world.spawn((Light::ambient(0.25),));
        let ball = Model::new(Mesh::sphere(BALL_RADIUS), Material::blinn_phong(Color::srgb(40, 200, 120)));
        let ball = world.spawn((Transform::from_xyz(-0.7, 0.0, 1.0), ball));
        let loading = Some(Gltf::open_in_background(ARM, &GltfOptions::default()));
        Self { loading, ball, heights: [1.4; 2], speed: 0.0, vsync: true }
    }

    /// One frame.
    pub fn update(&mut self, world: &mut World, frame: &mut Frame) -> Result {
        if let Some(gltf) = self.loading.as_mut().and_then(GltfLoading::poll) {
            let arm = gltf?.spawn(world);
            world.get::<&mut AnimationPlayer>(arm)?.play(0);
            self.loading = None;
        }
        self.read_keys(frame);

        // The ball bounces alike at any frame rate, and is drawn between its last two places.
        for seconds in frame.fixed_steps() {
            self.speed -= 9.8 * seconds;
            self.heights = [self.heights[1], (self.heights[1] + self.speed * seconds).max(BALL_RADIUS)];
            if self.heights[1] == BALL_RADIUS {
                self.speed = self.speed.abs() * 0.8;
            }
        }
        let [before, after] = self.heights;
        world.get::<&mut Transform>(self.ball)?.translation.y =
            before + (after - before) * frame.fixed_blend();

        frame.overlay(|ui| {
            egui::Area::new(egui::Id::unique("help")).fixed_pos([12.0, 12.0]).show(ui, |ui| {
                match &self.loading {
                    Some(loading) => ui.add(egui::ProgressBar::new(loading.progress()).desired_width(200.0)),
                    None => ui.label(egui::RichText::new("Space kicks the ball").size(24.0).strong()),
                }
            });
        });
        Ok(())
    }

    fn read_keys(&mut self, frame: &mut Frame) {
        if frame.input().was_pressed(KeyCode::Space) {
            self.speed = 5.0;
        }
        if frame.input().was_pressed(KeyCode::F11) {
            frame.set_fullscreen(!frame.is_fullscreen());
        }
        if frame.input().was_pressed(KeyCode::KeyV) {
            self.vsync = !self.vsync;
            frame.set_vsync(self.vsync);
        }
        if frame.input().was_pressed(KeyCode::Escape) {
            frame.close();
        }
    }
}
