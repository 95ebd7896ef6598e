use std::f32::consts::SQRT_2;

use durer_scene::AlphaMode;
use glam::{Mat4, UVec2};

use super::{DrawList, Purpose};
use crate::{
    RenderSettings,
    frustum::Frustum,
    scene::{GpuScene, Phase},
    view::View,
};

/// What the camera sees, split by the pass that draws it.
#[derive(Default)]
pub struct CameraLists {
    pub visible: Vec<u32>,
    pub opaque: DrawList,
    pub masks: DrawList,
    pub inside: DrawList,
    pub transmissive: DrawList,
    pub unordered: DrawList,
    pub blended: DrawList,
}

impl CameraLists {
    pub fn build(&mut self, scene: &GpuScene, view: &View, settings: &RenderSettings) {
        // Wide lines and points reach beyond their boxes, by a width in pixels.
        let size = UVec2::from(view.size()).as_vec2();
        let widened = Mat4::from_scale((size / (size + SQRT_2 * scene.meshes.widest)).extend(1.0));
        scene.objects.cull(
            &Frustum::of(&(widened * view.clip_from_world())),
            view.camera.layers,
            &mut self.visible,
        );
        let (transmits, shows_all) = (view.transmits(), !view.hides_surfaces());
        let mut members: [Vec<u32>; 6] = Default::default();
        let [opaque, masks, inside, transmissive, unordered, blended] = &mut members;
        for &slot in &self.visible {
            let material = scene.materials.get(scene.objects.get(slot).material);
            let is_averaged =
                || settings.order_independent && material.plan.program.alpha_mode != AlphaMode::Additive;
            match material.phase {
                _ if shows_all => opaque.push(slot),
                Phase::StencilMask => masks.push(slot),
                Phase::InsideMask => inside.push(slot),
                Phase::Transmissive if transmits => transmissive.push(slot),
                Phase::Blended if is_averaged() => unordered.push(slot),
                Phase::Blended | Phase::Sorted => blended.push(slot),
                Phase::Opaque | Phase::Cut | Phase::Transmissive => opaque.push(slot),
            }
        }
        let (by_state, by_depth) = (Purpose::Shading, Purpose::Blending(view.depth_from_world()));
        let purposes = [by_state, by_depth, by_depth, by_depth, by_state, by_depth];
        for ((list, members), purpose) in self.all_mut().into_iter().zip(members).zip(purposes) {
            list.build(scene, members.into_iter(), purpose);
        }
    }

    pub fn all(&self) -> [&DrawList; 6] {
        [&self.opaque, &self.masks, &self.inside, &self.transmissive, &self.unordered, &self.blended]
    }

    pub fn all_mut(&mut self) -> [&mut DrawList; 6] {
        let Self { opaque, masks, inside, transmissive, unordered, blended, .. } = self;
        [opaque, masks, inside, transmissive, unordered, blended]
    }
}
