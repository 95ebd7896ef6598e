//! `durer render`.

use std::path::Path;

use durer::{Error, Gpu, Result, prelude::*};

use crate::{
    batch::{Batch, Shot, beside},
    flags::Flags,
    indirect, output,
    stage::Stage,
};

pub fn run(batch: Batch) -> Result {
    batch.run(open_renderer, |renderer, Shot { stage, size, linear, progress }| {
        indirect::wait(stage, progress)?;
        let capture = if linear { Renderer::capture_linear } else { Renderer::capture };
        Ok(capture(renderer, &mut stage.world, size)?)
    })
}

/// Runs `load` while another thread opens the device. An error from `load` comes first.
pub fn beside_opening_device<T>(flags: &Flags, load: impl FnOnce() -> Result<T>) -> Result<(T, Renderer)> {
    let (loaded, renderer) = beside(|| open_renderer(flags), load)?;
    Ok((loaded?, renderer?))
}

pub fn open_renderer(flags: &Flags) -> Result<Renderer> {
    let mut renderer = Renderer::new(Gpu::headless(&flags.device.options())?);
    renderer.settings = flags.settings();
    Ok(renderer)
}

/// Writes a PNG.
pub fn save(renderer: &mut Renderer, stage: &mut Stage, size: [u32; 2], path: &Path) -> Result {
    indirect::wait_with_bar(stage)?;
    let picture = renderer.capture(&mut stage.world, size);
    output::save(&picture.map_err(|error| Error::new(format!("{}: {error}", stage.name)))?, path)
}
