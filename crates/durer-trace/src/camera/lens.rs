//! The rays of a camera with a thin lens.

use durer_scene::Viewpoint;
use glam::{Vec2, Vec3, Vec4Swizzles};

use super::{CameraSample, layers::CameraRay};
use crate::{TraceSettings, geometry::Ray, sampling::sample_disc, shading::RayDifferential};

/// Filtering a texture over less of a pixel than this would gain nothing, and cost cache misses.
const FINEST_FOOTPRINT: f32 = 0.125;

/// The differential of each sample of a pixel, which is narrower the more samples share it.
pub fn differential(eye: &Viewpoint, pixel: Vec2, settings: &TraceSettings) -> RayDifferential {
    // Neighbours from further off keep more digits in the difference.
    const APART: f32 = 4.0;
    let share = (settings.samples as f32).sqrt().recip().max(FINEST_FOOTPRINT) / APART;
    let (ray, beside) = (eye.ray(pixel), Vec2::AXES.map(|axis| eye.ray(pixel + axis * APART)));
    RayDifferential {
        origins: beside.map(|other| (other.origin - ray.origin) * share),
        directions: beside.map(|other| (other.direction - ray.direction) * share),
        max_taps: settings.anisotropy.into(),
    }
}

impl CameraSample<'_> {
    /// The ray through a point of the picture and the middle of the lens, at the sample's time.
    #[inline]
    pub(super) fn pinhole_ray(&self, pixel: Vec2) -> Ray {
        let place = self.integrator.time * (self.view.eyes.len() - 1) as f32;
        let ray = self.view.eyes[place as usize].ray(pixel);
        let Some(later) = self.view.eyes.get(place as usize + 1).map(|eye| eye.ray(pixel)) else {
            return ray.into();
        };
        let between = |from: Vec3, to: Vec3| from + (to - from) * place.fract();
        Ray::new(
            between(ray.origin, later.origin),
            between(ray.direction, later.direction).normalize_or_zero(),
        )
        .with_length(ray.length)
    }

    /// The ray from a random point of the lens that meets the pinhole's where the picture is sharp.
    #[inline]
    pub(super) fn lens_ray(&mut self, pixel: Vec2) -> Ray {
        let (ray, camera) = (self.pinhole_ray(pixel), &self.view.camera);
        if camera.aperture == 0.0 {
            return ray;
        }
        let aside = sample_disc(self.integrator.sampler.draw().xy()).extend(0.0) * camera.aperture;
        let aside = self.eye.world_from_view().transform_vector3(aside);
        let (depth, advance) = (self.depth_of(ray.origin), self.forward().dot(ray.direction));
        let direction = ray.direction - aside * (advance / camera.focus_distance);
        Ray::new(ray.origin + aside * (1.0 - depth / camera.focus_distance), direction.normalize_or_zero())
            .with_length(ray.length * direction.length())
    }

    /// Along the line of sight.
    #[inline]
    pub(super) fn depth_of(&self, point: Vec3) -> f32 {
        (point - self.eye.position()).dot(self.forward())
    }

    #[inline]
    pub(super) fn forward(&self) -> Vec3 {
        -Vec3::from(self.eye.world_from_view().z_axis)
    }

    /// The direction in which a camera's ray sees the sky, and the angle that its sample covers there.
    #[inline]
    pub(super) fn sky_direction(
        &self,
        &CameraRay { pixel, ray, differential, .. }: &CameraRay,
    ) -> (Vec3, f32) {
        let eye = self.eye;
        if !eye.is_parallel() {
            return (ray.direction, differential.spread());
        }
        // A parallel view would see one point of the sky, so it borrows an ordinary lens.
        let [corner, size] = [eye.corner(), eye.size()].map(|pair| Vec2::from(pair.map(|side| side as f32)));
        let slope = (pixel - corner - size / 2.0) * Vec2::new(0.8, -0.8) / size.y;
        (eye.world_from_view().transform_vector3(slope.extend(-1.0)).normalize(), 0.8 / size.y)
    }
}
