//! Work that runs on another thread, and that a frame can look in on or wait for.

use std::{
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    sync::{Arc, LazyLock, Mutex, PoisonError},
    thread,
};

/// Apart from rayon's own pool, so that a frame's parallel loops never queue behind a task. One core is left to
/// the frame. `None` where no thread will start.
static WORKERS: LazyLock<Option<rayon::ThreadPool>> = LazyLock::new(|| {
    let threads = rayon::current_num_threads().saturating_sub(1).max(1);
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .thread_name(|_| "durer worker".into())
        .start_handler(|_| yield_to_frames())
        .build()
        .ok()
});

/// Lowers this thread's priority, so that on a busy machine it is the one that waits for a core. Elsewhere than on
/// Linux, the call would lower the whole process's.
fn yield_to_frames() {
    #[cfg(target_os = "linux")]
    rustix::process::nice(10).ok();
}

/// A result that is on its way. Dropping it cancels the work, unless that has begun.
pub struct Task<T>(Arc<Mutex<State<T>>>);

struct State<T> {
    work: Option<Box<dyn FnOnce() -> T + Send>>,
    result: Option<thread::Result<T>>,
}

impl<T> State<T> {
    fn run(&mut self) {
        if let Some(work) = self.work.take() {
            self.result = Some(catch_unwind(AssertUnwindSafe(work)));
        }
    }

    fn take(&mut self) -> Option<T> {
        Some(self.result.take()?.unwrap_or_else(|panic| resume_unwind(panic)))
    }
}

impl<T: Send + 'static> Task<T> {
    pub fn spawn(work: impl FnOnce() -> T + Send + 'static) -> Self {
        let task = Self::deferred(work);
        let state = Arc::downgrade(&task.0);
        match &*WORKERS {
            Some(workers) => workers.spawn(move || state.upgrade().map(Self).iter().for_each(Self::finish)),
            None => task.finish(),
        }
        task
    }

    /// A task that runs only when its owner asks.
    pub fn deferred(work: impl FnOnce() -> T + Send + 'static) -> Self {
        Self(Arc::new(Mutex::new(State { work: Some(Box::new(work)), result: None })))
    }

    /// Does the work on this thread, unless another is at it. Returns whether it is done.
    pub fn help(&self) -> bool {
        self.0.try_lock().map(|mut state| state.run()).is_ok()
    }

    /// Returns once the work is done, by this thread or another.
    pub fn finish(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).run();
    }

    /// The result, once, if it is there. It never blocks.
    pub fn poll(&self) -> Option<T> {
        self.0.try_lock().ok()?.take()
    }

    /// [`poll`](Self::poll), after the work is done if the caller `may_wait`.
    pub fn take(&self, may_wait: bool) -> Option<T> {
        if !may_wait {
            return self.poll();
        }
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        state.run();
        state.take()
    }

    /// Cancels the work, or waits for it if it has begun.
    pub fn cancel(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).work = None;
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    #[test]
    fn polling_does_not_wait_and_the_result_comes_once() {
        let (go, wait) = mpsc::channel();
        let task = Task::spawn(move || wait.recv().unwrap());
        assert_eq!(task.poll(), None);
        go.send(7).unwrap();
        assert_eq!([task.take(true), task.take(true)], [Some(7), None]);
    }

    #[test]
    #[should_panic = "in the task"]
    fn a_panic_reaches_the_owner() {
        Task::<()>::spawn(|| panic!("in the task")).take(true);
    }
}
