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

/// Dropping it tells the work to stop.
pub struct Job<T> {
    /// What it works on, for people.
    pub label: String,
    share: Arc<AtomicU32>,
    result: Receiver<Result<T>>,
}

/// The work's end of a [`Job`].
pub struct Progress {
    share: Arc<AtomicU32>,
    waker: Waker,
}

impl<T: Send + 'static> Job<T> {
    pub fn start(
        label: String,
        waker: Waker,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
    ) -> Result<Self> {
        let (share, (sender, result)) = (Arc::<AtomicU32>::default(), mpsc::channel());
        let progress = Progress { share: share.clone(), waker };
        thread::Builder::new().spawn(move || sender.send(work(&progress)).is_ok())?;
        Ok(Self { label, share, result })
    }

    pub fn share(&self) -> f32 {
        f32::from_bits(self.share.load(Ordering::Relaxed))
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
    /// Shows the share that is done. It fails once nobody waits for the work.
    pub fn report(&self, share: f32) -> Result {
        if Arc::strong_count(&self.share) == 1 {
            return Err(Error::new("cancelled"));
        }
        if self.share.swap(share.to_bits(), Ordering::Relaxed) != share.to_bits() {
            self.waker.wake_by_ref();
        }
        Ok(())
    }
}

/// The thread drops it last, however the work ends.
impl Drop for Progress {
    fn drop(&mut self) {
        self.waker.wake_by_ref();
    }
}
