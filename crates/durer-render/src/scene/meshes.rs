//! Meshes in shared vertex and index buffers.

use std::sync::Arc;

use durer_scene::{Mesh, MeshData, Topology, Width, internal::PoseBounds};
use wgpu::{BufferUsages, IndexFormat};

use super::{
    Shape, VertexLayout, Warnings,
    arena::{Allocation, Arena},
    depth_shortcuts::{is_solid, welded},
    store::Store,
};
use crate::{Gpu, RenderError, uploads::Uploads};

#[derive(Default)]
pub struct Meshes {
    store: Store<MeshData, GpuMesh>,
    /// Each page holds all its positions, and then all its other attributes.
    pub vertices: Arena,
    /// In units of four bytes.
    pub indices: Arena,
    /// The greatest width in pixels that any line or point has had. Boxes in metres cannot allow for it.
    pub widest: f32,
}

pub struct GpuMesh {
    pub data: Arc<MeshData>,
    pub layout: VertexLayout,
    pub shape: Shape,
    pub vertices: Allocation,
    /// Sprites have none.
    pub indices: Option<Indices>,
    /// For passes that read positions alone, where those need fewer vertices.
    pub welded: Option<Indices>,
    /// The triangles' edges as lines, once a wireframe has needed them.
    pub edges: Option<Indices>,
    pub bounds: PoseBounds,
    /// Whether its front faces hide its back faces from any point outside.
    pub is_solid: bool,
    /// What posing starts from, once a pose has needed it.
    pub rest: Option<super::poses::Rest>,
}

pub struct Indices {
    allocation: Allocation,
    pub format: IndexFormat,
    count: u32,
}

impl Indices {
    pub fn page(&self) -> u32 {
        self.allocation.page
    }

    pub fn range(&self) -> std::ops::Range<u32> {
        let first = self.allocation.range.start * (4 / self.format.byte_size());
        first..first + self.count
    }
}

impl Meshes {
    pub fn slot(&mut self, mesh: &Mesh) -> u32 {
        self.store.slot(mesh, ())
    }

    #[inline]
    pub fn holds(&self, slot: u32, mesh: &Mesh) -> bool {
        self.store.holds(slot, mesh)
    }

    /// `None` for a mesh that is empty or invalid.
    #[inline]
    pub fn get(&self, slot: u32) -> Option<&GpuMesh> {
        self.store.get(slot)
    }

    pub fn get_mut(&mut self, slot: u32) -> Option<&mut GpuMesh> {
        self.store.get_mut(slot)
    }

    pub fn len(&self) -> usize {
        self.store.len()
    }

    pub fn bytes(&self) -> u64 {
        let at_rest =
            self.store.twins().filter_map(|(_, mesh)| mesh.rest.as_ref()).map(|rest| rest.buffer.size());
        self.vertices.bytes() + self.indices.bytes() + at_rest.sum::<u64>()
    }

    /// Frees dropped meshes, uploads new and edited ones, and returns their slots in order.
    pub fn sync(
        &mut self,
        gpu: &Gpu,
        uploads: &Uploads,
        warnings: &mut Warnings,
    ) -> Result<Vec<u32>, RenderError> {
        let edited = self.store.edited();
        let mut outdated = self.store.sweep();
        outdated.extend(edited.iter().filter_map(|(slot, ..)| self.store.replace(*slot, None)));
        outdated.into_iter().for_each(|mesh| self.free(mesh));
        for (slot, (), data) in &edited {
            if let Err(error) = data.validate() {
                warnings.add("mesh", &data.name, format_args!("not drawn, because {error}"));
            } else if data.indices.len() >= data.topology.corners() {
                let mesh = self.upload(gpu, uploads, data)?;
                self.store.replace(*slot, Some(mesh));
                uploads.flush_if_large(gpu)?;
            }
        }
        Ok(edited.into_iter().map(|(slot, ..)| slot).collect())
    }

    fn free(&mut self, mesh: GpuMesh) {
        self.vertices.free(mesh.vertices);
        for indices in [mesh.indices, mesh.welded, mesh.edges].into_iter().flatten() {
            self.indices.free(indices.allocation);
        }
    }

    /// For a valid mesh that has something to draw.
    fn upload(&mut self, gpu: &Gpu, uploads: &Uploads, data: &Arc<MeshData>) -> Result<GpuMesh, RenderError> {
        let shape = Shape::of(data);
        let is_in_order = || data.indices.iter().copied().eq(0..data.positions.len() as u32);
        let data =
            if shape.is_sprites() && !is_in_order() { Arc::new(data.unshared()) } else { data.clone() };
        if shape.is_sprites()
            && let Width::Pixels(width) = data.width
        {
            let largest = data.sizes.iter().map(|size| size.abs()).reduce(f32::max).unwrap_or(1.0);
            self.widest = self.widest.max((width.abs() * largest).min(4096.0));
        }

        let vertices = self.upload_vertices(gpu, uploads, &data)?;
        let whole = &data.indices[..data.indices.len() - data.indices.len() % data.topology.corners()];
        let welded = if shape == Shape::TRIANGLES { welded(&data, whole) } else { None };
        let mut upload = |indices: Option<&[u32]>| {
            indices.map(|indices| self.upload_indices(gpu, uploads, &data, indices)).transpose()
        };
        Ok(GpuMesh {
            shape,
            layout: VertexLayout::of(&data),
            vertices,
            indices: upload((!shape.is_sprites()).then_some(whole))?,
            welded: upload(welded.as_deref())?,
            edges: None,
            bounds: PoseBounds::new(&data),
            is_solid: shape == Shape::TRIANGLES && is_solid(&data),
            rest: None,
            data,
        })
    }

    pub fn upload_vertices(
        &mut self,
        gpu: &Gpu,
        uploads: &Uploads,
        mesh: &MeshData,
    ) -> Result<Allocation, RenderError> {
        let layout = VertexLayout::of(mesh);
        let (bytes, usage) =
            (VertexLayout::POSITION_BYTES + layout.stride(), BufferUsages::VERTEX | BufferUsages::STORAGE);
        let allocation = self.vertices.allocate(gpu, &describe(mesh), mesh.positions.len(), bytes, usage)?;
        let (buffer, first) =
            (&self.vertices.page(allocation.page).buffer, u64::from(allocation.range.start));
        uploads.write(gpu, buffer, first * u64::from(VertexLayout::POSITION_BYTES), &mesh.positions);
        let offset = self.attributes_offset(allocation.page) + first * u64::from(layout.stride());
        uploads.write(gpu, buffer, offset, &layout.interleave(mesh));
        Ok(allocation)
    }

    /// The byte at which a vertex page's positions end.
    pub fn attributes_offset(&self, page: u32) -> u64 {
        u64::from(self.vertices.page(page).capacity) * u64::from(VertexLayout::POSITION_BYTES)
    }

    fn upload_indices(
        &mut self,
        gpu: &Gpu,
        uploads: &Uploads,
        mesh: &MeshData,
        indices: &[u32],
    ) -> Result<Indices, RenderError> {
        // The highest 16-bit index restarts a primitive on some back ends.
        let is_small = mesh.positions.len() <= usize::from(u16::MAX);
        let pair = |pair: &[u32]| pair[0] | pair.get(1).unwrap_or(&0) << 16;
        let packed: Vec<_> = if is_small { indices.chunks(2).map(pair).collect() } else { Vec::new() };
        let (words, format) =
            if is_small { (&packed[..], IndexFormat::Uint16) } else { (indices, IndexFormat::Uint32) };
        let allocation = self.indices.allocate(gpu, &describe(mesh), words.len(), 4, BufferUsages::INDEX)?;
        uploads.write(
            gpu,
            &self.indices.page(allocation.page).buffer,
            u64::from(allocation.range.start) * 4,
            words,
        );
        Ok(Indices { allocation, format, count: indices.len() as u32 })
    }

    pub fn upload_edges(&mut self, gpu: &Gpu, uploads: &Uploads, slot: u32) -> Result<(), RenderError> {
        let lacking =
            self.get(slot).filter(|mesh| mesh.edges.is_none() && mesh.data.topology == Topology::Triangles);
        let Some(data) = lacking.map(|mesh| mesh.data.clone()) else { return Ok(()) };
        let lines: Vec<_> = data.triangles().iter().flat_map(|&[a, b, c]| [a, b, b, c, c, a]).collect();
        let edges = self.upload_indices(gpu, uploads, &data, &lines)?;
        if let Some(mesh) = self.get_mut(slot) {
            mesh.edges = Some(edges);
        }
        Ok(())
    }
}

pub fn describe(mesh: &MeshData) -> String {
    format!("mesh {:?}", mesh.name)
}
