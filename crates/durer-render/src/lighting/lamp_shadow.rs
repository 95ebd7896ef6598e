//! The views of a point or spot light. `lamp_shadow` in `shadow.wgsl` undoes them.

use std::f32::consts::FRAC_PI_3;

use durer_scene::Bounds;
use glam::{Mat4, Vec2, Vec3, Vec4};

use super::{cascades::margin, shadows::ShadowView, uniform::LampShadow};
use crate::{Gpu, ShadowSettings, frustum::Frustum, scene::Lamp};

/// One view that fills the page for a narrow spot, and otherwise six in three columns.
pub fn fit(
    gpu: &Gpu,
    lamp: &Lamp,
    casters: &Bounds,
    page: usize,
    settings: &ShadowSettings,
) -> (LampShadow, Vec<ShadowView>) {
    let narrow = lamp.cone.map(|[_, outer]| outer).filter(|&outer| outer <= FRAC_PI_3);
    let side = (settings.resolution / if narrow.is_some() { 1 } else { 3 }) as f32;
    let focal_length = (1.0 - 2.0 * margin(settings) / side) / narrow.map_or(1.0, f32::tan);
    // The near plane, as a share of the lamp's reach. It is rounded to a power of two, so that it seldom changes.
    let share = if gpu.keeps_reversed_depth() { 1e-5 } else { 2e-3 };
    let near = (casters.size().length().min(lamp.range) * share).log2().floor().exp2().max(1e-12);

    // A point light's cube stays put when its entity turns.
    let turn = if lamp.cone.is_some() { lamp.world_from_lamp.matrix3 } else { glam::Mat3A::IDENTITY };
    let axes = [turn.x_axis, turn.y_axis, -turn.z_axis].map(Vec3::from);
    let view = |along: usize, sign: f32, corner: Vec2| {
        let row = |axis: Vec3| axis.extend(-axis.dot(lamp.position()));
        let [x, y] = [1, 2].map(|next| row(axes[(along + next) % 3]) * focal_length);
        let w = row(axes[along] * sign);
        ShadowView {
            clip_from_world: Mat4::from_cols(x, y, Vec4::W * near, w).transpose(),
            viewport: [corner.x, corner.y, side, side],
            casters: Frustum::new(&[w + x, w - x, w + y, w - y, w, Vec4::W * lamp.range.min(1e30) - w]),
            needed: Frustum::new(&[]),
            eye: lamp.position().extend(1.0),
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
        page: page as f32,
        is_cube: f32::from(narrow.is_none()),
        unused: Vec2::ZERO,
    };
    (shadow, views)
}
