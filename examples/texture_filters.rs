//! Wrap modes and magnifying filters above, and four ways to minify a floor below.

use std::f32::consts::FRAC_PI_2;

use durer::{
    Filter::{Linear, Nearest},
    Result, Sampler, Wrap, egui,
    prelude::*,
};

/// Opens the window.
pub fn main() -> Result {
    Window::new("texture filters").with_settings(settings()).run(scene(), update)
}

/// Anisotropy is a setting of the renderer. It applies to samplers whose filters are all linear.
pub fn settings() -> RenderSettings {
    let mut settings = RenderSettings::default();
    settings.anisotropy = Some(16);
    settings
}

/// A camera with a viewport, a layer and a name for each panel.
pub fn scene() -> World {
    let mut world = World::new();
    let mut layers = (0..).map(|bit| Layers(1 << bit));
    let mut panel = |name: &str,
                     viewport,
                     (eye, lens): (Transform, Projection),
                     side: f32,
                     texture: Texture| {
        let mut camera = Camera::new(lens).with_viewport(viewport).with_background(Color::grey(0.02));
        (camera.layers, camera.tonemap) = (layers.next().unwrap_or_default(), Tonemap::None);
        let paint = Material::unlit(Color::WHITE).with_map(Map::Color, texture);
        world.spawn((Model::new(Mesh::plane(Vec2::splat(side)), paint), Transform::IDENTITY, camera.layers));
        world.spawn((eye, camera, Name::new(name)));
    };

    let (letter, above) =
        (letter(), Transform::from_xyz(0.0, 1.0, -0.08).with_rotation(Quat::from_rotation_x(-FRAC_PI_2)));
    let cards = [
        ("repeat", Wrap::Repeat, Nearest, 3.0),
        ("mirror", Wrap::Mirror, Nearest, 3.0),
        ("clamp", Wrap::Clamp, Nearest, 3.0),
        ("magnified: nearest", Wrap::Clamp, Nearest, 1.0),
        ("magnified: linear", Wrap::Clamp, Linear, 1.0),
    ];
    for (column, (name, wrap, filter, repeats)) in cards.into_iter().enumerate() {
        let mut texture = Texture::new(letter.clone()).with_sampler(Sampler::new(wrap, filter));
        (texture.scale, texture.offset) = (Vec2::splat(repeats), Vec2::splat((1.0 - repeats) / 2.0));
        // Some drivers blur a magnified texture in their own way when anisotropy is on.
        texture.sampler.mipmap = None;
        let viewport = Viewport::new(column as f32 / 5.0, 0.0, 0.2, 0.4);
        panel(name, viewport, (above, Projection::orthographic(1.3)), 1.0, texture);
    }

    let checks = Image::from(Picture::from_fn([256, 256], |x, y| {
        [[235, 230, 215, 255], [30, 45, 80, 255]][(x / 128 + y / 128) as usize % 2]
    }));
    let floors = [
        ("no mipmaps", Nearest, None),
        ("bilinear, nearest mipmap", Linear, Some(Nearest)),
        // The floor is never magnified, so `Nearest` only keeps anisotropy off.
        ("trilinear", Nearest, Some(Linear)),
        ("anisotropic", Linear, Some(Linear)),
    ];
    let eye = Transform::from_xyz(0.0, 1.0, 40.0).with_rotation(Quat::from_rotation_x(-0.2));
    for (column, (name, magnify, mipmap)) in floors.into_iter().enumerate() {
        let mut texture = Texture::new(checks.clone()).with_scale(Vec2::splat(200.0));
        (texture.sampler.magnify, texture.sampler.mipmap) = (magnify, mipmap);
        let viewport = Viewport::new(column as f32 / 4.0, 0.4, 0.25, 0.6);
        panel(name, viewport, (eye, Projection::perspective(0.5)), 100.0, texture);
    }
    world
}

/// Frames and names each panel.
pub fn update(world: &mut World, frame: &mut Frame) -> Result {
    frame.overlay(|ui| {
        let size = ui.max_rect().size();
        for (name, camera) in world.query_mut::<(&Name, &Camera)>() {
            let [min, max] =
                [camera.viewport.min, camera.viewport.max].map(|at| egui::pos2(at.x * size.x, at.y * size.y));
            let (panel, font) = (egui::Rect { min, max }, egui::FontId::proportional(size.y / 32.0));
            let border = egui::Stroke::new(size.y / 120.0, egui::Color32::from_gray(39));
            ui.painter().rect_stroke(panel, 0.0, border, egui::StrokeKind::Inside);
            let at = panel.center_top() + egui::vec2(0.0, size.y / 80.0);
            ui.painter().text(at, egui::Align2::CENTER_TOP, &name.0, font, egui::Color32::WHITE);
        }
    });
    Ok(())
}

/// An F, which has no symmetry, on colours that tell the edges apart.
fn letter() -> Image {
    const ROWS: [u8; 8] = [0x00, 0x3e, 0x20, 0x3c, 0x20, 0x20, 0x20, 0x00];
    Image::from(Picture::from_fn([8, 8], |x, y| {
        let is_ink = ROWS[y as usize] & (0x80 >> x) != 0;
        if is_ink { [255; 4] } else { [20 + 32 * x as u8, 30 + 22 * y as u8, 190 - 16 * x as u8, 255] }
    }))
}
