use durer_scene::internal as extracted;
use glam::{Vec2, Vec3};

use super::{Aspect, Incident, luminance, panel::Panel, tree::LightBounds};

/// A directional, point or spot light, a rectangle or a disc.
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
    panel: Option<Panel>,
    /// The cosines of a spot's inner and outer angles.
    cone: Option<[f32; 2]>,
    spot_exponent: Option<f32>,
    attenuation: Option<Vec3>,
    pub casts_shadows: bool,
}

impl Lamp {
    pub fn distant(sun: &extracted::Sun) -> Self {
        Self {
            strength: sun.illuminance,
            position: None,
            back: sun.towards,
            range: f32::INFINITY,
            radius: sun.radius.sin(),
            panel: None,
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
            panel: Panel::of(lamp),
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

    #[inline(always)]
    pub fn is_panel(&self) -> bool {
        self.panel.is_some()
    }

    /// `None` unless it is a panel that lights the point.
    pub fn aspect(&self, point: Vec3) -> Option<Aspect<'_>> {
        let reach = self.position?.distance_squared(point) / (self.range * self.range);
        self.panel.as_ref()?.seen_from(point, self.strength * (1.0 - reach * reach).max(0.0))
    }

    /// The light of a lamp of any kind: that of one point of a panel, and otherwise [`incident`](Self::incident).
    #[inline(always)]
    pub fn sampled(&self, point: Vec3, random: Vec2) -> Incident {
        if !self.is_panel() {
            return self.incident(point);
        }
        let dark = || Incident { lux: Vec3::ZERO, sine: 0.0, ..self.incident(point) };
        self.aspect(point).and_then(|aspect| aspect.sample(random)).unwrap_or_else(dark)
    }

    /// It takes a panel for a ball, which is only an estimate. The default falloffs are those that
    /// KHR_lights_punctual recommends.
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
