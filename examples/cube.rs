//! A lit cube that turns above its shadow.

use durer::prelude::*;

/// Shows the cube.
pub fn main() -> durer::Result {
    let (world, cube) = scene();
    Window::new("cube").run(world, move |world, frame| {
        world.get::<&mut Transform>(cube)?.rotate_y(frame.delta_seconds());
        Ok(())
    })
}

/// The world, and the cube in it.
pub fn scene() -> (World, Entity) {
    let mut world = World::new();
    world.spawn((Transform::from_xyz(2.0, 0.9, 2.8).looking_at(Vec3::ZERO), Camera::default()));
    world.spawn((Transform::from_xyz(-1.5, 3.0, 2.0).looking_at(Vec3::ZERO), Light::sun(3.0)));
    world.spawn((Environment::daylight(),));
    let floor = Model::new(Mesh::plane(Vec2::splat(200.0)), Material::blinn_phong(Color::grey(0.5)));
    world.spawn((Transform::from_xyz(0.0, -0.6, 0.0), floor));
    let cube = Model::new(Mesh::cuboid(Vec3::ONE), Material::blinn_phong(Color::srgb(220, 60, 40)));
    let cube = world.spawn((Transform::IDENTITY, cube));
    (world, cube)
}
