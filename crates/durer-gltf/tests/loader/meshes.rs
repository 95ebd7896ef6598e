//! Accessors, attributes and primitive modes.

use durer_gltf::GltfOptions;
use durer_scene::{Color, Model, MorphWeights, Topology};
use glam::{Vec2, Vec3, Vec4};
use serde_json::{Value, json};

use crate::draft::{CORNERS, Draft, Spawned, assert_says};

#[test]
fn all_seven_modes_become_lists() {
    let expected: [(Topology, &[u32]); 7] = [
        (Topology::Points, &[0, 1, 2, 3]),
        (Topology::Lines, &[0, 1, 2, 3]),
        (Topology::Lines, &[0, 1, 1, 2, 2, 3, 3, 0]),
        (Topology::Lines, &[0, 1, 1, 2, 2, 3]),
        (Topology::Triangles, &[0, 1, 2]),
        (Topology::Triangles, &[0, 1, 2, 1, 3, 2]),
        (Topology::Triangles, &[1, 2, 0, 2, 3, 0]),
    ];
    for (mode, (topology, indices)) in expected.into_iter().enumerate() {
        let draft = Draft::rectangle().with("meshes/0/primitives/0/indices", Value::Null);
        let mesh = draft.with("meshes/0/primitives/0/mode", mode).spawn().mesh();
        assert_eq!((mesh.topology, mesh.indices.as_slice()), (topology, indices), "mode {mode}");
        assert!(mesh.normals.is_empty());
    }
}

#[test]
fn integers_are_fractions_only_where_normalised() {
    let mut draft = Draft::rectangle();
    draft.attribute("POSITION", &[[-300i16, 0, 7]; 4]);
    draft.attribute("NORMAL", &[[-128i8, 0, 127]; 4])["normalized"] = true.into();
    draft.attribute("TEXCOORD_0", &[[65535u16, 13107]; 4])["normalized"] = true.into();
    draft.attribute("TEXCOORD_1", &[[2u8, 200]; 4]);
    draft.attribute("COLOR_0", &[[255u8, 51, 0]; 4]);
    let mesh = draft.spawn().mesh();
    assert_eq!(
        (mesh.positions[3], mesh.normals[3]),
        (Vec3::new(-300.0, 0.0, 7.0), Vec3::new(-1.0, 0.0, 1.0))
    );
    assert_eq!([mesh.uvs[0][3], mesh.uvs[1][3]], [Vec2::new(1.0, 0.2), Vec2::new(2.0, 200.0)]);
    assert_eq!(mesh.colors, [Color::linear(1.0, 0.2, 0.0); 4]);
}

#[test]
fn interleaved_and_unaligned_elements_are_read() {
    let mut draft = Draft::rectangle();
    let rows = CORNERS.map(|corner| [&[0xff; 5], bytemuck::bytes_of(&corner)].concat());
    let view = draft.view(&rows.concat());
    let draft = draft.with(&format!("bufferViews/{view}/byteStride"), 17);
    let draft = draft.with("accessors/0/bufferView", view).with("accessors/0/byteOffset", 5);
    assert_eq!(draft.spawn().positions(), CORNERS);
}

#[test]
fn sparse_values_replace_those_of_a_view_or_zeros() {
    let mut draft = Draft::rectangle();
    let (indices, values) = (draft.view(&[1, 3]), draft.view(bytemuck::cast_slice(&[[5f32; 3], [6.0; 3]])));
    let indices = json!({"bufferView": indices, "componentType": 5121});
    let draft = draft.with(
        "accessors/0/sparse",
        json!({"count": 2, "indices": indices, "values": {"bufferView": values}}),
    );
    assert_eq!(draft.spawn().positions(), [CORNERS[0], [5.0; 3], CORNERS[2], [6.0; 3]]);
    let draft = draft.with("accessors/0/bufferView", Value::Null);
    assert_eq!(draft.spawn().positions(), [[0.0; 3], [5.0; 3], [0.0; 3], [6.0; 3]]);
    let shorter = draft.with("accessors/0/count", 3).with("meshes/0/primitives/0/indices", Value::Null);
    assert_says(&shorter.error(), "accessors[0]: sparse: index 3 is out of range");
}

#[test]
fn numbers_that_are_not_finite_become_zero() {
    let mut draft = Draft::rectangle();
    draft.attribute("POSITION", &[[f32::NAN, 1.0, f32::INFINITY]; 4]);
    assert_eq!(draft.spawn_warning(&["accessors[2]: it holds NaN"]).positions(), [[0.0, 1.0, 0.0]; 4]);
}

#[test]
fn an_attribute_may_be_too_long_but_not_too_short() {
    let mut draft = Draft::rectangle();
    draft.attribute("NORMAL", &[[0f32, 0.0, 1.0]; 5]);
    assert_eq!(draft.spawn_warning(&["NORMAL has 5 values for 4 vertices"]).mesh().normals, [Vec3::Z; 4]);
    assert_says(
        &draft.with("accessors/2/count", 3).error(),
        "NORMAL: its accessor has 3 values for 4 vertices",
    );
}

#[test]
fn a_primitive_keeps_only_its_part_of_a_shared_pool() {
    let mut draft = Draft::rectangle();
    draft.attribute("POSITION", &std::array::from_fn::<_, 100, _>(|index| [index as f32, 0.0, 0.0]));
    draft.primitive()["indices"] = draft.scalars(&[90u8, 7, 40]).into();
    let spawned = draft.spawn();
    assert_eq!(spawned.positions(), [[7.0, 0.0, 0.0], [40.0, 0.0, 0.0], [90.0, 0.0, 0.0]]);
    assert_eq!(spawned.mesh().indices, [2, 0, 1]);
}

#[test]
fn meshes_with_the_same_accessors_are_one_mesh() {
    let mut draft = Draft::rectangle();
    let mesh = draft.add("meshes", draft.json["meshes"][0].clone());
    draft.add("nodes", json!({"mesh": mesh}));
    let spawned = draft.spawn();
    assert_eq!(spawned.get::<Model>(0), spawned.get::<Model>(1));
}

#[test]
fn tangents_are_made_only_where_a_material_needs_them_and_the_file_has_none() {
    let tangents = |draft: &Draft| draft.spawn().mesh().tangents.clone();
    assert_eq!(tangents(&Draft::textured(json!({"emissiveTexture": {"index": 0}}))), []);
    let needy = [
        json!({"normalTexture": {"index": 0}}),
        json!({"extensions": {"KHR_materials_clearcoat": {"clearcoatNormalTexture": {"index": 0}}}}),
        json!({"extensions": {"KHR_materials_anisotropy": {"anisotropyStrength": 0.5}}}),
    ];
    for mut draft in needy.map(Draft::textured) {
        assert_eq!(tangents(&draft), [Vec4::new(1.0, 0.0, 0.0, 1.0); 4]);
        draft.attribute("TANGENT", &[[0f32, 1.0, 0.0, -1.0]; 4]);
        assert_eq!(tangents(&draft), [Vec4::new(0.0, 1.0, 0.0, -1.0); 4]);
    }
}

#[test]
fn eight_influences_are_kept_and_add_up_to_one() {
    let mut draft = Draft::rectangle();
    draft.attribute("JOINTS_0", &[[5u8, 1, 99, 99]; 4]);
    draft.attribute("JOINTS_1", &[[300u16, 99, 99, 2]; 4]);
    draft.attribute("WEIGHTS_0", &[[1f32, 1.0, 0.0, 0.0], [0.0; 4], [1.0; 4], [1.0; 4]]);
    draft.attribute("WEIGHTS_1", &[[2f32, 0.0, 0.0, 4.0], [0.0; 4], [1.0; 4], [1.0; 4]]);
    let pulls: Vec<_> =
        draft.spawn().mesh().influences.iter().map(|pull| (pull.joint, pull.weight)).collect();
    let none = (0, 0.0);
    assert_eq!(pulls[..8], [(5, 0.125), (1, 0.125), none, none, (300, 0.25), none, none, (2, 0.5)]);
    assert_eq!(pulls[8..16], [(5, 1.0), none, none, none, none, none, none, none]);
}

#[test]
fn morph_targets_have_names_and_the_nodes_weights_win() {
    let mut draft = Draft::textured(json!({}));
    let (up, right) = (draft.accessor(&[[0f32, 1.0, 0.0]; 4]), draft.accessor(&[[1f32, 0.0, 0.0]; 4]));
    draft.primitive()["targets"] = json!([{"POSITION": up}, {"NORMAL": right}]);
    draft.add("nodes", json!({"mesh": 0, "weights": [0.25, 1]}));
    let draft = draft.with("meshes/0/weights", json!([0.5]));
    let spawned = draft.with("meshes/0/extras/targetNames", json!(["lift", "lean"])).spawn();
    let [lift, lean] = &spawned.mesh().morph_targets[..] else { panic!("there should be two targets") };
    assert_eq!((lift.name.as_str(), &lift.positions, lift.normals.len()), ("lift", &vec![Vec3::Y; 4], 0));
    assert_eq!((lean.name.as_str(), &lean.normals, lean.positions.len()), ("lean", &vec![Vec3::X; 4], 0));
    assert_eq!([0, 1].map(|node| spawned.get::<MorphWeights>(node).0), [[0.5, 0.0], [0.25, 1.0]]);
}

#[test]
fn triangles_without_area_keep_their_places_while_tangents_are_made() {
    let mut draft = Draft::textured(json!({"normalTexture": {"index": 0}}));
    let indices = [&[0u16, 1, 2][..], &[3; 30_000], &[0, 2, 3]].concat();
    draft.primitive()["indices"] = draft.scalars(&indices).into();
    let mesh = draft.spawn().mesh();
    assert!(mesh.indices.iter().copied().eq(indices.into_iter().map(u32::from)));
    assert_eq!(mesh.tangents, [Vec4::new(1.0, 0.0, 0.0, 1.0); 4]);
}

/// An accessor of `count` zeros, but for these.
fn sparse(draft: &mut Draft, count: usize, indices: &[u32], values: &[Vec3]) -> usize {
    let [at, values] = [bytemuck::cast_slice(indices), bytemuck::cast_slice(values)].map(|it| draft.view(it));
    let at = json!({"bufferView": at, "componentType": 5125});
    let stored = json!({"count": indices.len(), "indices": at, "values": {"bufferView": values}});
    draft.add("accessors", json!({"componentType": 5126, "count": count, "type": "VEC3", "sparse": stored}))
}

fn keeping_sparse() -> GltfOptions {
    let mut options = GltfOptions::default();
    options.sparse_morph_targets = true;
    options
}

#[test]
fn sparse_morph_targets_stay_sparse_on_request_and_have_the_same_offsets() {
    let mut draft = Draft::rectangle();
    draft.attribute("POSITION", &[[0f32; 3]; 12]);
    draft.attribute("NORMAL", &[[0f32, 0.0, 1.0]; 12]);
    // The vertices that are not drawn are dropped, so the rest get new numbers.
    draft.primitive()["indices"] = draft.scalars(&[1u8, 3, 4, 7, 8, 11]).into();
    let lift = sparse(&mut draft, 12, &[8, 2, 3, 8], &[Vec3::X, Vec3::ONE, Vec3::Y, Vec3::Z]);
    let lean = sparse(&mut draft, 12, &[4], &[Vec3::X]);
    let most = sparse(&mut draft, 12, &[1, 3, 4, 7], &[Vec3::Y; 4]);
    draft.primitive()["targets"] =
        json!([{"POSITION": lift, "NORMAL": lean}, {"POSITION": most}, {"POSITION": 2, "NORMAL": lean}]);
    let mut targets =
        Spawned::new(draft.load_with(&keeping_sparse()).unwrap(), &[]).mesh().morph_targets.clone();
    assert_eq!([0, 1, 2].map(|index| &targets[index].vertices[..]), [&[1, 2, 4][..], &[], &[]]);
    assert_eq!(targets[0].positions, [Vec3::Y, Vec3::ZERO, Vec3::Z]);
    targets[0].make_dense(6);
    assert_eq!(targets, draft.spawn().mesh().morph_targets);

    let short = draft.with(&format!("accessors/{lean}/count"), 5).load_with(&keeping_sparse());
    assert_says(short.unwrap_err().cause(), "NORMAL: its accessor has 5 values for 12 vertices");
}

#[test]
fn a_face_with_300_sparse_shape_keys_costs_what_they_move() {
    const VERTICES: usize = 30_000;
    let mut draft = Draft::textured(json!({"normalTexture": {"index": 0}}));
    draft.attribute("POSITION", &CORNERS[..3].repeat(VERTICES / 3));
    draft.attribute("NORMAL", &vec![[0f32, 0.0, 1.0]; VERTICES]);
    draft.attribute("TEXCOORD_0", &vec![[0f32; 2]; VERTICES]);
    let targets = (0..300).map(|key| json!({"POSITION": sparse(&mut draft, VERTICES, &[key], &[Vec3::Y])}));
    let targets: Vec<_> = targets.collect();
    let draft =
        draft.with("meshes/0/primitives/0/targets", targets).with("meshes/0/primitives/0/indices", ());
    // Dense, the offsets would take 108 MB.
    let mut options = keeping_sparse();
    options.limits.decoded_bytes = 10 << 20;
    let mesh = Spawned::new(draft.load_with(&options).unwrap(), &[]).mesh();
    assert_eq!((mesh.tangents.len(), &mesh.morph_targets[299].vertices[..]), (VERTICES, &[299][..]));
}
