use std::fmt;

use glam::{Vec3, Vec4};
use hecs::Entity;

use super::StillScene;
use crate::{
    geometry::{Flags, Intersection, Ray},
    integrator::{Integrator, Landing},
    sampling::SobolTable,
};

/// Casts rays through a [`StillScene`]. Their origins must be clear of its surfaces.
pub struct StillRays<'a> {
    scene: &'a StillScene,
    table: &'a SobolTable,
    integrator: Integrator<'a>,
    /// A model that [`sight`](Self::sight) and [`follow`](Self::follow) pass through.
    pub skipped: Option<Entity>,
}

/// The first surface along a ray that blocks light.
#[derive(Clone, Copy, Debug)]
pub struct Sight {
    /// In metres.
    pub distance: f32,
    /// Its normal on the side that the ray came from.
    pub face: Vec3,
    /// Whether that side is the triangle's back, and whether cameras leave it out.
    pub is_back: bool,
    /// See [`is_back`](Self::is_back).
    pub is_culled: bool,
    /// If it is a flat piece of smooth metal: how much it reflects, and its roughness.
    pub mirror: Option<[f32; 2]>,
}

/// Glass and the clearer half of blended surfaces do not.
fn blocks(hit: &Intersection) -> bool {
    !hit.instance.material.transmits() && hit.coverage() > 0.5
}

impl<'a> StillRays<'a> {
    /// The first one of a scene builds its trees.
    pub fn new(scene: &'a StillScene, table: &'a SobolTable) -> Self {
        let unlit = scene.unlit();
        let integrator =
            Integrator::new(unlit, &unlit.light_sets(true)[0], &scene.options, table.sampler(0, 0));
        Self { scene, table, integrator, skipped: None }
    }

    /// Starts a sample of the sequence that `seed` names, and returns its first four numbers.
    #[inline(always)]
    pub fn start(&mut self, seed: u32, index: u32) -> Vec4 {
        self.integrator.sampler = self.table.sampler(seed, index);
        self.integrator.sampler.draw()
    }

    /// What a ray meets.
    #[inline]
    pub fn sight(&self, origin: Vec3, direction: Vec3) -> Option<Sight> {
        let trusts = if self.skipped.is_some() { Flags::NONE } else { Flags::BLOCKS_LIGHT };
        let (geometry, query) = (self.integrator.geometry, self.integrator.query(Flags::OCCLUDES, trusts));
        let mut counts = |hit: &Intersection| Some(hit.instance.entity) != self.skipped && blocks(hit);
        let hit = geometry.closest_hit(&Ray::new(origin, direction), &query, &mut counts)?;
        let (face, constants) = (hit.locate(geometry, direction).face, &hit.instance.material.constants);
        let is_mirror = constants.metallic > 0.5
            && constants.roughness < 0.35
            && hit
                .corner_normals()
                .is_none_or(|normals| normals.iter().all(|normal| normal.dot(face) > 0.9999));
        let mirror = is_mirror.then(|| [hit.instance.material.data.color.luminance(), constants.roughness]);
        Some(Sight {
            distance: hit.distance,
            face,
            is_back: !hit.is_front,
            is_culled: hit.is_culled(),
            mirror,
        })
    }

    /// Whether no surface that blocks light lies between two points.
    #[inline]
    pub fn sees(&self, from: Vec3, to: Vec3) -> bool {
        let (direction, length) = (to - from).normalize_and_length();
        let query = self.integrator.query(Flags::OCCLUDES, Flags::BLOCKS_LIGHT);
        !self.integrator.geometry.any_hit(&Ray::new(from, direction).with_length(length), &query, &mut blocks)
    }

    /// The light of the sky and of glowing surfaces along a ray. What other surfaces reflect goes to `land`.
    #[inline]
    pub fn follow(&mut self, origin: Vec3, direction: Vec3, mut land: impl FnMut(Landing)) -> Vec3 {
        self.integrator.gather(Ray::new(origin, direction), None, self.skipped, &mut land)
    }

    /// Like [`follow`](Self::follow), for a direction that was drawn by the cosine about a normal, or evenly if that
    /// is zero. It aims at the lights too, and `add` gets each direction with its radiance.
    #[inline]
    pub fn gather(
        &mut self,
        (origin, normal): (Vec3, Vec3),
        direction: Vec3,
        mut land: impl FnMut(Landing),
        mut add: impl FnMut(Vec3, Vec3),
    ) {
        self.integrator.sample_glow(origin, normal, &mut add);
        add(direction, self.integrator.gather(Ray::new(origin, direction), Some(normal), None, &mut land));
    }

    /// A lamp's illuminance on a plane, past its shadows.
    #[inline]
    pub fn illuminance(&mut self, lamp: usize, point: Vec3, normal: Vec3) -> Vec3 {
        self.integrator.illuminance(&self.scene.lamps[lamp], point, normal)
    }
}

impl fmt::Debug for StillRays<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StillRays").finish_non_exhaustive()
    }
}
