use std::{
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use durer_graph::Graph;

/// Figures from the last frame. Where several cameras draw, they are sums.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RenderStats {
    /// Draw calls for meshes, in all passes.
    pub draws: usize,
    /// The triangles in those.
    pub triangles: usize,
    /// The models in the world.
    pub models: usize,
    /// The models that were hidden or out of a camera's view.
    pub culled: usize,
    /// The pipelines that the renderer holds. Those that the world no longer needs go within 128 frames.
    pub pipelines: usize,
    /// The pipelines that are still being built, under [`never_wait`](crate::RenderSettings::never_wait).
    pub pending_pipelines: usize,
    /// The meshes, images and materials that are still on their way to the GPU, under the same setting.
    pub pending_uploads: usize,
    /// Whether [bounce light](durer_scene::IndirectLight) is still being baked, sent or faded in.
    pub is_light_pending: bool,
    /// Bytes sent to the GPU.
    pub uploaded_bytes: u64,
    /// The size of the renderer's meshes, images, lists, shadow maps and targets, before any padding by the driver.
    pub gpu_bytes: u64,
    /// Shadow maps that had to be drawn, because their light, view or casters changed.
    pub shadow_maps_drawn: usize,
    /// The meshes that have a copy on the GPU.
    pub meshes: usize,
    /// The images that have a copy on the GPU.
    pub images: usize,
    /// The names of the passes that ran, in order.
    pub passes: Vec<String>,
    /// The device's time for each pass of the latest frame that it has finished. Empty unless
    /// [`RenderSettings::time_passes`](crate::RenderSettings::time_passes) is on and the device has timestamp queries.
    pub pass_times: Vec<(String, Duration)>,
    /// The CPU's time for each stage, such as `culling`. The names may change in any version.
    pub stage_times: Vec<(String, Duration)>,
}

impl RenderStats {
    /// Whether the frame showed the world as it is, with nothing pending.
    pub fn is_complete(&self) -> bool {
        self.pending_pipelines == 0 && self.pending_uploads == 0 && !self.is_light_pending
    }
}

/// Splits the time of a frame among its stages.
pub struct Stopwatch {
    last: Instant,
    pub laps: Vec<(String, Duration)>,
}

impl Stopwatch {
    pub fn start() -> Self {
        Self { last: Instant::now(), laps: Vec::new() }
    }

    /// Counts the time since the last call towards a stage.
    pub fn lap(&mut self, stage: &str) {
        let now = Instant::now();
        let time = now - std::mem::replace(&mut self.last, now);
        match self.laps.iter_mut().find(|(name, _)| name == stage) {
            Some((_, sum)) => *sum += time,
            None => self.laps.push((stage.to_owned(), time)),
        }
    }
}

/// Collects the times that the device reports, some frames late and one camera at a time.
#[derive(Clone, Default)]
pub struct PassTimes(Arc<Mutex<Collected>>);

#[derive(Default)]
struct Collected {
    arriving: Vec<(String, Duration)>,
    whole: Vec<(String, Duration)>,
}

impl PassTimes {
    pub fn listen(&self, graph: &mut Graph, ends_frame: bool) {
        let shared = self.0.clone();
        graph.time_passes(move |times| {
            let mut collected = shared.lock().unwrap_or_else(PoisonError::into_inner);
            collected.arriving.extend(times);
            if ends_frame {
                collected.whole = std::mem::take(&mut collected.arriving);
            }
        });
    }

    pub fn latest(&self) -> Vec<(String, Duration)> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).whole.clone()
    }
}
