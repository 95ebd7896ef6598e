//! Crowds the points of the unit square into some of its cells, and keeps them evenly spread within each.

use glam::{Vec2, Vec4};

const SIDE: usize = 8;

/// A piecewise constant density: first over x, then over y within each column.
pub struct Warp {
    across: Steps,
    down: [Steps; SIDE],
}

/// The share of the samples before each cell, and 1.
#[derive(Clone, Copy)]
struct Steps([f32; SIDE + 1]);

impl Warp {
    pub const CELLS: usize = SIDE * SIDE;

    /// The weights are positive.
    pub fn new(weights: &[f32; Self::CELLS]) -> Self {
        let columns = weights.as_chunks::<SIDE>().0;
        Self {
            across: Steps::new(std::array::from_fn(|column| columns[column].iter().sum())),
            down: std::array::from_fn(|column| Steps::new(columns[column])),
        }
    }

    pub fn cell_of(point: Vec2) -> usize {
        let [x, y] = point.to_array().map(|along| ((along * SIDE as f32) as usize).min(SIDE - 1));
        x * SIDE + y
    }

    /// The four cells beside one. The square is a disc in polar coordinates, so y wraps around and x does not.
    pub fn beside(cell: usize) -> [usize; 4] {
        let (x, y) = (cell / SIDE, cell % SIDE);
        [
            (x.saturating_sub(1), y),
            ((x + 1).min(SIDE - 1), y),
            (x, (y + 1) % SIDE),
            (x, (y + SIDE - 1) % SIDE),
        ]
        .map(|(x, y)| x * SIDE + y)
    }

    /// Where a point goes, and the inverse of the density there.
    #[inline(always)]
    pub fn apply(&self, point: Vec2) -> (Vec2, f32) {
        let (column, x, width) = self.across.invert(point.x);
        let (_, y, height) = self.down[column].invert(point.y);
        (Vec2::new(x, y), width * height)
    }
}

impl Steps {
    fn new(weights: [f32; SIDE]) -> Self {
        let total: f32 = weights.iter().sum();
        Self(std::array::from_fn(
            |end| if end == SIDE { 1.0 } else { weights[..end].iter().sum::<f32>() / total },
        ))
    }

    /// The cell that a number falls to, the place that it gets, and the inverse of the density there.
    #[inline(always)]
    fn invert(&self, random: f32) -> (usize, f32, f32) {
        let passed = |from: usize| Vec4::from_slice(&self.0[from..]).cmple(Vec4::splat(random)).bitmask();
        let cell = (passed(1) | passed(5) << 4).trailing_ones() as usize % SIDE;
        let stretch = (1.0 / SIDE as f32) / (self.0[cell + 1] - self.0[cell]);
        let place = cell as i32 as f32 / SIDE as f32 + (random - self.0[cell]) * stretch;
        (cell, if place < 1.0 { place } else { 1f32.next_down() }, stretch)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_get_points_by_their_weights_and_the_density_undoes_that() {
        let weights = std::array::from_fn(|cell| 1.0 + (cell * 37 % 11) as f32);
        let (warp, mut counts, mut areas) = (Warp::new(&weights), [0.0; Warp::CELLS], [0.0; Warp::CELLS]);
        for index in 0..1_000_000 {
            let (point, stretch) =
                warp.apply((Vec2::new((index % 1000) as f32, (index / 1000) as f32) + 0.5) / 1e3);
            counts[Warp::cell_of(point)] += 1e-6;
            areas[Warp::cell_of(point)] += 1e-6 * stretch;
        }
        for cell in 0..Warp::CELLS {
            let share = weights[cell] / weights.iter().sum::<f32>();
            assert!(
                (counts[cell] / share - 1.0).abs() < 0.05 && (areas[cell] * 64.0 - 1.0).abs() < 0.05,
                "{cell}"
            );
        }
    }
}
