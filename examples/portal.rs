//! A stencil mask as a portal: a ring in a meadow, through which another place shows. Orbit to look around it.

use std::f32::consts::FRAC_PI_2;

use durer::{Result, Stencil, glam::vec3, prelude::*};

const BEYOND: u8 = 1;

/// Opens the window.
pub fn main() -> Result {
    Window::new("portal").run(scene(), |_, _| Ok(()))
}

/// Both places, which take up the same space.
pub fn scene() -> World {
    let mut world = World::new();
    let target = vec3(0.0, 1.4, 0.0);
    world.spawn((
        Transform::from_xyz(1.6, 1.8, 5.2).looking_at(target),
        Camera::default(),
        Orbit::around(target),
    ));
    world.spawn((
        Transform::from_xyz(-1.0, 1.2, 0.9).looking_at(Vec3::ZERO),
        Light::sun(3.0),
        Environment::daylight(),
    ));

    // The mask is one-sided, so from behind the ring is empty.
    let upright = Transform::from_translation(target).with_rotation(Quat::from_rotation_x(FRAC_PI_2));
    let mask = Material::default().with(|mask| mask.stencil = Some(Stencil::Mask(BEYOND)));
    let disc = Mesh::cone(1.3, 0.0).with(|cone| cone.indices.truncate(cone.indices.len() / 2));
    world.spawn((upright, Model::new(disc, mask)));
    world.spawn((
        upright,
        Model::new(
            Mesh::torus(1.3, 0.1),
            Material::metallic_roughness(Color::srgb(240, 190, 100), 1.0, 0.35),
        ),
    ));

    meadow(&mut world);
    crystal_cave(&mut world);
    world
}

fn meadow(world: &mut World) {
    let matte = |r, g, b| Material::metallic_roughness(Color::srgb(r, g, b), 0.0, 1.0);
    world.spawn((Model::new(Mesh::plane(Vec2::splat(400.0)), matte(115, 155, 80)),));
    let tree = Model::new(Mesh::cone(0.8, 2.6), matte(45, 105, 65));
    for index in 0..16 {
        let at = vec3(index as f32 * 1.5 - 14.0, 1.3, -4.0 - (index * 7 % 5) as f32 * 1.6);
        world.spawn((Transform::from_translation(at), tree.clone()));
    }
}

fn crystal_cave(world: &mut World) {
    let mut add = |place: Transform, mesh: Mesh, material: Material| {
        material.edit(|material| material.stencil = Some(Stencil::Inside(BEYOND)));
        let mut model = Model::new(mesh, material);
        // The meadow's trees are not there to cast any.
        model.receives_shadows = false;
        world.spawn((place, model));
    };
    add(
        Transform::IDENTITY,
        Mesh::sphere(60.0),
        Material::unlit(Color::srgb(45, 20, 80)).with(|sky| sky.cull = Cull::Front),
    );
    add(
        Transform::from_xyz(-9.0, 6.0, -40.0),
        Mesh::sphere(3.0),
        Material::unlit(Color::srgb(255, 235, 200)),
    );
    add(
        Transform::from_xyz(0.0, 0.0, -50.0),
        Mesh::plane(Vec2::splat(100.0)),
        Material::blinn_phong(Color::srgb(70, 45, 105)),
    );
    let (crystal, pink) = (Mesh::cone(0.3, 1.0), Material::blinn_phong(Color::srgb(240, 90, 190)));
    let pink =
        pink.with(|pink| (pink.emissive, pink.shading) = (Color::linear(0.25, 0.02, 0.2), Shading::Flat));
    for index in 0..40 {
        let foot = vec3((index * 11 % 17) as f32 * 1.1 - 10.0, -0.1, -1.5 - index as f32 * 0.4);
        let tip = foot + vec3((index % 5) as f32 * 0.2 - 0.4, 0.9 + (index % 4) as f32 * 0.5, 0.0);
        add(Transform::between(foot, tip), crystal.clone(), pink.clone());
    }
}
