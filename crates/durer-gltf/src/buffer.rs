//! Buffers and their views. Each is read or decompressed once, when it is first needed.

use std::sync::OnceLock;

use crate::{
    GltfError,
    container::other_format,
    error::{At, Place, Result},
    json::{BufferView, Root, Uint, or_zero},
    load::Loader,
};

type Pending = OnceLock<Result<Vec<u8>>>;

pub struct Buffers<'a> {
    binary: Option<&'a [u8]>,
    files: Vec<Pending>,
    #[cfg(feature = "meshopt")]
    decompressed: Vec<Pending>,
}

impl<'a> Buffers<'a> {
    pub fn new(root: &Root, binary: Option<&'a [u8]>) -> Self {
        Self {
            binary,
            files: vec![Pending::new(); root.buffers.len()],
            #[cfg(feature = "meshopt")]
            decompressed: vec![Pending::new(); root.buffer_views.len()],
        }
    }
}

impl Loader<'_> {
    /// A view's bytes, and its stride if it states one.
    pub fn view(&self, index: Uint) -> Result<(&[u8], Option<usize>)> {
        let view = index.pick("bufferViews", &self.root.buffer_views)?;
        let bytes = self.view_bytes(index, view).at(Place::new("bufferViews", index.get()))?;
        Ok((bytes, view.byte_stride.map(Uint::get).filter(|&stride| stride != 0)))
    }

    #[cfg_attr(not(feature = "meshopt"), expect(unused_variables))]
    fn view_bytes(&self, index: Uint, view: &BufferView) -> Result<&[u8]> {
        let plain = || self.range(view.buffer, view.byte_offset, view.byte_length);
        match view.extensions.as_ref().and_then(|all| all.khr.as_ref().or(all.ext.as_ref())) {
            None => plain(),
            #[cfg(feature = "meshopt")]
            Some(packed) => get_or_load(&self.buffers.decompressed[index.get()], || {
                let source = self.range(packed.buffer, packed.byte_offset, packed.byte_length)?;
                crate::meshopt::decompress(packed, source, self.memory)
            }),
            #[cfg(not(feature = "meshopt"))]
            Some(_) => plain().or_else(|e| crate::extension::require("EXT_meshopt_compression").and(Err(e))),
        }
    }

    fn range(&self, index: Uint, offset: Option<Uint>, length: Uint) -> Result<&[u8]> {
        let buffer = index.pick("buffers", &self.root.buffers)?;
        let place = Place::new("buffers", index.get());
        let stated = or_zero(buffer.byte_length);
        let bytes = match (buffer.uri.as_deref().filter(|uri| !uri.is_empty()), self.buffers.binary) {
            (Some(uri), _) => get_or_load(&self.buffers.files[index.get()], || self.read_buffer(uri, stated)),
            (None, Some(binary)) if index.get() == 0 => Ok(binary),
            (None, _) => Err(GltfError::invalid("it has neither a uri nor a binary chunk")),
        };
        let bytes = bytes.at(place)?;
        let (start, size) = (or_zero(offset), bytes.len());
        let end = start.saturating_add(length.get());
        bytes.get(start..end).ok_or_else(|| {
            if size >= stated {
                let cause = format!("bytes {start} to {end} are out of range: {place} has {size}");
                return GltfError::invalid(cause);
            }
            let file = buffer.uri.as_deref().filter(|uri| !crate::resource::is_data(uri)).unwrap_or("it");
            GltfError::invalid(format_args!("{file} is cut short: it has {size} of {stated} bytes")).at(place)
        })
    }

    fn read_buffer(&self, uri: &str, stated_length: usize) -> Result<Vec<u8>> {
        let bytes = self.resources.read(uri)?;
        // Vertices can begin with any bytes, so only a buffer of the wrong length is suspect.
        match other_format(bytes.trim_ascii_start()).filter(|_| bytes.len() != stated_length) {
            Some(error) => Err(error.at(uri)),
            None => Ok(bytes),
        }
    }
}

fn get_or_load(pending: &Pending, make: impl FnOnce() -> Result<Vec<u8>>) -> Result<&[u8]> {
    pending.get_or_init(make).as_deref().map_err(GltfError::clone)
}
