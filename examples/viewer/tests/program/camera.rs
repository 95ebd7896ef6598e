//! Where the picture is taken from.

use serde_json::json;

use crate::desk::{Desk, add_node, extent};

#[test]
fn the_file_s_camera_keeps_its_vertical_extent_at_any_size() {
    let picture = Desk::new().silhouette("--size 128x32");
    assert_eq!((picture.size(), extent(&picture)), ([128, 32], [56, 8, 72, 24]));
}

#[test]
fn a_camera_is_chosen_by_its_index() {
    let desk = Desk::with(|gltf| {
        let lens =
            json!({ "type": "perspective", "perspective": { "yfov": 2.0 * 0.5f32.atan(), "znear": 0.1 } });
        gltf["cameras"] = json!([gltf["cameras"][0], lens]);
        add_node(gltf, json!({ "camera": 1, "translation": [0, 1, 8] }));
    });
    assert_eq!(extent(&desk.silhouette("")), [16, 16, 48, 48]);
    assert_eq!(extent(&desk.silhouette("--camera 1")), [24, 32, 40, 48]);
}

#[test]
fn a_fitted_model_is_whole_and_large_at_any_scale() {
    for (scale, flags) in [(1e-3, ""), (1e4, ""), (1.0, "--projection orthographic")] {
        let desk = Desk::with(|gltf| {
            gltf["scenes"][0]["nodes"] = json!([0]);
            gltf["nodes"][0] =
                json!({ "mesh": 0, "scale": [scale, scale, scale], "translation": [9.0 * scale, 0, 0] });
        });
        let picture = desk.silhouette(flags);
        let [left, top, right, bottom] = extent(&picture);
        assert!(left.min(top) > 0 && right.max(bottom) < 64 && bottom - top > 48, "{scale} {flags}");
        assert_eq!(picture, desk.silhouette(&format!("--camera fit {flags}")));
    }
}

#[test]
fn an_eye_sees_a_scene_of_any_scale() {
    for scale in [1e-4, 1.0, 1e5] {
        let desk = Desk::with(|gltf| gltf["nodes"][0]["scale"] = json!([scale, scale, scale]));
        let eye = format!("--eye -{scale},0,{} --target -{scale},0,0 --fov 90", 4.0 * scale);
        assert_eq!(extent(&desk.silhouette(&eye)), [32, 24, 48, 40], "{scale}");
    }
}

#[test]
fn an_eye_looks_at_the_middle_of_the_scene_and_the_last_camera_flag_wins() {
    let desk = Desk::with(|gltf| gltf["nodes"][0]["translation"] = json!([1, 0, 0]));
    assert_eq!(extent(&desk.silhouette("--camera 0 --eye 1,0,4 --fov 90")), [24, 24, 40, 40]);
    assert_eq!(extent(&desk.silhouette("--eye 1,0,4 --camera 0")), [32, 16, 64, 48]);
}

#[test]
fn another_projection_keeps_the_subject_s_size_and_changes_the_rest() {
    let desk = Desk::with(|gltf| add_node(gltf, json!({ "mesh": 0, "translation": [0, 0, 4] })));
    // The subject is the middle of the scene, and the nearer card is 2 m before it.
    assert_eq!(extent(&desk.silhouette("--projection perspective")), [11, 11, 53, 53]);
    let eye = "--eye 0,0,8 --target 0,0,0 --fov 90";
    assert_eq!(extent(&desk.silhouette(eye)), [24, 24, 40, 40]);
    assert_eq!(extent(&desk.silhouette(&format!("{eye} --projection orthographic"))), [28, 28, 36, 36]);
}

/// Three cards, so that the scene spans a cube of side 2.
fn cube() -> Desk {
    Desk::with(|gltf| {
        let half = 0.5f32.sqrt();
        gltf["nodes"][0]["translation"] = json!([0, 0, 1]);
        add_node(gltf, json!({ "mesh": 0, "translation": [1, 0, 0], "rotation": [0, half, 0, half] }));
        add_node(gltf, json!({ "mesh": 0, "translation": [0, 1, 0], "rotation": [-half, 0, 0, half] }));
    })
}

#[test]
fn each_parallel_projection_shortens_a_cube_as_the_textbooks_say() {
    let (desk, diagonal) = (cube(), 0.5f32.sqrt());
    // The width and height of a unit cube's outline. The dimetric's axes lean by 7.18° and 41.41°.
    let outlines = [
        ("isometric", [2f32.sqrt(), 2.0 * (2.0f32 / 3.0).sqrt()]),
        ("dimetric", [0.9428 * (0.9922 + 0.5 * 0.75), 0.9428 * (1.0 + 0.125 + 0.5 * 0.6614)]),
        ("cavalier", [1.0 + diagonal; 2]),
        ("cabinet", [1.0 + diagonal / 2.0; 2]),
    ];
    for (projection, outline) in outlines {
        let [left, top, right, bottom] = extent(&desk.silhouette(&format!("--projection {projection}")));
        for (seen, expected) in [right - left, bottom - top].into_iter().zip(outline) {
            assert!((seen as f32 - 32.0 * expected).abs() < 2.0, "{projection}: {seen} for {expected}");
        }
    }
}

#[test]
fn a_model_fits_in_every_projection() {
    let (desk, mut pictures) = (cube(), Vec::new());
    for lens in ["perspective", "orthographic", "isometric", "dimetric", "trimetric", "cavalier", "cabinet"] {
        let picture = desk.silhouette(&format!("--camera fit --projection {lens}"));
        let [left, top, right, bottom] = extent(&picture);
        assert!(
            left.min(top) > 0 && right.max(bottom) < 64 && (bottom - top).max(right - left) > 48,
            "{lens}"
        );
        assert!(!pictures.contains(&picture), "{lens}");
        pictures.push(picture);
    }
}

#[test]
fn an_animated_camera_follows_its_node() {
    let desk = Desk::with(|gltf| {
        gltf["scenes"][0]["nodes"] = json!([0]);
        add_node(gltf, json!({ "children": [1] }));
        gltf["animations"][0]["channels"][0]["target"]["node"] = json!(2);
    });
    assert_eq!(extent(&desk.silhouette("--animation 0 --time 1")), [8, 16, 40, 48]);
}
