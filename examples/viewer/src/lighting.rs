//! Keeps, removes and adds lights as the flags say.

use std::path::{Path, PathBuf};

use durer::{LightKind, Result, Sky, hecs::Component, prelude::*};

use crate::{
    flags::{LightFlags, Lights},
    values::Sun,
};

/// An environment casts no shadows, so the studio has this lamp too.
const STUDIO_KEY: Sun = Sun { towards: Vec3::new(-0.55, 0.75, 0.7), lux: 1.0 };
pub const AFTERNOON: Sun = Sun { towards: Vec3::new(-0.5, 0.7, 0.5), lux: 3.0 };

/// What the flags have done to a world's lights, so that other flags can undo it.
#[derive(Default)]
pub struct Lighting {
    /// Whether `--lights auto` took the scene's own lights.
    pub uses_scene_lights: bool,
    pub has_environment: bool,
    /// The last panorama that was read, kept so that a change of flags need not read it again.
    pub panorama: Option<Panorama>,
    added: Vec<Entity>,
    /// With the radius that each had, and the one that it was given.
    enlarged: Vec<(Entity, f32, f32)>,
    removed_lights: Vec<(Entity, Light)>,
    removed_environments: Vec<(Entity, Environment)>,
}

#[derive(Clone)]
pub struct Panorama {
    pub path: PathBuf,
    environment: Environment,
}

impl Panorama {
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self { path: path.into(), environment: Environment::open(path)? })
    }
}

impl Lighting {
    /// Lights the world, in place of what earlier calls did.
    pub fn apply(&mut self, world: &mut World, flags: &LightFlags) -> Result {
        let asked_for = flags.env.as_deref().map(|source| self.environment(source)).transpose()?;
        self.undo(world)?;
        let has_lights = world.query_mut::<&Light>().into_iter().next().is_some();
        let adds_light = !flags.sun.is_empty() || flags.ambient > 0.0 || flags.env.is_some();
        let lights = match flags.lights {
            Lights::Auto if has_lights || adds_light => Lights::File,
            Lights::Auto => Lights::Studio,
            chosen => chosen,
        };
        if lights != Lights::File {
            self.removed_lights = remove_all(world);
        }
        self.removed_environments = remove_all(world);

        let radius = flags.light_radius.unwrap_or(0.0);
        for (entity, light) in world.query_mut::<(Entity, &mut Light)>() {
            if matches!(light.kind, LightKind::Point | LightKind::Spot) && light.radius < radius {
                self.enlarged.push((entity, std::mem::replace(&mut light.radius, radius), radius));
            }
        }

        let turn = flags.env_rotation.unwrap_or(0.0).to_radians();
        let key = Sun { towards: Quat::from_rotation_y(turn) * STUDIO_KEY.towards, ..STUDIO_KEY };
        let mut suns = Vec::from_iter((lights == Lights::Studio).then_some(key));
        suns.extend(&flags.sun);
        let environment = asked_for.or_else(|| match lights {
            Lights::Studio => Some(Environment::studio()),
            Lights::File => self.removed_environments.first().map(|(_, own)| own.clone()),
            _ => None,
        });
        let has_sun =
            world.query_mut::<&Light>().into_iter().any(|light| light.kind == LightKind::Directional);
        if environment.as_ref().is_some_and(|it| it.sky == Sky::Daylight) && !has_sun && suns.is_empty() {
            suns.push(AFTERNOON);
        }

        let place = |sun: &Sun| (Transform::IDENTITY.looking_at(-sun.towards), Light::sun(sun.lux));
        self.added.extend(suns.iter().map(|sun| world.spawn(place(sun))));
        if flags.ambient > 0.0 {
            self.added.push(world.spawn((Transform::IDENTITY, Light::ambient(flags.ambient))));
        }
        self.uses_scene_lights = flags.lights == Lights::Auto && has_lights;
        self.has_environment = environment.is_some();
        if let Some(mut environment) = environment {
            environment.rotation += turn;
            environment.intensity *= flags.env_intensity.unwrap_or(1.0);
            environment.blur = flags.env_blur.unwrap_or(environment.blur);
            self.added.push(world.spawn((environment,)));
        }
        Ok(())
    }

    fn undo(&mut self, world: &mut World) -> Result {
        for (entity, own, given) in self.enlarged.drain(..) {
            // One that has been edited since keeps its radius.
            if let Some(light) =
                world.query_one_mut::<&mut Light>(entity).ok().filter(|it| it.radius == given)
            {
                light.radius = own;
            }
        }
        self.added.drain(..).try_for_each(|entity| world.despawn(entity))?;
        self.removed_lights.drain(..).try_for_each(|(entity, light)| world.insert_one(entity, light))?;
        Ok(self.removed_environments.drain(..).try_for_each(|(entity, own)| world.insert_one(entity, own))?)
    }

    fn environment(&mut self, source: &Path) -> Result<Environment> {
        Ok(match (source.to_str(), &self.panorama) {
            (Some("studio"), _) => Environment::studio(),
            (Some("daylight"), _) => Environment::daylight(),
            (_, Some(known)) if known.path == source => known.environment.clone(),
            _ => self.panorama.insert(Panorama::open(source)?).environment.clone(),
        })
    }
}

/// The entities stay, since a file's node may hold more than its light.
fn remove_all<T: Component>(world: &mut World) -> Vec<(Entity, T)> {
    let holders: Vec<_> = world.query_mut::<Entity>().with::<&T>().into_iter().collect();
    holders.into_iter().filter_map(|holder| Some((holder, world.remove_one(holder).ok()?))).collect()
}
