//! The visible lights, environment and fog, in world space.

use std::f32::consts::{FRAC_PI_2, PI};

use durer_scene::{
    Color, Environment, Fog, Image, Light, LightKind, Sky,
    internal::{Hierarchy, without_scale},
};
use glam::{Affine3A, Vec3, Vec4};
use hecs::{Component, Entity, World};

/// Shaders unroll this many directional lights. Any more become very distant lamps, which cast no shadows.
pub const MAX_SUNS: usize = 4;

#[derive(Default)]
pub struct Lights {
    /// Those that cast shadows come first, each kind from the brightest down.
    pub suns: Vec<Sun>,
    pub lamps: Vec<Lamp>,
    pub ambient: Vec3,
    pub environment: Option<Environment>,
    pub fog: Option<Fog>,
}

pub struct Sun {
    pub towards: Vec3,
    pub illuminance: Vec3,
    pub casts_shadows: bool,
}

/// A point or spot light.
pub struct Lamp {
    pub world_from_lamp: Affine3A,
    pub intensity: Vec3,
    pub range: f32,
    /// A spot's inner and outer angles.
    pub cone: Option<[f32; 2]>,
    /// kc, kl, kq and the spot's exponent, unless they are [`Lamp::PHYSICAL`].
    pub classic: Option<Vec4>,
    pub casts_shadows: bool,
}

impl Lamp {
    pub const PHYSICAL: Vec4 = Vec4::Z;

    pub fn position(&self) -> Vec3 {
        self.world_from_lamp.translation.into()
    }

    /// The middle and radius of a ball around all that it lights.
    pub fn ball(&self) -> (Vec3, f32) {
        match self.cone.filter(|&[_, outer]| outer < PI / 3.0 && self.range.is_finite()) {
            Some([_, outer]) => {
                let radius = self.range / (2.0 * outer.cos());
                (self.world_from_lamp.transform_point3(Vec3::NEG_Z * radius), radius)
            }
            None => (self.position(), self.range),
        }
    }
}

impl Lights {
    pub fn gather(&mut self, world: &World, hierarchy: &Hierarchy) {
        self.suns.clear();
        self.lamps.clear();
        self.ambient = Vec3::ZERO;
        for (entity, light) in &mut world.query::<(Entity, &Light)>() {
            let placement = hierarchy.world_from_entity(entity).filter(|_| hierarchy.is_visible(entity));
            let strength = (light.color.rgb() * light.intensity).max(Vec3::ZERO);
            if let Some(placement) =
                placement.filter(|at| at.is_finite() && strength.is_finite() && strength != Vec3::ZERO)
            {
                self.add(light, without_scale(placement), strength);
            }
        }
        self.suns.sort_by(|a, b| b.casts_shadows.cmp(&a.casts_shadows).then(b.lux().total_cmp(&a.lux())));
        self.lamps.extend(self.suns.drain(MAX_SUNS.min(self.suns.len())..).map(Sun::into_distant_lamp));
        self.environment = first_visible(world, hierarchy);
        self.fog = first_visible::<Fog>(world, hierarchy).filter(|fog| fog.density > 0.0);
    }

    fn add(&mut self, light: &Light, placement: Affine3A, strength: Vec3) {
        let casts_shadows = light.casts_shadows;
        match light.kind {
            LightKind::Ambient => self.ambient += strength,
            LightKind::Directional => {
                self.suns.push(Sun {
                    towards: placement.z_axis.into(),
                    illuminance: strength,
                    casts_shadows,
                });
            }
            _ if light.range > 0.0 => {
                let outer = light.outer_angle.clamp(1e-3, FRAC_PI_2);
                let exponent = light.spot_exponent.filter(|_| light.kind == LightKind::Spot);
                let inner = if exponent.is_some() { outer } else { light.inner_angle.max(0.0).min(outer) };
                let cone = (light.kind == LightKind::Spot).then_some([inner, outer]);
                let classic = light.attenuation.map_or(Vec3::Z, Vec3::from).extend(exponent.unwrap_or(0.0));
                self.lamps.push(Lamp {
                    world_from_lamp: placement,
                    intensity: strength,
                    range: light.range,
                    cone,
                    classic: Some(classic.max(Vec4::ZERO)).filter(|&classic| classic != Lamp::PHYSICAL),
                    casts_shadows,
                });
            }
            _ => {}
        }
    }

    pub fn panorama(&self) -> Option<&Image> {
        match &self.environment.as_ref()?.sky {
            Sky::Panorama(image) => Some(image),
            _ => None,
        }
    }

    pub fn brightest_sun(&self) -> Option<&Sun> {
        self.suns.iter().max_by(|a, b| a.lux().total_cmp(&b.lux()))
    }
}

impl Sun {
    pub fn lux(&self) -> f32 {
        Color::from(self.illuminance).luminance()
    }

    fn into_distant_lamp(self) -> Lamp {
        const DISTANCE: f32 = 1e9;
        Lamp {
            world_from_lamp: Affine3A::from_translation(self.towards * DISTANCE),
            intensity: self.illuminance * DISTANCE * DISTANCE,
            range: f32::INFINITY,
            cone: None,
            classic: None,
            casts_shadows: false,
        }
    }
}

fn first_visible<T: Component + Clone>(world: &World, hierarchy: &Hierarchy) -> Option<T> {
    let mut query = world.query::<(Entity, &T)>();
    let visible = query.iter().filter(|(entity, _)| hierarchy.is_visible(*entity));
    visible.min_by_key(|(entity, _)| entity.id()).map(|(_, component)| component.clone())
}
