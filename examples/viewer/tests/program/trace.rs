//! `durer trace`.

use durer::Picture;
use serde_json::json;

use crate::desk::{Desk, EXACT, add_node, assert_near, differing, extent, middle};

const WHITE_ON_BLACK: &str = "--lights none --background 0,0,0 --shading unlit --exposure 1";

#[track_caller]
fn traced(desk: &Desk, flags: &str) -> Picture {
    desk.run(&format!("trace card.gltf -o out.png {EXACT} {flags}"), 0);
    desk.open("out.png")
}

#[test]
fn it_draws_what_render_does_and_needs_no_adapter() {
    let (desk, flags) = (Desk::new(), "--sun 1,0,1,2 --ambient 0.1 --time 0.5");
    let picture = traced(&desk, &format!("{flags} --samples 1 --pattern grid --bounces 0 --adapter absent"));
    assert_eq!(differing(&picture, &desk.card(flags), 1), 0);
}

#[test]
fn bounces_let_a_wall_hide_half_of_the_ambient_light() {
    let desk = Desk::with(|gltf| {
        let turned = [0.0, -0.5f32.sqrt(), 0.0, 0.5f32.sqrt()];
        add_node(
            gltf,
            json!({ "mesh": 0, "translation": [0.1, 0, 0], "rotation": turned, "scale": [500, 500, 1] }),
        );
    });
    assert_near(middle(&traced(&desk, "--ambient 1 --bounces 0")), 0.5);
    // The wall is lit by ambient light too, and gives some back.
    assert!((0.3..0.4).contains(&middle(&traced(&desk, "--ambient 1 --bounces 3"))));
}

#[test]
fn the_shutter_blurs_the_clip_from_each_frames_time() {
    let desk = Desk::new();
    desk.run(
        &format!("trace card.gltf -o out --frames 0..1 --fps 1 --shutter 0.5 {EXACT} {WHITE_ON_BLACK}"),
        0,
    );
    let mut frames =
        Vec::from_iter(std::fs::read_dir(desk.path("out")).unwrap().map(|entry| entry.unwrap().path()));
    frames.sort();
    let extents = Vec::from_iter(frames.iter().map(|frame| extent(&Picture::open(frame).unwrap())));
    assert_eq!(extents, [[16, 16, 52, 48], [24, 16, 60, 48]]);
}

#[test]
fn an_aperture_keeps_the_subject_sharp_unless_it_is_focused_elsewhere() {
    let desk = Desk::new();
    assert_eq!(
        extent(&traced(&desk, &format!("{WHITE_ON_BLACK} --aperture 0.5 --pattern grid"))),
        [16, 16, 48, 48]
    );
    assert_eq!(
        extent(&traced(&desk, &format!("{WHITE_ON_BLACK} --aperture 0.25 --focus 5"))),
        [12, 12, 52, 52]
    );
}

#[test]
fn soft_shadows_have_a_penumbra_whose_noise_follows_the_seed_alone() {
    let desk = Desk::with(|gltf| add_node(gltf, json!({ "mesh": 0, "translation": [1, 0, 20] })));
    let flags = "--sun 0,0,1,3.1416 --bounces 0 --samples 16";
    assert_eq!(middle(&traced(&desk, flags)), 0.0);
    let soft = ["--threads 1", "--threads 3", "--seed 1"]
        .map(|more| traced(&desk, &format!("{flags} --soft-shadows {more}")));
    assert!((0.1..0.4).contains(&middle(&soft[0])) && soft[0] == soft[1] && soft[0] != soft[2]);
    assert_near(middle(&traced(&desk, &format!("{flags} --no-shadows"))), 0.5);
}

#[test]
fn lines_are_traced_where_render_draws_them() {
    let desk = Desk::with(|gltf| {
        gltf["meshes"][0]["primitives"][0]["mode"] = json!(1);
        // Off the borders between pixels, where either row would be right.
        gltf["nodes"][0]["translation"] = json!([0.01, 0.02, 0]);
    });
    let (drawn, traced) =
        (desk.card(WHITE_ON_BLACK), traced(&desk, &format!("{WHITE_ON_BLACK} --samples 1 --pattern grid")));
    let lit = |picture: &Picture| picture.colors().filter(|color| color.g > 0.5).count();
    assert!(lit(&drawn) > 10 && differing(&traced, &drawn, 1) <= lit(&drawn) / 5);
}

#[test]
fn denoise_smooths_a_penumbra_and_a_noise_threshold_cuts_its_samples() {
    let desk = Desk::with(|gltf| add_node(gltf, json!({ "mesh": 0, "translation": [1, 0, 20] })));
    let soft = |more: &str| traced(&desk, &format!("--sun 0,0,1,3.1416 --bounces 0 --soft-shadows {more}"));
    let truth = soft("--samples 512");
    let wrong = |more: &str| differing(&soft(more), &truth, 12);
    assert!(wrong("--samples 8 --denoise") < wrong("--samples 8") / 2);
    assert!(wrong("--samples 512 --noise-threshold 1") > wrong("--samples 512 --noise-threshold 0.02"));
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_is_an_error_for_each_file() {
    let desk = Desk::new();
    let limited = r#"ulimit -v 2000000 && exec "$0" trace "$1" "$1" -o "$2" --size 8000x8000 --threads 1"#;
    let mut command = std::process::Command::new("sh");
    command
        .args(["-c", limited, env!("CARGO_BIN_EXE_durer")])
        .args([desk.path("card.gltf"), desk.path("out")]);
    let output = command.output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert_eq!((output.status.code(), stderr.matches("out of memory").count()), (Some(1), 2), "{stderr}");
}

#[test]
fn bad_usage_and_bad_input_write_nothing() {
    let desk = Desk::new();
    for flags in [
        "--samples 0",
        "--samples 70000",
        "--bounces -1",
        "--pattern halton",
        "--noise-threshold 2",
        "--focus 2",
        "--eye 1,1,1 --target 1,1,1",
    ] {
        desk.run(&format!("trace card.gltf -o out.png {flags}"), 2);
    }
    assert!(
        desk.run("trace card.gltf -o out.png --size 16000x16000", 1).1.contains("card.gltf: the size is")
    );
    assert!(desk.run("trace absent.gltf -o out.png", 1).1.contains("absent.gltf"));
    assert!(!desk.path("out.png").exists());
}
