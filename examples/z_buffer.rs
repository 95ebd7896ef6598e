//! Three triangles, each of which lies over the next. No order paints them correctly (left). The
//! z-buffer needs none (right).

use std::f32::consts::TAU;

use durer::{DepthTest, Result, egui, glam::vec3, prelude::*};

/// Opens the window.
pub fn main() -> Result {
    Window::new("z-buffer").on_demand().run(scene(), update)
}

/// The same triangles twice: drawn from back to front with no depth test, and with one.
pub fn scene() -> World {
    let mut world = World::new();
    // Near at its tip, and far at its base.
    let corners = vec![vec3(-1.5, -0.95, -0.3), vec3(1.9, -0.5, 0.3), vec3(-1.5, -0.15, -0.3)];
    let triangle = Mesh::new(MeshData::new(corners, vec![0, 1, 2]));
    let colors = [Color::srgb(230, 80, 70), Color::srgb(90, 190, 100), Color::srgb(70, 130, 240)];
    for (x, depth_test) in [(-2.1, DepthTest::Always), (2.1, DepthTest::Nearer)] {
        for (index, color) in colors.into_iter().enumerate() {
            let turned = Transform::from_xyz(x, 0.0, 0.0)
                .with_rotation(Quat::from_rotation_z(index as f32 * TAU / 3.0));
            world.spawn((
                turned,
                Model::new(
                    triangle.clone(),
                    Material::unlit(color).with(|paint| paint.depth_test = depth_test),
                ),
            ));
        }
    }
    world.spawn((
        Transform::from_xyz(0.0, 0.0, 5.0),
        Camera::new(Projection::orthographic(5.0)).with_background(Color::grey(0.05)),
    ));
    world
}

/// Names the two halves.
pub fn update(_: &mut World, frame: &mut Frame) -> Result {
    frame.overlay(|ui| {
        let area = ui.max_rect();
        for (across, name) in [(0.26, "painter's algorithm"), (0.74, "z-buffer")] {
            let (at, font) =
                (area.lerp_inside([across, 0.9]), egui::FontId::proportional(area.height() / 18.0));
            ui.painter().text(at, egui::Align2::CENTER_TOP, name, font, egui::Color32::WHITE);
        }
    });
    Ok(())
}
