//! Where casters have come, gone or changed in this frame, so that lamps draw only those parts of their maps again.

use durer_scene::{Bounds, Layers};

/// Changes that follow each other tend to lie together, so a search first tests a box around this many.
const GROUP: usize = 32;

#[derive(Default)]
pub struct CasterChanges {
    /// Nothing is noted in a world where no lamp casts.
    pub is_wanted: bool,
    boxes: Vec<(Bounds, Layers)>,
    groups: Vec<Bounds>,
}

impl CasterChanges {
    pub fn clear(&mut self) {
        self.boxes.clear();
        self.groups.clear();
    }

    /// Notes a box in which something casts, or did cast, for the cameras that see `layers`.
    #[inline]
    pub fn add(&mut self, bounds: &Bounds, layers: Layers) {
        if !self.is_wanted || layers.0 == 0 || bounds.is_empty() {
            return;
        }
        match self.groups.get_mut(self.boxes.len() / GROUP) {
            Some(group) => *group = group.union(*bounds),
            None => self.groups.push(*bounds),
        }
        self.boxes.push((*bounds, layers));
    }

    /// The box around each group, and those of its members that are in these layers.
    pub fn groups(&self, layers: Layers) -> impl Iterator<Item = (&Bounds, impl Iterator<Item = &Bounds>)> {
        self.groups.iter().zip(self.boxes.chunks(GROUP).map(move |members| {
            members.iter().filter(move |(_, its)| its.intersects(layers)).map(|(bounds, _)| bounds)
        }))
    }
}
