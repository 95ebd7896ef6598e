use std::f32::consts::FRAC_PI_4;

use crate::Color;

/// How a [`Light`] spreads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LightKind {
    /// Parallel rays along the entity's −Z, like the sun's.
    Directional,
    /// In all directions from the entity's origin.
    Point,
    /// In a cone about the entity's −Z.
    Spot,
    /// The same radiance from everywhere.
    Ambient,
}

/// A source of light, placed and aimed by the entity's transform. Scale does not affect it.
///
/// ```
/// # use durer_scene::{glam::*, hecs::World, *};
/// # let mut world = World::new();
/// world.spawn((Transform::from_xyz(1.0, 3.0, 2.0).looking_at(Vec3::ZERO), Light::sun(3.0)));
/// world.spawn((Transform::from_xyz(0.0, 2.0, 0.0), Light::point(20.0).with_color(Color::RED).with_range(8.0)));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Light {
    /// How it spreads.
    pub kind: LightKind,
    /// Multiplies the intensity.
    pub color: Color,
    /// Lux for a directional light, candela for a point or spot, and radiance for ambient light.
    pub intensity: f32,
    /// The distance in metres at which a point or spot light has faded out. Where it is infinite,
    /// every pixel pays for the light.
    pub range: f32,
    /// The angle from a spot's axis at which it starts to fade.
    pub inner_angle: f32,
    /// The angle from a spot's axis at which it has faded out.
    pub outer_angle: f32,
    /// For the classic spot: the light falls off as this power of the cosine of the angle from the
    /// axis, and is cut off sharply at `outer_angle`. `None` fades between the two angles.
    pub spot_exponent: Option<f32>,
    /// kc, kl and kq, for the classic falloff 1 / (kc + kl·d + kq·d²) of a point or spot light.
    /// `None` is the physical 1 / d². Either fades out at `range`.
    pub attenuation: Option<[f32; 3]>,
    /// Makes it an area light in the ray tracer, with soft shadows: a ball of this radius in metres,
    /// or for a directional light a disc of this angular radius.
    pub radius: f32,
    /// Whether models block it.
    pub casts_shadows: bool,
}

impl Light {
    /// A white directional light. 3 lux shows a matte surface in about its own colour.
    #[doc(alias = "DirectionalLight")]
    pub fn sun(lux: f32) -> Self {
        Self {
            kind: LightKind::Directional,
            color: Color::WHITE,
            intensity: lux,
            range: f32::INFINITY,
            inner_angle: 0.0,
            outer_angle: FRAC_PI_4,
            spot_exponent: None,
            attenuation: None,
            radius: 0.0,
            casts_shadows: true,
        }
    }

    /// A white point light.
    #[doc(alias = "PointLight")]
    pub fn point(candela: f32) -> Self {
        Self { kind: LightKind::Point, ..Self::sun(candela) }
    }

    /// A white spot light that fades between two angles from its axis.
    #[doc(alias = "SpotLight")]
    pub fn spot(candela: f32, inner_angle: f32, outer_angle: f32) -> Self {
        Self { kind: LightKind::Spot, inner_angle, outer_angle, ..Self::sun(candela) }
    }

    /// White light from all sides. A matte surface shows its colour times `radiance`.
    pub fn ambient(radiance: f32) -> Self {
        Self { kind: LightKind::Ambient, ..Self::sun(radiance) }
    }

    /// This light in another colour.
    #[must_use]
    pub fn with_color(self, color: Color) -> Self {
        Self { color, ..self }
    }

    /// This light with another range, in metres.
    #[must_use]
    pub fn with_range(self, range: f32) -> Self {
        Self { range, ..self }
    }

    /// This light, shining through everything.
    #[must_use]
    pub fn without_shadows(self) -> Self {
        Self { casts_shadows: false, ..self }
    }
}
