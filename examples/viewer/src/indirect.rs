//! Bounce light and reflections, as the flags ask for them.

use std::{path::PathBuf, time::Duration};

use clap::builder::ArgPredicate::IsPresent;
use durer::{BakeSettings, BakedLight, Error, IndirectLight, IndirectView, Result, prelude::*};

use crate::{
    progress::Bar,
    stage::Stage,
    values::{self, one_of},
};

pub const INDIRECT_VIEWS: &[(&str, IndirectView)] =
    &[("alone", IndirectView::Alone), ("probes", IndirectView::Probes)];

#[derive(clap::Args, Clone, PartialEq)]
#[command(next_help_heading = "Bounce light")]
pub struct IndirectFlags {
    /// Adds bounce light. Ambient light and the sky then come from outside, and models block them
    #[arg(long, default_value_if("baked", IsPresent, "true"))]
    pub indirect: bool,
    /// Lets shiny surfaces show the scene around them
    #[arg(long, default_value_if("baked", IsPresent, "true"))]
    pub reflections: bool,
    /// Draws both from what `durer bake` saved
    #[arg(long, value_name = "FILE")]
    pub baked: Option<PathBuf>,
    /// Trades time and memory for finer bounce light, from 0.125 to 2
    #[arg(long, value_name = "Q", default_value = "1", allow_hyphen_values = true, value_parser = values::bake_quality)]
    pub bake_quality: f32,
    /// Shows the indirect light without the direct, or on grey with its probes
    #[arg(long, value_name = "V", value_parser = one_of(INDIRECT_VIEWS))]
    pub indirect_view: Option<IndirectView>,
}

impl IndirectFlags {
    pub fn is_on(&self) -> bool {
        self.indirect || self.reflections
    }

    /// Asks for both kinds of light, baked anew, or for neither.
    pub fn reset(&mut self, is_on: bool) {
        (self.indirect, self.reflections, self.baked, self.indirect_view) = (is_on, is_on, None, None);
    }

    fn source(&self) -> Source {
        self.baked.clone().map_or(Source::Baker { quality: self.bake_quality }, Source::File)
    }
}

#[derive(PartialEq)]
enum Source {
    File(PathBuf),
    Baker { quality: f32 },
}

/// The entity with the [`IndirectLight`] that the flags have added to a world, and where its light comes from.
#[derive(Default)]
pub struct Indirect(Option<(Entity, Source)>);

impl Indirect {
    /// Brings the world in line with the flags, and keeps what is baked if it can.
    pub fn apply(&mut self, world: &mut World, flags: &IndirectFlags) -> Result {
        // Finished light outlasts being switched off, so that the two pictures can be compared at once.
        let is_wanted = flags.is_on() || self.light(world).is_some_and(|light| light.progress() == 1.0);
        if let Some((entity, _)) = self.0.take_if(|(_, source)| !is_wanted || *source != flags.source()) {
            world.despawn(entity)?;
        }
        if flags.is_on() && self.0.is_none() {
            let entity = match flags.source() {
                Source::Baker { quality } => durer::bake(world, &BakeSettings::new(quality)),
                Source::File(path) => world.spawn((IndirectLight::from(BakedLight::open(path)?),)),
            };
            self.0 = Some((entity, flags.source()));
        }
        if let Some((entity, _)) = self.0 {
            let light = world.query_one_mut::<&mut IndirectLight>(entity)?;
            (light.diffuse, light.reflections) = (flags.indirect, flags.reflections);
        }
        Ok(())
    }

    pub fn light(&self, world: &World) -> Option<IndirectLight> {
        Some(IndirectLight::clone(&*world.get::<&IndirectLight>(self.0.as_ref()?.0).ok()?))
    }
}

/// Blocks until the stage's light is baked, if it has any. `progress` takes the share that is done.
pub fn wait(stage: &Stage, progress: impl Fn(f32)) -> Result<Option<BakedLight>> {
    let Some(light) = stage.indirect.light(&stage.world) else { return Ok(None) };
    while !light.wait_for(&stage.world, Duration::from_millis(100)) {
        progress(light.progress());
    }
    Ok(Some(light.wait(&stage.world)?))
}

/// [`wait`], with a progress bar of its own.
pub fn wait_with_bar(stage: &Stage) -> Result<Option<BakedLight>> {
    let bar = Bar::show();
    let show = |share: f32| {
        bar.set_label(&stage.name);
        bar.set_share(share.into());
    };
    wait(stage, show).map_err(|error| Error::new(format!("{}: {error}", stage.name)))
}
