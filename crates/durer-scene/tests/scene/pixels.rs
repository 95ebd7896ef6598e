use durer_scene::{
    PixelFormat::*,
    glam::{Vec2, Vec4, vec2, vec4},
    internal::{MipRequest, TexelFormat},
    *,
};

fn little(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn floats(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn one(format: PixelFormat, bytes: &[u8]) -> Picture {
    assert_eq!(format.bytes(), bytes.len());
    Picture::from_pixels(bytes, PixelLayout::new(format, [1, 1])).unwrap()
}

#[test]
fn each_format_gives_its_channels() {
    let cases = [
        (Grey8, vec![51], vec4(0.2, 0.2, 0.2, 1.0)),
        (GreyAlpha8, vec![51, 102], vec4(0.2, 0.2, 0.2, 0.4)),
        (Grey10, little(&[0xfc00 | 341]), vec4(1.0, 1.0, 1.0, 3.0) / 3.0),
        (Grey16, little(&[1000]), vec4(1000.0, 1000.0, 1000.0, 65535.0) / 65535.0),
        (GreyF32, floats(&[2.5]), vec4(2.5, 2.5, 2.5, 1.0)),
        (Rgb565, little(&[31 << 11 | 21 << 5 | 3]), vec4(1.0, 1.0 / 3.0, 25.0 / 255.0, 1.0)),
        (Rgb8, vec![51, 102, 153], vec4(0.2, 0.4, 0.6, 1.0)),
        (Bgr8, vec![51, 102, 153], vec4(0.6, 0.4, 0.2, 1.0)),
        (Rgba8, vec![51, 102, 153, 204], vec4(0.2, 0.4, 0.6, 0.8)),
        (Bgra8, vec![51, 102, 153, 204], vec4(0.6, 0.4, 0.2, 0.8)),
        (
            Rgb10A2,
            (1_u32 | 512 << 10 | 1023 << 20 | 2 << 30).to_le_bytes().into(),
            vec4(1.0, 512.0, 1023.0, 682.0) / 1023.0,
        ),
        (Rgb16, little(&[1, 2, 40000]), vec4(1.0, 2.0, 40000.0, 65535.0) / 65535.0),
        (Rgba16, little(&[1, 2, 3, 40000]), vec4(1.0, 2.0, 3.0, 40000.0) / 65535.0),
        (RgbaF16, little(&[0x3c00, 0xc000, 0x7bff, 0x3800]), vec4(1.0, -2.0, 65504.0, 0.5)),
        (RgbF32, floats(&[0.1, f32::NAN, 7.0]), vec4(0.1, 0.0, 7.0, 1.0)),
        (RgbaF32, floats(&[0.1, 0.2, 7.0, 0.3]), vec4(0.1, 0.2, 7.0, 0.3)),
    ];
    for (format, bytes, expected) in cases {
        let found = one(format, &bytes).sample_data(Vec2::ZERO);
        assert!(found.abs_diff_eq(expected, 0.5 / 65535.0), "{format:?}: {found} for {expected}");
    }
    assert!(Vec4::from(one(GreyF32, &floats(&[f32::INFINITY])).color(0, 0)).is_finite());
    let swapped = Picture::from_pixels(&[0, 1, 0, 2, 3, 4], PixelLayout::new(Rgb16, [1, 1]).big_endian());
    assert_eq!(swapped, Ok(one(Rgb16, &little(&[1, 2, 0x304]))));
}

#[test]
fn integers_are_srgb_and_floats_are_linear() {
    let (deep, float) = (one(Grey16, &little(&[188 * 257])), one(GreyF32, &floats(&[0.5])));
    assert_eq!((deep.color(0, 0), float.color(0, 0)), (Color::srgb(188, 188, 188), Color::grey(0.5)));
    assert_eq!([deep.to_rgba(), float.to_rgba()], [[188, 188, 188, 255]; 2]);
}

#[test]
fn strides_padding_and_regions_find_the_right_bytes() {
    let buffer: Vec<u8> = (0..=255).collect();
    let layout = PixelLayout::new(Grey8, [3, 2]);
    let cases: [(PixelLayout, &[u8]); 7] = [
        (layout, &[0, 1, 2, 3, 4, 5]),
        (layout.with_row_stride(10), &[0, 1, 2, 10, 11, 12]),
        (layout.with_pixel_stride(3).with_row_alignment(4), &[0, 3, 6, 12, 15, 18]),
        (layout.with_pixel_stride(2).with_row_stride(1), &[0, 2, 4, 1, 3, 5]),
        (layout.bottom_up(), &[3, 4, 5, 0, 1, 2]),
        (layout.with_row_stride(10).with_region([1, 1], [2, 1]), &[11, 12]),
        (layout.with_row_stride(10).with_region([1, 0], [2, 1]).bottom_up(), &[11, 12]),
    ];
    for (layout, expected) in cases {
        let last = usize::from(*expected.iter().max().unwrap());
        let bytes = Picture::from_pixels(&buffer[..=last], layout).unwrap().to_rgba();
        assert_eq!(bytes.into_iter().step_by(4).collect::<Vec<_>>(), expected);
        assert!(Picture::from_pixels(&buffer[..last], layout).is_err());
    }
}

#[test]
fn a_layout_that_does_not_fit_says_why() {
    let layout = PixelLayout::new(Rgb8, [4, 4]);
    let cases = [
        (layout.with_row_stride(100), "row stride of 100 need 312 bytes, not 64"),
        (layout.with_row_stride(11), "overlap"),
        (layout.with_pixel_stride(2), "overlap"),
        (PixelLayout::new(Grey8, [u32::MAX; 2]).with_pixel_stride(0), "overlap"),
        (layout.with_region([2, 0], [3, 1]), "region of 3 × 1 at (2, 0)"),
        (layout.with_region([0, 0], [0, 1]), "at least one pixel"),
    ];
    for (layout, cause) in cases {
        let message = Picture::from_pixels(&[0; 64], layout).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn no_layout_panics_or_has_more_pixels_than_its_buffer() {
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(2), 0);
    for _ in 0..20_000 {
        let mut any =
            |small| if random.u8(..8) == 0 { usize::MAX >> random.u8(..40) } else { random.usize(..small) };
        let layout = PixelLayout::new([Grey8, Rgb565, RgbF32][any(3) % 3], [any(6) as u32, any(6) as u32]);
        let layout = layout
            .with_pixel_stride(any(16))
            .with_region([0; 2].map(|_| any(2) as u32), [0; 2].map(|_| any(5) as u32));
        for layout in [layout.with_row_stride(any(64)), layout.with_row_alignment(any(9)).bottom_up()] {
            if let Ok(picture) = Picture::from_pixels(&[7; 100], layout) {
                assert!(picture.size().iter().product::<u32>() <= 100);
                accepted += 1;
            }
        }
    }
    assert!(accepted > 500, "{accepted}");
}

#[test]
fn sixteen_bits_survive_a_png_file_and_the_mipmaps() {
    let levels: Vec<u16> = (40_000..40_016).collect();
    let picture = Picture::from_pixels(&little(&levels), PixelLayout::new(Grey16, [4, 4])).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("deep.png");
    picture.save(&path).unwrap();
    assert_eq!(Picture::open(&path).as_ref(), Ok(&picture));

    let request = MipRequest::new(Encoding::Linear);
    let chain = ImageData::from(picture).mip_chain(&request).unwrap();
    let mean = f32::from_ne_bytes(chain.levels[2].as_chunks().0[0]) * 65535.0;
    assert!(chain.format == TexelFormat::Rgba32Float && (mean - 40_007.5).abs() < 0.01, "{mean}");
    assert_eq!(Image::open(&path).unwrap().get().mip_chain(&request).unwrap().levels[2].len(), 4);
    let few_digits = ImageData::from(one(GreyF32, &floats(&[2.5])));
    assert_eq!(few_digits.mip_chain(&request).unwrap().format, TexelFormat::Rgba16Float);
}

#[test]
fn data_is_sampled_between_the_pixels_centres_and_clamped() {
    let picture =
        Picture::from_pixels(&floats(&[0.0, 4.0, 8.0, 12.0]), PixelLayout::new(GreyF32, [2, 2])).unwrap();
    let places = [vec2(0.25, 0.25), vec2(0.5, 0.25), vec2(0.375, 0.625), vec2(9.0, -9.0), Vec2::NAN];
    assert_eq!(places.map(|uv| picture.sample_data(uv).x), [0.0, 2.0, 7.0, 4.0, 0.0]);
}

#[test]
fn over_is_porter_and_duffs_formula_and_associative() {
    let mixed = Color::RED.with_alpha(0.5).over(Color::BLUE.with_alpha(0.5));
    assert_eq!(mixed, Color::linear(2.0 / 3.0, 0.0, 1.0 / 3.0).with_alpha(0.75));
    assert_eq!(Color::TRANSPARENT.over(Color::TRANSPARENT), Color::TRANSPARENT);
    assert_eq!(Color::RED.over(Color::grey(f32::INFINITY)), Color::RED);
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..100 {
        let [a, b, c] = [(); 3].map(|()| Color::from(Vec4::from([(); 4].map(|()| random.f32()))));
        assert!(Vec4::from(a.over(b).over(c)).abs_diff_eq(a.over(b.over(c)).into(), 1e-5));
    }
}

#[test]
fn pictures_mix_in_linear_light_where_they_overlap_at_the_finer_precision() {
    let (veil, black) = (
        Picture::from_fn([2, 1], |_, _| [255, 255, 255, 128]),
        Picture::from_fn([3, 1], |_, _| [0, 0, 0, 255]),
    );
    let reds = |corner| veil.over(&black, corner).to_rgba().into_iter().step_by(4).collect::<Vec<_>>();
    assert_eq!([[-1, 0], [1, 0], [i32::MIN, i32::MAX]].map(reds), [[188, 0, 0], [0, 188, 188], [0; 3]]);

    let (deep, clear) = (one(Grey16, &little(&[40_001])), one(Rgba8, &[9, 9, 9, 0]));
    assert_eq!([deep.over(&clear, [0, 0]), clear.over(&deep, [0, 0])], [deep.clone(), deep]);
    let glow = one(RgbaF32, &floats(&[8.0, 8.0, 8.0, 0.5]));
    assert_eq!(glow.over(&black, [0, 0]).color(0, 0), Color::grey(4.0));
}
