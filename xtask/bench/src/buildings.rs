//! Rooms to bake.

use std::f32::consts::TAU;

use durer::{glam::vec3, prelude::*};

/// Of a room, in metres.
const SIDE: f32 = 4.0;
const HEIGHT: f32 = 2.7;
const WALL: f32 = 0.1;

pub struct Building {
    pub world: World,
    /// The lamp of the room that the camera is in, and the hinge of its closed door.
    pub lamp: Entity,
    pub door: Entity,
}

/// A grid of rooms under a sun and ambient light. Each has a lamp, a doorway to the south, a table and a ball of chrome,
/// and those in the west have a window. Ornaments of about so many `triangles` in all are shared out among them.
pub fn building([columns, rows]: [u32; 2], triangles: usize) -> Building {
    let (mut world, mut random) = (World::new(), fastrand::Rng::with_seed(4));
    let (plaster, size) = (matte(Color::grey(0.75)), vec3(columns as f32, 0.0, rows as f32) * SIDE);
    let tiles = Material::metallic_roughness(Color::linear(0.5, 0.4, 0.3), 0.0, 0.3);
    block(&mut world, Vec3::Y * -WALL, size + vec3(WALL, 0.0, WALL), &tiles);
    block(&mut world, Vec3::Y * HEIGHT, size + vec3(WALL, HEIGHT + WALL, WALL), &plaster);
    block(&mut world, size.with_z(0.0), size + vec3(WALL, HEIGHT, WALL), &plaster);
    block(&mut world, size.with_x(0.0), size + vec3(0.0, HEIGHT, WALL), &plaster);

    let corners = (0..columns * rows).map(|room| vec3((room % columns) as f32, 0.0, (room / columns) as f32));
    let corners = Vec::from_iter(corners.map(|corner| corner * SIDE));
    let lamps = Vec::from_iter(corners.iter().map(|&corner| room(&mut world, corner, &plaster, &mut random)));
    let ring = Mesh::torus(0.15, 0.05);
    let ornaments = triangles / ring.get().triangles().len();
    for corner in corners.iter().cycle().take(ornaments) {
        let at = *corner + vec3(0.5 + 3.0 * random.f32(), 0.2 + 1.8 * random.f32(), 2.2 + 1.5 * random.f32());
        let place = Transform::from_translation(at).with_rotation(Quat::from_rotation_x(TAU * random.f32()));
        world.spawn((place, Model::new(ring.clone(), matte(any_color(&mut random)))));
    }

    let door = world.spawn((Transform::from_xyz(1.5, 0.0, 0.0),));
    let leaf = Model::new(Mesh::cuboid(vec3(1.0, 2.1, 0.04)), plaster);
    world.spawn((Transform::from_xyz(0.5, 1.05, WALL / 2.0), Parent(door), leaf));
    world.spawn((Transform::from_xyz(-1.0, 0.7, -0.4).looking_at(Vec3::ZERO), Light::sun(6.0)));
    world.spawn((Light::ambient(0.5),));
    let eye = Transform::from_xyz(3.6, 1.5, 0.5).looking_at(vec3(1.0, 1.0, 3.0));
    world.spawn((eye, Camera::new(Projection::perspective(1.0))));
    Building { world, lamp: lamps[0], door }
}

/// Two walls and the furniture. Returns the lamp.
fn room(world: &mut World, corner: Vec3, plaster: &Material, random: &mut fastrand::Rng) -> Entity {
    let mut add = |min: [f32; 3], max: [f32; 3], material: &Material| {
        block(world, corner + Vec3::from(min), corner + Vec3::from(max), material);
    };
    add([WALL, 0.0, 0.0], [1.5, HEIGHT, WALL], plaster);
    add([1.5, 2.1, 0.0], [2.5, HEIGHT, WALL], plaster);
    add([2.5, 0.0, 0.0], [SIDE, HEIGHT, WALL], plaster);
    let (paint, sill) = (matte(any_color(random)), if corner.x == 0.0 { 0.9 } else { 2.2 });
    add([0.0, 0.0, 0.0], [WALL, HEIGHT, 1.2], &paint);
    add([0.0, 0.0, 1.2], [WALL, sill, 2.8], &paint);
    add([0.0, 2.2, 1.2], [WALL, HEIGHT, 2.8], &paint);
    add([0.0, 0.0, 2.8], [WALL, HEIGHT, SIDE], &paint);
    let wood = matte(any_color(random));
    add([1.2, 0.7, 2.0], [2.6, 0.75, 2.8], &wood);
    add([1.8, 0.0, 2.3], [2.0, 0.7, 2.5], &wood);
    let ball = Model::new(Mesh::sphere(0.25), Material::metallic_roughness(Color::grey(0.9), 1.0, 0.1));
    world.spawn((Transform::from_translation(corner + vec3(1.9, 1.0, 2.4)), ball));
    let at = corner + vec3(1.0 + 2.0 * random.f32(), 2.3, 1.0 + random.f32());
    world.spawn((Transform::from_translation(at), Light::point(3.0)))
}

fn block(world: &mut World, min: Vec3, max: Vec3, material: &Material) {
    let model = Model::new(Mesh::cuboid(max - min), material.clone());
    world.spawn((Transform::from_translation(min.midpoint(max)), model));
}

fn any_color(random: &mut fastrand::Rng) -> Color {
    Vec3::from([(); 3].map(|()| 0.2 + 0.6 * random.f32())).into()
}

pub fn matte(color: Color) -> Material {
    Material::metallic_roughness(color, 0.0, 0.9)
}
