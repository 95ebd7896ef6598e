//! Scenes, clips and variants.

use serde_json::json;

use crate::desk::{Desk, EXACT, assert_near, extent, middle};

#[test]
fn a_clip_is_chosen_by_index_or_name_and_its_time_is_clamped() {
    let desk = Desk::with(|gltf| gltf["nodes"][0]["translation"] = json!([-0.5, 0, 0]));
    let cases = [
        ("", 8),
        ("--animation 0", 16),
        ("--animation slide --time 1", 24),
        ("--time 0.5", 20),
        ("--animation 0 --time 2", 32),
        ("--animation 0 --time 99", 32),
        ("--animation 0 --time -1", 16),
    ];
    for (flags, left) in cases {
        assert_eq!(extent(&desk.silhouette(flags))[0], left, "{flags}");
    }
}

#[test]
fn the_file_s_default_scene_shows_unless_another_is_chosen() {
    let desk = Desk::with(|gltf| {
        gltf["nodes"] = json!([gltf["nodes"][0], gltf["nodes"][1], { "mesh": 0, "translation": [0, 1, 0] }]);
        gltf["scenes"] = json!([{ "nodes": [0, 1] }, { "nodes": [2, 1] }]);
        gltf["scene"] = json!(1);
    });
    assert_eq!(extent(&desk.silhouette("")), [16, 0, 48, 32]);
    assert_eq!(extent(&desk.silhouette("--scene 0")), [16, 16, 48, 48]);
}

#[test]
fn a_variant_changes_the_material() {
    let desk = Desk::with(|gltf| {
        let dark = json!({ "pbrMetallicRoughness": { "baseColorFactor": [0.1, 0.1, 0.1, 1] } });
        gltf["materials"] = json!([gltf["materials"][0], dark]);
        gltf["extensions"]["KHR_materials_variants"] = json!({ "variants": [{ "name": "night" }] });
        let mappings = json!({ "mappings": [{ "material": 1, "variants": [0] }] });
        gltf["meshes"][0]["primitives"][0]["extensions"]["KHR_materials_variants"] = mappings;
    });
    assert_near(middle(&desk.card("--view base-color")), 0.5);
    assert_near(middle(&desk.card("--view base-color --variant night")), 0.1);
}

#[test]
fn a_sparse_shape_key_moves_only_its_vertices() {
    let desk = Desk::with(|gltf| {
        // Vertex 5 is the top left corner. The value is the clip's last key, 1 m to the right.
        let index = json!({ "uri": "data:;base64,BQ==", "byteLength": 1 });
        gltf["buffers"].as_array_mut().unwrap().push(index);
        gltf["bufferViews"].as_array_mut().unwrap().push(json!({ "buffer": 1, "byteLength": 1 }));
        let sparse = json!({
            "count": 1,
            "indices": { "bufferView": 4, "componentType": 5121 },
            "values": { "bufferView": 3, "byteOffset": 12 },
        });
        let accessor = json!({ "componentType": 5126, "count": 6, "type": "VEC3", "sparse": sparse });
        gltf["accessors"].as_array_mut().unwrap().push(accessor);
        gltf["meshes"][0]["primitives"][0]["targets"] = json!([{ "POSITION": 4 }]);
        gltf["meshes"][0]["weights"] = json!([1]);
    });
    for verb in ["render", "trace"] {
        desk.run(&format!("{verb} card.gltf {EXACT} --background 0,0,0 --shading unlit -o out.png"), 0);
        let picture = desk.open("out.png");
        let shows = [(20, 18), (36, 18), (18, 46)].map(|(x, y)| picture.rgba(x, y)[0] > 0);
        assert_eq!(shows, [false, true, true], "{verb}");
    }
}
