//! Bounce light and reflections, as the flags ask for them.

use std::{path::PathBuf, time::Duration};

use durer::{BakeSettings, BakedLight, IndirectLight, Result, prelude::*};

use crate::values;

#[derive(clap::Args, Clone, PartialEq)]
#[command(next_help_heading = "Light")]
pub struct IndirectFlags {
    /// Adds bounce light. Ambient light and the sky then come from outside, and models block them
    #[arg(long)]
    pub indirect: bool,
    /// Lets shiny surfaces show the scene around them
    #[arg(long)]
    pub reflections: bool,
    /// Draws both from what `durer bake` saved
    #[arg(long, value_name = "FILE")]
    pub baked: Option<PathBuf>,
    /// Trades time and memory for finer bounce light, from 0.125 to 2
    #[arg(long, value_name = "Q", default_value = "1", allow_hyphen_values = true, value_parser = values::positive)]
    pub bake_quality: f32,
}

impl IndirectFlags {
    /// Adds what they ask for to a world, if anything.
    pub fn spawn(&self, world: &mut World) -> Result<Option<Entity>> {
        if let Some(path) = &self.baked {
            return Ok(Some(world.spawn((IndirectLight::from(BakedLight::open(path)?),))));
        }
        if !(self.indirect || self.reflections) {
            return Ok(None);
        }
        let entity = durer::bake(world, &BakeSettings::new(self.bake_quality));
        let light = world.query_one_mut::<&mut IndirectLight>(entity)?;
        (light.diffuse, light.reflections) = (self.indirect, self.reflections);
        Ok(Some(entity))
    }
}

/// Blocks until the world's light is baked. `progress` takes the share that is done.
pub fn wait(world: &World, progress: impl Fn(f32)) {
    for light in &mut world.query::<&IndirectLight>() {
        while !light.wait_for(world, Duration::from_millis(100)) {
            progress(light.progress());
        }
    }
}
