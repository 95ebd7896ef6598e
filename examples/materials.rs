//! Physically based materials and each of their layers, on two rows of balls under studio light.

use durer::{MaterialData, Result, glam::vec3, prelude::*};

/// Shows the materials.
pub fn main() -> Result {
    Window::new("materials").run(scene(), |_, _| Ok(()))
}

/// The balls, their floor, lights and a camera.
pub fn scene() -> World {
    let mut world = World::new();
    let ball = Mesh::sphere(0.46);
    for (index, material) in materials().into_iter().enumerate() {
        let (column, row) = ((index % 5) as f32, (index / 5) as f32);
        let place = Transform::from_xyz((column - 2.0) * 1.1, 0.46, row * 1.6 - 0.8);
        world.spawn((place, Model::new(ball.clone(), material)));
    }

    // A pattern shows how the glass bends light.
    let tiles = Picture::from_fn([256, 256], |x, y| {
        if (x < 128) == (y < 128) { [200, 200, 200, 255] } else { [105, 108, 118, 255] }
    });
    let tiles = Texture::new(tiles).with_scale(Vec2::splat(70.0));
    let floor = Material::metallic_roughness(Color::grey(0.45), 0.0, 0.8).with_map(Map::Color, tiles);
    world.spawn((Transform::IDENTITY, Model::new(Mesh::plane(Vec2::splat(30.0)), floor)));

    world.spawn((Environment::studio(),));
    world.spawn((Transform::from_xyz(-3.0, 4.0, 1.0).looking_at(Vec3::ZERO), Light::sun(2.2)));
    let target = vec3(0.0, 0.35, 0.1);
    let eye = Transform::from_xyz(0.0, 6.6, 7.0).looking_at(target);
    world.spawn((eye, Camera::new(Projection::perspective(0.37)), Orbit::around(target)));
    world
}

/// The back row from the left, and then the front row.
fn materials() -> [Material; 10] {
    let metal = |color, roughness| Material::metallic_roughness(color, 1.0, roughness);
    let dielectric = |color, roughness| Material::metallic_roughness(color, 0.0, roughness);
    let solid_glass = |glass: &mut MaterialData| (glass.transmission, glass.thickness) = (1.0, 0.35);
    [
        metal(Color::linear(1.0, 0.77, 0.34), 0.2),
        metal(Color::grey(0.8), 0.3).with(|brushed| brushed.anisotropy = 0.9),
        metal(Color::linear(0.5, 0.01, 0.02), 0.5).with(|car_paint| {
            (car_paint.clearcoat, car_paint.clearcoat_roughness) = (1.0, 0.04);
        }),
        dielectric(Color::linear(0.03, 0.01, 0.16), 0.9).with(|velvet| {
            (velvet.sheen, velvet.sheen_roughness) = (Color::linear(0.6, 0.4, 1.0), 0.4);
        }),
        metal(Color::grey(0.3), 0.15).with(|film| {
            (film.iridescence, film.iridescence_ior, film.iridescence_thickness) = (1.0, 1.8, [300.0; 2]);
        }),
        dielectric(Color::linear(0.01, 0.08, 0.3), 0.25).with(|glaze| {
            (glaze.ior, glaze.specular_tint) = (2.0, Color::linear(0.3, 1.0, 0.9));
        }),
        dielectric(Color::WHITE, 0.0).with(solid_glass).with(|crystal| crystal.dispersion = 3.0),
        dielectric(Color::WHITE, 0.35).with(solid_glass),
        dielectric(Color::WHITE, 0.05).with(solid_glass).with(|amber| {
            (amber.attenuation_color, amber.attenuation_distance) = (Color::linear(0.95, 0.45, 0.05), 0.35);
        }),
        dielectric(Color::linear(0.15, 0.5, 0.1), 0.45).with(|leaf| {
            (leaf.diffuse_transmission, leaf.diffuse_transmission_color) =
                (0.5, Color::linear(0.5, 0.9, 0.1));
        }),
    ]
}
