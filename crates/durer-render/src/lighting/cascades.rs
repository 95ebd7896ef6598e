//! Fits a directional light's shadow maps to what the camera sees.
//!
//! Shadows must not swim as the camera moves. So cascades end on a fixed ladder of distances, a
//! cascade's texels depend only on the lens and lie on a grid fixed in the world, and only the window
//! onto that grid follows the camera.

use bytemuck::Zeroable;
use durer_scene::Bounds;
use glam::{Mat4, Vec2, Vec3, Vec4};

use super::{
    InView,
    shadows::ShadowView,
    uniform::{MAX_CASCADES, SunShadow},
};
use crate::{
    ShadowSettings,
    frustum::{Frustum, Hexahedron, outline, range_along},
    scene::GpuScene,
    view::View,
};

/// The ratio between the ladder's rungs.
const RATIO: f32 = 2.5;

/// The first cascade reaches at least this far, in metres, unless that would leave fewer than four.
const SHORTEST: f32 = 5.0;

/// Windows move in steps of this share of a page, so that most frames can keep their maps.
const WINDOW_STEP: f32 = 1.0 / 16.0;

/// The slices of the view, which all directional lights share.
pub struct Cascades {
    slices: Vec<Slice>,
    /// How far shadows reach from the camera, in metres.
    reach: f32,
}

struct Slice {
    end: f32,
    /// The width of a page in metres.
    width: f32,
    /// The corners of the part of the slice that holds receivers.
    receivers: Vec<Vec3>,
    planes: [Vec4; 6],
}

impl Cascades {
    pub fn new(scene: &GpuScene, view: &View, in_view: &InView, settings: &ShadowSettings) -> Self {
        let distance = settings.distance.filter(|distance| distance.is_finite());
        let [near, far] = [in_view.depths[0], in_view.depths[1].min(distance.unwrap_or(f32::INFINITY))];
        let ends = if view.is_parallel() { vec![far] } else { ends(near, far, distance.unwrap_or(1.0)) };

        let mut receivers = vec![Bounds::EMPTY; ends.len()];
        let depth_from_world = view.depth_from_world();
        for &slot in in_view.objects.iter().filter(|&&slot| scene.objects.get(slot).receives_shadows) {
            let bounds = scene.objects.bounds(slot);
            let [nearest, farthest] = range_along(depth_from_world, bounds);
            for (receivers, &end) in receivers.iter_mut().zip(&ends).filter(|(_, end)| nearest <= **end) {
                *receivers = receivers.union(*bounds);
                if farthest < end {
                    break;
                }
            }
        }

        let scene_width = rounded_up(scene.objects.whole.size().length());
        let slices = ends.iter().zip(receivers).enumerate().map(|(index, (&end, receivers))| {
            let start = if index == 0 { near.min(end) } else { ends[index - 1] };
            // The widest that the slice can look from any side.
            let corners = view.corners([if view.is_parallel() { start } else { 0.0 }, end]);
            let spans = corners.iter().flat_map(|a| corners.map(|b| a.distance(b)));
            let width = spans.fold(0.0, f32::max);
            let width = if view.is_parallel() { rounded_up(width) } else { width }.min(scene_width);
            let slice = view.slice([start, end]);
            let inside = || slice.intersection(&Hexahedron::of(&receivers));
            Slice {
                end,
                width,
                receivers: if receivers.is_empty() || far < near { Vec::new() } else { inside() },
                planes: slice.planes,
            }
        });
        Self { slices: slices.collect(), reach: distance.unwrap_or(f32::MAX) }
    }

    /// The views to draw for one light, which get the pages from `first_page` on.
    pub fn fit(
        &self,
        towards: Vec3,
        casters: &Bounds,
        first_page: usize,
        settings: &ShadowSettings,
    ) -> (SunShadow, Vec<ShadowView>) {
        let right = if towards.y.abs() > 0.999 { Vec3::NEG_Z } else { Vec3::Y }.cross(towards).normalize();
        let down = right.cross(towards);
        // In steps, so that a moving model seldom changes the maps that it is not in.
        let [lowest, highest] = range_along(towards.extend(0.0), casters);
        let step = rounded_up(casters.size().length() / 8.0);
        let [lowest, highest] =
            [(lowest / step).floor() - 1.0, (highest / step).ceil() + 1.0].map(|steps| steps * step);
        let depth = towards.extend(-lowest) / (highest - lowest);

        let mut shadow = SunShadow {
            right: right.extend(0.0),
            down: down.extend(0.0),
            depth,
            ends: [f32::MAX; 8],
            ..Zeroable::zeroed()
        };
        let side = settings.resolution as f32;
        let mut views = Vec::new();
        for slice in self.slices.iter().filter(|slice| !slice.receivers.is_empty() && slice.width > 0.0) {
            let margin = margin(settings);
            let texel = slice.width / (side - 2.0 * margin - 2.0);
            let seen = Bounds::of_points(
                slice.receivers.iter().map(|&p| Vec3::new(right.dot(p), down.dot(p), towards.dot(p)) / texel),
            );
            let [x, y] = [0, 1].map(|axis| window(seen.min[axis] - margin, seen.max[axis] + margin, side));
            let (corner, size) = (Vec2::new(x[0], y[0]), Vec2::new(x[1], y[1]));

            let across = (right / texel).extend(-corner.x) * (2.0 / size.x) - Vec4::W;
            let upwards = Vec4::W - (down / texel).extend(-corner.y) * (2.0 / size.y);
            // What lies behind every receiver shadows none of them.
            let floor = ((seen.min.z - margin) / (side * WINDOW_STEP)).floor() * side * WINDOW_STEP * texel;
            let planes = [
                Vec4::W + across,
                Vec4::W - across,
                Vec4::W + upwards,
                Vec4::W - upwards,
                towards.extend(-floor),
            ];

            // A slice without receivers has no pixels, so the next may start where the last one ended.
            shadow.ends[views.len()] = slice.end;
            shadow.cascades[views.len()] =
                (-corner / side).extend((texel * side).recip()).extend((first_page + views.len()) as f32);
            views.push(ShadowView {
                clip_from_world: Mat4::from_cols(across, upwards, depth, Vec4::W).transpose(),
                viewport: [0.0, 0.0, size.x, size.y],
                casters: Frustum::new(&planes),
                needed: slice.swept(towards, margin * texel),
                eye: towards.extend(0.0),
            });
        }
        match views.len().checked_sub(1) {
            Some(last) => {
                shadow.ends[last] = f32::MAX;
                // They fade out over the last twentieth of their reach.
                shadow.reach = Vec4::new(self.reach, 20.0 / self.reach.min(1e30), 0.0, 0.0);
            }
            // The shader divides by this, although a reach of 0 leaves everything lit.
            None => shadow.cascades[0].z = 1.0,
        }
        (shadow, views)
    }
}

impl Slice {
    /// The space between the receivers and the light.
    fn swept(&self, towards: Vec3, margin: f32) -> Frustum {
        let behind = self.planes.iter().filter(|plane| plane.truncate().dot(towards) > 0.0);
        let mut planes: Vec<_> =
            behind.map(|&plane| plane + Vec4::W * margin * plane.truncate().length()).collect();
        planes.extend(outline(&self.receivers, towards, margin));
        Frustum::new(&planes)
    }
}

/// The texels that filtering and the normal offset can reach beyond a receiver.
pub fn margin(settings: &ShadowSettings) -> f32 {
    if settings.softness > 0.0 { 52.0 } else { 4.0 }
}

/// The first texel and the length of a window of at most `side` texels that covers `low..high`.
fn window(low: f32, high: f32, side: f32) -> [f32; 2] {
    let in_steps = |step: f32| {
        let first = (low / step).floor() * step;
        [first, (high / step).ceil() * step - first]
    };
    let fitting =
        [side * WINDOW_STEP, side * WINDOW_STEP / 4.0].map(|step| in_steps(step.floor())).into_iter();
    fitting.filter(|window| window[1] <= side).find(|window| window[1] > 0.0).unwrap_or([low.floor(), side])
}

/// Up to a power of √2, so that a length that drifts changes seldom.
fn rounded_up(length: f32) -> f32 {
    ((length.log2() * 2.0).ceil() / 2.0).exp2()
}

/// Where the cascades end, nearest first, on the ladder that has a rung at `anchor`.
fn ends(near: f32, far: f32, anchor: f32) -> Vec<f32> {
    let rung = |depth: f32| ((depth.max(1e-12) / anchor).log(RATIO) - 1e-4).ceil() as i32;
    let last = rung(far);
    let first = rung(near).max(rung(SHORTEST).min(last - 3)).min(last);
    // Where there are too many, the nearest stay and the far ones spread out.
    let (count, spare) =
        ((last - first + 1).min(MAX_CASCADES as i32), (last - first + 1 - MAX_CASCADES as i32).max(0));
    (0..count)
        .map(|index| first + index + spare * (index - 2).max(0) / 3)
        .map(|rung| anchor * RATIO.powi(rung))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stated_distance_is_the_last_of_four_cascades() {
        let ends = ends(0.1, 150.0, 150.0);
        assert!(
            ends.iter().zip([9.6, 24.0, 60.0, 150.0]).all(|(end, wanted)| (end - wanted).abs() < 1e-3),
            "{ends:?}"
        );
    }

    #[test]
    fn any_range_is_covered_by_at_most_six_cascades_that_start_near() {
        for (near, far) in [(0.1, 0.12), (0.001, 0.2), (0.05, 500.0), (0.05, 1e6), (300.0, 700.0)] {
            let ends = ends(near, far, 1.0);
            assert!(
                ends.len() <= MAX_CASCADES && ends.is_sorted() && *ends.last().unwrap() >= far,
                "{ends:?}"
            );
            assert!(ends[0] <= RATIO * near.max(SHORTEST), "{ends:?}");
        }
    }
}
