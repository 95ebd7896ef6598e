//! A ray's walk through a tree. All of it is inlined into a caller that has chosen the vector instructions.

use std::ops::ControlFlow;

use arrayvec::ArrayVec;
use fearless_simd::{f32x8, prelude::*};
use glam::Vec3A;

use super::{Bvh, LEAF, NO_CHILD, Node, PADDING, WIDTH, build::MAX_DEPTH};

/// A ray, prepared so that its distance to a plane is one multiplication and one subtraction.
struct SlabRay<S: Simd> {
    inverse: [f32x8<S>; 3],
    /// The origin times `inverse`, padded outwards, for the planes by which the ray enters and leaves.
    entering: [f32x8<S>; 3],
    leaving: [f32x8<S>; 3],
    /// 0 where it enters by the low plane.
    entry_side: [usize; 3],
}

#[inline(always)]
fn splat_each<S: Simd>(simd: S, vector: Vec3A) -> [f32x8<S>; 3] {
    [f32x8::splat(simd, vector.x), f32x8::splat(simd, vector.y), f32x8::splat(simd, vector.z)]
}

impl<S: Simd> SlabRay<S> {
    #[inline(always)]
    fn new(simd: S, origin: Vec3A, direction: Vec3A) -> Self {
        // No component is 0, so that no product is NaN.
        let steepness = direction.abs().max(Vec3A::splat(direction.abs().max_element() * 1e-12)).recip();
        let (inverse, padding) = (steepness.copysign(direction), origin.abs().max_element() * PADDING);
        let signs = direction.is_negative_bitmask() as usize;
        Self {
            inverse: splat_each(simd, inverse),
            entering: splat_each(simd, origin * inverse + steepness * padding),
            leaving: splat_each(simd, origin * inverse - steepness * padding),
            entry_side: [signs & 1, signs >> 1 & 1, signs >> 2 & 1],
        }
    }

    /// The distances at which the ray enters and leaves each child's slab along an axis.
    #[inline(always)]
    fn slab(&self, simd: S, node: &Node, axis: usize) -> (f32x8<S>, f32x8<S>) {
        let (planes, side) = (&node.planes[axis], self.entry_side[axis] & 1);
        (
            f32x8::load_array_ref(simd, &planes[side]).mul_sub(self.inverse[axis], self.entering[axis]),
            f32x8::load_array_ref(simd, &planes[side ^ 1]).mul_sub(self.inverse[axis], self.leaving[axis]),
        )
    }

    /// A bit for each child that the ray meets within `reach`, and the distances at which it enters them.
    #[inline(always)]
    fn intersect(&self, simd: S, node: &Node, reach: f32) -> (u32, [f32; WIDTH]) {
        let (x, y, z) = (self.slab(simd, node, 0), self.slab(simd, node, 1), self.slab(simd, node, 2));
        let (entry, exit) = (x.0.max(y.0).max(z.0.max(0.0)), x.1.min(y.1).min(z.1.min(reach)));
        (entry.simd_le(exit).to_bitmask() as u32, entry.to_array())
    }
}

impl Bvh {
    /// Visits the leaves whose boxes a ray meets within `reach`, which `visit` may shorten.
    ///
    /// Near leaves come first, unless `ANY_HIT` says that the order does not matter.
    #[inline(always)]
    pub fn traverse<S: Simd, const ANY_HIT: bool>(
        &self,
        simd: S,
        origin: Vec3A,
        direction: Vec3A,
        reach: &mut f32,
        mut visit: impl FnMut(u32, &mut f32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let ray = SlabRay::new(simd, origin, direction);
        let mut stack = ArrayVec::<(u32, f32), { WIDTH * MAX_DEPTH }>::new();
        let mut child = 0;
        loop {
            if let Some(node) = self.nodes.get(child as usize) {
                let (mut met, entries) = ray.intersect(simd, node, *reach);
                if met != 0 {
                    let mut take = || {
                        let lane = met.trailing_zeros() as usize % WIDTH;
                        met &= met - 1;
                        ((node.children[lane], entries[lane]), met != 0)
                    };
                    let ((mut nearest, mut has_more), bottom) = (take(), stack.len());
                    while has_more {
                        let mut other;
                        (other, has_more) = take();
                        if ANY_HIT {
                            stack.push(other);
                            continue;
                        }
                        let is_nearer = other.1 < nearest.1;
                        (nearest, other) =
                            std::hint::select_unpredictable(is_nearer, (other, nearest), (nearest, other));
                        let mut place = stack.len();
                        stack.push(other);
                        while place > bottom && stack[place - 1].1 < other.1 {
                            stack.swap(place - 1, place);
                            place -= 1;
                        }
                    }
                    child = nearest.0;
                    continue;
                }
            } else if (LEAF..NO_CHILD).contains(&child) {
                visit(child - LEAF, reach)?;
            }
            child = loop {
                match stack.pop() {
                    Some((child, entry)) if ANY_HIT || entry <= *reach => break child,
                    Some(_) => {}
                    None => return ControlFlow::Continue(()),
                }
            };
        }
    }
}
