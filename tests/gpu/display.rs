//! From radiance to the values in the output.

use durer_graph::TextureDesc;
use durer_render::{ColorSpace, Output};
use wgpu::{TextureFormat, TextureUsages};

use crate::stage::*;

fn glowing(light: Vec3, change: impl FnOnce(&mut Camera)) -> Stage {
    let mut stage = Stage::with_wall(Material::unlit(light.into()));
    stage.set_camera(change);
    stage
}

fn stored(stage: &mut Stage, format: TextureFormat, space: ColorSpace) -> Picture {
    let texture = TextureDesc::new([SIZE; 2], format).create(
        GPU.device(),
        "",
        TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC,
    );
    stage.renderer.render(&mut stage.world, Output::new(&texture).with_color_space(space)).unwrap();
    stage.renderer.read(&texture).unwrap()
}

fn mapped(tonemap: Tonemap, light: Vec3) -> Vec3 {
    at(&glowing(light, |camera| camera.tonemap = tonemap).picture(), 0.0, 0.0)
}

#[test]
fn exposure_comes_before_the_curve_even_beyond_a_half_floats_range() {
    let light = vec3(40.0, 10.0, 2.5);
    let mut stage = glowing(light * 2f32.powi(17), |camera| {
        (camera.exposure, camera.tonemap) = (Exposure::Fixed(-20.0), Tonemap::Reinhard)
    });
    assert_near(at(&stage.picture(), 0.0, 0.0), light / (8.0 + light), 0.01);
    assert_near(at(&stage.radiance(), 0.0, 0.0), light / 8.0, 0.002);
}

#[test]
fn the_neutral_curve_is_that_of_khronos() {
    assert_near(mapped(Tonemap::Neutral, vec3(0.5, 0.3, 0.2)), vec3(0.46, 0.26, 0.16), 0.01);
    assert_near(mapped(Tonemap::Neutral, vec3(0.3, 0.04, 0.1)), vec3(0.27, 0.01, 0.07), 0.01);
    let (color, peak) = (vec3(2.96, 0.96, 0.16), 2.96);
    let shown = 1.0 - 0.24 * 0.24 / (peak - 0.52);
    assert_near(
        mapped(Tonemap::Neutral, color + 0.04),
        Vec3::splat(shown).lerp(color * shown / peak, 1.0 / (0.15 * (peak - shown) + 1.0)),
        0.01,
    );
}

#[test]
fn the_film_curves_keep_greys_grey_and_take_bright_colours_to_white() {
    // ACES puts middle grey at about a tenth of white, and AgX at the middle of a 2.2 gamma.
    for (curve, grey, shown) in [(Tonemap::Aces, 0.18 * 0.6, 0.104), (Tonemap::Agx, 0.18, 0.5f32.powf(2.2))] {
        assert_near(mapped(curve, Vec3::splat(grey)), Vec3::splat(shown), 0.03);
        let ramp = [0.0, 0.05, 1.0, 4.0, 500.0]
            .map(|level| mapped(curve, vec3(1.0, 0.1, 0.02) * level).min_element());
        assert!(ramp.is_sorted() && ramp[0] == 0.0 && ramp[4] > 0.9, "{curve:?}: {ramp:?}");
    }
}

#[test]
fn grading_balances_white_and_sets_contrast_and_saturation() {
    let (warm, level) = (vec3(0.6, 0.3, 0.15), Color::linear(0.6, 0.3, 0.15).luminance());
    let graded = |change: fn(&mut Grading)| {
        at(&glowing(warm, |camera| change(&mut camera.grading)).radiance(), 0.0, 0.0)
    };
    assert_near(graded(|grading| grading.white = Color::linear(1.0, 0.5, 0.25)), Vec3::splat(level), 0.005);
    assert_near(graded(|grading| grading.saturation = 0.5), warm.midpoint(Vec3::splat(level)), 0.005);
    assert_near(graded(|grading| grading.contrast = 2.0), warm * level / 0.18, 0.005);
}

#[test]
fn dithering_keeps_a_level_between_two_bytes_in_any_8_bit_format() {
    let between = Color::srgb(60, 60, 60).rgb().lerp(Color::srgb(61, 61, 61).rgb(), 0.3);
    for format in [TextureFormat::Rgba8Unorm, TextureFormat::Rgba8UnormSrgb, TextureFormat::Bgra8Unorm] {
        let mut stage = glowing(between * vec3(1.0, 0.0, 0.0), |_| ());
        stage.renderer.settings.dither = true;
        let bytes = stored(&mut stage, format, ColorSpace::Srgb).to_rgba();
        let level = bytes.iter().step_by(4).map(|&red| f32::from(red)).sum::<f32>() / (SIZE * SIZE) as f32;
        assert!((level - 60.3).abs() < 0.15, "{format:?}: {level}");
        assert!(bytes.chunks(4).all(|pixel| (60..=61).contains(&pixel[0]) && pixel[1..] == [0, 0, 255]));
    }
}

#[test]
fn output_encodings_match_their_standards() {
    let encoded =
        |light, space| at(&stored(&mut glowing(light, |_| ()), TextureFormat::Rgba16Float, space), 0.0, 0.0);
    // CSS Color 4 gives sRGB's red as color(display-p3 0.9175 0.2003 0.1386).
    assert_near(encoded(Vec3::X, ColorSpace::DisplayP3), vec3(0.9175, 0.2003, 0.1386), 0.0);
    assert_near(encoded(vec3(0.25, 3.0, 9.0), ColorSpace::ScRgb), vec3(0.25, 3.0, 1000.0 / 203.0), 0.001);
    // BT.2408 has white at 58%, and ST 2084 has 100 and 1000 cd/m² at 0.5081 and 0.7518.
    for (nits, signal) in [(203.0, 0.5807), (100.0, 0.5081), (1000.0, 0.7518)] {
        assert_near(encoded(Vec3::splat(nits / 203.0), ColorSpace::Rec2020Pq), Vec3::splat(signal), 0.0);
    }
    // BT.2111's colour bars have 58% Rec. 709 red at the narrow-range codes 531, 351 and 257.
    let red = stored(&mut glowing(Vec3::X, |_| ()), TextureFormat::Rgb10a2Unorm, ColorSpace::Rec2020Pq);
    assert_near(at(&red, 0.0, 0.0), (vec3(531.0, 351.0, 257.0) - 64.0) / 876.0, 0.003);
}

#[test]
fn an_hdr_output_keeps_the_curves_midtones_and_uses_its_headroom() {
    let shown = |level| {
        at(
            &stored(
                &mut glowing(Vec3::splat(level), |camera| camera.tonemap = Tonemap::Neutral),
                TextureFormat::Rgba16Float,
                ColorSpace::ScRgb,
            ),
            0.0,
            0.0,
        )
        .x
    };
    assert!(
        (shown(0.5) - 0.46).abs() < 0.002
            && (1.5..2.0).contains(&shown(2.0))
            && (4.8..4.93).contains(&shown(1e3))
    );
}
