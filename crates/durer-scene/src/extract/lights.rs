//! The visible lights, environment and fog, in world space.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_3, PI};

use glam::{Affine3A, Vec2, Vec3};
use hecs::{Component, Entity, World};

use crate::{Color, Environment, Fog, Light, LightKind, hierarchy::Hierarchy, viewpoint::without_scale};

/// All that lights a world at one moment. Lights that are hidden, black or not finite are left out.
#[derive(Clone, Debug, Default)]
pub struct Lights {
    /// The directional lights.
    pub suns: Vec<Sun>,
    /// The lights that have a place.
    pub lamps: Vec<Lamp>,
    /// The sum of the ambient lights' radiance.
    pub ambient: Vec3,
    /// The visible one of lowest id.
    pub environment: Option<Environment>,
    /// The visible one of lowest id, if it has any density.
    pub fog: Option<Fog>,
}

/// A directional light.
#[derive(Clone, Debug, PartialEq)]
pub struct Sun {
    /// The entity with the [`Light`].
    pub entity: Entity,
    /// The direction towards the light.
    pub towards: Vec3,
    /// In lux.
    pub illuminance: Vec3,
    /// The disc's angular radius, from 0 to a right angle.
    pub radius: f32,
    /// Whether models block it.
    pub casts_shadows: bool,
}

/// A point or spot light, a rectangle or a disc.
#[derive(Clone, Debug, PartialEq)]
pub struct Lamp {
    /// The entity with the [`Light`].
    pub entity: Entity,
    /// Rigid. A spot or a panel shines along −Z.
    pub world_from_lamp: Affine3A,
    /// In candela. For a panel, along its axis.
    pub intensity: Vec3,
    /// In metres. Above 0, and perhaps infinite.
    pub range: f32,
    /// In metres, of the ball that it is or that is around its panel.
    pub radius: f32,
    /// Its shape, if it is flat.
    pub panel: Option<Panel>,
    /// A spot's inner and outer angles. With an exponent they are equal.
    pub cone: Option<[f32; 2]>,
    /// A classic spot's power of the cosine.
    pub spot_exponent: Option<f32>,
    /// kc, kl and kq of the classic falloff.
    pub attenuation: Option<Vec3>,
    /// Whether models block it.
    pub casts_shadows: bool,
}

/// A rectangle or a disc in a lamp's XY plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Panel {
    /// In metres, and above 0.
    pub half_size: Vec2,
    /// Whether it is a disc.
    pub is_round: bool,
}

impl Panel {
    /// In square metres.
    pub fn area(&self) -> f32 {
        self.half_size.element_product() * if self.is_round { PI } else { 4.0 }
    }
}

impl Lights {
    /// The lights of `world`, whose `hierarchy` is up to date.
    pub fn of(world: &World, hierarchy: &Hierarchy) -> Self {
        let mut lights = Self {
            environment: first_visible(world, hierarchy),
            fog: first_visible::<Fog>(world, hierarchy).filter(|fog| fog.density > 0.0),
            ..Self::default()
        };
        for (entity, light) in &mut world.query::<(Entity, &Light)>() {
            let placement = hierarchy.world_from_entity(entity).filter(|_| hierarchy.is_visible(entity));
            let strength = (light.color.rgb() * light.intensity).max(Vec3::ZERO);
            if let Some(placement) =
                placement.filter(|at| at.is_finite() && strength.is_finite() && strength != Vec3::ZERO)
            {
                lights.add(entity, light, without_scale(placement), strength);
            }
        }
        lights
    }

    fn add(&mut self, entity: Entity, light: &Light, placement: Affine3A, strength: Vec3) {
        let (casts_shadows, radius) = (light.casts_shadows, light.radius.max(0.0));
        match light.kind {
            LightKind::Ambient => self.ambient += strength,
            LightKind::Directional => self.suns.push(Sun {
                entity,
                towards: placement.z_axis.into(),
                illuminance: strength,
                radius: radius.min(FRAC_PI_2),
                casts_shadows,
            }),
            LightKind::Point | LightKind::Spot if light.range > 0.0 => {
                let is_spot = light.kind == LightKind::Spot;
                let outer = light.outer_angle.clamp(1e-3, FRAC_PI_2);
                let spot_exponent = light.spot_exponent.filter(|_| is_spot).map(|power| power.max(0.0));
                let inner =
                    if spot_exponent.is_some() { outer } else { light.inner_angle.max(0.0).min(outer) };
                self.lamps.push(Lamp {
                    entity,
                    world_from_lamp: placement,
                    intensity: strength,
                    range: light.range,
                    radius,
                    panel: None,
                    cone: is_spot.then_some([inner, outer]),
                    spot_exponent,
                    attenuation: light.attenuation.map(|terms| Vec3::from(terms).max(Vec3::ZERO)),
                    casts_shadows,
                });
            }
            LightKind::Rectangle | LightKind::Disc if light.range > 0.0 => {
                let is_round = light.kind == LightKind::Disc;
                let half_size = if is_round { Vec2::splat(radius) } else { light.size / 2.0 };
                let panel = Panel { half_size, is_round };
                let intensity = strength * panel.area();
                let shines = half_size.cmpgt(Vec2::splat(1e-9)).all()
                    && half_size.length().is_finite()
                    && intensity.is_finite();
                self.lamps.extend(shines.then_some(Lamp {
                    entity,
                    world_from_lamp: placement,
                    intensity,
                    range: light.range,
                    radius: if is_round { radius } else { half_size.length() },
                    panel: Some(panel),
                    cone: None,
                    spot_exponent: None,
                    attenuation: None,
                    casts_shadows,
                }));
            }
            LightKind::Point | LightKind::Spot | LightKind::Rectangle | LightKind::Disc => {}
        }
    }

    /// The direction towards the sun that [`Sky::Daylight`](crate::Sky::Daylight) follows, and its lux.
    pub fn daylight_sun(&self) -> (Vec3, f32) {
        let brightest = self.suns.iter().max_by(|a, b| a.lux().total_cmp(&b.lux()));
        brightest.map_or((Vec3::new(0.0, 0.8, 0.6), 3.0), |sun| (sun.towards, sun.lux()))
    }
}

impl Sun {
    /// The luminance of its illuminance.
    pub fn lux(&self) -> f32 {
        Color::from(self.illuminance).luminance()
    }
}

impl Lamp {
    /// In world space.
    #[inline]
    pub fn position(&self) -> Vec3 {
        self.world_from_lamp.translation.into()
    }

    /// The middle and radius of a sphere around all that it lights.
    pub fn bounding_sphere(&self) -> (Vec3, f32) {
        match self.cone.filter(|&[_, outer]| outer < FRAC_PI_3 && self.range.is_finite()) {
            Some([_, outer]) => {
                let radius = self.range / (2.0 * outer.cos());
                (self.world_from_lamp.transform_point3(Vec3::NEG_Z * radius), radius)
            }
            None => (self.position(), self.range),
        }
    }
}

pub fn first_visible<T: Component + Clone>(world: &World, hierarchy: &Hierarchy) -> Option<T> {
    let mut query = world.query::<(Entity, &T)>();
    let visible = query.iter().filter(|(entity, _)| hierarchy.is_visible(*entity));
    visible.min_by_key(|(entity, _)| entity.id()).map(|(_, component)| component.clone())
}
