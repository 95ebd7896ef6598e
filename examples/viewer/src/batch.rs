//! Pictures of many files and frames, for any verb that can make one picture.

use std::{
    ops::RangeInclusive,
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    path::PathBuf,
    thread,
};

use durer::{Error, Result, prelude::*};

use crate::{
    destination::{Destination, FORMATS},
    flags::{Flags, PoseFlags},
    lighting::Panorama,
    progress::Bar,
    stage::Stage,
    terminal, usage, values,
};

#[derive(clap::Args)]
pub struct Batch {
    /// The picture to write: .png, or .exr or .hdr for light that is exposed but not tone mapped. For
    /// several files or frames, a folder
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    series: SeriesFlags,
    #[command(flatten)]
    pub flags: Flags,
    /// Further files
    #[arg(value_name = "FILE", help_heading = None)]
    more_files: Vec<PathBuf>,
}

#[derive(clap::Args)]
pub struct SeriesFlags {
    /// The type of the pictures in a folder [default: png]
    #[arg(long, value_name = "F", value_parser = FORMATS)]
    format: Option<String>,
    /// A numbered picture for each of these frames of the clip, A and B included
    #[arg(long, value_name = "A..B", value_parser = frame_range)]
    frames: Option<RangeInclusive<u32>>,
    /// Frames for each second of the clip
    #[arg(long, value_name = "F", default_value = "30", requires = "frames", allow_hyphen_values = true, value_parser = values::positive)]
    fps: f32,
}

impl SeriesFlags {
    /// Frames are those of a clip, so they start from its pose and not from the rest pose.
    pub fn choose_pose(&self, pose: &mut PoseFlags) {
        if self.frames.is_some() {
            pose.time.get_or_insert(0.0);
        }
    }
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
    /// Whether it makes just one picture.
    pub fn is_single(&self) -> bool {
        self.series.frames.is_none() && self.more_files.is_empty()
    }

    /// Writes every picture. `open` makes the renderer that `draw` uses, while the first file loads, and
    /// again after a file has failed to draw, since that may have cost the device.
    pub fn run<T: Send>(
        mut self,
        open: impl Fn(&Flags) -> Result<T> + Sync,
        mut draw: impl FnMut(&mut T, Shot) -> Result<Picture>,
    ) -> Result {
        let more_files = self.more_files.iter().cloned().map(Some);
        let files: Vec<_> = [self.flags.file.clone()].into_iter().chain(more_files).collect();
        let format = self.series.format.as_deref().map(str::to_ascii_lowercase);
        let destinations =
            Destination::plan(&self.output, format.as_deref(), &files, self.series.frames.as_ref())
                .unwrap_or_else(|cause| usage::exit(&cause));
        // Several destinations share one folder.
        destinations[0].check()?;
        self.series.choose_pose(&mut self.flags.pose);
        let (bar, mut panorama) = (Bar::show(), None);
        // With a single file, its error comes before the device's.
        let (first, mut renderer) = match beside(|| open(&self.flags), || self.load(&mut panorama))? {
            (Err(error), _) if files.len() == 1 => return Err(error),
            (first, renderer) => (first, Some(renderer?)),
        };

        let (mut first, mut failures) = (Some(first), 0);
        for (index, (file, destination)) in files.iter().zip(&destinations).enumerate() {
            self.flags.file.clone_from(file);
            bar.set_label(&file.as_deref().unwrap_or("robot arm".as_ref()).to_string_lossy());
            let progress = |share| bar.set_share((index as f64 + share) / files.len() as f64);
            let draw = |shot: Shot| {
                let mut present = renderer.take().map_or_else(|| open(&self.flags), Ok)?;
                let picture = catch_panic(|| draw(&mut present, shot))?;
                renderer = Some(present);
                Ok(picture)
            };
            let stage = first.take().unwrap_or_else(|| self.load(&mut panorama));
            match stage.and_then(|stage| self.write(stage, destination, progress, draw)) {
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

    /// All files share the `panorama` that the first one reads.
    fn load(&self, panorama: &mut Option<Panorama>) -> Result<Stage> {
        let mut stage = Stage::open(&self.flags)?;
        stage.lighting.panorama.clone_from(panorama);
        // A camera is fitted to all of a playing clip, so that every range of frames gets the same one.
        let was_paused = stage.player()?.paused;
        stage.player()?.paused = was_paused && self.series.frames.is_none();
        stage.finish(&self.flags)?;
        stage.player()?.paused = was_paused;
        panorama.clone_from(&stage.lighting.panorama);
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
        let frames = self.series.frames.clone().unwrap_or(0..=0);
        let count = f64::from(frames.end() - frames.start()) + 1.0;
        for frame in frames.clone() {
            destination.check_frame(frame, &stage.world)?;
            if self.series.frames.is_some() {
                let start = f64::from(self.flags.pose.time.unwrap_or(0.0));
                stage.seek((start + f64::from(frame) / f64::from(self.series.fps)) as f32)?;
            }
            let progress =
                |share: f32| progress((f64::from(frame - frames.start()) + f64::from(share)) / count);
            let linear = destination.is_linear();
            let picture =
                draw(Shot { stage: &mut stage, size: self.flags.size, linear, progress: &progress });
            let picture = picture.map_err(|error| Error::new(format!("{}: {error}", stage.name)))?;
            destination.save(&picture, frame)?;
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

/// A panic in a driver or a renderer then fails one file, and not the rest of the batch.
fn catch_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Error::new("drawing it ended in a panic")))
}

fn frame_range(text: &str) -> Result<RangeInclusive<u32>, String> {
    let ends = text.split_once("..=").or_else(|| text.split_once(".."));
    let range = ends.and_then(|(first, last)| Some(first.trim().parse().ok()?..=last.trim().parse().ok()?));
    range
        .filter(|range| !range.is_empty())
        .ok_or_else(|| "expected a first and a last frame, as in 0..59".into())
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

    use clap::Parser;

    use super::*;
    use crate::{Program, Verb};

    #[test]
    fn after_an_error_or_a_panic_in_drawing_the_batch_goes_on_with_a_new_renderer() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name).display().to_string();
        let files = ["error.gltf", "panic.gltf", "good.gltf", "fine.gltf"].map(path);
        files.iter().for_each(|file| std::fs::write(file, r#"{"asset": {"version": "2.0"}}"#).unwrap());
        let arguments = ["durer".into(), "render".into(), "-o".into(), path("out/")].into_iter().chain(files);
        let Some(Verb::Render(batch)) = Program::parse_from(arguments).verb else { panic!("another verb") };
        let opened = AtomicU32::new(0);
        let draw = |_: &mut u32, shot: Shot| match &shot.stage.name {
            name if name.ends_with("error.gltf") => Err(Error::new("out of memory")),
            name if name.ends_with("panic.gltf") => panic!("a driver's fault"),
            _ => Ok(Picture::from_fn([1, 1], |_, _| [0; 4])),
        };
        let error = batch.run(|_| Ok(opened.fetch_add(1, Relaxed)), draw).unwrap_err();
        assert_eq!((error.to_string().as_str(), opened.into_inner()), ("2 of 4 files could not be drawn", 3));
        assert_eq!(std::fs::read_dir(path("out")).unwrap().count(), 2);
    }
}
