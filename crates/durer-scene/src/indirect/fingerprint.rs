//! Tells whether baked light belongs to a world. Files keep it, so that how it is made can never change.

use foldhash::{HashMap, HashSet};
use glam::Vec3;
use hecs::{Entity, World};

use crate::{
    AnimationPlayer, Billboard, Layers, MeshData, Model, Skin, Sky, Topology,
    extract::{Lamp, Lights},
    hierarchy::Hierarchy,
};

/// A large mesh is known by about this many of its vertices.
const VERTICES: usize = 1024;

#[derive(Default)]
pub struct Fingerprint {
    /// A hash of each model's mesh, colours and place, and of each lamp, sorted.
    pub parts: Vec<u32>,
    /// One of all other lights.
    pub sky: u32,
}

impl Fingerprint {
    /// Of what a bake with these `layers` relies on, or with none of all that the world has.
    pub fn of(world: &World, layers: Option<Layers>) -> Self {
        let moving = HashSet::from_iter(
            world.query::<&AnimationPlayer>().iter().flat_map(AnimationPlayer::moving_entities),
        );
        let (hierarchy, mut meshes) = (Hierarchy::of(world), HashMap::default());
        let mut query = world.query::<(Entity, &Model)>().without::<&Skin>().without::<&Billboard>();
        let mut models = Vec::from_iter(query.iter().filter_map(|(entity, model)| {
            let mut ancestors = std::iter::successors(Some(entity), |&it| hierarchy.parent(it));
            let is_baked = hierarchy.is_visible(entity)
                && layers.is_none_or(|layers| {
                    hierarchy.layers(entity).intersects(layers) && !ancestors.any(|it| moving.contains(&it))
                })
                && model.mesh.get().topology == Topology::Triangles;
            let placement = hierarchy.world_from_entity(entity).filter(|_| is_baked)?;
            let mesh = *meshes.entry(model.mesh.id()).or_insert_with(|| of_mesh(&model.mesh.get()));
            let material = model.material.get();
            let colors = [material.color.rgb() * model.tint.rgb(), material.emissive.rgb()];
            Some(hash(mesh, placement.to_cols_array_2d().map(Vec3::from).into_iter().chain(colors)))
        }));
        let lights = Lights::of(world, &hierarchy);
        models.extend(lights.lamps.iter().map(of_lamp));
        models.sort_unstable();
        Self { parts: models, sky: of_sky(&lights) }
    }

    pub fn mismatch(&self, world: &World) -> Option<String> {
        let present = Self::of(world, None);
        let known = HashSet::from_iter(present.parts);
        match self.parts.iter().filter(|model| !known.contains(model)).count() {
            0 => (self.sky != present.sky).then(|| "the suns, the sky or the ambient light differ".into()),
            lacking => {
                Some(format!("{lacking} of its {} models and lamps are missing or changed", self.parts.len()))
            }
        }
    }
}

fn of_mesh(mesh: &MeshData) -> u32 {
    let some = mesh.positions.iter().step_by(mesh.positions.len() / VERTICES + 1);
    hash(mesh.indices.len() as u32, some.copied())
}

fn of_lamp(lamp: &Lamp) -> u32 {
    let aim = lamp.cone.map_or(Vec3::ZERO, |[_, outer]| Vec3::from(lamp.world_from_lamp.z_axis) * outer);
    let sides = lamp.panel.into_iter().flat_map(|panel| {
        [Vec3::X * panel.half_size.x, Vec3::Y * panel.half_size.y]
            .map(|side| lamp.world_from_lamp.transform_vector3(side))
    });
    hash(2, [lamp.position(), lamp.intensity, aim].into_iter().chain(sides))
}

/// A sum, so that the order does not count.
fn of_sky(lights: &Lights) -> u32 {
    let suns = lights.suns.iter().map(|sun| hash(1, [sun.towards, sun.illuminance]));
    let sky = lights.environment.iter().map(|environment| {
        let kind = match environment.sky {
            Sky::Panorama(_) => 3,
            Sky::Studio => 4,
            Sky::Daylight => 5,
        };
        hash(kind, [Vec3::new(environment.intensity, environment.rotation, 0.0)])
    });
    suns.chain(sky).fold(hash(0, [lights.ambient]), u32::wrapping_add)
}

/// FNV-1a over words. Each vector is rounded to ten bits of its largest part, since platforms round sines differently.
fn hash(seed: u32, vectors: impl IntoIterator<Item = Vec3>) -> u32 {
    let words = vectors.into_iter().flat_map(|vector| {
        let exponent = (vector.abs().max_element().max(1e-30) * 1.1).to_bits() >> 23;
        let steps = (vector / f32::from_bits(exponent << 23) * 512.0 + 0.3).floor().as_ivec3();
        steps.as_uvec3().extend(exponent).to_array()
    });
    words.fold(0x811c_9dc5 ^ seed, |hash, word| (hash ^ word).wrapping_mul(0x0100_0193))
}
