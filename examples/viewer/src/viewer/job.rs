//! Work on another thread, which wakes the window as it goes.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU32, Ordering},
        mpsc::{self, Receiver, TryRecvError},
    },
    task::Waker,
    thread,
};

use durer::{Error, Result};

/// A background thread and its result. Dropping it tells the work to stop.
pub struct Job<T> {
    /// The name that progress bars and errors give the work.
    pub label: String,
    fraction: Arc<AtomicU32>,
    result: Receiver<Result<T>>,
}

/// The work's end of a [`Job`].
pub struct Progress {
    fraction: Arc<AtomicU32>,
    waker: Waker,
}

impl<T: Send + 'static> Job<T> {
    pub fn start(
        label: String,
        waker: Waker,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
    ) -> Result<Self> {
        let (fraction, (sender, result)) = (Arc::<AtomicU32>::default(), mpsc::channel());
        let progress = Progress { fraction: fraction.clone(), waker };
        thread::Builder::new().spawn(move || sender.send(work(&progress)).is_ok())?;
        Ok(Self { label, fraction, result })
    }

    pub fn fraction(&self) -> f32 {
        f32::from_bits(self.fraction.load(Ordering::Relaxed))
    }

    pub fn poll(&self) -> Option<Result<T>> {
        match self.result.try_recv() {
            Ok(result) => Some(result),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => {
                Some(Err(Error::new(format!("{}: its thread failed", self.label))))
            }
        }
    }
}

impl Progress {
    /// Reports progress from 0 to 1. It fails once nobody waits for the work.
    pub fn report(&self, fraction: f32) -> Result {
        if Arc::strong_count(&self.fraction) == 1 {
            return Err(Error::new("cancelled"));
        }
        if self.fraction.swap(fraction.to_bits(), Ordering::Relaxed) != fraction.to_bits() {
            self.waker.wake_by_ref();
        }
        Ok(())
    }
}

/// Wakes the window at the end: the thread drops its `Progress` last, however the work ends.
impl Drop for Progress {
    fn drop(&mut self) {
        self.waker.wake_by_ref();
    }
}
