//! What stops each kind of ray, and what lets a part of its light through.

use durer_scene::{AlphaMode, Map};
use glam::Vec3;

use super::Integrator;
use crate::{
    geometry::{Flags, Intersection, Query, Ray, Visibility},
    sampling::{fraction, hash},
    shading::{Bsdf, Surface},
};

impl<'a> Integrator<'a> {
    #[inline(always)]
    pub fn query(&self, needs: Flags, trusts: Flags) -> Query {
        Query { time: self.time, layers: self.scene.layers, needs, trusts }
    }

    /// The next surface of a scattered path, from either side. A blended one stops it by chance.
    #[inline(always)]
    pub(super) fn next_scattered(&mut self, ray: &Ray) -> Option<Intersection<'a>> {
        self.rays += 1;
        let query = self.query(Flags::SCATTERS, Flags::OPAQUE);
        self.geometry.closest_hit(ray, &query, &mut |hit| stops(hit, self.sampler.bits()))
    }

    /// The next surface of a path that carries an image, as from a mirror. It leaves out what a camera would,
    /// apart from the inside of glass.
    pub(super) fn next_reflected(&mut self, ray: &Ray) -> Option<Intersection<'a>> {
        self.rays += 1;
        let (visibility, luck) = (Visibility::new(ray, &self.options.clip_planes), self.sampler.bits());
        let mut shows = |hit: &Intersection| {
            (!hit.is_culled() || hit.instance.material.is_volume())
                && visibility.keeps(hit)
                && stops(hit, luck)
        };
        self.geometry.closest_hit(ray, &self.query(Flags::REFLECTED, Flags::NONE), &mut shows)
    }

    /// The share of a lamp's light that gets through. Either side of a surface casts, where its alpha is over
    /// a half. Glass tints the light, and does not bend it.
    #[inline(always)]
    pub(super) fn lamp_transmittance(&mut self, ray: &Ray) -> Vec3 {
        self.rays += 1;
        // A solid tints once, on the way in or out. Counting both apart serves a lone face too.
        let mut by_side = [Vec3::ONE; 2];
        let mut blocks = |hit: &Intersection| {
            if !hit.instance.material.transmits() {
                return hit.coverage() > 0.5;
            }
            let tint = Vec3::ONE.lerp(shadow_tint(hit), hit.coverage());
            for (side, passed) in by_side.iter_mut().enumerate() {
                if !hit.instance.material.is_volume() || side == usize::from(hit.is_front) {
                    *passed *= tint;
                }
            }
            tint == Vec3::ZERO
        };
        let query = self.query(Flags::CASTS_SHADOWS, Flags::BLOCKS_LIGHT);
        if self.geometry.any_hit(ray, &query, &mut blocks) { Vec3::ZERO } else { by_side[0].min(by_side[1]) }
    }

    /// The share of the light of the sky or an emitter that a [scattered](Self::next_scattered) path would bring
    /// along a straight ray: past blended surfaces, and through panes.
    #[inline(always)]
    pub(super) fn transmittance(&mut self, ray: &Ray) -> Vec3 {
        self.rays += 1;
        let mut passed = Vec3::ONE;
        let mut blocks = |hit: &Intersection<'a>| {
            passed *= self.passed_by(hit, ray.direction);
            passed == Vec3::ZERO
        };
        let query = self.query(Flags::OCCLUDES, Flags::BLOCKS_LIGHT);
        if self.geometry.any_hit(ray, &query, &mut blocks) { Vec3::ZERO } else { passed }
    }

    fn passed_by(&self, hit: &Intersection<'a>, direction: Vec3) -> Vec3 {
        let (coverage, material) = (hit.coverage(), &hit.instance.material);
        let mut through = Vec3::ZERO;
        if coverage > 0.0 && material.transmits() {
            let surface = Surface::new(self.geometry, hit, direction, None, self.options.shading);
            if let Bsdf::Physical(physical) = Bsdf::of(&surface, 0.0) {
                through = physical.pane_transmittance() * unpremultiplied(&surface);
            }
        }
        Vec3::ONE.lerp(through, coverage)
    }
}

/// A premultiplied colour holds the alpha by which a path meets it too. This takes it out.
pub(super) fn unpremultiplied(surface: &Surface) -> f32 {
    let is_premultiplied = surface.material.alpha_mode == AlphaMode::Premultiplied;
    if is_premultiplied { surface.color.w.clamp(0.01, 1.0).recip() } else { 1.0 }
}

fn stops(hit: &Intersection, luck: u32) -> bool {
    let coverage = hit.coverage();
    coverage == 1.0 || coverage > fraction(hash(hash(luck, hit.instance.entity.id()), hit.triangle))
}

/// Transmission × (1 − metallic) × colour, and what a volume of its stated thickness does not absorb.
fn shadow_tint(hit: &Intersection) -> Vec3 {
    let material = &hit.instance.material;
    let (footprint, constants) = (hit.point_footprint(), &material.constants);
    let texel = |map| material.texel(map, &footprint);
    let share = constants.transmission
        * texel(Map::Transmission).x
        * (1.0 - constants.metallic * texel(Map::MetallicRoughness).z);
    let mut tint = hit.color(|| footprint).truncate() * share;
    if material.is_volume() {
        tint *=
            (-constants.absorption * constants.thickness * texel(Map::Thickness).y * hit.instance.scale())
                .exp();
    }
    tint.max(Vec3::ZERO).min(Vec3::ONE)
}
