//! `durer` with no verb: the window.

mod app;
mod document;
mod job;
mod navigation;
mod outline;
mod panels;
mod screenshot;
mod selection;
mod sources;
#[cfg(test)]
mod tests;
mod tracing;
mod watch;

use std::path::Path;

use durer::{ColorSpace, Result, WindowError, prelude::*};

use self::app::App;
use crate::{flags::Flags, render, stage::Stage, terminal, values::one_of};

const PICTURE_WITHOUT_DISPLAY: &str = "durer.png";

#[derive(clap::Args)]
pub struct Viewer {
    /// The window's colour space, where the display offers it
    #[arg(long, value_name = "C", default_value = "srgb", value_parser = one_of(&[
        ("srgb", ColorSpace::Srgb),
        ("display-p3", ColorSpace::DisplayP3),
        ("scrgb", ColorSpace::ScRgb),
        ("rec2020-pq", ColorSpace::Rec2020Pq),
    ]))]
    color_space: ColorSpace,
    #[command(flatten)]
    pub flags: Flags,
}

impl Viewer {
    pub fn run(&self) -> Result {
        let flags = &self.flags;
        let window = Window::new("durer")
            .with_size(flags.size)
            .with_settings(flags.settings())
            .with_gpu_options(flags.device.options())
            .with_color_space(self.color_space)
            .on_demand();
        let mut app = App::new(flags.clone())?;
        match window.run(World::new(), |world, frame| app.update(world, frame)) {
            Err(error) if matches!(error.downcast_ref(), Some(WindowError::NoDisplay { .. })) => {
                let mut stage = Stage::open(flags)?;
                document::start_clip(&mut stage, flags)?;
                stage.finish(flags)?;
                let mut renderer = render::open_renderer(flags)?;
                render::save(&mut renderer, &mut stage, flags.size, Path::new(PICTURE_WITHOUT_DISPLAY))?;
                terminal::tell("note", format!("wrote {PICTURE_WITHOUT_DISPLAY}, because {error}"));
                Ok(())
            }
            shown => shown.and(app.outcome()),
        }
    }
}
