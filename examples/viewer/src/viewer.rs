//! `durer` with no verb: the window.

use std::path::Path;

use durer::{ColorSpace, Result, WindowError, prelude::*};

use crate::{flags::Flags, framing, render, stage::Stage, terminal, values::one_of};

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
        let mut stage = Stage::open(flags)?;
        if flags.pose.time.is_none() {
            let player = stage.player()?;
            player.play(player.clip().unwrap_or(0));
            stage.seek(0.0)?;
        }
        // It stays as the file or the flags have it, until the mouse first moves it.
        let mut bound_camera = Some(stage.finish(flags)?);
        let root = stage.root;

        let window = Window::new(format!("{} - durer", stage.name))
            .with_size(flags.size)
            .with_settings(flags.quality.settings())
            .with_gpu_options(flags.device.options())
            .with_color_space(self.color_space);
        let shown = window.run(&mut stage.world, |world, frame| {
            if let Some(camera) = bound_camera.take_if(|_| Orbit::responds_to(frame.input())) {
                framing::free_camera(world, camera, flags.camera.target)?;
            }
            if frame.input().was_pressed(KeyCode::Space) {
                world.get::<&mut Player>(root)?.paused ^= true;
            }
            if frame.input().was_pressed(KeyCode::Escape) {
                frame.close();
            }
            Ok(())
        });
        match shown {
            Err(error) if matches!(error.downcast_ref(), Some(WindowError::NoDisplay { .. })) => {
                let mut renderer = render::open_renderer(flags)?;
                render::save(&mut renderer, &mut stage, flags.size, Path::new(PICTURE_WITHOUT_DISPLAY))?;
                terminal::tell("note", format!("wrote {PICTURE_WITHOUT_DISPLAY}, because {error}"));
                Ok(())
            }
            other => other,
        }
    }
}
