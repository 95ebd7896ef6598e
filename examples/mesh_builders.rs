//! Four ways to make a mesh: a polygon with holes, normals by crease angle, a height field, and
//! subdivision with displacement. Space shows the triangles.

use std::f32::consts::TAU;

use durer::{Result, ViewMode, egui, glam::vec3, prelude::*};

/// Opens the window.
pub fn main() -> Result {
    Window::new("mesh builders").run(scene()?, update)
}

/// The four meshes in a row, each with a name.
pub fn scene() -> Result<World> {
    let mut world = World::new();
    let exhibits = [
        ("polygon\nwith holes", cog()?, 0.0, Color::srgb(240, 180, 60)),
        ("normals by\ncrease angle", column()?, 0.2, Color::srgb(225, 95, 80)),
        ("height\nfield", ripples()?, 0.55, Color::srgb(80, 170, 220)),
        ("subdivided\nand displaced", pod()?, 0.3, Color::srgb(130, 200, 110)),
    ];
    for ((name, mesh, tilt, color), x) in exhibits.into_iter().zip([-3.6, -1.2, 1.2, 3.6]) {
        let place = Transform::from_xyz(x, 0.0, 0.0).with_rotation(Quat::from_rotation_x(tilt));
        let paint = Material::blinn_phong(color).with(|paint| paint.cull = Cull::None);
        world.spawn((place, Model::new(mesh, paint), Name::new(name)));
    }
    world.spawn((Transform::from_xyz(-1.0, 0.9, 1.2).looking_at(Vec3::ZERO), Light::sun(3.0)));
    world.spawn((Light::ambient(0.15),));
    let camera = Camera::new(Projection::perspective(0.4)).with_background(Color::grey(0.05));
    world.spawn((
        Transform::from_xyz(0.0, 1.5, 14.0).looking_at(Vec3::ZERO),
        camera,
        Orbit::around(Vec3::ZERO),
    ));
    Ok(world)
}

/// Writes each name under its mesh, and switches the wireframe.
pub fn update(world: &mut World, frame: &mut Frame) -> Result {
    let Some((eye, camera)) = world.query_mut::<(Entity, &mut Camera)>().into_iter().next() else {
        return Ok(());
    };
    if frame.input().was_pressed(KeyCode::Space) {
        camera.view = if camera.view == ViewMode::Lit { ViewMode::Wireframe } else { ViewMode::Lit };
    }
    let (view, scale) = (Viewpoint::of(world, eye, frame.size())?, frame.scale_factor());
    frame.overlay(|ui| {
        for (name, place) in world.query_mut::<(&Name, &Transform)>() {
            let Some(at) = view.to_screen(place.translation - Vec3::Y * 1.4) else { continue };
            let (at, font) =
                (egui::pos2(at.x, at.y) / scale, egui::FontId::proportional(ui.max_rect().height() / 26.0));
            ui.painter().text(at, egui::Align2::CENTER_TOP, &name.0, font, egui::Color32::WHITE);
        }
    });
    Ok(())
}

fn ring(center: Vec2, corners: u32, radius: impl Fn(u32) -> f32) -> Vec<Vec2> {
    (0..corners)
        .map(|corner| center + Vec2::from_angle(TAU * corner as f32 / corners as f32) * radius(corner))
        .collect()
}

fn cog() -> Result<Mesh> {
    let outline = ring(Vec2::ZERO, 48, |corner| if corner % 4 < 2 { 1.0 } else { 0.8 });
    let mut holes: Vec<_> =
        ring(Vec2::ZERO, 5, |_| 0.53).into_iter().map(|at| ring(at, 20, |_| 0.15)).collect();
    holes.push(ring(Vec2::ZERO, 10, |corner| if corner % 2 == 0 { 0.13 } else { 0.32 }));
    Ok(Mesh::polygon(&outline, &holes.iter().map(Vec::as_slice).collect::<Vec<_>>())?)
}

/// A cylinder pressed into six round lobes. The lobes come out smooth, and the grooves and rims sharp.
fn column() -> Result<Mesh> {
    let mut mesh = MeshData::clone(&Mesh::cylinder(0.6, 1.6).get());
    for at in &mut mesh.positions {
        let swell = 1.0 + 0.3 * (3.0 * at.z.atan2(at.x)).cos().abs();
        *at *= vec3(swell, 1.0, swell);
    }
    mesh.generate_normals(45f32.to_radians())?;
    Ok(mesh.into())
}

fn ripples() -> Result<Mesh> {
    let wave = |distance: f32| 0.5 * (distance * 36.0).cos() / (1.0 + distance * distance * 70.0);
    Ok(Mesh::height_field([64, 64], Vec2::splat(2.0), |uv| wave(uv.distance(Vec2::splat(0.5))))?)
}

fn pod() -> Result<Mesh> {
    let mut mesh = MeshData::clone(&Mesh::sphere(0.85).get());
    mesh.subdivide(1)?;
    mesh.displace(|at, _| 0.14 * (at * 9.0).map(f32::cos).element_product())?;
    Ok(mesh.into())
}
