//! Sorted, instanced draws for one view.

use std::ops::Range;

use durer_scene::{Cull, DepthTest};

use crate::{
    Gpu, RenderError,
    frustum::range_along,
    mirror::Mirror,
    scene::{GpuScene, Object, Phase, Program, Shape},
    uploads::Uploads,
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
    pub cull: Cull,
    pub tinted: bool,
    pub receives_shadows: bool,
    /// Whether the vertices need no matrix.
    pub in_world: bool,
}

#[derive(Clone, Copy)]
pub enum Purpose {
    /// In the order that changes least state.
    Shading,
    /// By the materials' order, then solid before blended, then from the farthest to the nearest along this plane's normal.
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
                let plan = &scene.materials.get(scene.objects.get(slot).material).plan;
                let Program { depth_test, writes_depth, .. } = plan.program;
                let is_solid = writes_depth && depth_test == DepthTest::Nearer && !plan.program.blends();
                let rank = u64::from(plan.order.abs_diff(i8::MIN)) << 1 | u64::from(!is_solid);
                (rank << 32 | u64::from(!ordered_bits(near + far)), slot)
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
        let differs = self.instances.replace(&instances) || draws != self.draws;
        self.draws = draws;
        differs
    }

    pub fn is_empty(&self) -> bool {
        self.draws.is_empty()
    }

    pub fn posed(&self) -> impl Iterator<Item = u32> {
        self.draws.iter().filter_map(|draw| draw.state.posed)
    }

    pub fn programs<'a>(&self, scene: &'a GpuScene) -> impl Iterator<Item = &'a Program> {
        self.draws.iter().filter_map(|draw| Some(&scene.materials.get(draw.state.material?).plan.program))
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
        let Object { mesh, material, mirrored, tinted, receives_shadows, posed, in_world, .. } =
            *scene.objects.get(slot);
        let (bound, posed) = (scene.materials.get(material), posed.then_some(slot));
        let Purpose::Shadow { is_directional } = purpose else {
            let traits = Traits { mirrored, cull: bound.cull, tinted, receives_shadows, in_world };
            return Self { mesh, material: Some(material), posed, traits };
        };
        let needs_material = bound.changes_outline;
        let is_solid =
            is_directional && !needs_material && scene.meshes.get(mesh).is_some_and(|mesh| mesh.is_solid);
        let traits = Traits {
            mirrored: mirrored && is_solid,
            cull: if is_solid { Cull::Back } else { Cull::None },
            tinted: tinted && needs_material,
            receives_shadows: false,
            in_world,
        };
        Self { mesh, material: needs_material.then_some(material), posed, traits }
    }

    /// Masked surfaces come last, as they defeat early depth tests. Then by what costs most to change.
    #[inline]
    fn sort_key(&self, scene: &GpuScene) -> u64 {
        let material = self.material.map(|slot| scene.materials.get(slot));
        let Traits { mirrored, cull, tinted, receives_shadows, in_world } = self.traits;
        let is_masked = material.is_some_and(|material| material.phase != Phase::Opaque);
        let fields = [
            (1, is_masked.into()),
            (10, material.map_or(0, |material| material.program)),
            (1, mirrored.into()),
            (1, (cull == Cull::Back).into()),
            (1, tinted.into()),
            (1, receives_shadows.into()),
            (1, in_world.into()),
            (23, self.material.unwrap_or(0)),
            (24, self.mesh),
            (1, self.posed.is_some().into()),
        ];
        fields.into_iter().fold(0, |key, (bits, value)| key << bits | u64::from(value) & ((1 << bits) - 1))
    }
}

/// Whether an object blocks light.
pub fn casts_shadows(scene: &GpuScene, slot: u32) -> bool {
    let object = scene.objects.get(slot);
    object.casts_shadows
        && scene.materials.get(object.material).casts_shadows
        && scene.meshes.get(object.mesh).is_some_and(|mesh| mesh.shape == Shape::TRIANGLES)
}
