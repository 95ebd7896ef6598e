//! Each test names the source of its figures. "Colour" is the Python package colour-science 0.4.7.

use durer_scene::{
    color::*,
    glam::{Vec2, Vec3, vec2},
};

const GAMUTS: [Gamut; 5] =
    [Gamut::CIE_RGB, Gamut::REC_709, Gamut::REC_2020, Gamut::DISPLAY_P3, Gamut::ADOBE_RGB];

#[track_caller]
fn assert_close<const N: usize>(found: [f32; N], expected: [f32; N], tolerance: f32) {
    assert!(
        found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance),
        "{found:?} for {expected:?}"
    );
}

fn random_triples() -> impl Iterator<Item = [f32; 3]> {
    let mut random = fastrand::Rng::with_seed(6);
    let corners = (0..8).map(|bits| [bits & 1, bits >> 1 & 1, bits >> 2].map(|bit| bit as f32));
    corners.chain((0..300).map(move |_| [(); 3].map(|()| random.f32())))
}

/// From the sample code of CSS Color 4, and from Colour for CIE RGB. CSS rounded D65 otherwise for sRGB.
#[test]
fn the_gamuts_matrices_are_the_published_ones() {
    let rows = [
        ([0.49, 0.31, 0.2, 0.1769, 0.8124, 0.0107, 0.0, 0.0099, 0.9901], 2e-5),
        ([0.41246, 0.35758, 0.18044, 0.21267, 0.71515, 0.07218, 0.01933, 0.11919, 0.9503], 3e-4),
        ([0.63696, 0.14462, 0.16888, 0.2627, 0.678, 0.0593, 0.0, 0.02807, 1.06099], 1e-5),
        ([0.48657, 0.26567, 0.19822, 0.22897, 0.69174, 0.07929, 0.0, 0.04511, 1.04394], 1e-5),
        ([0.57667, 0.18556, 0.18823, 0.29734, 0.62736, 0.07529, 0.02703, 0.07069, 0.99134], 1e-5),
    ];
    for (gamut, (rows, tolerance)) in GAMUTS.into_iter().zip(rows) {
        assert_close(gamut.xyz_from_rgb().transpose().to_cols_array(), rows, tolerance);
        assert_eq!(Gamut::new(gamut.primaries(), gamut.white()), Some(gamut));
    }
}

#[test]
fn a_gamut_must_enclose_its_white() {
    let primaries = Gamut::REC_709.primaries();
    for white in [vec2(0.7, 0.1), vec2(0.3, 0.0), Vec2::NAN, primaries[0]] {
        assert_eq!(Gamut::new(primaries, white), None);
    }
    assert_eq!(Gamut::new([vec2(0.1, 0.1), vec2(0.3, 0.3), vec2(0.5, 0.5)], vec2(0.3, 0.3)), None);
}

/// PQ's signals for 100, 203, 1000 and 10,000 cd/m² are Colour's. The others follow from their formulas.
#[test]
fn the_curves_encode_as_their_standards_say() {
    let encode =
        |light: f32, transfer| LinearRgb::new([light; 3], Gamut::REC_709).encode(transfer).to_array()[0];
    let pq = [100.0, 203.0, 1000.0, 10_000.0, 1e9].map(|nits| encode(nits / 203.0, Transfer::Pq));
    assert_close(pq, [0.508078, 0.580689, 0.751827, 1.0, 1.0], 2e-6);
    assert_close(
        [0.001, 0.18, -0.18].map(|light| encode(light, Transfer::Srgb)),
        [0.01292, 0.461356, -0.461356],
        2e-6,
    );
    assert_close(
        [encode(0.25, Transfer::Gamma(2.0)), encode(0.18, Transfer::ADOBE_RGB)],
        [0.5, 0.458529],
        2e-6,
    );
    assert_eq!([0.0, -1.0, f32::NAN].map(|power| encode(0.3, Transfer::Gamma(power))), [0.3; 3]);
}

/// The examples in Colour's documentation of `XYZ_to_xyY`, `XYZ_to_Lab` and `XYZ_to_Luv`.
#[test]
fn xyy_lab_and_luv_match_published_examples() {
    let color = Xyz::new(0.206_540_08, 0.121_972_25, 0.051_369_52);
    assert_close(Xyy::from(color).to_array(), [0.543696, 0.321079, 0.121972], 2e-6);
    assert_close(Lab::from(color).to_array(), [41.5279, 52.6386, 26.9232], 2e-4);
    assert_close(Luv::from(color).to_array(), [41.5279, 96.8363, 17.7521], 2e-4);
    // Below the knee, L* is 24389 / 27 × Y.
    assert_close(Lab::from(Xyz::from(Color::grey(0.001))).to_array(), [0.9033, 0.0, 0.0], 1e-4);
    assert_eq!(Xyy::from(Xyz::default()).chromaticity(), Xyy::D65.chromaticity());
    assert_eq!(Xyz::from(Xyy::new(0.3, 0.0, 1.0)), Xyz::default());
}

/// Pairs from table 1 of Sharma, Wu and Dalal (2005), with those on either side of its two jumps.
#[test]
fn colour_differences_match_sharmas_table() {
    let pairs = [
        [50.0, 2.6772, -79.7751, 50.0, 0.0, -82.7485, 2.0425],
        [50.0, -1.3802, -84.2814, 50.0, 0.0, -82.7485, 1.0],
        [50.0, 0.0, 0.0, 50.0, -1.0, 2.0, 2.3669],
        [50.0, 2.49, -0.001, 50.0, -2.49, 0.0009, 7.1792],
        [50.0, 2.49, -0.001, 50.0, -2.49, 0.001, 7.1792],
        [50.0, 2.49, -0.001, 50.0, -2.49, 0.0011, 7.2195],
        [50.0, -0.001, 2.49, 50.0, 0.001, -2.49, 4.8045],
        [50.0, -0.001, 2.49, 50.0, 0.0011, -2.49, 4.7461],
        [50.0, 2.5, 0.0, 50.0, 0.0, -2.5, 4.3065],
        [50.0, 2.5, 0.0, 73.0, 25.0, -18.0, 27.1492],
        [50.0, 2.5, 0.0, 56.0, -27.0, -3.0, 31.903],
        [60.2574, -34.0099, 36.2677, 60.4626, -34.1751, 39.4387, 1.2644],
        [22.7233, 20.0904, -46.694, 23.0331, 14.973, -42.5619, 2.0373],
        [2.0776, 0.0795, -1.135, 0.9033, -0.0636, -0.5514, 0.9082],
    ];
    for [l1, a1, b1, l2, a2, b2, expected] in pairs {
        let (one, other) = (Lab::new(l1, a1, b1), Lab::new(l2, a2, b2));
        assert_close([one.delta_e_2000(other), other.delta_e_2000(one)], [expected; 2], 1e-4);
    }
    assert_eq!(Lab::new(50.0, 1.0, 1.0).delta_e(Lab::new(52.0, 4.0, 7.0)), 7.0);
    assert_eq!(Luv::new(50.0, 1.0, 1.0).delta_e(Luv::new(52.0, 4.0, 7.0)), 7.0);
}

/// Rows of the table in Wikipedia's "HSL and HSV": RGB, then H and H₂, then V, L, I, Y₆₀₁ and three S.
#[test]
fn hue_models_match_the_published_table() {
    let rows = [
        ([0.5, 0.5, 0.5], [0.0, 0.0], [0.5, 0.5, 0.5, 0.5, 0.0, 0.0, 0.0]),
        ([0.5, 1.0, 1.0], [180.0, 180.0], [1.0, 0.75, 0.833, 0.85, 0.5, 1.0, 0.4]),
        ([0.628, 0.643, 0.142], [61.8, 61.5], [0.643, 0.393, 0.471, 0.581, 0.779, 0.638, 0.699]),
        ([0.255, 0.104, 0.918], [251.1, 250.0], [0.918, 0.511, 0.426, 0.242, 0.887, 0.832, 0.756]),
        ([0.116, 0.675, 0.255], [134.9, 133.8], [0.675, 0.396, 0.349, 0.46, 0.828, 0.707, 0.667]),
        ([0.704, 0.187, 0.897], [283.7, 284.8], [0.897, 0.542, 0.596, 0.423, 0.792, 0.775, 0.686]),
        ([0.931, 0.463, 0.316], [14.3, 13.2], [0.931, 0.624, 0.57, 0.586, 0.661, 0.817, 0.446]),
    ];
    for ([r, g, b], [hue, angle], levels) in rows {
        let color = Srgb::new(r, g, b);
        let (hsv, hls, hsi, yiq) = (Hsv::from(color), Hls::from(color), Hsi::from(color), Yiq::from(color));
        assert_close([hsv.hue_degrees, hls.hue_degrees, hsi.hue_degrees], [hue, hue, angle], 0.1);
        let found =
            [hsv.value, hls.lightness, hsi.intensity, yiq.y, hsv.saturation, hls.saturation, hsi.saturation];
        assert_close(found, levels, 1e-3);
    }
    assert_eq!(Srgb::from(Hsv::new(-240.0, 1.0, 1.0)), Srgb::new(0.0, 1.0, 0.0));
}

/// YIQ's matrix is the one in the manual of Scilab's `rgb2ntsc`.
#[test]
fn yiq_cmy_and_luma_work_on_encoded_values() {
    assert_close(Yiq::from(Srgb::new(1.0, 0.0, 0.0)).to_array(), [0.299, 0.596, 0.212], 1e-3);
    assert_close(Yiq::from(Srgb::new(0.0, 1.0, 0.0)).to_array(), [0.587, -0.274, -0.523], 1e-3);
    assert_close(Yiq::from(Srgb::new(1.0, 1.0, 1.0)).to_array(), [1.0, 0.0, 0.0], 1e-6);
    assert_eq!(Cmy::from(Srgb::new(1.0, 0.25, 0.0)), Cmy::new(0.0, 0.75, 1.0));
    let green = Color::linear(0.0, 0.5, 0.0);
    assert_close([green.luminance(), Srgb::from(green).luma()], [0.7152 * 0.5, 0.7152 * 0.735357], 1e-6);
}

#[test]
fn every_conversion_has_an_inverse() {
    for [r, g, b] in random_triples() {
        let encoded = Srgb::new(r, g, b);
        let (color, xyz) = (Color::from(encoded), Xyz::from(Color::from(encoded)));
        let models: [Srgb; 6] = [
            Hsv::from(encoded).into(),
            Hls::from(encoded).into(),
            Hsi::from(encoded).into(),
            Cmy::from(encoded).into(),
            Yiq::from(encoded).into(),
            color.into(),
        ];
        models.into_iter().for_each(|again| assert_close(again.to_array(), [r, g, b], 1e-5));
        let mut spaces: Vec<Xyz> = vec![Xyy::from(xyz).into(), Lab::from(xyz).into(), Luv::from(xyz).into()];
        for transfer in [Transfer::Srgb, Transfer::ADOBE_RGB, Transfer::Pq] {
            spaces
                .extend(GAMUTS.map(|gamut| {
                    Xyz::from(LinearRgb::from(color).to_gamut(gamut).encode(transfer).decode())
                }));
        }
        spaces
            .into_iter()
            .for_each(|again| assert_close(Color::from(again).rgb().into(), color.rgb().into(), 1e-5));
    }
}

/// The CIE's table for the 1931 observer, as Colour carries it.
#[test]
fn wavelengths_follow_the_standard_observer() {
    let functions = [
        (420.0, [0.13438, 0.004, 0.6456]),
        (450.0, [0.3362, 0.038, 1.77211]),
        (500.0, [0.0049, 0.323, 0.272]),
        (555.0, [0.51205, 1.0, 0.00575]),
        (600.0, [1.0622, 0.631, 0.0008]),
        (650.0, [0.2835, 0.107, 0.0]),
    ];
    for (nanometres, expected) in functions {
        assert_close(Xyz::from_wavelength(nanometres).to_array(), expected, 0.012);
    }
    let locus = [
        (380.0, [0.1741, 0.005]),
        (500.0, [0.0082, 0.5384]),
        (520.0, [0.0743, 0.8338]),
        (780.0, [0.7347, 0.2653]),
    ];
    let primaries = [700.0, 546.1, 435.8].into_iter().zip(Gamut::CIE_RGB.primaries().map(Into::into));
    for (nanometres, expected) in locus.into_iter().chain(primaries) {
        assert_close(Xyz::from_wavelength(nanometres).chromaticity().into(), expected, 0.002);
    }
    assert_eq!([200.0, 900.0, f32::NAN].map(Xyz::from_wavelength), [Xyz::default(); 3]);
}

/// 2856 K is the CIE's illuminant A. The other black bodies are Colour's.
#[test]
fn spectra_and_temperatures_have_their_published_chromaticities() {
    assert_close(Xyy::from(Xyz::from_spectrum(|_| 1.0)).to_array(), Xyy::E.to_array(), 5e-4);
    let bodies = [
        (1000.0, [0.65273, 0.34449]),
        (2856.0, [0.44758, 0.40745]),
        (6500.0, [0.31353, 0.32363]),
        (40000.0, [0.2472, 0.24472]),
    ];
    for (kelvin, [x, y]) in bodies {
        assert_close(Xyy::from(Xyz::from_temperature(kelvin)).to_array(), [x, y, 1.0], 5e-4);
    }
    for kelvin in [f32::NAN, -1.0, 0.0, 900.0, 2700.0, 9000.0, f32::INFINITY] {
        let lamp = Color::from_temperature(kelvin);
        assert!(lamp.rgb().min_element() >= 0.0 && lamp.rgb().max_element() == 1.0, "{lamp:?}");
        assert_eq!(lamp.b > lamp.r, kelvin > 7000.0);
    }
    assert_eq!(Xyz::from_spectrum(|_| f32::NAN).brightest_color(), Color::BLACK);
}

#[test]
fn desaturating_keeps_luminance_and_dominant_wavelength_and_stops_at_the_gamuts_edge() {
    let mut outside = 0;
    for light in random_triples() {
        let wide = LinearRgb::new(light, Gamut::REC_2020).to_gamut(Gamut::REC_709);
        let mapped = wide.desaturated();
        assert!(mapped.is_in_gamut());
        assert_eq!(wide.clipped().to_array(), wide.to_array().map(|part| part.clamp(0.0, 1.0)));
        if wide.is_in_gamut() {
            assert_close(mapped.to_array(), wide.to_array(), 2e-5);
            continue;
        }
        outside += 1;
        let [before, after] =
            [wide, mapped].map(|color| Xyz::from(color).chromaticity() - Xyy::D65.chromaticity());
        assert!(before.angle_to(after).abs() < 1e-3);
        assert_close([Xyz::from(mapped).y], [Xyz::from(wide).y], 1e-5);
        assert!((Vec3::from(mapped.to_array()) - 0.5).abs().max_element() > 0.5 - 1e-5);
    }
    assert!(outside > 100);
    let wild = |light| LinearRgb::new(light, Gamut::REC_709).desaturated().to_array();
    assert_eq!([wild([9.0, 5.0, 0.0]), wild([f32::NAN; 3])], [[1.0; 3], [0.0; 3]]);
}
