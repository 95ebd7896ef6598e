//! Packs the cells as shaders walk them: the roots, two texels for each region, and then planes and branches.

use std::sync::Arc;

use durer_scene::internal::{Entry, Plane, ProbeGrid, ProbeTree};
use glam::{UVec3, UVec4};

use super::{Index, Probes};
use crate::cells::{Cuts, Key, Side};

#[inline]
fn first_region(grid: &ProbeGrid) -> usize {
    grid.roots.element_product().div_ceil(4) as usize
}

#[inline]
pub fn region_of(grid: &ProbeGrid, texel: usize) -> usize {
    (texel - first_region(grid)) / 2
}

pub fn pack(grid: &ProbeGrid, index: &Index, probes: &Probes) -> ProbeTree {
    let mut texels = vec![UVec4::ZERO; first_region(grid)];
    texels.extend(probes.corners.as_flattened().as_chunks().0.iter().map(|&four| UVec4::from_array(four)));
    let cells = Vec::from_iter(index.cells.iter().enumerate().map(|(number, cell)| {
        let first = (first_region(grid) + 2 * index.first_region(number)) as u32;
        let entry = pack_cuts(&cell.cuts, cell.cuts.root, first, &mut texels).expect("a cell has a region");
        Entry(entry.0 | Entry::new(0, cell.key.level, 0).0)
    }));
    for root in 0..grid.roots.element_product() {
        let UVec3 { x, y, .. } = grid.roots;
        let corner = UVec3::new(root % x, root / x % y, root / (x * y)) << grid.root_level;
        let entry = pack_node(Key { corner, level: grid.root_level }, index, &cells, &mut texels);
        texels[root as usize / 4][root as usize % 4] = entry.0;
    }
    ProbeTree { grid: *grid, texels: Arc::new(texels) }
}

fn pack_node(key: Key, index: &Index, cells: &[Entry], texels: &mut Vec<UVec4>) -> Entry {
    if let Some(cell) = index.covering(key) {
        return cells[cell];
    }
    let rows: [UVec4; 16] = std::array::from_fn(|row| {
        UVec4::from([0, 1, 2, 3].map(|x| {
            let (step, level) = (UVec3::new(x, row as u32 % 4, row as u32 / 4), key.level - 2);
            pack_node(Key { corner: key.corner + (step << level), level }, index, cells, texels).0
        }))
    });
    texels.extend(rows);
    Entry::new(Entry::BRANCH, 0, texels.len() as u32 - 16)
}

/// Planes that part nothing are left out, and a solid goes to the region beside it. `None` if all is solid.
fn pack_cuts(cuts: &Cuts, side: Side, first: u32, texels: &mut Vec<UVec4>) -> Option<Entry> {
    let (plane, sides) = match side {
        Side::Solid => return None,
        Side::Region(region) => return Some(Entry::new(Entry::REGION, 0, first + 2 * u32::from(region))),
        Side::Cut(index) => cuts.planes[usize::from(index)],
    };
    match sides.map(|side| pack_cuts(cuts, side, first, texels)) {
        [Some(below), Some(above)] if below != above => {
            texels.push(mid_wall(cuts, plane, sides[0]).unwrap_or(plane).to_texel([below, above]));
            Some(Entry::new(Entry::PLANE, 0, texels.len() as u32 - 1))
        }
        [below, above] => below.or(above),
    }
}

/// If what lies `behind` a face starts with the other face of a thick wall, the plane midway. A pixel that is rounded
/// into the wall then stays on its own side.
fn mid_wall(cuts: &Cuts, plane: Plane, behind: Side) -> Option<Plane> {
    let Side::Cut(index) = behind else { return None };
    let (other, [between, _]) = cuts.planes[usize::from(index)];
    let difference = plane.equation - other.equation;
    let length = difference.truncate().length();
    (length > 1.97 && is_solid(cuts, between)).then(|| Plane { equation: difference / length, ..plane })
}

fn is_solid(cuts: &Cuts, side: Side) -> bool {
    match side {
        Side::Cut(index) => cuts.planes[usize::from(index)].1.into_iter().all(|side| is_solid(cuts, side)),
        side => side == Side::Solid,
    }
}

pub fn with_reflections(tree: &ProbeTree, regions: usize, reflections: &[u8]) -> ProbeTree {
    let mut texels = tree.texels.to_vec();
    for texel in &mut texels[first_region(&tree.grid)..][..2 * regions] {
        *texel = texel.map(|probe| probe | u32::from(reflections[probe as usize]) << 24);
    }
    ProbeTree { grid: tree.grid, texels: Arc::new(texels) }
}
