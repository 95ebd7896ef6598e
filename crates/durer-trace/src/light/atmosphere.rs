//! The studio sky and fog: the twins of `skies.wgsl` and `fog.wgsl`, which explain their terms.

use durer_scene::Fog;
use glam::{FloatExt, Vec2, Vec3, vec2, vec3};

use crate::shading::smoothstep;

pub fn studio(direction: Vec3) -> Vec3 {
    let soft_box = |towards: Vec3, size: Vec2| {
        let forward = towards.normalize();
        let right = forward.cross(Vec3::Y).normalize();
        let seen = vec2(direction.dot(right), direction.dot(right.cross(forward)));
        1.0 - smoothstep(-0.06, 0.06, (seen.abs() / direction.dot(forward).max(1e-3) - size).max_element())
    };
    let room = FloatExt::lerp(0.16, 0.32, smoothstep(-0.5, 0.3, direction.y));
    let key = 4.2 * soft_box(vec3(-0.55, 0.6, 0.75), vec2(0.42, 0.32));
    let fill = 2.2 * soft_box(vec3(1.0, 0.2, 0.25), vec2(0.25, 0.5));
    let rim = 3.0 * soft_box(vec3(0.35, 0.45, -1.0), vec2(0.5, 0.16));
    let ceiling = 1.2 * soft_box(vec3(-0.1, 1.0, -0.2), vec2(0.35, 0.35));
    room + key * vec3(1.0, 0.98, 0.95) + fill * vec3(0.95, 0.98, 1.0) + rim + ceiling
}

/// The share of light that crosses `distance` of fog from the height `start`, along a direction whose y is `rise`.
pub fn fog_transmittance(fog: &Fog, start: f32, rise: f32, distance: f32) -> f32 {
    let thinning = fog.falloff * rise * distance;
    let densest = fog.density * (-fog.falloff * (start - fog.height) - thinning.min(0.0)).min(40.0).exp();
    let mean = if thinning == 0.0 { 1.0 } else { -(-thinning.abs()).exp_m1() / thinning.abs() };
    (-densest * mean * distance).exp()
}
