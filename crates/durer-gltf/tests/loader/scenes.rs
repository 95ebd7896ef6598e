//! Nodes, and the entities that they become.

use std::f32::consts::FRAC_1_SQRT_2;

use durer_gltf::{GltfExtras, GltfInstance, GltfItem};
use durer_scene::{
    Bounds, Camera, Color, Light, Model, Parent, Projection, SceneGraph, Skin, Transform, Visible,
    WorldTransform,
};
use glam::{Mat4, Vec3};
use serde_json::{Value, json};

use crate::draft::{Draft, assert_says};

#[test]
fn transforms_compose_and_a_matrix_keeps_its_shear() {
    let nodes = json!([
        {"mesh": 0, "matrix": [1, 0, 0, 0, 1, 1, 0, 0, 0, 0, 1, 0, 0, 0, 5, 1]},
        {"children": [0], "translation": [10, 0, 0], "rotation": [0, 0, 2, 2], "scale": [3, 1, 1]}
    ]);
    let spawned = Draft::rectangle().with("nodes", nodes).spawn();
    let world_from_mesh = spawned.world.world_transform(spawned.node(0)).unwrap().affine();
    // (0, 1, 0) is sheared and lifted to (1, 1, 5), stretched to (3, 1, 5) and turned to (−1, 3, 5).
    assert!(world_from_mesh.transform_point3(Vec3::Y).abs_diff_eq(Vec3::new(9.0, 3.0, 5.0), 1e-5));
    assert_eq!((spawned.get(0), spawned.get(1)), (Parent(spawned.node(1)), Parent(spawned.root)));
    assert_eq!(spawned.world.query::<(&Transform, &WorldTransform)>().iter().count(), 3);
}

#[test]
fn a_chain_of_any_depth_is_spawned() {
    let links = (1..=20_000).map(|next| json!({"children": [next], "translation": [1, 0, 0]}));
    let spawned =
        Draft::rectangle().with("nodes", Value::from_iter(links.chain([json!({"mesh": 0})]))).spawn();
    assert_eq!(spawned.world.bounds().min, Vec3::X * 20_000.0);
}

#[test]
fn a_scene_has_each_of_its_nodes_once_and_no_others() {
    let draft = Draft::rectangle().with("nodes", json!([{"children": [1]}, {}, {}])).with("scene", 1);
    let draft = draft.with("scenes", json!([{"nodes": [1, 2]}, {"name": "Both", "nodes": [1, 0, 0]}, {}]));
    let mut spawned = draft.spawn();
    assert_eq!(
        (spawned.gltf.default_scene(), spawned.gltf.scene_names()),
        (1, &["", "Both", ""].map(String::from)[..])
    );
    assert_eq!(spawned.world.subtree(spawned.root), [spawned.root, spawned.node(0), spawned.node(1)]);
    assert_eq!(spawned.world.find("Both"), Some(spawned.root));

    spawned.root = spawned.gltf.spawn_scene(&mut spawned.world, 0).unwrap();
    assert_eq!(spawned.world.children(spawned.root), [spawned.node(1), spawned.node(2)]);
    assert_eq!(spawned.world.get::<&GltfInstance>(spawned.root).unwrap().node(0), None);
    assert_says(&spawned.gltf.spawn_scene(&mut spawned.world, 3).unwrap_err().to_string(), "no scene 3");
    assert_eq!(draft.with("scene", 9).spawn_warning(&["scenes[9]"]).gltf.default_scene(), 0);
}

#[test]
fn each_primitive_of_each_instance_is_a_child() {
    let mut draft = Draft::rectangle();
    let primitives = vec![draft.primitive().clone(); 2];
    let places = draft.accessor(&[[0f32, 0.0, 0.0], [0.0, 0.0, 4.0], [0.0, 0.0, 8.0]]);
    let turns = draft.accessor(&[[0f32, 0.0, FRAC_1_SQRT_2, FRAC_1_SQRT_2]; 3]);
    let attributes = json!({"TRANSLATION": places, "ROTATION": turns});
    let draft = draft.with("meshes/0/primitives", primitives).with("nodes/0/scale", json!([1, 1, 2]));
    let spawned = draft.with("nodes/0/extensions/EXT_mesh_gpu_instancing/attributes", attributes).spawn();
    assert_eq!(spawned.world.children(spawned.node(0)).len(), 6);
    assert_eq!(spawned.world.query::<&Model>().iter().count(), 6);
    let Bounds { min, max } = spawned.world.bounds();
    assert!(
        min.abs_diff_eq(Vec3::NEG_X, 1e-5) && max.abs_diff_eq(Vec3::new(0.0, 2.0, 16.0), 1e-5),
        "{min} {max}"
    );
    let counts = spawned.gltf.counts();
    assert_eq!(
        [counts.nodes, counts.meshes, counts.primitives, counts.vertices, counts.triangles],
        [1, 1, 2, 8, 4]
    );
}

#[test]
fn a_skinned_node_may_come_before_its_joints() {
    let mut draft = Draft::rectangle();
    draft.attribute("JOINTS_0", &[[1u8, 0, 0, 0]; 4]);
    draft.attribute("WEIGHTS_0", &[[1f32, 0.0, 0.0, 0.0]; 4]);
    let binds =
        draft.accessor(&[Mat4::IDENTITY, Mat4::from_translation(Vec3::NEG_Y)].map(|m| m.to_cols_array()));
    let skins = vec![json!({"joints": [1, 2], "inverseBindMatrices": binds}); 2];
    let nodes = json!([
        {"mesh": 0, "skin": 0, "children": [1]}, {"children": [2]}, {"translation": [0, 7, 0]}, {"mesh": 0, "skin": 1}
    ]);
    let draft = draft.with("skins", skins).with("nodes", nodes);
    let spawned = draft.spawn();
    let [first, second] = [0, 3].map(|node| spawned.get::<Skin>(node));
    assert_eq!(*first.joints, [spawned.node(1), spawned.node(2)]);
    assert!(std::sync::Arc::ptr_eq(&first.joint_from_mesh, &second.joint_from_mesh));
    assert_eq!((spawned.world.len(), spawned.world.bounds().min), (5, Vec3::Y * 6.0));
    let short =
        draft.with("skins/1/joints", json!([1])).spawn_warning(&["uses 2 joints, but its skin has 1"]);
    assert_eq!(short.get::<Skin>(3).joints.len(), 1);
}

#[test]
fn cameras_start_inactive_and_are_found_at_their_first_node() {
    let cameras = json!([
        {"name": "wide", "type": "perspective", "perspective": {"yfov": 1.5, "znear": 0.5}},
        {"type": "orthographic", "orthographic": {"xmag": 9, "ymag": 2, "znear": 0, "zfar": 30}},
        {"type": "perspective", "perspective": {"yfov": 1, "znear": 0, "zfar": 10}}
    ]);
    let draft = Draft::rectangle().with("cameras", cameras).with("scenes", json!([{"nodes": [2, 1, 0]}]));
    let draft = draft.with("nodes", json!([{"camera": 0}, {"camera": 1}, {"camera": 0}]));
    let spawned = draft.spawn_warning(&["cameras[2]: its znear"]);
    let [wide, parallel] = [0, 1].map(|node| spawned.get::<Camera>(node));
    assert_eq!(wide.projection, Projection::Perspective { fov_y: 1.5, near: 0.5, far: f32::INFINITY });
    assert_eq!(parallel.projection, Projection::Orthographic { half_height: 2.0, near: 0.0, far: 30.0 });
    assert!(!wide.active && !parallel.active);
    let instance = spawned.world.get::<&GltfInstance>(spawned.root).unwrap();
    assert_eq!([0, 2, 3].map(|camera| instance.camera(camera)), [Some(spawned.node(2)), None, None]);
    assert_eq!(spawned.gltf.camera_names(), ["wide", "", ""]);
}

#[test]
fn lights_and_visibility_become_components() {
    let lights = json!([
        {"type": "directional"},
        {"type": "point", "intensity": 20, "color": [1, 0, 0], "range": 0},
        {"type": "spot", "range": 4, "spot": {"innerConeAngle": 0.1, "outerConeAngle": 0.3}},
        {"type": "area"}
    ]);
    let nodes = (0..4).map(|light| json!({"extensions": {"KHR_lights_punctual": {"light": light}}}));
    let draft = Draft::rectangle().with("extensions/KHR_lights_punctual/lights", lights);
    let draft = draft.with("nodes", Value::from_iter(nodes));
    let spawned =
        draft.with("nodes/1/extensions/KHR_node_visibility/visible", false).spawn_warning(&["lights[3]"]);
    let expected = [
        Light::sun(1.0),
        Light::point(20.0).with_color(Color::RED),
        Light::spot(1.0, 0.1, 0.3).with_range(4.0),
    ];
    assert_eq!([0, 1, 2].map(|node| spawned.get::<Light>(node)), expected);
    assert_eq!(spawned.get::<Visible>(1), Visible(false));
}

#[test]
fn extras_and_xmp_reach_the_program() {
    let draft = Draft::textured(json!({"extras": "oak"}))
        .with("nodes/0/extras", json!({"lock": null, "mass": 2}))
        .with("meshes/0/extras", json!([1]))
        .with("extensions/KHR_xmp_json_ld/packets", json!([{}, {"dc:title": "Door"}]))
        .with("asset/extensions/KHR_xmp_json_ld/packet", 1);
    let spawned = draft.spawn();
    let extras = spawned.get::<GltfExtras>(0);
    assert_eq!((extras.own(), extras.mesh()), (Some(r#"{"lock":null,"mass":2}"#), Some("[1]")));
    assert_eq!(spawned.gltf.extras(GltfItem::Material(0)), Some("\"oak\""));
    assert_eq!(spawned.gltf.xmp(GltfItem::Asset), Some(r#"{"dc:title":"Door"}"#));
    assert_eq!((spawned.gltf.extras(GltfItem::Root), spawned.gltf.xmp(GltfItem::Node(0))), (None, None));
}
