//! Glowing triangles, as lights to sample. Those that move or add their light are left for paths to find.

use std::sync::Arc;

use durer_scene::{Bounds, Cull, Shading};
use foldhash::HashMap;
use glam::{Vec2, Vec3};
use hecs::Entity;

use super::{luminance, tree::LightBounds};
use crate::{
    geometry::{Flags, Instance, Instances, Intersection},
    sampling::Distribution,
    scene::Scene,
};

/// Beyond this many triangles, the largest meshes are one light each, so that instances stay small.
const MAX_TRIANGLES: usize = 1 << 17;

#[derive(Default)]
pub struct Emitters {
    instances: Instances,
    emitters: Vec<Emitter>,
    /// The first emitter of each glowing entity.
    firsts: HashMap<Entity, u32>,
}

enum Emitter {
    Triangle(Triangle),
    /// A slot, and a choice among its triangles by area.
    Mesh(u32, Arc<Distribution>),
}

/// In world space.
#[derive(Clone, Copy)]
struct Triangle {
    slot: u32,
    index: u32,
    corners: [Vec3; 3],
    /// Of its front.
    normal: Vec3,
    area: f32,
}

/// A point on an emitter, as seen from a surface.
pub struct EmitterSample<'a> {
    pub instance: &'a Instance,
    pub triangle: u32,
    pub barycentrics: Vec3,
    pub is_front: bool,
    pub direction: Vec3,
    pub distance: f32,
    /// How far a shadow ray can go without the risk of meeting the emitter itself.
    pub clear_distance: f32,
    /// For each steradian, once the emitter is chosen.
    pub pdf: f32,
}

impl Triangle {
    fn new(slot: u32, instance: &Instance, index: u32) -> Self {
        let corners = instance.corners(index, 0.0);
        Self { slot, index, corners, normal: instance.face_normal(index, 0.0), area: area(corners) }
    }
}

fn area([a, b, c]: [Vec3; 3]) -> f32 {
    0.5 * (b - a).cross(c - a).length()
}

fn radiance(instance: &Instance) -> f32 {
    let counts = instance.material.data.shading != Shading::Unlit && instance.flags.contains(Flags::OCCLUDES);
    if counts && !instance.moves() { luminance(instance.material.constants.emissive) } else { 0.0 }
}

impl Emitters {
    pub fn new(scene: &Scene) -> Self {
        let mut glowing = Vec::from_iter(scene.instances().filter(|(_, instance)| radiance(instance) > 0.0));
        glowing.sort_by_key(|(_, instance)| (instance.blas.triangle_count(), instance.entity.id()));
        let (mut emitters, mut firsts, mut by_mesh) = (Vec::new(), HashMap::default(), HashMap::default());
        for (slot, instance) in glowing {
            let (blas, triangles) = (&instance.blas, 0..instance.blas.triangle_count() as u32);
            firsts.insert(instance.entity, emitters.len() as u32);
            if emitters.len() + triangles.len() <= MAX_TRIANGLES {
                emitters
                    .extend(triangles.map(|index| Emitter::Triangle(Triangle::new(slot, instance, index))));
            } else {
                let areas =
                    || Arc::new(Distribution::new(triangles.map(|index| area(blas.corners(index, 0.0)))));
                emitters.push(Emitter::Mesh(
                    slot,
                    by_mesh.entry(Arc::as_ptr(blas)).or_insert_with(areas).clone(),
                ));
            }
        }
        Self { instances: scene.geometry.instances.clone(), emitters, firsts }
    }

    pub(super) fn bounds(&self) -> impl Iterator<Item = LightBounds> {
        self.emitters.iter().map(|emitter| {
            let (slot, bounds, area) = match emitter {
                Emitter::Triangle(it) => (it.slot, Bounds::of_points(it.corners), it.area),
                Emitter::Mesh(slot, areas) => {
                    let instance = self.instance(*slot);
                    (*slot, instance.bounds(), areas.total() * instance.scale().powi(2))
                }
            };
            // From a random direction on its bright side, half of a triangle's area shows.
            let power = 0.5 * area * radiance(self.instance(slot));
            LightBounds { min: bounds.min, max: bounds.max, power, range: f32::INFINITY }
        })
    }

    #[inline]
    fn instance(&self, slot: u32) -> &Instance {
        self.instances[slot as usize].as_ref().expect("emitters were made from these instances")
    }

    /// An even choice of a point on an emitter. `None` if the side that shows from `from` is culled.
    /// Its shadow ray may start `clearance` away from there.
    #[inline(always)]
    pub fn sample(
        &self,
        emitter: u32,
        from: Vec3,
        clearance: f32,
        random: Vec2,
    ) -> Option<EmitterSample<'_>> {
        let chosen;
        let (triangle, chance, along) = match &self.emitters[emitter as usize] {
            Emitter::Triangle(triangle) => (triangle, 1.0, random.x),
            Emitter::Mesh(slot, areas) => {
                let (index, along) = areas.choose(random.x)?;
                chosen = Triangle::new(*slot, self.instance(*slot), index as u32);
                (&chosen, areas.chance(index), along)
            }
        };
        let (root, [a, b, c]) = (along.sqrt(), triangle.corners);
        let barycentrics = Vec3::new(1.0 - root, root * (1.0 - random.y), root * random.y);
        let point = a + (b - a) * barycentrics.y + (c - a) * barycentrics.z;
        let distance = point.distance(from);
        let direction = (point - from) * distance.recip();
        let (cosine, instance) = (-direction.dot(triangle.normal), self.instance(triangle.slot));
        let shows = match instance.material.cull {
            Cull::Back => cosine > 0.0,
            Cull::Front => cosine < 0.0,
            _ => cosine.abs() > 0.0,
        };
        let rounding = 16.0 * f32::EPSILON * (a.abs() + point.abs() + from.abs()).dot(triangle.normal.abs());
        shows.then(|| EmitterSample {
            instance,
            triangle: triangle.index,
            barycentrics,
            is_front: cosine > 0.0,
            direction,
            distance,
            clear_distance: distance - (rounding + clearance + 1e-5 * distance) / cosine.abs(),
            pdf: chance * distance * distance / (triangle.area * cosine.abs()),
        })
    }

    /// The emitter that a ray has hit, and the pdf with which [`sample`](Self::sample) finds that point.
    pub fn find(&self, hit: &Intersection, to_hit: Vec3) -> Option<(u32, f32)> {
        let first = *self.firsts.get(&hit.instance.entity)?;
        let (emitter, triangle, chance) = match &self.emitters[first as usize] {
            Emitter::Mesh(slot, areas) => {
                (first, Triangle::new(*slot, hit.instance, hit.triangle), areas.chance(hit.triangle as usize))
            }
            Emitter::Triangle(_) => match self.emitters.get((first + hit.triangle) as usize)? {
                Emitter::Triangle(triangle) => (first + hit.triangle, *triangle, 1.0),
                Emitter::Mesh(..) => return None,
            },
        };
        Some((
            emitter,
            chance * to_hit.length().powi(3) / (triangle.area * triangle.normal.dot(to_hit).abs()),
        ))
    }
}
