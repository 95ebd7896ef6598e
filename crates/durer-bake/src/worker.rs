//! The thread that bakes, and what it shares with the frame.

use std::{
    any::Any,
    sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use durer_scene::internal::LightVolume;
use durer_trace::internal::Workers;
use glam::Vec3;

use crate::solver::{Request, Solver};

/// The quality of the light that shows first, as a share of the whole.
const DRAFT_QUALITY: f32 = 0.25;

/// The share of the progress that catching up with a scene takes.
const CATCHING_UP: f32 = 0.3;

/// Between two changes, unfinished light is shown at most this often, and for at most a quarter of the time.
const SHOWING_INTERVAL: Duration = Duration::from_millis(400);

pub struct Worker {
    pub workers: Workers,
    quality: f32,
    state: Mutex<State>,
    pub changed: Condvar,
}

#[derive(Default)]
pub struct State {
    /// The latest that the thread has yet to take.
    pub request: Option<Request>,
    pub is_busy: bool,
    /// Whether a caller is waiting for the end, so that nothing before it need be shown.
    pub is_awaited: bool,
    pub eye: Vec3,
    pub volume: Option<Arc<LightVolume>>,
    pub progress: f32,
    /// What ended the thread, for the frame to pass on.
    pub panic: Option<Box<dyn Any + Send>>,
}

impl State {
    pub fn is_pending(&self) -> bool {
        self.is_busy || self.request.is_some()
    }
}

impl Worker {
    pub fn new(threads: usize, quality: f32) -> Self {
        Self { workers: Workers::new(threads), quality, state: Mutex::default(), changed: Condvar::new() }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Serves requests until the workers are cancelled.
    pub fn run(&self) -> Option<()> {
        let mut solver = Solver::new(&self.workers, self.quality);
        loop {
            let request = self.next_request()?;
            let needs_draft = Some(self.state()).is_some_and(|state| {
                state.volume.as_ref().is_none_or(|it| it.probes.is_empty()) && !state.is_awaited
            });
            if needs_draft {
                let mut draft = Solver::new(&self.workers, (self.quality * DRAFT_QUALITY).max(0.125));
                draft.catch_up(request.clone(), &|_| ())?;
                self.show(&mut draft)?;
            }
            solver.catch_up(request, &|share| self.state().progress = share * CATCHING_UP)?;
            self.refine(&mut solver)?;
        }
    }

    fn next_request(&self) -> Option<Request> {
        let mut state = self.state();
        state.is_busy = false;
        self.changed.notify_all();
        let waited =
            self.changed.wait_while(state, |state| state.request.is_none() && !self.workers.is_cancelled());
        let mut state = waited.unwrap_or_else(PoisonError::into_inner);
        (state.is_busy, state.progress) = (true, 0.0);
        state.request.take().filter(|_| !self.workers.is_cancelled())
    }

    /// Until the light is finished, or a newer request has waited for one step.
    fn refine(&self, solver: &mut Solver) -> Option<()> {
        let mut due = Instant::now();
        loop {
            if Instant::now() >= due && !self.state().is_awaited {
                let start = Instant::now();
                self.show(solver)?;
                due = Instant::now() + SHOWING_INTERVAL.max(3 * start.elapsed());
            }
            let eye = self.state().eye;
            if !solver.step(eye)? {
                self.show(solver)?;
                self.state().progress = 1.0;
                return Some(());
            }
            let mut state = self.state();
            state.progress = CATCHING_UP + (1.0 - CATCHING_UP) * solver.progress();
            if state.request.is_some() {
                return Some(());
            }
        }
    }

    fn show(&self, solver: &mut Solver) -> Option<()> {
        let eye = self.state().eye;
        let volume = Arc::new(solver.volume(eye)?);
        self.state().volume = Some(volume);
        Some(())
    }
}
