//! The top-level tree, over the boxes of instances.

use crate::bvh::{Aabb, Bvh, Primitive};

/// New instances wait in a small tree of their own, until there is more than one for this many slots.
const SLOTS_PER_NEW: usize = 8;

/// Its leaves are the slots of instances.
#[derive(Clone, Default)]
pub struct Tlas {
    main: Bvh,
    /// By slot.
    is_in_main: Vec<bool>,
    recent: Bvh,
    /// By slot, whether it has a box now.
    is_used: Vec<bool>,
}

impl Tlas {
    /// Refits the tree to the boxes of `count` slots, or builds it anew where that pays.
    pub fn update(&mut self, count: usize, bounds: impl Fn(usize) -> Aabb) {
        let tree = |slots: &mut dyn Iterator<Item = usize>| {
            let primitives = slots.map(|slot| Primitive::new(bounds(slot), slot as u32));
            Bvh::new(primitives.collect(), 1, |leaf| leaf[0].id())
        };
        self.is_used.clear();
        self.is_used.resize(count, false);
        self.is_in_main.resize(count, false);
        let is_used = std::cell::Cell::from_mut(&mut self.is_used[..]).as_slice_of_cells();
        let noting_use = |slot: usize| {
            let Some(is_used) = is_used.get(slot) else { return Aabb::EMPTY };
            let bounds = bounds(slot);
            is_used.set(!bounds.is_empty());
            bounds
        };
        let is_fast = self.main.refit(|slot| noting_use(slot as usize));
        let is_new = |&slot: &usize| !self.is_in_main[slot] && !noting_use(slot).is_empty();
        let new = Vec::from_iter((0..count).filter(is_new).map(|slot| slot as u32));
        if is_fast && !self.main.is_empty() && new.len() <= count / SLOTS_PER_NEW {
            self.recent = tree(&mut new.into_iter().map(|slot| slot as usize));
        } else {
            (self.main, self.recent) = Default::default();
            let main = tree(&mut self.slots());
            self.main = main;
            self.is_in_main.clone_from(&self.is_used);
        }
    }

    #[inline(always)]
    pub(super) fn trees(&self) -> [&Bvh; 2] {
        [&self.main, &self.recent]
    }

    pub(super) fn slots(&self) -> impl Iterator<Item = usize> {
        self.is_used.iter().enumerate().filter_map(|(slot, is_used)| is_used.then_some(slot))
    }
}
