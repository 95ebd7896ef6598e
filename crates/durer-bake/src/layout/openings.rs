//! Finds, with rays, which regions of neighbouring cells are open to each other.

use durer_trace::internal::StillRays;
use glam::Vec3;

use super::Index;
use crate::{
    cells::{Cell, Grid, Key},
    context::Context,
};

/// Two regions. The first is in the smaller cell, if they differ.
#[derive(Clone, Copy, PartialEq)]
pub struct Opening {
    pub cells: [u32; 2],
    pub regions: [u8; 2],
    /// The face of the first cell: twice its axis, and one more for the lower.
    pub face: u8,
}

impl Opening {
    /// The regions' numbers among all.
    pub fn ends(&self, index: &Index) -> [usize; 2] {
        [0, 1].map(|end| index.first_region(self.cells[end] as usize) + usize::from(self.regions[end]))
    }
}

pub fn find(context: Context, grid: &Grid, index: &Index) -> Option<Vec<Opening>> {
    let chunks = context.map_chunks(index.cells.len(), 256, |rays, numbers| {
        let mut openings = Vec::new();
        for (number, face) in numbers.flat_map(|number| (0..6).map(move |face| (number, face))) {
            let (near, axis, is_lower) = (&index.cells[number], usize::from(face / 2), face % 2 == 1);
            let (mut beyond, size) = (near.key, 1i32 << near.key.level);
            beyond.corner[axis] =
                beyond.corner[axis].wrapping_add_signed(if is_lower { -size } else { size });
            // Of two cells of one size, the lower looks.
            let other = index.covering(beyond).filter(|&other| !is_lower || index.cells[other].key != beyond);
            let Some(other) = other else { continue };
            let outwards = Vec3::AXES[axis] * if is_lower { -1.0 } else { 1.0 };
            let pairs = between(rays, grid, [near, &index.cells[other]], outwards);
            openings.extend(pairs.into_iter().map(|regions| Opening {
                cells: [number as u32, other as u32],
                regions,
                face,
            }));
        }
        openings
    })?;
    Some(chunks.concat())
}

fn between(rays: &StillRays, grid: &Grid, [near, far]: [&Cell; 2], outwards: Vec3) -> Vec<[u8; 2]> {
    if near.is_empty && far.is_empty {
        return vec![[0, 0]];
    }
    let mut pairs = Vec::new();
    let mut add = |pair: [u8; 2], is_open: &dyn Fn() -> bool| {
        let is_found = pairs.contains(&pair) || is_open();
        pairs.extend((is_found && !pairs.contains(&pair)).then_some(pair));
        is_found
    };
    for (region, lookouts) in (0..).zip(&near.regions) {
        let mut is_open = false;
        for &lookout in lookouts {
            let across = crossed(lookout, outwards);
            if let Some(other) = far.cuts.region_at(moved(across, near.key, far.key)) {
                is_open |= add([region, other], &|| {
                    rays.sees(grid.in_world(near.key, lookout), grid.in_world(near.key, across))
                });
            }
        }
        // Something may stand just in the way, or the region may meet only a corner of the face.
        for (other, theirs) in (0..).zip(&far.regions).filter(|_| !is_open) {
            let sees = |(from, to): (&Vec3, &Vec3)| {
                rays.sees(grid.in_world(near.key, *from), grid.in_world(far.key, *to))
            };
            add([region, other], &|| lookouts.iter().zip(theirs.iter().cycle()).take(2).any(sees));
        }
    }
    for (other, theirs) in (0..).zip(&far.regions).filter(|_| near.key.level == far.key.level) {
        for &lookout in theirs {
            let across = crossed(lookout, -outwards);
            if let Some(region) = near.cuts.region_at(moved(across, far.key, near.key)) {
                add([region, other], &|| {
                    rays.sees(grid.in_world(far.key, lookout), grid.in_world(far.key, across))
                });
            }
        }
    }
    pairs
}

/// A point of a cell, taken straight through one of its faces to just beyond.
fn crossed(point: Vec3, outwards: Vec3) -> Vec3 {
    point + outwards * (0.502 - point.dot(outwards))
}

/// A point that is given for one cell, for another.
fn moved(point: Vec3, from: Key, to: Key) -> Vec3 {
    (point * from.size() + (from.center() - to.center())) / to.size()
}
