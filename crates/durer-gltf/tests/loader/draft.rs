//! A small glTF writer, and ways to look at what the loader makes of its files.

use std::{io::Cursor, sync::Arc};

use base64::{Engine, engine::general_purpose::STANDARD};
use durer_gltf::{Gltf, GltfError, GltfInstance, GltfOptions};
use durer_scene::{MaterialData, MeshData, Model};
use hecs::{Component, Entity, World};
use image::{ImageFormat, Rgb, RgbImage};
use serde_json::{Value, json};

pub const CORNERS: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
pub const UVS: [[f32; 2]; 4] = [[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]];

pub trait Number: bytemuck::Pod {
    const CODE: u32;
}

macro_rules! numbers {
    ($($type:ty = $code:literal),*) => {$(impl Number for $type { const CODE: u32 = $code; })*};
}
numbers!(i8 = 5120, u8 = 5121, i16 = 5122, u16 = 5123, u32 = 5125, f32 = 5126);

#[derive(Clone)]
pub struct Draft {
    pub json: Value,
    pub data: Vec<u8>,
}

impl Draft {
    /// One node with a rectangle, whose positions are accessor 0 and whose indices are accessor 1.
    pub fn rectangle() -> Self {
        let mut draft = Self { json: json!({"asset": {"version": "2.0"}}), data: Vec::new() };
        let (positions, indices) = (draft.accessor(&CORNERS), draft.scalars(&[0u16, 1, 2, 0, 2, 3]));
        draft.add(
            "meshes",
            json!({"primitives": [{"attributes": {"POSITION": positions}, "indices": indices}]}),
        );
        draft.add("nodes", json!({"mesh": 0}));
        draft
    }

    /// The rectangle with normals and UVs, in `material`. Texture 0 is an embedded PNG.
    pub fn textured(material: Value) -> Self {
        let mut draft = Self::rectangle();
        draft.attribute("NORMAL", &[[0f32, 0.0, 1.0]; 4]);
        draft.attribute("TEXCOORD_0", &UVS);
        let view = draft.view(&picture(ImageFormat::Png));
        draft.add("images", json!({"bufferView": view}));
        draft.add("textures", json!({"source": 0}));
        draft.primitive()["material"] = draft.add("materials", material).into();
        draft
    }

    pub fn add(&mut self, list: &str, entry: Value) -> usize {
        if self.json[list].is_null() {
            self.json[list] = json!([]);
        }
        let entries = self.json[list].as_array_mut().unwrap();
        entries.push(entry);
        entries.len() - 1
    }

    /// Sets the value at a path such as `nodes/0/mesh`, making the objects on the way.
    pub fn with(mut self, path: &str, value: impl Into<Value>) -> Self {
        let place = path.split('/').fold(&mut self.json, |json, key| match key.parse::<usize>() {
            Ok(index) => &mut json[index],
            Err(_) => &mut json[key],
        });
        *place = value.into();
        self
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let offset = self.data.len();
        self.data.extend(bytes);
        self.data.resize(self.data.len().next_multiple_of(4), 0);
        self.add("bufferViews", json!({"buffer": 0, "byteOffset": offset, "byteLength": bytes.len()}))
    }

    pub fn accessor<T: Number, const N: usize>(&mut self, elements: &[[T; N]]) -> usize {
        let view = self.view(bytemuck::cast_slice(elements.as_flattened()));
        let shape = match N {
            1 => "SCALAR".into(),
            16 => "MAT4".into(),
            _ => format!("VEC{N}"),
        };
        let json =
            json!({"bufferView": view, "componentType": T::CODE, "count": elements.len(), "type": shape});
        self.add("accessors", json)
    }

    pub fn scalars<T: Number>(&mut self, values: &[T]) -> usize {
        self.accessor(values.as_chunks::<1>().0)
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    /// Gives the first primitive an attribute, and returns its accessor.
    pub fn attribute<T: Number, const N: usize>(&mut self, name: &str, values: &[[T; N]]) -> &mut Value {
        let index = self.accessor(values);
        self.primitive()["attributes"][name] = index.into();
        &mut self.json["accessors"][index]
    }

    /// Adds a channel to the only animation. `target` is a JSON pointer, or a path of node 0.
    pub fn animate(&mut self, target: &str, interpolation: &str, times: &[f32], values: &[f32]) {
        let (input, output) = (self.scalars(times), self.scalars(values));
        if self.json["animations"].is_null() {
            self.json["animations"] = json!([{"name": "move", "samplers": [], "channels": []}]);
        }
        let target = match target.starts_with('/') {
            true => json!({"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": target}}}),
            false => json!({"node": 0, "path": target}),
        };
        let samplers = self.json["animations"][0]["samplers"].as_array_mut().unwrap();
        let channel = json!({"sampler": samplers.len(), "target": target});
        samplers.push(json!({"input": input, "output": output, "interpolation": interpolation}));
        self.json["animations"][0]["channels"].as_array_mut().unwrap().push(channel);
    }

    /// The JSON, with its buffer at `uri`.
    pub fn linked(&self, uri: Option<&str>) -> Value {
        self.clone().with("buffers", json!([{"byteLength": self.data.len(), "uri": uri}])).json
    }

    pub fn embedded(&self) -> Value {
        self.linked(Some(&format!("data:application/octet-stream;base64,{}", STANDARD.encode(&self.data))))
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut text = self.linked(None).to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        glb(&text, &self.data)
    }

    pub fn load_with(&self, options: &GltfOptions) -> Result<Gltf, GltfError> {
        Gltf::from_bytes_with(&self.glb(), options)
    }

    /// Spawns a file that must have no warnings.
    #[track_caller]
    pub fn spawn(&self) -> Spawned {
        self.spawn_warning(&[])
    }

    /// Spawns a file that must have one warning for each of `words`, which contains them.
    #[track_caller]
    pub fn spawn_warning(&self, words: &[&str]) -> Spawned {
        Spawned::new(Gltf::from_bytes(&self.glb()).unwrap(), words)
    }

    #[track_caller]
    pub fn error(&self) -> String {
        Gltf::from_bytes(&self.glb()).unwrap_err().to_string()
    }
}

pub fn glb(text: &[u8], data: &[u8]) -> Vec<u8> {
    let word = |number: usize| (number as u32).to_le_bytes();
    let header = [*b"glTF", word(2), word(28 + text.len() + data.len()), word(text.len()), *b"JSON"];
    [header.as_flattened(), text, &word(data.len()), b"BIN\0", data].concat()
}

/// A file of 3 × 2 orange pixels.
pub fn picture(format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    RgbImage::from_pixel(3, 2, Rgb([250, 120, 10])).write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

pub struct Spawned {
    pub gltf: Gltf,
    pub world: World,
    pub root: Entity,
}

impl Spawned {
    #[track_caller]
    pub fn new(gltf: Gltf, warning_words: &[&str]) -> Self {
        let warnings: Vec<_> = gltf.warnings().iter().map(ToString::to_string).collect();
        assert_eq!(warnings.len(), warning_words.len(), "{warnings:?}");
        warnings.iter().zip(warning_words).for_each(|(warning, words)| assert_says(warning, words));
        let mut world = World::new();
        let root = gltf.spawn(&mut world);
        Self { gltf, world, root }
    }

    pub fn node(&self, index: usize) -> Entity {
        self.world.get::<&GltfInstance>(self.root).unwrap().node(index).unwrap()
    }

    /// A component of a node.
    pub fn get<T: Component + Clone>(&self, node: usize) -> T {
        T::clone(&self.world.get::<&T>(self.node(node)).unwrap())
    }

    pub fn mesh(&self) -> Arc<MeshData> {
        self.get::<Model>(0).mesh.get()
    }

    pub fn material(&self) -> Arc<MaterialData> {
        self.get::<Model>(0).material.get()
    }

    pub fn positions(&self) -> Vec<[f32; 3]> {
        self.mesh().positions.iter().map(|position| position.to_array()).collect()
    }
}

#[track_caller]
pub fn assert_says(message: &str, words: &str) {
    assert!(message.contains(words), "`{words}` is not in `{message}`");
}
