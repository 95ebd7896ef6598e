//! The sums of each pixel's samples, in tiles.

use std::{
    ops::Range,
    sync::{Mutex, MutexGuard, PoisonError},
};

use glam::{Vec3, Vec4};

use super::denoise::{NoisyPixel, denoise};
use crate::{TraceSettings, grid::Grid, light::luminance, workers::Workers};

/// The side of a tile, which one thread works on at a time.
const TILE: usize = 8;

/// Far beyond any light, and small enough that a pixel's sum stays finite.
const BRIGHTEST: f32 = 1e30;

/// Fewer samples than this say too little about a tile's noise to stop.
const MIN_ADAPTIVE_SAMPLES: u32 = 16;

/// What one ray of a camera found.
#[derive(Clone, Copy, Default)]
pub struct Sample {
    /// Multiplied by alpha.
    pub color: Vec4,
    /// Two parts of the colour. The rest has no noise.
    pub direct: Vec3,
    pub indirect: Vec3,
    pub albedo: Vec3,
    /// With the inverse of the distance in w.
    pub normal: Vec4,
}

impl Sample {
    #[inline]
    pub fn exact(color: Vec4) -> Self {
        Self { color, ..Self::default() }
    }

    #[inline]
    pub fn add_scaled(&mut self, other: &Self, share: f32) {
        self.color += other.color * share;
        self.direct += other.direct * share;
        self.indirect += other.indirect * share;
        self.albedo += other.albedo * share;
        self.normal += other.normal * share;
    }
}

/// A tile takes its samples in a fixed order and in fixed batches, so its sums do not depend on the threads.
pub struct Film {
    size: [usize; 2],
    is_denoised: bool,
    tiles: Vec<Tile>,
}

#[derive(Default)]
struct Tile {
    /// Held for a whole batch, unlike `sums`, so that a reader never waits long.
    turn: Mutex<()>,
    sums: Mutex<Sums>,
}

#[derive(Clone, Default)]
struct Sums {
    count: u32,
    is_finished: bool,
    colors: Vec<Vec4>,
    /// Of the colours' luminance. Empty unless sampling is adaptive.
    squares: Vec<f64>,
    /// Empty unless it is denoised.
    guides: Vec<GuideSums>,
}

#[derive(Clone, Default)]
struct GuideSums {
    sample: Sample,
    /// Of the direct and the indirect light.
    squares: [f64; 2],
}

/// Takes the samples of one pixel.
pub struct PixelSums<'a> {
    color: &'a mut Vec4,
    squares: Option<&'a mut f64>,
    guides: Option<&'a mut GuideSums>,
}

impl PixelSums<'_> {
    #[inline]
    pub fn add(&mut self, sample: &Sample) {
        // NaN fails the comparison, and so becomes 0. One sample can be negative, as only the mean counts.
        let is_valid = sample.color.cmpgt(Vec4::splat(-BRIGHTEST));
        let color = Vec4::select(is_valid, sample.color.min(Vec4::splat(BRIGHTEST)), Vec4::ZERO);
        *self.color += color;
        if let Some(squares) = &mut self.squares {
            **squares += f64::from(luminance(color.truncate())).powi(2);
        }
        let is_sound = || {
            color == sample.color && (sample.albedo + sample.direct).is_finite() && sample.normal.is_finite()
        };
        if let Some(guides) = self.guides.as_mut().filter(|_| is_sound()) {
            guides.sample.add_scaled(sample, 1.0);
            guides.squares[0] += square(sample.direct);
            guides.squares[1] += square(sample.indirect);
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The samples that follow the first `done` of `total`. Early batches are small, for a quick first look.
fn batch(done: u32, total: u32) -> Range<u32> {
    done..(done + done.clamp(1, 16)).min(total)
}

/// Summed over the channels.
fn square(light: Vec3) -> f64 {
    light.to_array().iter().map(|&channel| f64::from(channel).powi(2)).sum()
}

/// The variance of the mean of `count` samples, from the square of their sum and the sum of their squares.
fn variance_of_mean(squared_sum: f64, squares: f64, count: u32) -> f64 {
    let count = f64::from(count);
    ((squares / count - squared_sum / (count * count)) / (count - 1.0).max(1.0)).max(0.0)
}

impl Film {
    pub fn new(size: [u32; 2], is_denoised: bool) -> Self {
        let size = size.map(|side| side as usize);
        let tiles = (0..size[0].div_ceil(TILE) * size[1].div_ceil(TILE)).map(|_| Tile::default());
        Self { size, is_denoised, tiles: tiles.collect() }
    }

    /// About the most memory that a pixel takes, from its first sample to the picture.
    pub fn bytes_per_pixel(settings: &TraceSettings) -> u64 {
        64 + if settings.denoise { 320 } else { 0 }
    }

    /// How many times each tile must be [exposed](Self::expose) to get `total` samples.
    pub fn rounds(total: u32) -> usize {
        std::iter::successors(Some(0), |&done| Some(batch(done, total).end).filter(|&end| end < total))
            .count()
    }

    pub fn tiles(&self) -> usize {
        self.tiles.len()
    }

    pub fn pixels(&self) -> usize {
        self.size[0] * self.size[1]
    }

    /// Adds a tile's next batch, unless `sample` gives up by returning false. Returns the number of samples that
    /// are no longer due: those taken, and those that a clean tile goes without.
    pub fn expose(
        &self,
        index: usize,
        settings: &TraceSettings,
        mut sample: impl FnMut([u32; 2], Range<u32>, PixelSums) -> bool,
    ) -> u64 {
        let tile = &self.tiles[index];
        let _turn = lock(&tile.turn);
        let mut sums = match &*lock(&tile.sums) {
            sums if sums.is_finished => return 0,
            sums => sums.clone(),
        };
        let (indices, pixels) = (batch(sums.count, settings.samples), self.places(index).count());
        sums.colors.resize(pixels, Vec4::ZERO);
        sums.squares.resize(if settings.noise_threshold > 0.0 { pixels } else { 0 }, 0.0);
        sums.guides.resize(if self.is_denoised { pixels } else { 0 }, GuideSums::default());
        for (at, (place, color)) in self.places(index).zip(&mut sums.colors).enumerate() {
            let pixel =
                PixelSums { color, squares: sums.squares.get_mut(at), guides: sums.guides.get_mut(at) };
            if !sample(place.map(|at| at as u32), indices.clone(), pixel) {
                return 0;
            }
        }
        sums.count = indices.end;
        sums.is_finished = sums.count == settings.samples || sums.is_clean(settings.noise_threshold);
        let settled = if sums.is_finished { settings.samples } else { sums.count } - indices.start;
        *lock(&tile.sums) = sums;
        u64::from(settled) * pixels as u64
    }

    /// The mean so far, denoised if that was asked for. A pixel with no sample yet is zero.
    pub fn resolve(&self, workers: &Workers) -> Grid {
        let mut grid = Grid { size: self.size, cells: vec![Vec4::ZERO; self.pixels()] };
        let mut noisy = vec![NoisyPixel::default(); if self.is_denoised { self.pixels() } else { 0 }];
        for (index, tile) in self.tiles.iter().enumerate() {
            let sums = lock(&tile.sums);
            let places = || self.places(index).map(|[x, y]| y * self.size[0] + x);
            places().zip(&sums.colors).for_each(|(at, sum)| grid.cells[at] = *sum / sums.count as f32);
            places().zip(&sums.guides).for_each(|(at, guides)| noisy[at] = guides.mean(sums.count));
        }
        if self.is_denoised {
            denoise(&mut grid, &noisy, workers);
        }
        grid.cells.iter_mut().for_each(|cell| *cell = cell.max(Vec4::W * -BRIGHTEST));
        grid
    }

    fn places(&self, tile: usize) -> impl Iterator<Item = [usize; 2]> + use<> {
        let ([width, height], across) = (self.size, self.size[0].div_ceil(TILE));
        let (left, top) = (tile % across * TILE, tile / across * TILE);
        (top..height.min(top + TILE)).flat_map(move |y| (left..width.min(left + TILE)).map(move |x| [x, y]))
    }
}

impl Sums {
    /// Whether the standard error of the pixels is within a share of their brightness, by the root mean square.
    fn is_clean(&self, threshold: f32) -> bool {
        if self.squares.is_empty() || self.count < MIN_ADAPTIVE_SAMPLES {
            return false;
        }
        let sums = || self.colors.iter().map(|sum| luminance(sum.truncate()));
        // A pixel that is much darker than its tile is judged as if it were not, or one speck would never settle.
        let floor = 0.25 * sums().sum::<f32>() / self.colors.len() as f32;
        let errors = sums().zip(&self.squares).map(|(sum, &squares)| {
            let brightness = f64::from(sum.max(floor)) / f64::from(self.count);
            variance_of_mean(f64::from(sum).powi(2), squares, self.count)
                / (brightness * brightness).max(f64::MIN_POSITIVE)
        });
        errors.sum::<f64>() <= f64::from(threshold).powi(2) * self.colors.len() as f64
    }
}

impl GuideSums {
    fn mean(&self, count: u32) -> NoisyPixel {
        let (Sample { direct, indirect, albedo, normal, .. }, share) = (self.sample, (count as f32).recip());
        let layer = |sum: Vec3, squares| {
            (sum * share).extend(variance_of_mean(square(sum), squares, count).sqrt() as f32)
        };
        NoisyPixel {
            layers: [layer(direct, self.squares[0]), layer(indirect, self.squares[1])],
            albedo: albedo * share,
            normal: normal * share,
            samples: count,
        }
    }
}
