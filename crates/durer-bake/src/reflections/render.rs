//! Traces what a reflection probe sees.

use std::f32::consts::FRAC_1_PI;

use durer_trace::internal::{Landing, StillRays, hash};
use glam::{UVec4, Vec2, Vec3, Vec4Swizzles};

use super::{
    map::{self, Map},
    parallax::{own_image, planes},
    place::Site,
};
use crate::{
    context::{Context, scatter},
    layout::Layout,
    light::{FEW_LAMPS, Fitted},
};

/// The light that the surfaces are seen in.
#[derive(Clone, Copy)]
pub struct Lit<'a> {
    pub layout: &'a Layout,
    pub lamps: &'a [Vec3],
    pub indirect: &'a Fitted,
}

impl Lit<'_> {
    /// With the lamps' shadows as sharp as they are, or as the surfels have them.
    fn radiance(
        self,
        rays: &mut StillRays,
        site: &Site,
        direction: Vec3,
        sharp_lamps: Option<usize>,
    ) -> Vec3 {
        rays.skipped = site.model;
        let mut landings = arrayvec::ArrayVec::<Landing, 8>::new();
        let mut radiance = rays.follow(site.position, direction, |landing| _ = landings.try_push(landing));
        for landing in landings.iter().filter(|landing| !landing.is_for_lamps) {
            let (region, in_cell, surfel) = self.layout.locate_landing(landing);
            let point = landing.position + landing.face * self.layout.grid.clearance();
            let direct = match sharp_lamps {
                Some(lamps) => {
                    (0..lamps).map(|lamp| rays.illuminance(lamp, point, landing.face)).sum::<Vec3>()
                        * FRAC_1_PI
                }
                None => surfel.map_or(Vec3::ZERO, |surfel| self.lamps[surfel]),
            };
            radiance +=
                landing.weight * (direct + self.indirect.light(self.layout, region, in_cell, landing.face));
        }
        if radiance.is_finite() { radiance } else { Vec3::ZERO }
    }
}

/// The shape of what it sees, and then its light at each roughness.
pub fn render(context: Context, lit: Lit, site: &Site, is_draft: bool) -> Option<Vec<UVec4>> {
    let (side, lamps) = (site.side as usize, context.scene.lamp_count());
    let sharp_lamps = Some(lamps).filter(|&lamps| lamps <= FEW_LAMPS);
    let texels = context.map(side * side, |rays, texel| {
        let middle = map::direction(side, texel, Vec2::ZERO);
        rays.start(hash(1, texel as u32), 0);
        rays.skipped = site.model;
        if is_draft {
            return (lit.radiance(rays, site, middle, sharp_lamps), 0.0);
        }
        // A glossy mirror finds small lights only by chance.
        let alpha = rays
            .sight(site.position, middle)
            .and_then(|sight| sight.mirror)
            .map_or(0.0, |[_, roughness]| roughness * roughness);
        let samples = if alpha > 0.005 { 32 } else { 4 };
        let light = (0..samples).map(|sample| {
            let jitter = rays.start(hash(1, texel as u32), sample).xy() - 0.5;
            lit.radiance(rays, site, map::direction(side, texel, jitter), sharp_lamps)
        });
        (light.sum::<Vec3>() / samples as f32, alpha)
    })?;
    // What is left of that noise is blurred by a part of the mirror's own lobe.
    let (texels, alphas): (Vec<_>, Vec<_>) = texels.into_iter().unzip();
    let noisy = Map { side, texels };
    let texels = context.map(side * side, |_, texel| match alphas[texel] {
        0.0 => noisy.texels[texel],
        alpha => noisy.around(side, texel, 0.25 * alpha * side as f32),
    })?;
    let mut packed = vec![own_image(&mut context.rays(), site)];
    packed.extend(planes(context, &lit.layout.grid, site)?);
    packed.extend(
        Map { side, texels }.levels(context)?.as_chunks().0.iter().map(|&four| UVec4::from_array(four)),
    );
    Some(packed)
}

/// A very small picture from a site, which tells whether its light has changed.
#[derive(Default)]
pub struct Signature {
    parts: Vec<Vec3>,
    /// The furthest that it sees.
    pub reach: f32,
}

impl Signature {
    const PARTS: u32 = 64;
    const RAYS: u32 = 1024;

    /// A part that changes by this share of its own light and the mean counts.
    const CHANGE: f32 = 0.02;

    pub fn new(rays: &mut StillRays, lit: Lit, site: &Site) -> Self {
        let mut signature = Self { parts: vec![Vec3::ZERO; Self::PARTS as usize], reach: 0.0 };
        for index in 0..Self::RAYS {
            let random = rays.start(0, index).xy();
            let (direction, part) = (scatter(Vec3::ZERO, random), (random * 8.0).as_uvec2());
            signature.parts[(8 * part.y + part.x) as usize] += lit.radiance(rays, site, direction, None);
            let distance = rays
                .sight(site.position, direction)
                .map_or(4.0 * lit.layout.grid.free_path, |sight| sight.distance);
            signature.reach = signature.reach.max(distance);
        }
        signature
    }

    pub fn differs(&self, other: &Self) -> bool {
        let mean = self.parts.iter().sum::<Vec3>() / Self::PARTS as f32;
        self.parts
            .iter()
            .zip(&other.parts)
            .any(|(a, b)| (*a - *b).abs().max_element() > Self::CHANGE * (*a + mean).max_element())
    }
}
