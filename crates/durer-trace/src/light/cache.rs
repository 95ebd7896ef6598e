//! Which lights reach each part of a scene, as learned from shadow rays (after Vévoda et al. 2018).
//!
//! It only shifts the chances of light samples, and leaves none that is needed at 0. So it changes the noise and
//! never the mean.

use std::sync::Arc;

use arrayvec::ArrayVec;
use glam::Vec3;

use crate::sampling::Distribution;

/// The most lights that a cell names, beside the few lamps that every cell does.
pub const MAX_LISTED: usize = 6;

/// A cell has from this many vertices to twice as many, unless its side of the scene has fewer.
const CELL_VERTICES: usize = 96;

/// The chance of a shadow ray to each kind of light. They are independent, and need not add up to 1.
pub struct LightChoice {
    pub suns: f32,
    /// By the light's number.
    pub listed: ArrayVec<(u32, f32), { MAX_LISTED + super::FEW_LAMPS }>,
    /// The mean number of picks from the tree, which stands for all lights that are not listed.
    pub tree: f32,
    pub sky: f32,
    /// `None` follows the sky's own light.
    pub sky_bins: Option<Arc<Distribution>>,
}

impl LightChoice {
    #[inline]
    pub fn chance_if_listed(&self, light: u32) -> Option<f32> {
        self.listed.iter().find(|(listed, _)| *listed == light).map(|(_, chance)| *chance)
    }
}

pub struct Cell {
    /// For a surface that the camera sees, whose noise shows most.
    pub seen: LightChoice,
    pub bounced: LightChoice,
}

impl Cell {
    #[inline(always)]
    pub fn choice(&self, is_seen: bool) -> &LightChoice {
        if is_seen { &self.seen } else { &self.bounced }
    }
}

/// Where a path met a surface.
#[derive(Clone, Copy)]
pub struct PathVertex {
    /// Clear of the surface.
    pub position: Vec3,
    pub face: Vec3,
    pub receives_shadows: bool,
}

/// A balanced k-d tree for the surfaces that face each of six ways, so that cells are small where paths are many.
pub struct LightCache {
    trees: [KdTree; 6],
    cells: Vec<Cell>,
}

struct KdTree {
    /// The axis and the place of each split. The root is at 1, and the children of n are at 2n and 2n + 1.
    splits: Vec<(u32, f32)>,
    /// `None` if too few paths came by.
    first_cell: Option<usize>,
}

#[inline(always)]
fn side_of(face: Vec3) -> usize {
    // Skewed, so that a wall at 45° does not flicker between two sides.
    let size = face.abs() * Vec3::new(1.0, 1.01, 1.02);
    let (axis, along) = if size.x > size.y { (0, face.x) } else { (1, face.y) };
    let (axis, along) = if size.z > size.x.max(size.y) { (2, face.z) } else { (axis, along) };
    2 * axis + usize::from(along < 0.0)
}

impl LightCache {
    /// Divides the vertices into groups, of which `learn` makes a cell each.
    pub fn new(
        mut vertices: Vec<PathVertex>,
        learn: impl FnOnce(&[&[PathVertex]]) -> Option<Vec<Cell>>,
    ) -> Option<Self> {
        vertices.sort_by_key(|vertex| side_of(vertex.face));
        let (mut rest, mut groups) = (&mut vertices[..], Vec::new());
        let trees = std::array::from_fn(|side| {
            let count = rest.partition_point(|vertex| side_of(vertex.face) == side);
            let own;
            (own, rest) = std::mem::take(&mut rest).split_at_mut(count);
            let mut splits = vec![(0, 0.0); 1 << (count / CELL_VERTICES).max(1).ilog2()];
            let first_cell = (count >= CELL_VERTICES / 2).then_some(groups.len());
            if first_cell.is_some() {
                split(own, 1, &mut splits, &mut groups);
            }
            KdTree { splits, first_cell }
        });
        Some(Self { trees, cells: learn(&groups)? })
    }

    #[inline(always)]
    pub fn cell(&self, position: Vec3, face: Vec3) -> Option<&Cell> {
        let (KdTree { splits, first_cell }, position) =
            (&self.trees[side_of(face)], position.extend(0.0).to_array());
        let mut node = 1;
        while let Some(&(axis, place)) = splits.get(node) {
            node = 2 * node + usize::from(position[axis as usize % 4] >= place);
        }
        self.cells.get((*first_cell)? + node - splits.len())
    }
}

fn split<'a>(
    vertices: &'a mut [PathVertex],
    node: usize,
    splits: &mut [(u32, f32)],
    groups: &mut Vec<&'a [PathVertex]>,
) {
    if node >= splits.len() {
        return groups.push(vertices);
    }
    let mean = vertices.iter().map(|vertex| vertex.position).sum::<Vec3>() / vertices.len() as f32;
    let axis = vertices.iter().map(|vertex| (vertex.position - mean).abs()).sum::<Vec3>().max_position();
    let middle = vertices.len() / 2;
    vertices.select_nth_unstable_by(middle, |a, b| a.position[axis].total_cmp(&b.position[axis]));
    let place = vertices[middle].position[axis];
    splits[node] = (axis as u32, place);
    // Where many lie in the plane itself, as on a floor, all of them belong above it.
    vertices[..middle].sort_by_key(|vertex| vertex.position[axis] >= place);
    let below = vertices[..middle].partition_point(|vertex| vertex.position[axis] < place);
    let (low, high) = vertices.split_at_mut(if below > middle / 2 { below } else { middle });
    split(low, 2 * node, splits, groups);
    split(high, 2 * node + 1, splits, groups);
}
