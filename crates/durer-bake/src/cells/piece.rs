//! The parts of triangles that lie within a cell, in coordinates that run from −½ to ½ over it.

use arrayvec::ArrayVec;
use glam::{Vec2, Vec3, Vec4};

use super::{
    grid::Key,
    triangles::{Triangles, area},
};

/// Convex.
#[derive(Clone, Default)]
pub struct Polygon(pub ArrayVec<Vec3, 12>);

impl Polygon {
    /// What lies above a plane.
    pub fn clipped(&self, plane: Vec4) -> Self {
        let (mut kept, height) = (Self::default(), |corner: Vec3| plane.dot(corner.extend(1.0)));
        let Some(mut last) = self.0.last().copied() else { return kept };
        for &corner in &self.0 {
            let (from, to) = (height(last), height(corner));
            // A corner that does not fit is lost, with a sliver.
            if (from < 0.0) != (to < 0.0) {
                _ = kept.0.try_push(last.lerp(corner, from / (from - to)));
            }
            if to >= 0.0 {
                _ = kept.0.try_push(corner);
            }
            last = corner;
        }
        kept
    }

    /// What lies within the cell.
    pub fn within_cell(mut self) -> Self {
        for axis in 0..3 {
            for sign in [-1.0, 1.0] {
                if self.0.iter().any(|corner| corner[axis] * sign < -0.5) {
                    self = self.clipped((Vec3::AXES[axis] * sign).extend(0.5));
                }
            }
        }
        self
    }

    fn fan(&self) -> impl Iterator<Item = [Vec3; 3]> {
        self.0.windows(2).skip(1).map(|edge| [self.0[0], edge[0], edge[1]])
    }

    pub fn area(&self) -> f32 {
        self.fan().map(area).sum()
    }

    /// About its least width.
    pub fn width(&self) -> f32 {
        let ends = self.0.iter().zip(self.0.iter().cycle().skip(1));
        2.0 * self.area() / ends.map(|(from, to)| from.distance(*to)).sum::<f32>()
    }

    pub fn center(&self) -> Vec3 {
        self.0.iter().sum::<Vec3>() / self.0.len() as f32
    }

    /// Spreads the unit square evenly over it.
    pub fn point(&self, random: Vec2) -> Vec3 {
        let mut left = random.x * self.area();
        for corners @ [a, b, c] in self.fan() {
            let area = area(corners);
            if left < area {
                return a.lerp(b.lerp(c, left / area), random.y.sqrt());
            }
            left -= area;
        }
        self.center()
    }

    /// The least and the greatest height of its corners above a plane.
    pub fn heights(&self, plane: Vec4) -> [f32; 2] {
        let heights = self.0.iter().map(|corner| plane.dot(corner.extend(1.0)));
        heights.fold([f32::MAX, f32::MIN], |[low, high], height| [low.min(height), high.max(height)])
    }
}

#[derive(Clone)]
pub struct Piece {
    pub polygon: Polygon,
    pub triangle: u32,
    /// Of its front.
    pub normal: Vec3,
    /// With that of the triangles that it stands for.
    pub area: f32,
    /// Whether it has its front, and its back. A cut along it gives one to each of its sides.
    pub sides: [bool; 2],
}

impl Piece {
    pub fn clipped(&self, plane: Vec4) -> Self {
        let polygon = self.polygon.clipped(plane);
        Self { area: self.area * polygon.area() / self.polygon.area(), polygon, ..*self }
    }

    /// The normal of its front (0) or its back (1).
    pub fn facing(&self, side: usize) -> Vec3 {
        if side == 0 { self.normal } else { -self.normal }
    }
}

/// Empty if the triangle misses the cell.
pub fn part_within(corners: [Vec3; 3], key: Key) -> Polygon {
    let (center, scale) = (key.center(), key.size().recip());
    let [a, b, c] = corners.map(|corner| (corner - center) * scale);
    if a.min(b).min(c).max_element() > 0.5 || a.max(b).max(c).min_element() < -0.5 {
        return Polygon::default();
    }
    Polygon(ArrayVec::from_iter([a, b, c])).within_cell()
}

pub fn clip(triangles: &Triangles, chosen: &[u32], key: Key) -> Vec<Piece> {
    let pieces = chosen.iter().map(|&index| {
        let triangle = &triangles.all[index as usize];
        let polygon = part_within(triangle.corners, key);
        let area = polygon.area() * triangle.weight;
        Piece { polygon, triangle: index, normal: triangle.normal, area, sides: [true; 2] }
    });
    pieces.filter(|piece| piece.area > 0.0).collect()
}

/// Spreads `count` points evenly over some weighted items. Each is an item, and a point of the unit square.
pub fn spread<T: Copy>(items: &[(T, f32)], count: usize, random: Vec2) -> impl Iterator<Item = (T, Vec2)> {
    const GOLDEN: f32 = 0.618_034;
    let (total, mut at, mut start) = (items.iter().map(|(_, weight)| weight).sum::<f32>(), 0, 0.0);
    (0..count).filter_map(move |index| {
        let place = (index as f32 + random.x) / count as f32 * total;
        while at + 1 < items.len() && start + items[at].1 <= place {
            (start, at) = (start + items[at].1, at + 1);
        }
        let &(item, weight) = items.get(at)?;
        Some((item, Vec2::new((place - start) / weight, (random.y + index as f32 * GOLDEN).fract())))
    })
}
