//! The depths that the depth view runs between.

use durer_scene::{Bounds, Viewpoint};
use glam::{Vec3, Vec4};

use crate::grid::CORNERS;

/// The least and greatest depth of the part that is in view of one box around all `models` in view.
pub fn depth_range(eye: &Viewpoint, models: impl Iterator<Item = Bounds>) -> [f32; 2] {
    let [x, y, z, w] = [0, 1, 2, 3].map(|row| eye.clip_from_world().row(row));
    let planes = [w + x, w - x, w + y, w - y, z, w - z];
    let is_in_view = |bounds: &Bounds| {
        planes.iter().all(|plane| bounds.corners().iter().any(|corner| plane.dot(corner.extend(1.0)) >= 0.0))
    };
    let seen = models.filter(is_in_view).fold(Bounds::EMPTY, Bounds::union);
    let (corners, world_from_view) = (seen.corners(), eye.world_from_view());
    let faces = [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]];
    let on_faces = faces
        .into_iter()
        .flat_map(|face| planes.iter().fold(face.map(|index| corners[index]).to_vec(), clipped));
    let of_frustum = eye
        .depth_limits()
        .into_iter()
        .flat_map(|depth| CORNERS.map(|ndc| world_from_view.transform_point3(eye.point_at(ndc, depth))));
    let points =
        on_faces.chain(of_frustum.filter(|point| point.is_finite() && seen.including(*point) == seen));
    let depths = points.map(|point| (eye.position() - point).dot(world_from_view.z_axis.into()));
    depths.fold([f32::INFINITY, f32::NEG_INFINITY], |[near, far], depth| [near.min(depth), far.max(depth)])
}

/// Sutherland and Hodgman 1974.
fn clipped(polygon: Vec<Vec3>, plane: &Vec4) -> Vec<Vec3> {
    let edges = polygon.iter().zip(polygon.iter().cycle().skip(1));
    let kept = edges.flat_map(|(&from, &to)| {
        let [before, after] = [from, to].map(|point| plane.dot(point.extend(1.0)));
        [
            (before >= 0.0).then_some(from),
            ((before < 0.0) != (after < 0.0)).then(|| from.lerp(to, before / (before - after))),
        ]
    });
    kept.flatten().collect()
}
