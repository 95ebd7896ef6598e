//! The small scene that the program's tests open.

use serde_json::{Value, json};

/// The JSON and `card.bin` of a matte card of albedo 0.5 and side 2 that faces an orthographic camera, 10 m
/// along +Z. Its clip "slide" moves it 1 m to the right in 2 s. It has no lights.
pub fn card() -> (Value, Vec<u8>) {
    let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, -1.0], [1.0, 1.0], [-1.0, 1.0f32]];
    let arrays = [
        (corners.map(|[x, y]| [x, y, 0.0]).concat(), "VEC3", 6),
        (corners.map(|[x, y]| [(1.0 + x) / 2.0, (1.0 - y) / 2.0]).concat(), "VEC2", 6),
        (vec![0.0, 2.0], "SCALAR", 2),
        (vec![0.0, 0.0, 0.0, 1.0, 0.0, 0.0], "VEC3", 2),
    ];
    let (mut bytes, mut accessors, mut views) = (Vec::new(), Vec::new(), Vec::new());
    for (floats, kind, count) in arrays {
        accessors
            .push(json!({ "bufferView": views.len(), "componentType": 5126, "count": count, "type": kind }));
        views.push(json!({ "buffer": 0, "byteOffset": bytes.len(), "byteLength": floats.len() * 4 }));
        bytes.extend(floats.iter().flat_map(|float| float.to_le_bytes()));
    }
    let gltf = json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "name": "main", "nodes": [0, 1] }],
        "nodes": [{ "mesh": 0 }, { "camera": 0, "translation": [0, 0, 10] }],
        "cameras": [{ "type": "orthographic", "orthographic": { "xmag": 2, "ymag": 2, "znear": 0.1, "zfar": 20 } }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "TEXCOORD_0": 1 }, "material": 0 }] }],
        "materials": [{
            "pbrMetallicRoughness": { "baseColorFactor": [0.5, 0.5, 0.5, 1], "metallicFactor": 0 },
            "extensions": { "KHR_materials_specular": { "specularFactor": 0 } },
        }],
        "animations": [{
            "name": "slide",
            "samplers": [{ "input": 2, "output": 3 }],
            "channels": [{ "sampler": 0, "target": { "node": 0, "path": "translation" } }],
        }],
        "extensionsUsed": ["KHR_materials_specular"],
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{ "uri": "card.bin", "byteLength": bytes.len() }],
    });
    (gltf, bytes)
}

/// Adds a node to the first scene.
pub fn add_node(gltf: &mut Value, node: Value) {
    let nodes = gltf["nodes"].as_array_mut().unwrap();
    nodes.push(node);
    let index = nodes.len() - 1;
    gltf["scenes"][0]["nodes"].as_array_mut().unwrap().push(json!(index));
}

/// Adds a green floor of the card's size before it, which its camera sees edge on. A sun from straight above lights the
/// floor alone, and the floor fills 0.19 of what the card's middle sees.
pub fn add_floor(gltf: &mut Value) {
    let (mut material, mut mesh) = (gltf["materials"][0].clone(), gltf["meshes"][0].clone());
    material["pbrMetallicRoughness"]["baseColorFactor"] = json!([0, 0.8, 0, 1]);
    mesh["primitives"][0]["material"] = json!(1);
    gltf["materials"] = json!([gltf["materials"][0], material]);
    gltf["meshes"] = json!([gltf["meshes"][0], mesh]);
    let half = std::f32::consts::FRAC_1_SQRT_2;
    add_node(
        gltf,
        json!({ "name": "floor", "mesh": 1, "translation": [0, -1, 1], "rotation": [-half, 0, 0, half] }),
    );
}
