//! The views that each world was last drawn with, for a frame whose own are not ready.

use hecs::World;

use crate::prepare::View;

/// So many worlds can take turns.
const WORLDS: usize = 4;
const KEPT_FRAMES: u64 = 128;

#[derive(Default)]
pub struct LastViews {
    /// With the frame that drew them, the latest last. A world has no id, so its address stands for one.
    worlds: Vec<(usize, Vec<View>, u64)>,
}

fn address(world: &World) -> usize {
    std::ptr::from_ref(world).addr()
}

impl LastViews {
    pub fn set(&mut self, world: &World, views: &[View], frame: u64) {
        self.worlds.retain(|(other, _, drawn)| *other != address(world) && frame - drawn <= KEPT_FRAMES);
        self.worlds.drain(..(self.worlds.len() + 1).saturating_sub(WORLDS));
        self.worlds.push((address(world), views.to_vec(), frame));
    }

    pub fn get(&self, world: &World) -> &[View] {
        self.worlds.iter().find(|(other, ..)| *other == address(world)).map_or(&[], |(_, views, _)| views)
    }
}
