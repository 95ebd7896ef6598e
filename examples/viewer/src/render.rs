//! `durer render`.

use std::{
    panic::resume_unwind,
    path::{Path, PathBuf},
    thread,
};

use durer::{Error, Gpu, Result, prelude::*};

use crate::{flags::Flags, stage::Stage, values};

#[derive(clap::Args)]
pub struct Render {
    /// The picture to write: .png, or .exr or .hdr for light that is exposed but not tone mapped
    #[arg(short, long, value_name = "OUT", value_parser = values::picture_path(&["png", "exr", "hdr"]))]
    output: PathBuf,
    #[command(flatten)]
    pub flags: Flags,
}

impl Render {
    pub fn run(&self) -> Result {
        let (mut stage, mut renderer) = beside_opening_device(&self.flags, || {
            let mut stage = Stage::open(&self.flags)?;
            stage.finish(&self.flags)?;
            Ok(stage)
        })?;
        save(&mut renderer, &mut stage, self.flags.size, &self.output)
    }
}

/// Runs `load` while another thread opens the device. An error from `load` comes first.
pub fn beside_opening_device<T>(flags: &Flags, load: impl FnOnce() -> Result<T>) -> Result<(T, Renderer)> {
    // The scope waits even after an error, because exiting while a driver starts up can crash it.
    thread::scope(|scope| {
        let opening = thread::Builder::new().spawn_scoped(scope, || open_renderer(flags))?;
        let loaded = load()?;
        Ok((loaded, opening.join().unwrap_or_else(|panic| resume_unwind(panic))?))
    })
}

pub fn open_renderer(flags: &Flags) -> Result<Renderer> {
    let mut renderer = Renderer::new(Gpu::headless(&flags.device.options())?);
    renderer.settings = flags.quality.settings();
    Ok(renderer)
}

pub fn save(renderer: &mut Renderer, stage: &mut Stage, size: [u32; 2], path: &Path) -> Result {
    let picture = if values::has_suffix(path, "png") {
        renderer.capture(&mut stage.world, size)
    } else {
        renderer.capture_linear(&mut stage.world, size)
    };
    Ok(picture.map_err(|error| Error::new(format!("{}: {error}", stage.name)))?.save(path)?)
}
