use std::{
    fmt,
    sync::{Arc, OnceLock},
};

use durer_scene::{Bounds, Cull, Layers, Map, Shading, internal::Lights};
use glam::{Affine3A, Vec3, Vec4};
use hecs::Entity;

use crate::{
    geometry::{Flags, Instance, Intersection},
    integrator::PathOptions,
    light::{EnvironmentLight, Lamp},
    scene::{LazyGeometry, Scene},
};

/// Still models and the light that falls on them. Its trees are built when a ray first needs them.
pub struct StillScene {
    geometry: Arc<LazyGeometry>,
    lights: Lights,
    environment: Option<Arc<EnvironmentLight>>,
    pub(super) options: PathOptions,
    /// The suns, and then the others.
    pub(super) lamps: Vec<Lamp>,
    /// Without the lamps, so that its light tree holds only emitters.
    unlit: OnceLock<Scene>,
}

impl StillScene {
    pub(super) fn new(
        geometry: Arc<LazyGeometry>,
        lights: Lights,
        environment: Option<Arc<EnvironmentLight>>,
    ) -> Self {
        let lamps =
            lights.suns.iter().map(Lamp::distant).chain(lights.lamps.iter().map(Lamp::local)).collect();
        Self { geometry, lights, environment, options: PathOptions::default(), lamps, unlit: OnceLock::new() }
    }

    pub(super) fn unlit(&self) -> &Scene {
        self.unlit.get_or_init(|| {
            let lights = Lights { ambient: self.lights.ambient, ..Lights::default() };
            Scene::new(self.geometry.clone(), Layers::ALL, &[lights], self.environment.clone())
        })
    }

    pub(super) fn is_of(
        &self,
        geometry: &Arc<LazyGeometry>,
        lights: &Lights,
        sky: Option<&Arc<EnvironmentLight>>,
    ) -> bool {
        Arc::ptr_eq(&self.geometry, geometry)
            && self.has_sky(lights, sky)
            && (&self.lights.suns, &self.lights.lamps) == (&lights.suns, &lights.lamps)
    }

    fn has_sky(&self, lights: &Lights, sky: Option<&Arc<EnvironmentLight>>) -> bool {
        self.lights.ambient == lights.ambient
            && self.environment.as_ref().map(Arc::as_ptr) == sky.map(Arc::as_ptr)
    }

    /// Whether both have the same ambient light and environment.
    pub fn has_sky_of(&self, other: &Self) -> bool {
        self.has_sky(&other.lights, other.environment.as_ref())
    }

    /// The boxes around the models that only one of them has, as they are.
    pub fn differences(&self, other: &Self) -> Vec<Bounds> {
        if Arc::ptr_eq(&self.geometry, &other.geometry) {
            return Vec::new();
        }
        let both = [self, other].map(|scene| &scene.geometry.instances);
        let pairs = (0..both[0].len().max(both[1].len())).map(|slot| both.map(|all| all.get(slot)?.as_ref()));
        let differing = pairs.filter(|[own, other]| !Instance::are_alike(*own, *other));
        differing.flatten().flatten().map(Instance::bounds).collect()
    }

    /// In the order of their entities, which does not depend on how the world came to be.
    pub fn models(&self) -> Vec<StillModel<'_>> {
        let present = self.geometry.instances.iter().flatten();
        let mut models =
            Vec::from_iter(present.filter(|it| it.flags.contains(Flags::SCATTERS)).map(StillModel));
        models.sort_unstable_by_key(|model| model.entity().id());
        models
    }

    /// With the suns.
    pub fn lamp_count(&self) -> usize {
        self.lamps.len()
    }

    /// A lamp's illuminance at a point if nothing is in its way, its direction with the sine of its angular
    /// radius in w, and its distance.
    /// For a rectangle or a disc they are estimates.
    #[inline]
    pub fn unshadowed(&self, lamp: usize, point: Vec3) -> (Vec3, Vec4, f32) {
        let incident = self.lamps[lamp].incident(point);
        (incident.lux, incident.towards.extend(incident.sine), incident.distance)
    }
}

/// One model of a [`StillScene`].
#[derive(Clone, Copy)]
pub struct StillModel<'a>(pub(super) &'a Instance);

impl StillModel<'_> {
    /// The entity that has it.
    pub fn entity(self) -> Entity {
        self.0.entity
    }

    /// A number that the models with the same triangles share.
    pub fn mesh_id(self) -> usize {
        Arc::as_ptr(&self.0.blas).addr()
    }

    /// The number of its triangles.
    pub fn triangle_count(self) -> u32 {
        self.0.blas.triangle_count() as u32
    }

    /// In the mesh's space.
    #[inline]
    pub fn corners(self, triangle: u32) -> [Vec3; 3] {
        self.0.blas.corners(triangle, 0.0)
    }

    /// Its placement.
    pub fn world_from_mesh(self) -> Affine3A {
        self.0.world_from_mesh(0.0)
    }

    /// In the world.
    pub fn bounds(self) -> Bounds {
        self.0.bounds()
    }

    /// In metres, along its own axes.
    pub fn size(self) -> Vec3 {
        let (size, axes) =
            (self.0.blas.world_bounds(&Affine3A::IDENTITY).size(), self.world_from_mesh().matrix3);
        size * Vec3::from([0, 1, 2].map(|axis| axes.col(axis).length()))
    }

    /// Of a triangle's front, in the world.
    #[inline]
    pub fn face_normal(self, triangle: u32) -> Vec3 {
        self.0.face_normal(triangle, 0.0)
    }

    /// Whether cameras see its fronts, and its backs.
    pub fn drawn_sides(self) -> [bool; 2] {
        [Cull::Front, Cull::Back].map(|side| self.0.material.cull != side)
    }

    /// Its base colour at a point.
    pub fn color(self, triangle: u32, barycentrics: Vec3) -> Vec3 {
        let point = Intersection::chosen(self.0, triangle, barycentrics, 0.0, true);
        point.color(|| point.point_footprint()).truncate()
    }

    /// Whether it may show a clear image of what is around it.
    pub fn is_shiny(self) -> bool {
        let (material, constants) = (&self.0.material, &self.0.material.constants);
        let is_smooth = constants.roughness < 0.35 || material.has(Map::MetallicRoughness);
        material.data.shading == Shading::MetallicRoughness
            && (is_smooth && (constants.metallic > 0.3 || material.transmits()) || constants.clearcoat > 0.3)
    }
}

impl fmt::Debug for StillScene {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StillScene").finish_non_exhaustive()
    }
}

impl fmt::Debug for StillModel<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("StillModel").field(&self.entity()).finish()
    }
}
