use glam::{Vec2, Vec4};

/// Of a square about the origin.
pub const CORNERS: [Vec2; 4] = [Vec2::ONE, Vec2::NEG_ONE, Vec2::new(1.0, -1.0), Vec2::new(-1.0, 1.0)];

/// Float pixels, row by row from the top left.
#[derive(Clone)]
pub struct Grid {
    pub size: [usize; 2],
    pub cells: Vec<Vec4>,
}

impl Grid {
    /// `value` gets the middle of each cell, in shares of the width and height.
    pub fn from_fn(size: [usize; 2], mut value: impl FnMut(Vec2) -> Vec4) -> Self {
        let mut grid = Self { size, cells: Vec::new() };
        grid.cells = (0..size[0] * size[1]).map(|index| value(grid.middle(index))).collect();
        grid
    }

    pub fn extent(&self) -> Vec2 {
        self.size.map(|side| side as f32).into()
    }

    pub fn middle(&self, index: usize) -> Vec2 {
        (Vec2::new((index % self.size[0]) as f32, (index / self.size[0]) as f32) + 0.5) / self.extent()
    }

    pub fn row(&self, y: usize) -> &[Vec4] {
        &self.cells[y * self.size[0]..][..self.size[0]]
    }

    /// The cell that holds a point.
    pub fn cell_at(&self, uv: Vec2) -> [usize; 2] {
        [0, 1].map(|axis| ((uv * self.extent())[axis] as usize).min(self.size[axis] - 1))
    }

    /// Bilinear, with the edges drawn out.
    #[inline]
    pub fn clamped(&self, uv: Vec2) -> Vec4 {
        self.bilinear(uv, |x| x.saturating_sub(1).min(self.size[0] - 1))
    }

    /// Bilinear, with the left edge joined to the right one.
    #[inline]
    pub fn around(&self, uv: Vec2) -> Vec4 {
        self.bilinear(uv, |x| (x + self.size[0] - 1) % self.size[0])
    }

    /// `column` gets an index that is one too high, so that none is negative.
    #[inline]
    fn bilinear(&self, uv: Vec2, column: impl Fn(usize) -> usize) -> Vec4 {
        let place = uv.max(Vec2::ZERO).min(Vec2::ONE) * self.extent() + 0.5;
        let (x, y) = (place.x as usize, place.y as usize);
        let (left, right) = (column(x), column(x + 1));
        let along = |y: usize| {
            let row = self.row(y.saturating_sub(1).min(self.size[1] - 1));
            row[left].lerp(row[right], place.x - x as f32)
        };
        along(y).lerp(along(y + 1), place.y - y as f32)
    }
}
