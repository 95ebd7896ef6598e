//! Bounding volume hierarchies with eight children to a node, whose boxes a ray tests at once.

mod build;
mod traverse;
mod triangles;

use durer_scene::Bounds;
use glam::Vec3A;

pub use self::{
    build::Primitive,
    triangles::{TriangleBvh, TriangleHit},
};

/// The children of a node, and the triangles of a leaf: one for each lane of a vector.
const WIDTH: usize = 8;

/// Set in a child that is a leaf's number, and not a node's index.
const LEAF: u32 = 1 << 31;
const NO_CHILD: u32 = u32::MAX;

/// Covers the rounding in the box and triangle tests, as a share of a box's or a ray's largest coordinate.
const PADDING: f32 = 4.0 * f32::EPSILON;

/// A refitted tree is built anew when it has grown this many times slower.
const MAX_SLOWDOWN: f32 = 2.0;

#[derive(Clone, Default)]
pub struct Bvh {
    /// Parents come before their children.
    nodes: Vec<Node>,
    cost_when_built: f32,
}

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Node {
    /// The low and the high plane along each axis, with a child in each lane.
    planes: [[[f32; WIDTH]; 2]; 3],
    children: [u32; WIDTH],
}

/// [`Bounds`] in vector registers.
#[derive(Clone, Copy)]
pub struct Aabb {
    pub min: Vec3A,
    pub max: Vec3A,
}

impl Aabb {
    pub const EMPTY: Self = Self { min: Vec3A::INFINITY, max: Vec3A::NEG_INFINITY };

    /// Empty unless every corner is finite.
    #[inline]
    pub fn of_triangle([a, b, c]: [Vec3A; 3]) -> Self {
        let is_finite = (a * 0.0 + b * 0.0 + c * 0.0) == Vec3A::ZERO;
        if is_finite { Self { min: a.min(b).min(c), max: a.max(b).max(c) } } else { Self::EMPTY }
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        !self.min.cmple(self.max).all()
    }

    #[inline]
    pub fn center(self) -> Vec3A {
        self.min * 0.5 + self.max * 0.5
    }

    /// Half of the surface.
    #[inline]
    pub fn area(self) -> f32 {
        let size = (self.max - self.min).max(Vec3A::ZERO);
        size.x * size.y + size.y * size.z + size.z * size.x
    }
}

impl From<Bounds> for Aabb {
    #[inline]
    fn from(bounds: Bounds) -> Self {
        if bounds.is_empty() { Self::EMPTY } else { Self { min: bounds.min.into(), max: bounds.max.into() } }
    }
}

impl Node {
    const EMPTY: Self = Self {
        planes: [[[f32::INFINITY; WIDTH], [f32::NEG_INFINITY; WIDTH]]; 3],
        children: [NO_CHILD; WIDTH],
    };

    fn set_bounds(&mut self, lane: usize, Aabb { min, max }: Aabb) {
        let padding = (min.abs().max(max.abs()).max_element() * PADDING + 1e-30).min(f32::MAX);
        let (min, max) = (min - padding, max + padding);
        for (axis, [low, high]) in self.planes.iter_mut().enumerate() {
            (low[lane], high[lane]) = (min[axis], max[axis]);
        }
    }

    fn bounds(&self) -> Aabb {
        let corner =
            |side: usize, lane: usize| Vec3A::from(self.planes.each_ref().map(|axis| axis[side][lane]));
        (0..WIDTH)
            .map(|lane| Aabb { min: corner(0, lane), max: corner(1, lane) })
            .fold(Aabb::EMPTY, Aabb::union)
    }
}

impl Bvh {
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// Fits the boxes around leaves that have moved. Returns false if the tree is now worth building anew.
    #[must_use]
    pub fn refit(&mut self, leaf_bounds: impl Fn(u32) -> Aabb) -> bool {
        for index in (0..self.nodes.len()).rev() {
            for (lane, child) in self.nodes[index].children.into_iter().enumerate() {
                let bounds = match child {
                    NO_CHILD => continue,
                    LEAF.. => leaf_bounds(child - LEAF),
                    _ => self.nodes[child as usize].bounds(),
                };
                self.nodes[index].set_bounds(lane, bounds);
            }
        }
        self.cost() <= self.cost_when_built * MAX_SLOWDOWN
    }

    /// How many nodes a random line through the tree visits.
    fn cost(&self) -> f32 {
        let Some(root) = self.nodes.first() else { return 0.0 };
        self.nodes.iter().map(|node| node.bounds().area()).sum::<f32>() / root.bounds().area()
    }
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;

    use fearless_simd::{Level, dispatch};

    use super::*;

    fn tree(corners: impl Iterator<Item = Vec3A>) -> Bvh {
        let boxes = corners.zip(0..).map(|(min, id)| Primitive::new(Aabb { min, max: min + 0.5 }, id));
        Bvh::new(boxes.collect(), 1, |leaf| leaf[0].id())
    }

    fn leaves_met(bvh: &Bvh, origin: Vec3A, direction: Vec3A) -> Vec<u32> {
        let mut leaves = Vec::new();
        let visit = |leaf, _: &mut f32| {
            leaves.push(leaf);
            ControlFlow::Continue(())
        };
        let reach = &mut { f32::INFINITY };
        _ = dispatch!(Level::new(), simd => bvh.traverse::<_, false>(simd, origin, direction, reach, visit));
        leaves
    }

    #[test]
    fn boxes_that_defeat_the_heuristic_still_make_a_shallow_tree() {
        let doubling = (0..120).map(|power| Vec3A::X * 2f32.powi(power)).chain([Vec3A::ZERO; 5000]);
        assert_eq!(leaves_met(&tree(doubling.map(|at| at - 0.25)), Vec3A::NEG_X, Vec3A::X).len(), 5120);
    }

    #[test]
    fn a_ray_meets_only_the_boxes_on_its_way_and_near_ones_first() {
        let bvh = tree((0..2500).map(|index| Vec3A::new((index % 50) as f32, (index / 50) as f32, 0.0)));
        // Along an edge of each box of the row.
        let mut leaves = leaves_met(&bvh, Vec3A::new(-1.0, 7.5, 0.0), Vec3A::X);
        // Nodes may overlap, so neighbours can change places.
        assert!(leaves.iter().zip(350..).all(|(leaf, in_order)| leaf.abs_diff(in_order) < 4), "{leaves:?}");
        leaves.sort_unstable();
        assert_eq!(leaves, Vec::from_iter(350..400));
        assert!(bvh.cost() < 25.0, "{}", bvh.cost());
    }

    #[test]
    fn a_refit_keeps_a_tree_that_moved_whole_and_gives_up_one_that_was_shuffled() {
        let place = |index: u32| Vec3A::new((index % 50) as f32, (index / 50) as f32, 0.0);
        let mut bvh = tree((0..2500).map(place));
        let cube = |min: Vec3A| Aabb { min, max: min + 0.5 };
        assert!(bvh.refit(|leaf| cube(place(leaf) + Vec3A::Y * 100.0)));
        assert_eq!(leaves_met(&bvh, Vec3A::new(3.2, 102.2, 5.0), Vec3A::NEG_Z), [103]);
        assert!(!bvh.refit(|leaf| cube(place(leaf * 1021 % 2500))));
    }
}
