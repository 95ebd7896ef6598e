//! A bounding volume hierarchy with four children to a node, whose boxes a ray tests at once.

use std::ops::ControlFlow;

use durer_scene::Bounds;
use glam::{Vec3, Vec4};

use super::split::{Item, MAX_DEPTH, area, around, split};

/// Set in a child that is an item's index, and not a node's.
const LEAF: u32 = 1 << 31;
const NOTHING: u32 = u32::MAX;

/// Covers the rounding in a slab test (Ize 2013).
const SLACK: f32 = 1.0 + 4.0 * f32::EPSILON;

/// Parents come before their children.
#[derive(Default)]
pub struct Bvh {
    nodes: Vec<Node>,
}

#[derive(Clone, Copy)]
struct Node {
    /// The low and the high side along each axis, with a child in each lane.
    sides: [[Vec4; 2]; 3],
    children: [u32; 4],
}

impl Node {
    const EMPTY: Self = Self { sides: [[Vec4::INFINITY, Vec4::NEG_INFINITY]; 3], children: [NOTHING; 4] };

    /// The box is grown a little, so that a ray that runs along one of its sides is inside.
    fn enclose(&mut self, lane: usize, bounds: Bounds) {
        let margin = |corner: Vec3| (corner.abs() * f32::EPSILON + 1e-30).min(Vec3::MAX);
        let (min, max) = (bounds.min - margin(bounds.min), bounds.max + margin(bounds.max));
        for (axis, [low, high]) in self.sides.iter_mut().enumerate() {
            (low[lane], high[lane]) = (min[axis], max[axis]);
        }
    }

    fn bounds(&self) -> Bounds {
        let min = self.sides.map(|[low, _]| low.min_element()).into();
        Bounds { min, max: self.sides.map(|[_, high]| high.max_element()).into() }
    }
}

impl Bvh {
    /// A tree whose items are the indices of those `boxes` that are not empty.
    pub fn new(boxes: impl Iterator<Item = Bounds>) -> Self {
        let items = boxes.zip(0..LEAF - 1).filter(|(bounds, _)| !bounds.is_empty());
        let mut items: Vec<_> = items.map(|(bounds, index)| Item::new(bounds, index)).collect();
        let mut bvh = Self { nodes: Vec::with_capacity(items.len() / 2) };
        if !items.is_empty() {
            bvh.add_node(&mut items, 0);
        }
        bvh
    }

    fn add_node(&mut self, items: &mut [Item], depth: usize) -> u32 {
        let index = self.nodes.len();
        self.nodes.push(Node::EMPTY);
        let mut groups = <[&mut [Item]; 4]>::default();
        if items.len() <= 4 {
            groups.iter_mut().zip(items.chunks_mut(1)).for_each(|(group, item)| *group = item);
        } else {
            groups[0] = items;
            for free in 1..4 {
                let largest = (0..free).max_by_key(|&group| groups[group].len()).unwrap_or(0);
                (groups[largest], groups[free]) = split(std::mem::take(&mut groups[largest]), depth);
            }
        }
        for (lane, group) in groups.into_iter().enumerate().filter(|(_, group)| !group.is_empty()) {
            self.nodes[index].enclose(lane, around(group));
            self.nodes[index].children[lane] = match group {
                [item] => item.index | LEAF,
                _ => self.add_node(group, depth + 1),
            };
        }
        index as u32
    }

    /// Fits the tree around items that have moved. It stays correct, but may grow slow: see [`Self::cost`].
    pub fn refit(&mut self, bounds_of: impl Fn(usize) -> Bounds) {
        for index in (0..self.nodes.len()).rev() {
            for (lane, child) in self.nodes[index].children.into_iter().enumerate() {
                let bounds = match child {
                    NOTHING => continue,
                    LEAF.. => bounds_of((child - LEAF) as usize),
                    _ => self.nodes[child as usize].bounds(),
                };
                self.nodes[index].enclose(lane, bounds);
            }
        }
    }

    /// How many nodes a random line through the tree visits.
    pub fn cost(&self) -> f32 {
        self.nodes.iter().map(|node| area(node.bounds())).sum::<f32>() / area(self.bounds())
    }

    pub fn bounds(&self) -> Bounds {
        self.nodes.first().map_or(Bounds::EMPTY, Node::bounds)
    }

    /// Visits the items whose boxes a ray meets within `reach`, near ones first. `visit` may shorten that.
    #[inline]
    pub fn traverse(
        &self,
        origin: Vec3,
        direction: Vec3,
        reach: &mut f32,
        mut visit: impl FnMut(usize, &mut f32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let slowness = direction.recip().to_array();
        let entered_by = slowness.map(|slowness| usize::from(slowness < 0.0));
        let (origin, slowness) = (origin.to_array().map(Vec4::splat), slowness.map(Vec4::splat));
        let mut stack = [(0u32, 0f32); 3 * MAX_DEPTH + 1];
        let mut height = usize::from(!self.nodes.is_empty());
        while height > 0 {
            height -= 1;
            let (child, entry) = stack[height];
            if entry > *reach * SLACK {
                continue;
            }
            if child >= LEAF {
                if child != NOTHING {
                    visit((child - LEAF) as usize, reach)?;
                }
                continue;
            }
            let node = &self.nodes[child as usize];
            let (mut entry, mut exit) = (Vec4::ZERO, Vec4::splat(*reach));
            for (axis, sides) in node.sides.iter().enumerate() {
                entry = ((sides[entered_by[axis] & 1] - origin[axis]) * slowness[axis]).max(entry);
                exit = ((sides[!entered_by[axis] & 1] - origin[axis]) * slowness[axis]).min(exit);
            }
            let (mut met, entry, bottom) = (entry.cmple(exit * SLACK).bitmask(), entry.to_array(), height);
            while met != 0 {
                let lane = met.trailing_zeros() as usize & 3;
                met &= met - 1;
                let mut place = height;
                while place > bottom && stack[place - 1].1 < entry[lane] {
                    stack[place] = stack[place - 1];
                    place -= 1;
                }
                stack[place] = (node.children[lane], entry[lane]);
                height += 1;
            }
        }
        ControlFlow::Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn met(bvh: &Bvh, origin: Vec3, direction: Vec3) -> Vec<usize> {
        let mut items = Vec::new();
        _ = bvh.traverse(origin, direction, &mut { f32::INFINITY }, |item, _| {
            items.push(item);
            ControlFlow::Continue(())
        });
        items
    }

    #[test]
    fn boxes_that_defeat_the_heuristic_still_make_a_shallow_tree() {
        let doubling = (0..120).map(|power| Vec3::X * 2f32.powi(power)).chain([Vec3::ZERO; 5000]);
        let bvh = Bvh::new(doubling.map(|at| Bounds { min: at - 0.25, max: at + 0.25 }));
        assert_eq!(met(&bvh, Vec3::NEG_X, Vec3::X).len(), 5120);
    }

    #[test]
    fn a_ray_meets_only_the_boxes_on_its_way_and_near_ones_first() {
        let place = |index: usize| Vec3::new((index % 50) as f32, (index / 50) as f32, 0.0);
        let bvh = Bvh::new((0..2500).map(|index| Bounds { min: place(index), max: place(index) + 0.5 }));
        // Along an edge of each box of the row.
        let mut items = met(&bvh, Vec3::new(-1.0, 7.5, 0.0), Vec3::X);
        // Nodes may overlap, so neighbours can change places.
        assert!(items.iter().zip(350..).all(|(item, in_order)| item.abs_diff(in_order) < 4), "{items:?}");
        items.sort_unstable();
        assert_eq!(items, Vec::from_iter(350..400));
        assert!(bvh.cost() < 25.0, "{}", bvh.cost());
    }
}
