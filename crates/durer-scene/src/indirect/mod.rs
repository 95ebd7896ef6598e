//! Light that has bounced, as a baker leaves it in a world for the renderer.

mod baked;
mod error;
mod file;
mod fingerprint;
mod volume;

use std::{fmt, sync::Arc, time::Duration};

use hecs::World;

use self::fingerprint::Fingerprint;
pub use self::{
    baked::BakedLight,
    error::{BakedLightError, BakedLightErrorKind},
    volume::{Entry, LightVolume, Located, Plane, ProbeGrid, ProbeTree},
};
use crate::{Layers, extract::first_visible, hierarchy::Hierarchy};

/// Gives a world bounce light and reflections. The visible one of lowest id counts.
///
/// `durer::bake` spawns one that follows the world. One made [from](Self::from) a [`BakedLight`] shows what was saved.
/// The default has no light of either kind, and only finds flat mirrors. Clones share one baker, which ends with
/// the last of them and can follow only one world.
///
/// ```no_run
/// # use durer_scene::{hecs::World, *};
/// # let mut world = World::new();
/// world.spawn((IndirectLight::from(BakedLight::open("house.light")?),));
/// # Ok::<(), BakedLightError>(())
/// ```
#[derive(Clone)]
#[doc(alias("GI", "global illumination", "bounce light", "light probes", "irradiance volume"))]
pub struct IndirectLight {
    /// Whether bounce light takes the place of the ambient light and the sky, which models then block. On by default.
    pub diffuse: bool,
    /// Whether shiny surfaces show the scene around them. On by default.
    pub reflections: bool,
    source: Option<Source>,
}

#[derive(Clone)]
enum Source {
    Saved(BakedLight),
    Baker(Arc<dyn Baker>),
}

/// Has a reflection probe baked at the entity's origin, which the surfaces around it use in place of an automatic one.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReflectionProbe {
    /// In metres. Within this it comes before all others, as far as no wall is in the way. `None` is about half the
    /// width of the scene's rooms.
    pub range: Option<f32>,
}

/// Computes a world's light. The renderer knows it by this trait alone, so that a build needs no tracer.
pub trait Baker: Send + Sync {
    /// Catches up with the world. With a time to `wait`, a model counts as still unless a clip is moving it.
    fn update(&self, world: &World, reflections: bool, wait: Option<Duration>) -> BakeStatus;

    /// As of the last update, from 0 to 1.
    fn progress(&self) -> f32;

    /// Those whose models it bakes.
    fn layers(&self) -> Layers;
}

/// What there is to show of a world's indirect light.
#[derive(Clone, Default)]
pub struct BakeStatus {
    /// The latest result.
    pub volume: Option<Arc<LightVolume>>,
    /// Whether another will follow, though the world stays as it is.
    pub is_pending: bool,
    /// Whether it should fade in, as nobody has waited for it.
    pub fades: bool,
}

impl IndirectLight {
    /// Blocks until the light is that of `world` as it is now, and returns it. A capture does this by itself.
    ///
    /// # Errors
    /// For the default, which has nothing to bake with, and if no thread could start.
    pub fn wait(&self, world: &World) -> Result<BakedLight, BakedLightError> {
        let not_baked = |cause| BakedLightError::new(BakedLightErrorKind::NotBaked, cause);
        match self.source.as_ref().ok_or_else(|| not_baked("it has no baker"))? {
            Source::Saved(baked) => Ok(baked.clone()),
            Source::Baker(baker) => {
                let volume = baker.update(world, self.reflections, Some(Duration::MAX)).volume;
                let volume = volume.ok_or_else(|| not_baked("its thread could not start"))?;
                Ok(BakedLight {
                    volume,
                    fingerprint: Arc::new(Fingerprint::of(world, Some(baker.layers()))),
                    path: None,
                })
            }
        }
    }

    /// Like [`wait`](Self::wait), for at most `time`. Returns whether the light is ready.
    pub fn wait_for(&self, world: &World, time: Duration) -> bool {
        !self.update(world, Some(time)).is_pending
    }

    /// How much of the present work is done, from 0 to 1.
    pub fn progress(&self) -> f32 {
        if let Some(Source::Baker(baker)) = &self.source { baker.progress() } else { 1.0 }
    }

    #[doc(hidden)]
    pub fn with_baker(baker: Arc<dyn Baker>) -> Self {
        Self { source: Some(Source::Baker(baker)), ..Self::default() }
    }

    /// The one that counts.
    #[doc(hidden)]
    pub fn of(world: &World, hierarchy: &Hierarchy) -> Option<Self> {
        first_visible(world, hierarchy)
    }

    #[doc(hidden)]
    pub fn has_source(&self) -> bool {
        self.source.is_some()
    }

    #[doc(hidden)]
    pub fn saved(&self) -> Option<&BakedLight> {
        if let Some(Source::Saved(baked)) = &self.source { Some(baked) } else { None }
    }

    /// See [`Baker::update`]. With both kinds of light off, nothing is baked.
    #[doc(hidden)]
    pub fn update(&self, world: &World, wait: Option<Duration>) -> BakeStatus {
        match self.source.as_ref().filter(|_| self.diffuse || self.reflections) {
            None => BakeStatus::default(),
            Some(Source::Saved(baked)) => {
                BakeStatus { volume: Some(baked.volume.clone()), ..Default::default() }
            }
            Some(Source::Baker(baker)) => baker.update(world, self.reflections, wait),
        }
    }
}

/// Blocks until the world's indirect light is ready, if it has any.
pub fn wait_for_indirect_light(world: &World) {
    if world.query::<&IndirectLight>().iter().next().is_some() {
        IndirectLight::of(world, &Hierarchy::of(world))
            .inspect(|light| _ = light.wait_for(world, Duration::MAX));
    }
}

impl Default for IndirectLight {
    fn default() -> Self {
        Self { diffuse: true, reflections: true, source: None }
    }
}

impl From<BakedLight> for IndirectLight {
    fn from(baked: BakedLight) -> Self {
        Self { source: Some(Source::Saved(baked)), ..Self::default() }
    }
}

impl fmt::Debug for IndirectLight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("IndirectLight");
        fields.field("diffuse", &self.diffuse).field("reflections", &self.reflections).finish_non_exhaustive()
    }
}

impl fmt::Debug for BakeStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BakeStatus").field("is_pending", &self.is_pending).finish_non_exhaustive()
    }
}
