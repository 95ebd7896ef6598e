//! One coarse ball in each shading model, under a light that circles them.

use std::f32::consts::{PI, TAU};

use durer::{Result, egui, glam::vec3, prelude::*};

const MODELS: [(&str, Shading); 6] = [
    ("single colour", Shading::Unlit),
    ("flat", Shading::Flat),
    ("Gouraud", Shading::Gouraud),
    ("Phong", Shading::Phong),
    ("Blinn-Phong", Shading::BlinnPhong),
    ("metallic-roughness", Shading::MetallicRoughness),
];

/// Opens the window.
pub fn main() -> Result {
    Window::new("shading models").run(scene(), update)
}

/// The balls in two rows, each with a name.
pub fn scene() -> World {
    let (mut world, ball) = (World::new(), Mesh::new(coarse_ball()));
    for (index, (name, shading)) in MODELS.into_iter().enumerate() {
        let material = Material::metallic_roughness(Color::srgb(200, 70, 50), 0.0, 0.35).with(|material| {
            (material.shading, material.specular, material.shininess) = (shading, Color::grey(0.8), 40.0)
        });
        let place = Transform::from_xyz((index % 3) as f32 * 3.0 - 3.0, 1.6 - (index / 3) as f32 * 2.8, 0.0);
        world.spawn((place, Model::new(ball.clone(), material), Name::new(name)));
    }
    world.spawn((
        Transform::from_xyz(-1.0, 1.0, 1.6).looking_at(Vec3::ZERO),
        Light::sun(3.0).without_shadows(),
    ));
    world.spawn((Light::ambient(0.08),));
    world.spawn((
        Transform::from_xyz(0.0, 0.0, 10.0),
        Camera::new(Projection::orthographic(6.0)).with_background(Color::grey(0.05)),
    ));
    world
}

/// Moves the light, and writes each name under its ball.
pub fn update(world: &mut World, frame: &mut Frame) -> Result {
    for transform in world.query_mut::<&mut Transform>().with::<&Light>() {
        transform.rotate_z(0.5 * frame.delta_seconds());
    }
    let Some(camera) = world.query_mut::<Entity>().with::<&Camera>().into_iter().next() else {
        return Ok(());
    };
    let (viewpoint, scale) = (Viewpoint::of(world, camera, frame.size())?, frame.scale_factor());
    frame.overlay(|ui| {
        let font = egui::FontId::proportional(ui.max_rect().height() / 20.0);
        for (transform, name) in &mut world.query::<(&Transform, &Name)>() {
            if let Some(pixel) = viewpoint.to_screen(transform.translation - Vec3::Y * 1.1) {
                let at = (pixel / scale).to_array().into();
                ui.painter().text(at, egui::Align2::CENTER_TOP, &name.0, font.clone(), egui::Color32::WHITE);
            }
        }
    });
    Ok(())
}

/// Few enough triangles for the models to differ.
fn coarse_ball() -> MeshData {
    const RINGS: u32 = 9;
    const SEGMENTS: u32 = 16;
    let point = |index: u32| {
        let (down, around) = (
            (index / SEGMENTS) as f32 * PI / RINGS as f32,
            (index % SEGMENTS) as f32 * TAU / SEGMENTS as f32,
        );
        vec3(down.sin() * around.sin(), down.cos(), down.sin() * around.cos())
    };
    let quad = |index: u32| {
        let next = index - index % SEGMENTS + (index + 1) % SEGMENTS;
        [index, index + SEGMENTS, next + SEGMENTS, index, next + SEGMENTS, next]
    };
    let mut ball = MeshData::new(
        (0..(RINGS + 1) * SEGMENTS).map(point).collect(),
        (0..RINGS * SEGMENTS).flat_map(quad).collect(),
    );
    ball.normals.clone_from(&ball.positions);
    ball
}
