//! Skinned and morphed objects. Each gets vertices of its own, which a compute pass fills whenever
//! its pose has changed and some view draws it.

use std::{collections::BTreeMap, sync::Arc};

use bytemuck::Zeroable;
use durer_scene::{
    Influence, MeshData,
    internal::{Hierarchy, Pose, UsedJoints},
};
use glam::UVec4;
use hecs::World;

use super::{
    Attribute, Meshes, Objects, VertexLayout,
    arena::Allocation,
    meshes::{GpuMesh, describe},
    objects::rows,
};
use crate::{Gpu, RenderError, table::Table, twin::twin, uploads::Uploads};

#[derive(Default)]
pub struct Poses {
    /// By object, for each whose mesh has joints or morph targets.
    posed: BTreeMap<u32, Posed>,
    /// This frame's work.
    pub batches: Vec<Batch>,
    pub records: Table<UVec4>,
}

struct Posed {
    mesh: Arc<MeshData>,
    pose: Pose,
    vertices: Option<Allocation>,
    is_stale: bool,
}

/// The entities of one mesh whose vertices lie in one page.
pub struct Batch {
    pub rest: wgpu::Buffer,
    pub page: u32,
    pub job: Job,
    pub entities: u32,
    pub flags: Vec<&'static str>,
}

twin! {
    Job in "pose":
    pub struct Job {
        pub vertex_count: u32,
        influences_per_vertex: u32,
        normals: u32,
        tangents: u32,
        influences: u32,
        targets: u32,
        first_pose: u32,
        pose_stride: u32,
        joint_count: u32,
        attributes: u32,
        attribute_stride: u32,
        target_streams: u32,
    }
}

/// A mesh at rest with its influences and morph targets, and the part of a job that describes it.
#[derive(Clone)]
pub struct Rest {
    pub buffer: wgpu::Buffer,
    job: Job,
}

impl Poses {
    /// The pose of an object that it deforms.
    #[inline]
    pub fn of(&self, object: u32, mesh: &GpuMesh) -> Option<&Pose> {
        if !can_deform(&mesh.data) {
            return None;
        }
        let posed = self.posed.get(&object)?;
        posed.pose.deforms(&posed.mesh).then_some(&posed.pose)
    }

    pub fn vertices(&self, object: u32) -> Option<&Allocation> {
        self.posed.get(&object)?.vertices.as_ref()
    }

    /// Reads every pose, and touches the objects whose pose changed.
    pub fn sync(&mut self, world: &World, hierarchy: &Hierarchy, objects: &mut Objects, meshes: &mut Meshes) {
        for &slot in objects.touched() {
            let object = objects.get(slot);
            let mesh = object
                .entity
                .and(meshes.get(object.mesh))
                .map(|mesh| &mesh.data)
                .filter(|mesh| can_deform(mesh));
            if self.posed.get(&slot).map(|old| Arc::as_ptr(&old.mesh)) == mesh.map(Arc::as_ptr) {
                continue;
            }
            let old = match mesh.cloned() {
                Some(mesh) => self
                    .posed
                    .insert(slot, Posed { mesh, pose: Pose::default(), vertices: None, is_stale: true }),
                None => self.posed.remove(&slot),
            };
            if let Some(vertices) = old.and_then(|old| old.vertices) {
                meshes.vertices.free(vertices);
            }
        }
        let mut pose = Pose::default();
        for (&slot, posed) in &mut self.posed {
            let Some(entity) = objects.get(slot).entity else { continue };
            let Some(mesh) = meshes.get(objects.get(slot).mesh) else { continue };
            pose.read(world, hierarchy, entity, mesh.bounds.joints());
            if pose != posed.pose {
                std::mem::swap(&mut pose, &mut posed.pose);
                posed.is_stale = true;
                objects.touch(slot);
            }
        }
    }

    /// Plans the posing of those among the `drawn` objects whose vertices lag behind.
    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        uploads: &Uploads,
        objects: &Objects,
        meshes: &mut Meshes,
        drawn: impl Iterator<Item = u32>,
    ) -> Result<(), RenderError> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for slot in drawn {
            let Some(posed) = self.posed.get_mut(&slot).filter(|posed| posed.is_stale) else { continue };
            posed.is_stale = false;
            let vertices = match posed.vertices.take() {
                Some(vertices) => vertices,
                None => meshes.upload_vertices(gpu, uploads, &posed.mesh)?,
            };
            let group = (objects.get(slot).mesh, vertices.page, posed.pose.skins(&posed.mesh));
            groups.entry(group).or_default().push((slot, vertices.range.start));
            posed.vertices = Some(vertices);
        }

        self.batches.clear();
        let mut records = Vec::new();
        let max_entities = gpu.device().limits().max_compute_workgroups_per_dimension as usize;
        for ((mesh, page, skinned), members) in groups {
            let attributes = (meshes.attributes_offset(page) / 4) as u32;
            let Some(mesh) = meshes.get_mut(mesh) else { continue };
            let rest = mesh.rest.take().map_or_else(|| Rest::new(gpu, uploads, &mesh.data), Ok)?;
            let Rest { buffer, job } = mesh.rest.insert(rest).clone();
            let joints = if skinned { self.posed[&members[0].0].pose.joint_matrices().len() } else { 0 };
            for members in members.chunks(max_entities) {
                let poses = members.iter().map(|(slot, first)| (&self.posed[slot].pose, *first));
                let morphs =
                    poses.clone().map(|(pose, _)| pose.morphs(&mesh.data).count()).max().unwrap_or(0);
                let (first_pose, stride) = (records.len(), 1 + 3 * joints + morphs);
                for (pose, first_vertex) in poses {
                    let end = records.len() + stride;
                    push_record(&mut records, pose, &mesh.data, first_vertex, joints);
                    records.resize(end, UVec4::ZERO);
                }
                let mut flags: Vec<_> = mesh.layout.attributes().map(Attribute::flag).collect();
                flags.extend(skinned.then_some("SKINNED"));
                flags.extend((job.target_streams > 0).then_some("MORPHED"));
                let job = Job {
                    first_pose: first_pose as u32,
                    pose_stride: stride as u32,
                    joint_count: joints as u32,
                    attributes,
                    ..job
                };
                self.batches.push(Batch {
                    rest: buffer.clone(),
                    page,
                    job,
                    entities: members.len() as u32,
                    flags,
                });
            }
        }
        self.records.replace(records);
        self.records.upload(gpu, uploads, "the poses' joints and weights")
    }
}

/// One entity's part of `poses` in `pose.wgsl`.
fn push_record(records: &mut Vec<UVec4>, pose: &Pose, mesh: &MeshData, first_vertex: u32, joints: usize) {
    records.push(UVec4::new(first_vertex, pose.morphs(mesh).count() as u32, 0, 0));
    records.extend(pose.joint_matrices().iter().take(joints).flat_map(rows).map(bytemuck::cast::<_, UVec4>));
    records
        .extend(pose.morphs(mesh).map(|(target, weight)| UVec4::new(target as u32, weight.to_bits(), 0, 0)));
}

#[inline]
fn can_deform(mesh: &MeshData) -> bool {
    !mesh.influences.is_empty() || !mesh.morph_targets.is_empty()
}

impl Rest {
    fn new(gpu: &Gpu, uploads: &Uploads, mesh: &MeshData) -> Result<Self, RenderError> {
        let (count, joints) = (mesh.positions.len(), &UsedJoints::of(mesh));
        // Files pad each vertex's influences to a multiple of four.
        let by_vertex = mesh.influences.chunks(mesh.influences_per_vertex().max(1));
        let per_vertex = by_vertex.clone().map(|pulls| pack(pulls, joints).count()).max().unwrap_or(0);
        let streams = mesh
            .morph_targets
            .iter()
            .map(|to| if to.tangents.is_empty() { 1 + usize::from(!to.normals.is_empty()) } else { 3 });
        let streams = streams.max().unwrap_or(0);
        let normals = 3 * count;
        let tangents = normals + 3 * mesh.normals.len();
        let influences = tangents + 4 * mesh.tangents.len();
        let targets = influences + per_vertex * count;
        let bytes = 4 * (targets as u64 + mesh.morph_targets.len() as u64 * (streams * 3 * count) as u64);
        gpu.check_buffer(&describe(mesh), bytes)?;

        let buffer = gpu.create_buffer("rest pose", bytes, wgpu::BufferUsages::STORAGE);
        let write = |word: usize, words: &[u32]| uploads.write(gpu, &buffer, 4 * word as u64, words);
        write(0, bytemuck::cast_slice(&mesh.positions));
        write(normals, bytemuck::cast_slice(&mesh.normals));
        write(tangents, bytemuck::cast_slice(&mesh.tangents));
        let padded = |pulls| pack(pulls, joints).chain(std::iter::repeat(0)).take(per_vertex);
        write(influences, &by_vertex.flat_map(padded).collect::<Vec<_>>());
        for (index, mut to) in mesh.morph_targets.iter().cloned().enumerate() {
            to.make_dense(count);
            let lists = [to.positions, to.normals, to.tangents].into_iter().take(streams);
            for (list, offsets) in (index * streams..).zip(lists) {
                write(targets + list * 3 * count, bytemuck::cast_slice(&offsets));
            }
        }

        let job = Job {
            vertex_count: count as u32,
            influences_per_vertex: per_vertex as u32,
            normals: normals as u32,
            tangents: tangents as u32,
            influences: influences as u32,
            targets: targets as u32,
            attribute_stride: VertexLayout::of(mesh).stride() / 4,
            target_streams: streams as u32,
            ..Job::zeroed()
        };
        Ok(Self { buffer, job })
    }
}

/// One vertex's influences that count, with weights that add up exactly. Far from the origin, any error in the sum would show.
fn pack(influences: &[Influence], joints: &UsedJoints) -> impl Iterator<Item = u32> {
    let total: f32 = influences.iter().map(|pull| pull.weight.max(0.0)).sum();
    let (mut sum, mut given) = (0.0, 0);
    influences.iter().filter_map(move |pull| {
        sum += pull.weight.max(0.0);
        let weight = (sum / total * 65535.0).round() as u32 - given;
        given += weight;
        let joint = joints.index(pull.joint.into()).filter(|_| weight > 0)?;
        Some((joint as u32) << 16 | weight)
    })
}
