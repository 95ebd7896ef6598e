//! Which mirrors a world asks for.

use durer_scene::{IndirectLight, Mirror, internal::Hierarchy};
use foldhash::HashSet;
use hecs::{Entity, World};

#[derive(Default)]
pub struct WantedMirrors {
    /// Whether any entity asks, even a hidden one. Pipelines follow this.
    pub are_possible: bool,
    /// Whether mirrors are to be found among all models.
    pub are_automatic: bool,
    by_hand: HashSet<Entity>,
}

impl WantedMirrors {
    pub fn of(world: &World, hierarchy: &Hierarchy) -> Self {
        let by_hand: HashSet<_> = world.query::<Entity>().with::<&Mirror>().iter().collect();
        let mut wanted = Self { are_possible: !by_hand.is_empty(), are_automatic: false, by_hand };
        for (entity, light) in &mut world.query::<(Entity, &IndirectLight)>() {
            wanted.are_possible |= light.reflections;
            wanted.are_automatic |= light.reflections && hierarchy.is_visible(entity);
        }
        wanted
    }

    /// Whether an entity or one of its ancestors has a [`Mirror`].
    pub fn is_by_hand(&self, entity: Entity, hierarchy: &Hierarchy) -> bool {
        let mut ancestors = std::iter::successors(Some(entity), |&entity| hierarchy.parent(entity));
        !self.by_hand.is_empty() && ancestors.any(|entity| self.by_hand.contains(&entity))
    }
}
