//! A dim pool of light in 8 bits, without dithering on the left and with it on the right. The lower
//! half has its contrast raised, so that the bands, and the noise that hides them, show on any screen.

use durer::{Filter, PixelFormat, PixelLayout, Result, Sampler, Wrap, egui, prelude::*};

/// How many times the lower half's contrast is raised.
const GAIN: u8 = 12;

/// The byte that becomes black there.
const FLOOR: u8 = 20;

/// Opens the window.
pub fn main() -> Result {
    Window::new("dithering").on_demand().run(World::new(), update)
}

/// Fills the window with the comparison, pixel for pixel, whenever its size changes.
pub fn update(world: &mut World, frame: &mut Frame) -> Result {
    let size = frame.size();
    // The sheet carries the size that it was made for, as a component.
    if world.query_mut::<&[u32; 2]>().into_iter().next() != Some(&size) {
        let picture = comparison(frame.renderer_mut(), size)?;
        let texture = Texture::new(picture).with_sampler(Sampler::new(Wrap::Clamp, Filter::Nearest));
        let sheet = Mesh::plane(Vec2::new(size[0] as f32 / size[1] as f32, 1.0));
        world.clear();
        world.spawn((
            Transform::IDENTITY,
            Model::new(sheet, Material::unlit(Color::WHITE).with_map(Map::Color, texture)),
            size,
        ));
        world.spawn(camera_above());
    }
    frame.overlay(|ui| {
        let area = ui.max_rect();
        for (across, text) in [(0.25, "banding"), (0.75, "dithered")] {
            for (down, text) in [(0.02, text.to_owned()), (0.92, format!("{text}, contrast × {GAIN}"))] {
                let (at, font) =
                    (area.lerp_inside([across, down]), egui::FontId::proportional(area.height() / 24.0));
                ui.painter().text(at, egui::Align2::CENTER_TOP, text, font, egui::Color32::WHITE);
            }
        }
    });
    Ok(())
}

/// One scene drawn both ways, with half of each taken.
fn comparison(renderer: &mut Renderer, size: [u32; 2]) -> Result<Picture> {
    let mut world = World::new();
    let floor = Material::blinn_phong(Color::WHITE).with(|floor| floor.specular = Color::BLACK);
    world.spawn((Transform::IDENTITY, Model::new(Mesh::plane(Vec2::splat(100.0)), floor)));
    world.spawn((Transform::from_translation(Vec3::Y * 0.8), Light::point(0.04).without_shadows()));
    world.spawn((Light::ambient(0.002),));
    world.spawn(camera_above());

    let mut draw = |dither| {
        renderer.settings.dither = dither;
        renderer.capture(&mut world, size)
    };
    let (dithered, banded) = (draw(true)?, draw(false)?);
    let left = PixelLayout::new(PixelFormat::Rgba8, size).with_region([0, 0], [size[0].div_ceil(2), size[1]]);
    let both = Picture::from_pixels(&banded.to_rgba(), left)?.over(&dithered, [0, 0]);
    Ok(Picture::from_fn(size, |x, y| {
        let raised = |byte: u8| byte.saturating_sub(FLOOR).saturating_mul(GAIN);
        if y < size[1] / 2 { both.rgba(x, y) } else { both.rgba(x, y).map(raised) }
    }))
}

fn camera_above() -> (Transform, Camera) {
    let mut camera = Camera::new(Projection::orthographic(1.0));
    camera.tonemap = Tonemap::None;
    (Transform::from_xyz(0.0, 1.0, 0.0).looking_at(Vec3::ZERO), camera)
}
