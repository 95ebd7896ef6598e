//! Sorted, instanced draws for one view, and the pipelines that each pass makes them with.

use std::ops::Range;

use durer_scene::Cull;

use super::{
    sorted_indices::Direction,
    view_objects::{OWN, ViewScene},
};
use crate::{
    Gpu, RenderError,
    device::GpuArray,
    pipelines::{MeshConfig, MeshPass, ObjectKey, Phase, PipelineId, PipelineKey, Pipelines},
    sync::{GpuMaterial, GpuScene, Object},
};

/// Objects in drawing order, and the runs of them that one call draws.
#[derive(Default)]
pub struct DrawList {
    pub draws: Vec<Draw>,
    /// Each object's place in its table of transforms.
    pub instances: GpuArray<u32>,
    commands: Vec<(MeshPass, Vec<Command>)>,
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
    /// The slot of an object that has vertices of its own.
    pub posed: Option<u32>,
    pub key: ObjectKey,
    /// Whether its transforms are in the view's own table.
    pub is_view_dependent: bool,
    /// The direction that its triangles are sorted along.
    pub sorted_along: Option<Direction>,
}

/// A draw in one pass.
#[derive(Clone, Copy)]
pub struct Command {
    pub draw: u32,
    pub pipeline: PipelineId,
    pub binds_material: bool,
    pub is_wireframe: bool,
}

impl DrawList {
    /// Fills the list in the order that changes least state, and returns whether it differs from what it was.
    pub fn sort_and_fill(
        &mut self,
        scene: &GpuScene,
        ids: &[u32],
        state_of: impl Fn(u32) -> DrawState,
    ) -> bool {
        let mut order = Vec::from_iter(ids.iter().map(|&id| (state_of(id).sort_key(scene), id)));
        order.sort_unstable();
        self.fill(order.into_iter().map(|(_, id)| (id, state_of(id))))
    }

    /// Like [`sort_and_fill`](Self::sort_and_fill), in the order given.
    pub fn fill(&mut self, objects: impl Iterator<Item = (u32, DrawState)>) -> bool {
        let mut draws = Vec::<Draw>::with_capacity(self.draws.len());
        let instance = |((id, state), index): ((u32, DrawState), u32)| {
            match draws.last_mut().filter(|last| last.state == state) {
                Some(last) => last.instances.end += 1,
                None => draws.push(Draw { state, instances: index..index + 1 }),
            }
            id & !OWN
        };
        let instances: Vec<_> = objects.zip(0..).map(instance).collect();
        let differs = self.instances.replace(&instances) || draws != self.draws;
        self.draws = draws;
        differs
    }

    /// Uploads the list, and asks for the pipelines of these passes.
    pub fn resolve(
        &mut self,
        gpu: &Gpu,
        scene: &GpuScene,
        pipelines: &mut Pipelines,
        config: &MeshConfig,
        passes: impl IntoIterator<Item = MeshPass>,
    ) -> Result<(), RenderError> {
        self.commands.clear();
        if self.is_empty() {
            return Ok(());
        }
        for pass in passes {
            let (mut commands, mut last, mut pattern) =
                (Vec::with_capacity(self.draws.len()), None, Vec::new());
            for (Draw { state, .. }, draw) in self.draws.iter().zip(0..) {
                let (mesh, kind) = (
                    scene.meshes.get(state.mesh),
                    state.material.map(|material| &*scene.materials.get(material).kind),
                );
                let inputs = Some((kind.map(|kind| kind.id), mesh.layout, mesh.primitive, state.key));
                if std::mem::replace(&mut last, inputs) != inputs {
                    pattern.clear();
                    pattern.extend(
                        PipelineKey::all(config, pass, kind, mesh.layout, mesh.primitive, state.key).map(
                            |key| Command {
                                draw,
                                pipeline: pipelines.request(key),
                                binds_material: key.material.is_some(),
                                is_wireframe: key.primitive != mesh.primitive,
                            },
                        ),
                    );
                }
                commands.extend(pattern.iter().map(|&command| Command { draw, ..command }));
            }
            self.commands.push((pass, commands));
        }
        self.instances.upload(gpu, &scene.uploads, "the visible models")
    }

    /// Empty for a pass that was not resolved.
    pub fn commands(&self, pass: MeshPass) -> &[Command] {
        self.commands.iter().find(|(its, _)| *its == pass).map_or(&[], |(_, commands)| commands)
    }

    pub fn lacks_pipelines(&self, pipelines: &Pipelines) -> bool {
        self.commands
            .iter()
            .flat_map(|(_, commands)| commands)
            .any(|command| pipelines.get(command.pipeline).is_none())
    }

    pub fn is_empty(&self) -> bool {
        self.draws.is_empty()
    }

    /// The slots and meshes of the objects that have vertices of their own.
    pub fn posed(&self) -> impl Iterator<Item = (u32, u32)> {
        self.draws.iter().filter_map(|draw| Some((draw.state.posed?, draw.state.mesh)))
    }

    pub fn materials<'a>(&self, scene: &'a GpuScene) -> impl Iterator<Item = &'a GpuMaterial> {
        self.draws.iter().filter_map(|draw| Some(scene.materials.get(draw.state.material?)))
    }
}

impl DrawState {
    /// As a camera draws an object.
    #[inline]
    pub fn of(scene: ViewScene, id: u32) -> Self {
        let Object { mesh, material, key, is_posed, .. } = *scene.object(id);
        let posed = is_posed.then(|| scene.slot(id));
        Self {
            mesh,
            material: Some(material),
            posed,
            key,
            is_view_dependent: id & OWN != 0,
            sorted_along: None,
        }
    }

    /// As a shadow map draws it.
    #[inline]
    pub fn of_caster(scene: ViewScene, id: u32, is_directional: bool) -> Self {
        let (state, kind) = (Self::of(scene, id), &scene.materials.get(scene.object(id).material).kind);
        Self {
            material: state.material.filter(|_| kind.changes_outline || kind.is_glass),
            key: state.key.for_shadows(kind, is_directional && scene.meshes.get(state.mesh).is_solid),
            ..state
        }
    }

    /// Masked surfaces come last, as they defeat early depth tests. Then by what costs most to change.
    #[inline]
    fn sort_key(&self, scene: &GpuScene) -> u64 {
        let kind = self.material.map(|version| &scene.materials.get(version).kind);
        let ObjectKey { mirrored, cull, tinted, receives_shadows, in_world, .. } = self.key;
        let fields = [
            (1, kind.is_some_and(|kind| kind.phase != Phase::Opaque).into()),
            (10, kind.map_or(0, |kind| kind.id)),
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
