//! What a camera's ray shows: every blended surface on its way, in order, over the first solid one.

use durer_scene::{AlphaMode, Shading, ViewMode};
use glam::{Vec2, Vec3, Vec4};
use hecs::Entity;

use super::CameraSample;
use crate::{
    geometry::{Flags, Intersection, Ray, Visibility},
    integrator::{PathLight, Unblocked},
    light::{fog_transmittance, luminance},
    picture::{Sample, is_transparent, plain_background},
    shading::{RayDifferential, Surface},
};

/// Once less than this shows through the blended surfaces, what lies behind them is not shaded.
const HIDDEN: f32 = 1e-6;

/// Among more lit and blended surfaces than this, a ray shades this many, by how much of each shows. Each one's
/// shadow rays cross the others, so shading them all would cost the square of their number.
const MAX_LIT_LAYERS: usize = 8;

/// A ray through a point of the picture.
#[derive(Clone, Copy)]
pub(super) struct CameraRay<'r> {
    pub pixel: Vec2,
    pub ray: Ray,
    pub differential: &'r RayDifferential,
    /// The glass that it starts behind, and does not meet again. Only without bounces.
    pub passed: &'r [Entity],
}

impl<'a> CameraSample<'a> {
    /// Radiance multiplied by alpha, or the value of the camera's view mode.
    #[inline]
    pub(super) fn take(&mut self, pixel: Vec2, differential: &RayDifferential) -> Sample {
        let ray = CameraRay { pixel, ray: self.lens_ray(pixel), differential, passed: &[] };
        match self.view.camera.view {
            ViewMode::Wireframe | ViewMode::Overdraw => Sample::exact(self.triangles(&ray)),
            _ => self.layers(&ray),
        }
    }

    pub(super) fn layers(&mut self, ray: &CameraRay) -> Sample {
        let (visibility, mut blended) = (self.visibility(&ray.ray), Vec::new());
        let mut is_solid = |hit: &Intersection<'a>| {
            if !visibility.sees(hit) || ray.has_passed(hit) {
                return false;
            }
            if hit.instance.material.blends() {
                blended.push(*hit);
                return false;
            }
            hit.coverage() > 0.0
        };
        self.integrator.rays += 1;
        let query = self.integrator.query(Flags::NONE, Flags::NONE);
        let solid = self.integrator.geometry.closest_hit(&ray.ray, &query, &mut is_solid);
        let behind = |sample: &mut Self| match &solid {
            Some(solid) => sample.shade(solid, ray, 1.0),
            None => {
                let (direction, spread) = sample.sky_direction(ray);
                Sample::exact(sample.background(direction, spread))
            }
        };
        if blended.is_empty() {
            return behind(self);
        }
        blended.retain(|layer| solid.is_none_or(|solid| layer.distance <= solid.distance));
        let (mut sum, shown) = self.blend(blended, ray);
        if shown >= HIDDEN {
            sum.add_scaled(&behind(self), shown);
        }
        sum
    }

    /// The sum of blended surfaces, and the share that shows of what lies behind them.
    fn blend(&mut self, mut hits: Vec<Intersection<'a>>, ray: &CameraRay) -> (Sample, f32) {
        let rank = |hit: &Intersection| (hit.instance.material.data.order, hit.instance.entity.id());
        hits.sort_by(|a, b| a.distance.total_cmp(&b.distance).then(rank(b).cmp(&rank(a))));
        let is_lit = |hit: &Intersection| {
            self.view.camera.view == ViewMode::Lit && hit.instance.material.data.shading != Shading::Unlit
        };
        // The alpha of each, and how much of it shows if it is one to choose among.
        let (mut layers, mut shown) = (Vec::with_capacity(hits.len()), 1.0);
        for hit in &hits {
            let alpha = hit.color(|| ray.differential.footprint(hit, ray.ray.direction)).w.clamp(0.0, 1.0);
            let alpha_mode = hit.instance.material.data.alpha_mode;
            let weight = if alpha_mode == AlphaMode::Premultiplied { alpha.max(0.01) } else { alpha };
            layers.push((alpha, if is_lit(hit) { weight * shown } else { 0.0 }));
            shown *= if alpha_mode == AlphaMode::Additive { 1.0 } else { 1.0 - alpha };
        }
        let weights = layers.iter().map(|(_, weight)| *weight).filter(|weight| *weight > 0.0);
        let spacing =
            (weights.clone().count() > MAX_LIT_LAYERS).then(|| weights.sum::<f32>() / MAX_LIT_LAYERS as f32);
        let mut reached = spacing.map_or(0.0, |_| self.integrator.sampler.draw().x);

        let (mut sum, mut shown) = (Sample::default(), 1.0);
        for (hit, (alpha, weight)) in hits.iter().zip(layers) {
            // Systematic sampling, which takes for certain each layer that is wider than the spacing.
            let chance = spacing.filter(|_| weight > 0.0).map_or(1.0, |spacing| (weight / spacing).min(1.0));
            reached += chance;
            let hides =
                if hit.instance.material.data.alpha_mode == AlphaMode::Additive { 0.0 } else { alpha };
            let mut layer = Sample::exact(Vec4::W * hides);
            if reached >= 1.0 {
                reached -= 1.0;
                let shaded = self.shade(hit, ray, alpha);
                layer.color.w *= 1.0 - chance.recip();
                layer.add_scaled(&shaded, chance.recip());
            }
            sum.add_scaled(&layer, shown);
            // Glass on a transparent background hides less than its alpha, but has shown what is behind it.
            shown *= 1.0 - hides;
            if shown < HIDDEN {
                break;
            }
        }
        (sum, shown)
    }

    /// What a surface adds, and in alpha the share that it hides: the twin of `mesh.wgsl`.
    #[inline]
    fn shade(&mut self, hit: &Intersection<'a>, ray: &CameraRay, alpha: f32) -> Sample {
        let is_lit = self.view.camera.view == ViewMode::Lit;
        // The shares of its light, of the fog's, and of the background that it hides.
        let (share, haze, hides) = match hit.instance.material.data.alpha_mode {
            AlphaMode::Additive => (alpha, 0.0, 0.0),
            AlphaMode::Premultiplied if is_lit => (1.0, alpha, alpha),
            _ => (alpha, alpha, alpha),
        };
        if share == 0.0 {
            return Sample::default();
        }
        if !is_lit {
            return Sample::exact((self.debug_value(hit, ray) * share).extend(hides));
        }
        let (light, coverage) =
            if self.settings.bounces == 0 { self.preview(hit, ray) } else { self.path(hit, ray) };
        let direction = ray.ray.direction;
        let distance = self.depth_of(ray.ray.origin) / self.forward().dot(direction) + hit.distance;
        let (fog, clear) = self.fog(ray.ray.at(hit.distance - distance), direction, distance);
        let share = share * clear;
        Sample {
            color: (light.radiance * share + fog * haze).extend(hides * (1.0 + (coverage - 1.0) * clear)),
            direct: (light.radiance - light.emitted - light.indirect) * share,
            indirect: light.indirect * share,
            albedo: light.albedo * hides,
            normal: (light.normal.extend((distance.abs() + light.distance).max(1e-12).recip())) * hides,
        }
    }

    /// Also returns the share of the background that the surface hides.
    #[inline]
    fn path(&mut self, hit: &Intersection<'a>, ray: &CameraRay) -> (PathLight, f32) {
        let mut light = self.integrator.trace_from(hit, &ray.ray, Some(ray.differential));
        let Some(Unblocked { throughput, direction, spread }) = light.unblocked else { return (light, 1.0) };
        let behind = self.background(direction, spread);
        light.radiance += throughput * behind.truncate();
        (light, 1.0 + luminance(throughput) * (behind.w - 1.0))
    }

    fn debug_value(&mut self, hit: &Intersection<'a>, ray: &CameraRay) -> Vec3 {
        let (geometry, shading) = (self.integrator.geometry, Some(Shading::BlinnPhong));
        let surface = Surface::new(geometry, hit, ray.ray.direction, Some(ray.differential), shading);
        match self.view.camera.view {
            ViewMode::Normals => surface.point.normal * 0.5 + 0.5,
            ViewMode::Uv => hit.uv(0).fract_gl().extend(0.0),
            ViewMode::Depth => {
                let [near, far] = self.view.depth_range();
                let depth = (self.depth_of(surface.point.position) - near) / (far - near).max(1e-20);
                Vec3::splat(1.0 - depth.clamp(0.0, 1.0))
            }
            ViewMode::Shadows => Vec3::splat(self.integrator.unshadowed_share(&surface.point)),
            _ => surface.color.truncate(),
        }
    }

    /// The wireframe and overdraw views, which show all triangles whatever their materials' alpha.
    fn triangles(&mut self, CameraRay { ray, differential, .. }: &CameraRay) -> Vec4 {
        let (visibility, mut count, mut is_on_edge) = (self.visibility(ray), 0.0, false);
        // The differential is as wide as a sample, and a line as a pixel.
        let half_line = 0.5 * (self.settings.samples as f32).sqrt().min(8.0);
        self.integrator.rays += 1;
        self.integrator.geometry.any_hit(ray, &self.integrator.query(Flags::NONE, Flags::NONE), &mut |hit| {
            let [across, down] = differential.steps(hit, ray.direction);
            let is_near_edge = hit.barycentrics.cmplt(across.abs().max(down.abs()) * half_line).any();
            is_on_edge |=
                visibility.keeps(hit) && (is_near_edge || hit.instance.flags.contains(Flags::SPRITES));
            count += f32::from(visibility.sees(hit));
            false
        });
        match self.view.camera.view {
            ViewMode::Overdraw => Vec3::splat(count / 16.0).extend(1.0),
            _ if is_on_edge => Vec4::ONE,
            _ => plain_background(&self.view.camera),
        }
    }

    #[inline]
    fn visibility<'r>(&self, ray: &'r Ray) -> Visibility<'r>
    where
        'a: 'r,
    {
        let (visibility, integrator) =
            (Visibility::new(ray, &self.view.camera.clip_planes), &self.integrator);
        if !integrator.scene.has_masks {
            return visibility;
        }
        visibility.through_masks(integrator.geometry, integrator.query(Flags::NONE, Flags::NONE), |_| true)
    }

    /// What lies behind the scene, multiplied by its alpha.
    fn background(&self, direction: Vec3, spread: f32) -> Vec4 {
        let camera = &self.view.camera;
        let sky = self.view.scene.environment().filter(|_| camera.background.is_none());
        let behind =
            sky.map_or_else(|| plain_background(camera), |sky| sky.background(direction, spread).extend(1.0));
        if is_transparent(camera) {
            return behind;
        }
        let (fog, clear) = self.fog(self.eye.position(), direction, 1e9);
        behind * clear + fog.extend(1.0 - clear)
    }

    /// The fog's own light along a ray, and the share that it lets through.
    #[inline]
    fn fog(&self, origin: Vec3, direction: Vec3, distance: f32) -> (Vec3, f32) {
        self.view.scene.fog.as_ref().map_or((Vec3::ZERO, 1.0), |fog| {
            let clear = fog_transmittance(fog, origin.y, direction.y, distance);
            (fog.color.rgb() * (1.0 - clear), clear)
        })
    }
}
