//! What `bench`, `info` and the viewer print and write.

use serde_json::{Value, json};

use crate::desk::{Desk, differing};

fn last_line(desk: &Desk, arguments: &str) -> Value {
    serde_json::from_str(desk.run(arguments, 0).0.lines().last().unwrap()).unwrap()
}

#[test]
fn bench_loops_the_clip_and_saves_what_render_draws_at_that_time() {
    let desk = Desk::new();
    for camera in ["0", "fit"] {
        let flags = format!("card.gltf --size 64x64 --animation 0 --camera {camera}");
        let report = last_line(&desk, &format!("bench {flags} --time 1.9 --frames 7 -o last.png"));
        let [time, fastest, median, slowest] =
            ["time", "fastest_ms", "frame_ms", "slowest_ms"].map(|key| report[key].as_f64().unwrap());
        assert!(
            (time - 0.1).abs() < 1e-5 && 0.0 < fastest && fastest <= median && median <= slowest,
            "{report}"
        );
        assert_eq!(differing(&desk.open("last.png"), &desk.render(&format!("{flags} --time {time}")), 0), 0);
    }
}

#[test]
fn bench_reports_stages_passes_and_memory() {
    let desk = Desk::new();
    let [small, large] = ["32x32", "256x256"]
        .map(|size| last_line(&desk, &format!("bench card.gltf --size {size} --msaa 1 --fxaa --frames 1")));
    let stages = ["animation", "propagation", "upload", "culling", "recording"];
    let sum: f64 = stages.iter().map(|stage| large["stage_ms"][stage].as_f64().unwrap()).sum();
    assert!(0.0 < sum && sum <= large["frame_ms"].as_f64().unwrap(), "{large}");
    // The float target alone has 8 bytes a pixel.
    let growth = large["gpu_bytes"].as_u64().unwrap() - small["gpu_bytes"].as_u64().unwrap();
    assert!(growth >= 8 * (256 * 256 - 32 * 32), "{growth}");
    let features = durer::Renderer::headless().unwrap().gpu().device().features();
    assert_eq!(large["pass_ms"]["fxaa"].is_f64(), features.contains(durer::wgpu::Features::TIMESTAMP_QUERY));
}

#[test]
fn info_describes_a_file_without_an_adapter() {
    let desk = Desk::new();
    let expected = json!({
        "file": "card.gltf",
        "scenes": [{ "name": "main" }],
        "default_scene": 0,
        "cameras": [{ "name": "" }],
        "clips": [{ "name": "slide", "seconds": 2.0 }],
        "variants": [],
        "counts": {
            "nodes": 2, "meshes": 1, "primitives": 1, "vertices": 6, "triangles": 2,
            "materials": 1, "images": 0, "skins": 0, "lights": 0,
        },
        "bounds": { "min": [-1.0, -1.0, 0.0], "max": [1.0, 1.0, 0.0] },
        "extensions": ["KHR_materials_specular"],
        "warnings": [],
    });
    assert_eq!(last_line(&desk, "info card.gltf --json --adapter no-such-thing"), expected);
    let (text, _) = desk.run("info card.gltf", 0);
    for line in ["scenes      0 \"main\" (default)", "clips       0 \"slide\" (2 s)", "triangles   2"] {
        assert!(text.lines().any(|shown| shown == line), "{text}");
    }
}

#[test]
fn info_warns_of_an_image_that_is_damaged_past_its_header() {
    let desk = Desk::with(|gltf| {
        gltf["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": 0 });
        (gltf["textures"], gltf["images"]) = (json!([{ "source": 0 }]), json!([{ "uri": "half.png" }]));
    });
    durer::Picture::from_fn([64, 64], |x, y| [(x * y) as u8; 4]).save(desk.path("whole.png")).unwrap();
    desk.write("half.png", &std::fs::read(desk.path("whole.png")).unwrap()[..300]);
    let warnings = last_line(&desk, "info card.gltf --json")["warnings"][0]["message"].to_string();
    assert!(warnings.contains("half.png"), "{warnings}");
    let (_, stderr) = desk.run("render card.gltf --size 8x8 -o out.png", 0);
    assert_eq!(stderr.matches("half.png").count(), 1, "{stderr}");
}

#[test]
fn info_lists_adapters_that_can_then_be_chosen() {
    let desk = Desk::new();
    let adapter = &last_line(&desk, "info --json")["adapters"][0];
    let [name, backend] = ["name", "backend"].map(|key| adapter[key].as_str().unwrap());
    assert!(desk.run("info", 0).0.contains(name));
    let word = name.split(' ').next().unwrap();
    let report = last_line(
        &desk,
        &format!("bench card.gltf --size 8x8 --frames 1 --backend {backend} --adapter {word}"),
    );
    assert!(report["adapter"].as_str().unwrap().contains(word));
}

/// Elsewhere there is always a display.
#[cfg(target_os = "linux")]
#[test]
fn with_no_display_the_viewer_writes_a_picture_and_says_so() {
    let desk = Desk::new();
    let (_, stderr) = desk.run("--size 96x54 --color-space display-p3", 0);
    assert!(stderr.contains("wrote durer.png") && stderr.contains("no display"), "{stderr}");
    assert_eq!(desk.open("durer.png"), desk.render("--size 96x54 --animation 0"));
}

#[test]
fn the_same_call_gives_the_same_bytes_twice() {
    let desk = Desk::new();
    for (call, file) in
        [("render --ssao --bloom --oit", "a.png"), ("render", "a.exr"), ("trace --samples 2", "a.hdr")]
    {
        let [first, second] = [(); 2].map(|()| {
            desk.run(&format!("{call} --size 64x48 --exposure auto -o {file}"), 0);
            std::fs::read(desk.path(file)).unwrap()
        });
        assert!(first == second, "{call}");
    }
}
