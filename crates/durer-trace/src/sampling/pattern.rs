use glam::{IVec2, Vec2};

use super::{fraction, hash};

/// Where a pixel's rays pass through it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias("stratified", "supersampling", "anti-aliasing"))]
pub enum SamplePattern {
    /// Through the middles of equal cells. Fine detail turns into moiré.
    Grid,
    /// Anywhere, each on its own. Moiré turns into much noise.
    Random,
    /// At random, but never close together.
    Poisson,
    /// At random within each of equal cells.
    #[default]
    Jittered,
}

impl SamplePattern {
    /// The places of `count` samples in one pixel, which is the unit square.
    ///
    /// ```
    /// # use durer_scene::glam::Vec2;
    /// assert_eq!(durer_trace::SamplePattern::Grid.points(1, 0), [Vec2::splat(0.5)]);
    /// ```
    pub fn points(self, count: u32, seed: u32) -> Vec<Vec2> {
        let sampler = PixelSampler::new(self, count, seed);
        (0..count).map(|index| sampler.place(seed, index)).collect()
    }
}

/// A pattern for a known number of samples.
pub struct PixelSampler {
    pattern: SamplePattern,
    count: u64,
    rows: u64,
    /// Steps through the cells so that the first few samples are spread out too.
    stride: u64,
    /// One Poisson pattern that tiles, which each pixel shifts.
    darts: Vec<Vec2>,
}

impl PixelSampler {
    pub fn new(pattern: SamplePattern, count: u32, seed: u32) -> Self {
        let darts =
            if pattern == SamplePattern::Poisson { throw_darts(count as usize, seed) } else { Vec::new() };
        let count = u64::from(count.max(1));
        let stride = (count * 382 / 1000..).find(|&stride| common_divisor(stride, count) == 1).unwrap_or(1);
        Self { pattern, count, rows: count.isqrt(), stride, darts }
    }

    pub fn place(&self, pixel_seed: u32, index: u32) -> Vec2 {
        let random = |seed: u32| Vec2::from([0, 1].map(|axis| fraction(hash(seed, axis))));
        let own = || random(hash(pixel_seed, index));
        let cell = (u64::from(index) * self.stride + u64::from(pixel_seed)) % self.count;
        match self.pattern {
            SamplePattern::Grid => self.in_cell(cell, Vec2::splat(0.5)),
            SamplePattern::Jittered => self.in_cell(cell, own()),
            SamplePattern::Random => own(),
            SamplePattern::Poisson => (self.darts[index as usize] + random(pixel_seed)).fract(),
        }
    }

    /// Where the count is no square, a row with one more cell is taller, so that all have the same area.
    fn in_cell(&self, cell: u64, within: Vec2) -> Vec2 {
        let rows = self.rows;
        let row = ((cell + 1) * rows - 1) / self.count;
        let [first, end] = [row, row + 1].map(|row| row * self.count / rows);
        let columns = (end - first) as f32;
        Vec2::new(
            ((cell - first) as f32 + within.x) / columns,
            (first as f32 + within.y * columns) / self.count as f32,
        )
    }
}

fn common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

/// Keeps each dart that lands clear of the others (Cook 1986), on a square whose edges join.
fn throw_darts(count: usize, seed: u32) -> Vec<Vec2> {
    // About nine tenths of the distance at which no more darts would fit.
    let mut distance = 0.76 / (count.max(1) as f32).sqrt();
    let side = distance.recip() as i32;
    let (mut cells, mut darts) = (vec![Vec::<Vec2>::new(); side as usize * side as usize], Vec::new());
    let (mut random, mut misses) = (fastrand::Rng::with_seed(seed.into()), 0);
    while darts.len() < count {
        let dart = Vec2::new(random.f32(), random.f32());
        let cell = |step: i32| {
            let at = ((dart * side as f32).as_ivec2() + IVec2::new(step % 3, step / 3) - 1)
                .rem_euclid(IVec2::splat(side));
            at.y as usize * side as usize + at.x as usize
        };
        let is_close = |other: &Vec2| (dart - other - (dart - other).round()).length() < distance;
        if (0..9).any(|step| cells[cell(step)].iter().any(is_close)) {
            misses += 1;
            distance *= if misses % 2000 == 0 { 0.98 } else { 1.0 };
        } else {
            cells[cell(4)].push(dart);
            darts.push(dart);
            misses = 0;
        }
    }
    darts
}
