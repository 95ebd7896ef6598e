//! Picking: the shape under the cursor lights up and shows its normal there. A click paints a dot on it.

use durer::{Hit, Result, glam::vec3, prelude::*};

/// Follows the cursor.
pub fn main() -> Result {
    let mut caster = RayCaster::new();
    Window::new("picking").run(shapes(), move |world, frame| {
        let hit = frame.input().cursor().and_then(|cursor| caster.pick(world, frame.size(), cursor));
        highlight(world, hit);
        match hit {
            Some(hit) if frame.input().was_pressed(MouseButton::Left) => paint_dot(world, hit),
            _ => Ok(()),
        }
    })
}

/// The shapes after three clicks, with the cursor on the ring.
pub fn scene() -> Result<World> {
    let (mut world, mut caster) = (shapes(), RayCaster::new());
    for click in [Vec2::new(360.0, 420.0), Vec2::new(420.0, 450.0), Vec2::new(900.0, 480.0)] {
        if let Some(hit) = caster.pick(&world, [1280, 720], click) {
            paint_dot(&mut world, hit)?;
        }
    }
    let hit = caster.pick(&world, [1280, 720], Vec2::new(690.0, 335.0));
    highlight(&mut world, hit);
    Ok(world)
}

/// Marks the shapes that light up.
struct Pickable;

fn highlight(world: &mut World, hit: Option<Hit>) {
    for (entity, model) in world.query_mut::<(Entity, &mut Model)>().with::<&Pickable>() {
        let is_hit = hit.is_some_and(|hit| hit.entity == entity);
        model.tint = if is_hit { Color::linear(1.0, 0.55, 0.05) } else { Color::linear(0.25, 0.45, 0.8) };
    }
    if let Some(Hit { point, normal, .. }) = hit {
        world.debug_shapes().sphere(point, 0.06, Color::WHITE).line(
            point,
            point + normal * 0.8,
            Color::WHITE,
        );
    }
}

fn paint_dot(world: &mut World, hit: Hit) -> Result {
    let place =
        Transform::from_translation(hit.point).with_rotation(Quat::from_rotation_arc(Vec3::Y, hit.normal));
    let dot = world.spawn((place, Model::new(Mesh::cylinder(0.1, 0.02), Material::blinn_phong(Color::RED))));
    Ok(world.reparent(dot, Some(hit.entity))?)
}

fn shapes() -> World {
    let mut world = World::new();
    let eye = Transform::from_xyz(0.0, 5.0, 6.5).looking_at(Vec3::ZERO);
    world.spawn((eye, Camera::default(), Orbit::around(Vec3::ZERO)));
    world.spawn((Transform::from_xyz(-2.0, 4.0, 3.0).looking_at(Vec3::ZERO), Light::sun(2.5)));
    world.spawn((Light::ambient(0.25),));
    world.spawn((Model::new(Mesh::plane(Vec2::splat(60.0)), Material::blinn_phong(Color::grey(0.3))),));

    let white = Material::blinn_phong(Color::WHITE);
    let meshes = [Mesh::cone(0.6, 1.2), Mesh::cuboid(Vec3::ONE), Mesh::torus(0.55, 0.25), Mesh::sphere(0.6)];
    for (index, mesh) in meshes.iter().cycle().take(15).enumerate() {
        let (column, row) = ((index % 5) as f32, (index / 5) as f32);
        // The middle one is the ring that `scene` points at.
        let mesh = if index == 7 { &meshes[2] } else { mesh };
        let place = vec3(column * 1.85 - 3.7, -mesh.get().bounds().min.y, row * 2.0 - 2.2);
        world.spawn((Transform::from_translation(place), Model::new(mesh.clone(), white.clone()), Pickable));
    }
    world
}
