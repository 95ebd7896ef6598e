//! Valid files, changed at random, give a sound scene or an error, and never a panic.

use durer_gltf::{Gltf, GltfOptions};
use durer_scene::{AnimationPlayer, Model, SceneGraph, animate};
use fastrand::Rng;
use hecs::World;
use serde_json::{Value, json};

use crate::{compression, draft::Draft};

fn originals() -> Vec<Draft> {
    let mut rich = Draft::textured(json!({"normalTexture": {"index": 0, "texCoord": 0}, "alphaCutoff": 0.5}));
    rich.attribute("JOINTS_0", &[[0u8, 1, 0, 0]; 4]);
    rich.attribute("WEIGHTS_0", &[[0.5f32, 0.5, 0.0, 0.0]; 4]);
    rich.animate("rotation", "LINEAR", &[0.0, 1.0], &[0.5; 8]);
    rich.animate("/nodes/0/weights/0", "CUBICSPLINE", &[0.0, 1.0], &[0.5; 6]);
    rich.animate("/materials/0/alphaCutoff", "STEP", &[0.0], &[0.5]);
    let binds = rich.accessor(&[glam::Mat4::IDENTITY.to_cols_array(); 2]);
    let instanced = json!({"EXT_mesh_gpu_instancing": {"attributes": {"SCALE": 0, "TRANSLATION": 2}}});
    let sparse =
        json!({"count": 2, "indices": {"bufferView": 1, "componentType": 5123}, "values": {"bufferView": 0}});
    let few =
        rich.add("accessors", json!({"componentType": 5126, "count": 4, "type": "VEC3", "sparse": sparse}));
    let rich = rich
        .with("nodes", json!([{"mesh": 0, "skin": 0, "children": [1]}, {"camera": 0}, {"mesh": 0, "extensions": instanced}]))
        .with("scenes", json!([{"nodes": [0, 2]}]))
        .with("skins", json!([{"joints": [1, 2], "inverseBindMatrices": binds}]))
        .with("cameras", json!([{"perspective": {"yfov": 1, "znear": 1}}]))
        .with("accessors/2/sparse", sparse)
        .with("meshes/0/primitives/0/mode", 4)
        .with("meshes/0/primitives/0/targets", json!([{"POSITION": 0, "NORMAL": 2}, {"POSITION": few}]));
    assert_eq!(rich.spawn().world.query::<&Model>().iter().count(), 5);
    vec![
        rich,
        compression::draco_rectangle(),
        #[cfg(feature = "meshopt")]
        compression::meshopt_rectangle("KHR_meshopt_compression"),
    ]
}

fn change_a_value(json: &mut Value, random: &mut Rng) {
    let descends = random.u8(..10) > 0;
    let inner = match json {
        Value::Array(entries) if descends => random.choice(entries.iter_mut()),
        Value::Object(fields) if descends => random.choice(fields.values_mut()),
        _ => None,
    };
    if let Some(inner) = inner {
        return change_a_value(inner, random);
    }
    *json = match random.u8(..8) {
        0 => random.choice([Value::Null, json!([]), json!({}), json!(-1), json!(1e38), json!(true)]).unwrap(),
        1 => random.choice(["SCALAR", "VEC2", "VEC4", "MAT4", "STEP", "weights"]).into(),
        2 => random.choice([255, 65_536, 1 << 31, u32::MAX]).into(),
        3 => random.u32(5120..5127).into(),
        _ => random.u32(..14).into(),
    };
}

/// Whether the file loads.
fn exercise(bytes: &[u8]) -> bool {
    let mut options = GltfOptions::default();
    options.check_images = true;
    options.sparse_morph_targets = true;
    options.limits.decoded_bytes = 1 << 20;
    let Ok(gltf) = Gltf::from_bytes_with(bytes, &options) else { return false };
    let mut world = World::new();
    let root = gltf.spawn(&mut world);
    world.get::<&mut AnimationPlayer>(root).unwrap().play(0);
    animate(&mut world, 0.3);
    assert_eq!(world.subtree(root).len(), world.len() as usize);
    for model in world.query_mut::<&Model>() {
        assert_eq!(model.mesh.get().validate(), Ok(()));
        assert!(model.mesh.get().positions.iter().all(|position| position.is_finite()));
    }
    true
}

fn assert_survives(seed: u64, damage: impl Fn(&Draft, &mut Rng) -> Vec<u8>) {
    let (originals, mut random) = (originals(), Rng::with_seed(seed));
    let cases = originals.iter().cycle().take(3000);
    let loaded = cases.filter(|original| exercise(&damage(original, &mut random))).count();
    assert!((50..2950).contains(&loaded), "{loaded} of 3000 loaded, which tests only one outcome");
}

#[test]
fn changed_json_values() {
    assert_survives(1, |original, random| {
        let mut draft = original.clone();
        for _ in 0..random.u8(1..4) {
            change_a_value(random.choice(draft.json.as_object_mut().unwrap().values_mut()).unwrap(), random);
        }
        draft.glb()
    });
}

#[test]
fn changed_bytes() {
    assert_survives(2, |original, random| {
        let mut bytes = original.glb();
        let first = if random.bool() { 0 } else { bytes.len() - original.data.len() };
        for _ in 0..random.u8(1..4) {
            *random.choice(&mut bytes[first..]).unwrap() = random.u8(..);
        }
        bytes
    });
}
