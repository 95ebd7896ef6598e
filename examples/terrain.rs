//! Hills of 100 × 100 cells, with a random colour on each triangle, and two ways to fly over them.
//!
//! - **Absolute:** keys move the eye, the target and the up vector along the world's axes.
//! - **Relative:** the mouse moves forward, rolls, pitches and yaws from the present pose.
//!
//! An eye on its target keeps its heading. With the up vector along the view, or zero, the world's +Y is up.

use durer::{
    Input, Result,
    color::{Hsv, Srgb},
    egui,
    glam::vec3,
    prelude::*,
};

const METRES_PER_SECOND: f32 = 15.0;
const METRES_PER_NOTCH: f32 = 3.0;
const METRES_PER_PIXEL: f32 = 0.15;
const RADIANS_PER_PIXEL: f32 = 0.004;

/// What a look-at camera is made from. Both ways of flying change it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flight {
    /// Where the camera is.
    pub eye: Vec3,
    /// What it looks at.
    pub target: Vec3,
    /// Roughly where the top of the picture points.
    pub up: Vec3,
}

const START: Flight = Flight { eye: vec3(0.0, 20.0, 58.0), target: vec3(0.0, 7.0, 10.0), up: Vec3::Y };

/// Opens the window.
pub fn main() -> Result {
    Window::new("terrain").run(scene()?, update)
}

/// The hills, the sun and the camera.
pub fn scene() -> Result<World> {
    let mut world = World::new();
    let ground = Material::blinn_phong(Color::WHITE).with(|ground| {
        (ground.specular, ground.cull) = (Color::BLACK, Cull::None);
    });
    world.spawn((Transform::IDENTITY, Model::new(hills()?, ground)));
    world.spawn((Transform::from_xyz(-1.0, 0.75, 0.35).looking_at(Vec3::ZERO), Light::sun(3.0)));
    world.spawn((Light::ambient(0.25),));
    let camera = Camera::default().with_background(Color::srgb(150, 190, 235));
    world.spawn((Transform::from_translation(START.eye).looking_at(START.target), camera, START));
    Ok(world)
}

/// Flies, and shows the controls.
pub fn update(world: &mut World, frame: &mut Frame) -> Result {
    for (transform, flight) in world.query_mut::<(&mut Transform, &mut Flight)>() {
        if frame.input().was_pressed(KeyCode::KeyR) {
            *flight = START;
        }
        fly_absolute(flight, frame.input(), frame.delta_seconds());
        transform.translation = flight.eye;
        transform.look_at(flight.target, flight.up);
        fly_relative(flight, transform, frame.input());
        show_controls(frame, flight);
    }
    Ok(())
}

fn fly_absolute(flight: &mut Flight, input: &Input, seconds: f32) {
    use KeyCode::*;
    let step =
        |keys: [[KeyCode; 2]; 3]| Vec3::from(keys.map(|[less, more]| input.axis(less, more))) * seconds;
    flight.eye += step([[KeyA, KeyD], [KeyQ, KeyE], [KeyW, KeyS]]) * METRES_PER_SECOND;
    flight.target += step([[KeyJ, KeyL], [KeyU, KeyO], [KeyI, KeyK]]) * METRES_PER_SECOND;
    flight.up += step([[ArrowLeft, ArrowRight], [PageDown, PageUp], [ArrowUp, ArrowDown]]);
}

fn fly_relative(flight: &mut Flight, pose: &mut Transform, input: &Input) {
    let (left, right) = (input.drag(MouseButton::Left), input.drag(MouseButton::Right));
    let pitch_yaw_roll = -vec3(left.y, left.x, right.x) * RADIANS_PER_PIXEL;
    let forward = input.wheel() * METRES_PER_NOTCH - right.y * METRES_PER_PIXEL;
    if pitch_yaw_roll == Vec3::ZERO && forward == 0.0 {
        return;
    }
    // Multiplying on the right turns about the camera's own axes, so no heading is special.
    pose.rotation = (pose.rotation * Quat::from_scaled_axis(pitch_yaw_roll)).normalize();
    pose.translation += pose.forward() * forward;
    let reach = flight.eye.distance(flight.target).max(1.0);
    *flight =
        Flight { eye: pose.translation, target: pose.translation + pose.forward() * reach, up: pose.up() };
}

fn show_controls(frame: &mut Frame, Flight { eye, target, up }: &Flight) {
    let text = format!(
        "       x    y        z\n\
         eye    A D  Q E      W S  {eye:.1}\n\
         target J L  U O      I K  {target:.1}\n\
         up     ← →  PgDn/Up  ↑ ↓  {up:.1}\n\
         left drag: yaw, pitch   right drag: roll, forward   wheel: forward   R: reset"
    );
    frame.overlay(|ui| {
        let font = egui::FontId::monospace(ui.max_rect().height() / 45.0);
        let text = ui.painter().layout_no_wrap(text.clone(), font, egui::Color32::WHITE);
        let area = egui::Rect::from_min_size(egui::pos2(8.0, 8.0), text.size());
        ui.painter().rect_filled(area.expand(4.0), 3.0, egui::Color32::from_black_alpha(170));
        ui.painter().galley(area.min, text, egui::Color32::WHITE);
    });
}

/// Each triangle gets vertices of its own, to carry its colour. Without normals it is shaded flat.
fn hills() -> Result<MeshData> {
    let height = |uv: Vec2| {
        let octaves = [1.0, 2.0, 4.0, 8.0].map(|detail| noise(uv * 4.0 * detail + detail) / detail);
        5.0 * octaves.iter().sum::<f32>().powi(3)
    };
    let field = Mesh::height_field([100, 100], Vec2::splat(100.0), height)?.get();
    let corners = field.indices.iter().map(|&index| field.positions[index as usize]);
    let mut mesh = MeshData::new(corners.collect(), (0..field.indices.len() as u32).collect());
    for (triangle, face) in mesh.positions.chunks(3).zip(0..) {
        let hue = 200.0 - 45.0 * triangle[0].y.sqrt() + 90.0 * (random(face, 1) - 0.5);
        let color = Srgb::from(Hsv::new(hue, 0.35 + 0.45 * random(face, 2), 0.6 + 0.35 * random(face, 3)));
        mesh.colors.extend([Color::from(color); 3]);
    }
    Ok(mesh)
}

/// Random values at whole coordinates, blended smoothly between them.
fn noise(at: Vec2) -> f32 {
    let (cell, blend) = (at.as_uvec2(), at.fract().map(|t| t * t * (3.0 - 2.0 * t)));
    let row = |y| random(cell.x, y) * (1.0 - blend.x) + random(cell.x + 1, y) * blend.x;
    row(cell.y) * (1.0 - blend.y) + row(cell.y + 1) * blend.y
}

/// From 0 to 1, and the same in every run.
fn random(a: u32, b: u32) -> f32 {
    let stir = |bits: u32| (bits ^ bits >> 15).wrapping_mul(0x2c1b_3c6d);
    stir(stir(stir(a + 1) ^ b)) as f32 / u32::MAX as f32
}
