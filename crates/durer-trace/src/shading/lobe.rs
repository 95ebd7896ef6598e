//! The ways in which a surface can send a path on, each with its own importance sampling.

use std::f32::consts::PI;

use arrayvec::ArrayVec;
use glam::{Mat3, Vec2, Vec3};

use super::brdf::*;
use crate::sampling::sample_disc;

/// A mirror, as far as any picture can tell, that floats can still sample.
const MIN_ALPHA: f32 = 5e-5;

#[derive(Clone, Copy)]
pub struct Lobe {
    axes: Mat3,
    /// In the space of `axes`, and above the surface.
    view: Vec3,
    kind: Kind,
    /// Whether it is mirrored to the far side, as for a thin wall.
    is_mirrored: bool,
    /// About how much light it carries.
    importance: f32,
}

#[derive(Clone, Copy)]
enum Kind {
    Diffuse(Vec3),
    Sheen {
        alpha: f32,
        color: Vec3,
    },
    /// The reflectances are those head on and at a grazing angle.
    Glossy {
        alpha: Vec2,
        reflectances: [Vec3; 2],
    },
    /// What a solid keeps in. `eta` is the index of refraction beyond the surface over that before it.
    InnerReflection {
        alpha: Vec2,
        eta: f32,
    },
    /// On the way out, where `eta` is below 1, Fresnel's equations take their share of `color`.
    Refracted {
        alpha: Vec2,
        eta: f32,
        color: Vec3,
    },
}

pub fn basis_around(normal: Vec3) -> Mat3 {
    let (tangent, bitangent) = normal.any_orthonormal_pair();
    Mat3::from_cols(tangent, bitangent, normal)
}

fn alphas(alpha: f32) -> Vec2 {
    Vec2::splat(alpha.max(MIN_ALPHA))
}

/// Rough refraction is not defined between equal media.
fn distinct(ior: f32) -> f32 {
    ior.max(1.001)
}

impl Lobe {
    /// A lobe up to this [width](Self::width) carries an image, and a light sample would hardly ever fall in it.
    pub const SHARP: f32 = 0.01;

    #[inline]
    fn new(axes: Mat3, view: Vec3, kind: Kind, importance: f32) -> Self {
        let view = axes.transpose() * view;
        Self {
            axes,
            view: view.with_z(view.z.max(1e-4)),
            kind,
            is_mirrored: false,
            importance: importance.max(0.0),
        }
    }

    pub fn diffuse(axes: Mat3, view: Vec3, color: Vec3) -> Self {
        Self::new(axes, view, Kind::Diffuse(color), color.max_element())
    }

    pub fn sheen(normal: Vec3, view: Vec3, roughness: f32, color: Vec3) -> Self {
        let importance =
            color.max_element() * sheen_albedo(roughness, clamped_cosine(normal, view)).max(0.02);
        Self::new(basis_around(normal), view, Kind::Sheen { alpha: roughness * roughness, color }, importance)
    }

    pub fn glossy(axes: Mat3, view: Vec3, alpha: Vec2, reflectances: [Vec3; 2]) -> Self {
        let importance =
            fresnel(reflectances[0], reflectances[1], clamped_cosine(axes.z_axis, view).min(0.7))
                .max_element();
        Self::new(axes, view, Kind::Glossy { alpha: alpha.max(alphas(0.0)), reflectances }, importance)
    }

    /// Reflects `color` of the light in all, at any roughness and angle.
    pub fn mirror(normal: Vec3, view: Vec3, alpha: f32, color: Vec3) -> Self {
        let restored = color / ggx_albedo(alpha, clamped_cosine(normal, view)).x;
        Self::glossy(basis_around(normal), view, alphas(alpha), [restored; 2])
    }

    /// Into a solid.
    pub fn refraction(normal: Vec3, view: Vec3, alpha: f32, ior: f32, color: Vec3) -> Self {
        let kind = Kind::Refracted { alpha: alphas(alpha), eta: distinct(ior), color };
        Self::new(basis_around(normal), view, kind, color.max_element())
    }

    /// From inside a solid: back into it, and out.
    pub fn way_out(normal: Vec3, view: Vec3, alpha: f32, ior: f32) -> [Self; 2] {
        let (eta, axes, doubt) = (distinct(ior).recip(), basis_around(normal), alpha.sqrt());
        let (kept, alpha) = (exact_fresnel(eta, clamped_cosine(normal, view)), alphas(alpha));
        [
            Self::new(axes, view, Kind::InnerReflection { alpha, eta }, kept + doubt),
            Self::new(axes, view, Kind::Refracted { alpha, eta, color: Vec3::ONE }, 1.0 - kept + doubt),
        ]
    }

    #[must_use]
    pub fn through(self) -> Self {
        Self { is_mirrored: true, ..self }
    }

    pub fn normal(&self) -> Vec3 {
        self.axes.z_axis
    }

    /// Its colour, if it is Lambertian.
    pub fn diffuse_color(&self) -> Option<Vec3> {
        if let Kind::Diffuse(color) = self.kind { Some(color) } else { None }
    }

    pub fn importance(&self) -> f32 {
        self.importance
    }

    pub fn carries_light(&self) -> bool {
        self.importance > 0.0
    }

    /// Its angular width, as GGX's alpha.
    pub fn width(&self) -> f32 {
        match self.kind {
            Kind::Glossy { alpha, .. }
            | Kind::InnerReflection { alpha, .. }
            | Kind::Refracted { alpha, .. } => alpha.min_element(),
            _ => 1.0,
        }
    }

    /// Whether it leads to the far side.
    pub fn crosses(&self) -> bool {
        self.is_mirrored || self.refracts()
    }

    /// Whether it leads into or out of a solid.
    pub fn refracts(&self) -> bool {
        matches!(self.kind, Kind::Refracted { .. })
    }

    /// Whether it leads straight through thin glass.
    pub fn is_pane(&self) -> bool {
        self.is_mirrored && self.width() <= Self::SHARP
    }

    /// Whether it is part of looking through glass.
    pub fn is_transmission(&self) -> bool {
        match self.kind {
            Kind::Glossy { .. } => self.is_mirrored,
            kind => matches!(kind, Kind::InnerReflection { .. } | Kind::Refracted { .. }),
        }
    }

    /// A direction towards the light. It may be one that the lobe [gives](Self::evaluate) nothing.
    pub fn sample(&self, random: Vec2) -> Vec3 {
        let light = match self.kind {
            Kind::Diffuse(_) | Kind::Sheen { .. } => sample_disc(random).extend((1.0 - random.x).sqrt()),
            Kind::Glossy { alpha, .. } => (-self.view).reflect(self.sample_visible_normal(alpha, random)),
            Kind::InnerReflection { alpha, .. } => {
                // What a steep facet sends below the horizon is folded back.
                let light = (-self.view).reflect(self.sample_visible_normal(alpha, random));
                light.with_z(light.z.abs())
            }
            Kind::Refracted { alpha, eta, .. } => {
                (-self.view).refract(self.sample_visible_normal(alpha, random), eta.recip())
            }
        };
        (self.axes * self.unmirrored(light)).normalize_or_zero()
    }

    /// The reflectance times the cosine over the pdf, and the pdf of [`sample`](Self::sample).
    ///
    /// In and out of a solid, no facet hides another: that light would only have taken a longer way.
    pub fn evaluate(&self, light: Vec3) -> Option<(Vec3, f32)> {
        let (view, light) = (self.view, self.unmirrored(self.axes.transpose() * light));
        let rise = if self.refracts() { -light.z } else { light.z };
        if let Kind::Diffuse(color) = self.kind {
            return (rise > 0.0).then_some((color, rise / PI));
        }
        let half = (view + light).normalize_or(Vec3::Z);
        // The pdf of the facets that the viewer sees, over v·h.
        let seen =
            |alpha: Vec2, half: Vec3| 2.0 * d_ggx(alpha, half) / (view.z + smith_projected_area(alpha, view));
        match self.kind {
            Kind::Diffuse(_) => None,
            _ if rise <= 0.0 => None,
            Kind::Sheen { alpha, color } => {
                Some((color * PI * charlie_sheen(alpha, half.z, view.z, rise.clamp(1e-4, 1.0)), rise / PI))
            }
            Kind::Glossy { alpha, reflectances: [f0, f90] } => {
                let (from_view, from_light) =
                    (smith_projected_area(alpha, view), smith_projected_area(alpha, light));
                let reached = rise * (view.z + from_view) / (rise * from_view + view.z * from_light);
                Some((fresnel(f0, f90, saturate(view.dot(half))) * reached, seen(alpha, half) / 4.0))
            }
            Kind::InnerReflection { alpha, eta } => {
                let halves = [half, (view + light.with_z(-rise)).normalize_or_zero()]
                    .into_iter()
                    .filter(|half| half.z > 0.0);
                let sums: Vec2 = halves
                    .map(|half| {
                        Vec2::new(exact_fresnel(eta, saturate(view.dot(half))), 1.0) * seen(alpha, half)
                    })
                    .sum();
                Some((Vec3::splat(sums.x / sums.y), sums.y / 4.0))
            }
            Kind::Refracted { alpha, eta, color } => {
                // Walter et al. 2007.
                let sum = view + light * eta;
                let half = sum.try_normalize()? * sum.z.signum();
                let (v_dot_h, l_dot_h) = (view.dot(half), light.dot(half));
                let passed = if eta < 1.0 { 1.0 - exact_fresnel(eta, saturate(v_dot_h)) } else { 1.0 };
                let pdf = seen(alpha, half) * v_dot_h * -l_dot_h * eta * eta / sum.length_squared();
                (v_dot_h > 0.0 && l_dot_h < 0.0).then_some((color * passed, pdf))
            }
        }
    }

    /// One of the facets that the viewer sees (Dupuy and Benyoub 2023).
    fn sample_visible_normal(&self, alpha: Vec2, random: Vec2) -> Vec3 {
        let stretched = (self.view * alpha.extend(1.0)).normalize();
        let z = 1.0 - random.x * (1.0 + stretched.z);
        let on_cap = sample_disc(Vec2::new(saturate(1.0 - z * z), random.y)).extend(z);
        ((on_cap + stretched) * alpha.extend(1.0)).normalize_or(Vec3::Z)
    }

    fn unmirrored(&self, light: Vec3) -> Vec3 {
        if self.is_mirrored { light.with_z(-light.z) } else { light }
    }
}

/// All of a surface's lobes.
#[derive(Default)]
pub struct Lobes {
    /// Each with its weight in a choice. The root of its importance gives faint reflections of bright things their due.
    lobes: ArrayVec<(Lobe, f32), 6>,
    total: f32,
}

impl FromIterator<Lobe> for Lobes {
    fn from_iter<I: IntoIterator<Item = Lobe>>(given: I) -> Self {
        let mut lobes = Self::default();
        given.into_iter().for_each(|lobe| lobes.push(lobe));
        lobes
    }
}

impl Lobes {
    #[inline]
    pub fn push(&mut self, lobe: Lobe) {
        if lobe.carries_light() {
            self.total += lobe.importance.sqrt();
            self.lobes.push((lobe, lobe.importance.sqrt()));
        }
    }

    /// Each with its chance of being chosen.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (&Lobe, f32)> {
        self.lobes.iter().map(|(lobe, weight)| (lobe, weight / self.total))
    }

    /// Whether they are those of a solid's surface, seen from within.
    pub fn are_inside(&self) -> bool {
        self.iter().any(|(lobe, _)| matches!(lobe.kind, Kind::InnerReflection { .. }))
    }

    pub fn choose(&self, mut random: f32) -> Option<(&Lobe, f32)> {
        self.iter().find(|(_, chance)| {
            random -= chance;
            random < 0.0
        })
    }
}
