//! The flat parts of a mesh, which may be mirrors or hide them.

use std::collections::BTreeMap;

use glam::Vec3;

use super::MeshData;

const MAX_FLATS: usize = 64;
const MAX_OCCLUDERS: usize = 512;

/// A flat with more triangles is given as a rectangle.
const MAX_TRIANGLES: usize = 64;

/// A triangle is shaded as a curved surface if the cosine between its own normal and a vertex's is below this.
const FLAT_COSINE: f32 = 0.999;

/// Triangles share a plane if their normals and their distances from the mesh's middle round alike, in steps of
/// these sizes. The second is a share of the mesh's diagonal.
const NORMAL_STEP: f32 = 2e-3;
const DISTANCE_STEP: f32 = 2e-4;

/// The largest flat parts of a mesh at rest, the largest first.
#[derive(Debug, Default)]
pub struct Flats {
    /// By plane.
    pub planes: Vec<Flat>,
    /// Triangles that the mesh covers wholly.
    pub occluders: Vec<[Vec3; 3]>,
}

/// All of a mesh that lies in one plane and faces one way.
#[derive(Debug)]
pub struct Flat {
    /// Towards the front.
    pub normal: Vec3,
    /// Its own, or the halves of a rectangle around them. The first corner of the first lies in the plane.
    pub triangles: Vec<[Vec3; 3]>,
    /// Of its own triangles.
    pub area: f32,
    /// The share of `triangles` that it covers.
    pub fill: f32,
    /// How far from the plane its vertices lie.
    pub thickness: f32,
}

/// Along the normal, and as long as the triangle is large.
fn area_vector([a, b, c]: &[Vec3; 3]) -> Vec3 {
    (b - a).cross(c - a) / 2.0
}

fn largest_first(triangles: &mut [[Vec3; 3]]) {
    triangles.sort_by_cached_key(|triangle| !area_vector(triangle).length_squared().to_bits());
}

impl Flats {
    /// Those of a valid mesh.
    pub fn of(mesh: &MeshData) -> Self {
        let bounds = mesh.bounds();
        let (middle, diagonal) = (bounds.center(), bounds.size().length());
        let mut planes = BTreeMap::<[i32; 4], Vec<[Vec3; 3]>>::new();
        for indices in mesh.triangles() {
            let corners = indices.map(|index| mesh.positions[index as usize]);
            let Some(normal) = area_vector(&corners).try_normalize() else { continue };
            let mut normals = indices.iter().filter_map(|&index| mesh.normals.get(index as usize));
            if normals.all(|own| own.dot(normal) > FLAT_COSINE * own.length()) {
                let distance = normal.dot(corners[0] - middle) / (diagonal * DISTANCE_STEP);
                let key = (normal / NORMAL_STEP).extend(distance).round().as_ivec4();
                planes.entry(key.into()).or_default().push(corners);
            }
        }
        let (mut flats, mut occluders) = (Vec::new(), Vec::new());
        for mut triangles in planes.into_values() {
            largest_first(&mut triangles);
            let flat = Flat::new(&triangles);
            occluders.extend_from_slice(if (flat.fill - 1.0).abs() < 1e-3 {
                &flat.triangles
            } else {
                &triangles
            });
            flats.push(flat);
        }
        flats.sort_by(|a, b| b.area.total_cmp(&a.area));
        largest_first(&mut occluders);
        occluders.truncate(MAX_OCCLUDERS);
        occluders.shrink_to_fit();
        Self { planes: flats.drain(..MAX_FLATS.min(flats.len())).collect(), occluders }
    }
}

impl Flat {
    /// From triangles of about one plane, the largest first.
    fn new(triangles: &[[Vec3; 3]]) -> Self {
        // In chunks, so that a million triangles add up precisely.
        let sum: Vec3 = triangles.chunks(1024).map(|chunk| chunk.iter().map(area_vector).sum::<Vec3>()).sum();
        let (normal, area) = sum.normalize_and_length();
        let [a, b, c] = triangles[0];
        // The shortest side of half a rectangle is one of the rectangle's.
        let shorter = |a: Vec3, b: Vec3| if a.length_squared() < b.length_squared() { a } else { b };
        let up = normal.cross(shorter(b - a, shorter(c - b, a - c))).normalize();
        let axes = glam::Mat3::from_cols(up.cross(normal), up, normal);
        let own = crate::Bounds::of_points(triangles.iter().flatten().map(|&at| axes.transpose() * (at - a)));
        let thickness = own.max.z.max(-own.min.z);
        if triangles.len() <= MAX_TRIANGLES {
            return Self { normal, triangles: triangles.to_vec(), area, fill: 1.0, thickness };
        }
        let [p, q, r, s, ..] = own.corners().map(|corner| a + axes * corner.with_z(0.0));
        let fill = area / (own.size().x * own.size().y);
        Self { normal, triangles: vec![[p, q, s], [p, s, r]], area, fill, thickness }
    }
}

#[cfg(test)]
mod tests {
    use glam::{Quat, vec3};

    use super::*;
    use crate::Mesh;

    #[test]
    fn a_box_has_six_flats_and_a_ball_none() {
        let flats = Flats::of(&Mesh::cuboid(vec3(1.0, 2.0, 0.25)).get());
        let areas = Vec::from_iter(flats.planes.iter().map(|flat| flat.area));
        assert_eq!((areas, flats.occluders.len()), (vec![2.0, 2.0, 0.5, 0.5, 0.25, 0.25], 12));
        assert!(Flats::of(&Mesh::sphere(1.0).get()).planes.is_empty());
    }

    #[test]
    fn a_turned_grid_is_one_rectangle_which_hides_things_unless_it_has_a_hole() {
        let turn = Quat::from_scaled_axis(vec3(0.3, 0.5, 0.7));
        let positions = (0..121).map(|at| turn * vec3((at % 11) as f32, (at / 11 * 2) as f32, 0.0));
        let cells = (0..100).map(|cell| cell + cell / 10);
        let indices = cells.flat_map(|at| [at, at + 1, at + 12, at, at + 12, at + 11]);
        let mut grid = MeshData::new(positions.collect(), indices.collect());
        for (fill, occluders) in [(1.0, 2), (0.99, 198)] {
            let flats = Flats::of(&grid);
            let [flat] = &flats.planes[..] else { panic!("{} planes", flats.planes.len()) };
            assert!(
                flat.normal.distance(turn * Vec3::Z) < 1e-5 && (flat.fill - fill).abs() < 1e-4,
                "{flat:?}"
            );
            assert!(flat.triangles.iter().all(|half| area_vector(half).distance(100.0 * flat.normal) < 1e-2));
            assert_eq!(flats.occluders.len(), occluders);
            grid.indices.drain(330..336);
        }
    }
}
