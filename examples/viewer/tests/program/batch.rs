//! `render` with many files and frames.

use std::fs;

use durer::Picture;
use serde_json::json;

use crate::desk::{Desk, EXACT, extent};

const SILHOUETTE: &str = "--lights none --background 0,0,0 --shading unlit --exposure 1";

fn listing(desk: &Desk, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(desk.path(folder)).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// Copies the card to `path`, moved `x` metres to the right.
fn copy_card(desk: &Desk, path: &str, x: f32) {
    let moved = Desk::with(|gltf| gltf["nodes"][0]["translation"] = json!([x, 0, 0]));
    fs::create_dir_all(desk.path(path).parent().unwrap()).unwrap();
    fs::copy(moved.path("card.gltf"), desk.path(path)).unwrap();
    fs::copy(moved.path("card.bin"), desk.path(path).with_file_name("card.bin")).unwrap();
}

#[test]
fn each_file_gets_the_picture_that_it_gets_alone() {
    let desk = Desk::new();
    fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/../../assets/robot-arm.gltf"), desk.path("arm.v2.gltf"))
        .unwrap();
    copy_card(&desk, "moved.gltf", 0.5);
    desk.run("render card.gltf arm.v2.gltf --size 48x48 moved.gltf -o new/out", 0);
    assert_eq!(listing(&desk, "new/out"), ["arm.v2.png", "card.png", "moved.png"]);
    for name in ["arm.v2", "moved"] {
        assert_eq!(
            desk.open(&format!("new/out/{name}.png")),
            desk.render(&format!("{name}.gltf --size 48x48"))
        );
    }
}

#[test]
fn bad_files_are_reported_and_the_rest_are_drawn() {
    let desk = Desk::new();
    desk.write("empty.glb", "");
    let (_, stderr) = desk.run("render empty.glb card.gltf absent.glb --size 8x8 -o out", 1);
    let errors: Vec<_> = stderr.lines().filter(|line| line.starts_with("error: ")).collect();
    assert!(errors[0].contains("empty.glb") && errors[1].contains("absent.glb"), "{stderr}");
    assert_eq!(errors[2..], ["error: 2 of 3 files could not be drawn"]);
    assert_eq!(listing(&desk, "out"), ["card.png"]);
    assert!(!stderr.contains(['\r', '\u{1b}']), "a pipe got the progress bar: {stderr:?}");

    desk.run("render empty.glb absent.glb -o none", 1);
    let (_, stderr) = desk.run("render card.gltf card.gltf -o none --adapter no-such-thing", 1);
    assert_eq!(stderr.matches("error: ").count(), 1, "{stderr}");
    assert!(!desk.path("none").exists());
}

#[test]
fn inputs_of_one_name_never_share_a_picture() {
    let desk = Desk::new();
    let inputs = ["a/é.gltf", "b/é.gltf", "c/É.glb", "d/e\u{301}.gltf", "é-2.gltf"];
    inputs.iter().zip(0u8..).for_each(|(path, index)| copy_card(&desk, path, f32::from(index) / 4.0));
    let (_, stderr) = desk.run(&format!("render {} {EXACT} {SILHOUETTE} -o out", inputs.join(" ")), 0);
    let left_edges = ["é", "é-3", "É-4", "e\u{301}-5", "é-2"]
        .map(|name| extent(&desk.open(&format!("out/{name}.png")))[0]);
    assert_eq!((left_edges, listing(&desk, "out").len()), ([16, 20, 24, 28, 32], 5));
    assert!(stderr.lines().any(|line| line.contains("b/é.gltf") && line.contains("é-3")), "{stderr}");
}

#[test]
fn frames_are_numbered_and_follow_the_clip() {
    let desk = Desk::new();
    desk.run(&format!("render card.gltf {EXACT} {SILHOUETTE} --frames 1..4 --fps 2 --time 0.5 -o out"), 0);
    let names = listing(&desk, "out");
    assert_eq!(names, ["card-0001.png", "card-0002.png", "card-0003.png", "card-0004.png"]);
    // The card moves 8 pixels a second, and stops after 2 s.
    let left_edges: Vec<_> = names.iter().map(|name| extent(&desk.open(&format!("out/{name}")))[0]).collect();
    assert_eq!(left_edges, [24, 28, 32, 32]);
}

#[test]
fn every_range_of_frames_has_the_same_fitted_camera() {
    let desk = Desk::new();
    for (frames, folder) in [("0..2", "all"), ("2..2", "last")] {
        desk.run(
            &format!(
                "render card.gltf {EXACT} {SILHOUETTE} --camera fit --frames {frames} --fps 1 -o {folder}"
            ),
            0,
        );
    }
    assert_eq!(desk.open("all/card-0002.png"), desk.open("last/card-0002.png"));
    let [first, last] = ["0000", "0002"].map(|frame| extent(&desk.open(&format!("all/card-{frame}.png"))));
    assert!(0 < first[0] && first[0] < last[0] && last[2] < 64, "{first:?} {last:?}");
}

#[test]
fn one_file_can_go_to_a_folder_in_any_format() {
    let desk = Desk::new();
    desk.run("render card.gltf --size 8x8 --lights none --background 9,9,9 --format exr -o out/", 0);
    assert_eq!(desk.open("out/card.exr").color(0, 0).g, 9.0);
    desk.run("render --size 8x8 -o out", 0);
    assert_eq!(listing(&desk, "out"), ["card.exr", "robot-arm.png"]);
}

#[test]
fn a_picture_never_replaces_its_model_s_texture() {
    let desk = Desk::with(|gltf| {
        gltf["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": 0 });
        (gltf["textures"], gltf["images"]) = (json!([{ "source": 0 }]), json!([{ "uri": "%63ard.png" }]));
    });
    let texture = Picture::from_fn([2, 2], |_, _| [255; 4]);
    texture.save(desk.path("card.png")).unwrap();
    let (_, stderr) = desk.run("render card.gltf --size 8x8 -o .", 1);
    assert!(stderr.contains("texture"), "{stderr}");
    assert_eq!(desk.open("card.png"), texture);
}

#[test]
fn senseless_batches_are_bad_usage() {
    let desk = Desk::new();
    let cases = "card.gltf -o out.png; --frames 0..1 -o out.png; --frames 2..1 -o out; --frames 3 -o out; \
        --frames 0..1 --fps 0 -o out; --fps 24 -o out.png; -o out; --format exr -o out.png; --format jpg -o out/";
    for arguments in cases.split(';') {
        desk.run(&format!("render card.gltf {arguments}"), 2);
    }
    assert_eq!(listing(&desk, ""), ["card.bin", "card.gltf"]);
}
