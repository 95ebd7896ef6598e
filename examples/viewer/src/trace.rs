//! `durer trace`.

use std::time::Duration;

use clap::value_parser;
use durer::{LightKind, Result, SamplePattern, TraceCache, prelude::*};

use crate::{
    batch::{Batch, Shot},
    flags::{PATTERNS, QualityFlags},
    stage::Stage,
    terminal,
    values::{self, one_of},
};

#[derive(clap::Args)]
pub struct Trace {
    #[command(flatten)]
    pub batch: Batch,
    #[command(flatten)]
    rays: RayFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Rays")]
struct RayFlags {
    /// Rays for each pixel
    #[arg(long, value_name = "N", default_value = "64", allow_hyphen_values = true, value_parser = value_parser!(u32).range(1..=i64::from(TraceSettings::MAX_SAMPLES)))]
    samples: u32,
    /// Where in the pixel they pass
    #[arg(long, value_name = "P", default_value = "jittered", value_parser = one_of(PATTERNS))]
    pattern: SamplePattern,
    /// 0 is the rasteriser's light model with exact shadows; more adds reflection, refraction and indirect light
    #[arg(long, value_name = "N", default_value = "4", allow_hyphen_values = true, value_parser = value_parser!(u32).range(..=i64::from(TraceSettings::MAX_BOUNCES)))]
    bounces: u32,
    /// Filters the noise out of the picture
    #[arg(long)]
    denoise: bool,
    /// Stops sampling a part of the picture once its noise is below this share of its brightness, such as 0.02
    #[arg(long, value_name = "SHARE", default_value = "0", allow_hyphen_values = true, value_parser = values::share)]
    noise_threshold: f32,
    /// The lens's radius, for depth of field
    #[arg(long, value_name = "METRES", default_value = "0", allow_hyphen_values = true, value_parser = values::not_negative)]
    aperture: f32,
    /// The distance that is sharp [default: that of the middle of the picture, else of the scene]
    #[arg(long, value_name = "METRES", requires = "aperture", allow_hyphen_values = true, value_parser = values::positive)]
    focus: Option<f32>,
    /// Blurs this much of the clip together, from the picture's time on
    #[arg(long, value_name = "SECONDS", default_value = "0", allow_hyphen_values = true, value_parser = values::not_negative)]
    shutter: f32,
    /// Chooses the noise
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u32,
    /// How many threads trace [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Trace {
    pub fn run(self) -> Result {
        let Self { mut batch, rays } = self;
        // Rays find all that light themselves.
        batch.flags.indirect.reset(false);
        if rays.shutter > 0.0 {
            batch.flags.pose.time.get_or_insert(0.0);
        }
        let settings = rays.settings(&batch.flags.quality);
        let sun_radius = batch.flags.quality.sun_radius();
        let (mut told, is_single) = (Vec::new(), batch.is_single());
        let draw = |cache: &mut TraceCache, Shot { stage, size, linear, progress }: Shot| {
            rays.equip(&mut stage.world, size, sun_radius)?;
            let tracer = start(cache, stage, size, &settings)?;
            if is_single {
                // Its copy of the world is freed before the trees need the memory.
                *cache = TraceCache::new();
            }
            let warnings = tracer.warnings().iter().map(|warning| format!("{}: {warning}", stage.name));
            let warnings: Vec<_> = warnings.collect();
            // Once for a file, and not again for each of its frames.
            for warning in warnings.iter().filter(|warning| !told.contains(*warning)) {
                terminal::tell("warning", warning);
            }
            told = warnings;
            while !tracer.wait_for(Duration::from_millis(100)) {
                progress(tracer.progress());
            }
            Ok(if linear { tracer.linear_picture() } else { tracer.picture() })
        };
        batch.run(|_| Ok(TraceCache::new()), draw)
    }
}

/// Starts to trace. The clip moves on while the shutter is open, though it is paused.
fn start(
    cache: &mut TraceCache,
    stage: &mut Stage,
    size: [u32; 2],
    settings: &TraceSettings,
) -> Result<Tracer> {
    let (root, mut time) = (stage.root, stage.player()?.time());
    Ok(cache.start_moving(&mut stage.world, size, settings, |world, seconds| {
        time += seconds;
        if let Ok(player) = world.query_one_mut::<&mut AnimationPlayer>(root) {
            player.seek(time);
        }
        animate(world, 0.0);
    })?)
}

impl RayFlags {
    fn settings(&self, quality: &QualityFlags) -> TraceSettings {
        let mut settings = TraceSettings::new(self.samples, self.bounces);
        settings.pattern = self.pattern;
        (settings.denoise, settings.noise_threshold) = (self.denoise, self.noise_threshold);
        settings.seed = self.seed;
        settings.threads = self.threads.unwrap_or(0).into();
        quality.apply_to_tracer(&mut settings);
        settings
    }

    /// Gives the suns their sizes, and the camera its lens and shutter.
    fn equip(&self, world: &mut World, size: [u32; 2], sun_radius: f32) -> Result {
        for light in world.query_mut::<&mut Light>() {
            if light.kind == LightKind::Directional {
                light.radius = light.radius.max(sun_radius);
            }
        }
        let active = world.query_mut::<(Entity, &Camera)>().into_iter().find(|(_, camera)| camera.active);
        let Some(camera) = active.map(|(entity, _)| entity) else { return Ok(()) };
        let focus = if self.aperture > 0.0 && self.focus.is_none() {
            autofocus(world, camera, size)?
        } else {
            self.focus
        };
        let camera = world.query_one_mut::<&mut Camera>(camera)?;
        (camera.aperture, camera.shutter) = (self.aperture, self.shutter);
        camera.focus_distance = focus.unwrap_or(camera.focus_distance);
        Ok(())
    }
}

fn autofocus(world: &World, camera: Entity, size: [u32; 2]) -> Result<Option<f32>> {
    let middle = Vec2::from(size.map(|side| side as f32 / 2.0));
    let subject =
        RayCaster::new().pick(world, size, middle).map_or_else(|| world.bounds().center(), |hit| hit.point);
    let eye = world.world_transform(camera)?;
    Ok(Some((subject - eye.translation()).dot(eye.forward())).filter(|distance| *distance > 0.0))
}
