//! Picks directions towards the sky: first one of a few large bins, then a cell of the map in it by its radiance.
//!
//! A place that sees the sky through a window can so bring its own choice among the bins.

use std::f32::consts::{PI, TAU};

use glam::{FloatExt, Mat3, Vec2, Vec3, Vec4};

use super::{EnvironmentLight, luminance, prefilter::uv_of};
use crate::{
    grid::Grid,
    sampling::{Distribution, on_circle},
};

/// By longitude and latitude.
const BINS: [usize; 2] = [16, 8];
pub const SKY_BINS: usize = BINS[0] * BINS[1];

pub struct SkySampler {
    /// Whether it is ambient light alone.
    pub is_even: bool,
    /// By the light in each.
    pub bins: Distribution,
    /// Scattered rays find the radiance even over each cell, just as their chances are.
    map: Grid,
    /// Among each bin's cells.
    cells: Vec<Distribution>,
    /// The cells of a bin, across and down.
    bin_size: [usize; 2],
    /// The y at the top of each row, and at the bottom of the last.
    heights: Vec<f32>,
    world_from_sky: Mat3,
}

pub struct SkySample {
    pub direction: Vec3,
    pub radiance: Vec3,
    pub bin: usize,
    /// For each steradian, once the bin is chosen.
    pub pdf: f32,
}

impl SkySampler {
    /// `None` under a black sky.
    pub fn new(environment: Option<&EnvironmentLight>, ambient: Vec3) -> Option<Self> {
        let (mut map, intensity) = match environment {
            Some(environment) => (environment.map().clone(), environment.intensity),
            None => (Grid::from_fn(BINS, |_| Vec4::ZERO), 0.0),
        };
        map.cells.iter_mut().for_each(|cell| *cell = *cell * intensity + ambient.extend(0.0));
        let bin_size = [map.size[0] / BINS[0], map.size[1] / BINS[1]];
        let heights = (0..=map.size[1]).map(|row| (PI * row as f32 / map.size[1] as f32).cos()).collect();
        let mut sky = Self {
            is_even: environment.is_none(),
            bins: Distribution::new([]),
            map,
            cells: Vec::new(),
            bin_size,
            heights,
            world_from_sky: environment.map_or(Mat3::IDENTITY, |environment| environment.world_from_sky),
        };
        let light = |[x, y]: [usize; 2]| luminance(sky.map.row(y)[x].truncate()) * sky.solid_angle(y);
        let in_bin =
            |bin| Distribution::new((0..bin_size[0] * bin_size[1]).map(|cell| light(sky.place(bin, cell))));
        sky.cells = (0..SKY_BINS).map(in_bin).collect();
        sky.bins = Distribution::new(sky.cells.iter().map(Distribution::total));
        (sky.bins.total() > 0.0).then_some(sky)
    }

    /// A direction in a bin, with a chance that follows the radiance.
    #[inline]
    pub fn sample(&self, bin: usize, random: Vec2) -> Option<SkySample> {
        let (cell, across) = self.cells[bin].choose(random.x)?;
        let [x, y] = self.place(bin, cell);
        let height = FloatExt::lerp(self.heights[y], self.heights[y + 1], random.y);
        // Longitude starts at −X.
        let around =
            -on_circle((x as f32 + across) / self.map.size[0] as f32) * (1.0 - height * height).sqrt();
        Some(self.in_cell(self.world_from_sky * Vec3::new(around.x, height, around.y), [x, y], bin, cell))
    }

    /// A choice among the bins by their weights, of which each gives a part to the four beside it.
    pub fn widened(&self, weights: &[f32]) -> Distribution {
        Distribution::new((0..SKY_BINS).map(|bin| {
            let (row, column) = (bin - bin % BINS[0], bin % BINS[0]);
            let sides = [1, BINS[0] - 1].map(|step| row + (column + step) % BINS[0]);
            let beside = sides.into_iter().chain([bin.wrapping_sub(BINS[0]), bin + BINS[0]]);
            // By the share that shows, so that a dim bin beside the sun's gets none of the sun's weight.
            let shown = |other: usize| {
                Some(weights.get(other)? / self.bins.chance(other)).filter(|it| it.is_finite())
            };
            weights[bin] + 0.1 * self.bins.chance(bin) * beside.filter_map(shown).sum::<f32>()
        }))
    }

    /// What [`sample`](Self::sample) would have said of a direction.
    pub fn find(&self, direction: Vec3) -> SkySample {
        let ([x, y], [across, down]) =
            (self.map.cell_at(uv_of(self.world_from_sky.transpose() * direction)), self.bin_size);
        self.in_cell(direction, [x, y], y / down * BINS[0] + x / across, y % down * across + x % across)
    }

    #[inline]
    fn in_cell(&self, direction: Vec3, [x, y]: [usize; 2], bin: usize, cell: usize) -> SkySample {
        let pdf = self.cells[bin].chance(cell) / self.solid_angle(y);
        SkySample { direction, radiance: self.map.row(y)[x].truncate(), bin, pdf }
    }

    /// The column and row in the map of a bin's cell.
    #[inline]
    fn place(&self, bin: usize, cell: usize) -> [usize; 2] {
        let [across, down] = self.bin_size;
        [bin % BINS[0] * across + cell % across, bin / BINS[0] * down + cell / across]
    }

    #[inline]
    fn solid_angle(&self, row: usize) -> f32 {
        TAU / self.map.size[0] as f32 * (self.heights[row] - self.heights[row + 1])
    }
}
