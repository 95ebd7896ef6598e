//! Gives the corners of the regions their probes.

use std::cmp::Reverse;

use glam::Vec3;

use super::{Index, Opening};

pub struct Probes {
    pub count: usize,
    /// For each region.
    pub corners: Vec<[u32; 8]>,
    /// The coarsest first, so that each comes after those that it follows.
    pub hanging: Vec<Hanging>,
}

/// A probe on the face of a larger cell. It follows that cell's probes, or the light would have a seam there.
#[derive(Clone, Copy)]
pub struct Hanging {
    pub probe: u32,
    pub region: u32,
    pub in_cell: Vec3,
    /// Whether the larger cell has no surface, so that a seam shows only on what moves.
    pub is_on_air: bool,
    level: u32,
}

/// Trilinear, for a point from −½ to ½.
#[inline]
pub fn corner_weights(in_cell: Vec3) -> [f32; 8] {
    let ends = [0.5 - in_cell, 0.5 + in_cell];
    std::array::from_fn(|corner| ends[corner & 1].x * ends[corner >> 1 & 1].y * ends[corner >> 2].z)
}

impl Probes {
    pub fn new(index: &Index, openings: &[Opening]) -> Self {
        // A disjoint-set forest over every corner of every region. A root is the lowest of its set.
        let mut parents = Vec::from_iter(0..8 * index.regions() as u32);
        let mut hanging = Vec::new();
        for opening in openings {
            let ([near, far], [own, other]) =
                (opening.cells.map(|it| &index.cells[it as usize]), opening.ends(index));
            let (axis, is_lower) = (opening.face / 2, usize::from(opening.face % 2));
            for corner in (0..8).filter(|corner| corner >> axis & 1 != is_lower) {
                let (vertex, probe) = (near.key.vertex(corner), (8 * own + corner) as u32);
                if let Some(same) = (0..8).find(|&same| far.key.vertex(same) == vertex) {
                    let [a, b] = [probe, (8 * other + same) as u32].map(|slot| root(&mut parents, slot));
                    parents[a.max(b) as usize] = a.min(b);
                } else {
                    let in_cell = (vertex.as_vec3() - far.key.center()) / far.key.size();
                    hanging.push(Hanging {
                        probe,
                        region: other as u32,
                        in_cell,
                        is_on_air: far.is_air(),
                        level: far.key.level,
                    });
                }
            }
        }
        let (mut numbers, mut count) = (Vec::with_capacity(parents.len()), 0);
        for slot in 0..parents.len() {
            let first = root(&mut parents, slot as u32) as usize;
            numbers.push(numbers.get(first).copied().unwrap_or(count));
            count += u32::from(first == slot);
        }
        hanging.iter_mut().for_each(|it| it.probe = numbers[it.probe as usize]);
        hanging.sort_by_key(|it| (it.probe, it.is_on_air, Reverse(it.level)));
        hanging.dedup_by_key(|it| it.probe);
        hanging.sort_by_key(|it| Reverse(it.level));
        Self { count: count as usize, corners: numbers.as_chunks().0.to_vec(), hanging }
    }
}

fn root(parents: &mut [u32], mut slot: u32) -> u32 {
    while parents[slot as usize] != slot {
        parents[slot as usize] = parents[parents[slot as usize] as usize];
        slot = parents[slot as usize];
    }
    slot
}
