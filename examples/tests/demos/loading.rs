//! What a load in the background decodes is what the renderer then takes.

use std::sync::Arc;

use durer::{GltfOptions, Result, prelude::*};

/// A triangle whose one image is both its colour, in sRGB, and its roughness, which is linear.
const MODEL: &str = r#"{
    "asset": {"version": "2.0"},
    "nodes": [{"mesh": 0}],
    "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "material": 0}]}],
    "materials": [{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "metallicRoughnessTexture": {"index": 0}}}],
    "textures": [{"source": 0}],
    "images": [{"uri": "paint.png"}],
    "accessors": [
        {"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"},
        {"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC2"}
    ],
    "bufferViews": [{"buffer": 0, "byteLength": 36, "byteStride": 12}],
    "buffers": [{"uri": "corners.bin", "byteLength": 36}]
}"#;

#[test]
fn the_first_frame_after_a_background_load_decodes_nothing_and_is_the_same() -> Result {
    let mut options = GltfOptions::default();
    options.reader = Some(Arc::new(|path: &str| match path {
        "paint.png" => Ok(include_bytes!("../pictures/robot_arm.png").to_vec()),
        _ => Ok([0f32, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0].map(f32::to_le_bytes).concat()),
    }));
    let mut renderer = Renderer::headless()?;
    let mut draw = |gltf: Gltf| -> Result<_> {
        let mut world = World::new();
        gltf.spawn(&mut world);
        world.spawn((Light::ambient(1.0),));
        let material = world.query_mut::<&Model>().into_iter().next().unwrap().material.get();
        let held = || material.maps[&Map::Color].image.get().bytes_ahead();
        Ok((held(), renderer.capture(&mut world, [48, 48])?, held()))
    };
    let (before, picture, after) = draw(Gltf::from_bytes_in_background(MODEL, &options).wait()?)?;
    assert!(before > 2 * 320 * 180 * 4 && after == 0, "{before} bytes were held, and then {after}");
    assert_eq!(draw(Gltf::from_bytes_with(MODEL.as_bytes(), &options)?)?, (0, picture, 0));
    Ok(())
}
