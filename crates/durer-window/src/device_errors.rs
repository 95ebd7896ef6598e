//! What the window does when the device fails: it returns an error, and it stops provoking resets.

use std::{
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    time::{Duration, Instant},
};

use durer_render::Gpu;
use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};

use crate::WindowError;

/// Windows halts the machine after more than five GPU resets in a minute.
const MOST_LOSSES: u32 = 4;
/// A device that has worked this long was not lost for the same reason as the one before.
const HEALTHY_AGE: Duration = Duration::from_secs(60);

/// Runs `call` in error scopes, since wgpu panics on an error outside them. `action` completes "cannot …".
pub(crate) fn catch_errors<T>(
    gpu: &Gpu,
    action: &'static str,
    call: impl FnOnce() -> T,
) -> Result<T, WindowError> {
    let scopes = [Validation, Internal, OutOfMemory].map(|filter| gpu.device().push_error_scope(filter));
    let result = catch_unwind(AssertUnwindSafe(call));
    // A lack of memory comes first, as it causes the validation errors that follow.
    let errors = Vec::from_iter(scopes.into_iter().rev().filter_map(|scope| pollster::block_on(scope.pop())));
    match (errors.first(), result) {
        (Some(wgpu::Error::OutOfMemory { .. }), _) => {
            Err(WindowError::refused(action, "the graphics device ran out of memory"))
        }
        (Some(error), _) => Err(WindowError::refused(action, error)),
        (None, Ok(value)) => Ok(value),
        // egui panics if the device is lost under it.
        (None, Err(_)) if gpu.is_lost() => Err(lost(action)),
        (None, Err(panic)) => resume_unwind(panic),
    }
}

/// wgpu reports a lost device to no error scope.
pub(crate) fn check_not_lost(gpu: &Gpu, action: &'static str) -> Result<(), WindowError> {
    if gpu.is_lost() { Err(lost(action)) } else { Ok(()) }
}

fn lost(action: &'static str) -> WindowError {
    WindowError::refused(action, "the graphics device was lost")
}

/// Counts the devices in a row that were lost soon after they opened.
#[derive(Debug, Default)]
pub(crate) struct DeviceLosses {
    count: u32,
    /// When the present device opened. `None` once its loss has been counted.
    opened: Option<Instant>,
}

impl DeviceLosses {
    pub fn opened(&mut self, now: Instant) {
        self.opened = Some(now);
    }

    /// Counts the present device's loss, once. After too many it fails, and goes on failing.
    pub fn lost(&mut self, now: Instant) -> Result<(), String> {
        if let Some(opened) = self.opened.take() {
            self.count = if now - opened < HEALTHY_AGE { self.count + 1 } else { 1 };
        }
        if self.count < MOST_LOSSES {
            return Ok(());
        }
        Err(format!(
            "the graphics device was lost {MOST_LOSSES} times in a row, as when a frame takes too long or needs \
             too much memory"
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether each of some devices, which live for so many seconds, may have a successor.
    fn replaced<const N: usize>(lives: [u64; N]) -> [bool; N] {
        let (mut losses, mut now) = (DeviceLosses::default(), Instant::now());
        lives.map(|seconds| {
            losses.opened(now);
            now += Duration::from_secs(seconds);
            let is_replaced = losses.lost(now).is_ok();
            assert_eq!(losses.lost(now + HEALTHY_AGE).is_ok(), is_replaced, "asking again changes nothing");
            is_replaced
        })
    }

    #[test]
    fn only_losses_in_quick_succession_are_given_up() {
        assert_eq!(replaced([0, 2, 30, 1]), [true, true, true, false]);
        assert_eq!(replaced([3600, 1, 1, 1]), [true, true, true, false]);
        assert_eq!(replaced([1, 1, 1, 61, 1, 1, 600, 600, 600, 600]), [true; 10]);
    }
}
