//! No bounces: the rasteriser's light model, with exact shadows.

use glam::{Vec2, Vec3, Vec4};

use super::Sample;
use crate::{
    geometry::Instance,
    light::luminance,
    sampling::on_disc,
    shading::{Beam, Physical, Response, Surface},
};

impl Sample<'_> {
    /// Alpha is the share of the background that the surface hides.
    pub(super) fn preview(&mut self, surface: &Surface, pixel: Vec2, beam: &Beam) -> Vec4 {
        let (response, ambient, sky) = (Response::of(surface, 0.0), self.lights().ambient, self.scene.sky());
        let around =
            |direction, roughness| ambient + sky.map_or(Vec3::ZERO, |sky| sky.blurred(direction, roughness));
        let indirect = match &response {
            Response::Unlit(color) => return color.extend(1.0),
            Response::Classic(classic) => classic.surrounded(surface, &around, ambient).extend(1.0),
            Response::Physical(physical) => {
                physical.surrounded(surface, &around).extend(1.0)
                    + self.passed(surface, physical, pixel, beam)
            }
        };
        indirect + (response.emitted(surface) + self.lamplight(surface, &response, true).radiance).extend(0.0)
    }

    /// The light that comes through glass, and in alpha minus the share of a transparent background.
    ///
    /// As in `transmission.wgsl`, glass shows the opaque scene at the place in the picture where the
    /// refracted ray would leave it.
    fn passed(&mut self, surface: &Surface, physical: &Physical, pixel: Vec2, beam: &Beam) -> Vec4 {
        let clarity = physical.clarity();
        if clarity == Vec3::ZERO {
            return Vec4::ZERO;
        }
        let blur =
            on_disc(self.sequence.pair()) * 0.25 * physical.blur().powi(2) * self.eye().size()[1] as f32;
        let mut through = |ior: f32| {
            let exit = surface.position
                + beam.ray.direction.refract(surface.normal, ior.recip()) * physical.thickness;
            let shift = self.eye().to_screen(exit).zip(self.eye().to_screen(surface.position));
            let pixel = pixel + shift.map_or(Vec2::ZERO, |(exit, entry)| exit - entry) + blur;
            let is_backdrop = |instance: &Instance| !instance.paint.blends() && !instance.paint.transmits();
            // It starts at the glass, so that what stands in front does not show in it.
            let mut ray = self.pinhole_ray(pixel);
            let skipped = 0.999 * (surface.position - ray.origin).dot(self.forward())
                / ray.direction.dot(self.forward());
            (ray.origin, ray.length) = (ray.at(skipped), ray.length - skipped);
            let origins = [0, 1].map(|side| beam.origins[side] + beam.directions[side] * skipped);
            self.layers(pixel, &Beam { ray, origins, ..*beam }, is_backdrop)
        };
        let behind = match physical.dispersed(surface).map(|iors| iors.map(&mut through)) {
            Some([red, green, blue]) => green.with_x(red.x).with_z(blue.z),
            None => through(physical.ior),
        };
        (clarity * behind.truncate()).extend(luminance(clarity) * (behind.w - 1.0))
    }
}
