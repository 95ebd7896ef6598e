//! Draco, meshopt and Basis Universal, with their cargo features on and off.

use serde_json::{Value, json};

use crate::draft::{CORNERS, Draft, assert_says};

/// The rectangle as a sequential Draco 2.2 stream, with positions as attribute 7 and red bytes as 3.
pub fn draco_rectangle() -> Draft {
    let header = [b"DRACO".as_slice(), &[2, 2, 1, 0, 0, 0]].concat();
    let faces = [2, 4, 1, 0, 1, 2, 0, 2, 3];
    let attributes = [1, 2, 0, 9, 3, 0, 7, 2, 2, 3, 1, 3, 0, 0];
    let stream = [&header, &faces[..], &attributes, bytemuck::cast_slice(&CORNERS), &[255, 0, 0].repeat(4)];
    let mut draft = Draft::rectangle();
    let view = draft.view(&stream.concat());
    let colors = json!({"componentType": 5121, "normalized": true, "count": 4, "type": "VEC3"});
    draft.primitive()["attributes"]["COLOR_0"] = draft.add("accessors", colors).into();
    draft.primitive()["extensions"]["KHR_draco_mesh_compression"] =
        json!({"bufferView": view, "attributes": {"POSITION": 7, "COLOR_0": 3}});
    draft.with("accessors/0/bufferView", Value::Null).with("accessors/1/bufferView", Value::Null)
}

/// Moves a view's content to `stream`, leaving it a buffer that does not exist.
fn compress(draft: &mut Draft, view: usize, name: &str, stream: &[u8], mut layout: Value) {
    let source = draft.view(stream);
    for key in ["buffer", "byteOffset", "byteLength"] {
        layout[key] = draft.json["bufferViews"][source][key].clone();
    }
    draft.json["bufferViews"][view]["buffer"] = 1.into();
    draft.json["bufferViews"][view]["extensions"][name] = layout;
}

#[cfg(feature = "draco")]
#[test]
fn draco_attributes_are_found_by_id_beside_plain_ones() {
    let mut draft = draco_rectangle();
    draft.attribute("NORMAL", &[[0f32, 0.0, 1.0]; 4]);
    let spawned = draft.spawn();
    assert_eq!(spawned.positions(), CORNERS);
    assert_eq!(spawned.mesh().indices, [0, 1, 2, 0, 2, 3]);
    assert_eq!(spawned.mesh().colors, [durer_scene::Color::RED; 4]);
    assert_eq!(spawned.mesh().normals, [glam::Vec3::Z; 4]);
    let strip = draco_rectangle().with("meshes/0/primitives/0/mode", 5);
    assert_eq!(strip.spawn().mesh().indices, [0, 1, 2, 0, 2, 3]);

    let mut options = durer_gltf::GltfOptions::default();
    options.limits.accessor_elements = 5;
    assert_eq!(draft.load_with(&options).unwrap_err().kind(), durer_gltf::GltfErrorKind::Limit);
    assert_says(
        &draft.with("bufferViews/2/byteLength", 40).error(),
        "primitives[0]: the Draco data is damaged",
    );
}

#[cfg(not(feature = "draco"))]
#[test]
fn draco_names_its_feature() {
    assert_says(&draco_rectangle().error(), "cargo feature `draco`");
}

/// The rectangle with compressed positions and indices, and one filtered attribute of each kind.
#[cfg(feature = "meshopt")]
pub fn meshopt_rectangle(name: &str) -> Draft {
    use meshoptimizer_rs::{Workspace, codec};
    let (mut draft, workspace) = (Draft::rectangle(), &mut Workspace::default());
    let indices = codec::encode_index_buffer(&[0, 1, 2, 0, 2, 3], Default::default(), workspace).unwrap();
    compress(&mut draft, 1, name, &indices, json!({"mode": "TRIANGLES", "count": 6, "byteStride": 2}));
    // An exponent in the top byte of each word and a mantissa below: here 4 × 2⁻¹ stands for 2.
    let positions = CORNERS.map(|corner| corner.map(|value| 0xff00_0000 | (value * 2.0) as u32));
    let attributes: [(&str, &str, Vec<u8>); 3] = [
        ("POSITION", "EXPONENTIAL", bytemuck::bytes_of(&positions).to_vec()),
        ("NORMAL", "OCTAHEDRAL", [127, 0, 127, 0].repeat(4)),
        ("COLOR_0", "COLOR", [51, 0, 0, 255].repeat(4)),
    ];
    for (attribute, filter, bytes) in attributes {
        let accessor = match attribute {
            "POSITION" => draft.attribute(attribute, &CORNERS),
            "NORMAL" => draft.attribute(attribute, &[[0i8; 3]; 4]),
            _ => draft.attribute(attribute, &[[0u8; 4]; 4]),
        };
        let (view, stride) = (accessor["bufferView"].as_u64().unwrap() as usize, bytes.len() / 4);
        draft.json["bufferViews"][view]["byteStride"] = stride.into();
        let stream = codec::encode_vertex_buffer(&bytes, 4, stride, Default::default(), workspace).unwrap();
        let layout = json!({"mode": "ATTRIBUTES", "filter": filter, "count": 4, "byteStride": stride});
        compress(&mut draft, view, name, &stream, layout);
    }
    draft.with("extensionsRequired", json!([name]))
}

#[cfg(feature = "meshopt")]
#[test]
fn meshopt_is_decoded_and_filtered_under_both_names() {
    for name in ["EXT_meshopt_compression", "KHR_meshopt_compression"] {
        let spawned = meshopt_rectangle(name).spawn();
        assert_eq!(spawned.positions(), CORNERS);
        assert_eq!(spawned.mesh().indices, [0, 1, 2, 0, 2, 3]);
        assert_eq!(spawned.mesh().normals, [glam::Vec3::X; 4]);
        assert_eq!(spawned.mesh().colors, [durer_scene::Color::grey(0.2); 4]);
    }
}

#[test]
fn meshopt_that_cannot_be_decoded_says_why() {
    let error = |count: u32| {
        let (mut draft, layout) =
            (Draft::rectangle(), json!({"mode": "ATTRIBUTES", "count": count, "byteStride": 12}));
        compress(&mut draft, 0, "EXT_meshopt_compression", &[0xa0; 9], layout);
        draft.error()
    };
    let off = Some("cargo feature `meshopt`").filter(|_| !cfg!(feature = "meshopt"));
    assert_says(&error(4), off.unwrap_or("bufferViews[0]: the meshopt data is damaged"));
    assert_says(&error(u32::MAX), off.unwrap_or("decoded bytes exceed the limit"));
}

#[test]
fn a_required_extension_loads_or_names_its_feature() {
    let features = [
        ("KHR_draco_mesh_compression", "`draco`", cfg!(feature = "draco")),
        ("KHR_meshopt_compression", "`meshopt`", cfg!(feature = "meshopt")),
        ("KHR_texture_basisu", "`basisu`", cfg!(feature = "basisu")),
        ("EXT_texture_webp", "`webp`", cfg!(feature = "webp")),
    ];
    for (extension, feature, is_on) in features {
        let draft = Draft::rectangle().with("extensionsRequired", json!([extension]));
        match is_on {
            true => assert_eq!(draft.spawn().positions(), CORNERS),
            false => assert_says(&draft.error(), feature),
        }
    }
}

/// A KTX2 file of one orange UASTC block, in a Zstandard frame that stores it as it is.
#[cfg(feature = "basisu")]
fn ktx2(inflated_length: u64) -> Vec<u8> {
    let solid_block = (0x17 | u128::from(u32::from_le_bytes([250, 120, 10, 255])) << 5).to_le_bytes();
    let frame = [&[0x28, 0xb5, 0x2f, 0xfd, 0x20, 16, 16 << 3 | 1, 0, 0], &solid_block[..]].concat();
    let header = [0u32, 1, 4, 4, 0, 0, 1, 1, 2, 104, 44, 0, 0, 0, 0, 0, 0];
    let level = [148, frame.len() as u64, inflated_length];
    let descriptor = [44u32, 0, 40 << 16 | 2, 0x02_01_a6, 0x03_03, 16, 0, 127 << 16, 0, 0, u32::MAX];
    let (header, descriptor) =
        (header.map(u32::to_le_bytes).concat(), descriptor.map(u32::to_le_bytes).concat());
    [b"\xabKTX 20\xbb\r\n\x1a\n".to_vec(), header, level.map(u64::to_le_bytes).concat(), descriptor, frame]
        .concat()
}

#[cfg(feature = "basisu")]
fn with_ktx2(file: &[u8]) -> Draft {
    let mut draft = Draft::textured(json!({"emissiveTexture": {"index": 0}}));
    draft.json["images"][0]["bufferView"] = draft.view(file).into();
    draft.with("textures/0", json!({"extensions": {"KHR_texture_basisu": {"source": 0}}}))
}

#[cfg(feature = "basisu")]
#[test]
fn a_basis_texture_is_decoded_unless_it_overstates_its_length() {
    let image = with_ktx2(&ktx2(16)).spawn().material().maps[&durer_scene::Map::Emissive].image.get();
    assert_eq!((image.size(), image.picture().unwrap().rgba(3, 3)), ([4, 4], [250, 120, 10, 255]));
    assert!(with_ktx2(&ktx2(1 << 60)).spawn_warning(&["KTX2 file is damaged"]).material().maps.is_empty());
}
