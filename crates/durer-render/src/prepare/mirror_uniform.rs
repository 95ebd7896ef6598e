//! A mirror as `frame.wgsl` reads and explains it.

use glam::{UVec2, Vec2, Vec3, Vec4};

use super::{Eye, mirror_tiles::Tile, mirror_view::MirrorView};
use crate::device::uniform_struct;

/// The most that one view draws.
pub const MAX_MIRRORS: usize = 4;

uniform_struct! {
    Mirror in "frame":
    pub struct MirrorUniform {
        plane: Vec4,
        sharp_from_pixel: Vec4,
        blurred_from_pixel: Vec4,
        sharp_tile: Vec4,
        glossy_tile: Vec4,
        rough_tile: Vec4,
        roughness: [f32; 2],
        thickness: f32,
        strength: f32,
        unit_height: f32,
        blurred_texel: f32,
        unused: Vec2,
    }
}

impl MirrorUniform {
    pub fn new(mirror: &MirrorView, camera: &Eye, origin: Vec3, atlas: UVec2) -> Self {
        let normal = camera.world_from_view().transform_vector3(mirror.camera_plane.truncate());
        let [sharp, glossy, rough] = [0, 1, 2].map(|index| &mirror.tiles[index.min(mirror.tiles.len() - 1)]);
        let pair = |a: Vec2, b: Vec2| Vec4::new(a.x, a.y, b.x, b.y);
        let from_pixel = |&Tile { covers: [low, high], .. }: &Tile| {
            let scale = mirror.flip / (high - low);
            pair(scale, 0.5 - scale * (low + high) / 2.0)
        };
        let place = |tile: &Tile| {
            pair(tile.size.as_vec2() / atlas.as_vec2(), tile.corner.as_vec2() / atlas.as_vec2())
        };
        Self {
            plane: normal.extend(mirror.camera_plane.w - normal.dot(camera.position() - origin)),
            sharp_from_pixel: from_pixel(sharp),
            blurred_from_pixel: from_pixel(glossy),
            sharp_tile: place(sharp),
            glossy_tile: place(glossy),
            rough_tile: place(rough),
            roughness: [glossy.roughness, rough.roughness],
            thickness: mirror.thickness,
            strength: mirror.strength,
            unit_height: mirror.unit_height,
            blurred_texel: glossy.step() * camera.pixel_size(),
            unused: Vec2::ZERO,
        }
    }
}
