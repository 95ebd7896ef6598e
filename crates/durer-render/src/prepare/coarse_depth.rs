//! A small depth buffer that the CPU fills with the largest flat surfaces, to tell which mirrors they hide.

use durer_scene::Cull;
use glam::{Affine3A, Mat4, Vec2, Vec3, Vec3Swizzles, Vec4};

use super::{Eye, view_objects::ViewScene};

const COLUMNS: usize = 96;
const ROWS: usize = 64;

/// Takes triangles to what a camera shows of them.
pub struct Projector<'a> {
    eye: &'a Eye,
    /// In view space: the frustum's, and the camera's clip planes.
    planes: Vec<Vec4>,
}

impl<'a> Projector<'a> {
    pub fn new(eye: &'a Eye) -> Self {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| eye.clip_from_view().row(row));
        let own =
            eye.camera.clip_planes.iter().map(|&plane| Mat4::from(eye.world_from_view()).transpose() * plane);
        Self { eye, planes: [w - z, w + x, w - x, w + y, w - y, z].into_iter().chain(own).collect() }
    }

    /// The translations are subtracted first, so that it is precise far from the world's origin.
    pub fn view_from_mesh(&self, scene: ViewScene, id: u32) -> Affine3A {
        let (mut placed, view) = (scene.transform(id).world_from_mesh(), self.eye.world_from_view());
        placed.translation -= view.translation;
        Affine3A::from_mat3(view.matrix3.transpose().into()) * placed
    }

    /// The convex part of a triangle that is in view, in view space (Sutherland and Hodgman 1974).
    pub fn clip(&self, view_from_mesh: &Affine3A, triangle: &[Vec3; 3]) -> Vec<Vec3> {
        let mut corners = Vec::from(triangle.map(|corner| view_from_mesh.transform_point3(corner)));
        for plane in &self.planes {
            let height = |point: Vec3| plane.dot(point.extend(1.0));
            if corners.iter().all(|&corner| height(corner) >= 0.0) {
                continue;
            }
            let kept = |[from, to]: [Vec3; 2]| {
                let (a, b) = (height(from), height(to));
                let crossing = (a * b < 0.0).then(|| from.lerp(to, a / (a - b)));
                (a >= 0.0).then_some(from).into_iter().chain(crossing)
            };
            corners = edges(&corners).flat_map(kept).collect();
        }
        corners
    }

    /// In normalised device coordinates.
    pub fn project(&self, corners: &[Vec3]) -> Vec<Vec3> {
        corners.iter().map(|&corner| self.eye.clip_from_view().project_point3(corner)).collect()
    }
}

fn edges(corners: &[Vec3]) -> impl Iterator<Item = [Vec3; 2]> {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

/// The share of the screen that a projected polygon covers. It is negative if its corners run clockwise.
pub fn signed_share(polygon: &[Vec3]) -> f32 {
    edges(polygon).map(|[from, to]| from.xy().perp_dot(to.xy())).sum::<f32>() / 8.0
}

pub struct CoarseDepth {
    /// Reversed, at the middle of each cell.
    depths: Vec<f32>,
    /// The share of its depth by which a surface must be behind another to be hidden.
    tolerance: f32,
}

impl CoarseDepth {
    pub fn new(eye: &Eye) -> Self {
        // A parallel view's depth is linear, and spans a long way.
        Self { depths: vec![0.0; COLUMNS * ROWS], tolerance: if eye.is_parallel() { 1e-5 } else { 2e-3 } }
    }

    /// `cull` is the side that is not drawn, where the front runs counter-clockwise on the screen.
    pub fn draw(&mut self, polygon: &[Vec3], cull: Cull) {
        if cull != if signed_share(polygon) > 0.0 { Cull::Front } else { Cull::Back } {
            rasterise(polygon, |cell, depth| self.depths[cell] = self.depths[cell].max(depth));
        }
    }

    /// The number of cells in which a projected polygon shows, and the number that it covers.
    pub fn count(&self, polygon: &[Vec3]) -> Vec2 {
        let mut counts = Vec2::ZERO;
        rasterise(polygon, |cell, depth| {
            counts += Vec2::new(f32::from(depth * (1.0 + self.tolerance) >= self.depths[cell]), 1.0);
        });
        counts
    }
}

/// Visits each cell whose middle a convex polygon covers, with the depth there.
fn rasterise(polygon: &[Vec3], mut visit: impl FnMut(usize, f32)) {
    let half = Vec2::new(COLUMNS as f32, ROWS as f32) / 2.0;
    let corners = Vec::from_iter(polygon.iter().map(|at| ((at.xy() + 1.0) * half - 0.5).extend(at.z)));
    let between = |low: f32, high: f32, count: usize| low.ceil() as usize..(high.ceil() as usize).min(count);
    let heights = corners.iter().map(|corner| corner.y);
    for row in between(heights.clone().fold(f32::MAX, f32::min), heights.fold(f32::MIN, f32::max), ROWS) {
        let y = row as f32;
        let mut ends = edges(&corners)
            .filter(|[from, to]| (from.y <= y) != (to.y <= y))
            .map(|[from, to]| from.lerp(to, (y - from.y) / (to.y - from.y)));
        let Some((a, b)) = ends.next().zip(ends.next()) else { continue };
        let slope = (b.z - a.z) / (b.x - a.x);
        for column in between(a.x.min(b.x), a.x.max(b.x), COLUMNS) {
            visit(row * COLUMNS + column, a.z + slope * (column as f32 - a.x));
        }
    }
}
