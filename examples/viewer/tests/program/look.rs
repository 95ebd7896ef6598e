//! From light to the output file.

use durer::Camera;
use serde_json::json;

use crate::desk::{Desk, EXACT, assert_near, differing, middle};

#[test]
fn the_background_is_a_grey_a_radiance_or_transparent() {
    let desk = Desk::new();
    assert_near(desk.card("--ambient 1").color(0, 0).g, Camera::DEFAULT_BACKGROUND.g);
    assert_eq!(desk.card("--background 0.5,0,0.25 --exposure 1").rgba(0, 0), [255, 0, 188, 255]);
    let cut_out = desk.card("--background transparent");
    assert_eq!([cut_out.rgba(0, 0)[3], cut_out.rgba(32, 32)[3]], [0, 255]);
}

#[test]
fn each_tone_mapper_has_its_own_curve() {
    let desk = Desk::new();
    let shown = |curve: &str| desk.card(&format!("--ambient 1 --background 2,0.5,0.25 --tonemap {curve}"));
    let pictures = ["none", "reinhard", "neutral", "aces", "agx"].map(shown);
    for (picture, grey) in pictures.iter().zip([0.5, 0.5 / 1.5, 0.46]) {
        assert_near(middle(picture), grey);
    }
    for (index, picture) in pictures.iter().enumerate() {
        assert!(pictures[..index].iter().all(|earlier| differing(picture, earlier, 3) > 1000), "{index}");
    }
    assert_eq!(
        desk.render("card.gltf --size 64x64 --msaa 1 --no-dither --ambient 1 --background 2,0.5,0.25"),
        pictures[2]
    );
}

#[test]
fn float_files_are_exposed_and_not_tone_mapped() {
    let desk = Desk::new();
    for name in ["out.exr", "out.HDR"] {
        desk.run(
            &format!("render card.gltf {EXACT} --tonemap reinhard --ambient 6 --exposure 2 -o {name}"),
            0,
        );
        assert_near(middle(&desk.open(name)), 12.0);
    }
}

#[test]
fn shading_redraws_the_material() {
    let desk =
        Desk::with(|gltf| gltf["materials"][0]["pbrMetallicRoughness"]["roughnessFactor"] = json!(0.5));
    assert_near(middle(&desk.card("--lights none --shading unlit")), 0.5);
    // A roughness of 0.5 becomes an exponent of 30.
    let highlight = 0.04 * (30.0 + 8.0) / 8.0;
    assert_near(middle(&desk.card("--sun 0,0,1,3.14159 --shading blinn-phong")), 0.5 + highlight);
}

#[test]
fn each_view_shows_its_own_quantity() {
    let desk = Desk::new();
    let views = ["base-color", "normals", "uv", "wireframe", "depth", "shadows", "overdraw"];
    let flags = "--sun 0,1,1 --background 0,0,0 --eye 2,0,4";
    let mut pictures = views.map(|view| desk.card(&format!("{flags} --view {view}"))).to_vec();
    assert_near(middle(&pictures[0]), 0.5);
    let is_near = |a: [u8; 4], b: [u8; 3]| (0..3).all(|i| a[i].abs_diff(b[i]) <= 5);
    assert!(
        is_near(pictures[1].rgba(32, 32), [128, 128, 255])
            && is_near(pictures[2].rgba(32, 32), [130, 130, 0])
    );
    pictures.push(desk.card(flags));
    for (index, view) in views.iter().enumerate() {
        assert!(
            pictures[index + 1..].iter().all(|later| differing(&pictures[index], later, 3) > 50),
            "{view}"
        );
    }
}

#[test]
fn bloom_spreads_light_past_an_edge() {
    let desk = Desk::new();
    let beside = |flags: &str| desk.card(&format!("--ambient 40 --background 0,0,0 {flags}")).color(13, 32).g;
    assert_eq!(beside(""), 0.0);
    assert!(beside("--bloom") > 0.02);
}
