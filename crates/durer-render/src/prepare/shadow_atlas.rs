//! Gives each shadow map a tile in the layers of one texture.
//!
//! A tile of level 0 is a whole layer. A layer can instead hold six of level 1, each with the three columns and two
//! rows of a cube's faces, and each further level splits a tile in four. The smallest tiles are numbered along a Morton
//! curve, so that every tile is a run of them that starts at a multiple of its length, as in a buddy allocator.

use std::ops::Range;

use glam::{UVec2, uvec2};

const COARSEST: u8 = 5;

/// The length of a whole layer.
pub const LAYER: u32 = length(0);

/// In texels. Its margins would leave too little of a smaller face.
const SMALLEST_FACE: u32 = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tile {
    pub level: u8,
    /// `None` until it is placed.
    pub start: Option<u32>,
}

/// How many of the smallest tiles one of this level covers.
pub const fn length(level: u8) -> u32 {
    if level == 0 { 6 * length(1) } else { 1 << (2 * (COARSEST - level)) }
}

/// The side of a cube's face, where that of a layer is `resolution`.
pub fn face_side(level: u8, resolution: u32) -> u32 {
    (resolution / 3) >> level
}

pub fn coarsest_level(resolution: u32) -> u8 {
    (0..=COARSEST).rfind(|&level| face_side(level, resolution) >= SMALLEST_FACE).unwrap_or(0)
}

impl Tile {
    pub fn layer(self) -> u32 {
        self.start.unwrap_or(0) / LAYER
    }

    /// Its first texel.
    pub fn corner(self, resolution: u32) -> UVec2 {
        let step = |level| {
            let index = self.start.unwrap_or(0) % length(level - 1) / length(level);
            uvec2(index % 2, index / 2) * uvec2(3, 2) * face_side(level, resolution)
        };
        (1..=self.level).map(step).sum()
    }

    fn run(self) -> Option<Range<usize>> {
        self.start.map(|start| start as usize..(start + length(self.level)) as usize)
    }
}

/// Puts the tiles that share layers where their levels, their order and their `keys` alone say. A tile's place in its
/// layer changes the rounding of what is drawn there, though the number of the layer does not.
///
/// Each takes the first free place from one that its key chooses, so that one which comes or goes moves few others.
pub fn pack(tiles: &mut [Tile], keys: &[u32]) {
    let shared = tiles.iter().filter(|tile| tile.level > 0);
    let layers = shared.map(|tile| length(tile.level)).sum::<u32>().div_ceil(LAYER);
    let mut is_taken = vec![false; (layers * LAYER) as usize];
    for level in 1..=COARSEST {
        let (length, in_layer) = (length(level), LAYER / length(level));
        for (tile, key) in tiles.iter_mut().zip(keys).filter(|(tile, _)| tile.level == level) {
            // Fibonacci hashing, which spreads keys that follow each other evenly.
            let first = ((u64::from(key.wrapping_mul(0x9e37_79b9)) * u64::from(in_layer)) >> 32) as u32;
            let places = (first..in_layer).chain(0..first);
            let mut starts =
                places.flat_map(|place| (0..layers).map(move |layer| layer * LAYER + place * length));
            // Nothing smaller has been placed, so a run is free if its start is.
            tile.start = starts.find(|&start| !is_taken[start as usize]);
            tile.run().into_iter().for_each(|run| is_taken[run].fill(true));
        }
    }
}

/// Finds a place for each tile that lacks one, in `layers` that are enough for all. Others move only to make room.
pub fn place(tiles: &mut [Tile], layers: u32) {
    let mut holders = vec![None; (layers * LAYER) as usize];
    // The smallest first, so that a whole layer gives way to those that were packed into it.
    for level in (0..=COARSEST).rev() {
        for (index, tile) in tiles.iter_mut().enumerate().filter(|(_, tile)| tile.level == level) {
            match tile.run().and_then(|run| holders.get_mut(run)).filter(|run| is_free(run)) {
                Some(run) => run.fill(Some(index)),
                None => tile.start = None,
            }
        }
    }
    for level in 0..=COARSEST {
        let (length, mut first) = (length(level) as usize, 0);
        for index in 0..tiles.len() {
            if tiles[index] != (Tile { level, start: None }) {
                continue;
            }
            first += holders.chunks(length).skip(first).take_while(|run| !is_free(run)).count();
            let start = length
                * if first * length < holders.len() { first } else { emptiest(&holders, tiles, level) };
            for holder in &mut holders[start..start + length] {
                if let Some(smaller) = holder.replace(index) {
                    tiles[smaller].start = None;
                }
            }
            tiles[index].start = Some(start as u32);
        }
    }
}

fn is_free(run: &[Option<usize>]) -> bool {
    run.iter().all(Option::is_none)
}

/// The place for a tile of this level that pushes out least, and only smaller tiles, which are placed after it.
fn emptiest(holders: &[Option<usize>], tiles: &[Tile], level: u8) -> usize {
    let runs = holders.chunks(length(level) as usize).enumerate();
    runs.filter(|(_, run)| run[0].is_none_or(|holder| tiles[holder].level > level))
        .min_by_key(|(_, run)| run.iter().flatten().count())
        .map_or(0, |(place, _)| place)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packing_without_the_first_tile_moves_few_of_the_others() {
        let all = Vec::from_iter((0..400).map(|index| Tile { level: 3 + index as u8 % 2, start: None }));
        let (mut with, mut without, keys) = (all.clone(), all[1..].to_vec(), Vec::from_iter(0..400));
        pack(&mut with, &keys);
        pack(&mut without, &keys[1..]);
        let moved = with[1..].iter().zip(&without).filter(|(a, b)| a != b).count();
        assert!(moved < 40 && without.iter().all(|tile| tile.start.is_some()), "{moved} moved");
    }

    #[test]
    fn tiles_that_come_and_go_in_a_full_atlas_never_share_a_texel_and_mostly_stay_put() {
        let (mut random, mut tiles) = (fastrand::Rng::with_seed(1), Vec::<Tile>::new());
        let (resolution, layers, mut moved, mut kept) = (2000, 3, 0, 0);
        for round in 0..60 {
            tiles.retain(|_| random.u32(..8) > 0);
            for level in (0..40).map(|_| random.u8(..=COARSEST)) {
                if tiles.iter().map(|tile| length(tile.level)).sum::<u32>() + length(level) <= layers * LAYER
                {
                    tiles.push(Tile { level, start: None });
                }
            }
            if round % 10 == 9 {
                pack(&mut tiles, &Vec::from_iter(0..999));
            }
            let before = tiles.clone();
            place(&mut tiles, layers);
            for (old, new) in before.iter().zip(&tiles).filter(|(old, _)| old.start.is_some()) {
                *(if old == new { &mut kept } else { &mut moved }) += 1;
            }
            let texels = |tile: &Tile| {
                let faces = uvec2(3, 2) * face_side(tile.level, resolution);
                let low = tile.corner(resolution);
                (low, low + if tile.level == 0 { UVec2::splat(resolution) } else { faces })
            };
            for (index, tile) in tiles.iter().enumerate() {
                let (low, high) = texels(tile);
                assert!(tile.start.is_some() && tile.layer() < layers && high.max_element() <= resolution);
                for other in tiles[..index].iter().filter(|other| other.layer() == tile.layer()) {
                    let (other_low, other_high) = texels(other);
                    assert!(high.cmple(other_low).any() || low.cmpge(other_high).any(), "{tile:?} {other:?}");
                }
            }
        }
        assert!(moved > 0 && moved * 5 < kept, "{moved} moved and {kept} stayed");
    }
}
