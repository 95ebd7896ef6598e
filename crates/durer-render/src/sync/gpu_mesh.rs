//! One mesh's place in the shared vertex and index buffers.

use std::{
    ops::Range,
    sync::{Arc, OnceLock},
};

use durer_scene::{
    MeshData, Topology, Width,
    internal::{Flats, PoseBounds},
};
use durer_shaders::{Flag, Flags};
use wgpu::{BufferUsages, IndexFormat};

use super::{
    arena::{Allocation, Arena},
    mesh_parts::{PackedMesh, PackedPart, whole_primitives},
    rest_pose::{BatchUniform, can_deform},
    triangle_order::is_convex,
};
use crate::{
    Gpu,
    device::{Task, Transfer},
    pipelines::{Primitive, VertexLayout},
};

/// A frame that must not wait finds the flats only of meshes with fewer triangles itself.
const FEW_TRIANGLES: usize = 1 << 12;

pub struct GpuMesh {
    /// No other mesh or version has had it.
    pub serial: u64,
    pub data: Arc<MeshData>,
    pub layout: VertexLayout,
    pub primitive: Primitive,
    pub bounds: PoseBounds,
    /// Whether its front faces hide its back faces from any point outside.
    pub is_solid: bool,
    pub can_deform: bool,
    /// Empty if it is invalid or has nothing to draw.
    pub parts: Vec<Part>,
    is_convex: OnceLock<bool>,
    flats: OnceLock<Box<Flats>>,
    finding_flats: OnceLock<Task<Box<Flats>>>,
}

pub struct Part {
    pub data: Arc<MeshData>,
    pub vertices: Allocation,
    /// Sprites have none.
    pub indices: Option<Indices>,
    /// For passes that read positions alone, where those need fewer vertices.
    pub welded: Option<Indices>,
    /// The triangles' edges as lines, once a camera has shown wireframes.
    pub edges: Option<Indices>,
    pub rest: Option<(wgpu::Buffer, BatchUniform)>,
}

pub struct Indices {
    allocation: Allocation,
    pub format: IndexFormat,
    count: u32,
}

impl Indices {
    pub fn block(&self) -> u32 {
        self.allocation.block
    }

    pub fn range(&self) -> Range<u32> {
        let first = self.allocation.range.start * (4 / self.format.byte_size());
        first..first + self.count
    }
}

impl GpuMesh {
    /// Whether the order of its triangles can show when it is blended.
    pub fn overlaps_itself(&self) -> bool {
        self.primitive == Primitive::TRIANGLES && !*self.is_convex.get_or_init(|| is_convex(&self.data))
    }

    /// They are found when a view first looks for mirrors in it. `None` while another thread is at that.
    pub fn flats(&self, may_wait: bool) -> Option<&Flats> {
        if self.flats.get().is_none() {
            let waits = may_wait || self.data.triangles().len() < FEW_TRIANGLES;
            let data = self.data.clone();
            let work = move || Box::new(Flats::of(&data));
            let task = self
                .finding_flats
                .get_or_init(|| if waits { Task::deferred(work) } else { Task::spawn(work) });
            _ = self.flats.set(task.take(waits)?);
        }
        self.flats.get().map(Box::as_ref)
    }

    /// The greatest width in pixels of its lines or points. Boxes in metres cannot allow for it.
    pub fn width_in_pixels(&self) -> f32 {
        let (Width::Pixels(width), true) = (self.data.width, self.primitive.is_sprites()) else { return 0.0 };
        let largest = self.data.sizes.iter().map(|size| size.abs()).reduce(f32::max).unwrap_or(1.0);
        (width.abs() * largest).min(4096.0)
    }

    /// The flags of `pose.wgsl`.
    pub fn pose_flags(&self, is_skinned: bool) -> Flags {
        let attributes = self.layout.flags();
        Flags::from_iter([Flag::NORMALS, Flag::TANGENTS].into_iter().filter(|&flag| attributes.has(flag)))
            .with(Flag::SKINNED, is_skinned)
            .with(Flag::MORPHED, !self.data.morph_targets.is_empty())
    }
}

/// The buffers that all meshes share.
pub struct MeshBuffers {
    pub vertices: Arena,
    /// In units of four bytes.
    pub indices: Arena,
    allocated: u64,
}

impl Default for MeshBuffers {
    fn default() -> Self {
        let vertices = Arena::new(BufferUsages::VERTEX | BufferUsages::COPY_SRC);
        Self { vertices, indices: Arena::new(BufferUsages::INDEX), allocated: 0 }
    }
}

impl MeshBuffers {
    /// Finds room for a mesh, and adds the writes that fill it to `transfers`.
    pub fn allocate(&mut self, gpu: &Gpu, packed: PackedMesh, transfers: &mut Vec<Transfer>) -> GpuMesh {
        let PackedMesh { data, bounds, is_solid, parts } = packed;
        let (layout, primitive) = (VertexLayout::of(&data), Primitive::of(&data));
        let part = |PackedPart { data, attributes, welded, rest }| {
            let vertices = self.vertices.allocate(
                gpu,
                data.positions.len(),
                VertexLayout::POSITION_BYTES + layout.stride(),
            );
            let block = self.vertices.block(vertices.block);
            let [positions, others] = block.vertex_offsets(vertices.range.start);
            transfers
                .push(Transfer::to_buffer(&block.buffer, positions, data.clone(), |data| &data.positions));
            transfers.push(Transfer::to_buffer(&block.buffer, others, attributes, Vec::as_slice));
            let rest = rest.map(|(words, batch)| {
                let buffer = gpu.create_buffer("rest pose", 4 * words.len() as u64, BufferUsages::STORAGE);
                transfers.push(Transfer::to_buffer(&buffer, 0, words, Vec::as_slice));
                (buffer, batch)
            });
            let indices = (!primitive.is_sprites()).then(|| {
                self.allocate_indices(gpu, &data, data.clone(), |data| whole_primitives(data), transfers)
            });
            let welded =
                welded.map(|welded| self.allocate_indices(gpu, &data, welded, Vec::as_slice, transfers));
            Part { data, vertices, indices, welded, edges: None, rest }
        };
        let parts = parts.into_iter().map(part).collect();
        self.allocated += 1;
        let (serial, can_deform) = (self.allocated, can_deform(&data));
        GpuMesh {
            serial,
            data,
            layout,
            primitive,
            bounds,
            is_solid,
            can_deform,
            parts,
            is_convex: OnceLock::new(),
            flats: OnceLock::new(),
            finding_flats: OnceLock::new(),
        }
    }

    /// Like [`allocate`](Self::allocate), for the edges of a part that has triangles.
    pub fn allocate_edges(&mut self, gpu: &Gpu, part: &MeshData, transfers: &mut Vec<Transfer>) -> Indices {
        debug_assert!(part.topology == Topology::Triangles);
        let lines: Vec<_> = part.triangles().iter().flat_map(|&[a, b, c]| [a, b, b, c, c, a]).collect();
        self.allocate_indices(gpu, part, lines, Vec::as_slice, transfers)
    }

    fn allocate_indices<T: Send + 'static>(
        &mut self,
        gpu: &Gpu,
        part: &MeshData,
        owner: T,
        indices: fn(&T) -> &[u32],
        transfers: &mut Vec<Transfer>,
    ) -> Indices {
        // The highest 16-bit index restarts a primitive on some back ends.
        let (is_small, count) = (part.positions.len() <= usize::from(u16::MAX), indices(&owner).len());
        let allocation = self.indices.allocate(gpu, if is_small { count.div_ceil(2) } else { count }, 4);
        let (buffer, offset) =
            (&self.indices.block(allocation.block).buffer, u64::from(allocation.range.start) * 4);
        let (transfer, format) = if is_small {
            let pairs = indices(&owner).chunks(2).map(|pair| pair[0] | pair.get(1).unwrap_or(&0) << 16);
            (Transfer::to_buffer(buffer, offset, Vec::from_iter(pairs), Vec::as_slice), IndexFormat::Uint16)
        } else {
            (Transfer::to_buffer(buffer, offset, owner, indices), IndexFormat::Uint32)
        };
        transfers.push(transfer);
        Indices { allocation, format, count: count as u32 }
    }

    pub fn free(&mut self, mesh: GpuMesh) {
        for part in mesh.parts {
            self.vertices.free(part.vertices);
            for indices in [part.indices, part.welded, part.edges].into_iter().flatten() {
                self.indices.free(indices.allocation);
            }
        }
    }
}
