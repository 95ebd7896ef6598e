//! Saves the view without the panels.

use std::path::{Path, PathBuf};

use durer::{Output, Result, Viewport, prelude::*};

use crate::stage::Stage;

/// Draws the stage's camera over a whole picture.
pub fn capture(renderer: &mut Renderer, stage: &mut Stage, size: [u32; 2]) -> Result<Picture> {
    alone(stage, |world| Ok(renderer.capture(world, size)?))
}

/// Writes pictures under unused names, and returns a note that lists those.
pub fn save<'a>(pictures: impl Iterator<Item = &'a Picture>, folder: &Path) -> Result<String> {
    let mut saved = Vec::new();
    for picture in pictures {
        let path = unused_path(folder, "png");
        picture.save(&path)?;
        saved.push(path.display().to_string());
    }
    Ok(format!("Saved {}", saved.join(" and ")))
}

/// Draws one pixel of the stage, and waits for none of its images and pipelines.
pub fn try_drawing(renderer: &mut Renderer, stage: &mut Stage) -> Result {
    renderer.settings.never_wait = true;
    let pixel = renderer.create_output([1, 1])?;
    alone(stage, |world| Ok(renderer.render(world, Output::new(&pixel))?))
}

/// Calls `draw` with the stage's camera covering the whole picture, as it would with no panels.
pub fn alone<T>(stage: &mut Stage, draw: impl FnOnce(&mut World) -> Result<T>) -> Result<T> {
    let (camera, world) = (stage.camera()?, &mut stage.world);
    let viewport = std::mem::replace(&mut world.get::<&mut Camera>(camera)?.viewport, Viewport::WHOLE);
    let drawn = draw(world);
    world.get::<&mut Camera>(camera)?.viewport = viewport;
    drawn
}

/// The first of `durer-1.SUFFIX`, `durer-2.SUFFIX` and so on that `folder` does not have.
pub fn unused_path(folder: &Path, suffix: &str) -> PathBuf {
    let mut paths = (1u64..).map(|number| folder.join(format!("durer-{number}.{suffix}")));
    paths.find(|path| path.symlink_metadata().is_err()).unwrap_or_default()
}
