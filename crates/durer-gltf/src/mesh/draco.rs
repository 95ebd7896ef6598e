//! Primitives under `KHR_draco_mesh_compression`.

use draco_core::{DataType, DecodeLimits, DecoderBuffer, ErrorKind, Mesh, MeshDecoder};

use crate::{
    GltfError, GltfErrorKind,
    accessor::{Accessor, check_indices},
    error::Result,
    json::{Attributes, Uint},
    limits::check,
    load::Loader,
};

/// The memory of the decoder's tables, beside the attributes.
const BYTES_PER_FACE: u64 = 128;
const BYTES_PER_POINT: u64 = 32;

pub struct Draco<'a> {
    loader: &'a Loader<'a>,
    ids: &'a Attributes,
    mesh: Mesh,
}

impl<'a> Draco<'a> {
    pub fn decode(loader: &'a Loader<'a>, view: Uint, ids: &'a Attributes) -> Result<Self> {
        let (bytes, _) = loader.view(view)?;
        loader.memory.spend(bytes.len(), 1)?;
        let (left, elements) = (loader.memory.left(), loader.options.limits.accessor_elements);
        let limits = DecodeLimits::default()
            .with_max_points(elements.min(left / BYTES_PER_POINT))
            .with_max_faces((elements / 3).min(left / BYTES_PER_FACE))
            .with_max_decoded_bytes(left);
        let mut mesh = Mesh::new();
        let decoded =
            MeshDecoder::new().decode(&mut DecoderBuffer::new(bytes).with_limits(limits), &mut mesh);
        decoded.map_err(|error| match error.kind() {
            ErrorKind::LimitExceeded => {
                GltfError::new(GltfErrorKind::Limit, format_args!("the Draco data passes a limit: {error}"))
            }
            _ => GltfError::invalid(format_args!("the Draco data is damaged: {error}")),
        })?;
        check(mesh.num_points() as u64, elements, "vertices")?;
        // Attributes that nothing reads count too, or many primitives could each decode them for free.
        for id in 0..mesh.num_attributes() {
            loader.memory.spend(mesh.attribute(id).buffer().data_size(), 1)?;
        }
        Ok(Self { loader, ids, mesh })
    }

    pub fn vertex_count(&self) -> usize {
        self.mesh.num_points()
    }

    /// The triangles' corners. A point cloud has none.
    pub fn indices(&self) -> Result<Option<Vec<u32>>> {
        self.loader.memory.spend(self.mesh.num_faces(), size_of::<[u32; 3]>())?;
        let indices: Vec<_> = self.mesh.faces().iter().flatten().map(|point| point.0).collect();
        check_indices(&indices, self.vertex_count())?;
        Ok((!indices.is_empty()).then_some(indices))
    }

    /// The values of an attribute, if it is one of the compressed ones.
    pub fn attribute(&self, name: &str, accessor: Uint) -> Option<Result<Accessor<'a>>> {
        let id = self.ids.get(name)?.get();
        let Some(values) = self.mesh.attribute_by_unique_id(id as u32) else {
            return Some(Err(GltfError::invalid(format_args!("the Draco data has no attribute {id}"))));
        };
        let are_integers = !matches!(values.data_type(), DataType::Float32 | DataType::Float64);
        let count = self.vertex_count();
        Some(Accessor::decoded(self.loader, accessor, count, are_integers, |width| {
            values.read_f32s(count, width)
        }))
    }
}
