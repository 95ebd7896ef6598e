//! The direct light of lamps on each surfel, which it passes on to others.

use std::f32::consts::FRAC_1_PI;

use durer_trace::internal::{StillRays, fraction, hash, sample_disc};
use glam::{Vec3, Vec4Swizzles};

use crate::{cells::Point, context::Context, layout::Layout};

/// Up to this many lamps, each point casts a ray to each.
pub const FEW_LAMPS: usize = 8;

/// Beyond that, each point shares about this many rays among them.
const RAYS_PER_POINT: f32 = 6.0;

/// A lamp within this many cells makes a spot that a surfel's points are too few for, so each gets more around it.
const NEAR: f32 = 1.5;
const POINTS_AROUND: u32 = 16;

pub fn lamp_light(context: Context, layout: &Layout) -> Option<Vec<Vec3>> {
    let (scene, lamps) = (context.scene, context.scene.lamp_count());
    context.map(layout.index.surfels(), |rays, number| {
        let (cell, surfel, seed) = layout.index.surfel(number);
        if surfel.is_air() {
            return Vec3::ZERO;
        }
        let (points, size) = (cell.points(surfel), layout.grid.size(cell.key));
        let strength = |lamp| {
            let (lux, towards, _) = scene.unshadowed(lamp, points[points.len() / 2].position);
            lux.max_element() * (towards.dot(surfel.normal.extend(1.0)) + 0.3).max(0.0)
        };
        let total: f32 = if lamps > FEW_LAMPS { (0..lamps).map(strength).sum() } else { 0.0 };
        let of_lamp = |lamp: usize| {
            let share =
                if lamps > FEW_LAMPS { (RAYS_PER_POINT * strength(lamp) / total).min(1.0) } else { 1.0 };
            // Russian roulette decides where less than one ray is due.
            let (due, seed) = (share * points.len() as f32, hash(seed, lamp as u32));
            if total == 0.0 && lamps > FEW_LAMPS || fraction(seed) >= due {
                return Vec3::ZERO;
            }
            let (count, is_near) =
                (due.ceil() as usize, scene.unshadowed(lamp, points[0].position).2 < NEAR * size);
            let radius = size * (surfel.area / points.len() as f32 * FRAC_1_PI).sqrt();
            let lux = (0..count).map(|index| {
                let point = points[(index * points.len() / count + seed as usize % 8) % points.len()];
                rays.start(seed, index as u32);
                match is_near {
                    true => around(rays, lamp, point, radius, hash(seed, index as u32)),
                    false => rays.illuminance(lamp, point.position, point.normal),
                }
            });
            lux.sum::<Vec3>() / (count as f32 * due.min(1.0))
        };
        Some((0..lamps).map(of_lamp).sum::<Vec3>() * FRAC_1_PI)
            .filter(|light| light.is_finite())
            .unwrap_or_default()
    })
}

/// The mean over a disc, as far as no wall crosses it.
fn around(
    rays: &mut StillRays,
    lamp: usize,
    Point { position, normal }: Point,
    radius: f32,
    seed: u32,
) -> Vec3 {
    let (right, up) = normal.any_orthonormal_pair();
    let lux = (0..POINTS_AROUND).map(|index| {
        let aside = sample_disc(rays.start(seed, index).xy()) * radius;
        let moved =
            Some(position + right * aside.x + up * aside.y).filter(|&moved| rays.sees(position, moved));
        rays.illuminance(lamp, moved.unwrap_or(position), normal)
    });
    lux.sum::<Vec3>() / POINTS_AROUND as f32
}
