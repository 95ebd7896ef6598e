//! A primitive's attributes, wherever they are stored.

use std::ops::RangeInclusive;

use bytemuck::Pod;
use glam::Vec3;

#[cfg(feature = "draco")]
use super::draco::Draco;
use super::geometry::GeometryKey;
use crate::{
    GltfError,
    accessor::{Accessor, Sparse},
    error::{At, Place, Result},
    json::{Attributes, Uint},
    load::Loader,
};

pub struct Vertices<'a> {
    loader: &'a Loader<'a>,
    attributes: &'a Attributes,
    place: Place,
    #[cfg(feature = "draco")]
    draco: Option<Draco<'a>>,
    count: usize,
    /// The vertices to keep, where that is not all of them.
    subset: Option<Vec<u32>>,
}

impl<'a> Vertices<'a> {
    /// The vertices, and indices into those that are kept.
    pub fn open(loader: &'a Loader<'a>, key: GeometryKey<'a>, place: Place) -> Result<(Self, Vec<u32>)> {
        let mut vertices = Self {
            loader,
            attributes: key.attributes,
            place,
            #[cfg(feature = "draco")]
            draco: key.draco.map(|(view, ids)| Draco::decode(loader, view, ids)).transpose()?,
            count: 0,
            subset: None,
        };
        let positions = key.attributes.get("POSITION").unwrap_or_default();
        let positions = positions.pick("accessors", &loader.root.accessors).at("POSITION")?;
        vertices.count = positions.count.get();
        #[cfg(feature = "draco")]
        if let Some(draco) = &vertices.draco {
            vertices.count = draco.vertex_count();
            if let Some(indices) = draco.indices()? {
                return Ok((vertices, indices));
            }
        }
        if key.draco.is_some() && positions.buffer_view.is_none() {
            crate::extension::require("KHR_draco_mesh_compression")?;
        }
        let mut indices = match key.indices {
            Some(index) => {
                loader.accessor(index).and_then(|all| all.indices(vertices.count)).at("indices")?
            }
            None => {
                // So that a false count is reported as the accessor's, before anything is allocated.
                let count = vertices.accessor("POSITION")?.map_or(0, |positions| positions.count);
                loader.memory.spend(count, size_of::<u32>())?;
                (0..count as u32).collect()
            }
        };
        // Converters often give hundreds of primitives one pool of vertices. Each keeps only its own.
        if indices.len() < vertices.count {
            vertices.subset = Some(renumber(&mut indices));
        }
        Ok((vertices, indices))
    }

    pub fn kept(&self) -> usize {
        self.subset.as_ref().map_or(self.count, Vec::len)
    }

    pub fn has(&self, name: &str) -> bool {
        self.attributes.get(name).is_some()
    }

    /// An attribute's value for each kept vertex, or nothing if the primitive lacks it.
    pub fn read<T: Pod>(&self, name: &str, widths: RangeInclusive<usize>) -> Result<Vec<T>> {
        let Some(accessor) = self.accessor(name)? else { return Ok(Vec::new()) };
        let is_fraction = matches!(name, "NORMAL" | "TANGENT" | "COLOR_0");
        self.values(name, if is_fraction { accessor.normalized() } else { accessor }, widths).at(name)
    }

    /// Like [`read`](Self::read), for a morph target's attribute.
    pub fn read_offsets(&self, name: &str, accessor: Uint) -> Result<Vec<Vec3>> {
        self.values(name, self.loader.accessor(accessor)?, 3..=4)
    }

    /// Each kept vertex that an accessor without a buffer view has an offset for, with that offset.
    pub fn read_sparse_offsets(&self, name: &str, accessor: Uint) -> Result<Vec<(u32, Vec3)>> {
        let Sparse { count, indices, values } = self.loader.sparse_accessor(accessor)?;
        self.check_length(name, count)?;
        let renumbered = |vertex: u32| match &self.subset {
            Some(subset) => subset.binary_search(&vertex).ok().map(|index| index as u32),
            None => ((vertex as usize) < self.count).then_some(vertex),
        };
        let offsets = indices.into_iter().zip(values.of_width(3..=4)?.vectors(None)?);
        Ok(offsets.filter_map(|(vertex, offset)| Some((renumbered(vertex)?, offset))).collect())
    }

    fn accessor(&self, name: &str) -> Result<Option<Accessor<'a>>> {
        let Some(index) = self.attributes.get(name) else { return Ok(None) };
        #[cfg(feature = "draco")]
        if let Some(decoded) = self.draco.as_ref().and_then(|draco| draco.attribute(name, index)) {
            return decoded.map(Some).at(name);
        }
        self.loader.accessor(index).map(Some).at(name)
    }

    fn values<T: Pod>(&self, name: &str, from: Accessor, widths: RangeInclusive<usize>) -> Result<Vec<T>> {
        self.check_length(name, from.count)?;
        let mut values = from.of_width(widths)?.vectors(self.subset.as_deref())?;
        values.truncate(self.kept());
        Ok(values)
    }

    fn check_length(&self, name: &str, length: usize) -> Result<()> {
        let count = self.count;
        if length < count {
            return Err(GltfError::invalid(format_args!(
                "its accessor has {length} values for {count} vertices"
            )));
        }
        if length > count {
            self.loader
                .warnings
                .add(self.place, format_args!("{name} has {length} values for {count} vertices"));
        }
        Ok(())
    }
}

/// Numbers the vertices that `indices` use from 0, in their old order, and returns their old numbers.
fn renumber(indices: &mut [u32]) -> Vec<u32> {
    let mut used = indices.to_vec();
    used.sort_unstable();
    used.dedup();
    indices.iter_mut().for_each(|index| *index = used.partition_point(|other| other < index) as u32);
    used
}
