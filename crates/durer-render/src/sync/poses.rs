//! Skinned and morphed objects. Each gets vertices of its own, which a compute pass fills whenever
//! its pose has changed and some view draws it.

use std::collections::BTreeMap;

use durer_scene::{
    MeshData,
    internal::{Hierarchy, Pose},
};
use durer_shaders::Flags;
use glam::UVec4;
use hecs::{Entity, World};
use wgpu::BufferUsages;

use super::{
    GpuMesh, Meshes,
    arena::{Allocation, Arena},
    object_table::rows,
    rest_pose::BatchUniform,
};
use crate::{
    Gpu, RenderError,
    device::{Table, Uploads},
    pipelines::VertexLayout,
};

pub struct Poses {
    /// By an object's slot and a mesh's serial, as an object may have several levels of detail.
    posed: BTreeMap<(u32, u64), Posed>,
    pub vertices: Arena,
    /// The work for the views that are about to be recorded.
    pub batches: Vec<Batch>,
    pub records: Table<UVec4>,
}

struct Posed {
    entity: Entity,
    pose: Pose,
    /// For each part of the mesh, once it has been drawn.
    vertices: Vec<Allocation>,
    is_stale: bool,
    /// Whether this frame has asked for it.
    is_wanted: bool,
}

/// The entities of one part of a mesh whose vertices lie in one block.
pub struct Batch {
    pub rest: wgpu::Buffer,
    pub block: u32,
    pub uniform: BatchUniform,
    pub entities: u32,
    pub flags: Flags,
}

impl Default for Poses {
    fn default() -> Self {
        let vertices = Arena::new(BufferUsages::VERTEX | BufferUsages::STORAGE);
        Self { posed: BTreeMap::new(), vertices, batches: Vec::new(), records: Table::default() }
    }
}

impl Poses {
    /// The pose of an object, if it deforms this mesh.
    #[inline]
    pub fn get(&self, slot: u32, mesh: &GpuMesh) -> Option<&Pose> {
        if !mesh.can_deform {
            return None;
        }
        self.posed.get(&(slot, mesh.serial)).map(|posed| &posed.pose).filter(|pose| pose.deforms(&mesh.data))
    }

    /// Starts or goes on following the pose of an object with this mesh.
    #[inline]
    pub fn want(&mut self, world: &World, hierarchy: &Hierarchy, slot: u32, entity: Entity, mesh: &GpuMesh) {
        if mesh.can_deform {
            let posed = self.posed.entry((slot, mesh.serial)).or_insert_with(|| {
                let mut pose = Pose::default();
                pose.read(world, hierarchy, entity, mesh.bounds.joints());
                Posed { entity, pose, vertices: Vec::new(), is_stale: true, is_wanted: true }
            });
            posed.is_wanted = true;
        }
    }

    pub fn vertices_of(&self, slot: u32, mesh: &GpuMesh) -> &[Allocation] {
        self.posed.get(&(slot, mesh.serial)).map_or(&[], |posed| &posed.vertices)
    }

    /// Reads the poses again, and returns the slots of those that changed. `drawn_as` gives a slot's entity and the
    /// serial of the mesh that it draws, whose pose is kept even if the last frame did not ask for it.
    pub fn refresh(
        &mut self,
        world: &World,
        hierarchy: &Hierarchy,
        drawn_as: impl Fn(u32) -> Option<(Entity, Option<u64>)>,
    ) -> Vec<u32> {
        let (mut pose, mut changed) = (Pose::default(), Vec::new());
        self.posed.retain(|&(slot, serial), posed| {
            let is_wanted = std::mem::take(&mut posed.is_wanted);
            if !drawn_as(slot)
                .is_some_and(|(entity, own)| entity == posed.entity && (is_wanted || own == Some(serial)))
            {
                posed.vertices.drain(..).for_each(|vertices| self.vertices.free(vertices));
                return false;
            }
            pose.read(world, hierarchy, posed.entity, posed.pose.joints());
            if pose != posed.pose {
                std::mem::swap(&mut pose, &mut posed.pose);
                posed.is_stale = true;
                changed.push(slot);
            }
            true
        });
        changed
    }

    /// Forgets all posed vertices, for when the commands that write them were never submitted.
    pub fn invalidate(&mut self) {
        for posed in self.posed.values_mut() {
            posed.vertices.drain(..).for_each(|vertices| self.vertices.free(vertices));
            posed.is_stale = true;
        }
    }

    /// Plans the posing of those among the `drawn` objects, each with its mesh, whose vertices lag behind.
    pub fn plan(
        &mut self,
        gpu: &Gpu,
        uploads: &Uploads,
        encoder: &mut wgpu::CommandEncoder,
        meshes: &Meshes,
        drawn: impl Iterator<Item = (u32, u32)>,
    ) -> Result<(), RenderError> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (slot, version) in drawn {
            let mesh = meshes.get(version);
            let Some(posed) = self.posed.get_mut(&(slot, mesh.serial)).filter(|posed| posed.is_stale) else {
                continue;
            };
            posed.is_stale = false;
            if posed.vertices.is_empty() {
                posed.vertices = allocate(gpu, encoder, &mut self.vertices, meshes, mesh);
            }
            for (part, vertices) in posed.vertices.iter().enumerate() {
                let group = (version, part, vertices.block, posed.pose.skins(&mesh.data));
                groups.entry(group).or_default().push((slot, vertices.range.start));
            }
        }

        self.batches.clear();
        let mut records = Vec::new();
        let max_entities = gpu.device().limits().max_compute_workgroups_per_dimension as usize;
        for ((version, part, block, is_skinned), members) in groups {
            let mesh = meshes.get(version);
            let Some((rest, uniform)) = &mesh.parts[part].rest else { continue };
            let pose = |slot: u32| &self.posed[&(slot, mesh.serial)].pose;
            let joints = if is_skinned { pose(members[0].0).joint_matrices().len() } else { 0 };
            for members in members.chunks(max_entities) {
                let morphs =
                    members.iter().map(|&(slot, _)| pose(slot).morphs(&mesh.data).count()).max().unwrap_or(0);
                let (first_pose, stride) = (records.len(), 1 + 3 * joints + morphs);
                for &(slot, first_vertex) in members {
                    let end = records.len() + stride;
                    push_record(&mut records, pose(slot), &mesh.data, first_vertex, joints);
                    records.resize(end, UVec4::ZERO);
                }
                let uniform = BatchUniform {
                    first_pose: first_pose as u32,
                    pose_stride: stride as u32,
                    joint_count: joints as u32,
                    attributes: (self.vertices.block(block).attributes_offset() / 4) as u32,
                    ..*uniform
                };
                let (entities, flags) = (members.len() as u32, mesh.pose_flags(is_skinned));
                self.batches.push(Batch { rest: rest.clone(), block, uniform, entities, flags });
            }
        }
        self.records.replace(records);
        self.records.upload(gpu, uploads, "the poses' joints and weights")
    }
}

/// Room for each part's posed vertices, which start as a copy, since posing leaves UVs and colours alone.
fn allocate(
    gpu: &Gpu,
    encoder: &mut wgpu::CommandEncoder,
    arena: &mut Arena,
    meshes: &Meshes,
    mesh: &GpuMesh,
) -> Vec<Allocation> {
    let stride = mesh.layout.stride();
    let copy = |at_rest: &Allocation| {
        let posed = arena.allocate(gpu, at_rest.range.len(), VertexLayout::POSITION_BYTES + stride);
        let (from, to) = (meshes.buffers.vertices.block(at_rest.block), arena.block(posed.block));
        let ([_, source], [_, target]) =
            (from.vertex_offsets(at_rest.range.start), to.vertex_offsets(posed.range.start));
        let bytes = at_rest.range.len() as u64 * u64::from(stride);
        encoder.copy_buffer_to_buffer(&from.buffer, source, &to.buffer, target, bytes);
        posed
    };
    mesh.parts.iter().map(|part| &part.vertices).map(copy).collect()
}

/// One entity's part of `poses` in `pose.wgsl`.
fn push_record(records: &mut Vec<UVec4>, pose: &Pose, mesh: &MeshData, first_vertex: u32, joints: usize) {
    records.push(UVec4::new(first_vertex, pose.morphs(mesh).count() as u32, 0, 0));
    records.extend(pose.joint_matrices().iter().take(joints).flat_map(rows).map(bytemuck::cast::<_, UVec4>));
    records
        .extend(pose.morphs(mesh).map(|(target, weight)| UVec4::new(target as u32, weight.to_bits(), 0, 0)));
}
