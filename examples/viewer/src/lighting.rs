//! Keeps, removes and adds lights as the flags say.

use std::path::Path;

use durer::{LightKind, Result, Sky, hecs::Component, prelude::*};

use crate::{
    flags::{LightFlags, Lights},
    terminal,
    values::Sun,
};

/// An environment casts no shadows, so the studio has this lamp too.
const STUDIO_KEY: Sun = Sun { towards: Vec3::new(-0.55, 0.75, 0.7), lux: 1.0 };
const AFTERNOON: Sun = Sun { towards: Vec3::new(-0.5, 0.7, 0.5), lux: 3.0 };

/// Lights the world. Returns whether `--lights auto` took the file's own lights.
pub fn light(world: &mut World, flags: &LightFlags) -> Result<bool> {
    let has_lights = world.query_mut::<&Light>().into_iter().next().is_some();
    let adds_light = !flags.sun.is_empty() || flags.ambient > 0.0 || flags.env.is_some();
    let lights = match flags.lights {
        Lights::Auto if has_lights || adds_light => Lights::File,
        Lights::Auto => Lights::Studio,
        chosen => chosen,
    };
    if lights != Lights::File {
        remove_all::<Light>(world);
        remove_all::<Environment>(world);
    }
    let turn = flags.env_rotation.map(f32::to_radians);
    if lights == Lights::Studio {
        let towards = Quat::from_rotation_y(turn.unwrap_or(0.0)) * STUDIO_KEY.towards;
        add_sun(world, Sun { towards, ..STUDIO_KEY });
        world.spawn((Environment::studio(),));
    }
    flags.sun.iter().for_each(|&sun| add_sun(world, sun));
    if flags.ambient > 0.0 {
        world.spawn((Transform::IDENTITY, Light::ambient(flags.ambient)));
    }
    if let Some(source) = &flags.env {
        replace_environment(world, source)?;
    }
    match world.query_mut::<&mut Environment>().into_iter().next() {
        Some(environment) => {
            environment.rotation += turn.unwrap_or(0.0);
            environment.intensity *= flags.env_intensity.unwrap_or(1.0);
            environment.blur = flags.env_blur.unwrap_or(environment.blur);
        }
        None if turn.or(flags.env_intensity).or(flags.env_blur).is_some() => {
            terminal::tell("warning", "the scene has no environment to adjust; --env adds one");
        }
        None => {}
    }
    Ok(flags.lights == Lights::Auto && has_lights)
}

fn replace_environment(world: &mut World, source: &Path) -> Result {
    let environment = match source.to_str() {
        Some("studio") => Environment::studio(),
        Some("daylight") => Environment::daylight(),
        // Decoded now, so that a damaged file is an error and not a dark picture.
        _ => Environment::panorama(Picture::open(source)?),
    };
    let has_sun = world.query_mut::<&Light>().into_iter().any(|light| light.kind == LightKind::Directional);
    if environment.sky == Sky::Daylight && !has_sun {
        add_sun(world, AFTERNOON);
    }
    remove_all::<Environment>(world);
    world.spawn((environment,));
    Ok(())
}

fn add_sun(world: &mut World, sun: Sun) {
    world.spawn((Transform::IDENTITY.looking_at(-sun.towards), Light::sun(sun.lux)));
}

/// The entities stay, since a file's node may hold more than its light.
fn remove_all<T: Component>(world: &mut World) {
    let holders: Vec<_> = world.query_mut::<Entity>().with::<&T>().into_iter().collect();
    for holder in holders {
        world.remove_one::<T>(holder).ok();
    }
}
