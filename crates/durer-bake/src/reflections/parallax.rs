//! The rough shape of what a reflection probe sees, with which shaders correct for a surface's distance from it.

use durer_trace::internal::{Sight, StillRays};
use glam::{UVec4, Vec2, Vec3};

use super::{
    map::{self, Map},
    place::Site,
};
use crate::{cells::Grid, context::Context};

/// The side of the map of planes.
const PLANES: usize = 24;

/// A model that stands by a mirror sees itself there, which its probe has left out. This is a ball in place of that
/// image: its middle, and its radius with the mirror's reflectance in the lowest byte. Zero for none.
pub fn own_image(rays: &mut StillRays, site: &Site) -> UVec4 {
    rays.skipped = site.model;
    let mirrors = (0..PLANES * PLANES).filter(|_| site.model.is_some()).filter_map(|texel| {
        let direction = map::direction(PLANES, texel, Vec2::ZERO);
        let sight = rays.sight(site.position, direction)?;
        Some((
            sight.distance,
            sight.face * (2.0 * sight.distance * direction.dot(sight.face)),
            sight.mirror?[0],
        ))
    });
    let Some((_, middle, reflectance)) = mirrors.min_by(|a, b| a.0.total_cmp(&b.0)) else {
        return UVec4::ZERO;
    };
    let [x, y, z, radius] =
        middle.extend(site.radius.min(0.5 * middle.length())).to_array().map(f32::to_bits);
    UVec4::new(x, y, z, radius & !255 | u32::from((reflectance * 255.0) as u8))
}

/// Each texel's is the median by distance of those around it, which leaves out what is small. A room's probe is far
/// from most that it serves, so it keeps only the walls, and closes their windows.
pub fn planes(context: Context, grid: &Grid, site: &Site) -> Option<Vec<UVec4>> {
    let is_for_room = site.model.is_none() && site.range == 0.0;
    let (step, least_nearness) = if is_for_room { (1.2, 0.5 / grid.free_path) } else { (0.3, 0.0) };
    let around = || (-2..=2i8).flat_map(|x| (-2..=2i8).map(move |y| Vec2::new(x.into(), y.into())));
    let texels = context.map(PLANES * PLANES, |rays, texel| {
        let mut median = |step: f32| {
            let planes = around().filter_map(|offset| {
                let direction = map::direction(PLANES, texel, offset * step);
                let plane = plane(rays, site, direction, grid.clearance())
                    .filter(|it| it.is_finite())
                    .unwrap_or_default();
                (plane.dot(direction) >= least_nearness).then_some((plane.dot(direction), plane))
            });
            let mut planes = Vec::from_iter(planes);
            planes.sort_by(|a, b| a.0.total_cmp(&b.0));
            planes.get(planes.len() / 2).map(|(_, plane)| *plane)
        };
        median(step).or_else(|| median(2.5 * step)).unwrap_or_default()
    })?;
    let blurred = |map: Map, _| Map {
        texels: (0..PLANES * PLANES).map(|texel| map.around(PLANES, texel, step)).collect(),
        ..map
    };
    let map = (0..if is_for_room { 3 } else { 1 }).fold(Map { side: PLANES, texels }, blurred);
    Some(map.texels.iter().map(|plane| UVec4::from(plane.extend(0.0).to_array().map(f32::to_bits))).collect())
}

/// What a site sees along a direction, as the vector whose product with its points is 1. In a mirror it is the image.
fn plane(rays: &mut StillRays, site: &Site, direction: Vec3, clearance: f32) -> Option<Vec3> {
    rays.skipped = site.model;
    let origin = site.position;
    let Sight { mut distance, mut face, mirror, .. } = rays.sight(origin, direction)?;
    if mirror.is_some() {
        let image = rays.sight(origin + direction * distance + face * clearance, direction.reflect(face))?;
        (distance, face) = (distance + image.distance, image.face.reflect(face));
    }
    Some(face / face.dot(direction * distance))
}
