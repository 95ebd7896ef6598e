use std::{fmt, sync::Arc};

use durer_scene::{
    Billboard, Layers, Skin,
    internal::{Hierarchy, Lights},
};
use hecs::World;

use super::{StillModel, StillScene};
use crate::{
    TraceCache,
    geometry::{Instance, Instances, Tlas},
    scene::{Facing, LazyGeometry},
};

/// Follows a world's models, and keeps those that its owner finds still. Skins, billboards and sprites never are.
#[derive(Default)]
pub struct StillSource {
    cache: TraceCache,
    /// As the world has them now, by slot.
    latest: Instances,
    kept: Instances,
    geometry: Option<Arc<LazyGeometry>>,
}

/// How the model in a slot differs from what it was.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    /// It is another, or is in another place or shape.
    Moved,
    /// Only its material has changed.
    Repainted,
    /// It is gone or hidden.
    Removed,
}

impl Change {
    fn between(old: Option<&Instance>, new: Option<&Instance>) -> Option<Self> {
        match (old, new) {
            _ if Instance::are_alike(old, new) => None,
            (_, None) => Some(Self::Removed),
            (Some(old), Some(new)) if old.coincides_with(new) => Some(Self::Repainted),
            _ => Some(Self::Moved),
        }
    }
}

impl StillSource {
    /// Catches up with the models on some layers, and returns the slots that have changed since the last call.
    pub fn update(&mut self, world: &World, layers: Layers) -> Vec<(u32, Change)> {
        let (sync, facing) = (&mut self.cache.sync, Facing { viewpoint: None, has_sprites: false });
        let slots = sync.changes(world, facing);
        let at = |all: &Instances, slot: u32| all.get(slot as usize).cloned().flatten();
        let before = Vec::from_iter(slots.iter().map(|&slot| at(&self.latest, slot)));
        sync.apply(world, facing, &slots, &mut self.latest);
        let latest = Arc::make_mut(&mut self.latest);
        let changes = slots.into_iter().zip(before).filter_map(|(slot, before)| {
            latest[slot as usize].take_if(|it| {
                !it.layers.intersects(layers) || world.satisfies::<hecs::Or<&Skin, &Billboard>>(it.entity)
            });
            Some((slot, Change::between(before.as_ref(), latest[slot as usize].as_ref())?))
        });
        changes.collect()
    }

    /// Puts a slot's model into later snapshots as it is now, or leaves it out.
    pub fn keep(&mut self, slot: u32, is_kept: bool) {
        let (slot, length) = (slot as usize, self.latest.len());
        let wanted = self.latest[slot].as_ref().filter(|_| is_kept);
        if !Instance::are_alike(self.kept.get(slot).and_then(Option::as_ref), wanted) {
            self.geometry = None;
            let kept = Arc::make_mut(&mut self.kept);
            kept.resize(length, None);
            kept[slot] = wanted.cloned();
        }
    }

    /// The model in a slot, as of the last update.
    pub fn model(&self, slot: u32) -> Option<StillModel<'_>> {
        self.latest.get(slot as usize)?.as_ref().map(StillModel)
    }

    /// Of all models that could be kept, the greatest length.
    pub fn longest(&self) -> f32 {
        self.latest.iter().flatten().map(|it| StillModel(it).size().max_element()).fold(0.0, f32::max)
    }

    /// As of the last update.
    pub fn hierarchy(&self) -> &Hierarchy {
        &self.cache.sync.hierarchy
    }

    /// The kept models under the world's lights. `None` if that is the same as `last`.
    pub fn snapshot(&mut self, world: &World, last: Option<&StillScene>) -> Option<StillScene> {
        let mut lights = Lights::of(world, self.hierarchy());
        // One with a NaN would differ from itself at every call.
        fn is_sound<T: PartialEq>(light: &T) -> bool {
            light.eq(light)
        }
        lights.suns.retain(is_sound);
        lights.lamps.retain(is_sound);
        lights.environment = lights.environment.filter(is_sound);
        // A query's own order follows the entities' other components.
        lights.suns.sort_unstable_by_key(|sun| sun.entity.id());
        lights.lamps.sort_unstable_by_key(|lamp| lamp.entity.id());
        // So does the rounding of this sum.
        lights.ambient = lights.ambient.map(|part| f32::from_bits((part.to_bits() + 0x55) & !0xff));
        let environment = self.cache.environment(std::slice::from_ref(&lights));
        let geometry = self
            .geometry
            .get_or_insert_with(|| Arc::new(LazyGeometry::new(self.kept.clone(), Tlas::default())));
        let is_same = last.is_some_and(|last| last.is_of(geometry, &lights, environment.as_ref()));
        (!is_same).then(|| StillScene::new(geometry.clone(), lights, environment))
    }
}

impl fmt::Debug for StillSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StillSource").finish_non_exhaustive()
    }
}
