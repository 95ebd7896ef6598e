//! Picks the points of a cell's surfaces that lie in the open.

use durer_trace::internal::{StillRays, hash};
use glam::{Vec3, Vec4Swizzles};
use hecs::Entity;

use super::{
    grid::{Grid, Key, side_of},
    piece::{Piece, spread},
    survey::Survey,
    triangles::Triangles,
};

/// For a surface that spans a cell.
pub const POINTS: usize = 8;

/// How much a side that cameras leave out counts in the fit. It is there for the light that it reflects.
const CULLED_WEIGHT: f32 = 0.02;

/// A point counts less where its rays end within this share of the free path. Else the darkness of a gap would be
/// drawn over the surface that hides it.
const GAP: f32 = 1.0 / 12.0;

#[derive(Clone, Copy)]
pub struct Sample {
    /// In the world, and clear of the surface.
    pub position: Vec3,
    pub normal: Vec3,
    pub in_cell: Vec3,
    /// In the open air before it, and still in the cell.
    pub lookout: Vec3,
    /// Which way it faces in the grid.
    pub side: usize,
    pub area: f32,
    /// That area, less what is hidden.
    pub weight: f32,
    pub albedo: Vec3,
    pub entity: Entity,
}

/// Of both sides of the pieces in one leaf of a cell's cuts.
pub fn sample(
    rays: &mut StillRays,
    grid: &Grid,
    triangles: &Triangles,
    key: Key,
    pieces: &[Piece],
    seed: u32,
) -> Vec<Sample> {
    // Rounding could put a point of a sliver beyond the wall beside it. Whole small triangles are no slivers.
    let is_wide = |piece: &&Piece| {
        let is_whole =
            piece.polygon.area() * key.size().powi(2) > 0.5 * triangles.all[piece.triangle as usize].area();
        is_whole || piece.polygon.width() > 2.0 * grid.tolerance(key)
    };
    let samples = sample_all(rays, grid, triangles, key, pieces.iter().filter(is_wide), seed);
    if !samples.is_empty() {
        return samples;
    }
    // A wall that just cuts a corner off the cell is all that the corner has.
    let slivers =
        pieces.iter().filter(|piece| !is_wide(piece) && (piece.sides != [true; 2] || pieces.len() <= 2));
    sample_all(rays, grid, triangles, key, slivers, seed)
}

fn sample_all<'a>(
    rays: &mut StillRays,
    grid: &Grid,
    triangles: &Triangles,
    key: Key,
    pieces: impl Iterator<Item = &'a Piece>,
    seed: u32,
) -> Vec<Sample> {
    let (tolerance, size) = (grid.tolerance(key), grid.size(key));
    let mut groups: [Vec<_>; 12] = Default::default();
    for piece in pieces.filter(|piece| piece.area > 1e-12) {
        let sides = (0..2).filter(|&side| piece.sides[side]);
        sides.for_each(|side| groups[2 * side_of(piece.facing(side)) + side].push((piece, piece.area)));
    }
    let mut samples = Vec::new();
    for (number, group) in groups.iter().enumerate().filter(|(_, group)| !group.is_empty()) {
        let (area, side, seed) =
            (group.iter().map(|(_, area)| area).sum::<f32>(), number % 2, hash(seed, number as u32));
        let count = ((area * POINTS as f32).ceil() as usize).clamp(2, POINTS);
        let before = samples.len();
        for (index, (piece, random)) in (0..).zip(spread(group, count, rays.start(seed, 0).xy())) {
            // Most backs are the insides of solids.
            if side == 1 && index == 3 && samples.len() == before {
                break;
            }
            let triangle = &triangles.all[piece.triangle as usize];
            let (model, facing) = (triangles.models[triangle.model as usize], piece.facing(side));
            let in_cell = piece.polygon.point(random).move_towards(piece.polygon.center(), 2.0 * tolerance);
            let normal = grid.probes.axes * facing;
            let position = grid.in_world(key, in_cell) + normal * grid.clearance();
            let survey = Survey::new(rays, (position, normal), 4, hash(seed, index));
            let is_drawn = model.drawn_sides()[side];
            let open =
                survey.mean(|sight| sight.map_or(1.0, |it| (it.distance / (GAP * grid.free_path)).min(1.0)));
            if survey.is_buried(if is_drawn { grid.free_path } else { f32::MAX }) {
                continue;
            }
            let to_edge = ((0.5 * facing.signum() - in_cell) / facing).abs().min_element();
            let to_surface = survey.0[0].map_or(1.0, |sight| sight.distance / size);
            let area = area / count as f32;
            samples.push(Sample {
                position,
                normal,
                in_cell,
                lookout: in_cell
                    + facing * (grid.clearance() / size + 0.5 * to_edge.min(to_surface).min(0.8)),
                side: number / 2,
                area,
                weight: area * open.max(0.1).powi(3) * if is_drawn { 1.0 } else { CULLED_WEIGHT },
                albedo: model
                    .color(triangle.index, triangle.barycentrics(key.center() + in_cell * key.size())),
                entity: model.entity(),
            });
        }
    }
    samples
}
