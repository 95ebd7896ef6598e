//! Lights and their shadows, as `frame.wgsl` reads and explains them.

use bytemuck::Zeroable;
use durer_scene::internal::Lamp;
use durer_shaders::Flag;
use glam::{Vec2, Vec3, Vec4};

use super::View;
use crate::device::uniform_struct;

pub const MAX_CASCADES: usize = 6;

uniform_struct! {
    SunShadow in "frame":
    pub struct SunShadow {
        pub right: Vec4,
        pub down: Vec4,
        pub depth: Vec4,
        pub ends: [f32; 8],
        pub cascades: [Vec4; MAX_CASCADES],
        pub reach: Vec4,
    }
}

impl SunShadow {
    /// Leaves everything lit, and gives the shader nothing to divide by 0.
    pub const NONE: Self = Self {
        right: Vec4::X,
        down: Vec4::Y,
        depth: Vec4::Z,
        ends: [f32::MAX; 8],
        cascades: [Vec4::Z; MAX_CASCADES],
        reach: Vec4::ZERO,
    };
}

uniform_struct! {
    Sun in "frame":
    pub struct SunUniform {
        pub towards: Vec4,
        pub illuminance: Vec4,
        pub shadow: SunShadow,
    }
}

uniform_struct! {
    LampShadow in "frame":
    pub struct LampShadow {
        pub right: Vec3,
        pub focal_length: f32,
        pub up: Vec3,
        pub near: f32,
        pub corner: Vec2,
        pub side: f32,
        pub penumbra: f32,
        pub layers: i32,
        pub is_cube: f32,
        pub unused: Vec2,
    }
}

uniform_struct! {
    Lamp in "frame":
    pub struct LampUniform {
        position: Vec3,
        inverse_range_squared: f32,
        intensity: Vec3,
        radius: f32,
        cone: Vec4,
        classic: Vec4,
        right: Vec3,
        shape: u32,
        up: Vec3,
        unused: f32,
        shadow: LampShadow,
    }
}

impl LampUniform {
    pub fn new(lamp: &Lamp, shadow: Option<LampShadow>, origin: Vec3, view: &View) -> Self {
        let half_size = lamp.panel.map_or(Vec2::ZERO, |panel| panel.half_size);
        // A view that has yet to get the pipelines for a panel goes without its light.
        let is_drawn = lamp.panel.is_none() || view.config.lighting.has(Flag::AREA_LAMPS);
        let cone = lamp.cone.map_or(Vec4::W, |[inner, outer]| {
            let steepness = (inner.cos() - outer.cos()).max(1e-4).recip();
            lamp.world_from_lamp.z_axis.extend(-outer.cos()) * steepness
        });
        Self {
            position: lamp.position() - origin,
            inverse_range_squared: lamp.range.powi(-2),
            intensity: if is_drawn { lamp.intensity } else { Vec3::ZERO },
            radius: if lamp.panel.is_some() || view.settings.light_radius {
                lamp.radius.min(1e15)
            } else {
                0.0
            },
            right: Vec3::from(lamp.world_from_lamp.x_axis) * half_size.x,
            shape: lamp.panel.map_or(0, |panel| if panel.is_round { 1 } else { 2 }),
            up: Vec3::from(lamp.world_from_lamp.y_axis) * half_size.y,
            unused: 0.0,
            shadow: shadow.unwrap_or(LampShadow { layers: -1, ..Zeroable::zeroed() }),
            cone,
            classic: lamp.attenuation.unwrap_or(Vec3::Z).extend(lamp.spot_exponent.unwrap_or(0.0)),
        }
    }
}
