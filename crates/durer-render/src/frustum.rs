//! Convex volumes, for culling and for fitting shadows.

use durer_scene::Bounds;
use glam::{Mat4, Vec3, Vec4};

/// The space inside up to eight planes, stored so that four are tested at once.
#[derive(Clone, Copy)]
pub struct Frustum([[Vec4; 4]; 2]);

impl Frustum {
    /// Inside is where each plane's dot product with (x, y, z, 1) is not negative.
    pub fn new(planes: &[Vec4]) -> Self {
        let plane = |index: usize| planes.get(index).copied().unwrap_or(Vec4::W);
        Self([0, 4].map(|first| {
            let columns = Mat4::from_cols(plane(first), plane(first + 1), plane(first + 2), plane(first + 3));
            [0, 1, 2, 3].map(|row| columns.row(row))
        }))
    }

    /// What a projection keeps.
    pub fn of(clip_from_world: &Mat4) -> Self {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| clip_from_world.row(row));
        Self::new(&[w + x, w - x, w + y, w - y, z, w - z])
    }

    /// False only if the box is empty or wholly outside.
    #[inline]
    pub fn touches(&self, bounds: &Bounds) -> bool {
        let (low, high) = (bounds.min, bounds.max);
        let inside = |[x, y, z, w]: &[Vec4; 4]| {
            let farthest =
                (*x * low.x).max(*x * high.x) + (*y * low.y).max(*y * high.y) + (*z * low.z).max(*z * high.z);
            (farthest + *w).cmpge(Vec4::ZERO).all()
        };
        low.x <= high.x && inside(&self.0[0]) && inside(&self.0[1])
    }
}

/// A box or a slice of a view, as corners in the order of [`Bounds::corners`] and as planes.
pub struct Hexahedron {
    pub corners: [Vec3; 8],
    pub planes: [Vec4; 6],
}

impl Hexahedron {
    pub fn of(bounds: &Bounds) -> Self {
        let low = Vec3::AXES.map(|axis| axis.extend(-axis.dot(bounds.min)));
        let high = Vec3::AXES.map(|axis| (-axis).extend(axis.dot(bounds.max)));
        Self { corners: bounds.corners(), planes: [low[0], low[1], low[2], high[0], high[1], high[2]] }
    }

    /// The corners of the space that both share. Each lies on an edge of one of them.
    pub fn intersection(&self, other: &Self) -> Vec<Vec3> {
        self.edges_inside(&other.planes).chain(other.edges_inside(&self.planes)).flatten().collect()
    }

    fn edges_inside(&self, planes: &[Vec4; 6]) -> impl Iterator<Item = [Vec3; 2]> {
        let edges =
            (0..8).flat_map(|from| [1, 2, 4].map(|bit| (from, from | bit))).filter(|(from, to)| from != to);
        edges.filter_map(move |(from, to)| {
            let (from, to) = (self.corners[from], self.corners[to]);
            let (mut start, mut end) = (0.0f32, 1.0f32);
            for plane in planes {
                let (a, b) = (plane.dot(from.extend(1.0)), plane.dot(to.extend(1.0)));
                match (a < 0.0, b < 0.0) {
                    (true, true) => return None,
                    (true, false) => start = start.max(a / (a - b)),
                    (false, true) => end = end.min(a / (a - b)),
                    (false, false) => {}
                }
            }
            // With room for rounding, so that an edge through a flat box is kept.
            (start <= end + 1e-5).then(|| [from.lerp(to, start), from.lerp(to, end)])
        })
    }
}

/// The least and greatest values of a plane's equation in a box.
#[inline]
pub fn range_along(plane: Vec4, bounds: &Bounds) -> [f32; 2] {
    let middle = plane.dot(bounds.center().extend(1.0));
    let reach = plane.truncate().abs().dot(bounds.max - bounds.min) * 0.5;
    [middle - reach, middle + reach]
}
