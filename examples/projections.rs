//! One house through twelve cameras.

use durer::{
    Axonometry, Result, Stereo, StereoLayout, egui,
    glam::{Mat4, vec2, vec3, vec4},
    prelude::*,
};

const COLUMNS: usize = 4;
const ROWS: usize = 3;
const DISTANCE: f32 = 7.0;
const HEIGHT: f32 = 5.0;

/// Opens the window.
pub fn main() -> Result {
    Window::new("projections").on_demand().run(scene(), update)
}

/// The house, and a named camera for each panel.
pub fn scene() -> World {
    let mut world = World::new();
    house(&mut world);
    for (index, (name, rotation, mut camera)) in cameras().into_iter().enumerate() {
        let cell = vec2((index % COLUMNS) as f32, (index / COLUMNS) as f32);
        let [min, max] = [0.01, 0.99].map(|margin| (cell + margin) / vec2(COLUMNS as f32, ROWS as f32));
        (camera.viewport, camera.background) = (Viewport { min, max }, Some(Color::grey(0.07)));
        let eye = Transform::from_translation(rotation * Vec3::Z * DISTANCE).with_rotation(rotation);
        world.spawn((eye, camera, Name::new(name)));
    }
    world
}

fn cameras() -> [(&'static str, Quat, Camera); COLUMNS * ROWS] {
    let (front, corner) =
        (Quat::IDENTITY, Transform::from_xyz(0.7, 0.4, 1.0).looking_at(Vec3::ZERO).rotation);
    let (parallel, converging) =
        (Camera::new(Projection::orthographic(HEIGHT)), Camera::new(Projection::perspective(0.7)));
    let with = |change: &dyn Fn(&mut Camera)| {
        let mut camera = converging.clone();
        change(&mut camera);
        camera
    };
    let stereo = |layout| {
        let mut stereo = Stereo::new(layout, DISTANCE - 2.0);
        stereo.separation = 0.4;
        with(&|camera| (camera.stereo, camera.projection) = (Some(stereo), Projection::perspective(0.85)))
    };
    let off_axis =
        Projection::OffAxis { min: vec2(-0.3, -0.3), max: vec2(0.7, 0.45), near: 1.0, far: f32::INFINITY };
    // The draughtsman's military projection: the plan is true, and heights go straight up the page.
    let military = Mat4::from_cols(
        vec4(0.15, -0.2, -0.02, 0.0),
        vec4(0.0, 0.28, -0.03, 0.0),
        vec4(-0.15, -0.2, -0.02, 0.0),
        vec4(0.0, 0.0, 0.5, 1.0),
    );
    [
        ("perspective", corner, converging.clone()),
        ("off-axis", corner, Camera::new(off_axis)),
        ("orthographic", front, parallel.clone()),
        ("clip plane", corner, with(&|camera| camera.clip_planes = vec![vec4(-1.0, -0.3, -1.0, 1.0)])),
        ("isometric", Axonometry::Isometric.rotation(), parallel.clone()),
        ("dimetric", Axonometry::Dimetric.rotation(), parallel.clone()),
        ("trimetric", Axonometry::Trimetric.rotation(), parallel),
        (
            "own matrix",
            front,
            Camera::new(Projection::Matrix(military * Mat4::from_translation(Vec3::Z * DISTANCE))),
        ),
        ("cavalier", front, Camera::new(Projection::cavalier(HEIGHT, DISTANCE))),
        ("cabinet", front, Camera::new(Projection::cabinet(HEIGHT, DISTANCE))),
        ("side by side", corner, stereo(StereoLayout::SideBySide)),
        ("anaglyph", corner, stereo(StereoLayout::Anaglyph)),
    ]
}

/// Writes each camera's name in its panel.
pub fn update(world: &mut World, frame: &mut Frame) -> Result {
    frame.overlay(|ui| {
        let area = ui.max_rect();
        for (camera, name) in &mut world.query::<(&Camera, &Name)>() {
            let at = area.lerp_inside((camera.viewport.min + 0.005).to_array());
            let font = egui::FontId::proportional(area.height() / 28.0);
            ui.painter().text(at, egui::Align2::LEFT_TOP, &name.0, font, egui::Color32::WHITE);
        }
    });
    Ok(())
}

fn house(world: &mut World) {
    world.spawn((Transform::from_xyz(-0.5, 1.6, 1.2).looking_at(Vec3::ZERO), Light::sun(2.6)));
    world.spawn((Light::ambient(0.3),));
    let mut block = |place: Transform, size, color| {
        let paint = Material::blinn_phong(color).with(|paint| paint.cull = Cull::None);
        world.spawn((place, Model::new(Mesh::cuboid(size), paint)));
    };
    let (plaster, tiles, wood) =
        (Color::srgb(230, 220, 195), Color::srgb(190, 85, 60), Color::srgb(60, 95, 130));
    block(Transform::from_xyz(0.0, -1.15, 0.0), vec3(3.0, 0.1, 2.6), Color::srgb(120, 155, 95));
    // Both reach into the lawn, so that no two faces share a plane where the clip plane opens the house.
    block(Transform::from_xyz(0.0, -0.38, 0.0), vec3(2.0, 1.56, 1.8), plaster);
    block(Transform::from_xyz(-0.4, -0.61, 0.9), vec3(0.5, 1.02, 0.04), wood);
    block(Transform::from_xyz(0.45, -0.3, 0.9), vec3(0.5, 0.5, 0.04), wood);
    block(Transform::from_xyz(1.0, -0.3, 0.0), vec3(0.04, 0.5, 0.9), wood);
    // Two sheared slabs make a roof whose ends stay upright.
    for side in [-1.0, 1.0] {
        let sheared = Transform::from_xyz(side * 0.55, 0.75, 0.0).with_shear(vec3(-side * 1.4, 0.0, 0.0));
        block(sheared, vec3(0.2, 0.8, 2.0), tiles);
    }
}
