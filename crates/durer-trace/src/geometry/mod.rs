//! The two-level BVH: a tree of instances, each of which points to the tree of its mesh.

mod bvh;
mod contact;
mod instance;
mod shape;
mod split;
mod triangle;

use std::ops::ControlFlow;

use durer_scene::{Bounds, Ray};

use self::bvh::Bvh;
pub use self::{
    contact::Contact,
    instance::Instance,
    shape::{Bend, Shape, turn_normal, turn_tangent, unit},
};

/// Newcomers wait in a small tree of their own, until there is more than one for this many slots.
const SLOTS_PER_NEWCOMER: usize = 8;

/// A refitted tree is built anew when it has grown this many times slower.
const MOST_SLOWDOWN: f32 = 2.0;

/// Instances in numbered slots. Call [`settle`](Self::settle) between a change and a ray.
#[derive(Default)]
pub struct Geometry {
    slots: Vec<Option<Instance>>,
    tree: Bvh,
    cost_when_built: f32,
    /// Whether each slot is in either tree.
    is_in_tree: Vec<bool>,
    newcomers: Vec<usize>,
    newcomers_tree: Bvh,
    has_changed: bool,
}

impl FromIterator<Instance> for Geometry {
    fn from_iter<I: IntoIterator<Item = Instance>>(instances: I) -> Self {
        let mut geometry = Self { slots: instances.into_iter().map(Some).collect(), ..Self::default() };
        geometry.rebuild();
        geometry
    }
}

impl Geometry {
    pub fn instances(&self) -> impl Iterator<Item = &Instance> {
        self.slots.iter().flatten()
    }

    pub fn slot_count(&self) -> usize {
        self.slots.len()
    }

    pub fn get(&self, slot: usize) -> Option<&Instance> {
        self.slots.get(slot)?.as_ref()
    }

    pub fn set(&mut self, slot: usize, instance: Option<Instance>) {
        if slot >= self.slots.len() {
            self.slots.resize(slot + 1, None);
            self.is_in_tree.resize(slot + 1, false);
        }
        if instance.is_some() && !std::mem::replace(&mut self.is_in_tree[slot], true) {
            self.newcomers.push(slot);
        }
        let before = self.bounds_of(slot);
        self.slots[slot] = instance;
        self.has_changed |= before != self.bounds_of(slot);
    }

    /// Brings the trees up to date, with as little work as keeps them fast.
    pub fn settle(&mut self) {
        if !std::mem::take(&mut self.has_changed) {
            return;
        }
        let mut tree = std::mem::take(&mut self.tree);
        tree.refit(|slot| self.bounds_of(slot));
        if self.newcomers.len() > self.slots.len() / SLOTS_PER_NEWCOMER
            || tree.cost() > self.cost_when_built * MOST_SLOWDOWN
        {
            return self.rebuild();
        }
        self.tree = tree;
        self.newcomers_tree = Bvh::new(self.newcomers.iter().map(|&slot| self.bounds_of(slot)));
    }

    fn rebuild(&mut self) {
        self.tree = Bvh::new((0..self.slots.len()).map(|slot| self.bounds_of(slot)));
        self.cost_when_built = self.tree.cost();
        self.is_in_tree = self.slots.iter().map(Option::is_some).collect();
        (self.newcomers, self.newcomers_tree) = Default::default();
    }

    fn bounds_of(&self, slot: usize) -> Bounds {
        self.get(slot).map_or(Bounds::EMPTY, |instance| instance.bounds)
    }

    /// Visits what a ray crosses of the `wanted` instances, roughly from near to far.
    ///
    /// `time` is the share of the shutter's opening. `visit` may shorten the ray's reach.
    #[inline]
    pub fn traverse<'a>(
        &'a self,
        ray: &Ray,
        time: f32,
        wanted: impl Fn(&Instance) -> bool,
        mut visit: impl FnMut(Contact<'a>, &mut f32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let is_sound = (ray.origin + ray.direction).is_finite() && ray.direction.length_squared() > 0.0;
        if !(is_sound && ray.length > 0.0) {
            return ControlFlow::Continue(());
        }
        let mut reach = ray.length;
        let trees = [(&self.tree, None), (&self.newcomers_tree, Some(&self.newcomers))];
        for (tree, slots) in trees.into_iter().take(1 + usize::from(!self.newcomers.is_empty())) {
            tree.traverse(ray.origin, ray.direction, &mut reach, |item, reach| {
                match self.get(slots.map_or(item, |slots| slots[item])).filter(|instance| wanted(instance)) {
                    Some(instance) => instance.traverse(ray, time, reach, &mut visit),
                    None => ControlFlow::Continue(()),
                }
            })?;
        }
        ControlFlow::Continue(())
    }

    /// The first surface along a ray that `counts`.
    #[inline]
    pub fn nearest(
        &self,
        ray: &Ray,
        time: f32,
        wanted: impl Fn(&Instance) -> bool,
        mut counts: impl FnMut(&Contact) -> bool,
    ) -> Option<Contact<'_>> {
        let mut nearest = None;
        _ = self.traverse(ray, time, wanted, |contact, reach| {
            if counts(&contact) {
                (*reach, nearest) = (contact.distance, Some(contact));
            }
            ControlFlow::Continue(())
        });
        nearest
    }
}
