//! Divides space into the leaves of an octree, cuts each along its walls, and samples the surfaces in it.
//!
//! All of it follows from the geometry alone, and from random numbers that each cell's place seeds. So a cell that no
//! change has touched can be kept.

mod cell;
mod cuts;
mod grid;
mod octree;
mod piece;
mod samples;
mod survey;
mod triangles;

use std::sync::Arc;

use durer_scene::Bounds;
use foldhash::HashMap;

pub use self::{
    cell::{Cell, Point, Surfel},
    cuts::{Cuts, Side},
    grid::{Grid, Key, side_of},
    survey::Survey,
};
use self::{piece::clip, triangles::Triangles};
use crate::context::Context;

/// A cell is kept if no change comes within this many of its sizes.
const CELL_REACH: f32 = 2.0;

const MAX_TRIANGLES: usize = 1 << 21;

#[derive(Default)]
pub struct Cells {
    /// `None` where there are no triangles.
    pub grid: Option<Grid>,
    /// In Morton order.
    pub leaves: Vec<Arc<Cell>>,
    /// How much each node of the octree wanted to be divided.
    priorities: HashMap<Key, f32>,
}

impl Cells {
    /// Those of a scene that differs from the last one in the `changed` boxes.
    pub fn updated(&self, context: Context, changed: &[Bounds], keeps_grid: bool) -> Option<Self> {
        let mut triangles = Triangles::of(context.scene, MAX_TRIANGLES);
        let Some(grid) = Grid::new(context, &triangles, self.grid.as_ref().filter(|_| keeps_grid)) else {
            return Some(Self::default());
        };
        triangles.move_to(&grid.probes);

        let mut changed = Vec::from_iter(changed.iter().map(|bounds| grid.bounds_in_grid(bounds)));
        if changed.len() > 64 {
            changed = Vec::from_iter(changed.into_iter().reduce(Bounds::union));
        }
        let is_same_grid = self.grid.as_ref() == Some(&grid);
        let is_kept =
            |key: Key, reach| is_same_grid && !changed.iter().any(|bounds| key.is_near(bounds, reach));
        let known = |key| self.priorities.get(&key).copied().filter(|_| is_kept(key, octree::REACH));
        let (nodes, priorities) = octree::divide(context, &grid, &triangles, known)?;

        let old = HashMap::from_iter(self.leaves.iter().map(|cell| (cell.key, cell)));
        let leaves = context.map(nodes.len(), |rays, index| {
            let octree::Node { key, triangles: inside } = &nodes[index];
            let kept = old.get(key).filter(|_| is_kept(*key, CELL_REACH)).map(|&cell| cell.clone());
            kept.unwrap_or_else(|| {
                Arc::new(Cell::new(rays, &grid, &triangles, *key, clip(&triangles, inside, *key)))
            })
        })?;
        Some(Self { grid: Some(grid), leaves, priorities })
    }
}
