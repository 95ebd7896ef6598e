//! Builds pipelines away from the frame's thread, where the back end allows that.

use super::{Gpu, Task};
use crate::RenderError;

/// A pipeline on its way. Dropping it waits for a compiler that is running, which would crash if the process
/// ended under it.
pub struct Compiling<T: Send + 'static>(Task<Result<T, RenderError>>);

impl<T: Send + 'static> Drop for Compiling<T> {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Gpu {
    pub(crate) fn compile<T: Send>(&self, build: impl FnOnce() -> T + Send + 'static) -> Compiling<T> {
        let gpu = self.clone();
        let work = move || gpu.guarded(|| Ok(build()));
        Compiling(if self.compiles_in_parallel() { Task::spawn(work) } else { Task::deferred(work) })
    }

    /// Takes the finished pipelines out of a list, which are all if the caller `may_wait`.
    pub(crate) fn collect<K: Clone, T: Send>(
        &self,
        list: &mut Vec<(K, Compiling<T>)>,
        may_wait: bool,
    ) -> Vec<(K, Result<T, RenderError>)> {
        // Workers start from the front. Without them, each frame builds one.
        let own = if may_wait { list.len() } else { usize::from(!self.compiles_in_parallel()) };
        list.iter().rev().take(own).for_each(|(_, compiling)| _ = compiling.0.help());
        let mut finished = Vec::new();
        list.retain(|(key, compiling)| {
            compiling.0.take(may_wait).map(|result| finished.push((key.clone(), result))).is_none()
        });
        finished
    }
}
