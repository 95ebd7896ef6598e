//! The built-in scene, and its copy in `assets/`.

use crate::desk::{Desk, differing};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("arm.gltf", include_bytes!("../../../../assets/robot-arm.gltf"));
    desk
}

#[test]
fn the_asset_draws_like_the_built_in_scene_at_rest_and_in_motion() {
    let desk = desk();
    let draw = |file: &str, pose: &str| {
        let look = "--size 160x90 --lights none --sun -1,2,1 --ambient 0.3 --shading blinn-phong";
        desk.render(&format!("{file} {look} --background 0,0,0 {pose}"))
    };
    let (at_rest, moved) = (draw("", ""), draw("", "--time 3.4"));
    assert!(differing(&at_rest, &moved, 20) > 300);
    assert!(differing(&at_rest, &draw("arm.gltf", ""), 2) < 10);
    assert!(differing(&moved, &draw("arm.gltf", "--time 3.4"), 2) < 10);
}

#[test]
fn with_no_flags_both_show_an_orange_arm_and_its_shadow() {
    let desk = desk();
    for file in ["", "arm.gltf"] {
        let picture = desk.render(&format!("{file} --size 160x90"));
        let orange = picture.colors().filter(|c| c.r > 0.3 && c.r > 2.0 * c.g && c.g > c.b).count();
        assert!(orange > 200, "{file}: {orange}");
        assert!(differing(&picture, &desk.render(&format!("{file} --size 160x90 --no-shadows")), 8) > 150);
    }
}

#[test]
fn the_asset_has_no_warnings() {
    let (stdout, _) = desk().run("info arm.gltf", 0);
    assert!(stdout.contains("warnings    none") && stdout.contains("\"pick and place\""), "{stdout}");
}

#[test]
fn an_environment_replaces_the_built_in_backdrop() {
    let corner = |flags: &str| Desk::new().render(&format!("--size 32x18 {flags}")).color(0, 0).r;
    assert!(corner("") < 0.05 && corner("--env studio") > 0.1);
}
