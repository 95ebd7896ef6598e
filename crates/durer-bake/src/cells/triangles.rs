//! A scene's triangles in one list, from which the cells are made.

use durer_scene::internal::ProbeGrid;
use durer_trace::internal::{StillModel, StillScene, fraction, hash};
use foldhash::HashMap;
use glam::Vec3;

pub struct Triangles<'a> {
    pub models: Vec<StillModel<'a>>,
    pub all: Vec<Triangle>,
    /// The corners count from this point of the world, which keeps their digits, until they are moved to a grid.
    pub origin: Vec3,
    /// False if some small ones are left out.
    pub are_all: bool,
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
    /// Beyond about the `most`, a random choice of the smallest stands for them all.
    pub fn of(scene: &'a StillScene, most: usize) -> Self {
        let models = scene.models();
        let size = |model: &&StillModel| model.bounds().size().length();
        let largest =
            models.iter().filter(|model| size(model).is_finite()).max_by(|a, b| size(a).total_cmp(&size(b)));
        let origin = largest.map_or(Vec3::ZERO, |model| model.bounds().center());
        let mut areas = HashMap::default();
        let own_area =
            |model: &StillModel| *areas.entry(model.mesh_id()).or_insert_with(|| mesh_area(*model));
        let sized =
            Vec::from_iter(models.iter().map(own_area).zip(models.iter().map(|&model| area_scale(model))));
        let count = |least: f32| {
            let counts = models
                .iter()
                .zip(&sized)
                .map(|(model, (area, scale))| (area * scale / least).min(model.triangle_count() as f32));
            counts.map(f64::from).sum::<f64>()
        };
        let least = [0.0]
            .into_iter()
            .chain((-60..60).map(|power| 2f32.powi(power)))
            .find(|&least| count(least) <= most as f64);
        let least = least.unwrap_or(f32::MAX);

        let (mut chosen, mut all) = (HashMap::default(), Vec::new());
        for ((number, &model), (area, scale)) in (0..).zip(&models).zip(sized) {
            let mut placement = model.world_from_mesh();
            placement.translation -= glam::Vec3A::from(origin);
            // Models of about one size share their mesh's choice.
            let own_least = (least / scale).log2().ceil().exp2();
            let of_mesh = chosen
                .entry((model.mesh_id(), own_least.to_bits()))
                .or_insert_with(|| choose(model, area, own_least));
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
        Self { models, all, origin, are_all: least == 0.0 }
    }

    pub fn move_to(&mut self, grid: &ProbeGrid) {
        let from_origin = ProbeGrid { origin: grid.origin - self.origin, ..*grid };
        for triangle in &mut self.all {
            triangle.corners = triangle.corners.map(|corner| from_origin.to_grid(corner));
            triangle.normal = grid.axes.transpose_mul_vec3(triangle.normal);
        }
    }
}

fn mesh_area(model: StillModel) -> f32 {
    let areas = (0..model.triangle_count()).map(|index| area(model.corners(index)));
    areas.filter(|area| area.is_finite()).map(f64::from).sum::<f64>() as f32
}

/// The most by which its transform enlarges an area.
fn area_scale(model: StillModel) -> f32 {
    let [x, y, z] = [0, 1, 2].map(|axis| model.world_from_mesh().matrix3.col(axis).length());
    (x * y).max(y * z).max(z * x)
}

/// A mesh's triangles in its own space. One with less than the `least` area is taken by chance.
fn choose(model: StillModel, total: f32, least: f32) -> Vec<Triangle> {
    let chosen = (0..model.triangle_count()).filter_map(|index| {
        let corners = model.corners(index);
        let weight = (least / area(corners)).max(1.0);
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

#[cfg(test)]
mod tests {
    use durer_scene::{Layers, Material, Mesh, Model, Transform};
    use durer_trace::internal::StillSource;

    use super::*;

    #[test]
    fn a_crowd_of_small_triangles_is_thinned_out_and_takes_no_wall_with_it() {
        let (mut world, mut source) = (hecs::World::new(), StillSource::default());
        let model = Model::new(Mesh::sphere(1.0), Material::default());
        world.spawn((Transform::IDENTITY.with_scale(Vec3::splat(30.0)), model.clone()));
        (0..100)
            .for_each(|_| _ = world.spawn((Transform::IDENTITY.with_scale(Vec3::splat(0.1)), model.clone())));
        source.update(&world, Layers::ALL).into_iter().for_each(|(slot, _)| source.keep(slot, true));
        let scene = source.snapshot(&world, None).unwrap();
        let whole = Triangles::of(&scene, usize::MAX);
        let thinned = Triangles::of(&scene, whole.all.len() / 8);
        let of_dome = |triangles: &Triangles| triangles.all.iter().filter(|it| it.model == 0).count();
        assert!(of_dome(&thinned) == of_dome(&whole) && thinned.all.len() <= whole.all.len() / 7);
        let crowd = |triangles: &Triangles| {
            triangles.all.iter().filter(|it| it.model > 0).map(|it| it.area() * it.weight).sum::<f32>()
        };
        assert!((crowd(&thinned) / crowd(&whole) - 1.0).abs() < 0.3 && whole.are_all && !thinned.are_all);
    }
}
