//! Sobol's points, scrambled and shuffled apart for each pixel and each use (Burley 2020).
//!
//! They depend on nothing but the seed, the pixel and the sample's number, and so not on any thread.

use glam::Vec2;

/// The random numbers of one sample.
pub struct Sequence {
    index: u32,
    state: u32,
}

impl Sequence {
    pub fn new(pixel_seed: u32, index: u32) -> Self {
        Self { index, state: pixel_seed }
    }

    /// A point in the unit square. A pixel's samples cover the square evenly at each call.
    #[inline]
    pub fn pair(&mut self) -> Vec2 {
        let index = scramble(self.index.reverse_bits(), self.advance()).reverse_bits();
        // The second dimension's matrix is Pascal's triangle, modulo 2.
        let steps =
            [(1, 0xaaaa_aaaa), (2, 0xcccc_cccc), (4, 0xf0f0_f0f0), (8, 0xff00_ff00), (16, 0xffff_0000)];
        let second =
            steps.into_iter().fold(index, |digits, (shift, mask)| digits ^ ((digits & mask) >> shift));
        [index, second].map(|digits| fraction(scramble(digits, self.advance()).reverse_bits())).into()
    }

    #[inline]
    pub fn number(&mut self) -> f32 {
        self.pair().x
    }

    /// Bits with no structure.
    pub fn bits(&mut self) -> u32 {
        hash(self.advance(), self.index)
    }

    #[inline]
    fn advance(&mut self) -> u32 {
        self.state = self.state.wrapping_add(0x9e37_79b9);
        mix(self.state)
    }
}

#[inline]
pub fn hash(seed: u32, value: u32) -> u32 {
    mix(mix(seed).wrapping_add(value) ^ 0x68bc_21eb)
}

/// A number in 0..1 from the highest bits.
#[inline]
pub fn fraction(bits: u32) -> f32 {
    (bits >> 8) as f32 / (1 << 24) as f32
}

/// Chris Wellons's lowbias32.
#[inline]
fn mix(bits: u32) -> u32 {
    let bits = (bits ^ (bits >> 16)).wrapping_mul(0x7feb_352d);
    let bits = (bits ^ (bits >> 15)).wrapping_mul(0x846c_a68b);
    bits ^ (bits >> 16)
}

/// Flips each bit by a hash of those below it (Laine and Karras 2011).
#[inline]
fn scramble(bits: u32, seed: u32) -> u32 {
    let factors = [0x6c50_b47c, 0xb82f_1e52, 0xc7af_e638, 0x8d22_f6e6u32];
    factors.into_iter().fold(bits.wrapping_add(seed), |bits, factor| bits ^ bits.wrapping_mul(factor))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sixty_four_samples_fill_every_grid_of_sixty_four_cells() {
        let points = Vec::from_iter((0..64).map(|index| Sequence::new(7, index).pair()));
        for columns in [1, 2, 4, 8, 16, 32, 64] {
            let cell = |point: &Vec2| {
                (point.y * (64 / columns) as f32) as u32 * columns + (point.x * columns as f32) as u32
            };
            assert_eq!(points.iter().fold(0, |filled, point| filled | 1 << cell(point)), u64::MAX);
        }
    }
}
