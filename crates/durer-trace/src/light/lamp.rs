use durer_scene::internal as extracted;
use glam::{Vec2, Vec3};

use super::{luminance, tree::LightBounds};
use crate::sampling::on_circle;

/// A directional, point or spot light.
pub struct Lamp {
    /// In lux or in candela.
    strength: Vec3,
    /// `None` for a sun.
    position: Option<Vec3>,
    /// Against the direction in which it shines.
    back: Vec3,
    range: f32,
    /// In metres, or the sine of a sun's angular radius.
    radius: f32,
    /// The cosines of a spot's inner and outer angles.
    cone: Option<[f32; 2]>,
    spot_exponent: Option<f32>,
    attenuation: Option<Vec3>,
    pub casts_shadows: bool,
}

/// The light of a lamp at a point, before shadows.
#[derive(Clone, Copy)]
pub struct Incident {
    pub towards: Vec3,
    pub distance: f32,
    /// On a surface that faces the lamp.
    pub lux: Vec3,
    /// The sine of the lamp's angular radius.
    pub sine: f32,
}

impl Lamp {
    pub fn distant(sun: &extracted::Sun) -> Self {
        Self {
            strength: sun.illuminance,
            position: None,
            back: sun.towards,
            range: f32::INFINITY,
            radius: sun.radius.sin(),
            cone: None,
            spot_exponent: None,
            attenuation: None,
            casts_shadows: sun.casts_shadows,
        }
    }

    pub fn local(lamp: &extracted::Lamp) -> Self {
        Self {
            strength: lamp.intensity,
            position: Some(lamp.position()),
            back: lamp.world_from_lamp.z_axis.into(),
            range: lamp.range,
            radius: lamp.radius,
            cone: lamp.cone.map(|angles| angles.map(f32::cos)),
            spot_exponent: lamp.spot_exponent,
            attenuation: lamp.attenuation,
            casts_shadows: lamp.casts_shadows,
        }
    }

    pub(super) fn bounds(&self) -> LightBounds {
        let (center, radius) = (self.position.unwrap_or_default(), self.radius.min(1e15));
        LightBounds {
            min: center - radius,
            max: center + radius,
            power: luminance(self.strength),
            range: self.range,
        }
    }

    /// The default falloffs are those that KHR_lights_punctual recommends.
    #[inline(always)]
    pub fn incident(&self, point: Vec3) -> Incident {
        let Self { strength, range, radius, .. } = *self;
        let Some(position) = self.position else {
            return Incident { towards: self.back, distance: f32::INFINITY, lux: strength, sine: radius };
        };
        let squared = position.distance_squared(point).max(1e-12);
        let (distance, reach) = (squared.sqrt(), squared / (range * range));
        let towards = (position - point) * distance.recip();
        let spread = self.attenuation.map_or(squared.max(radius * radius), |terms| {
            terms.dot(Vec3::new(1.0, distance, squared)).max(1e-12)
        });
        let beam =
            self.cone.map_or(1.0, |[inner, outer]| match (self.spot_exponent, towards.dot(self.back)) {
                (Some(exponent), cosine) if cosine >= outer => cosine.max(1e-6).powf(exponent),
                (Some(_), _) => 0.0,
                (None, cosine) => ((cosine - outer) / (inner - outer).max(1e-4)).clamp(0.0, 1.0).powi(2),
            });
        let lux = strength * (beam * (1.0 - reach * reach).max(0.0) / spread);
        Incident { towards, distance, lux, sine: (radius * distance.recip()).min(1.0) }
    }
}

/// A lamp with a radius, as the cone of directions that it fills.
impl Incident {
    /// 1 minus the cosine of the cone's half angle, without the loss of digits.
    pub fn cap(&self) -> f32 {
        self.sine * self.sine / (1.0 + (1.0 - self.sine * self.sine).sqrt())
    }

    pub fn covers(&self, light: Vec3) -> bool {
        light.distance_squared(self.towards) <= 2.0 * self.cap()
    }

    pub fn sample(&self, random: Vec2) -> Vec3 {
        let (drop, (right, up)) = (random.x * self.cap(), self.towards.any_orthonormal_pair());
        let aside = on_circle(random.y) * (drop * (2.0 - drop)).sqrt();
        self.towards * (1.0 - drop) + right * aside.x + up * aside.y
    }

    /// To the ball's surface.
    #[inline]
    pub fn distance_along(&self, light: Vec3) -> f32 {
        if self.sine == 0.0 || self.distance.is_infinite() {
            return self.distance;
        }
        let inside = self.sine * self.sine - light.cross(self.towards).length_squared();
        self.distance * (light.dot(self.towards) - inside.max(0.0).sqrt())
    }
}
