//! The one place where a buffer's bytes become numbers.

use std::{borrow::Cow, ops::RangeInclusive};

use bytemuck::Pod;

use crate::{
    GltfError,
    error::{At, Place, Result},
    json::{self, Uint, or_zero},
    limits::check,
    load::Loader,
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Component {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    F32,
}

impl Component {
    fn from_code(code: usize) -> Result<Self> {
        const GL_BYTE: usize = 5120;
        let all = [Self::I8, Self::U8, Self::I16, Self::U16, Self::I32, Self::U32, Self::F32];
        let known = all.get(code.wrapping_sub(GL_BYTE)).copied();
        known.ok_or_else(|| GltfError::invalid(format_args!("{code} is not a component type")))
    }

    fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
        }
    }

    /// The stored value that stands for 1 when normalised.
    fn unit(self) -> f32 {
        match self {
            Self::I8 => i8::MAX.into(),
            Self::U8 => u8::MAX.into(),
            Self::I16 => i16::MAX.into(),
            Self::U16 => u16::MAX.into(),
            Self::I32 => i32::MAX as f32,
            Self::U32 => u32::MAX as f32,
            Self::F32 => 1.0,
        }
    }
}

/// Elements that are known to lie within their bytes.
pub struct Accessor<'a> {
    loader: &'a Loader<'a>,
    place: Place,
    bytes: Cow<'a, [u8]>,
    stride: usize,
    component: Component,
    unit: f32,
    normalized: bool,
    /// The number of elements.
    pub count: usize,
    /// The number of components in each.
    pub width: usize,
}

/// The elements that a sparse accessor stores.
pub struct Sparse<'a> {
    /// The number of all elements, stored or not.
    pub count: usize,
    /// For each of `values`, the element that it replaces.
    pub indices: Vec<u32>,
    pub values: Accessor<'a>,
}

impl Loader<'_> {
    /// The stored elements of an accessor without a buffer view. All its other elements are 0.
    pub fn sparse_accessor(&self, index: Uint) -> Result<Sparse<'_>> {
        let zeros = Accessor::zeros(self, index)?;
        match &index.pick("accessors", &self.root.accessors)?.sparse {
            Some(sparse) => zeros.stored(sparse).at("sparse").at(zeros.place),
            None => {
                Ok(Sparse { count: zeros.count, indices: Vec::new(), values: Accessor { count: 0, ..zeros } })
            }
        }
    }

    pub fn accessor(&self, index: Uint) -> Result<Accessor<'_>> {
        let json = index.pick("accessors", &self.root.accessors)?;
        let mut accessor = Accessor::zeros(self, index)?;
        let place = accessor.place;
        if let Some(view) = json.buffer_view {
            accessor.bind_view(view, json.byte_offset, true).at(place)?;
        }
        if let Some(sparse) = &json.sparse {
            accessor.substitute(sparse).at("sparse").at(place)?;
        }
        Ok(accessor)
    }
}

impl<'a> Accessor<'a> {
    /// The accessor's shape, with every value 0.
    fn zeros(loader: &'a Loader<'a>, index: Uint) -> Result<Self> {
        let json = index.pick("accessors", &loader.root.accessors)?;
        let place = Place::new("accessors", index.get());
        let component = Component::from_code(json.component_type.get()).at(place)?;
        let width = match &*json.r#type {
            "SCALAR" => 1,
            "VEC2" => 2,
            "VEC3" => 3,
            "VEC4" => 4,
            "MAT4" => 16,
            other => return Err(GltfError::invalid(format_args!("type {other} is of no use here")).at(place)),
        };
        let count = json.count.get();
        check(count as u64, loader.options.limits.accessor_elements, "elements").at(place)?;
        let (bytes, normalized) = (Cow::Borrowed(&[0; 64][..]), json.normalized == Some(true));
        Ok(Self {
            loader,
            place,
            bytes,
            stride: 0,
            component,
            unit: component.unit(),
            normalized,
            count,
            width,
        })
    }

    /// The accessor with values from a decoder, which is asked for a number of floats for each element.
    #[cfg(feature = "draco")]
    pub fn decoded(
        loader: &'a Loader<'a>,
        index: Uint,
        count: usize,
        are_integers: bool,
        decode: impl FnOnce(usize) -> Vec<f32>,
    ) -> Result<Self> {
        let shape = Self::zeros(loader, index)?;
        let stride = shape.width * 4;
        loader.memory.afford(count, 2 * stride)?;
        let bytes = decode(shape.width).into_iter().flat_map(f32::to_le_bytes).collect();
        let unit = if are_integers { shape.unit } else { 1.0 };
        Ok(Self { bytes, stride, component: Component::F32, unit, count, ..shape })
    }

    fn element_size(&self) -> usize {
        self.width * self.component.size()
    }

    fn element(&self, index: usize) -> &[u8] {
        &self.bytes[index * self.stride..][..self.element_size()]
    }

    fn bind_view(&mut self, view: Uint, offset: Option<Uint>, may_interleave: bool) -> Result<()> {
        let (bytes, stride) = self.loader.view(view)?;
        let (size, offset, view) = (self.element_size(), or_zero(offset), view.get());
        let stride = stride.filter(|_| may_interleave).unwrap_or(size);
        if stride < size {
            let cause = format!("its elements of {size} bytes overlap at a stride of {stride}");
            return Err(GltfError::invalid(cause));
        }
        let span =
            self.count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(size));
        let end = offset.saturating_add(span);
        let Some(bytes) = bytes.get(offset..end) else {
            let cause = format!("it reaches byte {end} of bufferViews[{view}], which has {}", bytes.len());
            return Err(GltfError::invalid(cause));
        };
        (self.bytes, self.stride) = (Cow::Borrowed(bytes), stride);
        Ok(())
    }

    fn stored(&self, sparse: &json::Sparse) -> Result<Sparse<'a>> {
        let part = |part: &json::SparsePart, component, width| {
            let count = sparse.count.get();
            let mut accessor = Accessor { bytes: Cow::default(), component, width, count, ..*self };
            accessor.bind_view(part.buffer_view, part.byte_offset, false).map(|()| accessor)
        };
        let index_type = Component::from_code(or_zero(sparse.indices.component_type))?;
        let indices = part(&sparse.indices, index_type, 1)?.indices(self.count)?;
        Ok(Sparse { count: self.count, indices, values: part(&sparse.values, self.component, self.width)? })
    }

    fn substitute(&mut self, sparse: &json::Sparse) -> Result<()> {
        let Sparse { indices, values, .. } = self.stored(sparse)?;
        let size = self.element_size();
        self.loader.memory.spend(self.count, size)?;
        let mut bytes = Vec::with_capacity(self.count * size);
        (0..self.count).for_each(|index| bytes.extend_from_slice(self.element(index)));
        for (from, to) in indices.into_iter().enumerate() {
            bytes[to as usize * size..][..size].copy_from_slice(values.element(from));
        }
        (self.bytes, self.stride) = (Cow::Owned(bytes), size);
        Ok(())
    }

    /// Reads integers as fractions even where the file forgot to say so.
    pub fn normalized(self) -> Self {
        Self { normalized: true, ..self }
    }

    /// Fails unless each element has one of these numbers of components.
    pub fn of_width(self, widths: RangeInclusive<usize>) -> Result<Self> {
        if widths.contains(&self.width) {
            return Ok(self);
        }
        let cause = format!("its elements have {} components instead of {}", self.width, widths.start());
        Err(GltfError::invalid(cause).at(self.place))
    }

    /// All components in a row, as indices that are each below `bound`.
    pub fn indices(&self, bound: usize) -> Result<Vec<u32>> {
        self.loader.memory.spend(self.count, self.width * 4)?;
        let indices = match self.component {
            Component::I8 | Component::U8 => self.gather(None, |bytes| u8::from_le_bytes(bytes).into()),
            Component::I16 | Component::U16 => self.gather(None, |bytes| u16::from_le_bytes(bytes).into()),
            Component::I32 | Component::U32 => self.gather(None, u32::from_le_bytes),
            Component::F32 => return Err(GltfError::invalid("indices cannot be floats").at(self.place)),
        };
        check_indices(&indices, bound).map(|()| indices)
    }

    /// The components in a row: of all elements, or of `subset`, which are below the count. All are finite.
    pub fn floats(&self, subset: Option<&[u32]>) -> Result<Vec<f32>> {
        self.loader.memory.spend(subset.map_or(self.count, <[u32]>::len), self.width * 4)?;
        let mut floats = match self.component {
            Component::I8 => self.gather(subset, |bytes| i8::from_le_bytes(bytes).into()),
            Component::U8 => self.gather(subset, |bytes| u8::from_le_bytes(bytes).into()),
            Component::I16 => self.gather(subset, |bytes| i16::from_le_bytes(bytes).into()),
            Component::U16 => self.gather(subset, |bytes| u16::from_le_bytes(bytes).into()),
            Component::I32 => self.gather(subset, |bytes| i32::from_le_bytes(bytes) as f32),
            Component::U32 => self.gather(subset, |bytes| u32::from_le_bytes(bytes) as f32),
            Component::F32 => self.gather(subset, f32::from_le_bytes),
        };
        // A fold, since stopping early would keep the loop from being vectorised.
        if !floats.iter().fold(true, |finite, value| finite & value.is_finite()) {
            self.loader.warnings.add(self.place, "it holds NaN or infinite numbers, which are read as 0");
            floats.iter_mut().filter(|value| !value.is_finite()).for_each(|value| *value = 0.0);
        }
        if self.normalized && self.unit != 1.0 {
            floats.iter_mut().for_each(|value| *value = (*value / self.unit).max(-1.0));
        }
        Ok(floats)
    }

    /// Like [`floats`](Self::floats), as vectors or colours. Components that the file lacks are 1.
    pub fn vectors<T: Pod>(&self, subset: Option<&[u32]>) -> Result<Vec<T>> {
        let (mut floats, width) = (self.floats(subset)?, size_of::<T>() / 4);
        if self.width != width {
            let component = |element: &[f32], index| element.get(index).copied().unwrap_or(1.0);
            let elements = floats.chunks_exact(self.width);
            floats = elements.flat_map(|element| (0..width).map(move |i| component(element, i))).collect();
        }
        Ok(bytemuck::try_cast_vec(floats).unwrap_or_else(|(_, floats)| bytemuck::pod_collect_to_vec(&floats)))
    }

    fn gather<const N: usize, T>(&self, subset: Option<&[u32]>, convert: impl Fn([u8; N]) -> T) -> Vec<T> {
        let mut values = Vec::with_capacity(subset.map_or(self.count, <[u32]>::len) * self.width);
        let mut append = |bytes: &[u8]| values.extend(bytes.as_chunks().0.iter().map(|&part| convert(part)));
        match subset {
            Some(subset) => subset.iter().for_each(|&index| append(self.element(index as usize))),
            None if self.stride == self.element_size() => append(&self.bytes),
            None => (0..self.count).for_each(|index| append(self.element(index))),
        }
        values
    }
}

pub fn check_indices(indices: &[u32], bound: usize) -> Result<()> {
    match indices.iter().copied().max() {
        Some(index) if index as usize >= bound => {
            Err(GltfError::invalid(format_args!("index {index} is out of range for {bound} elements")))
        }
        _ => Ok(()),
    }
}
