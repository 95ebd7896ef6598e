//! Buffer views under `EXT_meshopt_compression` and `KHR_meshopt_compression`.

use meshoptimizer_rs::{Limits, Workspace, codec};

use crate::{GltfError, error::Result, json::Meshopt, limits::Budget};

pub fn decompress(view: &Meshopt, source: &[u8], memory: &Budget) -> Result<Vec<u8>> {
    let unknown = |what, name| GltfError::invalid(format_args!("{name} is not a meshopt {what}"));
    let damaged = |error| GltfError::invalid(format_args!("the meshopt data is damaged: {error}"));
    let decode = match view.mode.as_str() {
        "ATTRIBUTES" => codec::decode_vertex_buffer,
        "TRIANGLES" => codec::decode_index_buffer,
        "INDICES" => codec::decode_index_sequence,
        other => return Err(unknown("mode", other)),
    };
    let (count, stride) = (view.count.get(), view.byte_stride.get());
    let max_bytes = memory.left().try_into().unwrap_or(usize::MAX);
    memory.spend(count, stride)?;
    // The work is linear in the output, which has just been paid for.
    let workspace = &mut Workspace::new(Limits { max_bytes, max_work: u64::MAX });
    let mut bytes = decode(count, stride, source, workspace).map_err(damaged)?;
    let filter = match view.filter.as_deref() {
        None | Some("NONE") => return Ok(bytes),
        Some("OCTAHEDRAL") => codec::decode_filter_oct,
        Some("QUATERNION") => codec::decode_filter_quat,
        Some("EXPONENTIAL") => codec::decode_filter_exp,
        Some("COLOR") => codec::decode_filter_color,
        Some(other) => return Err(unknown("filter", other)),
    };
    filter(&mut bytes, count, stride, workspace).map_err(damaged)?;
    Ok(bytes)
}
