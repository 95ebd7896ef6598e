use durer_scene::{Color, Picture};
use durer_testing::Difference;

use crate::{floor_with_shadow, grey};

fn score(a: &Picture, b: &Picture) -> f32 {
    let [there, back] = [(a, b), (b, a)].map(|(a, b)| Difference::between(a, b).unwrap().score());
    assert_eq!(there, back);
    there
}

fn flat(rgba: [u8; 4]) -> Picture {
    Picture::from_fn([20, 20], |_, _| rgba)
}

#[test]
fn flat_colours_score_twice_their_distance_in_cielab() {
    // sRGB's red is (53.24, 80.09, 67.20), and its grey of 119 has an L* of 50.03.
    for (color, distance) in
        [(grey(0), 0.0), (grey(119), 50.03), (grey(255), 100.0), ([255, 0, 0, 255], 117.32)]
    {
        assert!((score(&flat(grey(0)), &flat(color)) - 2.0 * distance).abs() < 0.2, "{color:?}");
    }
}

#[test]
fn a_shadow_of_nine_pixels_is_found_anywhere_in_a_picture_of_any_size() {
    let size = [40, 400];
    let bare = floor_with_shadow(size, [0, 0], 0);
    let in_the_open = score(&bare, &floor_with_shadow(size, [20, 60], 3));
    assert!(in_the_open > Difference::THRESHOLD);
    for top in (118..138).chain([0, 255, 397]) {
        let difference = Difference::between(&bare, &floor_with_shadow(size, [20, top], 3)).unwrap();
        let [x, y] = difference.place();
        assert!(
            difference.score() > in_the_open - 1e-3 && x == 21 && y.abs_diff(top + 1) <= 1,
            "{difference:?}"
        );
        assert_eq!((difference.map().rgba(x, y)[0], difference.map().rgba(0, y)), (255, grey(51)));
    }
}

#[test]
fn a_faint_change_counts_once_it_is_broad() {
    let patch =
        |side| Picture::from_fn([40, 40], |x, y| grey(170 - 8 * u8::from(x / side == 1 && y / side == 1)));
    assert!(score(&patch(99), &patch(4)) < Difference::THRESHOLD);
    assert!(score(&patch(99), &patch(18)) > Difference::THRESHOLD);
}

#[test]
fn noise_and_the_smoothing_of_edges_are_forgiven_but_a_moved_edge_is_not() {
    let disc = |middle: f32, is_smooth: bool, seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        Picture::from_fn([64, 64], |x, y| {
            let cover = (20.5 - (x as f32 - middle).hypot(y as f32 - 32.0)).clamp(0.0, 1.0);
            let cover = if is_smooth { cover } else { cover.round() };
            grey(Color::grey(0.02 + 0.8 * cover).to_srgb()[0] + random.u8(0..4))
        })
    };
    assert!(score(&disc(32.0, true, 1), &disc(32.3, false, 2)) < Difference::THRESHOLD / 2.0);
    assert!(score(&disc(32.0, true, 1), &disc(35.0, true, 1)) > Difference::THRESHOLD);
}

#[test]
fn a_missing_line_of_one_pixel_is_found() {
    let line = Picture::from_fn([20, 20], |x, y| grey(if x == y { 200 } else { 40 }));
    assert!(score(&line, &flat(grey(40))) > Difference::THRESHOLD);
}

#[test]
fn opacity_counts_and_the_colour_of_what_is_clear_does_not() {
    assert_eq!(score(&flat([255, 0, 0, 0]), &flat([0, 9, 99, 0])), 0.0);
    assert!(score(&flat([0, 0, 0, 0]), &flat([0, 0, 0, 40])) > Difference::THRESHOLD);
}

#[test]
fn floats_are_compared_beyond_white_and_one_that_is_not_finite_fails() {
    let floats = |rest: f32, one: f32| {
        let colors = (0..400).map(|index| Color::grey(if index == 210 { one } else { rest }));
        Picture::from_colors([20, 20], colors.collect()).unwrap()
    };
    assert!(score(&floats(2.0, 2.0), &floats(3.0, 3.0)) > Difference::THRESHOLD);
    for odd in [f32::NAN, f32::INFINITY, f32::MAX, f32::MIN] {
        let score = score(&floats(0.0, 0.0), &floats(0.0, odd));
        assert!(score.is_finite() && score > Difference::THRESHOLD, "{odd}: {score}");
    }
}

#[test]
fn sizes_must_agree_and_may_be_one_pixel() {
    let dot = |level| Picture::from_fn([1, 1], |_, _| grey(level));
    assert!(score(&dot(100), &dot(120)) > Difference::THRESHOLD);
    let error = Difference::between(&dot(0), &flat(grey(0))).unwrap_err();
    assert_eq!(error.to_string(), "the sizes differ: 1 × 1 and 20 × 20");
    assert_eq!(error.sizes(), [[1, 1], [20, 20]]);
}
