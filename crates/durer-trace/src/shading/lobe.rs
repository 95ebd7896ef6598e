//! The ways in which a surface can send a path on, each with its own importance sampling.

use std::f32::consts::PI;

use glam::{Mat3, Vec2, Vec3};

use super::brdf::*;
use crate::sampling::on_disc;

/// A mirror, as far as any picture can tell, that floats can still sample.
const LEAST_ALPHA: f32 = 5e-5;

#[derive(Clone, Copy)]
pub struct Lobe {
    axes: Mat3,
    /// In the space of `axes`, and above the surface.
    view: Vec3,
    form: Form,
    /// Whether it is mirrored to the far side, as for a thin wall.
    is_mirrored: bool,
    /// About how much light it carries.
    importance: f32,
}

#[derive(Clone, Copy)]
enum Form {
    Matte(Vec3),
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
    Trapped {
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

pub fn axes_around(normal: Vec3) -> Mat3 {
    let (tangent, bitangent) = normal.any_orthonormal_pair();
    Mat3::from_cols(tangent, bitangent, normal)
}

fn alphas(alpha: f32) -> Vec2 {
    Vec2::splat(alpha.max(LEAST_ALPHA))
}

/// Rough refraction is not defined between equal media.
fn distinct(ior: f32) -> f32 {
    ior.max(1.001)
}

impl Lobe {
    fn new(axes: Mat3, view: Vec3, form: Form, importance: f32) -> Self {
        let view = axes.transpose() * view;
        Self {
            axes,
            view: view.with_z(view.z.max(1e-4)),
            form,
            is_mirrored: false,
            importance: importance.max(0.0),
        }
    }

    pub fn matte(normal: Vec3, view: Vec3, color: Vec3) -> Self {
        Self::new(axes_around(normal), view, Form::Matte(color), color.max_element())
    }

    pub fn sheen(normal: Vec3, view: Vec3, roughness: f32, color: Vec3) -> Self {
        let importance = color.max_element() * sheen_albedo(roughness, facing(normal, view)).max(0.02);
        Self::new(axes_around(normal), view, Form::Sheen { alpha: roughness * roughness, color }, importance)
    }

    pub fn glossy(axes: Mat3, view: Vec3, alpha: Vec2, reflectances: [Vec3; 2]) -> Self {
        let importance =
            fresnel(reflectances[0], reflectances[1], facing(axes.z_axis, view).min(0.7)).max_element();
        Self::new(axes, view, Form::Glossy { alpha: alpha.max(alphas(0.0)), reflectances }, importance)
    }

    /// Reflects `color` of the light in all, at any roughness and angle.
    pub fn mirror(normal: Vec3, view: Vec3, alpha: f32, color: Vec3) -> Self {
        let restored = color / ggx_albedo(alpha, facing(normal, view)).x;
        Self::glossy(axes_around(normal), view, alphas(alpha), [restored; 2])
    }

    /// Into a solid.
    pub fn refraction(normal: Vec3, view: Vec3, alpha: f32, ior: f32, color: Vec3) -> Self {
        let form = Form::Refracted { alpha: alphas(alpha), eta: distinct(ior), color };
        Self::new(axes_around(normal), view, form, color.max_element())
    }

    /// From inside a solid: back into it, and out.
    pub fn way_out(normal: Vec3, view: Vec3, alpha: f32, ior: f32) -> [Self; 2] {
        let (eta, axes, doubt) = (distinct(ior).recip(), axes_around(normal), alpha.sqrt());
        let (kept, alpha) = (exact_fresnel(eta, facing(normal, view)), alphas(alpha));
        [
            Self::new(axes, view, Form::Trapped { alpha, eta }, kept + doubt),
            Self::new(axes, view, Form::Refracted { alpha, eta, color: Vec3::ONE }, 1.0 - kept + doubt),
        ]
    }

    #[must_use]
    pub fn through(self) -> Self {
        Self { is_mirrored: true, ..self }
    }

    /// Its angular width, as GGX's alpha.
    pub fn width(&self) -> f32 {
        match self.form {
            Form::Glossy { alpha, .. } | Form::Trapped { alpha, .. } | Form::Refracted { alpha, .. } => {
                alpha.min_element()
            }
            _ => 1.0,
        }
    }

    /// Whether it leads to the far side.
    pub fn crosses(&self) -> bool {
        self.is_mirrored || self.refracts()
    }

    /// Whether it leads into or out of a solid.
    pub fn refracts(&self) -> bool {
        matches!(self.form, Form::Refracted { .. })
    }

    /// Whether it is part of looking through glass.
    pub fn is_clear(&self) -> bool {
        match self.form {
            Form::Glossy { .. } => self.is_mirrored,
            form => matches!(form, Form::Trapped { .. } | Form::Refracted { .. }),
        }
    }

    /// A direction towards the light. It may be one that the lobe [gives](Self::respond) nothing.
    pub fn sample(&self, random: Vec2) -> Vec3 {
        let light = match self.form {
            Form::Matte(_) | Form::Sheen { .. } => on_disc(random).extend((1.0 - random.x).sqrt()),
            Form::Glossy { alpha, .. } => (-self.view).reflect(self.seen_facet(alpha, random)),
            Form::Trapped { alpha, .. } => {
                // What a steep facet sends below the horizon is folded back.
                let light = (-self.view).reflect(self.seen_facet(alpha, random));
                light.with_z(light.z.abs())
            }
            Form::Refracted { alpha, eta, .. } => {
                (-self.view).refract(self.seen_facet(alpha, random), eta.recip())
            }
        };
        (self.axes * self.unmirrored(light)).normalize_or_zero()
    }

    /// The reflectance times the cosine over the density, and the density of [`sample`](Self::sample).
    ///
    /// In and out of a solid, no facet hides another: that light would only have taken a longer way.
    pub fn respond(&self, light: Vec3) -> Option<(Vec3, f32)> {
        let (view, light) = (self.view, self.unmirrored(self.axes.transpose() * light));
        let rise = if self.refracts() { -light.z } else { light.z };
        let half = (view + light).normalize_or(Vec3::Z);
        // The density of the facets that the viewer sees, over v·h.
        let seen = |alpha: Vec2, half: Vec3| 2.0 * facets(alpha, half) / (view.z + hidden(alpha, view));
        match self.form {
            _ if rise <= 0.0 => None,
            Form::Matte(color) => Some((color, rise / PI)),
            Form::Sheen { alpha, color } => {
                Some((color * PI * sheen_lobe(alpha, half.z, view.z, rise.clamp(1e-4, 1.0)), rise / PI))
            }
            Form::Glossy { alpha, reflectances: [f0, f90] } => {
                let (from_view, from_light) = (hidden(alpha, view), hidden(alpha, light));
                let reached = rise * (view.z + from_view) / (rise * from_view + view.z * from_light);
                Some((fresnel(f0, f90, saturate(view.dot(half))) * reached, seen(alpha, half) / 4.0))
            }
            Form::Trapped { alpha, eta } => {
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
            Form::Refracted { alpha, eta, color } => {
                // Walter et al. 2007.
                let sum = view + light * eta;
                let half = sum.try_normalize()? * sum.z.signum();
                let (v_dot_h, l_dot_h) = (view.dot(half), light.dot(half));
                let passed = if eta < 1.0 { 1.0 - exact_fresnel(eta, saturate(v_dot_h)) } else { 1.0 };
                let density = seen(alpha, half) * v_dot_h * -l_dot_h * eta * eta / sum.length_squared();
                (v_dot_h > 0.0 && l_dot_h < 0.0).then_some((color * passed, density))
            }
        }
    }

    /// One of the facets that the viewer sees (Dupuy and Benyoub 2023).
    fn seen_facet(&self, alpha: Vec2, random: Vec2) -> Vec3 {
        let stretched = (self.view * alpha.extend(1.0)).normalize();
        let z = 1.0 - random.x * (1.0 + stretched.z);
        let on_cap = on_disc(Vec2::new(saturate(1.0 - z * z), random.y)).extend(z);
        ((on_cap + stretched) * alpha.extend(1.0)).normalize_or(Vec3::Z)
    }

    fn unmirrored(&self, light: Vec3) -> Vec3 {
        if self.is_mirrored { light.with_z(-light.z) } else { light }
    }
}

/// All of a surface's lobes.
pub struct Lobes {
    lobes: [Option<Lobe>; 6],
    total: f32,
}

impl Lobes {
    pub fn new<const N: usize>(given: [Option<Lobe>; N]) -> Self {
        let lobes = std::array::from_fn(|index| {
            given.get(index).copied().flatten().filter(|lobe| lobe.importance > 0.0)
        });
        Self { total: lobes.iter().flatten().map(|lobe| lobe.importance.sqrt()).sum(), lobes }
    }

    /// Each with its chance of being chosen. The root gives faint reflections of bright things their due.
    pub fn iter(&self) -> impl Iterator<Item = (&Lobe, f32)> {
        self.lobes.iter().flatten().map(|lobe| (lobe, lobe.importance.sqrt() / self.total))
    }

    /// Whether they are those of a solid's surface, seen from within.
    pub fn are_inside(&self) -> bool {
        self.iter().any(|(lobe, _)| matches!(lobe.form, Form::Trapped { .. }))
    }

    pub fn choose(&self, mut random: f32) -> Option<(&Lobe, f32)> {
        self.iter().find(|(_, chance)| {
            random -= chance;
            random < 0.0
        })
    }
}
