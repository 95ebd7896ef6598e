//! A folder with a small scene in it, where the program is run.

use std::{
    fs,
    path::PathBuf,
    process::{Command, Output},
};

use durer::Picture;
use serde_json::{Value, json};
use tempfile::TempDir;

/// Flags under which a pixel is the radiance that it sees, and a metre of the card is 16 pixels.
pub const EXACT: &str = "--size 64x64 --msaa 1 --no-dither --tonemap none";

pub struct Desk(TempDir);

impl Desk {
    /// `card.gltf` is a matte card of albedo 0.5 and side 2 that faces an orthographic camera, 10 m along
    /// +Z. Its clip "slide" moves it 1 m to the right in 2 s. It has no lights.
    pub fn new() -> Self {
        Self::with(|_| {})
    }

    /// The same scene after a change to its JSON.
    pub fn with(change: impl FnOnce(&mut Value)) -> Self {
        let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, -1.0], [1.0, 1.0], [-1.0, 1.0f32]];
        let arrays = [
            (corners.map(|[x, y]| [x, y, 0.0]).concat(), "VEC3", 6),
            (corners.map(|[x, y]| [(1.0 + x) / 2.0, (1.0 - y) / 2.0]).concat(), "VEC2", 6),
            (vec![0.0, 2.0], "SCALAR", 2),
            (vec![0.0, 0.0, 0.0, 1.0, 0.0, 0.0], "VEC3", 2),
        ];
        let (mut bytes, mut accessors, mut views) = (Vec::new(), Vec::new(), Vec::new());
        for (floats, kind, count) in arrays {
            accessors.push(
                json!({ "bufferView": views.len(), "componentType": 5126, "count": count, "type": kind }),
            );
            views.push(json!({ "buffer": 0, "byteOffset": bytes.len(), "byteLength": floats.len() * 4 }));
            bytes.extend(floats.iter().flat_map(|float| float.to_le_bytes()));
        }
        let mut gltf = json!({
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
        change(&mut gltf);
        let desk = Self(TempDir::new().unwrap());
        desk.write("card.gltf", gltf.to_string());
        desk.write("card.bin", bytes);
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    /// The program with arguments that are split at spaces, and with no display.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_durer"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        // Without this Mesa prints an error of its own.
        command.env("XDG_RUNTIME_DIR", self.0.path());
        command
    }

    /// Runs the program, requires an exit code, and returns its standard output and error.
    #[track_caller]
    pub fn run(&self, arguments: &str, code: i32) -> (String, String) {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(status.code(), Some(code), "durer {arguments}\n{stderr}");
        (stdout, stderr)
    }

    /// The PNG that `durer render` draws with these arguments.
    #[track_caller]
    pub fn render(&self, arguments: &str) -> Picture {
        self.run(&format!("render {arguments} -o out.png"), 0);
        self.open("out.png")
    }

    /// The card with [`EXACT`] flags, and then these.
    #[track_caller]
    pub fn card(&self, flags: &str) -> Picture {
        self.render(&format!("card.gltf {EXACT} {flags}"))
    }

    /// The card in white on black.
    #[track_caller]
    pub fn silhouette(&self, flags: &str) -> Picture {
        self.card(&format!("--lights none --background 0,0,0 --shading unlit --exposure 1 {flags}"))
    }

    #[track_caller]
    pub fn open(&self, name: &str) -> Picture {
        Picture::open(self.path(name)).unwrap()
    }
}

/// Adds a node to the first scene.
pub fn add_node(gltf: &mut Value, node: Value) {
    let nodes = gltf["nodes"].as_array_mut().unwrap();
    nodes.push(node);
    let index = nodes.len() - 1;
    gltf["scenes"][0]["nodes"].as_array_mut().unwrap().push(json!(index));
}

/// The linear green of the middle pixel.
pub fn middle(picture: &Picture) -> f32 {
    let [width, height] = picture.size();
    picture.color(width / 2, height / 2).g
}

/// The left, top, right and bottom edges of what is not black.
pub fn extent(picture: &Picture) -> [u32; 4] {
    let [width, height] = picture.size();
    let places = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
    let lit = places.filter(|&(x, y)| picture.rgba(x, y)[..3] != [0; 3]);
    lit.fold([width, height, 0, 0], |[l, t, r, b], (x, y)| [l.min(x), t.min(y), r.max(x + 1), b.max(y + 1)])
}

/// The number of pixels that differ by more than `levels` of 255.
pub fn differing(a: &Picture, b: &Picture, levels: u8) -> usize {
    assert_eq!(a.size(), b.size());
    let (a, b) = (a.to_bytes(), b.to_bytes());
    let pixels = a.chunks(4).zip(b.chunks(4));
    pixels.filter(|(a, b)| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > levels)).count()
}

#[track_caller]
pub fn assert_near(actual: f32, expected: f32) {
    assert!((actual - expected).abs() <= 0.002 + 0.03 * expected, "{actual} is not {expected}");
}
