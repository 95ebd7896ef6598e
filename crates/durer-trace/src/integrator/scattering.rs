//! What light sampling asks of a surface. It is compiled apart for matte surfaces, which so pay for no other lobe.

use std::f32::consts::FRAC_1_PI;

use glam::{Vec2, Vec3};

use crate::{
    light::guide_tangents,
    sampling::{power_heuristic, sample_disc},
    shading::{Bsdf, Lobe, Lobes, Surface, SurfacePoint},
};

pub trait Scattering<'a> {
    fn point(&self) -> &SurfacePoint<'a>;

    /// Radiance towards the viewer for each lux from a lamp in the direction `light`.
    fn reflect(&self, light: Vec3) -> Vec3;

    /// What to multiply a light sample's radiance by, with its weight against the path's own sample.
    fn weigh(&self, light: Vec3, light_pdf: f32) -> Vec3;

    /// The whole material, unless it is Lambertian.
    fn material(&self) -> Option<(&Surface<'a>, &Bsdf)>;
}

/// A cosine-weighted direction around the shading normal, and its pdf.
#[inline(always)]
pub fn sample_cosine(point: &SurfacePoint, random: Vec2) -> (Vec3, f32) {
    let ((right, up), aside) = (guide_tangents(point.face, point.normal), sample_disc(random));
    let rise = (1.0 - random.x).sqrt();
    (right * aside.x + up * aside.y + point.normal * rise, rise * FRAC_1_PI)
}

pub struct Lambertian<'a> {
    pub point: SurfacePoint<'a>,
    pub albedo: Vec3,
}

impl Lambertian<'_> {
    /// A direction, and its pdf.
    #[inline(always)]
    pub fn sample(&self, random: Vec2) -> (Vec3, f32) {
        let (SurfacePoint { face, is_smooth, .. }, (light, pdf)) =
            (&self.point, sample_cosine(&self.point, random));
        if !is_smooth {
            return (light, pdf);
        }
        // A smooth normal can send it into the triangle. To drop it would darken every outline.
        let light = if light.dot(*face) < 0.0 { light.reflect(*face) } else { light };
        (light, self.pdf(light))
    }

    #[inline(always)]
    fn pdf(&self, light: Vec3) -> f32 {
        let SurfacePoint { normal, face, is_smooth, .. } = self.point;
        let folded = if is_smooth { normal.dot(light.reflect(face)).max(0.0) } else { 0.0 };
        if face.dot(light) < 0.0 { 0.0 } else { (normal.dot(light).max(0.0) + folded) * FRAC_1_PI }
    }
}

impl<'a> Scattering<'a> for Lambertian<'a> {
    #[inline(always)]
    fn point(&self) -> &SurfacePoint<'a> {
        &self.point
    }

    #[inline(always)]
    fn reflect(&self, light: Vec3) -> Vec3 {
        self.albedo * (self.point.normal.dot(light).max(0.0) * FRAC_1_PI)
    }

    #[inline(always)]
    fn weigh(&self, light: Vec3, light_pdf: f32) -> Vec3 {
        // The power heuristic, with the division by the light's pdf cancelled.
        let pdf = self.pdf(light);
        let weight = pdf * light_pdf / (light_pdf * light_pdf + pdf * pdf);
        if weight > 0.0 { self.albedo * weight } else { Vec3::ZERO }
    }

    #[inline(always)]
    fn material(&self) -> Option<(&Surface<'a>, &Bsdf)> {
        None
    }
}

/// Any material.
pub struct Layered<'s, 'a> {
    pub surface: &'s Surface<'a>,
    pub bsdf: &'s Bsdf,
    pub lobes: &'s Lobes,
    /// Whether the path has only passed through glass so far.
    pub is_unblocked: bool,
}

impl Layered<'_, '_> {
    /// Whether lights are sampled for this lobe, as well as found by following it.
    #[inline]
    pub fn samples_lights_for(&self, lobe: &Lobe) -> bool {
        lobe.width() > Lobe::SHARP && !(self.is_unblocked && lobe.is_transmission() && lobe.crosses())
    }

    /// Whether a direction lies on the side of the triangle that a lobe leads to.
    #[inline]
    pub fn leads_to(&self, lobe: &Lobe, light: Vec3) -> bool {
        (self.surface.point.face.dot(light) < 0.0) == lobe.crosses()
    }
}

impl<'a> Scattering<'a> for Layered<'_, 'a> {
    #[inline]
    fn point(&self) -> &SurfacePoint<'a> {
        &self.surface.point
    }

    #[inline]
    fn reflect(&self, light: Vec3) -> Vec3 {
        self.bsdf.reflect(self.surface, light)
    }

    fn weigh(&self, light: Vec3, light_pdf: f32) -> Vec3 {
        let (point, mut sum) = (&self.surface.point, Vec3::ZERO);
        for (lobe, chance) in self.lobes.iter() {
            if !(light_pdf > 0.0 && self.samples_lights_for(lobe) && self.leads_to(lobe, light)) {
                continue;
            }
            // A path's own ray gets there directly, or by being folded out of the triangle.
            for &way in &[light, light.reflect(point.face)][..1 + usize::from(lobe.normal() != point.face)] {
                if let Some((weight, pdf)) = lobe.evaluate(way) {
                    sum += weight * (pdf / light_pdf * power_heuristic(light_pdf, pdf * chance));
                }
            }
        }
        sum
    }

    #[inline]
    fn material(&self) -> Option<(&Surface<'a>, &Bsdf)> {
        Some((self.surface, self.bsdf))
    }
}
