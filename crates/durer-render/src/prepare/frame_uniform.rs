//! What shading knows of a view and its lights, as `frame.wgsl` reads and explains it.

use bytemuck::Zeroable;
use glam::{UVec2, UVec4, Vec2, Vec3, Vec4};

use super::{
    FilteredSky, ShadowMaps, View, ViewState,
    baked_uniform::BakedVolume,
    light_uniforms::{SunShadow, SunUniform},
    mirror_uniform::{MAX_MIRRORS, MirrorUniform},
};
use crate::{
    device::uniform_struct,
    sync::{GpuScene, MAX_SUNS},
};

uniform_struct! {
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
        cluster_slicing: Vec3,
        environment_first_level: f32,
        fog_start: Vec4,
        mirrors: [MirrorUniform; MAX_MIRRORS],
        cluster_counts: UVec4,
        cell_slicing: Vec3,
        measured_lamps: u32,
        cell_counts: UVec4,
        suns: [SunUniform; MAX_SUNS],
        volumes: [BakedVolume; 2],
    }
}

impl FrameUniform {
    pub fn new(scene: &GpuScene, view: &View, state: &ViewState, maps: &ShadowMaps) -> Self {
        let lights = &scene.lights;
        let (grid, [near, far], shadows) = (&state.clusters.grid, state.depth_range, &view.settings.shadows);
        let mut frame = Self {
            ambient: lights.ambient,
            exposure: state.exposure.applied.exp2(),
            environment_turn: view.environment.as_ref().map_or(Vec2::X, |environment| environment.turn),
            environment_intensity: view.environment.as_ref().map_or(0.0, |environment| environment.intensity),
            environment_first_level: state.sky.as_ref().map_or(0, FilteredSky::skipped_levels) as f32,
            shadow_texel: (shadows.resolution as f32).recip(),
            shadow_softness: shadows.softness.tan(),
            global_lamps: state.clusters.global_lamps,
            clusters_per_pixel: grid.counts.truncate().as_vec2() / UVec2::from(view.size()).as_vec2(),
            depth_range: Vec2::new(near, (far - near).max(1e-20).recip()),
            cluster_slicing: grid.slicing,
            cluster_counts: grid.counts.extend(state.clusters.lamps.values().len() as u32),
            cell_slicing: state.hidden_lamps.grid.slicing,
            measured_lamps: state.hidden_lamps.measured(),
            cell_counts: state.hidden_lamps.grid.counts.extend(state.clusters.global_lamps.div_ceil(32)),
            suns: [SunUniform { shadow: SunShadow::NONE, ..Zeroable::zeroed() }; MAX_SUNS],
            volumes: BakedVolume::both(&scene.baked_light, state.origin),
            ..Self::zeroed()
        };
        if let Some(fog) = &view.fog {
            (frame.fog_color, frame.fog_density) = (fog.color.rgb(), fog.density);
            (frame.fog_falloff, frame.fog_height) = (fog.falloff, fog.height - state.origin.y);
            frame.fog_start =
                view.mirror.map_or(Vec4::W, |plane| plane.with_w(plane.dot(state.origin.extend(1.0))));
        }
        for (uniform, (mirror, _)) in frame.mirrors.iter_mut().zip(&state.mirrors) {
            *uniform = MirrorUniform::new(mirror, view, state.origin, state.mirror_atlas);
        }
        for (uniform, sun) in frame.suns.iter_mut().zip(&lights.suns) {
            (uniform.towards, uniform.illuminance) =
                (sun.towards.extend(1.0), sun.illuminance.extend(view.radius_of(sun).sin()));
        }
        for (uniform, (shadow, owners)) in frame.suns.iter_mut().zip(&state.shadows.suns) {
            uniform.shadow = *shadow;
            let with_layers =
                |(cascade, &owner): (&mut Vec4, _)| cascade.w = maps.packed_layers(owner) as f32;
            uniform.shadow.cascades.iter_mut().zip(owners).for_each(with_layers);
        }
        frame
    }
}
