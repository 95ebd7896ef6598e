//! Errors name the file, the place and the cause.

use durer_gltf::{Gltf, GltfErrorKind};
use serde_json::json;

use crate::draft::{Draft, assert_says};

#[test]
fn what_is_not_a_model_is_named() {
    let files: [(&[u8], &str); 14] = [
        (b"", "empty"),
        (b"\xef\xbb\xbf \n", "empty"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n", "Git LFS pointer"),
        (b"\n\n<!DOCTYPE html><html>", "web page"),
        (b"PK\x03\x04\x14\0", "zip archive"),
        (b"v 0 0 0\nv 1 0 0\n", "not glTF"),
        (br#"{"message": "Not Found"}"#, "JSON but not glTF"),
        (b"glTF\x01\0\0\0\x18\0\0\0\x04\0\0\0\0\0\0\0{}  ", "glTF 1"),
        (br#"{"nodes": {"top": {}}, "asset": {"version": "1.0"}}"#, "glTF 1.0"),
        (br#"{"asset": {"version": "2.5", "minVersion": "2.5"}}"#, "needs glTF 2.5"),
        (b"{\"asset\": {},\n \"nodes\" []}", "line 2, column 10: expected `:`"),
        (br#"{"nodes": [{"scale": [NaN"#, "[NaN`"),
        (b"{\"nodes\": [{\"name\": \"\x95\\\x8e\xa6\"}]}", "the file is not UTF-8"),
        (br#"{"nodes": [{"mesh": 1.5}]}"#, "expected a whole number"),
    ];
    for (bytes, words) in files {
        assert_says(&Gltf::from_bytes(bytes).unwrap_err().to_string(), words);
    }
}

#[test]
fn a_file_cut_at_any_byte_says_so() {
    for whole in [Draft::rectangle().glb(), Draft::rectangle().embedded().to_string().into_bytes()] {
        for length in 4..whole.len() {
            assert_says(Gltf::from_bytes(&whole[..length]).unwrap_err().cause(), "cut short");
        }
    }
}

#[test]
fn each_bad_reference_is_placed() {
    let cases = [
        ("nodes/0/mesh", json!(1), "nodes[0]: meshes[1] is out of range: the file has 1"),
        ("nodes/0/camera", json!(0), "nodes[0]: cameras[0] is out of range"),
        ("nodes/0/skin", json!(0), "nodes[0]: skins[0] is out of range"),
        ("nodes/0/children", json!([7]), "nodes[0]: children: nodes[7] is out of range"),
        ("nodes/0/scale", json!([1, 1e60, 1]), "nodes[0]: its transform has a number that is too large"),
        ("scenes", json!([{"nodes": [1]}]), "scenes[0]: nodes[1] is out of range"),
        ("skins", json!([{"joints": [1]}]), "skins[0]: joints: nodes[1] is out of range"),
        ("meshes/0/primitives/0/material", json!(0), "meshes[0].primitives[0]: materials[0] is out of range"),
        ("meshes/0/primitives/0/mode", json!(7), "7 is not a primitive mode"),
        ("meshes/0/primitives/0/attributes/POSITION", json!(9), "POSITION: accessors[9] is out of range"),
        ("accessors/0/count", json!(3), "primitives[0]: indices: index 3 is out of range for 3 elements"),
        ("accessors/0/count", json!(5), "accessors[0]: it reaches byte 60 of bufferViews[0], which has 48"),
        ("accessors/0/byteOffset", json!(u32::MAX), "accessors[0]: it reaches byte"),
        ("accessors/0/type", json!("VEC2"), "accessors[0]: its elements have 2 components instead of 3"),
        ("accessors/0/componentType", json!(5130), "5130 is not a component type"),
        ("bufferViews/0/byteStride", json!(8), "overlap at a stride of 8"),
        ("bufferViews/0/byteOffset", json!(40), "bufferViews[0]: bytes 40 to 88 are out of range"),
        (
            "materials",
            json!([{"alphaCutoff": "half"}]),
            "materials[0]: alphaCutoff: \"half\" is not a number",
        ),
        ("materials", json!([{"normalTexture": {"index": 2}}]), "normalTexture: textures[2] is out of range"),
        ("extensionsRequired", json!(["ACME_x"]), "the extension ACME_x is not supported"),
    ];
    for (path, value, words) in cases {
        assert_says(&Draft::rectangle().with(path, value).error(), words);
    }
}

#[test]
fn cycles_are_found_wherever_they_hang() {
    let shapes = [
        json!([{"children": [0]}]),
        json!([{"children": [1]}, {"children": [2]}, {"children": [1]}]),
        json!([{}, {}, {"children": [1, 3]}, {"children": [2]}]),
    ];
    for nodes in shapes {
        assert_says(&Draft::rectangle().with("nodes", nodes).error(), "its own ancestor");
    }
}

#[test]
fn an_error_is_file_place_and_cause() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("scene.glb");
    let absent = Gltf::open(&path).unwrap_err();
    assert_eq!((absent.kind(), absent.cause()), (GltfErrorKind::Unreadable, "the file does not exist"));
    assert_says(Gltf::open(folder.path()).unwrap_err().cause(), "not a regular file");

    std::fs::write(&path, Draft::rectangle().with("nodes/0/mesh", 4).glb()).unwrap();
    let error = Gltf::open(&path).unwrap_err();
    assert_eq!((error.path(), error.place()), (Some(path.as_path()), Some("nodes[0]")));
    let expected = format!("{}: nodes[0]: meshes[4] is out of range: the file has 1", path.display());
    assert_eq!(error.to_string(), expected);
}

#[test]
fn text_from_the_file_is_escaped_and_shortened() {
    let name = format!("\u{1b}[2J\n{}", "é".repeat(100_000));
    let error = Draft::rectangle().with("extensionsRequired", json!([name])).error();
    assert_says(&error, r"\u{1b}[2J\n");
    assert!(error.len() < 1000 && error.ends_with("is not supported"), "{error}");
}
