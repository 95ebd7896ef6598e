//! `durer diff`, and its measure on pictures from real drivers.

use durer::{
    Picture,
    testing::{Difference, assert_picture},
};
use serde_json::json;

use crate::desk::{Desk, add_node, differing};

/// The built-in arm has curves, highlights and detail finer than a pixel.
const ARM: &str = "--size 320x180 --lights none --sun -1,2,1 --ambient 0.3";

/// The score that `diff` prints for two renders, and how many of their pixels are not equal.
#[track_caller]
fn compare(desk: &Desk, a: &str, b: &str, code: i32) -> (f32, usize) {
    for (flags, name) in [(a, "a.png"), (b, "b.png")] {
        desk.run(&format!("render {flags} -o {name}"), 0);
    }
    let score = desk.run("diff a.png b.png", code).0.trim().parse().unwrap();
    (score, differing(&desk.open("a.png"), &desk.open("b.png"), 0))
}

/// GL's pictures are stored, since few machines have two drivers. `DURER_UPDATE_PICTURES=1` redraws them.
#[test]
fn mesa_s_gl_driver_passes_even_without_dither_and_msaa() {
    let desk = Desk::new();
    let ours = desk.render(ARM);
    for (msaa, most) in [(4, Difference::THRESHOLD / 3.0), (1, Difference::THRESHOLD)] {
        let stored = format!("{}/tests/pictures/mesa-gl-msaa-{msaa}.png", env!("CARGO_MANIFEST_DIR"));
        if std::env::var("DURER_UPDATE_PICTURES").is_ok_and(|value| value == "1") {
            assert_picture(&desk.render(&format!("{ARM} --backend gl --no-dither --msaa {msaa}")), &stored);
        }
        let theirs = Picture::open(stored).unwrap();
        let (score, pixels) =
            (Difference::between(&theirs, &ours).unwrap().score(), differing(&theirs, &ours, 0));
        assert!(score < most && pixels > 5000, "with MSAA {msaa}: {score} in {pixels} pixels");
    }
}

#[test]
fn a_missing_shadow_fails_and_so_does_a_very_small_one() {
    let desk = Desk::with(|gltf| {
        add_node(gltf, json!({ "mesh": 0, "translation": [0.3, 0, 0.5], "scale": [0.03, 0.03, 1] }))
    });
    let (score, _) = compare(&desk, ARM, &format!("{ARM} --no-shadows"), 1);
    assert!(score > 4.0 * Difference::THRESHOLD, "{score}");
    let card = "card.gltf --size 256x256 --lights none --sun 1,0,1 --ambient 0.3 --no-dither";
    let (_, pixels) = compare(&desk, card, &format!("{card} --no-shadows"), 1);
    assert!((9..=36).contains(&pixels), "the shadow has {pixels} of 65,536 pixels");
}

#[test]
fn the_threshold_sets_the_exit_code_and_the_map_shows_the_place() {
    let desk = Desk::new();
    let spot = |level| {
        Picture::from_fn([40, 30], |x, y| [if (x / 5, y / 5) == (6, 2) { level } else { 0 }, 0, 0, 255])
    };
    spot(0).save(desk.path("a.png")).unwrap();
    spot(90).save(desk.path("b.png")).unwrap();
    assert_eq!(desk.run("diff a.png a.png --threshold 0", 0), ("0.00\n".into(), String::new()));
    let (_, stderr) = desk.run("diff a.png b.png -o map.png", 1);
    assert!(stderr.contains("a.png and b.png differ") && stderr.contains("(32, 12)"), "{stderr}");
    assert_eq!([(32, 12), (5, 25)].map(|(x, y)| desk.open("map.png").rgba(x, y)[0]), [255, 0]);
    desk.run("diff a.png b.png --threshold 60", 0);
}

#[test]
fn pictures_that_cannot_be_compared_are_named() {
    let desk = Desk::new();
    for (name, size) in [("a.png", [4, 3]), ("b.png", [3, 4])] {
        Picture::from_fn(size, |_, _| [0; 4]).save(desk.path(name)).unwrap();
    }
    for (other, cause) in [("b.png", "4 × 3 and 3 × 4"), ("card.gltf", "not a PNG"), ("absent.png", "")] {
        let (stdout, stderr) = desk.run(&format!("diff a.png {other} -o map.png"), 1);
        assert!(stdout.is_empty() && stderr.contains(other) && stderr.contains(cause), "{stderr}");
    }
    for arguments in
        ["a.png", "a.png a.png --threshold -1", "a.png a.png --threshold nan", "a.png a.png -o map.jpg"]
    {
        desk.run(&format!("diff {arguments}"), 2);
    }
    assert!(!desk.path("map.png").exists());
}
