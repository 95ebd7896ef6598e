//! Fits a directional light's shadow maps to what the camera sees.
//!
//! Shadows must not swim as the camera moves. So cascades end on a fixed ladder of distances, a
//! cascade's texels depend only on the lens and lie on a grid fixed in the world, and only the window
//! onto that grid follows the camera.

use durer_scene::Bounds;
use glam::{Mat4, UVec2, Vec2, Vec3, Vec4};

use super::{
    View, ViewUniform,
    in_view::InView,
    light_uniforms::{MAX_CASCADES, SunShadow},
    view_objects::ViewScene,
};
use crate::{
    ShadowSettings,
    frustum::{Frustum, Hexahedron, outline, precise_dot, range_along},
};

/// The ratio between the ladder's rungs.
const RATIO: f32 = 2.5;

/// The first cascade reaches at least this far, in metres, unless that would leave fewer than four.
const SHORTEST: f32 = 5.0;

/// Windows move in steps of this share of a map, so that most frames can keep their maps.
const WINDOW_STEP: f32 = 1.0 / 16.0;

/// The texels that filtering and the normal offset can reach beyond a receiver.
pub const FILTER_MARGIN: f32 = 4.0;

/// Those that a soft shadow can reach beyond that. `shadow.wgsl` has the same number.
pub const MAX_PENUMBRA: f32 = 48.0;

/// A light's view of one cascade.
pub struct Cascade {
    pub uniform: ViewUniform,
    /// In texels.
    pub size: UVec2,
    /// All that the view covers. It seldom changes as the camera moves.
    pub casters: Frustum,
    /// The part of that which can shadow something that the camera sees now.
    pub needed: Frustum,
}

/// The slices of the view, which all directional lights share.
pub struct Cascades {
    slices: Vec<Slice>,
    /// How far shadows reach from the camera, in metres.
    reach: f32,
}

struct Slice {
    end: f32,
    /// In metres, the widest that it can look from any side.
    width: f32,
    /// The diagonal of the view where it ends. Under a long lens that is much less.
    cross_section: f32,
    /// The corners of the part of the slice that holds receivers.
    receivers: Vec<Vec3>,
    planes: [Vec4; 6],
}

impl Cascades {
    pub fn new(scene: ViewScene, view: &View, in_view: &InView, settings: &ShadowSettings) -> Self {
        let distance = settings.distance.filter(|distance| distance.is_finite());
        let [near, far] = [in_view.depths[0], in_view.depths[1].min(distance.unwrap_or(f32::INFINITY))];
        let cross_section =
            |depth| view.point_at(Vec2::ONE, depth).distance(view.point_at(Vec2::NEG_ONE, depth));
        let ends = if view.is_parallel() {
            vec![far]
        } else {
            ends(near, far, distance.unwrap_or(1.0), cross_section(1.0))
        };

        let mut receivers = vec![Bounds::EMPTY; ends.len()];
        let depth_from_world = view.depth_from_world();
        for &id in in_view.objects.iter().filter(|&&id| scene.object(id).key.receives_shadows) {
            let bounds = scene.bounds(id);
            let [nearest, farthest] = range_along(depth_from_world, bounds);
            for (receivers, &end) in receivers.iter_mut().zip(&ends).filter(|(_, end)| nearest <= **end) {
                *receivers = receivers.union(*bounds);
                if farthest < end {
                    break;
                }
            }
        }

        let scene_width = rounded_up(scene.whole().size().length());
        let slices = ends.iter().zip(receivers).enumerate().map(|(index, (&end, receivers))| {
            let start = if index == 0 { near.min(end) } else { ends[index - 1] };
            let corners = view.corners([if view.is_parallel() { start } else { 0.0 }, end]);
            let spans = corners.iter().flat_map(|a| corners.map(|b| a.distance(b)));
            let width = spans.fold(0.0, f32::max);
            let width = if view.is_parallel() { rounded_up(width) } else { width }.min(scene_width);
            let slice = view.slice([start, end]);
            let inside = || slice.intersection(&Hexahedron::of(&receivers));
            Slice {
                end,
                width,
                cross_section: if view.is_parallel() { width } else { cross_section(end) },
                receivers: if receivers.is_empty() || far < near { Vec::new() } else { inside() },
                planes: slice.planes,
            }
        });
        Self { slices: slices.collect(), reach: distance.unwrap_or(f32::MAX) }
    }

    /// The views to draw for one light, by its direction and angular radius. Its shaders count positions from `origin`.
    pub fn fit(
        &self,
        (towards, softness): (Vec3, f32),
        casters: &Bounds,
        origin: Vec3,
        settings: &ShadowSettings,
    ) -> (SunShadow, Vec<Cascade>) {
        let right = if towards.y.abs() > 0.999 { Vec3::NEG_Z } else { Vec3::Y }.cross(towards).normalize();
        let down = right.cross(towards);
        // In steps, so that a moving model seldom changes the maps that it is not in.
        let [lowest, highest] = range_along(towards.extend(0.0), casters);
        let step = rounded_up(casters.size().length() / 8.0);
        let [lowest, highest] =
            [(lowest / step).floor() - 1.0, (highest / step).ceil() + 1.0].map(|steps| steps * step);
        // In double precision, as the grid of texels stays fixed in the world wherever the origin is.
        let [origin_x, origin_y, origin_z] = [right, down, towards].map(|axis| precise_dot(axis, origin));
        let depth = towards.extend((origin_z - f64::from(lowest)) as f32) / (highest - lowest);
        let rounding = 2.0 * f32::EPSILON * origin.abs().max_element();

        let mut shadow =
            SunShadow { right: right.extend(0.0), down: down.extend(0.0), depth, ..SunShadow::NONE };
        let side = settings.resolution as f32;
        let mut views = Vec::new();
        for slice in self.slices.iter().filter(|slice| !slice.receivers.is_empty() && slice.width > 0.0) {
            let margin = FILTER_MARGIN + if softness > 0.0 { MAX_PENUMBRA } else { 0.0 };
            let seen = slice.receivers.iter().map(|&point| point - origin);
            let seen = Bounds::of_points(seen.map(|p| Vec3::new(right.dot(p), down.dot(p), towards.dot(p))));
            let needed = slice.cross_section.max(seen.size().truncate().max_element()).max(f32::MIN_POSITIVE);
            let width = slice.width / (slice.width / needed).log2().floor().max(0.0).exp2();
            // The rounding counts only where it matters, so that a step of the origin leaves the texels alone.
            let width = if rounding > 1e-4 * width { width + rounded_up(2.0 * rounding) } else { width };
            let texel = width / (side - 2.0 * margin - 2.0);
            let in_texels = |metres: f32, origin: f64| (f64::from(metres) + origin) / f64::from(texel);
            let [x, y] = [(0, origin_x), (1, origin_y)].map(|(axis, origin)| {
                let [low, high] = [seen.min[axis] - rounding, seen.max[axis] + rounding]
                    .map(|metres| in_texels(metres, origin));
                let [first, length] = window(low - f64::from(margin), high + f64::from(margin), side.into());
                [first - in_texels(0.0, origin), length].map(|texels| texels as f32)
            });
            let (corner, size) = (Vec2::new(x[0], y[0]), Vec2::new(x[1], y[1]));

            let across = (right / texel).extend(-corner.x) * (2.0 / size.x) - Vec4::W;
            let upwards = Vec4::W - (down / texel).extend(-corner.y) * (2.0 / size.y);
            // What lies behind every receiver shadows none of them.
            let floor = (((seen.min.z - rounding) / texel - margin) / (side * WINDOW_STEP)).floor()
                * side
                * WINDOW_STEP
                * texel;
            let planes = [
                Vec4::W + across,
                Vec4::W - across,
                Vec4::W + upwards,
                Vec4::W - upwards,
                towards.extend(-floor),
            ];

            // A slice without receivers has no pixels, so the next may start where the last one ended.
            shadow.ends[views.len()] = slice.end;
            shadow.cascades[views.len()] = (-corner / side).extend((texel * side).recip()).extend(0.0);
            views.push(Cascade {
                uniform: ViewUniform::of_light(
                    Mat4::from_cols(across, upwards, depth, Vec4::W).transpose(),
                    origin,
                    towards.extend(0.0),
                ),
                size: size.as_uvec2(),
                casters: Frustum::new(&planes).moved(origin),
                needed: slice.swept(towards, margin * texel + 2.0 * rounding),
            });
        }
        if let Some(last) = views.len().checked_sub(1) {
            shadow.ends[last] = f32::MAX;
            // They fade out over the last twentieth of their reach.
            shadow.reach = Vec4::new(self.reach, 20.0 / self.reach.min(1e30), softness.tan(), 0.0);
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

/// The first texel and the length of a window of at most `side` texels that covers `low..high`.
fn window(low: f64, high: f64, side: f64) -> [f64; 2] {
    let in_steps = |step: f64| {
        let first = (low / step).floor() * step;
        [first, (high / step).ceil() * step - first]
    };
    let fitting =
        [WINDOW_STEP, WINDOW_STEP / 4.0].map(|share| in_steps((side * f64::from(share)).floor())).into_iter();
    fitting.filter(|window| window[1] <= side).find(|window| window[1] > 0.0).unwrap_or([low.floor(), side])
}

/// Up to a power of √2, so that a length that drifts changes seldom.
fn rounded_up(length: f32) -> f32 {
    ((length.log2() * 2.0).ceil() / 2.0).exp2()
}

/// Where the cascades end, nearest first, on the ladder that has a rung at `anchor`. The view's diagonal is `spread`
/// times its depth.
fn ends(near: f32, far: f32, anchor: f32, spread: f32) -> Vec<f32> {
    let rung_of = |depth: f32, ratio: f32| ((depth.max(1e-12) / anchor).log(ratio) - 1e-4).ceil() as i32;
    // A long lens gets rungs in between, so that its slices are not much longer than they are wide.
    let is_useful = |&ratio: &f32| {
        ratio - 1.0 > 2.0 * spread.max(1e-3)
            && rung_of(far, ratio).abs_diff(rung_of(near, ratio)) < MAX_CASCADES as u32
    };
    let finer = std::iter::successors(Some(RATIO.sqrt()), |ratio| Some(ratio.sqrt()));
    let ratio = finer.take_while(is_useful).last().unwrap_or(RATIO);
    let rung = |depth: f32| rung_of(depth, ratio);
    let last = rung(far);
    let first = rung(near).max(rung(SHORTEST).min(last - 3)).min(last);
    // Where there are too many, the nearest stay and the far ones spread out.
    let (count, spare) =
        ((last - first + 1).min(MAX_CASCADES as i32), (last - first + 1 - MAX_CASCADES as i32).max(0));
    (0..count)
        .map(|index| first + index + spare * (index - 2).max(0) / 3)
        .map(|rung| anchor * ratio.powi(rung))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stated_distance_is_the_last_of_four_cascades() {
        let ends = ends(0.1, 150.0, 150.0, 1.0);
        assert!(
            ends.iter().zip([9.6, 24.0, 60.0, 150.0]).all(|(end, wanted)| (end - wanted).abs() < 1e-3),
            "{ends:?}"
        );
    }

    #[test]
    fn any_range_is_covered_by_at_most_six_cascades_that_start_near() {
        for (near, far) in [(0.1, 0.12), (0.001, 0.2), (0.05, 500.0), (0.05, 1e6), (300.0, 700.0)] {
            let ends = ends(near, far, 1.0, 1.0);
            assert!(
                ends.len() <= MAX_CASCADES && ends.is_sorted() && *ends.last().unwrap() >= far,
                "{ends:?}"
            );
            assert!(ends[0] <= RATIO * near.max(SHORTEST), "{ends:?}");
        }
    }
}
