//! Glowing triangles, as lights to aim at.

use std::sync::Arc;

use durer_scene::{AlphaMode, Shading};
use foldhash::HashMap;
use glam::{Vec2, Vec3};
use hecs::Entity;

use super::luminance;
use crate::{
    geometry::{Contact, Geometry, Instance},
    sampling::Distribution,
};

/// Those that move or add their light are left for paths to find by chance.
pub struct Emitters {
    instances: Vec<(Instance, Arc<Distribution>)>,
    by_power: Distribution,
    indices: HashMap<Entity, usize>,
}

impl Emitters {
    pub fn new(geometry: &Geometry) -> Self {
        let glow = |instance: &Instance| {
            let material = &instance.paint.material;
            let counts = material.shading != Shading::Unlit && material.alpha_mode != AlphaMode::Additive;
            if counts { luminance(material.emissive.rgb()) * material.emissive_strength } else { 0.0 }
        };
        let mut areas = HashMap::default();
        let glowing =
            geometry.instances().filter(|instance| instance.motion.is_none() && glow(instance) > 0.0);
        let instances = Vec::from_iter(glowing.map(|instance| {
            let shape = &instance.shape;
            let area = |triangle| across(shape.corners(triangle, 0.0)).length();
            let by_area = || Arc::new(Distribution::new((0..shape.mesh.triangles().len()).map(area)));
            (instance.clone(), areas.entry(Arc::as_ptr(shape)).or_insert_with(by_area).clone())
        }));
        let by_power = Distribution::new(
            instances
                .iter()
                .map(|(instance, areas)| glow(instance) * areas.total() * instance.scale().powi(2)),
        );
        let indices =
            instances.iter().enumerate().map(|(index, (instance, _))| (instance.entity, index)).collect();
        Self { instances, by_power, indices }
    }

    pub fn is_empty(&self) -> bool {
        self.instances.is_empty()
    }

    /// A point, and the entity and triangle that it lies on.
    pub fn sample(&self, choice: f32, random: Vec2) -> Option<(Vec3, Entity, usize)> {
        let (instance, areas) = &self.instances[self.by_power.choose(choice)?.0];
        let (triangle, along) = areas.choose(random.x)?;
        let [a, b, c] = instance.corners(triangle, 0.0);
        Some((a.lerp(b.lerp(c, random.y), along.sqrt()), instance.entity, triangle))
    }

    /// The chance that [`sample`](Self::sample) leads a ray to `contact`, for each steradian.
    pub fn density(&self, contact: &Contact, direction: Vec3) -> f32 {
        let Some(&index) = self.indices.get(&contact.instance.entity) else { return 0.0 };
        let chance = self.by_power.chance(index) * self.instances[index].1.chance(contact.triangle);
        let seen_area = across(contact.instance.corners(contact.triangle, 0.0)).dot(direction).abs();
        chance * contact.distance * contact.distance / seen_area
    }
}

/// A normal as long as the triangle's area.
fn across([a, b, c]: [Vec3; 3]) -> Vec3 {
    0.5 * (b - a).cross(c - a)
}
