//! What renderers get from an image.

use std::fs;

use durer_scene::{
    glam::*,
    internal::{MipChain, MipRequest, TexelFormat},
    *,
};

use crate::formats::saved;

/// 16 × 8 pixels, of which the first is the sun.
fn sky(sky: f32, sun: f32) -> Picture {
    let colors = (0..128).map(|index| Color::grey(if index == 0 { sun } else { sky }));
    Picture::from_colors([16, 8], colors.collect()).unwrap()
}

/// The picture in memory, and in each type of float file, with the format that it should get.
fn forms(picture: Picture) -> Vec<(Image, TexelFormat)> {
    let file = |name| Image::from_bytes(&saved(&picture, name)).unwrap();
    let mut forms = vec![(file("a.hdr"), TexelFormat::Rgb9e5)];
    forms.extend(cfg!(feature = "exr").then(|| (file("a.exr"), TexelFormat::Rgba16Float)));
    forms.push((picture.into(), TexelFormat::Rgba16Float));
    forms
}

fn chain(image: &Image, is_panorama: bool) -> MipChain {
    image.get().mip_chain(&MipRequest { is_panorama, ..MipRequest::new(Encoding::Srgb) }).unwrap()
}

#[test]
fn a_panorama_keeps_its_sun_and_the_digits_of_its_sky_in_a_compact_format() {
    // The sky needs all 8 bits of a Radiance mantissa.
    let digits = 255.0 / 256.0;
    for (sky_stops, sun_stops) in [(0, 10), (0, 16), (-8, 21), (60, 80), (-30, -10)] {
        let (dim, sun) = (digits * 2f32.powi(sky_stops), 2f32.powi(sun_stops));
        for (image, format) in forms(sky(dim, sun)) {
            let chain = chain(&image, true);
            let light = |level, index| chain.texel(level, index).x * chain.scale;
            assert_eq!((chain.format, light(0, 0), light(0, 1)), (format, sun, dim));
            assert!((light(4, 0) / ((sun + 127.0 * dim) / 128.0) - 1.0).abs() < 0.005, "{format:?}");
            assert_eq!((chain.scale == 1.0, chain.scale.log2().fract()), (sun_stops == 10, 0.0));
        }
    }
}

#[test]
fn a_range_that_no_scale_fits_into_halves_stays_in_floats() {
    for (image, _) in forms(sky(0.25, 2f32.powi(60))) {
        let chain = chain(&image, true);
        assert_eq!([0, 1].map(|index| chain.texel(0, index).x * chain.scale), [2f32.powi(60), 0.25]);
    }
}

#[test]
fn other_textures_are_clamped_and_what_is_not_light_is_black() {
    for (image, format) in forms(sky(0.25, 1e9)) {
        let (chain, max) =
            (chain(&image, false), if format == TexelFormat::Rgb9e5 { 65408.0 } else { 65504.0 });
        assert_eq!((chain.scale, chain.texel(0, 0).x, chain.texel(0, 1).x), (1.0, max, 0.25));
    }
    for bad in [f32::NAN, f32::INFINITY, -1.0, -0.0] {
        let chain = chain(&sky(0.25, bad).into(), true);
        assert_eq!((chain.scale, chain.texel(0, 0)), (1.0, Vec4::W));
    }
}

#[test]
fn a_texel_of_bytes_is_read_through_its_encoding() {
    let image = ImageData::from(Picture::from_fn([1, 1], |_, _| [255, 188, 0, 51]));
    let texel = |encoding| image.mip_chain(&MipRequest::new(encoding)).unwrap().texel(0, 0);
    assert!(texel(Encoding::Srgb).abs_diff_eq(vec4(1.0, 0.5029, 0.0, 0.2), 1e-4));
    assert!(texel(Encoding::Linear).abs_diff_eq(vec4(1.0, 188.0 / 255.0, 0.0, 0.2), 1e-6));
}

#[test]
fn an_opened_environment_is_decoded_once_and_damage_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let (path, file) = (folder.path().join("sky.hdr"), saved(&sky(0.25, 1e6), "a.hdr"));
    fs::write(&path, &file).unwrap();
    let Sky::Panorama(image) = Environment::open(&path).unwrap().sky else { panic!() };
    assert_eq!(image.get().bytes_ahead(), 4 * (128 + 32 + 8 + 2 + 1));
    assert_eq!(chain(&image, true).levels, chain(&image, true).levels);
    assert_eq!(image.get().bytes_ahead(), 0);

    fs::write(&path, &file[..file.len() - 1]).unwrap();
    assert_eq!(Environment::open(&path).unwrap_err().path(), Some(&*path));
}

#[test]
fn a_panorama_that_is_not_two_to_one_has_a_warning() {
    let warning = |size| Environment::panorama(Image::blank(size)).warning();
    assert!([[1024, 512], [1001, 500], [1, 1], [1, 64]].map(warning).iter().all(Option::is_none));
    assert!([[512, 512], [1920, 1080], [3072, 512]].map(warning).iter().all(Option::is_some));
    assert!(warning([400, 300]).unwrap().message().contains("400 × 300"));
}

/// For each level, the alphas that occur and their counts.
fn alphas(chain: &MipChain) -> Option<Vec<Vec<(usize, u32)>>> {
    let occurring = |counts: [u32; 256]| counts.into_iter().enumerate().filter(|it| it.1 > 0).collect();
    Some(chain.alpha_histograms()?.into_iter().map(occurring).collect())
}

#[test]
fn alpha_is_counted_in_each_level_unless_all_is_opaque() {
    let floats = |red: f32, alphas: [f32; 4]| {
        Picture::from_colors([2, 2], alphas.map(|alpha| Color::grey(red).with_alpha(alpha)).into()).unwrap()
    };
    for (corner, expected) in [(0.0, Some(vec![vec![(0, 1), (255, 3)], vec![(191, 1)]])), (1.0, None)] {
        let [halves, precise] = [0.5, 0.3].map(|red| floats(red, [1.0, 1.0, 1.0, corner]));
        for picture in [Picture::from_rgba([2, 2], halves.to_rgba()).unwrap(), halves, precise] {
            assert_eq!(alphas(&chain(&picture.into(), false)), expected);
        }
    }
}

/// A KTX2 file of 8 × 8 texels in solid UASTC blocks: four, and one for the second level.
#[cfg(feature = "basisu")]
fn ktx2(alphas: [u8; 5], has_alpha: bool) -> Image {
    let block = |alpha| (0x17 | u128::from(u32::from_le_bytes([9, 9, 9, alpha])) << 5).to_le_bytes();
    let header = [0u32, 1, 8, 8, 0, 0, 1, 2, 0, 128, 44, 0, 0, 0, 0, 0, 0].map(u32::to_le_bytes);
    let levels = [176u64, 64, 64, 240, 16, 16].map(u64::to_le_bytes);
    let channels = if has_alpha { 3 << 24 } else { 0 };
    let descriptor = [44u32, 0, 40 << 16 | 2, 0x02_01_a6, 0x03_03, 16, 0, channels | 127 << 16, 0, 0, !0, 0];
    let (descriptor, blocks) = (descriptor.map(u32::to_le_bytes), alphas.map(block));
    let parts =
        [header.as_flattened(), levels.as_flattened(), descriptor.as_flattened(), blocks.as_flattened()];
    Image::from_bytes(&[b"\xabKTX 20\xbb\r\n\x1a\n".to_vec(), parts.concat()].concat()).unwrap()
}

#[cfg(feature = "basisu")]
#[test]
fn alpha_is_counted_in_compressed_levels_too() {
    let request = MipRequest { compressed: vec![TexelFormat::Bc7], ..MipRequest::new(Encoding::Srgb) };
    let chain = |image: Image| image.get().mip_chain(&request).unwrap();
    let leaves = chain(ktx2([0, 255, 255, 255, 100], true));
    assert_eq!(leaves.format, TexelFormat::Bc7);
    assert_eq!(alphas(&leaves), Some(vec![vec![(0, 16), (255, 48)], vec![(100, 16)]]));
    assert_eq!(alphas(&chain(ktx2([255; 5], false))), None);
}
