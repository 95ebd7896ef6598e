//! Resolves a channel's target, or its `KHR_animation_pointer`, to properties.

use std::slice::from_mut;

use durer_scene::{Camera, Light, MaterialData, Projection, Property};

use crate::{json::Uint, material::paths::SECTIONS};

/// An entry of one of the file's lists.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Owner {
    Node(Uint),
    Mesh(Uint),
    Camera(Uint),
    Light(Uint),
    Material(Uint),
}

pub enum TargetPath {
    /// Properties that all take the channel's values. There are none where the renderer has no use for them.
    Properties(Vec<Property>, Width),
    /// The weight of one morph target.
    Weight(usize),
}

/// The number of floats in a value. `None` is any.
pub type Width = Option<usize>;

pub fn parse(pointer: &str) -> Option<(Owner, TargetPath)> {
    let path = pointer.strip_prefix("/extensions/KHR_lights_punctual").unwrap_or(pointer);
    let (list, rest) = path.strip_prefix('/')?.split_once('/')?;
    let (index, path) = rest.split_once('/')?;
    let index = Uint::from(index.parse::<u32>().ok()?);
    Some(match list {
        "nodes" => (Owner::Node(index), of_node(path)?),
        "meshes" if path.starts_with("weights") => (Owner::Mesh(index), of_node(path)?),
        "cameras" => (Owner::Camera(index), of_camera(path)?),
        "lights" => (Owner::Light(index), of_light(path)?),
        "materials" => (Owner::Material(index), of_material(path)?),
        _ => return None,
    })
}

pub fn of_node(path: &str) -> Option<TargetPath> {
    let (property, width) = match path {
        "translation" => (Property::Translation, Some(3)),
        "rotation" => (Property::Rotation, Some(4)),
        "scale" => (Property::Scale, Some(3)),
        "weights" => (Property::MorphWeights, None),
        "extensions/KHR_node_visibility/visible" => (Property::Visible, Some(1)),
        _ => return path.strip_prefix("weights/")?.parse().ok().map(TargetPath::Weight),
    };
    Some(TargetPath::Properties(vec![property], width))
}

fn of_camera(path: &str) -> Option<TargetPath> {
    /// The extent, the near plane or the far one, for a `part` of 0, 1 or 2.
    fn projection_field(camera: &mut Camera, part: usize) -> &mut [f32] {
        match &mut camera.projection {
            Projection::Perspective { fov_y: extent, near, far }
            | Projection::Orthographic { half_height: extent, near, far } => {
                [extent, near, far].into_iter().nth(part).map_or(&mut [], from_mut)
            }
            _ => &mut [],
        }
    }
    let pick: fn(&mut Camera) -> &mut [f32] = match path {
        "perspective/yfov" | "orthographic/ymag" => |camera| projection_field(camera, 0),
        "perspective/znear" | "orthographic/znear" => |camera| projection_field(camera, 1),
        "perspective/zfar" | "orthographic/zfar" => |camera| projection_field(camera, 2),
        // The picture's shape sets the horizontal extent.
        "perspective/aspectRatio" | "orthographic/xmag" => {
            return Some(TargetPath::Properties(Vec::new(), Some(1)));
        }
        _ => return None,
    };
    Some(TargetPath::Properties(vec![Property::Camera(pick)], Some(1)))
}

fn of_light(path: &str) -> Option<TargetPath> {
    let pick: fn(&mut Light) -> &mut [f32] = match path {
        "color" => |light| &mut light.color.as_mut()[..3],
        "intensity" => |light| from_mut(&mut light.intensity),
        "range" => |light| from_mut(&mut light.range),
        "spot/innerConeAngle" => |light| from_mut(&mut light.inner_angle),
        "spot/outerConeAngle" => |light| from_mut(&mut light.outer_angle),
        _ => return None,
    };
    Some(TargetPath::Properties(vec![Property::Light(pick)], Some(pick(&mut Light::sun(1.0)).len())))
}

fn of_material(path: &str) -> Option<TargetPath> {
    SECTIONS.iter().find_map(|section| {
        let path = path.strip_prefix(section.path)?.trim_start_matches('/');
        if let Some(&(_, pick)) = section.numbers.iter().find(|(known, _)| *known == path) {
            let width = pick(&mut MaterialData::default()).len();
            return Some(TargetPath::Properties(vec![Property::Material(pick)], Some(width)));
        }
        let (texture, part) = path.split_once("/extensions/KHR_texture_transform/")?;
        let (property, width): (fn(_) -> Property, _) = match part {
            "offset" => (Property::TextureOffset, 2),
            "rotation" => (Property::TextureRotation, 1),
            "scale" => (Property::TextureScale, 2),
            _ => return None,
        };
        let maps = section.textures.iter().filter(|(known, _)| *known == texture);
        let properties: Vec<_> = maps.map(|&(_, map)| property(map)).collect();
        (!properties.is_empty()).then_some(TargetPath::Properties(properties, Some(width)))
    })
}
