//! Joins the cells into one whole.
//!
//! Each region has a probe at each corner of its cell, even beyond its walls, and shares it only with the regions
//! that it is open to. That is the virtual node algorithm (Molino et al. 2004). Interpolation is then smooth wherever
//! light can pass, and takes nothing from behind a wall.

mod index;
mod openings;
mod probes;
mod tree;

use std::sync::Arc;

use durer_scene::internal::{Located, ProbeTree};
use durer_trace::internal::Landing;
use glam::Vec3;

pub use self::{
    index::Index,
    openings::Opening,
    probes::{Hanging, Probes, corner_weights},
};
use crate::{
    cells::{Cell, Grid, side_of},
    context::Context,
};

const NONE: u32 = u32::MAX;

const MAX_TEXELS: usize = 7 << 20;

pub struct Layout {
    pub grid: Grid,
    pub index: Index,
    pub openings: Vec<Opening>,
    pub probes: Probes,
    /// With no reflection probes named in it yet.
    pub tree: ProbeTree,
    /// For each region and each way that a surface may face, the surfel that stands for it.
    facing: Vec<[u32; 6]>,
}

impl Layout {
    pub fn new(context: Context, grid: Grid, cells: Vec<Arc<Cell>>) -> Option<Self> {
        let index = Index::new(cells, grid.top);
        let openings = openings::find(context, &grid, &index)?;
        let probes = Probes::new(&index, &openings);
        let tree = tree::pack(&grid.probes, &index, &probes);
        let mut facing = vec![[NONE; 6]; index.regions()];
        for (number, cell) in index.cells.iter().enumerate().filter(|(_, cell)| !cell.is_air()) {
            for (region, side) in
                (0..cell.regions.len()).flat_map(|region| (0..6).map(move |side| (region, side)))
            {
                let way = grid.probes.axes.col(side / 2) * if side % 2 == 0 { 1.0 } else { -1.0 };
                let own = (index.first_surfel(number)..)
                    .zip(&cell.surfels)
                    .filter(|(_, it)| usize::from(it.region) == region);
                let scored = own.map(|(surfel, it)| {
                    (surfel, it.normal.dot(way) + f32::from(usize::from(it.side) == side))
                });
                let best = scored.filter(|(_, score)| *score > 0.3).max_by(|a, b| a.1.total_cmp(&b.1));
                facing[index.first_region(number) + region][side] =
                    best.map_or(NONE, |(surfel, _)| surfel as u32);
            }
        }
        Some(Self { grid, index, openings, probes, tree, facing })
    }

    /// Whether two such fit a device's texture, as a fade needs. Only a thicket of sealed nooks can have so many.
    pub fn fits(&self) -> bool {
        let (cells, probes) = (self.index.cells.len(), self.probes.count);
        log::debug!("{cells} cells of {} m or more, with {probes} probes", self.grid.probes.spacing);
        probes + self.tree.texels.len() <= MAX_TEXELS
    }

    /// The region that holds a point of a surface, the point within the cell, and its normal in the grid.
    #[inline(always)]
    pub fn locate(&self, position: Vec3, normal: Vec3) -> (usize, Vec3, Vec3) {
        let grid = &self.grid.probes;
        let normal = grid.axes.transpose_mul_vec3(normal);
        let Located { texel, in_cell } = self.tree.locate(grid.to_grid(position), normal);
        (tree::region_of(grid, texel), in_cell, normal)
    }

    /// The same for where a path lands, with the surfel whose light it takes up.
    #[inline(always)]
    pub fn locate_landing(&self, landing: &Landing) -> (usize, Vec3, Option<usize>) {
        let at = |position| {
            let (region, in_cell, normal) = self.locate(position, landing.face);
            let surfel = self.facing[region][side_of(normal)];
            (region, in_cell, (surfel != NONE).then_some(surfel as usize))
        };
        // A little short of the surface the path has been, and so no wall is. But that may be in the cell before.
        let short = at(landing.position - landing.direction * (4.0 * self.grid.clearance()));
        if short.2.is_some() {
            short
        } else {
            Some(at(landing.position)).filter(|on| on.2.is_some()).unwrap_or(short)
        }
    }

    /// The pairs of surfels that continue each other's surface, or are both air.
    pub fn neighbours(&self) -> Vec<[u32; 2]> {
        let mut pairs = Vec::new();
        for &Opening { cells, regions, .. } in &self.openings {
            let [near, far] = cells.map(|cell| &self.index.cells[cell as usize]);
            let first = cells.map(|cell| self.index.first_surfel(cell as usize) as u32);
            for (a, own) in (first[0]..).zip(&near.surfels).filter(|(_, it)| it.region == regions[0]) {
                let others = (first[1]..).zip(&far.surfels).filter(|(_, it)| it.region == regions[1]);
                let alike = others.filter(|(_, other)| {
                    let step = self.grid.in_world(far.key, other.in_cell)
                        - self.grid.in_world(near.key, own.in_cell);
                    let is_level = step.dot(own.normal + other.normal).abs() < 0.6 * self.grid.size(near.key);
                    own.is_air() && other.is_air() || own.normal.dot(other.normal) > 0.97 && is_level
                });
                pairs.extend(alike.map(|(b, _)| [a, b]));
            }
        }
        pairs
    }

    /// The tree for shaders, with each probe's reflection probe beside its index.
    pub fn tree_with(&self, reflections: &[u8]) -> ProbeTree {
        tree::with_reflections(&self.tree, self.index.regions(), reflections)
    }
}
