//! The CIE 1931 chromaticity diagram, with five gamuts and the colours of black bodies.
//!
//! Only what lies inside Rec. 709 shows as it is. The rest has white added until it fits.

use durer::{
    Result,
    color::{Gamut, Xyy, Xyz},
    egui::{self, Align2},
    glam::vec2,
    prelude::*,
};

const GAMUTS: [(&str, Gamut, Color); 5] = [
    ("CIE RGB", Gamut::CIE_RGB, Color::grey(0.3)),
    ("Rec. 2020", Gamut::REC_2020, Color::linear(1.0, 0.1, 0.5)),
    ("Adobe RGB", Gamut::ADOBE_RGB, Color::linear(0.03, 0.12, 1.0)),
    ("Display P3", Gamut::DISPLAY_P3, Color::linear(1.0, 0.25, 0.0)),
    ("Rec. 709, sRGB", Gamut::REC_709, Color::WHITE),
];

/// Opens the window.
pub fn main() -> Result {
    Window::new("chromaticity").on_demand().run(scene()?, update)
}

/// The diagram, with x and y as the world's.
pub fn scene() -> Result<World> {
    let mut world = World::new();
    let wavelengths = [380].into_iter().chain((450..=620).step_by(2)).chain([700]);
    let mut visible =
        MeshData::clone(&Mesh::polygon(&wavelengths.map(spectral).collect::<Vec<_>>(), &[])?.get());
    visible.subdivide(4)?;
    visible.colors = visible
        .positions
        .iter()
        .map(|at| Xyz::from(Xyy::new(at.x, at.y, 1.0)).brightest_color() * 0.8)
        .collect();
    world.spawn((Transform::IDENTITY, Model::new(visible, Material::unlit(Color::WHITE))));

    let mut stroke = |path: &[Vec2], height: f32, width: f32, color: Color| {
        let lines = path.windows(2).map(|ends| [ends[0].extend(height), ends[1].extend(height)]);
        world.spawn((
            Transform::IDENTITY,
            Model::new(Mesh::lines(lines, Width::Metres(width)), Material::unlit(color)),
        ));
    };
    for at in (0..=9).map(|step| step as f32 / 10.0) {
        stroke(&[vec2(0.0, at), vec2(0.8, at)], -0.1, 0.002, Color::grey(0.04));
        stroke(&[vec2(at.min(0.8), 0.0), vec2(at.min(0.8), 0.9)], -0.1, 0.002, Color::grey(0.04));
    }
    for (index, (_, gamut, color)) in GAMUTS.into_iter().enumerate() {
        let [red, green, blue] = gamut.primaries();
        stroke(&[red, green, blue, red], 0.1 + 0.01 * index as f32, 0.004, color);
        stroke(&[legend(index) - vec2(0.08, 0.0), legend(index) - vec2(0.02, 0.0)], 0.1, 0.006, color);
    }
    let black_bodies: Vec<_> = (1..=50).map(|step| black_body(50_000.0 / step as f32)).collect();
    stroke(&black_bodies, 0.2, 0.003, Color::BLACK);
    let marks = [black_body(2000.0), black_body(3000.0), black_body(10_000.0), Xyy::D65.chromaticity()];
    let marks = Mesh::points(marks.map(|at| at.extend(0.3)), Width::Metres(0.009));
    world.spawn((Transform::IDENTITY, Model::new(marks, Material::unlit(Color::BLACK))));

    let mut camera = Camera::new(Projection::orthographic(1.02)).with_background(Color::grey(0.01));
    camera.tonemap = Tonemap::None;
    world.spawn((Transform::from_xyz(0.55, 0.43, 1.0), camera));
    Ok(world)
}

/// Writes the labels.
pub fn update(world: &mut World, frame: &mut Frame) -> Result {
    let Some((camera, _)) = world.query_mut::<(Entity, &Camera)>().into_iter().next() else { return Ok(()) };
    let (view, scale) = (Viewpoint::of(world, camera, frame.size())?, frame.scale_factor());
    frame.overlay(|ui| {
        let label = |text: &str, at: Vec2, anchor, grey| {
            let at = view.to_screen(at.extend(0.0)).unwrap_or_default() / scale;
            let font = egui::FontId::proportional(ui.max_rect().height() / 40.0);
            ui.painter().text(egui::pos2(at.x, at.y), anchor, text, font, egui::Color32::from_gray(grey));
        };
        for (index, (name, ..)) in GAMUTS.into_iter().enumerate() {
            label(name, legend(index), Align2::LEFT_CENTER, 255);
        }
        for at in [0.0, 0.2, 0.4, 0.6, 0.8] {
            label(&format!("x = {at}"), vec2(at, -0.025), Align2::CENTER_TOP, 150);
            label(&format!("y = {at}"), vec2(-0.07, at), Align2::RIGHT_CENTER, 150);
        }
        for nanometres in [470, 480, 490, 500, 520, 540, 560, 580, 600, 620] {
            let outwards = (spectral(nanometres + 5) - spectral(nanometres - 5)).perp().normalize();
            label(
                &nanometres.to_string(),
                spectral(nanometres) + outwards * 0.032,
                Align2::CENTER_CENTER,
                230,
            );
        }
        label("700 nm", spectral(700) + vec2(0.015, 0.0), Align2::LEFT_CENTER, 230);
        label("D65", Xyy::D65.chromaticity() - vec2(0.008, 0.0), Align2::RIGHT_BOTTOM, 0);
        for (kelvin, anchor) in
            [(2000.0, Align2::CENTER_TOP), (3000.0, Align2::CENTER_TOP), (10_000.0, Align2::LEFT_TOP)]
        {
            label(&format!("{kelvin} K"), black_body(kelvin) - vec2(0.0, 0.015), anchor, 0);
        }
    });
    Ok(())
}

fn spectral(nanometres: u16) -> Vec2 {
    Xyz::from_wavelength(nanometres.into()).chromaticity()
}

fn black_body(kelvin: f32) -> Vec2 {
    Xyz::from_temperature(kelvin).chromaticity()
}

fn legend(row: usize) -> Vec2 {
    vec2(0.95, 0.85 - 0.05 * row as f32)
}
