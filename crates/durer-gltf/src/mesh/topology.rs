//! Strips, fans and loops as plain lists.

use durer_scene::Topology;

use crate::{GltfError, error::Result, limits::Budget};

const POINTS: usize = 0;
const LINES: usize = 1;
const LINE_LOOP: usize = 2;
const LINE_STRIP: usize = 3;
pub const TRIANGLES: usize = 4;
pub const TRIANGLE_STRIP: usize = 5;
const TRIANGLE_FAN: usize = 6;

pub fn as_list(mode: usize, mut indices: Vec<u32>, memory: &Budget) -> Result<(Topology, Vec<u32>)> {
    let topology = match mode {
        POINTS => Topology::Points,
        LINES | LINE_LOOP | LINE_STRIP => Topology::Lines,
        TRIANGLES | TRIANGLE_STRIP | TRIANGLE_FAN => Topology::Triangles,
        _ => return Err(GltfError::invalid(format_args!("{mode} is not a primitive mode"))),
    };
    if matches!(mode, POINTS | LINES | TRIANGLES) {
        indices.truncate(indices.len() - indices.len() % topology.corners());
        return Ok((topology, indices));
    }
    memory.spend(indices.len(), topology.corners() * size_of::<u32>())?;
    if mode == LINE_LOOP && indices.len() > 1 {
        indices.push(indices[0]);
    }
    let runs = indices.windows(topology.corners());
    let list = match mode {
        // Every other triangle of a strip is turned, to keep its front on the same side.
        TRIANGLE_STRIP => {
            runs.enumerate().flat_map(|(i, run)| [run[0], run[1 + i % 2], run[2 - i % 2]]).collect()
        }
        TRIANGLE_FAN => runs.flat_map(|run| [run[1], run[2], indices[0]]).collect(),
        _ => runs.flatten().copied().collect(),
    };
    Ok((topology, list))
}
