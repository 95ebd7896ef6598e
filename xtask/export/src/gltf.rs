//! Writes as much of a world as the assets need in glTF: nodes, meshes, skins, Blinn-Phong colours,
//! perspective cameras and linear clips. Lights are left to the viewer, as in most models.

use base64::prelude::*;
use durer::{Error, Result, Skin, Target, glam::Mat4, prelude::*};
use serde_json::{Value, json};

pub const DATA_URI: &str = "data:application/octet-stream;base64,";

// The specification's constants.
const UNSIGNED_BYTE: u32 = 5121;
const UNSIGNED_SHORT: u32 = 5123;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

/// A `.gltf` file with its buffers embedded.
pub fn document(world: &World) -> Result<Value> {
    let mut entities: Vec<_> =
        world.query::<Entity>().with::<&Transform>().without::<&Light>().iter().collect();
    entities.sort_by_key(|entity| entity.id());
    let mut writer = Writer { entities, ..Writer::default() };
    let nodes = writer.entities.clone().into_iter().map(|entity| writer.node(world, entity));
    let nodes = nodes.collect::<Result<Vec<_>>>()?;
    let mut animations = Vec::new();
    for player in &mut world.query::<&AnimationPlayer>() {
        for clip in player.clips() {
            animations.push(writer.animation(clip, player.targets())?);
        }
    }
    let roots = writer.entities.iter().enumerate().filter(|(_, entity)| world.parent(**entity).is_none());
    let buffer = |name: &str, bytes: &[u8]| json!({ "name": name, "byteLength": bytes.len(), "uri": format!("{DATA_URI}{}", BASE64_STANDARD.encode(bytes)) });
    let mut document = json!({
        "asset": { "version": "2.0", "generator": "durer: cargo xtask assets" },
        "scene": 0,
        "scenes": [{ "nodes": Value::from_iter(roots.map(|(index, _)| index)) }],
        "nodes": nodes,
        "cameras": writer.cameras,
        "meshes": writer.meshes,
        "materials": writer.materials,
        "skins": writer.skins,
        "animations": animations,
        "accessors": writer.accessors,
        "bufferViews": writer.views,
        "buffers": [buffer("floats", &writer.buffers[0]), buffer("indices", &writer.buffers[1])],
    });
    // The specification allows no empty list.
    document.as_object_mut().into_iter().for_each(|lists| lists.retain(|_, list| *list != json!([])));
    Ok(document)
}

#[derive(Default)]
struct Writer {
    entities: Vec<Entity>,
    cameras: Vec<Value>,
    meshes: Vec<Value>,
    materials: Vec<Value>,
    skins: Vec<Value>,
    accessors: Vec<Value>,
    views: Vec<Value>,
    /// The bytes of each view.
    blocks: Vec<Vec<u8>>,
    /// Floats, and the indices of vertices and joints.
    buffers: [Vec<u8>; 2],
}

impl Writer {
    fn node(&mut self, world: &World, entity: Entity) -> Result<Value> {
        let Transform { translation, rotation, scale, .. } = *world.get::<&Transform>(entity)?;
        let mut node = json!({ "translation": numbers(&translation.to_array()) });
        if rotation != Quat::IDENTITY {
            node["rotation"] = numbers(&rotation.to_array());
        }
        if scale != Vec3::ONE {
            node["scale"] = numbers(&scale.to_array());
        }
        if let Ok(name) = world.get::<&Name>(entity) {
            node["name"] = json!(name.0);
        }
        if let Ok(model) = world.get::<&Model>(entity) {
            node["mesh"] = json!(self.mesh(&model)?);
        }
        if let Ok(skin) = world.get::<&Skin>(entity) {
            node["skin"] = json!(self.skin(&skin));
        }
        if let Ok(camera) = world.get::<&Camera>(entity) {
            let Projection::Perspective { fov_y, near, .. } = camera.projection else {
                return Err(Error::new("only perspective cameras are written"));
            };
            let lens = json!({ "type": "perspective", "perspective": { "yfov": number(fov_y), "znear": number(near) } });
            node["camera"] = json!(index_in(&mut self.cameras, lens));
        }
        let children = world.children(entity);
        if !children.is_empty() {
            node["children"] = children.into_iter().filter_map(|child| self.node_index(child)).collect();
        }
        Ok(node)
    }

    fn node_index(&self, entity: Entity) -> Option<usize> {
        self.entities.iter().position(|&written| written == entity)
    }

    fn mesh(&mut self, model: &Model) -> Result<usize> {
        let (mesh, paint) = (model.mesh.get(), model.material.get());
        // The inverse of what `Camera::shading` does to a roughness.
        let roughness = (2.0 / (paint.shininess + 2.0)).powf(0.25);
        let material = json!({ "name": paint.name, "pbrMetallicRoughness": {
            "baseColorFactor": numbers(&Vec4::from(paint.color).to_array()),
            "metallicFactor": 0,
            "roughnessFactor": number(roughness),
        }});
        let indices =
            mesh.indices.iter().map(|&index| u16::try_from(index)).collect::<Result<Vec<_>, _>>()?;
        let view = self.view(1, bytemuck::cast_slice(&indices), Some(ELEMENT_ARRAY_BUFFER));
        let indices = json!({ "bufferView": view, "componentType": UNSIGNED_SHORT, "count": indices.len(), "type": "SCALAR" });
        let mut attribute =
            |vectors: &[Vec3]| self.floats(bytemuck::cast_slice(vectors), 3, Some(ARRAY_BUFFER));
        let mut attributes =
            json!({ "POSITION": attribute(&mesh.positions), "NORMAL": attribute(&mesh.normals) });
        if !mesh.colors.is_empty() {
            attributes["COLOR_0"] =
                json!(attribute(&Vec::from_iter(mesh.colors.iter().map(|color| color.rgb()))));
        }
        if !mesh.influences.is_empty() {
            [attributes["JOINTS_0"], attributes["WEIGHTS_0"]] = self.influences(&mesh)?.map(Value::from);
        }
        let primitive = json!({
            "attributes": attributes,
            "indices": index_in(&mut self.accessors, indices),
            "material": index_in(&mut self.materials, material),
        });
        Ok(index_in(&mut self.meshes, json!({ "primitives": [primitive] })))
    }

    /// The accessors of the joints and of the weights.
    fn influences(&mut self, mesh: &MeshData) -> Result<[usize; 2]> {
        let (mut joints, mut weights) = (Vec::new(), Vec::new());
        for pulls in mesh.influences.chunks(mesh.influences_per_vertex()) {
            if pulls.len() > 4 {
                return Err(Error::new("only four joints for each vertex are written"));
            }
            // The specification wants joint 0 wherever the weight is 0.
            for pull in
                (0..4).map(|at| pulls.get(at).filter(|pull| pull.weight > 0.0).copied().unwrap_or_default())
            {
                joints.push(u8::try_from(pull.joint)?);
                weights.push(pull.weight);
            }
        }
        let view = self.view(1, &joints, Some(ARRAY_BUFFER));
        let joints = json!({ "bufferView": view, "componentType": UNSIGNED_BYTE, "count": joints.len() / 4, "type": "VEC4" });
        Ok([index_in(&mut self.accessors, joints), self.floats(&weights, 4, Some(ARRAY_BUFFER))])
    }

    fn skin(&mut self, skin: &Skin) -> usize {
        let matrices = skin.joint_from_mesh.iter().flat_map(|&matrix| Mat4::from(matrix).to_cols_array());
        let matrices = self.floats(&Vec::from_iter(matrices), 16, None);
        let joints = Value::from_iter(skin.joints.iter().map(|&joint| self.node_index(joint)));
        index_in(&mut self.skins, json!({ "joints": joints, "inverseBindMatrices": matrices }))
    }

    fn animation(&mut self, clip: &Clip, targets: &[Target]) -> Result<Value> {
        let (mut channels, mut samplers) = (Vec::new(), Vec::new());
        for Channel { target, property, curve, .. } in clip.channels() {
            let (entity, path) = match (targets.get(*target), property) {
                (Some(Target::Entity(entity)), Property::Translation) => (entity, "translation"),
                (Some(Target::Entity(entity)), Property::Rotation) => (entity, "rotation"),
                _ => return Err(Error::new("only nodes' translations and rotations are written")),
            };
            let target = json!({ "node": self.node_index(*entity), "path": path });
            channels.push(json!({ "sampler": samplers.len(), "target": target }));
            let input = self.floats(curve.times(), 1, None);
            samplers
                .push(json!({ "input": input, "output": self.floats(curve.values(), curve.width(), None) }));
        }
        Ok(json!({ "name": clip.name(), "channels": channels, "samplers": samplers }))
    }

    /// The accessor of values that are `width` floats each.
    fn floats(&mut self, floats: &[f32], width: usize, target: Option<u32>) -> usize {
        let extreme = |pick: fn(f32, f32) -> f32| {
            let column = |first| floats.iter().copied().skip(first).step_by(width).reduce(pick).map(number);
            Value::from_iter((0..width).map(column))
        };
        let accessor = json!({
            "bufferView": self.view(0, bytemuck::cast_slice(floats), target),
            "componentType": FLOAT,
            "count": floats.len() / width,
            "type": match width {
                1 => "SCALAR".into(),
                16 => "MAT4".into(),
                _ => format!("VEC{width}"),
            },
            "min": extreme(f32::min),
            "max": extreme(f32::max),
        });
        index_in(&mut self.accessors, accessor)
    }

    /// Equal bytes share a view. Most of the arm's meshes have the same normals and indices.
    fn view(&mut self, buffer: usize, bytes: &[u8], target: Option<u32>) -> usize {
        let index = index_in(&mut self.blocks, bytes.to_vec());
        if index == self.views.len() {
            let offset =
                self.buffers[buffer].len().next_multiple_of(if target == Some(ARRAY_BUFFER) { 4 } else { 1 });
            self.buffers[buffer].resize(offset, 0);
            let mut view = json!({ "buffer": buffer, "byteOffset": offset, "byteLength": bytes.len() });
            if let Some(target) = target {
                view["target"] = json!(target);
            }
            self.views.push(view);
            self.buffers[buffer].extend(bytes);
        }
        index
    }
}

/// The index of `item` in `list`, to which it is added if need be.
fn index_in<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|listed| *listed == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

/// With the few digits that a float needs. JSON values are doubles, which would print many more.
fn number(float: f32) -> Value {
    json!(float.to_string().parse::<f64>().ok())
}

fn numbers(floats: &[f32]) -> Value {
    floats.iter().copied().map(number).collect()
}
