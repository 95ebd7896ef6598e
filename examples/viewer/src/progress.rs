//! The progress bar. It shows only where standard error is a terminal.

use std::sync::{Mutex, PoisonError};

use durer::printable;
use indicatif::{ProgressBar, ProgressStyle};

const STEPS: u64 = 1 << 20;

/// The bar that is showing, which messages must not cut into.
static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// A bar that disappears when it is dropped.
pub struct Bar(ProgressBar);

impl Bar {
    pub fn show() -> Self {
        let style = ProgressStyle::with_template("{bar:30} {percent:>3}%  {eta:>3} left  {wide_msg}");
        let bar = ProgressBar::new(STEPS).with_style(style.expect("the template is valid"));
        *SHOWN.lock().unwrap_or_else(PoisonError::into_inner) = Some(bar.clone());
        Self(bar)
    }

    pub fn set_label(&self, label: &str) {
        self.0.set_message(printable(label));
    }

    /// From 0 to 1.
    pub fn set_share(&self, share: f64) {
        self.0.set_position((share * STEPS as f64) as u64);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
        SHOWN.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

/// Runs `write` with any bar out of the way.
pub fn aside<T>(write: impl FnOnce() -> T) -> T {
    let shown = SHOWN.lock().unwrap_or_else(PoisonError::into_inner).clone();
    match shown {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}
