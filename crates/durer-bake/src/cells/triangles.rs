//! A scene's triangles in one list, from which the cells are made.

use durer_scene::internal::ProbeGrid;
use durer_trace::internal::{StillModel, StillScene, fraction, hash};
use foldhash::HashMap;
use glam::Vec3;

/// Beyond about this many, a random choice of each large mesh's small triangles stands for them all.
const MAX_TRIANGLES: u64 = 1 << 21;

pub struct Triangles<'a> {
    pub models: Vec<StillModel<'a>>,
    pub all: Vec<Triangle>,
    /// The corners count from this point of the world, which keeps their digits, until they are moved to a grid.
    pub origin: Vec3,
}

#[derive(Clone, Copy)]
pub struct Triangle {
    pub corners: [Vec3; 3],
    /// Of its front.
    pub normal: Vec3,
    pub model: u32,
    pub index: u32,
    /// How many triangles it stands for.
    pub weight: f32,
    /// The area of all its mesh's triangles that lie in its plane, over its own.
    pub coplanar: f32,
}

impl Triangle {
    pub fn area(&self) -> f32 {
        area(self.corners)
    }

    pub fn barycentrics(&self, point: Vec3) -> Vec3 {
        let [a, b, c] = self.corners.map(|corner| corner - point);
        let shares = Vec3::from([b.cross(c), c.cross(a), a.cross(b)].map(Vec3::length));
        shares / shares.element_sum().max(f32::MIN_POSITIVE)
    }
}

pub fn area([a, b, c]: [Vec3; 3]) -> f32 {
    0.5 * (b - a).cross(c - a).length()
}

impl<'a> Triangles<'a> {
    pub fn of(scene: &'a StillScene) -> Self {
        let models = scene.models();
        let size = |model: &&StillModel| model.bounds().size().length();
        let largest =
            models.iter().filter(|model| size(model).is_finite()).max_by(|a, b| size(a).total_cmp(&size(b)));
        let origin = largest.map_or(Vec3::ZERO, |model| model.bounds().center());
        let total =
            |most: u32| models.iter().map(|model| u64::from(model.triangle_count().min(most))).sum::<u64>();
        let allowance =
            (1..32).rev().map(|bits| 1 << bits).find(|&most| total(most) <= MAX_TRIANGLES).unwrap_or(2);

        let (mut chosen, mut all) = (HashMap::default(), Vec::new());
        for (number, &model) in (0..).zip(&models) {
            let mut placement = model.world_from_mesh();
            placement.translation -= glam::Vec3A::from(origin);
            let of_mesh = chosen.entry(model.mesh_id()).or_insert_with(|| choose(model, allowance));
            let placed = of_mesh.iter().map(|&triangle: &Triangle| Triangle {
                corners: triangle.corners.map(|corner| placement.transform_point3(corner)),
                normal: model.face_normal(triangle.index),
                model: number,
                ..triangle
            });
            all.extend(
                placed.filter(|triangle| triangle.area().is_normal() && triangle.normal.is_normalized()),
            );
        }
        Self { models, all, origin }
    }

    pub fn move_to(&mut self, grid: &ProbeGrid) {
        let from_origin = ProbeGrid { origin: grid.origin - self.origin, ..*grid };
        for triangle in &mut self.all {
            triangle.corners = triangle.corners.map(|corner| from_origin.to_grid(corner));
            triangle.normal = grid.axes.transpose_mul_vec3(triangle.normal);
        }
    }
}

/// About `allowance` of a mesh's triangles at most, in its own space. The large ones are all there.
fn choose(model: StillModel, allowance: u32) -> Vec<Triangle> {
    let (count, area_of) = (model.triangle_count(), |index| area(model.corners(index)));
    let total = (0..count).map(area_of).filter(|area| area.is_finite()).map(f64::from).sum::<f64>() as f32;
    let least = if count > allowance { total / allowance as f32 } else { 0.0 };
    let chosen = (0..count).filter_map(|index| {
        let (corners, weight) = (model.corners(index), (least / area_of(index)).max(1.0));
        let normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]).try_normalize()?;
        let triangle = Triangle { corners, normal, model: 0, index, weight, coplanar: 1.0 };
        (fraction(hash(0, index)) * weight < 1.0).then_some(triangle)
    });
    let mut chosen = Vec::from_iter(chosen);

    let (first, mut planes) =
        (chosen.first().map_or(Vec3::ZERO, |it| it.corners[0]), HashMap::<_, f32>::default());
    let plane = |triangle: &Triangle| {
        let height = triangle.normal.dot(triangle.corners[0] - first) / total.sqrt();
        (triangle.normal * 256.0).extend(height * 4096.0).round().as_ivec4()
    };
    chosen.iter().for_each(|it| *planes.entry(plane(it)).or_default() += it.area() * it.weight);
    chosen.iter_mut().for_each(|it| it.coplanar = planes[&plane(it)] / it.area());
    chosen
}
