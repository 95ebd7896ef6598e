use std::f32::consts::FRAC_PI_4;

use glam::Vec2;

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
    /// From a rectangle of the light's `size` in the entity's XY plane, to the side of its −Z.
    Rectangle,
    /// From a disc of the light's `radius`, in the same way.
    Disc,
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
    /// Lux for a directional light, candela for a point or spot, and radiance for the other kinds.
    pub intensity: f32,
    /// The distance in metres from its middle at which a point, spot, rectangle or disc has faded out. Where it is
    /// infinite, every pixel that no wall hides from the light pays for it.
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
    /// A disc's radius in metres. It also makes a point or spot light a ball of this radius, and gives a
    /// directional light this angular radius: in the ray tracer always, and in the rasteriser under
    /// `RenderSettings::light_radius`.
    pub radius: f32,
    /// A rectangle's width and height in metres.
    pub size: Vec2,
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
            size: Vec2::ONE,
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

    /// A white rectangle of this width and height in metres. It lights as a surface does that emits `radiance`,
    /// but is not seen itself.
    ///
    /// ```
    /// # use durer_scene::{glam::*, hecs::World, *};
    /// # let mut world = World::new();
    /// world.spawn((Transform::from_xyz(0.0, 2.0, 2.0).looking_at(Vec3::ZERO), Light::rectangle(8.0, vec2(1.2, 0.6))));
    /// ```
    #[doc(alias = "RectAreaLight", alias = "area light")]
    pub fn rectangle(radiance: f32, size: Vec2) -> Self {
        Self { kind: LightKind::Rectangle, size, ..Self::sun(radiance) }
    }

    /// Like [`rectangle`](Self::rectangle), but round.
    #[doc(alias = "disk")]
    pub fn disc(radiance: f32, radius: f32) -> Self {
        Self { kind: LightKind::Disc, radius, ..Self::sun(radiance) }
    }

    /// This light with another [`radius`](Self::radius).
    #[must_use]
    #[doc(alias = "sphere light")]
    pub fn with_radius(self, radius: f32) -> Self {
        Self { radius, ..self }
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
