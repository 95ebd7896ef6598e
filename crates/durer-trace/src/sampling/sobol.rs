//! Sobol's points in four dimensions, shuffled and scrambled apart for each pixel and each use (Burley 2020).
//!
//! They depend on nothing but the seed, the pixel and the sample's number, and so not on any thread.

use glam::Vec4;

/// Owen-scrambled points, in the order of their indices' reversed bits.
#[derive(Debug)]
pub struct SobolTable {
    points: Vec<[u32; 4]>,
    bits: u32,
}

impl SobolTable {
    /// For at least `samples` samples of a pixel.
    pub fn new(samples: u32, seed: u32) -> Self {
        let bits = samples.next_power_of_two().ilog2();
        let directions = direction_numbers();
        let point = |place: u32| {
            std::array::from_fn(|dimension| {
                let used = (0..bits).filter(|bit| place >> (bits - 1 - bit) & 1 != 0);
                let digits = used.fold(0, |digits, bit| digits ^ directions[dimension][bit as usize]);
                scramble(digits.reverse_bits(), hash(seed, dimension as u32)).reverse_bits()
            })
        };
        Self { points: (0..1 << bits).map(point).collect(), bits }
    }

    /// The random numbers of one sample of a pixel.
    #[inline]
    pub fn sampler(&self, pixel_seed: u32, index: u32) -> SobolSampler<'_> {
        SobolSampler { table: self, reversed_index: index.reverse_bits(), state: u64::from(pixel_seed) << 32 }
    }
}

/// From the polynomials x + 1, x² + x + 1 and x³ + x + 1, with the first numbers of Joe and Kuo 2008.
fn direction_numbers() -> [[u32; 32]; 4] {
    let mut numbers = [std::array::from_fn(|bit| 1 << (31 - bit)); 4];
    (numbers[2][1], numbers[3][1]) = (3 << 30, 3 << 30);
    for bit in 1..32 {
        let [_, second, third, fourth] = &mut numbers;
        second[bit] = second[bit - 1] ^ second[bit - 1] >> 1;
        if bit >= 2 {
            third[bit] = third[bit - 1] ^ third[bit - 2] ^ third[bit - 2] >> 2;
        }
        if bit >= 3 {
            fourth[bit] = fourth[bit - 2] ^ fourth[bit - 3] ^ fourth[bit - 3] >> 3;
        }
    }
    numbers
}

#[derive(Debug)]
pub struct SobolSampler<'a> {
    table: &'a SobolTable,
    reversed_index: u32,
    state: u64,
}

impl SobolSampler<'_> {
    /// Four numbers in 0..1. At each call a pixel's samples cover each of them evenly, and the square of x and y.
    #[inline(always)]
    pub fn draw(&mut self) -> Vec4 {
        let (first, second) = (self.advance(), self.advance());
        let shuffled = u64::from(scramble(self.reversed_index, (first ^ second >> 29) as u32));
        let point = self.table.points[(shuffled << self.table.bits >> 32) as usize];
        // Flipping the same digits of all the points keeps them as evenly spread.
        let flips = [first >> 32, first << 8 ^ second << 20, second >> 32, second];
        let digits = |axis: usize| ((point[axis] ^ flips[axis] as u32) >> 8) as i32 as f32;
        Vec4::new(digits(0), digits(1), digits(2), digits(3)) / (1 << 24) as f32
    }

    /// Bits with no structure. They use up no dimension.
    #[inline]
    pub fn bits(&self) -> u32 {
        hash((self.state >> 32) as u32 ^ self.state as u32, self.reversed_index)
    }

    /// A counter, mixed by the two halves of a wide product.
    #[inline(always)]
    fn advance(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0xa076_1d64_78bd_642f);
        let product = u128::from(self.state) * u128::from(self.state ^ 0xe703_7ed1_a0b4_28db);
        (product >> 64) as u64 ^ product as u64
    }
}

/// Well mixed bits from two numbers.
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

/// Flips each bit by a hash of those below it (Laine and Karras 2011, with the constants of Vegdahl 2021).
#[inline(always)]
fn scramble(bits: u32, seed: u32) -> u32 {
    let bits = (bits ^ bits.wrapping_mul(0x3d20_adea)).wrapping_add(seed).wrapping_mul(seed >> 16 | 1);
    let bits = bits ^ bits.wrapping_mul(0x0552_6c56);
    bits ^ bits.wrapping_mul(0x53a2_2864)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_sixty_four_samples_fill_every_grid_of_sixty_four_cells() {
        for total in [64, 1000] {
            let table = SobolTable::new(total, 3);
            let points = Vec::from_iter((0..64).map(|index| table.sampler(7, index).draw()));
            let fills = |cell: &dyn Fn(&Vec4) -> u32| {
                points.iter().fold(0, |all, at| all | 1 << cell(at)) == u64::MAX
            };
            for columns in [1, 2, 4, 8, 16, 32, 64] {
                assert!(fills(
                    &|at| (at.y * (64 / columns) as f32) as u32 * columns + (at.x * columns as f32) as u32
                ));
            }
            assert!(fills(&|at| (at.z * 64.0) as u32) && fills(&|at| (at.w * 64.0) as u32));
        }
    }

    #[test]
    fn two_draws_are_independent_over_many_pixels() {
        let table = SobolTable::new(4, 0);
        let products = (0..40_000).map(|sample| {
            let mut sampler = table.sampler(hash(0, sample / 4), sample % 4);
            let (first, second) = (sampler.draw(), sampler.draw());
            (first * second * Vec4::new(first.y, first.z, first.w, first.x)).to_array().map(f64::from)
        });
        let sums = products.fold([0.0; 4], |sums, it| std::array::from_fn(|axis| sums[axis] + it[axis]));
        assert!(sums.iter().all(|sum| (sum / 40_000.0 - 0.125).abs() < 0.003), "{sums:?}");
    }
}
