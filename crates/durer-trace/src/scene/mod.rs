//! All that rays need of a world, so that the world can go on changing. Nothing here knows of a camera.

mod assets;
mod material;
mod sync;
mod texture;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use durer_scene::{Fog, Layers, internal::Lights};

pub use self::{
    assets::Assets,
    material::{Footprint, TracedMaterial},
    sync::{Facing, SceneSync},
    texture::{Texels, Usage, UvFootprint},
};
use crate::{
    geometry::{Flags, Geometry, Instance, Instances, Tlas},
    light::{EnvironmentLight, LightSet},
};

/// The models on some layers, and the light that falls on them.
pub struct Scene {
    pub geometry: Arc<LazyGeometry>,
    pub layers: Layers,
    pub fog: Option<Fog>,
    pub has_masks: bool,
    /// At each moment of the shutter's opening, or just one if none of them changes.
    lights: Vec<Lights>,
    environment: Option<Arc<EnvironmentLight>>,
    light_sets: OnceLock<Vec<LightSet>>,
}

/// Instances, whose trees the first thread that needs them builds.
pub struct LazyGeometry {
    pub instances: Instances,
    /// That of an earlier snapshot, to be refitted.
    earlier_tlas: Mutex<Tlas>,
    built: OnceLock<Geometry>,
}

impl LazyGeometry {
    pub fn new(instances: Instances, earlier_tlas: Tlas) -> Self {
        Self { instances, earlier_tlas: Mutex::new(earlier_tlas), built: OnceLock::new() }
    }

    #[inline]
    pub fn get(&self) -> &Geometry {
        self.built.get_or_init(|| {
            let tlas = std::mem::take(&mut *self.earlier_tlas.lock().unwrap_or_else(PoisonError::into_inner));
            Geometry::merging(self.instances.clone(), tlas)
        })
    }

    /// The top-level tree, for a later snapshot to refit. Empty if it has not been built.
    pub fn tlas(&self) -> Tlas {
        self.built.get().map(|built| built.tlas.clone()).unwrap_or_default()
    }
}

impl Scene {
    /// `lights` has an entry for each moment, and the last gives the fog.
    pub fn new(
        geometry: Arc<LazyGeometry>,
        layers: Layers,
        lights: &[Lights],
        environment: Option<Arc<EnvironmentLight>>,
    ) -> Self {
        let is_same = |pair: &[Lights]| {
            pair[0].suns == pair[1].suns
                && pair[0].lamps == pair[1].lamps
                && pair[0].ambient == pair[1].ambient
        };
        let moments = if lights.windows(2).all(is_same) { 1 } else { lights.len() };
        Self {
            has_masks: geometry.instances.iter().flatten().any(|it| it.flags.contains(Flags::STENCIL_MASK)),
            geometry,
            layers,
            fog: lights.last().and_then(|last| last.fog.clone()),
            lights: lights[..moments].to_vec(),
            environment,
            light_sets: OnceLock::new(),
        }
    }

    /// The instances on the scene's layers, with their slots.
    pub fn instances(&self) -> impl Iterator<Item = (u32, &Instance)> {
        let present =
            (0..).zip(self.geometry.instances.iter()).filter_map(|(slot, it)| Some((slot, it.as_ref()?)));
        present.filter(|(_, instance)| instance.layers.intersects(self.layers))
    }

    /// By moment. `for_paths` adds what only paths sample, and must be the same at each call.
    pub fn light_sets(&self, for_paths: bool) -> &[LightSet] {
        self.light_sets.get_or_init(|| LightSet::for_moments(self, &self.lights, for_paths))
    }

    /// The environment's image, which this does not decode.
    pub fn panorama(&self) -> Option<&Arc<Texels>> {
        self.environment.as_ref()?.panorama()
    }

    #[inline]
    pub fn environment(&self) -> Option<&EnvironmentLight> {
        self.environment.as_deref().filter(|environment| environment.exists())
    }
}
