//! The scene on show, and how one is made ready off the window's thread.

use std::{thread, time::Duration};

use durer::{Result, prelude::*};

use super::{job::Progress, outline::Outline};
use crate::{flags::Flags, lighting::Panorama, stage::Stage, values::CameraChoice};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(30);
/// The fraction of the progress bar that reading takes. Spawning and framing take the rest.
const READ_PROGRESS: f32 = 0.9;

pub struct Document {
    pub stage: Stage,
    /// The flags that describe the stage. The controls edit these.
    pub flags: Flags,
    /// `None` for the built-in scene.
    pub gltf: Option<Gltf>,
    pub outline: Outline,
}

/// The inputs of a [`Document`].
pub struct LoadRequest {
    pub flags: Flags,
    /// The file, if it need not be read again.
    pub gltf: Option<Gltf>,
    pub panorama: Option<Panorama>,
    /// Whether it is the file on show, saved again. Flags that ask for what that has lost are then dropped.
    pub is_reload: bool,
}

impl Document {
    /// The empty scene that shows until the first scene has loaded.
    pub fn empty(mut flags: Flags) -> Result<Self> {
        flags.file = None;
        flags.camera = Default::default();
        flags.light.env = None;
        let mut stage = Stage::empty();
        stage.frame(&flags)?;
        Ok(Self { stage, flags, gltf: None, outline: Outline::default() })
    }

    pub fn load(
        LoadRequest { mut flags, gltf, panorama, is_reload }: LoadRequest,
        progress: &Progress,
    ) -> Result<Self> {
        let gltf = match (gltf, &flags.file) {
            (None, Some(path)) => {
                let mut loading = Gltf::open_in_background(path, &flags.source.load_options());
                loop {
                    if let Some(loaded) = loading.poll() {
                        break Some(loaded?);
                    }
                    progress.report(loading.progress() * READ_PROGRESS)?;
                    thread::sleep(PROGRESS_INTERVAL);
                }
            }
            (gltf, _) => gltf,
        };
        progress.report(READ_PROGRESS)?;
        if let Some(gltf) = gltf.as_ref().filter(|_| is_reload) {
            flags.source.scene.take_if(|scene| *scene >= gltf.scene_names().len());
            flags.pose.variant.take_if(|variant| !gltf.variant_names().contains(variant));
        }
        let mut stage = Stage::of(gltf.as_ref(), &flags)?;
        if let Some(CameraChoice::Index(index)) = flags.camera.camera.filter(|_| is_reload) {
            flags.camera.camera.take_if(|_| stage.cameras.get(index).copied().flatten().is_none());
        }
        // Before the flags add their lights and their camera.
        let outline = Outline::of(&stage.world);
        start_clip(&mut stage, &flags)?;
        stage.lighting.panorama = panorama;
        stage.finish(&flags)?;
        (flags.pose.animation, flags.pose.time) = (None, None);
        Ok(Self { stage, flags, gltf, outline })
    }

    /// Brings the stage from the flags that it had to those that it has.
    pub fn apply_flags(&mut self, old: &Flags) -> Result {
        let Self { stage, flags, .. } = self;
        if let Some(gltf) = self.gltf.as_ref().filter(|_| flags.pose.variant != old.pose.variant) {
            let variant = flags.pose.variant.as_deref().map(|name| gltf.find_variant(name)).transpose()?;
            gltf.set_variant(&mut stage.world, stage.root, variant)?;
        }
        if flags.camera != old.camera {
            stage.frame(flags)?;
        }
        if flags.light != old.light {
            stage.lighting.apply(&mut stage.world, &flags.light)?;
        }
        if flags.indirect != old.indirect {
            stage.indirect.apply(&mut stage.world, &flags.indirect)?;
        }
        stage.set_look(flags)
    }

    /// The share of the bounce light that is baked, while the last frame lacks some of it.
    pub fn baking(&self, renderer: &Renderer) -> Option<f32> {
        let light = self.stage.indirect.light(&self.stage.world)?;
        // Light is pending too while it fades in, and while a model has yet to come to rest.
        Some(light.progress()).filter(|&share| share < 1.0 && renderer.stats().is_light_pending)
    }

    /// Goes on with the clip that another scene or an earlier version of the same file was playing.
    pub fn resume_clip(&mut self, old: &mut Self) -> Result {
        let (player, was) = (self.stage.player()?, old.stage.player()?);
        match was.clip().map(|clip| (clip, was.clips()[clip].name())) {
            Some((clip, "")) => player.play(clip),
            Some((clip, name)) => player.play(player.find(name).unwrap_or(clip)),
            None if was.clips().is_empty() => return Ok(()),
            None => player.stop(),
        }
        (player.paused, player.speed, player.looping) = (was.paused, was.speed, was.looping);
        self.stage.seek(was.time())
    }
}

/// Plays the chosen clip or the first, unless `--time` holds it still.
pub fn start_clip(stage: &mut Stage, flags: &Flags) -> Result {
    if flags.pose.time.is_none() {
        let player = stage.player()?;
        player.play(player.clip().unwrap_or(0));
        stage.seek(0.0)?;
    }
    Ok(())
}
