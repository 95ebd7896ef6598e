//! The order of glass and blended objects, and where on the screen they overlap.

use durer_scene::{Bounds, DepthTest};
use glam::{Affine3A, Vec2, Vec3, Vec4Swizzles};

use super::{Eye, view_objects::ViewScene};
use crate::frustum::range_along;

/// Other objects are tested against the shapes of this many of the largest pieces of glass.
const MAX_PANES: usize = 16;

/// A piece of glass as its oriented box, which for a pane is exact.
struct Pane {
    mesh_from_world: Affine3A,
    bounds: Bounds,
    diagonal: f32,
    depth: f32,
}

/// Sorts by the materials' order, then solid before see-through, then from the farthest to the nearest.
///
/// An object's depth is that of its middle, unless that would put it on the wrong side of larger glass.
pub fn sort(scene: ViewScene, eye: &Eye, ids: &mut [u32]) {
    let depth_from_world = eye.depth_from_world();
    let depth_of = |id| range_along(depth_from_world, scene.bounds(id)).iter().sum::<f32>();
    let material = |id| scene.materials.get(scene.object(id).material);
    let pane = |&id: &u32| Pane {
        mesh_from_world: scene.transform(id).world_from_mesh().inverse(),
        bounds: *scene.meshes.get(scene.object(id).mesh).bounds.at_rest(),
        diagonal: scene.bounds(id).size().length(),
        depth: depth_of(id),
    };
    let mut panes: Vec<_> = ids
        .iter()
        .filter(|&&id| material(id).kind.is_glass && !scene.object(id).is_posed)
        .map(pane)
        .collect();
    panes.sort_by(|a, b| b.diagonal.total_cmp(&a.diagonal));
    panes.truncate(MAX_PANES);

    ids.sort_by_cached_key(|&id| {
        let (own, bounds) = (depth_of(id), scene.bounds(id));
        let (mut depth, mut side) = (own, 0);
        for pane in panes.iter().take_while(|pane| pane.diagonal > bounds.size().length()) {
            match pane.entry(bounds.center(), line_of_sight(eye, bounds.center())) {
                Some(entry) if entry <= 0.0 && depth <= pane.depth => (depth, side) = (pane.depth, -1),
                Some(entry) if entry > 0.0 && depth >= pane.depth => (depth, side) = (pane.depth, 1),
                _ => {}
            }
        }
        let (order, kind) = (material(id).order, &material(id).kind);
        let is_solid = kind.key.writes_depth
            && kind.key.depth_test == DepthTest::Nearer
            && !kind.key.blends()
            && !kind.is_glass;
        (order, !is_solid, !ordered_bits(depth), side, !ordered_bits(own), scene.slot(id))
    });
}

impl Pane {
    /// How far along `direction` the line through `point` enters the box, if it does.
    fn entry(&self, point: Vec3, direction: Vec3) -> Option<f32> {
        let (point, step) =
            (self.mesh_from_world.transform_point3(point), self.mesh_from_world.transform_vector3(direction));
        let [a, b] = [self.bounds.min, self.bounds.max].map(|corner| (corner - point) / step);
        let (entry, exit) = (a.min(b).max_element(), a.max(b).min_element());
        (entry <= exit).then_some(entry)
    }
}

/// The direction in which the camera sees a point.
pub fn line_of_sight(eye: &Eye, point: Vec3) -> Vec3 {
    match eye.is_parallel() {
        true => eye
            .world_from_view()
            .transform_vector3(eye.point_at(Vec2::ZERO, 1.0) - eye.point_at(Vec2::ZERO, 0.0)),
        false => point - eye.position(),
    }
}

/// Bits that sort as the float does.
fn ordered_bits(value: f32) -> u32 {
    if value.is_sign_negative() { !value.to_bits() } else { value.to_bits() | 1 << 31 }
}

/// Some of the 64 × 64 tiles of the screen, as a mask for each row.
#[derive(Clone, Copy)]
pub struct Tiles([u64; 64]);

impl Tiles {
    pub const NONE: Self = Self([0; 64]);

    /// Those that a box may cover.
    pub fn of(eye: &Eye, bounds: &Bounds) -> Self {
        let corners = bounds.corners().map(|corner| eye.clip_from_world() * corner.extend(1.0));
        if corners.iter().any(|corner| corner.w <= 0.0) {
            return Self([!0; 64]);
        }
        let tiles =
            corners.map(|clip| ((clip.xy() / clip.w + 1.0) * 32.0).as_uvec2().min(glam::UVec2::splat(63)));
        let (low, high) =
            tiles.into_iter().fold((tiles[0], tiles[0]), |(low, high), tile| (low.min(tile), high.max(tile)));
        let mut rows = Self::NONE;
        rows.0[low.y as usize..=high.y as usize].fill(!0 << low.x & !0 >> (63 - high.x));
        rows
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(a, b)| a & b != 0)
    }

    pub fn add(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(a, b)| *a |= b);
    }
}
