//! Shares tasks among threads. No result depends on which thread did what.

use std::{
    num::NonZero,
    sync::{
        OnceLock,
        atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed},
    },
    thread,
};

/// Threads that last for one call each.
#[derive(Debug)]
pub struct Workers {
    threads: usize,
    is_cancelled: AtomicBool,
}

impl Workers {
    /// 0 threads are one for each core.
    pub fn new(threads: usize) -> Self {
        let threads = NonZero::new(threads).or_else(|| thread::available_parallelism().ok());
        Self { threads: threads.map_or(1, NonZero::get), is_cancelled: AtomicBool::new(false) }
    }

    /// How many work at once.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// No further task is started.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }

    /// Starts the tasks in order, each on the first thread that is free.
    pub fn for_each(&self, tasks: usize, run: impl Fn(usize) + Sync) {
        let next = AtomicUsize::new(0);
        let work = || {
            let claimed = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            claimed.take_while(|&task| task < tasks && !self.is_cancelled()).for_each(&run);
        };
        thread::scope(|scope| {
            // Where the system refuses a thread, the others do its share.
            (1..self.threads.min(tasks)).for_each(|_| _ = thread::Builder::new().spawn_scoped(scope, work));
            work();
        });
    }

    /// The tasks' results in order. `None` if it was cancelled first.
    pub fn map<T: Send + Sync>(&self, tasks: usize, run: impl Fn(usize) -> T + Sync) -> Option<Vec<T>> {
        let results = Vec::from_iter((0..tasks).map(|_| OnceLock::new()));
        self.for_each(tasks, |task| _ = results[task].set(run(task)));
        results.into_iter().map(OnceLock::into_inner).collect()
    }

    /// Calls `fill` with each run of `length` items, and the index of its first.
    pub fn for_each_chunk<T: Send>(
        &self,
        items: &mut [T],
        length: usize,
        fill: impl Fn(usize, &mut [T]) + Sync,
    ) {
        let tasks = items.len().div_ceil(length);
        let chunks = std::sync::Mutex::new(items.chunks_mut(length).enumerate());
        self.for_each(tasks, |_| {
            if let Some((index, chunk)) = chunks.lock().ok().and_then(|mut chunks| chunks.next()) {
                fill(index * length, chunk);
            }
        });
    }
}
