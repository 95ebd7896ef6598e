//! Which vertices and corners of a mesh belong together. A corner is a place in the list of indices.

use std::hash::Hash;

use foldhash::HashMap;
use glam::Vec3;

/// The corner that follows in the same triangle.
pub fn next_corner(corner: usize) -> usize {
    corner - corner % 3 + (corner + 1) % 3
}

/// A key that equal vectors share. Adding 0 turns −0 into 0.
pub fn exact(vector: Vec3) -> [u32; 3] {
    (vector + 0.0).to_array().map(f32::to_bits)
}

/// For each key, the index of the first that equals it.
pub fn firsts<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<u32> {
    let mut firsts = HashMap::default();
    keys.zip(0..).map(|(key, index)| *firsts.entry(key).or_insert(index)).collect()
}

/// Disjoint sets of corners, each known by its lowest member.
pub struct Fans(Vec<u32>);

impl Fans {
    /// With each corner in a set of its own.
    pub fn new(corners: usize) -> Self {
        Self((0..corners as u32).collect())
    }

    pub fn first(&mut self, mut corner: usize) -> usize {
        while self.0[corner] as usize != corner {
            self.0[corner] = self.0[self.0[corner] as usize];
            corner = self.0[corner] as usize;
        }
        corner
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.first(a), self.first(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }
}
