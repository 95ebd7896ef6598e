//! Builds a tree from the top down, by the surface area heuristic in bins (Wald 2007).

use arrayvec::ArrayVec;
use glam::{Vec3, Vec3A};

use super::{Aabb, Bvh, LEAF, Node, WIDTH};

const BINS: usize = 12;

/// From this depth down, groups are halved, so that no input makes a deep tree.
const HEURISTIC_DEPTH: usize = 16;
pub const MAX_DEPTH: usize = HEURISTIC_DEPTH + 12;

/// A group that fits a leaf is still split, if its parts' boxes have at most this share of its area.
const WORTH_A_LEAF: f32 = 0.7;

/// The box of a triangle or an instance.
#[derive(Clone, Copy)]
pub struct Primitive {
    min: Vec3,
    id: u32,
    max: Vec3A,
}

impl Primitive {
    #[inline]
    pub fn new(bounds: Aabb, id: u32) -> Self {
        Self { min: bounds.min.into(), id, max: bounds.max }
    }

    pub fn id(&self) -> u32 {
        self.id
    }

    #[inline]
    fn bounds(&self) -> Aabb {
        Aabb { min: self.min.into(), max: self.max }
    }
}

/// The primitives under one child of a node.
struct Group<'a> {
    primitives: &'a mut [Primitive],
    bounds: Aabb,
    /// Around the middles of the primitives.
    centers: Aabb,
    is_leaf: bool,
}

/// Divides a group's bins along an axis.
struct Plane {
    axis: usize,
    first_above: usize,
    /// The area of each part times the leaves that it needs.
    cost: f32,
}

impl Bvh {
    /// A tree over the primitives that are not empty. `make_leaf` numbers each group of up to `leaf_size`.
    pub fn new(
        mut primitives: Vec<Primitive>,
        leaf_size: usize,
        mut make_leaf: impl FnMut(&[Primitive]) -> u32,
    ) -> Self {
        primitives.retain(|primitive| !primitive.bounds().is_empty());
        let mut bvh = Self::default();
        if !primitives.is_empty() {
            bvh.add_node(Group::new(&mut primitives), 0, leaf_size, &mut make_leaf);
        }
        bvh.nodes.shrink_to_fit();
        bvh.cost_when_built = bvh.cost();
        bvh
    }

    fn add_node(
        &mut self,
        group: Group,
        depth: usize,
        leaf_size: usize,
        make_leaf: &mut impl FnMut(&[Primitive]) -> u32,
    ) -> u32 {
        let index = self.nodes.len();
        self.nodes.push(Node::EMPTY);
        for (lane, child) in group.children(depth, leaf_size).into_iter().enumerate() {
            self.nodes[index].set_bounds(lane, child.bounds);
            self.nodes[index].children[lane] = if child.primitives.len() <= leaf_size {
                make_leaf(child.primitives) | LEAF
            } else {
                self.add_node(child, depth + 1, leaf_size, make_leaf)
            };
        }
        index as u32
    }
}

impl<'a> Group<'a> {
    fn new(primitives: &'a mut [Primitive]) -> Self {
        let (mut bounds, mut centers) = (Aabb::EMPTY, Aabb::EMPTY);
        for primitive in primitives.iter().map(Primitive::bounds) {
            bounds = bounds.union(primitive);
            centers = centers.union(Aabb { min: primitive.center(), max: primitive.center() });
        }
        Self { is_leaf: primitives.len() == 1, primitives, bounds, centers }
    }

    /// Splits the largest part again and again, until a node is full.
    fn children(self, depth: usize, leaf_size: usize) -> ArrayVec<Self, WIDTH> {
        if leaf_size == 1 && self.primitives.len() <= WIDTH {
            return self.primitives.chunks_mut(1).map(Self::new).collect();
        }
        let is_deep = depth >= HEURISTIC_DEPTH;
        let size = |group: &Self| if is_deep { group.primitives.len() as f32 } else { group.bounds.area() };
        let mut groups = ArrayVec::from_iter([self]);
        while !groups.is_full() {
            let open = groups.iter().enumerate().filter(|(_, group)| !group.is_leaf);
            let Some((largest, _)) = open.max_by(|a, b| size(a.1).total_cmp(&size(b.1))) else { break };
            let group = &mut groups[largest];
            let plane = if is_deep { None } else { group.cheapest_plane(leaf_size) };
            group.is_leaf = group.primitives.len() <= leaf_size
                && plane.as_ref().is_none_or(|plane| plane.cost > WORTH_A_LEAF * group.bounds.area());
            if !group.is_leaf {
                let parts = groups.swap_remove(largest).split(plane);
                groups.extend(parts);
            }
        }
        groups
    }

    /// Gives a primitive's bin along each axis.
    #[inline]
    fn binning(&self) -> impl Fn(&Primitive) -> Vec3A + use<> {
        let (low, scale) = (self.centers.min, BINS as f32 / (self.centers.max - self.centers.min));
        let scale = Vec3A::select(scale.is_finite_mask(), scale, Vec3A::ZERO);
        move |primitive| ((primitive.bounds().center() - low) * scale).min(Vec3A::splat(BINS as f32 - 1.0))
    }

    /// Neither part is empty. Without a plane, they are halves.
    fn split(self, plane: Option<Plane>) -> [Self; 2] {
        let (bins, primitives) = (self.binning(), self.primitives);
        let mut below = 0;
        if let Some(Plane { axis, first_above, .. }) = plane {
            // Swapping every primitive is faster than a branch that cannot be predicted.
            for index in 0..primitives.len() {
                let is_below = bins(&primitives[index]).cmplt(Vec3A::splat(first_above as f32));
                primitives.swap(below, index);
                below += (is_below.bitmask() >> axis & 1) as usize;
            }
        }
        if below == 0 || below == primitives.len() {
            let axis = (self.centers.max - self.centers.min).max_position();
            let place = |primitive: &Primitive| primitive.bounds().center()[axis];
            below = primitives.len() / 2;
            primitives.select_nth_unstable_by(below, |a, b| place(a).total_cmp(&place(b)));
        }
        <[_; 2]>::from(primitives.split_at_mut(below)).map(Self::new)
    }

    fn cheapest_plane(&self, leaf_size: usize) -> Option<Plane> {
        let (bins_of, mut boxes, mut counts) = (self.binning(), [[Aabb::EMPTY; BINS]; 3], [[0u32; BINS]; 3]);
        for primitive in self.primitives.iter() {
            // Floats from 2²³ are whole numbers, so the sum has the bin in its low bits.
            let bins = (bins_of(primitive) - 0.499_999 + 12_582_912.0).to_array();
            for (axis, bin) in bins.into_iter().enumerate() {
                let bin = (bin.to_bits() as usize & 15).min(BINS - 1);
                boxes[axis][bin] = boxes[axis][bin].union(primitive.bounds());
                counts[axis][bin] += 1;
            }
        }
        let (total, shift) = (self.primitives.len() as u32, leaf_size.ilog2());
        let cost =
            |bounds: Aabb, count: u32| bounds.area() * ((count + leaf_size as u32 - 1) >> shift) as f32;
        let mut best = Plane { axis: 0, first_above: 0, cost: f32::INFINITY };
        for (axis, (boxes, counts)) in boxes.iter().zip(&counts).enumerate() {
            let (mut above, mut below, mut count) = (*boxes, Aabb::EMPTY, 0);
            for bin in (1..BINS - 1).rev() {
                above[bin] = above[bin].union(above[bin + 1]);
            }
            for first_above in (1..BINS).filter(|bin| counts[bin - 1] > 0) {
                (below, count) = (below.union(boxes[first_above - 1]), count + counts[first_above - 1]);
                let cost = cost(below, count) + cost(above[first_above], total - count);
                if cost < best.cost && count < total {
                    best = Plane { axis, first_above, cost };
                }
            }
        }
        (best.first_above > 0).then_some(best)
    }
}
