//! Pictures of more than 8 bits, on their way to a shader.

use crate::stage::*;

/// The pixels as a row of stripes, in light that is not rounded to a byte.
fn stripes(picture: Picture, encoding: Encoding, edit: impl FnOnce(Texture) -> Material) -> Vec<f32> {
    let count = picture.size()[0];
    let mut texture = Texture::new(picture).with_sampler(Sampler::new(Wrap::Clamp, Filter::Nearest));
    texture.encoding = Some(encoding);
    let mut stage = Stage::new();
    stage.card(Vec3::ZERO, HALF, edit(texture));
    let light = stage.radiance();
    (0..count).map(|stripe| light.color((2 * stripe + 1) * SIZE / (2 * count), SIZE / 2).r).collect()
}

fn row(format: PixelFormat, bytes: &[u8]) -> Picture {
    Picture::from_pixels(bytes, PixelLayout::new(format, [(bytes.len() / format.bytes()) as u32, 1])).unwrap()
}

#[test]
fn each_ten_bit_level_shows_as_its_own_light() {
    let levels = [500_u16, 501, 502, 503];
    let picture = row(PixelFormat::Grey10, levels.map(u16::to_le_bytes).as_flattened());
    let found =
        stripes(picture, Encoding::Srgb, |map| Material::unlit(Color::WHITE).with_map(Map::Color, map));
    for (found, level) in found.into_iter().zip(levels) {
        let expected = ((f32::from(level) / 1023.0 + 0.055) / 1.055).powf(2.4);
        assert!((found / expected - 1.0).abs() < 0.0015, "{found} for {expected}");
    }
}

/// The target holds half floats, so a mask's cut-off does the measuring.
#[test]
fn a_shader_tells_neighbouring_sixteen_bit_levels_and_close_floats_apart() {
    let levels = [40_000_u16, 40_001, 40_002, 40_003];
    let words = levels.map(|alpha| [u16::MAX, 0, 0, alpha].map(u16::to_le_bytes));
    let floats = levels.map(|alpha| [1.0, 0.0, 0.0, f32::from(alpha) / 65535.0].map(f32::to_le_bytes));
    let masked = |map| {
        let material = Material::unlit(Color::WHITE).with_map(Map::Color, map);
        material.with(|mask| (mask.alpha_mode, mask.alpha_cutoff) = (AlphaMode::Mask, 40_001.5 / 65535.0))
    };
    let is_exact = GPU.adapter().features().contains(wgpu::Features::FLOAT32_FILTERABLE);
    for picture in [
        row(PixelFormat::Rgba16, words.as_flattened().as_flattened()),
        row(PixelFormat::RgbaF32, floats.as_flattened().as_flattened()),
    ] {
        // All four round to one half float, which lies below the cut-off.
        let expected = if is_exact { [0.0, 0.0, 1.0, 1.0] } else { [0.0; 4] };
        assert_eq!(stripes(picture, Encoding::Linear, masked), expected);
    }
}

#[test]
fn a_panorama_of_precise_floats_shows() {
    let mut stage = Stage::new();
    stage.set_camera(|camera| camera.background = None);
    let sky = Picture::from_colors([8, 4], vec![Color::grey(0.3); 32]).unwrap();
    stage.world.spawn((Environment::panorama(sky),));
    assert_near(mean(&stage.radiance()), Vec3::splat(0.3), 0.01);
}
