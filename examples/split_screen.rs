//! Two players side by side, a minimap with markers that only it sees, and a screen in the scene that
//! shows a fourth camera. One player drives with WASD, and the other with the arrows.

use durer::{Result, glam::vec3, prelude::*};

const MARKERS: Layers = Layers(2);

/// Left, right, backwards and forwards.
struct Keys([KeyCode; 4]);

/// Opens the window.
pub fn main() -> Result {
    Window::new("split screen").run(scene(), update)
}

/// The arena, the players and the cameras.
pub fn scene() -> World {
    use KeyCode::*;
    let mut world = World::new();
    arena(&mut world);
    let red = Transform::from_xyz(-2.5, 0.0, 5.0).looking_at(vec3(0.0, 0.0, -6.0));
    let blue = Transform::from_xyz(3.0, 0.0, -2.0).looking_at(vec3(-2.5, 0.0, 4.0));
    player(&mut world, red, Color::srgb(235, 70, 60), 0.0, Keys([KeyA, KeyD, KeyS, KeyW]));
    player(
        &mut world,
        blue,
        Color::srgb(50, 130, 245),
        0.502,
        Keys([ArrowLeft, ArrowRight, ArrowDown, ArrowUp]),
    );

    let mut map =
        Camera::new(Projection::orthographic(22.0)).with_viewport(Viewport::new(0.41, 0.66, 0.18, 0.32));
    (map.order, map.layers, map.background) = (1, Layers::ALL, Some(Color::BLACK));
    world.spawn((Transform::from_xyz(0.0, 30.0, 0.0).looking_at(Vec3::ZERO), map));

    let (picture, mut spectator) = (Image::blank([256, 144]), Camera::default());
    spectator.target = Some(picture.clone());
    world.spawn((Transform::from_xyz(-7.0, 3.0, -1.0).looking_at(vec3(0.0, 0.0, 2.0)), spectator));
    let screen = Model::new(
        Mesh::cuboid(vec3(5.6, 3.15, 0.02)),
        Material::unlit(Color::WHITE).with_map(Map::Color, picture),
    );
    let stand = Model::new(Mesh::cuboid(vec3(6.0, 4.6, 0.3)), Material::blinn_phong(Color::grey(0.02)));
    world.spawn((Transform::from_xyz(0.0, 2.8, -5.83), screen));
    world.spawn((Transform::from_xyz(0.0, 2.3, -6.0), stand));
    world
}

/// Drives the players.
pub fn update(world: &mut World, frame: &mut Frame) -> Result {
    for (transform, &Keys([left, right, backwards, forwards])) in world.query_mut::<(&mut Transform, &Keys)>()
    {
        transform.rotate_y(frame.input().axis(right, left) * 2.0 * frame.delta_seconds());
        let step =
            transform.forward() * frame.input().axis(backwards, forwards) * 5.0 * frame.delta_seconds();
        transform.translation = (transform.translation + step).clamp_length_max(10.0);
    }
    Ok(())
}

fn arena(world: &mut World) {
    world.spawn((
        Transform::from_xyz(1.0, 1.6, 0.8).looking_at(Vec3::ZERO),
        Light::sun(3.0),
        Environment::daylight(),
    ));
    let grass = Material::metallic_roughness(Color::srgb(110, 150, 85), 0.0, 1.0);
    world.spawn((Transform::from_xyz(0.0, -0.5, 0.0), Model::new(Mesh::cylinder(10.5, 1.0), grass)));
    let pillar = Model::new(
        Mesh::cylinder(0.4, 2.4),
        Material::metallic_roughness(Color::srgb(220, 210, 190), 0.0, 0.8),
    );
    for step in 0..14 {
        let at = Quat::from_rotation_y(step as f32 * std::f32::consts::TAU / 14.0) * vec3(9.5, 1.2, 0.0);
        world.spawn((Transform::from_translation(at), pillar.clone()));
    }
}

/// With a camera behind it, whose viewport starts at `left`.
fn player(world: &mut World, start: Transform, color: Color, left: f32, keys: Keys) {
    let player = world.spawn((start, keys));
    let body = Model::new(Mesh::capsule(0.35, 0.5), Material::blinn_phong(color));
    world.spawn((Transform::from_xyz(0.0, 0.6, 0.0), Parent(player), body));

    let mut arrow = Model::new(Mesh::cone(0.9, 2.4), Material::unlit(color));
    arrow.casts_shadows = false;
    let overhead = Transform::between(vec3(0.0, 8.0, 0.5), vec3(0.0, 8.0, -0.5));
    world.spawn((overhead, Parent(player), arrow, MARKERS));

    let camera =
        Camera::new(Projection::perspective(1.0)).with_viewport(Viewport::new(left, 0.0, 0.498, 1.0));
    world.spawn((
        Transform::from_xyz(0.0, 2.2, 3.6).looking_at(vec3(0.0, 0.8, -2.0)),
        Parent(player),
        camera,
    ));
}
