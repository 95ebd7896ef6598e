//! Exit codes and messages.

use std::fs;

use durer::Picture;
use serde_json::json;

use crate::desk::Desk;

/// Requires exit code 1, one message that has all the `words`, and no output.
#[track_caller]
fn assert_refused(desk: &Desk, arguments: &str, words: &[&str]) {
    let files = || fs::read_dir(desk.path("")).unwrap().count();
    let before = files();
    let (stdout, stderr) = desk.run(arguments, 1);
    let ours: Vec<_> =
        stderr.lines().filter(|line| line.starts_with("error: ") || line.starts_with("warning: ")).collect();
    assert!(
        ours.len() == 1 && words.iter().all(|word| ours[0].contains(word)),
        "durer {arguments}\n{stderr}"
    );
    assert_eq!((stdout.as_str(), files()), ("", before));
}

#[test]
fn senseless_flags_are_bad_usage() {
    let desk = Desk::new();
    let flags = "--size 0x10; --size 10; --size -1x5; --sun 0,0,0; --sun 1,1; --sun 1,1,1,-3; --sun 1,nan,1; \
        --eye 1,2,3 --target 1,2,3; --eye inf,0,0; --eye 1e30,0,0; --target 1,2,3; --fov 40; --eye 1,1,1 --fov 0; \
        --eye 1,1,1 --fov 180; --time nan; --ambient -1; --exposure 1e9; --exposure bright; --background 1,1; \
        --background -1,0,0; --env-blur 2; --env-intensity -1; --shadow-distance 0; --msaa 2; --anisotropy 0; \
        --anisotropy 17; --camera first; --tonemap sepia; --backend glide; -o out.jpg; --color-space srgb";
    for flags in flags.split(';') {
        let (_, stderr) = desk.run(&format!("render card.gltf -o out.png {flags}"), 2);
        assert!(
            flags.split(' ').any(|word| word.starts_with('-') && stderr.contains(word)),
            "{flags}: {stderr}"
        );
    }
    for arguments in ["render card.gltf", "bench card.gltf --frames 0", "bench card.gltf -o out.exr"] {
        desk.run(arguments, 2);
    }
    assert!(!desk.path("out.png").exists());
}

#[test]
fn every_verb_names_a_bad_file_and_the_cause() {
    let desk = Desk::new();
    desk.write("empty.glb", "");
    for verb in ["", "render -o out.png", "bench -o out.png", "info", "info --json"] {
        assert_refused(&desk, &format!("{verb} absent.glb"), &["absent.glb", "does not exist"]);
        assert_refused(&desk, &format!("{verb} empty.glb"), &["empty.glb", "is empty"]);
    }
}

#[test]
fn what_the_file_lacks_is_named_beside_what_it_has() {
    // It has a warning too, which must not add to the message.
    let desk = Desk::with(|gltf| {
        gltf["materials"][0]["emissiveTexture"] = json!({ "index": 0 });
        (gltf["textures"], gltf["images"]) = (json!([{ "source": 0 }]), json!([{ "uri": "gone.png" }]));
        gltf["cameras"] = json!([gltf["cameras"][0], gltf["cameras"][0]]);
    });
    let cases = [
        ("--animation 1", "no clip 1; it has clip 0 \"slide\""),
        ("--animation walk", "no clip walk"),
        ("--camera 2", "no camera 2"),
        ("--camera 1", "no node of the scene has camera 1"),
        ("--scene 1", "no scene 1"),
        ("--variant red", "no variant \"red\""),
    ];
    for (flags, cause) in cases {
        assert_refused(&desk, &format!("render card.gltf -o out.png {flags}"), &["card.gltf", cause]);
    }
    assert_refused(&desk, "render -o out.png --variant red", &["robot arm", "no variant red"]);
    let (_, stderr) = desk.run("render card.gltf -o out.png --size 8x8", 0);
    assert!(stderr.contains("warning: card.gltf: ") && stderr.contains("gone.png"), "{stderr}");
}

#[test]
fn a_bad_panorama_is_named() {
    let desk = Desk::new();
    Picture::from_fn([64, 32], |x, y| [x as u8, y as u8, 0, 255]).save(desk.path("sky.hdr")).unwrap();
    desk.write("half.hdr", &fs::read(desk.path("sky.hdr")).unwrap()[..200]);
    assert_refused(&desk, "render card.gltf -o out.png --env half.hdr", &["half.hdr", "cut short"]);
    assert_refused(&desk, "render card.gltf -o out.png --env absent.hdr", &["absent.hdr"]);
}

#[test]
fn a_picture_that_cannot_be_drawn_or_written_leaves_nothing() {
    let desk = Desk::new();
    assert_refused(&desk, "render card.gltf --size 8x8 -o absent/out.png", &["absent/out.png"]);
    assert_refused(&desk, "render card.gltf --size 4000000000x9 -o out.png", &["card.gltf", "4000000000"]);
}

#[test]
fn a_bad_file_is_reported_rather_than_a_missing_adapter() {
    let desk = Desk::new();
    assert_refused(&desk, "render card.gltf -o out.png --adapter no-such-thing", &["adapter"]);
    assert_refused(&desk, "render absent.glb -o out.png --adapter no-such-thing", &["absent.glb"]);
    let foreign = if cfg!(target_vendor = "apple") { "dx12" } else { "metal" };
    assert_refused(&desk, &format!("render card.gltf -o out.png --backend {foreign}"), &["adapter"]);
    assert_refused(&desk, &format!("info --backend {foreign}"), &["adapter"]);
}

#[test]
fn confine_keeps_reads_in_the_model_s_folder() {
    let desk = Desk::with(|gltf| gltf["buffers"][0]["uri"] = json!("../card.bin"));
    fs::create_dir(desk.path("upload")).unwrap();
    fs::rename(desk.path("card.gltf"), desk.path("upload/card.gltf")).unwrap();
    desk.run("info upload/card.gltf", 0);
    assert_refused(&desk, "info upload/card.gltf --confine", &["card.gltf", "outside"]);
    assert_refused(&desk, "render upload/card.gltf --confine -o out.png", &["card.gltf", "outside"]);
}

#[test]
fn names_from_a_file_cannot_steer_the_terminal() {
    const NAME: &str = "a\u{1b}[2J\n\u{9b}\u{7f}\u{202e}\"é";
    let desk = Desk::with(|gltf| gltf["animations"][0]["name"] = json!(NAME));
    let (json, _) = desk.run("info card.gltf --json", 0);
    assert_eq!(serde_json::from_str::<serde_json::Value>(&json).unwrap()["clips"][0]["name"], NAME);
    let (text, _) = desk.run("info card.gltf", 0);
    let (_, error) = desk.run("render card.gltf --animation 7 -o out.png", 1);
    for shown in [json, text, error] {
        assert!(
            shown.contains('é') && !shown.contains(['\u{1b}', '\u{9b}', '\u{7f}', '\u{202e}']),
            "{shown:?}"
        );
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let desk = Desk::new();
    for arguments in ["info card.gltf", "info card.gltf --json", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = desk.command(arguments).stdout(writer).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}

/// A limit on the size of files stands in for a full disk: both fail a write that has begun.
#[test]
#[cfg(unix)]
fn a_write_that_runs_out_of_room_leaves_the_old_picture_and_nothing_else() {
    let desk = Desk::new();
    desk.write("out.hdr", "old");
    let script = "trap '' XFSZ; ulimit -f 1; exec \"$0\" trace card.gltf --size 64x64 --samples 1 -o out.hdr";
    let mut shell = std::process::Command::new("sh");
    let output =
        shell.args(["-c", script, env!("CARGO_BIN_EXE_durer")]).current_dir(desk.path("")).output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.code() == Some(1) && said.contains("out.hdr"), "{said}");
    assert_eq!(std::fs::read(desk.path("out.hdr")).unwrap(), b"old");
    assert_eq!(std::fs::read_dir(desk.path("")).unwrap().count(), 3);
}

#[test]
fn a_bad_output_path_is_found_before_any_input_is_read() {
    let desk = Desk::new();
    fs::create_dir(desk.path("taken.png")).unwrap();
    for verb in ["render", "trace", "bench", "diff absent.png"] {
        assert_refused(
            &desk,
            &format!("{verb} absent.glb -o no/out.png"),
            &["no/out.png", "folder does not exist"],
        );
        assert_refused(&desk, &format!("{verb} absent.glb -o card.bin/out.png"), &["card.bin/out.png"]);
    }
    assert_refused(&desk, "bench absent.glb -o taken.png", &["taken.png", "not a regular file"]);
    assert_refused(&desk, "trace absent.glb card.gltf -o card.bin/frames/", &["card.bin/frames", "folder"]);
    assert_refused(&desk, "trace absent.glb -o new/frames/", &["absent.glb"]);
}

#[test]
fn usage_errors_cannot_steer_the_terminal() {
    const ARGUMENT: &str = "a\u{1b}[2J\r\nb\u{9b}\u{7}\u{202e}é";
    let desk = Desk::new();
    for (before, prefix) in
        [("render --size", ""), ("render --tonemap", ""), ("render", "--"), ("info x", "")]
    {
        let mut command = desk.command(before);
        let output = command.arg(format!("{prefix}{ARGUMENT}")).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(2) && said.contains(r"a\u{1b}[2J\r\nb\u{9b}"), "{said:?}");
        assert!(
            !said.contains(['\u{1b}', '\r', '\u{9b}', '\u{7}', '\u{202e}']) && !said.contains("\nb"),
            "{said:?}"
        );
    }
}

#[test]
fn a_panorama_that_is_not_two_to_one_gets_a_warning() {
    let desk = Desk::new();
    for (height, warns) in [(8, false), (16, true)] {
        Picture::from_fn([16, height], |_, _| [99; 4]).save(desk.path("sky.hdr")).unwrap();
        let (_, said) = desk.run("trace card.gltf --size 4x4 --samples 1 --env sky.hdr -o out.png", 0);
        assert_eq!(said.contains("sky.hdr") && said.contains("2:1"), warns, "{said}");
    }
}

#[test]
#[cfg(unix)]
fn an_interrupt_during_a_write_leaves_only_whole_pictures() {
    use std::{os::unix::process::ExitStatusExt, process::Command};
    let desk = Desk::new();
    let names = || fs::read_dir(desk.path("out")).into_iter().flatten().flatten().map(|entry| entry.path());
    let is_draft = |path: std::path::PathBuf| path.extension().is_some_and(|suffix| suffix == "part");
    let mut program =
        desk.command("trace card.gltf --size 8x8 --samples 1 --frames 0..20000 -o out/").spawn().unwrap();
    let id = program.id().to_string();
    let send = |signal| {
        assert!(
            Command::new("sh").args(["-c", r#"kill -s "$0" "$1""#, signal, &id]).status().unwrap().success()
        )
    };
    // The program is stopped again and again, until that catches it in a write.
    loop {
        assert!(program.try_wait().unwrap().is_none(), "no write was caught");
        send("STOP");
        if names().any(is_draft) {
            break;
        }
        send("CONT");
    }
    ["INT", "CONT"].into_iter().for_each(send);
    assert_eq!(program.wait().unwrap().signal(), Some(2));
    assert!(!names().any(is_draft) && names().all(|path| Picture::open(path).is_ok()));
}
