//! Pictures of many files and frames, for any verb that can make one picture.

use std::{ops::RangeInclusive, panic::resume_unwind, path::PathBuf, thread};

use clap::error::ErrorKind;
use durer::{Error, Result, prelude::*};

use crate::{
    destination::{Destination, FORMATS},
    flags::Flags,
    progress::Bar,
    stage::Stage,
    terminal, values,
};

#[derive(clap::Args)]
pub struct Batch {
    /// The picture to write: .png, or .exr or .hdr for light that is exposed but not tone mapped. For
    /// several files or frames, a folder
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The type of the pictures in a folder [default: png]
    #[arg(long, value_name = "F", value_parser = FORMATS)]
    format: Option<String>,
    /// A numbered picture for each of these frames of the clip, A and B included
    #[arg(long, value_name = "A..B", value_parser = frame_range)]
    frames: Option<RangeInclusive<u32>>,
    /// Frames for each second of the clip
    #[arg(long, value_name = "F", default_value = "30", requires = "frames", allow_hyphen_values = true, value_parser = values::positive)]
    fps: f32,
    #[command(flatten)]
    pub flags: Flags,
    /// Further files
    #[arg(value_name = "FILE", help_heading = None)]
    more_files: Vec<PathBuf>,
}

/// One picture to make.
pub struct Shot<'a> {
    /// Posed, lit and framed.
    pub stage: &'a mut Stage,
    pub size: [u32; 2],
    /// Whether the file is to hold exposed light that is not tone mapped.
    pub linear: bool,
    /// Takes the share of this picture that is done, from any thread.
    pub progress: &'a (dyn Fn(f32) + Sync),
}

impl Batch {
    /// Writes every picture. `open` makes the tool that `draw` uses, once, while the first file loads.
    pub fn run<T: Send>(
        mut self,
        open: impl FnOnce(&Flags) -> Result<T> + Send,
        mut draw: impl FnMut(&mut T, Shot) -> Result<Picture>,
    ) -> Result {
        let more_files = self.more_files.iter().cloned().map(Some);
        let files: Vec<_> = [self.flags.file.clone()].into_iter().chain(more_files).collect();
        let destinations =
            Destination::plan(&self.output, self.format.as_deref(), &files, self.frames.as_ref())
                .unwrap_or_else(|cause| clap::Error::raw(ErrorKind::ValueValidation, cause + "\n").exit());
        if self.frames.is_some() {
            self.flags.pose.time.get_or_insert(0.0);
        }
        let bar = Bar::show();
        // With a single file, its error comes before the device's.
        let (first, mut tool) = match beside(|| open(&self.flags), || self.load())? {
            (Err(error), _) if files.len() == 1 => return Err(error),
            (first, tool) => (first, tool?),
        };

        let (mut first, mut failures) = (Some(first), 0);
        for (index, (file, destination)) in files.iter().zip(&destinations).enumerate() {
            self.flags.file.clone_from(file);
            bar.set_label(&file.as_deref().unwrap_or("robot arm".as_ref()).to_string_lossy());
            let progress = |share| bar.set_share((index as f64 + share) / files.len() as f64);
            let stage = first.take().unwrap_or_else(|| self.load());
            match stage
                .and_then(|stage| self.write(stage, destination, progress, |shot| draw(&mut tool, shot)))
            {
                Err(error) if files.len() == 1 => return Err(error),
                Err(error) => {
                    terminal::tell("error", error);
                    failures += 1;
                }
                Ok(()) => {}
            }
        }
        match failures {
            0 => Ok(()),
            _ => Err(Error::new(format!("{failures} of {} files could not be drawn", files.len()))),
        }
    }

    fn load(&self) -> Result<Stage> {
        let mut stage = Stage::open(&self.flags)?;
        // A camera is fitted to all of a playing clip, so that every range of frames gets the same one.
        let was_paused = stage.player()?.paused;
        stage.player()?.paused = was_paused && self.frames.is_none();
        stage.finish(&self.flags)?;
        stage.player()?.paused = was_paused;
        Ok(stage)
    }

    /// Writes the pictures of one file.
    fn write(
        &self,
        mut stage: Stage,
        destination: &Destination,
        progress: impl Fn(f64) + Sync,
        mut draw: impl FnMut(Shot) -> Result<Picture>,
    ) -> Result {
        let frames = self.frames.clone().unwrap_or(0..=0);
        let count = f64::from(frames.end() - frames.start()) + 1.0;
        for frame in frames.clone() {
            if self.frames.is_some() {
                let start = f64::from(self.flags.pose.time.unwrap_or(0.0));
                stage.seek((start + f64::from(frame) / f64::from(self.fps)) as f32)?;
            }
            let progress =
                |share: f32| progress((f64::from(frame - frames.start()) + f64::from(share)) / count);
            let linear = destination.is_linear();
            let picture =
                draw(Shot { stage: &mut stage, size: self.flags.size, linear, progress: &progress });
            let picture = picture.map_err(|error| Error::new(format!("{}: {error}", stage.name)))?;
            destination.save(&picture, frame, &stage.world)?;
            progress(1.0);
        }
        destination.tell_if_renamed();
        Ok(())
    }
}

/// Runs `here` while another thread runs `there`, and returns what each gave.
pub fn beside<A, B: Send>(there: impl FnOnce() -> B + Send, here: impl FnOnce() -> A) -> Result<(A, B)> {
    // Both are waited for even after an error, because exiting while a driver starts up can crash it.
    thread::scope(|scope| {
        let other = thread::Builder::new().spawn_scoped(scope, there)?;
        Ok((here(), other.join().unwrap_or_else(|panic| resume_unwind(panic))))
    })
}

fn frame_range(text: &str) -> Result<RangeInclusive<u32>, String> {
    let ends = text.split_once("..=").or_else(|| text.split_once(".."));
    let range = ends.and_then(|(first, last)| Some(first.parse().ok()?..=last.parse().ok()?));
    range
        .filter(|range| !range.is_empty())
        .ok_or_else(|| "expected a first and a last frame, as in 0..59".into())
}
