//! Bounce light and reflections: their flags, and `bake`.

use std::{
    f32::consts::{FRAC_1_SQRT_2, PI},
    fs,
};

use serde_json::{Value, json};

use crate::{
    card::{add_floor, add_node},
    desk::{Desk, EXACT, differing, middle},
};

const NOON: &str = "--sun 0,1,0,10 --background 0,0,0 --bake-quality 0.125";
const FLOOR_RADIANCE: f32 = 0.8 * 10.0 / PI;

/// The card as a wall of metal, over its floor.
fn add_metal(gltf: &mut Value, roughness: f32) {
    add_floor(gltf);
    let material = &mut gltf["materials"][0]["pbrMetallicRoughness"];
    (material["metallicFactor"], material["roughnessFactor"]) = (json!(1), json!(roughness));
}

/// A closed room with two lamps. Its card is too rough for a mirror, and so reflects a probe.
fn room(gltf: &mut Value) {
    add_metal(gltf, 0.45);
    let walls = [
        ([-1, 0, 1], [0.0, FRAC_1_SQRT_2, 0.0, FRAC_1_SQRT_2]),
        ([1, 0, 1], [0.0, -FRAC_1_SQRT_2, 0.0, FRAC_1_SQRT_2]),
        ([0, 1, 1], [FRAC_1_SQRT_2, 0.0, 0.0, FRAC_1_SQRT_2]),
        ([0, 0, 2], [0.0, 1.0, 0.0, 0.0]),
    ];
    for (translation, rotation) in walls {
        add_node(gltf, json!({ "mesh": 1, "translation": translation, "rotation": rotation }));
    }
    gltf["extensions"]["KHR_lights_punctual"] = json!({ "lights": [{ "type": "point", "intensity": 0.2 }] });
    for at in [[0.7, 0.5, 1.5], [-0.6, -0.6, 0.5]] {
        add_node(gltf, json!({ "translation": at, "extensions": { "KHR_lights_punctual": { "light": 0 } } }));
    }
}

#[test]
fn a_sunlit_floor_lights_the_card_with_or_without_shadows() {
    let desk = Desk::with(add_floor);
    assert_eq!(middle(&desk.card(NOON)), 0.0);
    assert_eq!(middle(&desk.card(&format!("{NOON} --reflections"))), 0.0);
    for flags in ["--indirect", "--indirect --no-shadows"] {
        let color = desk.card(&format!("{NOON} {flags}")).color(32, 32);
        assert!((color.g / (0.5 * 0.19 * FLOOR_RADIANCE) - 1.0).abs() < 0.25 && color.r < 0.01, "{color:?}");
    }
}

#[test]
fn a_mirror_shows_the_floor_only_with_reflections() {
    let desk = Desk::with(|gltf| add_metal(gltf, 0.0));
    let seen =
        |flags: &str| middle(&desk.card(&format!("{NOON} --eye 0,2,2 --target 0,0,0 --exposure -1 {flags}")));
    assert_eq!(seen(""), 0.0);
    let reflected = seen("--reflections");
    assert!((reflected / (0.25 * FLOOR_RADIANCE) - 1.0).abs() < 0.1, "{reflected}");
}

#[test]
fn what_bake_saves_without_an_adapter_draws_the_same_bytes() {
    let desk = Desk::with(room);
    let scene = "--lights file --time 0.1 --bake-quality 0.125";
    let flags = format!("{scene} --eye 0,0,1.9 --target 0,0,0 --fov 90");
    let ignored = "--size 8x8 --camera 7 --fxaa --bloom --format exr --adapter no-such-thing --baked absent";
    let said = desk.run(&format!("bake card.gltf {scene} {ignored} -o card.light"), 0);
    assert_eq!(said, Default::default());

    let live = desk.card(&format!("{flags} --indirect --reflections"));
    assert_eq!(differing(&live, &desk.card(&format!("{flags} --baked card.light")), 0), 0);
    for part in ["--indirect", "--reflections", "--indirect --reflections --bake-quality 0.25"] {
        assert!(differing(&live, &desk.card(&format!("{flags} {part}")), 0) > 50, "{part}");
    }
}

#[test]
fn bench_and_the_viewer_without_a_display_wait_for_the_light() {
    let desk = Desk::with(add_floor);
    let flags = format!("card.gltf {EXACT} {NOON} --indirect");
    let drawn = desk.render(&flags);
    desk.run(&format!("bench {flags} --frames 1 -o last.png"), 0);
    assert_eq!(differing(&desk.open("last.png"), &drawn, 0), 0);
    if cfg!(target_os = "linux") {
        desk.run(&flags, 0);
        assert_eq!(differing(&desk.open("durer.png"), &drawn, 0), 0);
    }
}

#[test]
fn the_light_follows_the_frames_of_a_clip() {
    // The floor slides away to the right.
    let desk = Desk::with(|gltf| {
        add_floor(gltf);
        gltf["scenes"][0]["nodes"] = json!([0, 1]);
        add_node(gltf, json!({ "children": [2] }));
        gltf["animations"][0]["channels"][0]["target"]["node"] = json!(3);
    });
    desk.run(&format!("render card.gltf {EXACT} {NOON} --indirect --frames 0..1 --fps 0.5 -o clip/"), 0);
    let fresh = desk.card(&format!("{NOON} --indirect --time 2"));
    let [first, last] =
        [0, 1].map(|frame| differing(&desk.open(&format!("clip/card-000{frame}.png")), &fresh, 8));
    assert!(first > 500 && last == 0, "{first} and {last}");
}

#[test]
fn the_views_show_the_indirect_light_alone_and_its_probes() {
    let desk = Desk::with(add_floor);
    let view = |flags: &str| desk.card(&format!("{NOON} --sun 0,0,1,2 --indirect {flags}"));
    let (lit, alone) = (view("").color(32, 32), view("--indirect-view alone").color(32, 32));
    assert!((lit.r - 1.0 / PI).abs() < 0.02 && alone.r < 0.01 && alone.g > 0.1, "{lit:?} {alone:?}");
    assert!(differing(&view("--indirect-view probes"), &view("--indirect-view alone"), 8) > 500);

    let (_, stderr) = desk.run("render card.gltf --size 8x8 --indirect-view probes -o out.png", 0);
    assert!(stderr.contains("warning: the scene has no probes"), "{stderr}");
}

#[test]
fn a_bad_file_is_an_error_and_one_of_another_scene_warns_once() {
    let desk = Desk::with(add_floor);
    desk.run(&format!("bake card.gltf {NOON} -o good.light"), 0);
    let mut bytes = fs::read(desk.path("good.light")).unwrap();
    desk.write("short.light", &bytes[..bytes.len() / 2]);
    *bytes.last_mut().unwrap() ^= 1;
    desk.write("flipped.light", bytes);
    let render =
        |flags: &str, code| desk.run(&format!("render card.gltf --size 8x8 {flags} -o out.png"), code).1;
    for name in ["short.light", "flipped.light", "absent.light", "card.bin"] {
        let said = render(&format!("--baked {name}"), 1);
        assert!(said.starts_with(&format!("error: {name}: ")) && said.lines().count() == 1, "{said}");
        assert!(!desk.path("out.png").exists());
    }
    assert_eq!(render(&format!("{NOON} --baked good.light"), 0), "");
    for flags in ["--sun 1,1,0".into(), format!("{NOON} --time 1")] {
        let said = render(&format!("{flags} --baked good.light"), 0);
        assert!(
            said.starts_with("warning: good.light: it is of another") && said.lines().count() == 1,
            "{said}"
        );
    }
}

#[test]
fn bake_refuses_a_bad_output_before_it_reads_and_keeps_the_old_one_after_an_error() {
    let desk = Desk::new();
    for output in ["no/such.light", "folder/", "."] {
        let (_, said) = desk.run(&format!("bake absent.glb -o {output}"), 1);
        assert!(said.starts_with(&format!("error: {output}: ")), "{said}");
    }
    assert!(desk.run("bake card.gltf -o ./card.gltf", 1).1.contains("it is an input"));
    desk.write("old.light", "old");
    assert!(desk.run("bake absent.glb -o old.light", 1).1.contains("absent.glb"));
    assert_eq!(fs::read(desk.path("old.light")).unwrap(), b"old");
    for flags in ["", "-o a --bake-quality 0.1", "-o a --bake-quality 2.5", "-o a --bake-quality nan"] {
        desk.run(&format!("bake card.gltf {flags}"), 2);
    }
}

#[test]
fn a_scene_with_nothing_in_it_can_be_baked_and_drawn() {
    let desk = Desk::with(|gltf| gltf["scenes"][0]["nodes"] = json!([1]));
    desk.run("bake card.gltf -o card.light", 0);
    assert_eq!(desk.card("--baked card.light"), desk.card(""));
}

#[test]
fn trace_takes_the_flags_and_has_no_use_for_them() {
    let desk = Desk::with(add_floor);
    let [plain, flagged] =
        ["", "--indirect --reflections --baked absent --indirect-view probes"].map(|flags| {
            assert_eq!(
                desk.run(&format!("trace card.gltf {EXACT} {NOON} --samples 1 {flags} -o out.png"), 0).1,
                ""
            );
            desk.open("out.png")
        });
    assert_eq!(plain, flagged);
}
