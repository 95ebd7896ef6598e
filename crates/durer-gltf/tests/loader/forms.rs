//! One file, saved in the ways that exporters and editors save it.

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use durer_gltf::Gltf;
use durer_scene::Name;
use serde_json::{Value, json};

use crate::draft::{CORNERS, Draft, Spawned, glb};

const NAME: &str = "Tür 🚪";

fn named() -> Draft {
    Draft::rectangle().with("nodes/0/name", NAME)
}

#[track_caller]
fn assert_is_the_rectangle(bytes: impl AsRef<[u8]>, warnings: &[&str]) {
    let spawned = Spawned::new(Gltf::from_bytes(bytes.as_ref()).unwrap(), warnings);
    assert_eq!(spawned.positions(), CORNERS);
    assert_eq!(spawned.mesh().indices, [0, 1, 2, 0, 2, 3]);
    assert_eq!(spawned.get::<Name>(0).0, NAME);
}

#[test]
fn every_unicode_encoding_is_read_with_or_without_its_mark() {
    for mark in ["", "\u{feff}"] {
        let text = format!("{mark}{:#}\n", named().embedded()).replace('\n', "\r\n");
        assert_is_the_rectangle(&text, &[]);
        for bytes_of in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_is_the_rectangle(text.encode_utf16().flat_map(bytes_of).collect::<Vec<_>>(), &[]);
        }
        for bytes_of in [u32::to_le_bytes, u32::to_be_bytes] {
            assert_is_the_rectangle(text.chars().map(u32::from).flat_map(bytes_of).collect::<Vec<_>>(), &[]);
        }
    }
}

#[test]
fn a_legacy_code_page_opens_with_a_warning() {
    let gltf = Gltf::from_bytes(b"{\"asset\": {},\n\"nodes\": [{\"name\": \"T\xfcr\"}]}").unwrap();
    assert_eq!(Spawned::new(gltf, &["line 2 is not UTF-8"]).get::<Name>(0).0, "Tür");
}

#[test]
fn whole_numbers_may_be_written_as_floats() {
    let text = named().embedded().to_string();
    let respelled =
        text.replace("5126", "5.126e3").replace(":0", ":0.0").replace("\"count\":4", "\"count\":4e0");
    assert_ne!(respelled, text);
    assert_is_the_rectangle(respelled.replace("\"2.0\"", "2"), &[]);
}

#[test]
fn null_is_the_same_as_absent() {
    let paths = "scene scenes materials extensions extensionsUsed nodes/0/children nodes/0/matrix nodes/0/skin \
        nodes/0/extensions meshes/0/weights meshes/0/primitives/0/mode meshes/0/primitives/0/targets \
        meshes/0/primitives/0/attributes/NORMAL accessors/0/sparse bufferViews/0/byteOffset";
    let draft = paths.split_whitespace().fold(named(), |draft, path| draft.with(path, Value::Null));
    assert_is_the_rectangle(draft.glb(), &[]);
}

#[test]
fn binary_files_may_be_padded_in_any_way() {
    let draft = named();
    for padding in ["", " ", "\0\0", "\n\0\0"] {
        let text = format!("{}{padding}", draft.linked(None));
        assert_is_the_rectangle(glb(text.as_bytes(), &draft.data), &[]);
    }
    assert_is_the_rectangle([draft.glb(), b"trailing bytes".to_vec()].concat(), &[]);
    let mut overstated = draft.glb();
    overstated[10] = 1;
    assert_is_the_rectangle(overstated, &["the header states"]);
}

#[test]
fn data_uris_may_be_spelled_in_any_way() {
    let draft = named();
    let mut wrapped = URL_SAFE_NO_PAD.encode(&draft.data);
    wrapped.insert_str(20, "\r\n");
    let escaped: String = draft.data.iter().map(|byte| format!("%{byte:02x}")).collect();
    for uri in [format!("DATA:;BASE64,{wrapped}"), format!("data:application/gltf-buffer,{escaped}")] {
        assert_is_the_rectangle(draft.linked(Some(&uri)).to_string(), &[]);
    }
}

#[test]
fn an_unknown_optional_extension_is_listed_and_ignored() {
    let draft = named().with("extensionsUsed", json!(["ACME_x", "KHR_materials_unlit", "ACME_x"]));
    let draft = draft.with("nodes/0/extensions/ACME_x", json!([1, {"a": null}]));
    assert_is_the_rectangle(draft.glb(), &["ACME_x"]);
    assert_eq!(Gltf::from_bytes(&draft.glb()).unwrap().extensions(), ["ACME_x", "KHR_materials_unlit"]);
}

#[test]
fn of_equal_keys_the_last_counts() {
    let text = named().embedded().to_string();
    assert_is_the_rectangle(text.replacen('{', r#"{"nodes": [{"name": "first"}], "#, 1), &[]);
}
