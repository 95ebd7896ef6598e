//! A tree whose leaves hold eight triangles, and the watertight test of a ray against them (Woop, Benthin and
//! Wald 2013).
//!
//! Single precision decides which triangles a ray passes through. Doubles then give the distance, so that a hit
//! lies as exactly on a triangle of a kilometre as on one of a millimetre.

use std::ops::ControlFlow;

use fearless_simd::{f32x8, prelude::*, u32x8};
use glam::{Vec3, Vec3A};

use super::{Aabb, Bvh, Primitive, WIDTH};

const NO_TRIANGLE: u32 = u32::MAX;

/// Distances in single precision are trusted to this share of the distance of the triangle's farthest corner.
const TOLERANCE: f32 = 1e-3;

#[derive(Clone, Default)]
pub struct TriangleBvh {
    bvh: Bvh,
    leaves: Vec<Leaf>,
    /// The same leaves at the end of a step of motion blur. Empty if the vertices stand still.
    later: Vec<Leaf>,
}

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Leaf {
    /// By corner and axis. Lanes without a triangle are NaN, which no ray hits.
    corners: [[[f32; WIDTH]; 3]; 3],
    triangles: [u32; WIDTH],
}

/// Where a ray crosses a triangle.
#[derive(Clone, Copy)]
pub struct TriangleHit {
    pub triangle: u32,
    /// In lengths of the ray's direction.
    pub distance: f32,
    pub point: Vec3,
    pub barycentrics: Vec3,
    /// Whether the ray sees the corners counter-clockwise.
    pub is_front: bool,
}

/// Gives the corners of a triangle.
type Corners<'a> = &'a dyn Fn(u32) -> [Vec3A; 3];

impl TriangleBvh {
    /// About the most memory that building takes for each triangle.
    pub const PEAK_BYTES: u64 = 160;

    /// A tree over those of `count` triangles that are finite, on their way to any `later` corners.
    pub fn new(count: usize, corners: Corners, later: Option<Corners>) -> Self {
        let primitives = (0..count as u32).map(|triangle| {
            let (start, end) = (corners(triangle), later.map(|later| Aabb::of_triangle(later(triangle))));
            Primitive::new(Aabb::of_triangle(start).union(end.unwrap_or(Aabb::EMPTY)), triangle)
        });
        let mut groups = Vec::new();
        let bvh = Bvh::new(primitives.collect(), WIDTH, |group| {
            groups.push(std::array::from_fn(|lane| group.get(lane).map_or(NO_TRIANGLE, Primitive::id)));
            groups.len() as u32 - 1
        });
        // Leaves are large, so they are made only now that their number is known and the primitives are freed.
        let leaves =
            |corners: Corners| Vec::from_iter(groups.iter().map(|&group| Leaf::new(group, corners).0));
        Self { bvh, leaves: leaves(corners), later: later.map(leaves).unwrap_or_default() }
    }

    /// This tree around the same triangles with other corners, unless a new one would be much faster.
    pub fn refitted(&self, corners: Corners, later: Option<Corners>) -> Option<Self> {
        let mut boxes = vec![Aabb::EMPTY; self.leaves.len()];
        let mut moved = |corners: Corners| {
            Vec::from_iter(self.leaves.iter().zip(&mut boxes).map(|(leaf, whole)| {
                let (leaf, bounds) = Leaf::new(leaf.triangles, corners);
                *whole = whole.union(bounds);
                leaf
            }))
        };
        let (leaves, later) = (moved(corners), later.map(moved).unwrap_or_default());
        let mut bvh = self.bvh.clone();
        bvh.refit(|leaf| boxes[leaf as usize]).then_some(Self { bvh, leaves, later })
    }

    /// Visits the triangles that a ray crosses within `reach`, but for `skipped`. `visit` may shorten the reach.
    ///
    /// The vertices are `progress` of the way to their later places. With `ANY_HIT` the order is arbitrary, and
    /// the distance and the point may be of single precision.
    #[inline(always)]
    pub fn traverse<S: Simd, const ANY_HIT: bool>(
        &self,
        simd: S,
        (origin, direction): (Vec3A, Vec3A),
        (progress, skipped): (f32, u32),
        reach: &mut f32,
        mut visit: impl FnMut(TriangleHit, &mut f32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let ray = ShearedRay::new(origin, direction, skipped);
        self.bvh.traverse::<S, ANY_HIT>(
            simd,
            origin,
            direction,
            reach,
            #[inline(always)]
            |index, reach| {
                let (mut leaf, between);
                leaf = &self.leaves[index as usize];
                if let Some(later) = self.later.get(index as usize) {
                    between = leaf.lerp(later, progress);
                    leaf = &between;
                }
                ray.intersect::<S, ANY_HIT>(simd, leaf, reach, &mut visit)
            },
        )
    }
}

impl Leaf {
    fn new(triangles: [u32; WIDTH], corners_of: Corners) -> (Self, Aabb) {
        let (mut corners, mut whole) = ([[[f32::NAN; WIDTH]; 3]; 3], Aabb::EMPTY);
        for (lane, &triangle) in triangles.iter().enumerate().filter(|(_, id)| **id != NO_TRIANGLE) {
            let points = corners_of(triangle);
            let bounds = Aabb::of_triangle(points);
            if !bounds.is_empty() {
                whole = whole.union(bounds);
                for (axes, point) in corners.iter_mut().zip(points) {
                    (axes[0][lane], axes[1][lane], axes[2][lane]) = point.into();
                }
            }
        }
        (Self { corners, triangles }, whole)
    }

    #[inline(never)]
    fn lerp(&self, later: &Self, progress: f32) -> Self {
        let mut between = *self;
        let ends = later.corners.as_flattened().as_flattened();
        for (value, end) in between.corners.as_flattened_mut().as_flattened_mut().iter_mut().zip(ends) {
            *value += (end - *value) * progress;
        }
        between
    }
}

/// A ray, as the shear that makes it the +Z axis. Its vectors are in the order of `axes`.
struct ShearedRay {
    axes: [usize; 3],
    origin: [f32; 3],
    shear: [f32; 3],
    unsheared: (Vec3A, Vec3A),
    skipped: u32,
}

impl ShearedRay {
    #[inline(always)]
    fn new(origin: Vec3A, direction: Vec3A, skipped: u32) -> Self {
        /// By the longest axis, and whether the ray runs against it, which would turn the triangles over.
        const AXES: [[[u8; 3]; 2]; 4] =
            [[[1, 2, 0], [2, 1, 0]], [[2, 0, 1], [0, 2, 1]], [[0, 1, 2], [1, 0, 2]], [[0, 1, 2], [1, 0, 2]]];
        let size = direction.abs();
        let longest = size.cmpeq(Vec3A::splat(size.max_element())).bitmask().trailing_zeros() & 3;
        let [x, y, z] = AXES[longest as usize][(direction.is_negative_bitmask() >> longest & 1) as usize];
        let [x, y, z] = [usize::from(x).min(2), usize::from(y).min(2), usize::from(z).min(2)];
        // Dividing by the magnitude need not wait for the axis.
        let scale = size.max_element().recip();
        let (from, along) = (origin.to_array(), (direction * scale).to_array());
        let sign = 1f32.copysign(along[z]);
        Self {
            axes: [x, y, z],
            origin: [from[x], from[y], from[z]],
            shear: [-along[x] * sign, -along[y] * sign, scale * sign],
            unsheared: (origin, direction),
            skipped,
        }
    }

    #[inline(always)]
    fn sheared<S: Simd>(&self, simd: S, corner: &[[f32; WIDTH]; 3]) -> [f32x8<S>; 3] {
        let x = f32x8::load_array_ref(simd, &corner[self.axes[0]]) - self.origin[0];
        let y = f32x8::load_array_ref(simd, &corner[self.axes[1]]) - self.origin[1];
        let z = f32x8::load_array_ref(simd, &corner[self.axes[2]]) - self.origin[2];
        [z.mul_add(self.shear[0], x), z.mul_add(self.shear[1], y), z]
    }

    #[inline(always)]
    fn intersect<S: Simd, const ANY_HIT: bool>(
        &self,
        simd: S,
        leaf: &Leaf,
        reach: &mut f32,
        visit: &mut impl FnMut(TriangleHit, &mut f32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let [a, b, c] = &leaf.corners;
        let (a, b, c) = (self.sheared(simd, a), self.sheared(simd, b), self.sheared(simd, c));
        // These are not fused, so that two triangles get exactly opposite values for the edge that they share.
        let (u, v, w) = (c[0] * b[1] - c[1] * b[0], a[0] * c[1] - a[1] * c[0], b[0] * a[1] - b[1] * a[0]);
        let (least, most) = (u.min(v).min(w), u.max(v).max(w));
        let is_skipped = u32x8::load_array_ref(simd, &leaf.triangles).simd_eq(self.skipped);
        let is_inside = (least.simd_ge(0.0) | most.simd_le(0.0)) & !is_skipped;
        if !is_inside.any_true() {
            return ControlFlow::Continue(());
        }
        let per_area = f32x8::splat(simd, 1.0) / (u + v + w);
        let shares = [u * per_area, v * per_area, w * per_area];
        let distance = shares[0].mul_add(a[2], shares[1].mul_add(b[2], shares[2] * c[2])) * self.shear[2];
        let doubt = a[2].abs().max(b[2].abs()).max(c[2].abs()) * (TOLERANCE * self.shear[2].abs());
        let (nearest, farthest) = (distance - doubt, distance + doubt);
        let mut candidates = (is_inside & !farthest.simd_lt(0.0) & !nearest.simd_gt(*reach)).to_bitmask();
        let is_on_edge = (least.simd_eq(0.0) | most.simd_eq(0.0)).to_bitmask();
        let is_in_front = most.simd_gt(0.0).to_bitmask();
        while candidates != 0 {
            let mut lane = candidates.trailing_zeros() as usize % WIDTH;
            // Two are common: both sides of a wall or a ball. The nearer one usually rules the other out.
            let last = candidates.ilog2() as usize % WIDTH;
            if !ANY_HIT {
                lane = std::hint::select_unpredictable(nearest[last] < nearest[lane], last, lane);
            }
            candidates &= !(1 << lane);
            let mut barycentrics = Vec3::new(shares[0][lane], shares[1][lane], shares[2][lane]);
            let mut is_front = is_in_front >> lane & 1 != 0;
            if is_on_edge >> lane & 1 != 0 {
                let corners = [[a[0][lane], a[1][lane]], [b[0][lane], b[1][lane]], [c[0][lane], c[1][lane]]];
                let Some(exact) = break_tie(corners) else { continue };
                (barycentrics, is_front) = exact;
            }
            let (distance, point) = if ANY_HIT && nearest[lane] > 0.0 && farthest[lane] < *reach {
                (distance[lane], (self.unsheared.0 + self.unsheared.1 * distance[lane]).into())
            } else {
                self.meet_plane(leaf, lane)
            };
            if distance > 0.0 && distance <= reach.min(f32::MAX) {
                let triangle = leaf.triangles[lane];
                visit(TriangleHit { triangle, distance, point, barycentrics, is_front }, reach)?;
                candidates &= !nearest.simd_gt(*reach).to_bitmask();
            }
        }
        ControlFlow::Continue(())
    }

    /// The distance to a triangle's plane and the point there, worked out in doubles.
    #[inline(always)]
    fn meet_plane(&self, leaf: &Leaf, lane: usize) -> (f32, Vec3) {
        type Double = [f64; 3];
        let widen = |x: f32, y: f32, z: f32| [f64::from(x), f64::from(y), f64::from(z)];
        let minus = |a: Double, b: Double| [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
        let dot = |a: Double, b: Double| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
        let corner = |[x, y, z]: &[[f32; WIDTH]; 3]| widen(x[lane], y[lane], z[lane]);
        let (a, (from, along)) = (corner(&leaf.corners[0]), self.unsheared);
        let (b, c) = (minus(corner(&leaf.corners[1]), a), minus(corner(&leaf.corners[2]), a));
        let normal = [b[1] * c[2] - b[2] * c[1], b[2] * c[0] - b[0] * c[2], b[0] * c[1] - b[1] * c[0]];
        let (from, along) = (widen(from.x, from.y, from.z), widen(along.x, along.y, along.z));
        let distance = dot(normal, minus(a, from)) / dot(normal, along);
        let at = |axis: usize| (from[axis] + along[axis] * distance) as f32;
        (distance as f32, Vec3::new(at(0), at(1), at(2)))
    }
}

/// The barycentrics and the side for a ray that seems to pass through an edge, if it hits this triangle.
///
/// Doubles hold the products exactly. A ray through the edge itself belongs to just one of two neighbours.
#[cold]
fn break_tie(corners: [[f32; 2]; 3]) -> Option<(Vec3, bool)> {
    let edge = |from: [f64; 2], to: [f64; 2]| {
        let area = to[0] * from[1] - to[1] * from[0];
        (area, if area == 0.0 { (to[1], from[0]) > (from[1], to[0]) } else { area > 0.0 })
    };
    let [a, b, c] = corners.map(|corner| corner.map(f64::from));
    let [(u, is_front), (v, second), (w, third)] = [edge(b, c), edge(c, a), edge(a, b)];
    let area = u + v + w;
    (is_front == second && is_front == third && area != 0.0)
        .then(|| (Vec3::from([u, v, w].map(|share| (share / area) as f32)), is_front))
}

#[cfg(test)]
mod tests {
    use durer_scene::Mesh;
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn a_ray_through_a_corner_or_an_edge_hits_once_with_any_vector_instructions() {
        let cube = Mesh::cuboid(Vec3::new(1.3, 0.7, 2.9)).get();
        let corners = |triangle: u32| {
            cube.indices.as_chunks::<3>().0[triangle as usize]
                .map(|vertex| Vec3A::from(cube.positions[vertex as usize]))
        };
        let (bvh, mut random) = (TriangleBvh::new(12, &corners, None), fastrand::Rng::with_seed(4));
        for level in [Level::baseline(), Level::new()] {
            for _ in 0..20_000 {
                let origin = Vec3A::from([(); 3].map(|()| 0.6 * random.f32() - 0.3));
                let [a, b, _] = corners(random.u32(..12));
                let (ray, mut hits) = ((origin, a.lerp(b, (2.0 * random.f32() - 1.0).max(0.0)) - origin), 0);
                let count = |_, _: &mut f32| {
                    hits += 1;
                    ControlFlow::Continue(())
                };
                _ = dispatch!(level, simd => bvh.traverse::<_, false>(simd, ray, (0.0, NO_TRIANGLE), &mut 9.0, count));
                assert_eq!(hits, 1, "{ray:?}");
            }
        }
    }
}
