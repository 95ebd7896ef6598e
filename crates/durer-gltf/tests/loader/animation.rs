//! Clips, and what they move.

use durer_scene::{
    AnimationPlayer, Camera, Color, Light, Map, Model, MorphWeights, Projection, Transform, Visible, animate,
};
use glam::{Quat, Vec2, Vec3};
use serde_json::json;

use crate::draft::{Draft, Spawned, assert_says};

fn pose(spawned: &mut Spawned, seconds: f32) {
    let player = spawned.world.query_one_mut::<&mut AnimationPlayer>(spawned.root).unwrap();
    player.play(0);
    player.seek(seconds);
    animate(&mut spawned.world, 0.0);
}

#[test]
fn each_interpolation_follows_its_formula() {
    let mut draft = Draft::rectangle();
    draft.animate("scale", "STEP", &[0.0, 2.0], &[[2.0; 3], [9.0; 3]].concat());
    draft.animate("rotation", "LINEAR", &[0.0, 2.0], &[0.0, 0.0, 0.0, 1.0, 0.0, 0.6, 0.0, 0.8]);
    let spline = [0.0, 1.0, 4.0, 0.0, 3.0, 0.0].map(|value| [value; 3]);
    draft.animate("translation", "CUBICSPLINE", &[0.0, 2.0], &spline.concat());
    let mut spawned = draft.spawn();
    assert_eq!((spawned.gltf.clips()[0].name(), spawned.gltf.clips()[0].duration()), ("move", 2.0));
    animate(&mut spawned.world, 1.0);
    assert_eq!(spawned.get::<Transform>(0), Transform::IDENTITY);
    pose(&mut spawned, 1.0);
    let posed = spawned.get::<Transform>(0);
    // Halfway, a Hermite spline is the mean of its ends plus span × (slope out − slope in) / 8.
    assert_eq!((posed.scale, posed.translation), (Vec3::splat(2.0), Vec3::splat(3.0)));
    assert!(posed.rotation.abs_diff_eq(Quat::from_rotation_y(0.6f32.asin()), 1e-4));
}

#[test]
fn pointers_reach_lights_cameras_visibility_and_textures() {
    let lamp = json!({"camera": 0, "extensions": {"KHR_lights_punctual": {"light": 0}}});
    let mut draft = Draft::textured(json!({"emissiveTexture": {"index": 0}}))
        .with("nodes", json!([{"mesh": 0}, lamp, lamp]))
        .with("cameras", json!([{"perspective": {"yfov": 1, "znear": 1}}]))
        .with("extensions/KHR_lights_punctual/lights", json!([{"type": "point"}]));
    let channels: [(&str, &[f32]); 6] = [
        ("/extensions/KHR_lights_punctual/lights/0/color", &[0.0, 1.0, 0.0]),
        ("/cameras/0/perspective/yfov", &[0.5]),
        ("/cameras/0/perspective/aspectRatio", &[2.0]),
        ("/nodes/0/extensions/KHR_node_visibility/visible", &[0.0]),
        ("/materials/0/emissiveTexture/extensions/KHR_texture_transform/offset", &[3.0, 4.0]),
        ("/materials/0/extensions/KHR_materials_ior/ior", &[2.0]),
    ];
    channels.iter().for_each(|(pointer, value)| draft.animate(pointer, "STEP", &[0.0], value));
    let mut spawned = draft.spawn();
    assert_eq!(spawned.get::<Visible>(0), Visible(true));
    pose(&mut spawned, 0.0);
    for lamp in [1, 2] {
        assert_eq!(spawned.get::<Light>(lamp).color, Color::GREEN);
        assert!(matches!(
            spawned.get::<Camera>(lamp).projection,
            Projection::Perspective { fov_y: 0.5, near: 1.0, .. }
        ));
    }
    assert_eq!(spawned.get::<Visible>(0), Visible(false));
    assert_eq!(
        (spawned.material().maps[&Map::Emissive].offset, spawned.material().ior),
        (Vec2::new(3.0, 4.0), 2.0)
    );
}

#[test]
fn copies_share_meshes_and_move_apart() {
    let mut draft = Draft::textured(json!({}));
    draft.animate("/materials/0/pbrMetallicRoughness/roughnessFactor", "LINEAR", &[0.0, 1.0], &[0.0, 1.0]);
    let mut spawned = draft.spawn();
    let still = spawned.get::<Model>(0);
    spawned.root = spawned.gltf.spawn(&mut spawned.world);
    pose(&mut spawned, 0.25);
    assert_eq!((spawned.material().roughness, still.material.get().roughness), (0.25, 1.0));
    assert_eq!(spawned.get::<Model>(0).mesh, still.mesh);
}

fn with_four_targets() -> Draft {
    let draft = Draft::rectangle().with("meshes/0/primitives/0/targets", vec![json!({"POSITION": 0}); 4]);
    draft.with("meshes/0/weights", json!([0, 0, 0, 0.5]))
}

#[test]
fn weights_move_together() {
    let mut draft = with_four_targets();
    draft.animate("weights", "LINEAR", &[0.0, 2.0], &[0.0, 0.0, 0.0, 0.0, 1.0, 2.0, 3.0, 4.0]);
    let mut spawned = draft.spawn();
    pose(&mut spawned, 1.0);
    assert_eq!(spawned.get::<MorphWeights>(0).0, [0.5, 1.0, 1.5, 2.0]);
}

#[test]
fn single_weights_keep_their_own_times_and_interpolations() {
    let mut draft = with_four_targets();
    draft.animate("/nodes/0/weights/0", "STEP", &[0.0, 1.0], &[0.25, 0.75]);
    draft.animate("/nodes/0/weights/1", "LINEAR", &[0.5, 1.5], &[0.0, 1.0]);
    // t³, by its values and slopes at 0 and 2.
    draft.animate("/nodes/0/weights/2", "CUBICSPLINE", &[0.0, 2.0], &[0.0, 0.0, 0.0, 12.0, 8.0, 0.0]);
    let mut spawned = draft.spawn();
    for t in (0..=20).map(|tenths| tenths as f32 / 10.0) {
        pose(&mut spawned, t);
        let expected = [if t < 1.0 { 0.25 } else { 0.75 }, (t - 0.5).clamp(0.0, 1.0), t.powi(3), 0.5];
        let weights = spawned.get::<MorphWeights>(0).0;
        assert!(glam::Vec4::from_slice(&weights).abs_diff_eq(expected.into(), 1e-5), "{weights:?} at {t}");
    }
}

#[test]
fn a_channel_that_cannot_play_is_left_out_and_the_rest_play() {
    let mut draft = Draft::rectangle();
    draft.animate("translation", "LINEAR", &[0.0], &[1.0, 2.0, 3.0]);
    draft.animate("scale", "LINEAR", &[1.0, 0.0], &[1.0; 6]);
    draft.animate("rotation", "LINEAR", &[0.0], &[1.0; 3]);
    draft.animate("/nodes/0/extras/heat", "LINEAR", &[0.0], &[1.0]);
    draft.animate("/nodes/0/weights/0", "LINEAR", &[0.0], &[1.0]);
    draft.animate("scale", "LINEAR", &[0.0], &[5.0; 3]);
    let draft = draft.with("animations/0/channels/5/target", json!({"path": "scale"}));
    let warnings = ["out of order", "takes 4 numbers", "heat` cannot be animated", "no morph target 0"];
    let mut spawned = draft.spawn_warning(&warnings);
    pose(&mut spawned, 0.0);
    assert_eq!(spawned.get::<Transform>(0), Transform::from_xyz(1.0, 2.0, 3.0));
    let error = draft.with("animations/0/channels/0/target/node", 1).error();
    assert_says(&error, "animations[0].channels[0]: nodes[1] is out of range");
}

#[test]
fn samplers_with_the_same_accessors_share_their_keys() {
    let mut draft = Draft::rectangle();
    draft.animate("scale", "LINEAR", &[0.0], &[1.0; 3]);
    draft.add("animations", draft.json["animations"][0].clone());
    let gltf = draft.spawn().gltf;
    let [first, second] = [0, 1].map(|clip| gltf.clips()[clip].channels()[0].curve.values().as_ptr());
    assert_eq!(first, second);
}
