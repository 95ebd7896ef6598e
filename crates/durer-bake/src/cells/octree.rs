//! Divides the cells in which the light may change fast. As in irradiance caching (Ward et al. 1988), that is
//! judged by the harmonic mean of the distances to other surfaces, and by how the surfaces curve.

use durer_trace::internal::{StillRays, hash};
use foldhash::HashMap;
use glam::{UVec3, Vec3, Vec4Swizzles};

use super::{
    grid::{Grid, Key},
    piece::{Piece, clip, part_within, spread},
    survey::Survey,
    triangles::Triangles,
};
use crate::context::Context;

/// Surfaces that are further from a cell than this many of its sizes have no say in dividing it.
pub const REACH: f32 = 12.0;

/// At a quality of 1: the most leaves, and the size over the mean distance above which a cell is divided.
const MAX_LEAVES: f32 = 220_000.0;
const THRESHOLD: f32 = 0.12;

/// Every surface gets cells this many levels below the largest.
const LEAST_DEPTH: u32 = 4;

const POINTS: usize = 8;

pub struct Node {
    pub key: Key,
    pub triangles: Vec<u32>,
}

/// The leaves in Morton order, and each node's priority. Where they would be too many, the threshold rises.
pub fn divide(
    context: Context,
    grid: &Grid,
    triangles: &Triangles,
    known: impl Fn(Key) -> Option<f32> + Sync,
) -> Option<(Vec<Node>, HashMap<Key, f32>)> {
    let node = |key, among: &[u32]| {
        let meets = |&index: &u32| part_within(triangles.all[index as usize].corners, key).0.len() >= 3;
        Node { key, triangles: among.iter().copied().filter(meets).collect() }
    };
    let (all, UVec3 { x, y, .. }) = (Vec::from_iter(0..triangles.all.len() as u32), grid.tops);
    let top = |index: u32| Key {
        corner: UVec3::new(index % x, index / x % y, index / (x * y)) << grid.top,
        level: grid.top,
    };
    let mut level =
        context.map(grid.tops.element_product() as usize, |_, index| node(top(index as u32), &all))?;
    let (mut leaves, mut remembered) = (Vec::new(), HashMap::default());
    while !level.is_empty() {
        let priorities = context.map(level.len(), |rays, index| match &level[index] {
            Node { key, triangles } if key.level == 0 || triangles.is_empty() => 0.0,
            Node { key, .. } if key.level + LEAST_DEPTH > grid.top => 4.0,
            Node { key, triangles: inside } => known(*key)
                .unwrap_or_else(|| priority(rays, grid, triangles, *key, &clip(triangles, inside, *key))),
        })?;
        let room =
            ((MAX_LEAVES * context.quality.powi(2)) as usize).saturating_sub(leaves.len() + level.len()) / 7;
        let mut threshold = THRESHOLD / context.quality.sqrt();
        while priorities.iter().filter(|&&priority| priority > threshold).count() > room {
            threshold *= 1.15;
        }
        let mut divided = Vec::new();
        for (node, priority) in level.into_iter().zip(priorities) {
            if node.key.level > 0 && !node.triangles.is_empty() {
                remembered.insert(node.key, priority);
            }
            if priority > threshold { &mut divided } else { &mut leaves }.push(node);
        }
        level = context.map(8 * divided.len(), |_, index| {
            let parent = &divided[index / 8];
            node(parent.key.children()[index % 8], &parent.triangles)
        })?;
    }
    leaves.sort_by_cached_key(|leaf| morton(leaf.key.corner));
    Some((leaves, remembered))
}

fn morton(point: UVec3) -> u64 {
    let bits = |bit: u32| u64::from(((point >> bit) & 1).dot(UVec3::new(1, 2, 4)));
    (0..21).fold(0, |code, bit| code | bits(bit) << (3 * bit))
}

/// One set of points is spread by area. A second gives each model the same share, and so finds small ones.
fn priority(rays: &mut StillRays, grid: &Grid, triangles: &Triangles, key: Key, pieces: &[Piece]) -> f32 {
    let model = |piece: &Piece| triangles.all[piece.triangle as usize].model as usize;
    let by_area = Vec::from_iter(pieces.iter().map(|piece| (piece, piece.area)));
    let by_model = Vec::from_iter(pieces.chunk_by(|a, b| model(a) == model(b)).flat_map(|own| {
        let total: f32 = own.iter().map(|piece| piece.area).sum();
        own.iter().map(move |piece| (piece, piece.area / total))
    }));
    let has_several = pieces.first().map(model) != pieces.last().map(model);
    let (size, mut highest) = (grid.size(key), 0.0f32);
    for (set, items) in (0..).zip(&[by_area, by_model][..1 + usize::from(has_several)]) {
        let seed = hash(key.seed(), set);
        let (mut sum, mut count, mut first) = (0.0, 0.0, None::<Vec3>);
        for (index, (piece, random)) in (0..).zip(spread(items, POINTS, rays.start(seed, 0).xy())) {
            let drawn = triangles.models[model(piece)].drawn_sides();
            for side in (0..2).filter(|&side| drawn[side]) {
                let normal = grid.probes.axes * piece.facing(side);
                let point = grid.in_world(key, piece.polygon.point(random)) + normal * grid.clearance();
                let survey = Survey::new(rays, (point, normal), 5, hash(seed, index));
                if survey.share_inside(grid.free_path) < 0.3
                    && survey.share_beyond(grid.free_path / 16.0) > 0.0
                {
                    let closeness = |distance: f32| {
                        if distance < REACH * size { (size / distance).min(3.0) } else { 0.0 }
                    };
                    let turn = 1.0 - first.get_or_insert(normal).dot(normal).powi(2);
                    sum += survey.mean(|sight| sight.map_or(0.0, |sight| closeness(sight.distance)))
                        + 0.5 * turn;
                    count += 1.0;
                }
            }
        }
        highest = highest.max(sum / f32::max(count, 2.0));
    }
    highest
}
