//! Convex volumes, for culling and for fitting shadows.

use durer_scene::Bounds;
use glam::{Mat4, Vec2, Vec3, Vec4};

/// The space inside some planes, stored so that four are tested at once.
#[derive(Clone, PartialEq)]
pub struct Frustum(Vec<[Vec4; 4]>);

impl Frustum {
    /// Inside is where each plane's dot product with (x, y, z, 1) is not negative.
    pub fn new(planes: &[Vec4]) -> Self {
        let transposed = |four: &[Vec4]| {
            let [a, b, c, d] = std::array::from_fn(|index| four.get(index).copied().unwrap_or(Vec4::W));
            [0, 1, 2, 3].map(|row| Mat4::from_cols(a, b, c, d).row(row))
        };
        Self(planes.chunks(4).map(transposed).collect())
    }

    /// What a projection keeps.
    pub fn of(clip_from_world: &Mat4) -> Self {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| clip_from_world.row(row));
        Self::new(&[w + x, w - x, w + y, w - y, z, w - z])
    }

    /// The same space, shifted, and widened by the rounding that this brings.
    pub fn moved(mut self, by: Vec3) -> Self {
        for [x, y, z, w] in &mut self.0 {
            let terms = [*x * by.x, *y * by.y, *z * by.z];
            *w += terms.iter().map(|term| term.abs() * (2.0 * f32::EPSILON) - *term).sum::<Vec4>();
        }
        self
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
        low.x <= high.x && self.0.iter().all(inside)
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

pub fn precise_dot(a: Vec3, b: Vec3) -> f64 {
    (0..3).map(|axis| f64::from(a[axis]) * f64::from(b[axis])).sum()
}

/// The least and greatest values of a plane's equation in a box.
#[inline]
pub fn range_along(plane: Vec4, bounds: &Bounds) -> [f32; 2] {
    let middle = plane.dot(bounds.center().extend(1.0));
    let reach = plane.truncate().abs().dot(bounds.max - bounds.min) * 0.5;
    [middle - reach, middle + reach]
}

/// Planes along `direction` that enclose the outline of `points` as seen from there, with a margin.
pub fn outline(points: &[Vec3], direction: Vec3, margin: f32) -> Vec<Vec4> {
    let (right, up) = direction.any_orthonormal_pair();
    let mut flat: Vec<_> = points.iter().map(|&point| Vec2::new(right.dot(point), up.dot(point))).collect();
    flat.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let mut planes = Vec::new();
    // Andrew's monotone chain: the lower half of the convex hull, and then the upper.
    for _ in 0..2 {
        let mut chain = Vec::<Vec2>::new();
        for &point in &flat {
            while let [.., a, b] = chain[..]
                && ((b - a).perp_dot(point - a) <= 0.0 || b.distance(point) < margin)
            {
                chain.pop();
            }
            chain.push(point);
        }
        let normals = chain.windows(2).filter_map(|edge| (edge[1] - edge[0]).perp().try_normalize());
        planes.extend(normals.map(|normal| {
            // Measured from all points, so that a hull which rounding has bent still encloses them.
            let least = flat.iter().map(|&point| normal.dot(point)).fold(f32::INFINITY, f32::min);
            (right * normal.x + up * normal.y).extend(margin - least)
        }));
        flat.reverse();
    }
    planes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outline_holds_the_rays_through_its_points_and_not_the_corner_beside_them() {
        let triangle = [Vec3::ZERO, Vec3::X * 10.0, Vec3::Y * 10.0, Vec3::new(1.0, 1.0, 7.0)];
        let prism = Frustum::new(&outline(&triangle, Vec3::Z, 0.5));
        let holds = |x, y, z| prism.touches(&Bounds::of_points([Vec3::new(x, y, z)]));
        assert!(holds(1.0, 1.0, 900.0) && holds(5.3, 5.3, -900.0) && holds(-0.4, 3.0, 0.0));
        assert!(!holds(5.5, 5.5, 0.0) && !holds(-0.6, 3.0, 0.0) && !holds(3.0, -0.6, 0.0));
    }
}
