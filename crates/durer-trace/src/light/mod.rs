//! Where light comes from.

mod atmosphere;
mod emitters;
mod lamp;
mod prefilter;
mod surroundings;

use durer_scene::{Color, internal::Hierarchy};
use glam::Vec3;
use hecs::{Component, Entity, World};

pub use self::{
    atmosphere::fog_transmittance,
    emitters::Emitters,
    lamp::{Arrival, Lamp, Lights},
    surroundings::Surroundings,
};

pub fn luminance(light: Vec3) -> f32 {
    Color::from(light).luminance()
}

/// The component of the visible entity of lowest id that has one.
pub fn first_visible<T: Component + Clone>(world: &World, hierarchy: &Hierarchy) -> Option<T> {
    let mut query = world.query::<(Entity, &T)>();
    let visible = query.iter().filter(|(entity, _)| hierarchy.is_visible(*entity));
    visible.min_by_key(|(entity, _)| entity.id()).map(|(_, component)| component.clone())
}
