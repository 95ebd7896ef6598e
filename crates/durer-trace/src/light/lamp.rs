use std::f32::consts::FRAC_PI_2;

use durer_scene::{
    Light, LightKind,
    internal::{Hierarchy, without_scale},
};
use glam::Vec3;
use hecs::{Entity, World};

use super::luminance;

/// The visible [`Light`]s at one moment.
#[derive(Default)]
pub struct Lights {
    pub lamps: Vec<Lamp>,
    pub ambient: Vec3,
}

/// A directional, point or spot light.
pub struct Lamp {
    light: Light,
    strength: Vec3,
    position: Vec3,
    back: Vec3,
    /// The cosines of a spot's inner and outer angles.
    cone: [f32; 2],
}

/// The light of a lamp at a point, before shadows.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub towards: Vec3,
    pub distance: f32,
    /// On a surface that faces the lamp.
    pub lux: Vec3,
    /// The sine of the lamp's angular radius.
    pub sine: f32,
}

impl Lights {
    pub fn of(world: &World, hierarchy: &Hierarchy) -> Self {
        let (mut lights, mut query) = (Self::default(), world.query::<(Entity, &Light)>());
        for (entity, light) in query.iter().filter(|(entity, _)| hierarchy.is_visible(*entity)) {
            let strength = (light.color.rgb() * light.intensity).max(Vec3::ZERO);
            let Some(placement) = hierarchy.world_from_entity(entity) else { continue };
            if !(placement.is_finite() && strength.is_finite()) || strength == Vec3::ZERO {
                continue;
            }
            if light.kind == LightKind::Ambient {
                lights.ambient += strength;
            } else if light.kind == LightKind::Directional || light.range > 0.0 {
                let (placement, outer) = (without_scale(placement), light.outer_angle.clamp(1e-3, FRAC_PI_2));
                let (position, back) = (placement.translation.into(), placement.z_axis.into());
                let cone = [light.inner_angle.max(0.0).min(outer).cos(), outer.cos()];
                lights.lamps.push(Lamp { light: light.clone(), strength, position, back, cone });
            }
        }
        lights
    }

    /// The direction to the brightest directional light, and its illuminance.
    pub fn brightest_sun(&self) -> Option<(Vec3, f32)> {
        let suns = self.lamps.iter().filter(|lamp| lamp.light.kind == LightKind::Directional);
        suns.map(|sun| (sun.back, luminance(sun.strength))).max_by(|a, b| a.1.total_cmp(&b.1))
    }
}

impl Lamp {
    pub fn casts_shadows(&self) -> bool {
        self.light.casts_shadows
    }

    /// The default falloffs are those that KHR_lights_punctual recommends.
    #[inline]
    pub fn arrival(&self, point: Vec3) -> Arrival {
        let Light { kind, range, radius, attenuation, spot_exponent, .. } = self.light;
        let radius = radius.max(0.0);
        if kind == LightKind::Directional {
            let sine = if radius > 0.0 { radius.min(FRAC_PI_2).sin() } else { 0.0 };
            return Arrival { towards: self.back, distance: f32::INFINITY, lux: self.strength, sine };
        }
        let squared = self.position.distance_squared(point).max(1e-12);
        let (distance, reach) = (squared.sqrt(), squared / (range * range));
        let towards = (self.position - point) / distance;
        let spread = attenuation.map_or(squared.max(radius * radius), |[constant, linear, quadratic]| {
            (constant + linear * distance + quadratic * squared).max(1e-12)
        });
        let (cosine, [inner, outer]) = (towards.dot(self.back), self.cone);
        let beam = match spot_exponent {
            _ if kind != LightKind::Spot => 1.0,
            Some(exponent) if cosine >= outer => cosine.max(1e-6).powf(exponent.max(0.0)),
            Some(_) => 0.0,
            None => ((cosine - outer) / (inner - outer).max(1e-4)).clamp(0.0, 1.0).powi(2),
        };
        let lux = self.strength * (beam * (1.0 - reach * reach).max(0.0) / spread);
        Arrival { towards, distance, lux, sine: (radius / distance).min(1.0) }
    }
}
