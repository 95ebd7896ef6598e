//! A galaxy of 100,000 particles in one draw. They are a mesh of points, edited at each frame.

use std::f32::consts::TAU;

use durer::{AlphaMode, Result, glam::vec3, prelude::*};

const STARS: u32 = 100_000;

/// Where each star starts.
struct Galaxy(Vec<Vec3>);

/// Opens the window.
pub fn main() -> Result {
    Window::new("particles").run(scene(), update)
}

/// The galaxy and a camera.
pub fn scene() -> World {
    let stars: Vec<_> = (0..STARS).map(star).collect();
    let mesh = Mesh::points(stars.iter().copied(), Width::Metres(0.035)).with(|mesh| {
        let (core, rim) = (vec3(1.0, 0.55, 0.2), vec3(0.15, 0.35, 1.0));
        mesh.colors =
            stars.iter().map(|star| core.lerp(rim, (star.length() / 2.5).min(1.0)).into()).collect();
        mesh.sizes = (0..STARS).map(|index| 0.6 + 2.5 * noise(index, 4).powi(20)).collect();
    });
    let glow = Picture::from_fn([16, 16], |x, y| {
        let distance = Vec2::new(x as f32, y as f32).distance(Vec2::splat(7.5)) / 8.0;
        [255, 255, 255, (255.0 * (1.0 - distance).max(0.0).powi(2)) as u8]
    });
    let light = Material::unlit(Color::WHITE)
        .with_map(Map::Color, glow)
        .with(|light| light.alpha_mode = AlphaMode::Additive);

    let mut world = World::new();
    world.spawn((Model::new(mesh, light), Galaxy(stars)));
    let mut camera = Camera::default().with_background(Color::linear(0.001, 0.001, 0.003));
    camera.bloom = 0.1;
    let target = Vec3::NEG_Y * 0.5;
    world.spawn((Transform::from_xyz(0.0, 3.8, 6.0).looking_at(target), camera, Orbit::around(target)));
    world
}

/// Turns each star about the middle, with a ripple that runs outwards.
pub fn update(world: &mut World, frame: &mut Frame) -> Result {
    let time = frame.elapsed_seconds();
    let turn = Quat::from_rotation_y(0.15 * time);
    for (model, Galaxy(stars)) in world.query_mut::<(&Model, &Galaxy)>() {
        model.mesh.edit(|mesh| {
            for (position, &star) in mesh.positions.iter_mut().zip(stars) {
                *position = turn * star + Vec3::Y * 0.06 * (3.0 * star.length() - time).sin();
            }
        });
    }
    Ok(())
}

/// On one of three spiral arms.
fn star(index: u32) -> Vec3 {
    let radius = 4.2 * noise(index, 0).powf(1.3);
    let angle = (index % 3) as f32 * TAU / 3.0 + 1.2 * radius;
    let [x, y, z] = [1, 2, 3].map(|axis| (2.0 * noise(index, axis) - 1.0).clamp(-0.999, 0.999).atanh());
    vec3(angle.cos(), 0.0, angle.sin()) * radius + vec3(x, 0.4 * y, z) * (0.14 + 0.04 * radius)
}

/// From 0 to 1, and the same at each run.
fn noise(index: u32, stream: u32) -> f32 {
    let mix = |bits: u32, _| (bits ^ bits >> 15).wrapping_mul(0x9e37_79b1).wrapping_add(1);
    ((0..3).fold(index * 8 + stream, mix) >> 8) as f32 / (1 << 24) as f32
}
