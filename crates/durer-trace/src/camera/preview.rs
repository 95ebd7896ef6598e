//! No bounces: the rasteriser's light model, with exact shadows.

use arrayvec::ArrayVec;
use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

use super::{CameraSample, layers::CameraRay};
use crate::{
    geometry::Intersection,
    integrator::PathLight,
    light::luminance,
    sampling::sample_disc,
    shading::{Bsdf, Physical, Surface},
};

/// Glass shows glass that lies behind it, up to this many models deep.
const MAX_GLASS_DEPTH: usize = 8;

impl CameraRay<'_> {
    #[inline]
    pub(super) fn has_passed(&self, hit: &Intersection) -> bool {
        self.passed.contains(&hit.instance.entity)
            || (self.passed.len() == MAX_GLASS_DEPTH && hit.instance.material.transmits())
    }
}

impl<'a> CameraSample<'a> {
    /// Also returns the share of the background that the surface hides.
    pub(super) fn preview(&mut self, hit: &Intersection<'a>, ray: &CameraRay) -> (PathLight, f32) {
        let (geometry, shading) = (self.integrator.geometry, self.view.camera.shading);
        let surface = Surface::new(geometry, hit, ray.ray.direction, Some(ray.differential), shading);
        let (bsdf, ambient, sky) =
            (Bsdf::of(&surface, 0.0), self.integrator.lights.ambient, self.view.scene.environment());
        let around = |direction, roughness| {
            ambient + sky.map_or(Vec3::ZERO, |sky| sky.prefiltered(direction, roughness))
        };
        let (emitted, lamps, passed) = match &bsdf {
            Bsdf::Unlit(color) => (*color, Vec3::ZERO, Vec4::ZERO),
            Bsdf::Classic(classic) => {
                let exact = bsdf.emitted(&surface) + classic.image_based_light(&surface, &around, ambient);
                (exact, self.integrator.all_lamps(&surface, &bsdf), Vec4::ZERO)
            }
            Bsdf::Physical(physical) => {
                let exact = bsdf.emitted(&surface) + physical.image_based_light(&surface, &around);
                (exact, self.integrator.all_lamps(&surface, &bsdf), self.transmitted(&surface, physical, ray))
            }
        };
        // Image-based light has no noise, so the denoiser is to leave it alone like an emission.
        let (radiance, albedo) = (emitted + lamps + passed.xyz(), bsdf.albedo(&surface));
        (
            PathLight { radiance, emitted, albedo, normal: surface.point.normal, ..PathLight::default() },
            1.0 + passed.w,
        )
    }

    /// The light that comes through glass, and in alpha minus the share of a transparent background.
    ///
    /// As in `transmission.wgsl`, glass shows the scene at the place in the picture where the refracted ray would
    /// leave it.
    fn transmitted(&mut self, surface: &Surface, physical: &Physical, seen: &CameraRay) -> Vec4 {
        let (transmittance, point) = (physical.transmittance(), &surface.point);
        if transmittance == Vec3::ZERO {
            return Vec4::ZERO;
        }
        let blur = sample_disc(self.integrator.sampler.draw().xy()) * 0.25 * physical.blur().powi(2);
        let blur = blur * self.eye.size()[1] as f32;
        let passed: ArrayVec<_, MAX_GLASS_DEPTH> =
            seen.passed.iter().copied().chain([point.hit.instance.entity]).collect();
        let mut through = |ior: f32| {
            let exit =
                point.position + seen.ray.direction.refract(point.normal, ior.recip()) * physical.thickness;
            let shift = self.eye.to_screen(exit).zip(self.eye.to_screen(point.position));
            let pixel = seen.pixel + shift.map_or(Vec2::ZERO, |(exit, entry)| exit - entry) + blur;
            // It starts at the glass, so that what stands in front does not show in it.
            let mut ray = self.pinhole_ray(pixel);
            let skipped =
                0.999 * (point.position - ray.origin).dot(self.forward()) / ray.direction.dot(self.forward());
            (ray.origin, ray.length) = (ray.at(skipped), ray.length - skipped);
            let differential = &seen.differential.advanced(point.hit.distance);
            self.layers(&CameraRay { pixel, ray, differential, passed: &passed }).color
        };
        // Only the first glass splits the ray, or the work would triple with each.
        let iors = physical.dispersed(surface).filter(|_| seen.passed.is_empty());
        let behind = match iors.map(|iors| iors.map(&mut through)) {
            Some([red, green, blue]) => green.with_x(red.x).with_z(blue.z),
            None => through(physical.ior),
        };
        (transmittance * behind.xyz()).extend(luminance(transmittance) * (behind.w - 1.0))
    }
}
