//! What a camera's ray shows: every blended surface on its way, in order, over the first solid one.

use std::ops::ControlFlow;

use durer_scene::{AlphaMode, Ray, Shading, ViewMode};
use glam::{Vec2, Vec3, Vec4};

use super::Sample;
use crate::{
    geometry::{Contact, Instance},
    light::fog_transmittance,
    picture::{is_transparent, plain_background},
    shading::{Beam, Response, Surface},
};

/// Once less than this shows through the blended surfaces, what lies behind them is not shaded.
const HIDDEN: f32 = 1e-6;

impl<'a> Sample<'a> {
    /// Radiance multiplied by alpha, or the value of the camera's view mode.
    pub(super) fn seen(&mut self, pixel: Vec2, footprint: Beam) -> Vec4 {
        let beam = Beam { ray: self.lens_ray(pixel), ..footprint };
        match self.view.camera.view {
            ViewMode::Wireframe | ViewMode::Overdraw => self.triangles(&beam),
            _ => self.layers(pixel, &beam, |_| true),
        }
    }

    /// Blends the `wanted` instances along a beam.
    pub(super) fn layers(&mut self, pixel: Vec2, beam: &Beam, wanted: impl Fn(&Instance) -> bool) -> Vec4 {
        let (sight, mut veils, mut solid) = (self.sight(&beam.ray), Vec::new(), None);
        _ = self.traverse(&beam.ray, wanted, |contact, reach| {
            if sight.sees(&contact) {
                if contact.instance.paint.blends() {
                    veils.push(contact);
                } else if contact.presence(|contact| beam.spot(contact)) > 0.0 {
                    (*reach, solid) = (contact.distance, Some(contact));
                }
            }
            ControlFlow::Continue(())
        });
        veils.retain(|veil| solid.is_none_or(|solid| veil.distance <= solid.distance));
        let rank = |veil: &Contact| (veil.instance.paint.material.order, veil.instance.entity.id());
        veils.sort_by(|a, b| a.distance.total_cmp(&b.distance).then(rank(b).cmp(&rank(a))));

        let mut sum = Vec4::ZERO;
        for veil in veils {
            sum += self.shade(veil, pixel, beam) * (1.0 - sum.w);
            if 1.0 - sum.w < HIDDEN {
                return sum;
            }
        }
        let behind = match solid {
            Some(solid) => self.shade(solid, pixel, beam),
            None => {
                let (direction, spread) = self.sky_direction(pixel, beam);
                self.background(direction, spread)
            }
        };
        sum + behind * (1.0 - sum.w)
    }

    /// What a surface adds, and in alpha the share that it hides: the twin of `mesh.wgsl`.
    fn shade(&mut self, contact: Contact<'a>, pixel: Vec2, beam: &Beam) -> Vec4 {
        let camera = &self.view.camera;
        let redrawn = if camera.view == ViewMode::Lit { camera.shading } else { Some(Shading::BlinnPhong) };
        let surface = Surface::new(contact, beam, redrawn);
        let (alpha, alpha_mode) = (surface.color.w.clamp(0.0, 1.0), surface.material.alpha_mode);
        let is_premultiplied = alpha_mode == AlphaMode::Premultiplied && camera.view == ViewMode::Lit;
        let share = match alpha_mode {
            AlphaMode::Opaque | AlphaMode::Mask => Vec4::ONE,
            AlphaMode::Additive => Vec3::splat(alpha).extend(0.0),
            _ if is_premultiplied => Vec3::ONE.extend(alpha),
            _ => Vec4::splat(alpha),
        };
        if share == Vec4::ZERO {
            return share;
        }
        let value = match camera.view {
            ViewMode::Lit => {
                let haze = match alpha_mode {
                    AlphaMode::Additive => 0.0,
                    _ if is_premultiplied => alpha,
                    _ => 1.0,
                };
                let position = surface.position;
                let lit = if self.settings.bounces == 0 {
                    self.preview(&surface, pixel, beam)
                } else {
                    self.path(surface, beam)
                };
                let distance = self.depth_of(position) / self.forward().dot(beam.ray.direction);
                let from_eye = Ray::new(position - beam.ray.direction * distance, beam.ray.direction);
                return self.fogged(lit, &from_eye.with_length(distance), haze) * share;
            }
            ViewMode::Normals => surface.normal * 0.5 + 0.5,
            ViewMode::Uv => contact.uv(0).fract_gl().extend(0.0),
            ViewMode::Depth => {
                let [near, far] = self.view.depth_range();
                let depth = (self.depth_of(surface.position) - near) / (far - near).max(1e-20);
                Vec3::splat(1.0 - depth.clamp(0.0, 1.0))
            }
            ViewMode::Shadows => {
                Vec3::splat(self.lamplight(&surface, &Response::of(&surface, 0.0), true).unshadowed_share())
            }
            _ => surface.color.truncate(),
        };
        value.extend(1.0) * share
    }

    /// The wireframe and overdraw views, which show all triangles whatever their materials' alpha.
    fn triangles(&mut self, beam: &Beam) -> Vec4 {
        let (sight, mut count, mut is_on_edge) = (self.sight(&beam.ray), 0.0, false);
        // The beam is as wide as a sample, and a line as a pixel.
        let half_line = 0.5 * (self.settings.samples as f32).sqrt().min(8.0);
        _ = self.traverse(
            &beam.ray,
            |_| true,
            |contact, _| {
                let [across, down] = beam.steps(&contact);
                is_on_edge |= sight.keeps(&contact)
                    && contact.weights.cmplt(across.abs().max(down.abs()) * half_line).any();
                count += f32::from(sight.sees(&contact));
                ControlFlow::Continue(())
            },
        );
        match self.view.camera.view {
            ViewMode::Overdraw => Vec3::splat(count / 16.0).extend(1.0),
            _ if is_on_edge => Vec4::ONE,
            _ => plain_background(&self.view.camera),
        }
    }

    /// What lies behind the scene, multiplied by its alpha.
    pub(super) fn background(&self, direction: Vec3, spread: f32) -> Vec4 {
        let camera = &self.view.camera;
        let sky = self.scene.sky().filter(|_| camera.background.is_none());
        let behind =
            sky.map_or_else(|| plain_background(camera), |sky| sky.background(direction, spread).extend(1.0));
        if is_transparent(camera) {
            return behind;
        }
        self.fogged(behind, &Ray::new(self.eye().position(), direction).with_length(1e9), 1.0)
    }

    /// What is left of `light` after the fog along a ray, and `haze` times the fog's own light.
    pub(super) fn fogged(&self, light: Vec4, ray: &Ray, haze: f32) -> Vec4 {
        self.scene.fog.as_ref().map_or(light, |fog| {
            let clear = fog_transmittance(fog, ray.origin.y, ray.direction.y, ray.length);
            (fog.color.rgb() * haze).extend(1.0).lerp(light, clear)
        })
    }
}
