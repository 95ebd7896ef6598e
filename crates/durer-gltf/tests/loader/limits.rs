//! Small files that ask for much.

use durer_gltf::{Gltf, GltfErrorKind, GltfLimits, GltfOptions};
use durer_scene::{Map, SceneGraph};
use serde_json::{Value, json};

use crate::draft::{Draft, Spawned, assert_says};

fn load(draft: &Draft, lower: impl FnOnce(&mut GltfLimits)) -> Result<Gltf, durer_gltf::GltfError> {
    let mut options = GltfOptions::default();
    lower(&mut options.limits);
    draft.load_with(&options)
}

#[track_caller]
fn assert_refused(draft: &Draft, lower: impl FnOnce(&mut GltfLimits), words: &str) {
    let error = load(draft, lower).unwrap_err();
    assert_eq!(error.kind(), GltfErrorKind::Limit, "{error}");
    assert_says(&error.to_string(), words);
}

#[test]
fn each_limit_admits_its_own_value_and_no_more() {
    let draft =
        Draft::textured(json!({"emissiveTexture": {"index": 0}})).with("nodes", vec![json!({"mesh": 0}); 3]);
    type Field = fn(&mut GltfLimits) -> &mut u64;
    let cases: [(Field, u64, &str); 7] = [
        (|limits| &mut limits.file_bytes, draft.glb().len() as u64, "bytes in a file"),
        (|limits| &mut limits.json_depth, 6, "levels of JSON nesting"),
        (|limits| &mut limits.nodes, 3, "nodes"),
        (|limits| &mut limits.models, 3, "models"),
        (|limits| &mut limits.placed_triangles, 6, "placed triangles"),
        (|limits| &mut limits.accessor_elements, 6, "elements"),
        (|limits| &mut limits.total_pixels, 6, "pixels in all images"),
    ];
    for (field, needed, unit) in cases {
        load(&draft, |limits| *field(limits) = needed).unwrap();
        let words = format!("{needed} {unit} exceed the limit of {}", needed - 1);
        assert_refused(&draft, |limits| *field(limits) = needed - 1, &words);
    }
    let spawned = Spawned::new(load(&draft, |limits| limits.image.pixels = 5).unwrap(), &["limit of 5"]);
    assert!(!spawned.material().maps.contains_key(&Map::Emissive));
    let spawned = Spawned::new(load(&draft, |limits| limits.image.file_bytes = 9).unwrap(), &["limit of 9"]);
    assert!(!spawned.material().maps.contains_key(&Map::Emissive));
}

#[test]
fn implied_zeros_are_refused_before_they_are_allocated() {
    let zeros = Draft::rectangle().with("accessors/0/bufferView", Value::Null);
    let zeros = zeros.with("accessors/0/count", 4_000_000_000u32);
    assert_refused(&zeros, |_| {}, "4000000000 elements");
    let unindexed = zeros.clone().with("meshes/0/primitives/0/indices", Value::Null);
    assert_refused(&unindexed, |limits| limits.accessor_elements = u64::MAX, "decoded bytes");
    let instanced = zeros.with("accessors/0/count", 100_000_000);
    let instanced = instanced.with("nodes/0/extensions/EXT_mesh_gpu_instancing/attributes/SCALE", 0);
    assert_refused(&instanced, |_| {}, "100000000 models");
}

#[test]
fn reuse_of_one_accessor_counts_each_time_that_it_is_copied() {
    let mut draft = Draft::rectangle();
    let positions = draft.accessor(&[[1f32; 3]; 3000]);
    *draft.primitive() = json!({"attributes": {"POSITION": positions}});
    let megabyte = |limits: &mut GltfLimits| limits.decoded_bytes = 1 << 20;
    let shared = draft.clone().with("meshes/0/primitives", vec![draft.primitive().clone(); 100]);
    assert_eq!(load(&shared, megabyte).unwrap().counts().triangles, 100_000);
    let copied = draft.with("meshes/0/primitives/0/targets", vec![json!({"POSITION": positions}); 100]);
    assert_refused(&copied, megabyte, "decoded bytes");
}

#[test]
fn empty_objects_count_for_the_memory_that_they_become() {
    let draft = Draft::rectangle().with("materials", vec![json!({}); 10_000]);
    assert_refused(&draft, |limits| limits.decoded_bytes = 1 << 20, "decoded bytes");
}

#[test]
fn deep_json_is_refused_and_brackets_in_strings_are_not() {
    let deep = format!(r#"{{"asset": {{}}, "extras": {}}}"#, "[".repeat(1_000_000));
    assert_eq!(Gltf::from_bytes(deep.as_bytes()).unwrap_err().kind(), GltfErrorKind::Limit);
    let name = format!("\\\"{}", "[".repeat(1000));
    let spawned = Draft::rectangle().with("nodes/0/name", name.as_str()).spawn();
    assert_eq!(spawned.world.find(&name), Some(spawned.node(0)));
}

#[test]
fn nodes_with_two_parents_do_not_multiply() {
    let nodes = (1..=60).map(|next| json!({"children": [next, next]})).chain([json!({"mesh": 0})]);
    let spawned =
        Draft::rectangle().with("nodes", Value::from_iter(nodes)).spawn_warning(&["more than once"; 60]);
    assert_eq!(spawned.world.len(), 62);
}

#[test]
fn a_flood_of_warnings_is_cut_off() {
    let draft = Draft::rectangle().with("meshes/0/primitives", vec![json!({}); 3000]);
    let gltf = load(&draft, |_| {}).unwrap();
    assert_eq!(gltf.warnings().len(), 1001);
    assert_says(&gltf.warnings()[10].to_string(), "meshes[0].primitives[10]: it has no POSITION");
    assert_eq!([10, 1000].map(|at| gltf.warnings()[at].place()), [Some("meshes[0].primitives[10]"), None]);
    assert_says(gltf.warnings()[1000].cause(), "further warnings");
}

#[test]
fn tangents_are_made_where_thousands_of_triangles_meet() {
    let mut draft = Draft::textured(json!({"normalTexture": {"index": 0}}));
    draft.primitive()["indices"] = draft.scalars(&[0u8, 1, 2].repeat(5000)).into();
    let mesh = draft.spawn().mesh();
    // The rectangle's four vertices, with none split.
    assert_eq!((mesh.triangles().len(), mesh.tangents.len()), (5000, 4));
}

#[test]
fn parts_that_share_a_skin_count_only_the_joints_that_move_them() {
    const PARTS: usize = 1000;
    let machine = |joints: &dyn Fn(usize) -> u16| {
        let mut draft = Draft::rectangle().with("meshes/0/primitives/0/indices", Value::Null);
        draft.attribute("POSITION", &[[0f32; 3]; PARTS]);
        draft.attribute("JOINTS_0", &Vec::from_iter((0..PARTS).map(|vertex| [joints(vertex), 0, 0, 0])));
        draft.attribute("WEIGHTS_0", &[[1f32, 0.0, 0.0, 0.0]; PARTS]);
        draft.add("skins", json!({"joints": Vec::from_iter(0..PARTS)}));
        draft.with("nodes", vec![json!({"mesh": 0, "skin": 0}); PARTS])
    };
    let megabyte = |limits: &mut GltfLimits| limits.decoded_bytes = 1 << 20;
    load(&machine(&|_| PARTS as u16 - 1), megabyte).unwrap();
    assert_refused(&machine(&|vertex| vertex as u16), megabyte, "decoded bytes");
}
