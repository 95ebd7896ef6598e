//! The twins of the structs in `frame.wgsl`, which explains their fields.

use bytemuck::Zeroable;
use glam::{UVec4, Vec2, Vec3, Vec4};

use crate::{
    RenderSettings,
    scene::{Lamp, Lights, MAX_SUNS},
    twin::twin,
    view::View,
    view_state::ViewState,
};

pub const MAX_CASCADES: usize = 6;
pub const MAX_SHADOWED_LAMPS: usize = 16;

twin! {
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

twin! {
    Sun in "frame":
    struct SunUniform {
        towards: Vec4,
        illuminance: Vec4,
        shadow: SunShadow,
    }
}

twin! {
    LampShadow in "frame":
    pub struct LampShadow {
        pub right: Vec3,
        pub focal_length: f32,
        pub up: Vec3,
        pub near: f32,
        pub page: f32,
        pub is_cube: f32,
        pub unused: Vec2,
    }
}

twin! {
    Lamp in "frame":
    pub struct LampUniform {
        position: Vec3,
        inverse_range_squared: f32,
        intensity: Vec3,
        shadow: i32,
        cone: Vec4,
        classic: Vec4,
    }
}

impl LampUniform {
    pub fn new(lamp: &Lamp, shadow: Option<usize>) -> Self {
        let cone = lamp.cone.map_or(Vec4::W, |[inner, outer]| {
            let steepness = (inner.cos() - outer.cos()).max(1e-4).recip();
            lamp.world_from_lamp.z_axis.extend(-outer.cos()) * steepness
        });
        let (inverse_range_squared, shadow) = (lamp.range.powi(-2), shadow.map_or(-1, |index| index as i32));
        Self {
            position: lamp.position(),
            inverse_range_squared,
            intensity: lamp.intensity,
            shadow,
            cone,
            classic: lamp.classic.unwrap_or(Lamp::PHYSICAL),
        }
    }
}

twin! {
    Frame in "frame":
    pub struct FrameUniform {
        ambient: Vec3,
        exposure: f32,
        fog_color: Vec3,
        fog_density: f32,
        fog_falloff: f32,
        fog_height: f32,
        environment_turn: Vec2,
        environment_intensity: f32,
        shadow_texel: f32,
        shadow_softness: f32,
        global_lamps: u32,
        clusters_per_pixel: Vec2,
        depth_range: Vec2,
        cluster_slicing: Vec4,
        cluster_counts: UVec4,
        suns: [SunUniform; MAX_SUNS],
        lamp_shadows: [LampShadow; MAX_SHADOWED_LAMPS],
    }
}

impl FrameUniform {
    pub fn new(
        lights: &Lights,
        view: &View,
        state: &ViewState,
        environment_intensity: f32,
        settings: &RenderSettings,
    ) -> Self {
        let (grid, [near, far]) = (&state.clusters.grid, state.depth_range);
        let mut frame = Self {
            ambient: lights.ambient,
            exposure: state.exposure.applied.exp2(),
            environment_turn: Vec2::from_angle(lights.environment.as_ref().map_or(0.0, |sky| sky.rotation)),
            environment_intensity,
            shadow_texel: (settings.shadows.resolution as f32).recip(),
            shadow_softness: settings.shadows.softness.tan(),
            global_lamps: state.clusters.global_lamps,
            clusters_per_pixel: grid.counts.truncate().as_vec2() / glam::UVec2::from(view.size()).as_vec2(),
            depth_range: Vec2::new(near, (far - near).max(1e-20).recip()),
            cluster_slicing: grid.slicing.extend(0.0),
            cluster_counts: grid.counts.extend(state.clusters.lamps.values().len() as u32),
            ..Self::zeroed()
        };
        if let Some(fog) = &lights.fog {
            (frame.fog_color, frame.fog_density) = (fog.color.rgb(), fog.density);
            (frame.fog_falloff, frame.fog_height) = (fog.falloff, fog.height);
        }
        for (index, (uniform, sun)) in frame.suns.iter_mut().zip(&lights.suns).enumerate() {
            let shadow = state.shadows.suns.get(index).copied().unwrap_or(SunShadow::zeroed());
            *uniform = SunUniform {
                towards: sun.towards.extend(0.0),
                illuminance: sun.illuminance.extend(0.0),
                shadow,
            };
        }
        for (uniform, (_, shadow)) in frame.lamp_shadows.iter_mut().zip(&state.shadows.lamps) {
            *uniform = *shadow;
        }
        frame
    }
}
