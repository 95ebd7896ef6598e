//! Picture files as other programs save them.

use std::{fs, io::Cursor};

use durer_scene::{glam::*, *};

fn decoded(file: &[u8]) -> Result<Picture, ImageError> {
    Ok(Image::from_bytes(file)?.get().picture()?.into_owned())
}

fn reds(file: &[u8]) -> ([u32; 2], Vec<f32>) {
    let picture = decoded(file).unwrap();
    (picture.size(), picture.colors().map(|color| color.r).collect())
}

pub fn saved(picture: &Picture, name: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    picture.save(folder.path().join(name)).unwrap();
    fs::read(folder.path().join(name)).unwrap()
}

/// With an exponent of 136, each mantissa stands for itself.
fn radiance(header: &str, reds: &[u8]) -> Vec<u8> {
    header.bytes().chain(reds.iter().flat_map(|&red| [red, 128, 128, 136])).collect()
}

fn noise() -> Picture {
    let mut random = fastrand::Rng::with_seed(2);
    Picture::from_fn([9, 5], |_, _| [(); 4].map(|()| random.u8(..)))
}

#[test]
fn a_radiance_file_may_have_its_axes_in_any_order() {
    let orders = [
        ("-Y 2 +X 3", [1, 2, 3, 4, 5, 6]),
        ("-Y 2 -X 3", [3, 2, 1, 6, 5, 4]),
        ("+Y 2 +X 3", [4, 5, 6, 1, 2, 3]),
        ("+Y 2 -X 3", [6, 5, 4, 3, 2, 1]),
        ("+X 3 -Y 2", [1, 4, 2, 5, 3, 6]),
        ("+X 3 +Y 2", [4, 1, 5, 2, 6, 3]),
        ("-X 3 -Y 2", [3, 6, 2, 5, 1, 4]),
        ("-X 3 +Y 2", [6, 3, 5, 2, 4, 1]),
    ];
    for (axes, stored) in orders {
        let file = radiance(&format!("#?RADIANCE\n\n{axes}\n"), &stored);
        assert_eq!(reds(&file), ([3, 2], vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0]), "{axes}");
    }
}

#[test]
fn a_radiance_header_may_have_crlf_and_exposures() {
    let headers = [
        ("#?RADIANCE\r\nFORMAT=32-bit_rle_rgbe\r\n\r\n-Y 1 +X 1\r\n", 10.0),
        ("#?RGBE\n# EXPOSURE=2\npfilt -e=2\n\n\n -Y  1\t+X 1 \n", 10.0),
        ("#?RADIANCE\nEXPOSURE=2\nEXPOSURE= 2.0e+00\n\n-Y 1 +X 1\n", 2.5),
        ("#?RADIANCE\nEXPOSURE=0.5\nCOLORCORR=4 1 1\n\n-Y 1 +X 1\n", 5.0),
        ("#?RADIANCE\nEXPOSURE=0\n\n-Y 1 +X 1\n", 10.0),
    ];
    for (header, red) in headers {
        assert_eq!(reds(&radiance(header, &[10])).1, [red], "{header}");
    }
    for (header, cause) in [("FORMAT=32-bit_rle_xyze\n\n-Y 1 +X 1", "xyze"), ("\n-Y 1 +Y 1", "-Y 1 +Y 1")] {
        let error = decoded(&radiance(&format!("#?RADIANCE\n{header}\n"), &[10])).unwrap_err();
        assert!(error.cause().contains(cause), "{error}");
    }
}

#[test]
fn radiance_runs_of_both_kinds_are_expanded() {
    let stripes = (0..900).map(|at| Color::linear((at / 7) as f32, (at % 5) as f32, 300.0)).collect();
    let file = saved(&Picture::from_colors([300, 3], stripes).unwrap(), "a.hdr");
    let by_image_crate = image::load_from_memory(&file).unwrap().into_rgba32f().into_raw();
    let ours: Vec<_> = decoded(&file).unwrap().colors().flat_map(|it| [it.r, it.g, it.b, it.a]).collect();
    assert!(file.len() < 900 * 3 && ours == by_image_crate);

    let old = [radiance("#?RADIANCE\n\n-Y 1 +X 259\n", &[7]), vec![1, 1, 1, 2, 1, 1, 1, 1]].concat();
    assert_eq!(reds(&old).1, [7.0; 259]);
}

#[test]
fn a_png_is_marked_as_srgb_and_needs_no_end_chunk() {
    let file = saved(&noise(), "a.png");
    assert!(png::Decoder::new(Cursor::new(&file)).read_info().unwrap().info().srgb.is_some());
    for missing in 0..=12 {
        assert_eq!(decoded(&file[..file.len() - missing]), Ok(noise()), "{missing}");
    }
    assert!(decoded(&file[..file.len() - 40]).unwrap_err().cause().contains("cut short"));
}

#[test]
fn tga_and_bmp_files_are_known_by_their_content() {
    // Both have their bottom row first, and blue before red.
    let tga =
        [&[0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 2, 0, 24, 0][..], &[255, 0, 0, 0, 0, 255]].concat();
    let header = [62, 0, 54, 40, 1, 2, 24 << 16 | 1, 0, 8, 0, 0, 0, 0_u32].map(u32::to_le_bytes);
    let bmp = [b"BM", header.as_flattened(), &[255, 0, 0, 0, 0, 0, 255, 0]].concat();
    for file in [tga, bmp] {
        assert_eq!(decoded(&file).unwrap().colors().collect::<Vec<_>>(), [Color::RED, Color::BLUE]);
    }
    for format in [image::ImageFormat::Tga, image::ImageFormat::Bmp] {
        let mut file = Cursor::new(Vec::new());
        image::RgbaImage::from_raw(9, 5, noise().to_rgba()).unwrap().write_to(&mut file, format).unwrap();
        assert_eq!(decoded(file.get_ref()), Ok(noise()), "{format:?}");
    }
}

#[test]
fn no_damage_to_a_float_file_panics_and_a_cut_is_an_error() {
    let mut random = fastrand::Rng::with_seed(4);
    for name in ["a.hdr", "a.exr"].into_iter().take(1 + usize::from(cfg!(feature = "exr"))) {
        let whole = saved(&noise(), name);
        assert!((0..whole.len()).all(|length| decoded(&whole[..length]).is_err()), "{name}");
        let mut limits = ImageLimits::default();
        limits.pixels = 1 << 16;
        for _ in 0..2000 {
            let mut file = whole.clone();
            file[random.usize(..whole.len())] = random.u8(..);
            if let Ok(image) = ImageData::from_bytes_with(file, limits) {
                assert!(image.picture().map_or(true, |picture| picture.size() == image.size()));
            }
        }
    }
}

#[cfg(feature = "exr")]
mod openexr {
    use ::exr::prelude::{self as exr, WritableImage};

    use super::*;

    /// Each part has a name or none, and channels of one value.
    fn file(parts: &[(&str, &[(&str, f32)])], data_corner: [i32; 2]) -> Vec<u8> {
        let part = |&(name, channels): &(&str, &[(&str, f32)])| {
            let channel = |&(name, value): &(&str, f32)| {
                let samples = match name.ends_with('G') {
                    true => exr::FlatSamples::F32(vec![value; 4]),
                    false => exr::FlatSamples::F16(vec![exr::f16::from_f32(value); 4]),
                };
                exr::AnyChannel::new(name, samples)
            };
            let attributes = exr::LayerAttributes {
                layer_name: (!name.is_empty()).then(|| name.into()),
                layer_position: (data_corner[0], data_corner[1]).into(),
                ..Default::default()
            };
            let channels = exr::AnyChannels::sort(channels.iter().map(channel).collect());
            exr::Layer::new((2, 2), attributes, exr::Encoding::SMALL_LOSSLESS, channels)
        };
        let (layers, mut bytes) = (Vec::from_iter(parts.iter().map(part)), Cursor::new(Vec::new()));
        let image = exr::Image::from_layers(exr::ImageAttributes::with_size((2, 2)), layers);
        image.write().to_buffered(&mut bytes).unwrap();
        bytes.into_inner()
    }

    fn color(parts: &[(&str, &[(&str, f32)])]) -> Vec4 {
        decoded(&file(parts, [0, 0])).unwrap().color(1, 1).into()
    }

    #[test]
    fn luminance_or_a_single_channel_is_grey() {
        assert_eq!(color(&[("", &[("Y", 3.0)])]), vec4(3.0, 3.0, 3.0, 1.0));
        assert_eq!(color(&[("", &[("Y", 1.0), ("A", 0.5)])]), vec4(2.0, 2.0, 2.0, 0.5));
        assert_eq!(color(&[("", &[("height", 3.0)])]), vec4(3.0, 3.0, 3.0, 1.0));
        let vectors = file(&[("", &[("X", 1.0), ("Y", 1.0), ("Z", 1.0)])], [0, 0]);
        assert!(decoded(&vectors).unwrap_err().cause().contains("R, G and B"));
    }

    #[test]
    fn the_combined_pass_is_chosen_among_layers_and_parts() {
        let occlusion = [("View.AO.R", 9.0), ("View.AO.G", 9.0), ("View.AO.B", 9.0), ("View.Depth.Z", 9.0)];
        let combined = [("View.Combined.R", 1.0), ("View.Combined.G", 2.0), ("View.Combined.B", 3.0)];
        let plain = [("R", 4.0), ("G", 5.0), ("B", 6.0)];
        assert_eq!(color(&[("", &[&occlusion[..], &combined].concat())]), vec4(1.0, 2.0, 3.0, 1.0));
        assert_eq!(color(&[("AO", &occlusion), ("Combined", &combined)]), vec4(1.0, 2.0, 3.0, 1.0));
        assert_eq!(color(&[("", &[combined, plain].concat())]), vec4(4.0, 5.0, 6.0, 1.0));
    }

    #[test]
    fn pixels_outside_the_data_window_are_black() {
        assert_eq!(reds(&file(&[("", &[("Y", 3.0)])], [1, -1])), ([2, 2], vec![0.0, 3.0, 0.0, 0.0]));
    }

    #[test]
    fn alpha_is_divided_out_but_for_a_panorama() {
        let veil = Picture::from_colors([1, 1], vec![Color::linear(0.5, 1.0, 4.0).with_alpha(0.25)]).unwrap();
        let file = saved(&veil, "a.exr");
        assert_eq!(decoded(&file), Ok(veil));
        let texel = |is_panorama| {
            let request = internal::MipRequest { is_panorama, ..internal::MipRequest::new(Encoding::Srgb) };
            Image::from_bytes(&file).unwrap().get().mip_chain(&request).unwrap().texel(0, 0).z
        };
        assert_eq!([false, true].map(texel), [4.0, 1.0]);
        assert_eq!(color(&[("", &[("Y", 3.0), ("A", 0.0)])]), vec4(3.0, 3.0, 3.0, 0.0));
    }
}
