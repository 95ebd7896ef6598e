//! The views of a point or spot light. `lamp_shadow` in `shadow.wgsl` undoes them.

use std::f32::consts::FRAC_PI_3;

use durer_scene::{Bounds, Layers, internal::Lamp};
use glam::{Mat3, Mat4, UVec2, Vec2, Vec3, Vec4, uvec2};

use super::{
    ViewUniform,
    cascades::{FILTER_MARGIN, MAX_PENUMBRA},
    light_uniforms::LampShadow,
    shadow_atlas::face_side,
    view_objects::ViewScene,
};
use crate::{
    Gpu, ShadowSettings,
    frustum::{Frustum, Hexahedron},
    sync::CasterChanges,
};

/// A share of the lamp's reach among these `casters`, but near enough for a shade or a wall in a scene of any size.
/// It is rounded to a power of two, so that it seldom changes.
pub fn near_plane(gpu: &Gpu, scene: ViewScene, layers: Layers, lamp: &Lamp, casters: &Bounds) -> f32 {
    let reach = casters.size().length().min(lamp.range);
    let near = if gpu.keeps_reversed_depth() {
        (1e-5 * reach).min(1e-3)
    } else {
        // GL loses precision as the plane comes nearer, so it does only if a caster needs that.
        let (usual, mut close) = (2e-3 * reach, Vec::new());
        let around = Bounds { min: lamp.position() - usual, max: lamp.position() + usual };
        scene.cull(&Frustum::new(&Hexahedron::of(&around).planes), layers, &mut close);
        if close.iter().any(|&id| scene.object(id).casts_shadows) { usual.min(1e-2) } else { usual }
    };
    near.log2().floor().exp2().max(1e-12)
}

/// A rectangle of texels, without those at `max`.
#[derive(Clone, Copy, PartialEq)]
pub struct Region {
    pub min: UVec2,
    pub max: UVec2,
}

impl Region {
    pub fn of_size(size: UVec2) -> Self {
        Self { min: UVec2::ZERO, max: size }
    }

    fn including(self, other: Option<Self>) -> Self {
        other.map_or(self, |other| Self { min: self.min.min(other.min), max: self.max.max(other.max) })
    }
}

/// How a lamp looks at its tile: through one face for a narrow spot, and otherwise through six in three columns.
#[derive(Clone, Copy, PartialEq)]
pub struct LampLens {
    position: Vec3,
    axes: [Vec3; 3],
    range: f32,
    near: f32,
    focal_length: f32,
    is_cube: bool,
    /// Of a face, in texels.
    pub side: u32,
    /// The widest that a face's margin allows, in texels.
    penumbra: f32,
}

impl LampLens {
    pub fn new(lamp: &Lamp, near: f32, level: u8, settings: &ShadowSettings) -> Self {
        let narrow = lamp.cone.map(|[_, outer]| outer).filter(|&outer| outer <= FRAC_PI_3);
        let side = match (narrow, level) {
            (None, _) => face_side(level, settings.resolution),
            (Some(_), 0) => settings.resolution,
            (Some(_), _) => 2 * face_side(level, settings.resolution),
        };
        let penumbra = match level {
            _ if settings.softness == 0.0 => 0.0,
            0 => MAX_PENUMBRA,
            _ => (side as f32 / 14.0).min(MAX_PENUMBRA),
        };
        let focal_length =
            (1.0 - 2.0 * (FILTER_MARGIN + penumbra) / side as f32) / narrow.map_or(1.0, f32::tan);
        // A point light's cube stays put when its entity turns.
        let turn = if lamp.cone.is_some() { lamp.world_from_lamp.matrix3 } else { glam::Mat3A::IDENTITY };
        let axes = [turn.x_axis, turn.y_axis, -turn.z_axis].map(Vec3::from);
        let (position, range) = (lamp.position(), lamp.range.min(1e30));
        Self { position, axes, range, near, focal_length, is_cube: narrow.is_none(), side, penumbra }
    }

    pub fn faces(&self) -> usize {
        if self.is_cube { 6 } else { 1 }
    }

    /// A face's first texel in the tile.
    pub fn corner(&self, face: usize) -> UVec2 {
        uvec2(face as u32 % 3, face as u32 / 3) * self.side
    }

    /// What gives clip space's x, y and w for an offset from the lamp.
    fn rows(&self, face: usize) -> [Vec3; 3] {
        let along = if self.is_cube { face % 3 } else { 2 };
        let [x, y] = [1, 2].map(|next| self.axes[(along + next) % 3] * self.focal_length);
        [x, y, self.axes[along] * [1.0, -1.0][face / 3]]
    }

    pub fn view(&self, face: usize) -> ViewUniform {
        let [x, y, w] = self.rows(face).map(|row| row.extend(0.0));
        ViewUniform::of_light(
            Mat4::from_cols(x, y, Vec4::W * self.near, w).transpose(),
            self.position,
            Vec4::W,
        )
    }

    /// The space that shows in a region of a face.
    pub fn frustum(&self, face: usize, region: Region) -> Frustum {
        let [x, y, w] = self.rows(face).map(|row| row.extend(0.0));
        let [low, high] = [region.min, region.max].map(|at| at.as_vec2() * 2.0 / self.side as f32 - 1.0);
        let planes =
            [x - low.x * w, high.x * w - x, -y - low.y * w, high.y * w + y, w, Vec4::W * self.range - w];
        Frustum::new(&planes).moved(self.position)
    }

    /// The texels of a face that a box may cover.
    fn region_of(&self, face: usize, bounds: &Bounds) -> Option<Region> {
        let rounding = bounds.min.abs().max(bounds.max.abs()) * (4.0 * f32::EPSILON);
        let [x, y, w] = self.rows(face);
        let clip_from_offset = Mat3::from_cols(x, -y, w).transpose();
        let middle = clip_from_offset * (bounds.center() - self.position);
        let half = clip_from_offset.abs() * (bounds.size() / 2.0 + rounding);
        let (low, high) = (middle - half, middle + half);
        // In the face, w is at least as great as x and y.
        let nearest = low.max(-high).max_element().max(self.near);
        if nearest > high.z.min(self.range) {
            return None;
        }
        let (low, high, farthest) = (low.truncate(), high.truncate(), high.z);
        let texel = |ndc: Vec2, margin: f32| {
            ((ndc + 1.0) / 2.0 * self.side as f32 + margin)
                .clamp(Vec2::ZERO, Vec2::splat(self.side as f32))
                .as_uvec2()
        };
        let (min, max) = ((low / nearest).min(low / farthest), (high / nearest).max(high / farthest));
        Some(Region { min: texel(min, -1.0), max: texel(max, 2.0) })
    }

    /// A region of a face grown by all that has changed in these layers.
    pub fn add_changes(
        &self,
        face: usize,
        region: &mut Option<Region>,
        changes: &CasterChanges,
        layers: Layers,
    ) {
        for (group, members) in changes.groups(layers) {
            if self.region_of(face, group).is_some_and(|around| Some(around.including(*region)) != *region) {
                for changed in members.filter_map(|bounds| self.region_of(face, bounds)) {
                    *region = Some(changed.including(*region));
                }
            }
        }
    }

    /// For a tile at this corner of these `layers`, as `Receiver` in `shadow.wgsl` takes them.
    pub fn uniform(&self, corner: UVec2, layers: u32, resolution: u32) -> LampShadow {
        let texel = (resolution as f32).recip();
        LampShadow {
            right: self.axes[0],
            focal_length: self.focal_length,
            up: self.axes[1],
            near: self.near,
            corner: corner.as_vec2() * texel,
            side: self.side as f32 * texel,
            penumbra: self.penumbra * texel,
            layers: layers as i32,
            is_cube: f32::from(self.is_cube),
            unused: Vec2::ZERO,
        }
    }
}
