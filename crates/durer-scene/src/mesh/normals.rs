//! Normals from the triangles' own directions.

use foldhash::HashMap;
use glam::Vec3;

use super::{
    GeometryError, MeshData,
    adjacency::{Fans, exact, firsts, next_corner},
    geometry::{check_size, morphed},
};

/// In radians. Lets a crease angle of 0 join the triangles of a flat face, despite rounding.
const SLACK: f32 = 1e-4;

/// Of the triangles on one edge, each is compared with this many, which keeps the time linear.
const NEIGHBOURS: usize = 7;

impl MeshData {
    /// Replaces the normals. An edge is smooth where its two faces' normals differ by at most
    /// `crease_angle`, in radians: 0 shades flat, and π smooths everything.
    ///
    /// Faces count by their angle at the vertex, and meet wherever their positions are equal, so a seam
    /// in the UVs leaves no mark. A vertex on a crease is split, with all its attributes. Tangents and
    /// morph targets follow the new normals.
    ///
    /// # Errors
    /// If the mesh is invalid or not triangles, a position is not finite, or it would grow too large.
    pub fn generate_normals(&mut self, crease_angle: f32) -> Result<(), GeometryError> {
        self.check_triangles()?;
        if crease_angle.is_nan() {
            return Err(GeometryError::NotFinite { what: "the crease angle" });
        }
        let fans = self.smooth_fans(crease_angle.max(0.0));
        let mut groups = vec![None; self.positions.len()];
        let (mut copies, mut originals) = (HashMap::default(), Vec::new());
        let mut indices = self.indices.clone();
        for (index, fan) in indices.iter_mut().zip(fans) {
            let (vertex, Some(fan)) = (*index as usize, fan) else { continue };
            if *groups[vertex].get_or_insert(fan) != fan {
                *index = *copies.entry((vertex, fan)).or_insert_with(|| {
                    originals.push(vertex);
                    groups.push(Some(fan));
                    groups.len() as u32 - 1
                });
            }
        }
        let added = size_of::<Vec3>() * (1 + self.morph_targets.len());
        check_size(groups.len() as u64, self.vertex_bytes() + added, self.triangles().len() as u64)?;
        self.make_morph_targets_dense();
        originals.into_iter().for_each(|vertex| _ = self.copy_vertex(vertex));
        self.indices = indices;
        let groups = firsts(groups.iter().enumerate().map(|(vertex, fan)| fan.ok_or(vertex)));
        self.set_normals(&groups, |tangent, normal, _| tangent.reject_from_normalized(normal));
        Ok(())
    }

    /// For each corner, a number that it shares with those around its position that no crease parts
    /// it from. `None` where its triangle has no area.
    fn smooth_fans(&self, crease_angle: f32) -> Vec<Option<u32>> {
        let places = firsts(self.positions.iter().copied().map(exact));
        let faces: Vec<_> =
            self.triangles().iter().map(|&triangle| face(&self.positions, triangle).0).collect();
        let ends =
            |corner: usize| [corner, next_corner(corner)].map(|corner| places[self.indices[corner] as usize]);
        let has_area = |corner: &usize| faces[corner / 3] != Vec3::ZERO;

        let corners = 0..faces.len() * 3;
        let key = |[from, to]: [u32; 2]| [from.min(to), from.max(to)];
        let mut edges: Vec<_> =
            corners.clone().filter(has_area).map(|at| (key(ends(at)), at as u32)).collect();
        edges.sort_unstable();
        let mut fans = Fans::new(corners.len());
        for (index, &(edge, a)) in edges.iter().enumerate() {
            for &(_, b) in edges[index + 1..].iter().take(NEIGHBOURS).take_while(|other| other.0 == edge) {
                let (a, b) = (a as usize, b as usize);
                if ends(a) != ends(b) && angle(faces[a / 3], faces[b / 3]) <= crease_angle + SLACK {
                    fans.join(a, next_corner(b));
                    fans.join(next_corner(a), b);
                }
            }
        }
        corners.map(|corner| has_area(&corner).then(|| fans.first(corner) as u32)).collect()
    }

    /// Gives the vertices of each group one normal, at rest and in each morph target that moves them.
    ///
    /// `flatten` takes a tangent into the plane of a new normal, and is told the vertex.
    pub(super) fn set_normals(&mut self, groups: &[u32], flatten: impl Fn(Vec3, Vec3, usize) -> Vec3) {
        let tangents: Vec<_> = self.tangents.iter().map(|tangent| tangent.truncate()).collect();
        let frames = |positions: &[Vec3], tangents: &[Vec3]| {
            let normals = mean_directions(self.triangles(), positions, &[], groups);
            let normals: Vec<_> = normals.into_iter().map(|normal| normal.normalize_or(Vec3::Y)).collect();
            let turned = tangents.iter().zip(&normals).enumerate().map(|(vertex, (&tangent, &normal))| {
                let flat = flatten(tangent, normal, vertex);
                if flat.length() > 1e-3 { flat.normalize_or_zero() } else { normal.any_orthonormal_vector() }
            });
            let turned: Vec<_> = turned.collect();
            [normals, turned]
        };
        let rest = frames(&self.positions, &tangents);
        let offsets = self.morph_targets.iter().map(|to| {
            // Targets have offsets for tangents only where they had before.
            let tangents = morphed(&tangents[..tangents.len().min(to.tangents.len())], &to.tangents);
            let mut moved = (!to.positions.is_empty())
                .then(|| frames(&morphed(&self.positions, &to.positions), &tangents))?;
            for (moved, rest) in moved.iter_mut().zip(&rest) {
                moved.iter_mut().zip(rest).for_each(|(moved, rest)| *moved -= *rest);
            }
            Some(moved)
        });
        for (offsets, to) in offsets.collect::<Vec<_>>().into_iter().zip(&mut self.morph_targets) {
            if let Some(offsets) = offsets {
                [to.normals, to.tangents] = offsets;
            }
        }
        let [normals, turned] = rest;
        self.normals = normals;
        self.tangents
            .iter_mut()
            .zip(turned)
            .for_each(|(tangent, turned)| *tangent = turned.extend(tangent.w));
    }
}

/// For each vertex, the unit mean of `normals` over the corners of its group, weighted by their angles
/// (Thürmer and Wüthrich 1998). Without `normals`, of the faces' own. Zero where there is no mean.
pub(super) fn mean_directions(
    triangles: &[[u32; 3]],
    positions: &[Vec3],
    normals: &[Vec3],
    groups: &[u32],
) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; positions.len()];
    for &triangle in triangles {
        let (normal, angles) = face(positions, triangle);
        for (vertex, angle) in triangle.map(|vertex| vertex as usize).into_iter().zip(angles) {
            sums[groups[vertex] as usize] +=
                normals.get(vertex).map_or(normal, |own| own.normalize_or_zero()) * angle;
        }
    }
    groups.iter().map(|&group| sums[group as usize].normalize_or_zero()).collect()
}

/// A triangle's normal and the angle at each corner. All are zero if it has no area.
fn face(positions: &[Vec3], triangle: [u32; 3]) -> (Vec3, [f32; 3]) {
    let [a, b, c] = triangle.map(|vertex| positions[vertex as usize]);
    let [ab, bc, ca] = [b - a, c - b, a - c].map(Vec3::normalize_or_zero);
    match (ab.cross(bc) + bc.cross(ca) + ca.cross(ab)).try_normalize() {
        Some(normal) if ![ab, bc, ca].contains(&Vec3::ZERO) => {
            (normal, [angle(ab, -ca), angle(bc, -ab), angle(ca, -bc)])
        }
        _ => (Vec3::ZERO, [0.0; 3]),
    }
}

/// Unlike an arc cosine, this is exact for small angles.
fn angle(a: Vec3, b: Vec3) -> f32 {
    a.cross(b).length().atan2(a.dot(b))
}
