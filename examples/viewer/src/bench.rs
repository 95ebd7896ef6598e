//! `durer bench`.

use std::{
    collections::BTreeMap,
    path::PathBuf,
    time::{Duration, Instant},
};

use durer::{Output, Result};
use serde_json::{Map, Value, json};

use crate::{flags::Flags, indirect, output, render::beside_opening_device, stage::Stage, terminal, values};

const WARM_UP_FRAMES: u32 = 5;
const FRAMES_PER_SECOND: f64 = 60.0;

#[derive(clap::Args)]
pub struct Bench {
    /// The frames that count, after 5 to warm up
    #[arg(long, value_name = "N", default_value = "30", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    frames: u32,
    /// Saves the last frame
    #[arg(short, long, value_name = "PNG", value_parser = values::picture_path(&["png"]))]
    output: Option<PathBuf>,
    #[command(flatten)]
    pub flags: Flags,
}

impl Bench {
    pub fn run(&self) -> Result {
        self.output.as_deref().map(output::check_file).transpose()?;
        let ((mut stage, times), mut renderer) = beside_opening_device(&self.flags, || self.load())?;
        let texture = renderer.create_output(self.flags.size)?;
        stage.seek(times[0])?;
        indirect::wait_with_bar(&stage)?;
        let (mut frame_ms, mut passes, mut stages) = (Vec::new(), Samples::default(), Samples::default());
        for (frame, time) in (0..).zip(times) {
            // Queries slow a frame, so only those that warm up have any. The first also fills the caches.
            renderer.settings.time_passes = (1..WARM_UP_FRAMES).contains(&frame);
            let start = Instant::now();
            stage.seek(time)?;
            let animation = start.elapsed();
            renderer.render(&mut stage.world, Output::new(&texture))?;
            renderer.wait()?;
            frame_ms.push(start.elapsed().as_secs_f64() * 1e3);
            let stats = renderer.stats();
            passes.add(stats.pass_times);
            if frame >= WARM_UP_FRAMES {
                stages.add([("animation".into(), animation)].into_iter().chain(stats.stage_times));
            }
        }
        if let Some(path) = &self.output {
            output::save(&renderer.read(&texture)?, path)?;
        }

        let first_ms = frame_ms[0];
        let counted = &mut frame_ms[WARM_UP_FRAMES as usize..];
        counted.sort_by(f64::total_cmp);
        let stats = renderer.stats();
        terminal::print_json(&json!({
            "frame_ms": rounded(counted[counted.len() / 2]),
            "fastest_ms": rounded(counted[0]),
            "slowest_ms": rounded(counted[counted.len() - 1]),
            "first_ms": rounded(first_ms),
            "frames": self.frames,
            "time": stage.player()?.time(),
            "draws": stats.draws,
            "triangles": stats.triangles,
            "models": stats.models,
            "culled": stats.culled,
            "pipelines": stats.pipelines,
            "uploaded_bytes": stats.uploaded_bytes,
            "shadow_maps_drawn": stats.shadow_maps_drawn,
            "gpu_bytes": stats.gpu_bytes,
            "stage_ms": stages.medians(),
            "pass_ms": passes.medians(),
            "adapter": renderer.gpu().adapter().get_info().name,
        }))
    }

    /// The stage, and each frame's time in the looping clip.
    fn load(&self) -> Result<(Stage, Vec<f32>)> {
        let mut stage = Stage::open(&self.flags)?;
        let (start, duration) = (f64::from(stage.player()?.time()), f64::from(stage.duration()?));
        let time_of = |frame: u32| {
            let time = start + f64::from(frame) / FRAMES_PER_SECOND;
            if duration > 0.0 { (time % duration) as f32 } else { 0.0 }
        };
        let last = WARM_UP_FRAMES + self.frames;
        // Framed on the last pose, so that the saved picture is the one that `render` draws then.
        stage.seek(time_of(last))?;
        stage.finish(&self.flags)?;
        Ok((stage, (1..=last).map(time_of).collect()))
    }
}

/// For each name, its time in each frame that had it.
#[derive(Default)]
struct Samples(BTreeMap<String, Vec<Duration>>);

impl Samples {
    /// Adds a frame, in which a name may come several times.
    fn add(&mut self, times: impl IntoIterator<Item = (String, Duration)>) {
        let mut sums = BTreeMap::<_, Duration>::new();
        times.into_iter().for_each(|(name, time)| *sums.entry(name).or_default() += time);
        sums.into_iter().for_each(|(name, sum)| self.0.entry(name).or_default().push(sum));
    }

    fn medians(self) -> Map<String, Value> {
        let median = |mut times: Vec<Duration>| {
            times.sort();
            rounded(times[times.len() / 2].as_secs_f64() * 1e3)
        };
        self.0.into_iter().map(|(name, times)| (name, median(times).into())).collect()
    }
}

fn rounded(ms: f64) -> f64 {
    (ms * 1e3).round() / 1e3
}
