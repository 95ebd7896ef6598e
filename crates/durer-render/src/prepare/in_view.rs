use durer_scene::{Bounds, Shading};

use super::{View, view_objects::ViewScene};
use crate::{
    frustum::{Frustum, Hexahedron, range_along},
    sync::GpuScene,
};

/// What one camera has before it, which decides where light and shadows are needed.
pub struct InView<'a> {
    /// The ids of the objects that culling kept.
    pub objects: &'a [u32],
    /// Around those.
    pub bounds: Bounds,
    /// The depths of the nearest and the farthest.
    pub depths: [f32; 2],
    /// The indices of the lamps that may light any of them.
    pub lamps: Vec<usize>,
}

impl<'a> InView<'a> {
    pub fn new(scene: ViewScene, view: &View, objects: &'a [u32]) -> Self {
        let bounds = objects.iter().map(|&id| *scene.bounds(id)).fold(Bounds::EMPTY, Bounds::union);
        Self {
            objects,
            bounds,
            depths: depth_range(view, &bounds),
            lamps: lamps_in_view(&scene, view, &bounds),
        }
    }
}

fn depth_range(view: &View, seen: &Bounds) -> [f32; 2] {
    let ([near, far], depth) = (view.depth_limits(), view.depth_from_world());
    if seen.is_empty() {
        return [near, near];
    }
    let [_, farthest] = range_along(depth, seen);
    // A little beyond the box, so that one of its faces is never the end of the slice.
    let whole = [near, far.min(farthest + 0.01 * (farthest - near).abs()).max(near)];
    let corners = view.slice(whole).intersection(&Hexahedron::of(seen));
    let depths = corners.iter().map(|corner| depth.dot(corner.extend(1.0)).clamp(whole[0], whole[1]));
    depths.map(|depth| [depth; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or(whole)
}

fn lamps_in_view(scene: &GpuScene, view: &View, seen: &Bounds) -> Vec<usize> {
    let frustum = Frustum::of(&view.clip_from_world());
    // A lit vertex outside the view colours pixels inside it.
    let at_vertices = view.camera.shading == Some(Shading::Gouraud) || view.contents.has_gouraud;
    let reaches = |&index: &usize| {
        let (center, radius) = scene.lights.lamps[index].bounding_sphere();
        let lit = Bounds { min: (center - radius).max(seen.min), max: (center + radius).min(seen.max) };
        !lit.is_empty() && (at_vertices || frustum.touches(&lit))
    };
    (0..scene.lights.lamps.len()).filter(reaches).collect()
}
