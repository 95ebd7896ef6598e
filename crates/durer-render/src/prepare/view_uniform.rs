//! A point of view as `view.wgsl` reads it.

use bytemuck::Zeroable;
use glam::{Mat4, UVec2, Vec2, Vec3, Vec4};

use super::{Eye, eye::MAX_CLIP_PLANES};
use crate::{device::uniform_struct, frustum::precise_dot};

/// The origin moves in steps of this many metres, so that most frames can keep their shadow maps.
const ORIGIN_STEP: f32 = 16.0;

uniform_struct! {
    View in "view":
    pub struct ViewUniform {
        clip_from_world: Mat4,
        origin: Vec3,
        handedness: f32,
        eye: Vec4,
        depth_from_world: Vec4,
        pixel_right: Vec4,
        pixel_up: Vec4,
        pub glass_depths: Vec4,
        clip_planes: [Vec4; MAX_CLIP_PLANES],
    }
}

/// The point that a view's shaders count positions from. It is near what they draw, where floats are finest.
pub fn origin(eye: &Eye, nearest_depth: f32) -> Vec3 {
    let in_view = if eye.is_parallel() { eye.point_at(Vec2::ZERO, nearest_depth) } else { Vec3::ZERO };
    let origin = (eye.world_from_view().transform_point3(in_view) / ORIGIN_STEP).round() * ORIGIN_STEP;
    if origin.is_finite() { origin } else { Vec3::ZERO }
}

impl ViewUniform {
    pub fn of_camera(eye: &Eye, origin: Vec3) -> Self {
        let mut world_from_view = eye.world_from_view();
        world_from_view.translation -= glam::Vec3A::from(origin);
        let (position, forward) =
            (Vec3::from(world_from_view.translation), -Vec3::from(world_from_view.z_axis));
        let turned = |vector: Vec3| world_from_view.transform_vector3(vector);
        let middle = eye.point_at(Vec2::ZERO, 1.0);
        let backwards = turned(eye.point_at(Vec2::ZERO, 0.0) - middle).normalize();
        let half = UVec2::from(eye.size()).as_vec2() / 2.0;
        let pixel = |axis: Vec2, half: f32| (turned(eye.point_at(axis, 1.0) - middle) / half).extend(half);
        let moved =
            |plane: &Vec4| plane.with_w((precise_dot(plane.truncate(), origin) + f64::from(plane.w)) as f32);
        Self {
            clip_from_world: eye.clip_from_view() * world_from_view.inverse(),
            origin,
            handedness: 1.0,
            eye: if eye.is_parallel() { backwards.extend(0.0) } else { position.extend(1.0) },
            depth_from_world: forward.extend(-forward.dot(position)),
            pixel_right: pixel(Vec2::X, half.x),
            pixel_up: pixel(Vec2::Y, half.y),
            glass_depths: Vec4::ZERO,
            clip_planes: std::array::from_fn(|index| {
                eye.camera.clip_planes.get(index).map_or(Vec4::W, moved)
            }),
        }
    }

    /// `clip_from_world` and `eye` count from `origin`. Shadows have no sprites and no clip planes.
    pub fn of_light(clip_from_world: Mat4, origin: Vec3, eye: Vec4) -> Self {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| clip_from_world.row(row).truncate().normalize_or_zero());
        Self { clip_from_world, origin, eye, handedness: x.cross(y).dot(z - w).signum(), ..Self::zeroed() }
    }
}
