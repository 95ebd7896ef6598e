//! Finding the files that a model refers to, and no others.

use std::{fs, io, path::Path, sync::Arc};

use base64::{Engine, engine::general_purpose::STANDARD};
use durer_gltf::{Gltf, GltfError, GltfOptions};
use durer_scene::Map;
use image::ImageFormat;
use serde_json::json;
use tempfile::TempDir;

use crate::draft::{CORNERS, Draft, Spawned, assert_says, picture};

/// A folder with `model/` in it, and the rectangle's buffer under each of `names`, relative to that.
fn folder(names: &[&str]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("model")).unwrap();
    for path in names.iter().map(|name| folder.path().join("model").join(name)) {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, Draft::rectangle().data).unwrap();
    }
    folder
}

fn open(folder: &Path, uri: &str, confine: bool) -> Result<Gltf, GltfError> {
    let (path, mut options) = (folder.join("model/scene.gltf"), GltfOptions::default());
    options.confine = confine;
    fs::write(&path, Draft::rectangle().linked(Some(uri)).to_string()).unwrap();
    Gltf::open_with(path, &options)
}

#[test]
fn a_file_is_found_however_its_path_is_spelled() {
    let cases = [
        ("my%20parts/gr%C3%BCn.bin", "my parts/grün.bin"),
        ("gr%FCn.bin", "grün.bin"),
        ("my parts/部品#1.bin", "my parts/部品#1.bin"),
        ("a.bin?v=3", "a.bin"),
        ("a%20b.bin?from=https://host.invalid/c.bin#top", "a b.bin"),
        ("part#1.bin#top", "part#1.bin"),
        ("100%25.bin", "100%25.bin"),
        (".\\parts\\..\\parts\\a.bin", "parts/a.bin"),
        ("parts/дом.bin ", "Parts/ДОМ.BIN"),
        ("gr\u{fc}n.bin", "gru\u{308}n.bin"),
        ("C:\\Users\\author\\a.bin", "a.bin"),
        ("file:///home/author/a.bin", "a.bin"),
    ];
    for (uri, name) in cases {
        for confine in [false, true] {
            let gltf = open(folder(&[name]).path(), uri, confine).unwrap();
            assert_eq!(Spawned::new(gltf, &[]).positions(), CORNERS, "{uri}");
        }
    }
}

#[test]
fn two_files_that_could_be_meant_are_both_named() {
    let gltf = open(folder(&["a b.bin", "a%20b.bin"]).path(), "a%20b.bin", false).unwrap();
    assert_says(&gltf.warnings()[0].to_string(), "both a b.bin and a%20b.bin exist");
    let cased = folder(&["A.bin", "a.BIN"]);
    // Elsewhere those two are one file.
    if cfg!(target_os = "linux") {
        assert_says(open(cased.path(), "a.bin", false).unwrap_err().cause(), "either A.bin or a.BIN");
        assert_eq!(open(cased.path(), "A.bin", false).unwrap().warnings(), []);
    }
}

#[test]
fn a_bad_buffer_file_is_named_with_its_fault() {
    let folder = folder(&["parts/a.bin"]);
    fs::write(folder.path().join("model/half.bin"), [0; 30]).unwrap();
    fs::write(folder.path().join("model/lfs.bin"), "version https://git-lfs.github.com/spec/v1\n".repeat(3))
        .unwrap();
    let cases = [
        ("gone.bin", "buffers[0]: gone.bin: the file does not exist"),
        ("parts", "parts: it is not a regular file"),
        ("half.bin", "half.bin is cut short: it has 30 of 60 bytes"),
        ("lfs.bin", "lfs.bin: it is a Git LFS pointer"),
        ("https://host.invalid/a.bin", "only local files are read"),
        ("\\\\host.invalid\\share\\a.bin", "only local files are read"),
        ("data:;base64,!!", "not base64"),
    ];
    for (uri, words) in cases {
        assert_says(open(folder.path(), uri, false).unwrap_err().cause(), words);
    }
}

#[test]
fn a_missing_image_is_a_warning() {
    let draft =
        Draft::textured(json!({"normalTexture": {"index": 0}})).with("images/0", json!({"uri": "gone.png"}));
    let (folder, mut options) = (folder(&[]), GltfOptions::default());
    options.folder = Some(folder.path().into());
    let spawned =
        Spawned::new(draft.load_with(&options).unwrap(), &["images[0]: gone.png: the file does not exist"]);
    assert!(spawned.material().maps.is_empty());
}

#[test]
fn confinement_keeps_reads_inside_the_folder() {
    let folder = folder(&["../secret.bin"]);
    let absolute = folder.path().join("secret.bin");
    for uri in ["../secret.bin", "%2E%2E%2Fsecret.bin", "a\\..\\..\\secret.bin", absolute.to_str().unwrap()] {
        assert_eq!(open(folder.path(), uri, false).unwrap().counts().triangles, 2, "{uri}");
        assert_says(open(folder.path(), uri, true).unwrap_err().cause(), "outside the model's folder");
    }
}

#[cfg(unix)]
#[test]
fn confinement_follows_links_only_within_the_folder() {
    let folder = folder(&["../secret.bin", "own.bin"]);
    for (target, name) in [("../secret.bin", "out.bin"), ("..", "up"), ("own.bin", "in.bin")] {
        std::os::unix::fs::symlink(target, folder.path().join("model").join(name)).unwrap();
    }
    for uri in ["out.bin", "OUT.bin", "up/secret.bin", "up/absent.bin"] {
        assert_says(open(folder.path(), uri, true).unwrap_err().cause(), "outside the model's folder");
    }
    assert_eq!(open(folder.path(), "in.bin", true).unwrap().counts().triangles, 2);
}

#[test]
fn bytes_reach_other_files_only_through_a_reader_or_a_folder() {
    let text = Draft::rectangle().linked(Some("./parts\\a%20b.bin")).to_string();
    assert_says(Gltf::from_bytes(text.as_bytes()).unwrap_err().cause(), "needs a `folder` or a `reader`");
    let mut options = GltfOptions::default();
    options.reader = Some(Arc::new(|path: &str| match path {
        "parts/a b.bin" => Ok(Draft::rectangle().data),
        _ => Err(io::ErrorKind::NotFound.into()),
    }));
    assert_eq!(
        Spawned::new(Gltf::from_bytes_with(text.as_bytes(), &options).unwrap(), &[]).positions(),
        CORNERS
    );
}

#[test]
fn one_picture_named_by_many_images_is_read_and_counted_once() {
    let (folder, png) = (folder(&[]), picture(ImageFormat::Png));
    fs::write(folder.path().join("a b.png"), &png).unwrap();
    let material = json!({
        "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}},
        "emissiveTexture": {"index": 1},
        "occlusionTexture": {"index": 2},
    });
    let mut draft =
        Draft::textured(material).with("textures", json!([{"source": 0}, {"source": 1}, {"source": 2}]));
    let data = format!("data:image/png;base64,{}", STANDARD.encode(&png));
    let embedded = json!([draft.json["images"][0], {"bufferView": draft.view(&png)}, {"uri": data}]);
    let linked = json!([{"uri": "./A%20B.png"}, {"uri": "a b.png"}, {"uri": "a b.png?v=3"}]);
    for (images, name, check_images) in [(embedded, "images[0]", false), (linked, "a b.png", true)] {
        let mut options = GltfOptions::default();
        (options.folder, options.check_images) = (Some(folder.path().into()), check_images);
        options.limits.total_pixels = 6;
        let gltf = draft.clone().with("images", images).load_with(&options).unwrap();
        let maps = &Spawned::new(gltf, &[]).material().maps;
        assert!(maps.len() == 3 && maps.values().all(|map| map.image == maps[&Map::Color].image));
        assert_eq!(maps[&Map::Color].image.get().name, name);
    }
}
