//! Sorted, instanced draws for one view.

use std::ops::Range;

use durer_scene::{AlphaMode, Shading, Topology, ViewMode};

use crate::{
    Gpu, RenderError, Settings,
    frustum::{Frustum, range_along},
    mirror::{Mirror, Uploads},
    scene::{GpuScene, Object, Phase},
    view::View,
};

/// Objects in drawing order, and the runs of them that one call draws.
#[derive(Default)]
pub struct DrawList {
    pub draws: Vec<Draw>,
    pub instances: Mirror<u32>,
    order: Vec<(u64, u32)>,
}

#[derive(Clone, PartialEq)]
pub struct Draw {
    pub state: DrawState,
    pub instances: Range<u32>,
}

/// What objects must share to be instanced.
#[derive(Clone, Copy, PartialEq)]
pub struct DrawState {
    pub mesh: u32,
    /// `None` where only an opaque surface's depth is drawn.
    pub material: Option<u32>,
    /// An object that has vertices of its own.
    pub posed: Option<u32>,
    pub traits: Traits,
}

/// What an object adds to its material's choice of pipeline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Traits {
    pub mirrored: bool,
    pub two_sided: bool,
    pub tinted: bool,
    pub receives_shadows: bool,
}

#[derive(Clone, Copy)]
pub enum Purpose {
    /// In the order that changes least state.
    Shading,
    /// From the farthest to the nearest along this plane's normal.
    Blending(glam::Vec4),
    /// A directional light is outside every solid, so their back faces can be skipped.
    Shadow { is_directional: bool },
}

impl DrawList {
    /// Returns whether the list differs from what it was.
    pub fn build(&mut self, scene: &GpuScene, objects: impl Iterator<Item = u32>, purpose: Purpose) -> bool {
        let state_of = |slot| DrawState::new(scene, slot, purpose);
        self.order.clear();
        self.order.extend(objects.map(|slot| match purpose {
            Purpose::Blending(depth) => {
                let [near, far] = range_along(depth, scene.objects.bounds(slot));
                (u64::from(!ordered_bits(near + far)), slot)
            }
            _ => (state_of(slot).sort_key(scene), slot),
        }));
        self.order.sort_unstable();

        let mut draws = Vec::<Draw>::with_capacity(self.draws.len());
        for (&(_, slot), index) in self.order.iter().zip(0..) {
            let state = state_of(slot);
            match draws.last_mut().filter(|last| last.state == state) {
                Some(last) => last.instances.end += 1,
                None => draws.push(Draw { state, instances: index..index + 1 }),
            }
        }
        let instances: Vec<_> = self.order.iter().map(|(_, slot)| *slot).collect();
        self.instances.replace(&instances) | (std::mem::replace(&mut self.draws, draws) != self.draws)
    }

    pub fn is_empty(&self) -> bool {
        self.draws.is_empty()
    }

    pub fn posed(&self) -> impl Iterator<Item = u32> {
        self.draws.iter().filter_map(|draw| draw.state.posed)
    }

    pub fn upload(&mut self, gpu: &Gpu, uploads: &Uploads) -> Result<(), RenderError> {
        if self.is_empty() { Ok(()) } else { self.instances.upload(gpu, uploads, "the visible models") }
    }
}

/// Bits that sort as the float does.
fn ordered_bits(value: f32) -> u32 {
    if value.is_sign_negative() { !value.to_bits() } else { value.to_bits() | 1 << 31 }
}

impl DrawState {
    #[inline]
    fn new(scene: &GpuScene, slot: u32, purpose: Purpose) -> Self {
        let Object { mesh, material, mirrored, tinted, receives_shadows, posed, .. } =
            *scene.objects.get(slot);
        let (bound, posed) = (scene.materials.get(material), posed.then_some(slot));
        let Purpose::Shadow { is_directional } = purpose else {
            let traits = Traits { mirrored, two_sided: bound.two_sided, tinted, receives_shadows };
            return Self { mesh, material: Some(material), posed, traits };
        };
        let has_holes = bound.phase != Phase::Opaque;
        let is_solid =
            is_directional && !has_holes && scene.meshes.get(mesh).is_some_and(|mesh| mesh.is_solid);
        let traits = Traits {
            mirrored: mirrored && is_solid,
            two_sided: !is_solid,
            tinted: tinted && has_holes,
            receives_shadows: false,
        };
        Self { mesh, material: has_holes.then_some(material), posed, traits }
    }

    /// Masked surfaces come last, as they defeat early depth tests. Then by what costs most to change.
    #[inline]
    fn sort_key(&self, scene: &GpuScene) -> u64 {
        let material = self.material.map(|slot| scene.materials.get(slot));
        let Traits { mirrored, two_sided, tinted, receives_shadows } = self.traits;
        let is_masked = material.is_some_and(|material| material.phase != Phase::Opaque);
        let fields = [
            (1, is_masked.into()),
            (10, material.map_or(0, |material| material.program)),
            (1, mirrored.into()),
            (1, two_sided.into()),
            (1, tinted.into()),
            (1, receives_shadows.into()),
            (24, self.material.unwrap_or(0)),
            (24, self.mesh),
            (1, self.posed.is_some().into()),
        ];
        fields.into_iter().fold(0, |key, (bits, value)| key << bits | u64::from(value) & ((1 << bits) - 1))
    }
}

/// What the camera sees, split by the pass that draws it.
#[derive(Default)]
pub struct CameraLists {
    pub visible: Vec<u32>,
    pub opaque: DrawList,
    pub transmissive: DrawList,
    pub unordered: DrawList,
    pub blended: DrawList,
}

impl CameraLists {
    pub fn build(&mut self, scene: &GpuScene, view: &View, settings: &Settings) {
        scene.objects.cull(&Frustum::of(&view.clip_from_world), &mut self.visible);
        let transmits = transmits(view);
        let mut members: [Vec<u32>; 4] = Default::default();
        for &slot in &self.visible {
            let material = scene.materials.get(scene.objects.get(slot).material);
            let list = match material.phase {
                _ if matches!(view.camera.view, ViewMode::Wireframe | ViewMode::Overdraw) => 0,
                Phase::Transmissive if transmits => 1,
                Phase::Blended
                    if settings.order_independent && material.alpha_mode != AlphaMode::Additive =>
                {
                    2
                }
                Phase::Blended => 3,
                _ => 0,
            };
            members[list].push(slot);
        }
        let by_depth = Purpose::Blending(view.depth_from_world());
        let purposes = [Purpose::Shading, by_depth, Purpose::Shading, by_depth];
        for ((list, members), purpose) in self.all_mut().into_iter().zip(members).zip(purposes) {
            list.build(scene, members.into_iter(), purpose);
        }
    }

    pub fn all_mut(&mut self) -> [&mut DrawList; 4] {
        [&mut self.opaque, &mut self.transmissive, &mut self.unordered, &mut self.blended]
    }

    /// Whether anything drawn shows the scene behind it.
    pub fn need_backdrop(&self, scene: &GpuScene, view: &View) -> bool {
        let draws =
            [&self.transmissive, &self.unordered, &self.blended].into_iter().flat_map(|list| &list.draws);
        let mut programs =
            draws.filter_map(|draw| draw.state.material).map(|slot| scene.materials.get(slot).program);
        transmits(view) && programs.any(|program| scene.materials.program(program).has("TRANSMISSION"))
    }
}

fn transmits(view: &View) -> bool {
    view.camera.view == ViewMode::Lit
        && view.camera.shading.is_none_or(|shading| shading == Shading::MetallicRoughness)
}

/// Whether an object blocks light.
pub fn casts_shadows(scene: &GpuScene, slot: u32) -> bool {
    let object = scene.objects.get(slot);
    object.casts_shadows
        && scene.materials.get(object.material).casts_shadows
        && scene.meshes.get(object.mesh).is_some_and(|mesh| mesh.data.topology == Topology::Triangles)
}
