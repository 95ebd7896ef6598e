//! The views of a point or spot light. `lamp_shadow` in `shadow.wgsl` undoes them.

use std::f32::consts::FRAC_PI_3;

use durer_scene::{Bounds, Layers, internal::Lamp};
use glam::{Mat4, Vec2, Vec3, Vec4};

use super::{ShadowView, ViewUniform, cascades::margin, light_uniforms::LampShadow, view_objects::ViewScene};
use crate::{
    Gpu, ShadowSettings,
    frustum::{Frustum, Hexahedron},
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

/// One view that fills the map for a narrow spot, and otherwise six in three columns.
pub fn fit(lamp: &Lamp, near: f32, settings: &ShadowSettings) -> (LampShadow, Vec<ShadowView>) {
    let narrow = lamp.cone.map(|[_, outer]| outer).filter(|&outer| outer <= FRAC_PI_3);
    let side = (settings.resolution / if narrow.is_some() { 1 } else { 3 }) as f32;
    let focal_length = (1.0 - 2.0 * margin(settings) / side) / narrow.map_or(1.0, f32::tan);

    // A point light's cube stays put when its entity turns.
    let turn = if lamp.cone.is_some() { lamp.world_from_lamp.matrix3 } else { glam::Mat3A::IDENTITY };
    let axes = [turn.x_axis, turn.y_axis, -turn.z_axis].map(Vec3::from);
    let view = |along: usize, sign: f32, corner: Vec2| {
        let [x, y] = [1, 2].map(|next| (axes[(along + next) % 3] * focal_length).extend(0.0));
        let w = (axes[along] * sign).extend(0.0);
        let planes = [w + x, w - x, w + y, w - y, w, Vec4::W * lamp.range.min(1e30) - w];
        ShadowView {
            uniform: ViewUniform::of_light(
                Mat4::from_cols(x, y, Vec4::W * near, w).transpose(),
                lamp.position(),
                Vec4::W,
            ),
            viewport: [corner.x, corner.y, side, side],
            casters: Frustum::new(&planes).moved(lamp.position()),
            needed: Frustum::new(&[]),
        }
    };
    let face = |face: usize| {
        view(face % 3, [1.0, -1.0][face / 3], Vec2::new((face % 3) as f32, (face / 3) as f32) * side)
    };
    let views = if narrow.is_some() { vec![view(2, 1.0, Vec2::ZERO)] } else { (0..6).map(face).collect() };
    let shadow = LampShadow {
        right: axes[0],
        focal_length,
        up: axes[1],
        near,
        layers: 0.0,
        is_cube: f32::from(narrow.is_none()),
        unused: Vec2::ZERO,
    };
    (shadow, views)
}
