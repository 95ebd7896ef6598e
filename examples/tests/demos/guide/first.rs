use durer::prelude::*;

fn main() -> durer::Result {
    let mut world = World::new();
    world.spawn((Transform::from_xyz(2.0, 2.0, 4.0).looking_at(Vec3::ZERO), Camera::default()));
    world.spawn((Transform::from_xyz(-1.0, 3.0, 2.0).looking_at(Vec3::ZERO), Light::sun(3.0)));
    let cube = Model::new(Mesh::cuboid(Vec3::ONE), Material::blinn_phong(Color::RED));
    let cube = world.spawn((Transform::IDENTITY, cube));

    Window::new("coins").run(world, move |world, frame| {
        world.get::<&mut Transform>(cube)?.rotate_y(frame.delta_seconds());
        Ok(())
    })
}
