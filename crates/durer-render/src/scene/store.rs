use std::{hash::Hash, sync::Arc};

use durer_scene::{Shared, internal::Watch};
use foldhash::HashMap;

/// The GPU's twins `G` of shared values `T`, in numbered slots. `K` tells apart several twins of one value.
pub struct Store<T, G, K = ()> {
    slots: Vec<Option<Entry<T, G, K>>>,
    free: Vec<u32>,
    slot_by_id: HashMap<(usize, K), u32>,
}

struct Entry<T, G, K> {
    watch: Watch<T>,
    kind: K,
    twin: Option<G>,
}

impl<T, G, K> Default for Store<T, G, K> {
    fn default() -> Self {
        Self { slots: Vec::new(), free: Vec::new(), slot_by_id: HashMap::default() }
    }
}

impl<T, G, K: Copy + Eq + Hash> Store<T, G, K> {
    /// The value's slot. A new one counts as edited, and has no twin yet.
    pub fn slot(&mut self, shared: &Shared<T>, kind: K) -> u32 {
        *self.slot_by_id.entry((shared.id(), kind)).or_insert_with(|| {
            let slot = self.free.pop().unwrap_or_else(|| {
                self.slots.push(None);
                self.slots.len() as u32 - 1
            });
            self.slots[slot as usize] = Some(Entry { watch: Watch::new(shared), kind, twin: None });
            slot
        })
    }

    pub fn find(&self, shared: &Shared<T>, kind: K) -> Option<u32> {
        self.slot_by_id.get(&(shared.id(), kind)).copied()
    }

    /// The [`Shared::id`] of the value in a slot.
    pub fn id(&self, slot: u32) -> Option<usize> {
        Some(self.slots.get(slot as usize)?.as_ref()?.watch.id())
    }

    /// Makes a value count as edited.
    pub fn outdate(&mut self, slot: u32) {
        if let Some(entry) = &mut self.slots[slot as usize]
            && let Some(shared) = entry.watch.upgrade()
        {
            entry.watch = Watch::new(&shared);
        }
    }

    /// Whether `slot` is that of `shared`.
    #[inline]
    pub fn holds(&self, slot: u32, shared: &Shared<T>) -> bool {
        self.slots[slot as usize].as_ref().is_some_and(|entry| entry.watch.id() == shared.id())
    }

    /// Frees the slots of dropped values, and returns their twins.
    pub fn sweep(&mut self) -> Vec<G> {
        let mut dropped = Vec::new();
        for (slot, entry) in self.slots.iter_mut().enumerate() {
            if let Some(entry) = entry.take_if(|entry| entry.watch.is_dropped()) {
                self.slot_by_id.remove(&(entry.watch.id(), entry.kind));
                self.free.push(slot as u32);
                dropped.extend(entry.twin);
            }
        }
        dropped
    }

    /// The values that are new or have been edited since the last call, in order of slot.
    pub fn edited(&mut self) -> Vec<(u32, K, Arc<T>)> {
        let entries =
            self.slots.iter_mut().zip(0..).filter_map(|(entry, slot)| Some((slot, entry.as_mut()?)));
        entries.filter_map(|(slot, entry)| Some((slot, entry.kind, entry.watch.changed()?))).collect()
    }

    #[inline]
    pub fn get(&self, slot: u32) -> Option<&G> {
        self.slots.get(slot as usize)?.as_ref()?.twin.as_ref()
    }

    pub fn get_mut(&mut self, slot: u32) -> Option<&mut G> {
        self.slots.get_mut(slot as usize)?.as_mut()?.twin.as_mut()
    }

    /// Returns the twin that was there.
    pub fn replace(&mut self, slot: u32, twin: Option<G>) -> Option<G> {
        std::mem::replace(&mut self.slots[slot as usize].as_mut()?.twin, twin)
    }

    pub fn twins(&self) -> impl Iterator<Item = (u32, &G)> {
        (0..self.slots.len() as u32).filter_map(|slot| Some((slot, self.get(slot)?)))
    }

    pub fn len(&self) -> usize {
        self.slot_by_id.len()
    }
}
