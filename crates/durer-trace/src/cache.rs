use std::{fmt, sync::Arc};

use durer_scene::{Viewpoint, internal::Lights};
use hecs::World;

use crate::{
    TraceError, TraceSettings, Tracer,
    geometry::{Instances, Tlas},
    job::Job,
    light::EnvironmentLight,
    scene::{Facing, LazyGeometry, SceneSync},
    snapshot::{MOTION_STEPS, Snapshots},
    warnings::untraceable,
};

/// Starts [`Tracer`]s that share what does not change from one to the next: the meshes' BVHs, the decoded images
/// and the filtered sky. The tree over the models is refitted to those that have moved.
///
/// Keep one for many frames or views of a world. It notices edits by itself, and any world may be passed to it at
/// any time.
///
/// ```
/// # use durer_scene::{hecs::World, *};
/// # use durer_trace::*;
/// let mut world = World::new();
/// let ball = world.spawn((Transform::IDENTITY, Model::new(Mesh::sphere(1.0), Material::default())));
///
/// let mut cache = TraceCache::new();
/// for frame in 0..3 {
///     world.get::<&mut Transform>(ball)?.translation.x = frame as f32;
///     let picture = cache.start(&world, [16, 16], &TraceSettings::new(4, 1))?.wait().picture();
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Default)]
pub struct TraceCache {
    pub(crate) sync: SceneSync,
    instances: Instances,
    /// Of those instances.
    geometry: Option<Arc<LazyGeometry>>,
    environment: Option<Arc<EnvironmentLight>>,
}

impl TraceCache {
    /// A cache that has seen no world yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// [`Tracer::start`], with what earlier tracers have built.
    pub fn start(
        &mut self,
        world: &World,
        size: [u32; 2],
        settings: &TraceSettings,
    ) -> Result<Tracer, TraceError> {
        settings.check(size)?;
        let canvases = Snapshots::new(self, world, size)?.into_canvases(settings)?;
        Tracer::launch(
            Job::new(canvases, settings.clone()),
            untraceable(world, &self.sync.hierarchy, settings),
        )
    }

    /// [`Tracer::start_moving`], with what earlier tracers have built.
    pub fn start_moving(
        &mut self,
        world: &mut World,
        size: [u32; 2],
        settings: &TraceSettings,
        mut advance: impl FnMut(&mut World, f32),
    ) -> Result<Tracer, TraceError> {
        settings.check(size)?;
        let mut snapshots = Snapshots::new(self, world, size)?;
        let shutter = snapshots.longest_shutter();
        for _ in 0..if shutter > 0.0 { MOTION_STEPS } else { 0 } {
            advance(world, shutter / MOTION_STEPS as f32);
            snapshots.take(world)?;
        }
        let canvases = snapshots.into_canvases(settings)?;
        Tracer::launch(
            Job::new(canvases, settings.clone()),
            untraceable(world, &self.sync.hierarchy, settings),
        )
    }

    /// The world's models, as they face a camera.
    pub(crate) fn geometry(&mut self, world: &World, viewpoint: Option<&Viewpoint>) -> Arc<LazyGeometry> {
        let facing = Facing { viewpoint, has_sprites: true };
        let slots = self.sync.changes(world, facing);
        // Dropped first, so that the instances are copied only if a tracer still has them.
        let tlas = self.geometry.take_if(|_| !slots.is_empty()).map_or_else(Tlas::default, |old| old.tlas());
        self.sync.apply(world, facing, &slots, &mut self.instances);
        self.geometry.get_or_insert_with(|| Arc::new(LazyGeometry::new(self.instances.clone(), tlas))).clone()
    }

    /// That of the last moment, under the sun of the first.
    pub(crate) fn environment(&mut self, moments: &[Lights]) -> Option<Arc<EnvironmentLight>> {
        let (earlier, environment) = (self.environment.take(), moments.last()?.environment.as_ref()?);
        let light = EnvironmentLight::new(environment, &moments[0], &mut self.sync.assets);
        self.environment =
            earlier.filter(|earlier| earlier.is_like(&light)).or_else(|| Some(Arc::new(light)));
        self.environment.clone()
    }
}

impl fmt::Debug for TraceCache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TraceCache").finish_non_exhaustive()
    }
}
