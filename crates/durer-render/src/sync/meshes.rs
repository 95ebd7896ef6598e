//! Keeps the GPU's meshes up with the world's.

use std::sync::Arc;

use durer_scene::{Mesh, MeshData};

use super::{
    gpu_mesh::{GpuMesh, MeshBuffers},
    mesh_parts::{BufferLimits, PackedMesh},
    store::{Store, Versions},
};
use crate::{
    Gpu, RenderError,
    device::{Task, Transfer, Uploads},
    pipelines::Primitive,
    warnings::Warnings,
};

/// Packing a vertex or a triangle lasts about as long as sending this many bytes.
const PACKING_COST: usize = 96;

/// A frame that must not wait packs only meshes of fewer vertices and triangles itself. Their edits are outside
/// the budget, so that they can change at every frame and never lag.
const SMALL: usize = 1 << 14;

#[derive(Default)]
pub struct Meshes {
    store: Store<MeshData, State>,
    pub versions: Versions<GpuMesh>,
    pub buffers: MeshBuffers,
    /// The greatest [`GpuMesh::width_in_pixels`] so far.
    pub widest: f32,
    pub pending: usize,
}

#[derive(Default)]
struct State {
    current: Option<u32>,
    /// Later edits wait for it, so that a mesh that keeps changing still arrives.
    next: Option<Box<Next>>,
}

enum Next {
    Waiting(Arc<MeshData>),
    /// An invalid mesh gives its name, and what is wrong.
    Packing(Task<Result<PackedMesh, (String, String)>>),
    Sending(GpuMesh, Vec<Transfer>),
}

impl Meshes {
    /// Makes sure that a mesh is uploaded, now and after each edit.
    pub fn want(&mut self, mesh: &Mesh) {
        self.store.slot(mesh, ());
    }

    /// The newest version of the mesh with this id, once there is one.
    #[inline]
    pub fn current(&self, id: usize) -> Option<u32> {
        self.store.find(id, ())?.current
    }

    #[inline]
    pub fn get(&self, version: u32) -> &GpuMesh {
        self.versions.get(version)
    }

    pub fn len(&self) -> usize {
        self.store.len()
    }

    pub fn bytes(&self) -> u64 {
        let at_rest = self.versions.all().flat_map(|mesh| &mesh.parts).filter_map(|part| part.rest.as_ref());
        self.buffers.vertices.bytes()
            + self.buffers.indices.bytes()
            + at_rest.map(|rest| rest.0.size()).sum::<u64>()
    }

    /// Retires dropped meshes, and uploads new and edited ones.
    pub fn sync(&mut self, gpu: &Gpu, uploads: &Uploads, warnings: &mut Warnings) -> Result<(), RenderError> {
        for State { current, next } in self.store.sweep() {
            current.into_iter().for_each(|version| self.versions.retire(version));
            if let Some(Next::Sending(mesh, _)) = next.map(|next| *next) {
                self.buffers.free(mesh);
            }
        }
        self.free_unused();
        self.pending = 0;
        let unbudgeted = Uploads::default();
        for (_, entry) in self.store.entries_mut() {
            let State { current, next } = &mut entry.state;
            // A loop, as an edit may have waited for the one before it.
            while let Some(step) =
                next.take().map(|next| *next).or_else(|| entry.watch.changed().map(Next::Waiting))
            {
                let is_small_edit =
                    current.is_some() && matches!(&step, Next::Waiting(data) if size(data) < SMALL);
                let uploads = if is_small_edit && !uploads.may_wait() { &unbudgeted } else { uploads };
                match advance(gpu, uploads, &mut self.buffers, warnings, step)? {
                    Ok(mesh) => {
                        self.widest = self.widest.max(mesh.width_in_pixels());
                        current
                            .replace(self.versions.add(mesh))
                            .into_iter()
                            .for_each(|old| self.versions.retire(old));
                    }
                    Err(step) => {
                        (*next, self.pending) = (Some(step), self.pending + 1);
                        break;
                    }
                }
            }
        }
        uploads.count(unbudgeted.bytes());
        Ok(())
    }

    /// Frees the retired versions that no object draws with.
    pub fn free_unused(&mut self) {
        self.versions.sweep().into_iter().for_each(|mesh| self.buffers.free(mesh));
    }

    /// Gives the meshes what a wireframe needs.
    pub fn upload_edges(&mut self, gpu: &Gpu, uploads: &Uploads) -> Result<(), RenderError> {
        let meshes = self.versions.all_mut().filter(|mesh| mesh.primitive == Primitive::TRIANGLES);
        for part in meshes.flat_map(|mesh| &mut mesh.parts).filter(|part| part.edges.is_none()) {
            if !uploads.has_room() {
                self.pending += 1;
                continue;
            }
            let (mut transfers, at_once) = (Vec::new(), Uploads::default());
            part.edges = Some(self.buffers.allocate_edges(gpu, &part.data, &mut transfers));
            at_once.send(gpu, &mut transfers)?;
            uploads.count(at_once.bytes());
            uploads.spend(at_once.bytes());
        }
        Ok(())
    }
}

/// Takes a mesh as far as this frame allows. The inner error is where it has got to.
fn advance(
    gpu: &Gpu,
    uploads: &Uploads,
    buffers: &mut MeshBuffers,
    warnings: &mut Warnings,
    mut step: Next,
) -> Result<Result<GpuMesh, Box<Next>>, RenderError> {
    loop {
        step = match step {
            Next::Waiting(data) if uploads.has_room() => Next::Packing(start_packing(gpu, uploads, data)),
            Next::Packing(ref task) if uploads.has_room() => {
                let Some(packed) = task.take(uploads.may_wait()) else { return Ok(Err(step.into())) };
                let packed = packed.unwrap_or_else(|(name, fault)| {
                    warnings.add("mesh", &name, format_args!("not drawn, because {fault}"));
                    PackedMesh::default()
                });
                let mut transfers = Vec::new();
                Next::Sending(buffers.allocate(gpu, packed, &mut transfers), transfers)
            }
            Next::Sending(mesh, mut transfers) => {
                let is_sent = uploads.send(gpu, &mut transfers)?;
                return Ok(if is_sent { Ok(mesh) } else { Err(Next::Sending(mesh, transfers).into()) });
            }
            _ => return Ok(Err(step.into())),
        }
    }
}

fn size(data: &MeshData) -> usize {
    data.positions.len() * (1 + data.morph_targets.len()) + data.indices.len() / 3
}

fn start_packing(
    gpu: &Gpu,
    uploads: &Uploads,
    data: Arc<MeshData>,
) -> Task<Result<PackedMesh, (String, String)>> {
    let limits = BufferLimits { any: gpu.device().limits().max_buffer_size, storage: gpu.buffer_limit().0 };
    let size = size(&data);
    let pack = move || match data.validate() {
        Ok(()) => Ok(PackedMesh::new(data, limits)),
        Err(error) => Err((data.name.clone(), error.to_string())),
    };
    if size >= SMALL && !uploads.may_wait() {
        return Task::spawn(pack);
    }
    uploads.spend((size + 256) * PACKING_COST);
    let task = Task::deferred(pack);
    task.finish();
    task
}
