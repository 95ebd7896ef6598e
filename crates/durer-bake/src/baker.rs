//! The frame's side of baking: it watches the world, and asks the worker for what has changed.

use std::{
    cell::LazyCell,
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    sync::{Arc, Mutex, PoisonError},
    thread,
    time::{Duration, Instant},
};

use durer_scene::{
    AnimationPlayer, Layers, ReflectionProbe,
    internal::{BakeStatus, Baker, Hierarchy, active_cameras},
};
use durer_trace::internal::{StillModel, StillSource};
use foldhash::HashSet;
use glam::Vec3;
use hecs::{Entity, World};

use crate::{
    BakeSettings,
    movers::Movers,
    reflections::ByHand,
    solver::Request,
    worker::{State, Worker},
};

/// A model is flat if it is no thicker than this share of its length.
const FLAT: f32 = 0.1;

/// It is large if it is this share as long as the longest.
const LARGE: f32 = 0.5;

pub struct WorldBaker {
    layers: Layers,
    watch: Mutex<Watch>,
    worker: Arc<Worker>,
}

#[derive(Default)]
struct Watch {
    source: StillSource,
    movers: Movers,
    last: Option<Request>,
}

impl WorldBaker {
    pub fn new(settings: &BakeSettings) -> Self {
        let worker = Arc::new(Worker::new(settings.thread_count(), settings.clamped_quality()));
        let running = worker.clone();
        let run = move || {
            let panic = catch_unwind(AssertUnwindSafe(|| running.run())).err();
            running.state().panic = panic;
            stop(&running);
        };
        if let Err(error) = thread::Builder::new().name("durer bake".into()).spawn(run) {
            log::error!("no light is baked, as no thread could start: {error}");
            stop(&worker);
        }
        Self { layers: settings.layers, watch: Mutex::default(), worker }
    }
}

fn stop(worker: &Worker) {
    // With the lock, so that no waiter can miss it.
    let _state = worker.state();
    worker.workers.cancel();
    worker.changed.notify_all();
}

impl Watch {
    /// What to bake, unless that is the same as last time, and whether a model is about to change it.
    fn update(
        &mut self,
        world: &World,
        layers: Layers,
        reflections: bool,
        settles: bool,
    ) -> (Option<Request>, bool) {
        let (Self { source, movers, last }, now) = (self, Instant::now());
        let mut verdicts = movers.note(source.update(world, layers), now);
        let moving = LazyCell::new(|| {
            let mut players = world.query::<&AnimationPlayer>();
            HashSet::from_iter(players.iter().flat_map(AnimationPlayer::moving_entities))
        });
        let longest = LazyCell::new(|| source.longest());
        // A flat one may be a door and a large one a room, whose light a film must follow.
        let is_animated = |model: StillModel| {
            let (size, hierarchy) = (model.size(), source.hierarchy());
            let mut ancestors = std::iter::successors(Some(model.entity()), |&it| hierarchy.parent(it));
            !moving.is_empty()
                && ancestors.any(|it| moving.contains(&it))
                && size.min_element() > FLAT * size.max_element()
                && size.max_element() < LARGE * *longest
        };
        let settled_by = (!settles && last.is_some()).then_some(now);
        verdicts.extend(movers.settle(settled_by, |slot| source.model(slot).is_some_and(is_animated)));
        verdicts.into_iter().for_each(|(slot, is_kept)| source.keep(slot, is_kept));

        let reflection_probes = reflections.then(|| placed_probes(world, source.hierarchy()));
        let scene = source.snapshot(world, last.as_ref().map(|last| &*last.scene)).map(Arc::new);
        let scene = scene.or_else(|| {
            Some(last.as_ref().filter(|last| last.reflection_probes != reflection_probes)?.scene.clone())
        });
        (
            scene
                .map(|scene| last.insert(Request { scene, reflection_probes, keeps_grid: !settles }).clone()),
            movers.are_settling(now),
        )
    }
}

fn placed_probes(world: &World, hierarchy: &Hierarchy) -> Vec<ByHand> {
    let mut query = world.query::<(Entity, &ReflectionProbe)>();
    let mut probes = Vec::from_iter(query.iter().filter(|(entity, _)| hierarchy.is_visible(*entity)));
    probes.sort_unstable_by_key(|(entity, _)| entity.id());
    let placed = probes.into_iter().filter_map(|(entity, probe)| {
        let position = Vec3::from(hierarchy.world_from_entity(entity)?.translation);
        position.is_finite().then_some(ByHand { position, range: probe.range.map(|range| range.max(0.0)) })
    });
    placed.collect()
}

impl Baker for WorldBaker {
    fn update(&self, world: &World, reflections: bool, wait: Option<Duration>) -> BakeStatus {
        let mut watch = self.watch.lock().unwrap_or_else(PoisonError::into_inner);
        let (request, is_settling) = watch.update(world, self.layers, reflections, wait.is_some());
        let camera = active_cameras(world).into_iter().find(|placed| placed.camera.target.is_none());
        let (worker, mut state) = (&self.worker, self.worker.state());
        state.eye = camera.map_or(Vec3::ZERO, |placed| placed.placement.translation.into());
        // A wait holds for the frames that show its result.
        state.is_awaited = wait.is_some() || state.is_awaited && request.is_none() && !state.is_pending();
        if request.is_some() {
            state.request = request;
            worker.changed.notify_all();
        }
        let is_pending = |state: &mut State| state.is_pending() && !worker.workers.is_cancelled();
        if let Some(time) = wait {
            state = worker
                .changed
                .wait_timeout_while(state, time, is_pending)
                .unwrap_or_else(PoisonError::into_inner)
                .0;
        }
        if let Some(panic) = state.panic.take() {
            resume_unwind(panic);
        }
        BakeStatus {
            is_pending: is_pending(&mut state) || is_settling,
            volume: state.volume.clone(),
            fades: !state.is_awaited,
        }
    }

    fn progress(&self) -> f32 {
        let state = self.worker.state();
        if state.request.is_some() { 0.0 } else { state.progress }
    }

    fn layers(&self) -> Layers {
        self.layers
    }
}

impl Drop for WorldBaker {
    fn drop(&mut self) {
        stop(&self.worker);
    }
}
