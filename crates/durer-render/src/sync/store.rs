//! What the renderer holds for the world's shared values.

use std::hash::Hash;

use durer_scene::{Shared, internal::Watch};
use foldhash::HashMap;

/// A state `S` for each shared value `T`, in numbered slots. `K` tells apart several uses of one value.
pub struct Store<T, S, K = ()> {
    slots: Vec<Option<Entry<T, S, K>>>,
    free: Vec<u32>,
    slot_by_id: HashMap<(usize, K), u32>,
}

pub struct Entry<T, S, K = ()> {
    pub watch: Watch<T>,
    pub usage: K,
    pub state: S,
}

impl<T, S, K> Entry<T, S, K> {
    /// Makes the value count as edited.
    pub fn outdate(&mut self) {
        if let Some(shared) = self.watch.upgrade() {
            self.watch = Watch::new(&shared);
        }
    }
}

impl<T, S, K> Default for Store<T, S, K> {
    fn default() -> Self {
        Self { slots: Vec::new(), free: Vec::new(), slot_by_id: HashMap::default() }
    }
}

impl<T, S: Default, K: Copy + Eq + Hash> Store<T, S, K> {
    /// The value's slot. A new one counts as edited.
    pub fn slot(&mut self, shared: &Shared<T>, usage: K) -> u32 {
        *self.slot_by_id.entry((shared.id(), usage)).or_insert_with(|| {
            let entry = Entry { watch: Watch::new(shared), usage, state: S::default() };
            insert(&mut self.slots, &mut self.free, entry)
        })
    }

    /// By its [`Shared::id`].
    #[inline]
    pub fn find(&self, id: usize, usage: K) -> Option<&S> {
        Some(&self.get(*self.slot_by_id.get(&(id, usage))?)?.state)
    }

    pub fn get(&self, slot: u32) -> Option<&Entry<T, S, K>> {
        self.slots.get(slot as usize)?.as_ref()
    }

    pub fn get_mut(&mut self, slot: u32) -> Option<&mut Entry<T, S, K>> {
        self.slots.get_mut(slot as usize)?.as_mut()
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry<T, S, K>> {
        self.slots.iter().flatten()
    }

    /// With their slots.
    pub fn entries_mut(&mut self) -> impl Iterator<Item = (u32, &mut Entry<T, S, K>)> {
        (0..).zip(&mut self.slots).filter_map(|(slot, entry)| Some((slot, entry.as_mut()?)))
    }

    /// Frees the slots of dropped values, and returns their states.
    pub fn sweep(&mut self) -> Vec<S> {
        let mut dropped = Vec::new();
        for (slot, entry) in (0..).zip(&mut self.slots) {
            if let Some(entry) = entry.take_if(|entry| entry.watch.is_dropped()) {
                self.slot_by_id.remove(&(entry.watch.id(), entry.usage));
                self.free.push(slot);
                dropped.push(entry.state);
            }
        }
        dropped
    }

    pub fn len(&self) -> usize {
        self.slot_by_id.len()
    }
}

/// Numbered GPU copies of meshes or materials. An edit makes a new one, and the old one stays until no object draws
/// with it, so that a model can look as it was until the new one's pipelines are built.
pub struct Versions<G> {
    slots: Vec<Option<Version<G>>>,
    free: Vec<u32>,
    retired: Vec<u32>,
}

struct Version<G> {
    value: G,
    users: u32,
    is_retired: bool,
}

impl<G> Default for Versions<G> {
    fn default() -> Self {
        Self { slots: Vec::new(), free: Vec::new(), retired: Vec::new() }
    }
}

impl<G> Versions<G> {
    pub fn add(&mut self, value: G) -> u32 {
        insert(&mut self.slots, &mut self.free, Version { value, users: 0, is_retired: false })
    }

    #[inline]
    fn version(&self, number: u32) -> &Version<G> {
        self.slots[number as usize].as_ref().expect("a version stays while it is in use")
    }

    fn version_mut(&mut self, number: u32) -> &mut Version<G> {
        self.slots[number as usize].as_mut().expect("a version stays while it is in use")
    }

    #[inline]
    pub fn get(&self, number: u32) -> &G {
        &self.version(number).value
    }

    pub fn get_mut(&mut self, number: u32) -> &mut G {
        &mut self.version_mut(number).value
    }

    pub fn all(&self) -> impl Iterator<Item = &G> {
        self.slots.iter().flatten().map(|version| &version.value)
    }

    /// Those that some object draws with.
    pub fn in_use(&self) -> impl Iterator<Item = &G> {
        self.slots.iter().flatten().filter(|version| version.users > 0).map(|version| &version.value)
    }

    pub fn all_mut(&mut self) -> impl Iterator<Item = &mut G> {
        self.slots.iter_mut().flatten().map(|version| &mut version.value)
    }

    pub fn acquire(&mut self, number: u32) {
        self.version_mut(number).users += 1;
    }

    pub fn release(&mut self, number: u32) {
        self.version_mut(number).users -= 1;
    }

    /// Marks a version whose value has been edited or dropped.
    pub fn retire(&mut self, number: u32) {
        self.version_mut(number).is_retired = true;
        self.retired.push(number);
    }

    #[inline]
    pub fn is_retired(&self, number: u32) -> bool {
        self.version(number).is_retired
    }

    pub fn has_retired_users(&self) -> bool {
        self.retired.iter().any(|&number| self.version(number).users > 0)
    }

    /// Takes out the retired versions that no object draws with.
    pub fn sweep(&mut self) -> Vec<G> {
        let mut unused = Vec::new();
        self.retired.retain(|&number| {
            let Some(version) = self.slots[number as usize].take_if(|version| version.users == 0) else {
                return true;
            };
            self.free.push(number);
            unused.push(version.value);
            false
        });
        unused
    }
}

fn insert<T>(slots: &mut Vec<Option<T>>, free: &mut Vec<u32>, value: T) -> u32 {
    let slot = free.pop().unwrap_or_else(|| {
        slots.push(None);
        slots.len() as u32 - 1
    });
    slots[slot as usize] = Some(value);
    slot
}
