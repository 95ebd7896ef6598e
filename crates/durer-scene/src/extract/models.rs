//! Finds the models that were added, removed or edited, by comparing a world with a copy.

use hecs::{Entity, World};

use crate::{Color, Model};

const NONE: u32 = u32::MAX;

/// A numbered slot for each of a world's models, hidden ones included.
///
/// It tells meshes and materials apart by their [ids](crate::Shared::id). So that no id is reused unnoticed,
/// whoever keeps something for a slot must hold a [`Watch`](crate::shared::Watch) on both until the next update.
#[derive(Debug, Default)]
pub struct Models {
    /// By entity id.
    slots: Vec<u32>,
    records: Vec<Option<ModelRecord>>,
    free: Vec<u32>,
    /// By slot, whether the last update met the model. Apart, so that a still model's record is only read.
    seen: Vec<bool>,
}

/// A [`Model`] as the last update found it.
#[derive(Clone, Copy, Debug)]
pub struct ModelRecord {
    /// The entity that has it.
    pub entity: Entity,
    /// The ids of its mesh and its material.
    pub ids: [usize; 2],
    /// [`Model::tint`].
    pub tint: Color,
    /// [`Model::casts_shadows`].
    pub casts_shadows: bool,
    /// [`Model::receives_shadows`].
    pub receives_shadows: bool,
}

impl ModelRecord {
    #[inline]
    fn matches(&self, entity: Entity, model: &Model) -> bool {
        self.entity == entity
            && self.ids == [model.mesh.id(), model.material.id()]
            && bytemuck::bytes_of(&self.tint) == bytemuck::bytes_of(&model.tint)
            && (self.casts_shadows, self.receives_shadows) == (model.casts_shadows, model.receives_shadows)
    }
}

impl Models {
    /// Catches up with `world`. `changed` gets each slot whose model is new or edited, and `None` for one that is gone.
    pub fn update(&mut self, world: &World, mut changed: impl FnMut(u32, Option<(Entity, &Model)>)) {
        self.seen.fill(false);
        let mut count = 0;
        for (entity, model) in &mut world.query::<(Entity, &Model)>() {
            count += 1;
            let slot = self.slots.get(entity.id() as usize).copied().unwrap_or(NONE);
            if self.get(slot).is_some_and(|record| record.matches(entity, model)) {
                self.seen[slot as usize] = true;
            } else {
                changed(self.put(slot, entity, model), Some((entity, model)));
            }
        }
        if count == self.count() {
            return;
        }
        for (slot, record) in (0..).zip(&mut self.records) {
            if let Some(record) = record.take_if(|_| !self.seen[slot as usize]) {
                self.slots[record.entity.id() as usize] = NONE;
                self.free.push(slot);
                changed(slot, None);
            }
        }
    }

    #[cold]
    fn put(&mut self, mut slot: u32, entity: Entity, model: &Model) -> u32 {
        if slot == NONE {
            slot = self.free.pop().unwrap_or_else(|| {
                self.records.push(None);
                self.seen.push(false);
                self.records.len() as u32 - 1
            });
            self.slots.resize(self.slots.len().max(entity.id() as usize + 1), NONE);
            self.slots[entity.id() as usize] = slot;
        }
        let Model { tint, casts_shadows, receives_shadows, .. } = *model;
        let ids = [model.mesh.id(), model.material.id()];
        self.records[slot as usize] =
            Some(ModelRecord { entity, ids, tint, casts_shadows, receives_shadows });
        self.seen[slot as usize] = true;
        slot
    }

    /// The number of models.
    pub fn count(&self) -> usize {
        self.records.len() - self.free.len()
    }

    /// The model in a slot.
    #[inline]
    pub fn get(&self, slot: u32) -> Option<&ModelRecord> {
        self.records.get(slot as usize)?.as_ref()
    }

    /// The slot of the entity with this id, such as one that the hierarchy has found changed.
    #[inline]
    pub fn slot(&self, entity_id: u32) -> Option<u32> {
        self.slots.get(entity_id as usize).copied().filter(|&slot| slot != NONE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Material, Mesh};

    #[test]
    fn each_change_is_reported_once_and_a_free_slot_is_used_again() {
        let (mut world, mut models) = (World::new(), Models::default());
        let mut changes = |world: &World| {
            let mut found = Vec::new();
            models.update(world, |slot, model| found.push((slot, model.map(|(entity, _)| entity))));
            found
        };
        let model = Model::new(Mesh::default(), Material::default());
        let [first, second] = [(); 2].map(|()| world.spawn((model.clone(),)));
        assert_eq!(changes(&world), [(0, Some(first)), (1, Some(second))]);
        assert_eq!(changes(&world), []);
        world.get::<&mut Model>(second).unwrap().tint = Color::RED;
        world.remove_one::<Model>(first).unwrap();
        assert_eq!(changes(&world), [(1, Some(second)), (0, None)]);
        let third = world.spawn((model,));
        assert_eq!(changes(&world), [(0, Some(third))]);
    }
}
