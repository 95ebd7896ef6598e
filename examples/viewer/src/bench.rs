//! `durer bench`.

use std::{path::PathBuf, time::Instant};

use durer::{Output, Result};
use serde_json::json;

use crate::{flags::Flags, render::beside_opening_device, stage::Stage, terminal, values};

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
        let ((mut stage, times), mut renderer) = beside_opening_device(&self.flags, || self.load())?;
        let texture = renderer.create_output(self.flags.size)?;
        let mut frame_ms = Vec::new();
        for time in times {
            let start = Instant::now();
            stage.seek(time)?;
            renderer.render(&mut stage.world, Output::new(&texture))?;
            renderer.wait()?;
            frame_ms.push(start.elapsed().as_secs_f64() * 1e3);
        }
        if let Some(path) = &self.output {
            renderer.read(&texture)?.save(path)?;
        }

        let first_ms = frame_ms[0];
        let counted = &mut frame_ms[WARM_UP_FRAMES as usize..];
        counted.sort_by(f64::total_cmp);
        let rounded = |ms: f64| (ms * 1e3).round() / 1e3;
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
            "objects": stats.objects,
            "culled": stats.culled,
            "pipelines": stats.pipelines,
            "uploaded_bytes": stats.uploaded_bytes,
            "shadow_pages_drawn": stats.shadow_pages_drawn,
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
