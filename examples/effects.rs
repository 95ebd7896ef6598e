//! A colonnade in the evening: a daylight sky, height fog, soft shadows, bloom, ambient occlusion, and
//! panes that cross, with order-independent transparency.

use std::f32::consts::PI;

use durer::{Result, glam::vec3, prelude::*};

/// Shows the colonnade.
pub fn main() -> Result {
    Window::new("effects").with_settings(settings()).run(scene(), |_, _| Ok(()))
}

/// The effects that belong to the renderer. The others are part of the [`scene`].
pub fn settings() -> RenderSettings {
    let mut settings = RenderSettings::default();
    settings.shadows.softness = 0.03;
    settings.ssao = true;
    settings.order_independent = true;
    settings
}

/// The colonnade, its sky, its fog and a camera.
pub fn scene() -> World {
    let mut world = World::new();
    let sun = Light::sun(4.0).with_color(Color::linear(1.0, 0.8, 0.58));
    world.spawn((Transform::from_xyz(-1.0, 0.48, -0.2).looking_at(Vec3::ZERO), sun));
    world.spawn((Environment::daylight(),));
    world.spawn((Fog::new(Color::linear(0.6, 0.56, 0.55), 0.014).with_falloff(0.25, 0.0),));

    let mut camera = Camera::new(Projection::perspective(0.8));
    camera.bloom = 0.04;
    let target = vec3(-0.4, 1.7, 0.0);
    world.spawn((Transform::from_xyz(1.5, 1.5, 6.5).looking_at(target), camera, Orbit::around(target)));

    colonnade(&mut world);
    sculpture(&mut world);
    world
}

fn colonnade(world: &mut World) {
    let ground = Material::metallic_roughness(Color::linear(0.4, 0.35, 0.29), 0.0, 0.9);
    world.spawn((Transform::IDENTITY, Model::new(Mesh::plane(Vec2::splat(600.0)), ground)));
    let stone = Material::metallic_roughness(Color::linear(0.7, 0.64, 0.55), 0.0, 0.8);
    let lamp =
        Material::blinn_phong(Color::BLACK).with(|lamp| lamp.emissive = Color::linear(40.0, 18.0, 5.0));
    let (block, ring) = (Mesh::cuboid(vec3(0.95, 0.25, 0.95)), Mesh::torus(0.33, 0.07));
    let bay = [
        (0.0, 0.125, Model::new(block.clone(), stone.clone())),
        (0.0, 0.31, Model::new(ring.clone(), stone.clone())),
        (0.0, 2.0, Model::new(Mesh::cylinder(0.3, 3.6), stone.clone())),
        (0.0, 3.69, Model::new(ring, stone.clone())),
        (0.0, 3.875, Model::new(block, stone.clone())),
        (0.0, 4.25, Model::new(Mesh::cuboid(vec3(0.8, 0.5, 3.0)), stone.clone())),
        (0.9, 0.25, Model::new(Mesh::cylinder(0.1, 0.5), stone)),
        (0.9, 0.58, Model::new(Mesh::sphere(0.09), lamp)),
    ];
    for (row, side) in (0..16).flat_map(|row| [(row as f32, -1.0), (row as f32, 1.0)]) {
        for (inset, height, model) in &bay {
            world.spawn((Transform::from_xyz(side * (3.4 - inset), *height, 1.5 - row * 3.0), model.clone()));
        }
    }
}

/// Three panes through one axis, which no order from back to front draws correctly.
fn sculpture(world: &mut World) {
    let slate = Material::metallic_roughness(Color::grey(0.08), 0.0, 0.4);
    world.spawn((Transform::from_xyz(0.0, 0.15, 0.0), Model::new(Mesh::cylinder(1.1, 0.3), slate)));
    let colors =
        [Color::linear(1.0, 0.05, 0.1), Color::linear(0.05, 0.8, 0.3), Color::linear(0.05, 0.3, 1.0)];
    for (index, color) in colors.into_iter().enumerate() {
        let turn = Quat::from_rotation_y(0.25 + index as f32 * PI / 3.0);
        let glass = Material::metallic_roughness(color.with_alpha(0.4), 0.0, 0.15);
        let glass = glass.with(|glass| glass.emissive = color * 0.45);
        let size = vec3(2.1 - 0.2 * index as f32, 1.3 + 0.5 * index as f32, 0.02);
        let place = Transform::from_xyz(0.0, 0.3 + size.y / 2.0, 0.0).with_rotation(turn);
        world.spawn((place, Model::new(Mesh::cuboid(size), glass)));
    }
}
