//! Finer triangles, and moving their vertices: the work of a tessellation stage, done once.

use std::ops::{Add, Mul};

use foldhash::{HashMap, HashSet};
use glam::{Vec2, Vec3, Vec4};

use super::{
    GeometryError, Influence, MeshData, MorphTarget,
    adjacency::{exact, firsts},
    geometry::{check_size, morphed},
    normals::mean_directions,
};

impl MeshData {
    /// Splits each triangle into four at the middles of its edges, `levels` times. The shape stays.
    ///
    /// Every attribute is interpolated. A new vertex follows the joints of both its neighbours, so
    /// each vertex may get more influences.
    ///
    /// # Errors
    /// If the mesh is invalid or not triangles, a position is not finite, or it would grow too large.
    pub fn subdivide(&mut self, levels: u32) -> Result<(), GeometryError> {
        self.check_triangles()?;
        if levels == 0 || self.triangles().is_empty() {
            return Ok(());
        }
        let joints = self.most_joints_in_a_triangle().max(self.influences_per_vertex());
        let added = (joints - self.influences_per_vertex()) * size_of::<Influence>();
        let edges: HashSet<_> = self.triangles().iter().copied().flat_map(edges).collect();
        let [mut vertices, mut edges, mut triangles] =
            [self.positions.len(), edges.len(), self.triangles().len()].map(|count| count as u64);
        for _ in 0..levels {
            (vertices, edges, triangles) = (vertices + edges, 2 * edges + 3 * triangles, 4 * triangles);
            check_size(vertices, self.vertex_bytes() + added, triangles)?;
        }
        self.make_morph_targets_dense();
        if added > 0 {
            let sets = self.influences.chunks(self.influences_per_vertex());
            self.influences = sets.flat_map(|set| padded(set.to_vec(), joints)).collect();
        }
        (0..levels).for_each(|_| self.split_triangles());
        Ok(())
    }

    /// Moves each vertex along its normal by the `height` of its position and first UV, and renews
    /// the normals and tangents. Without UVs, `height` is given (0, 0).
    ///
    /// Vertices at one position move together, by their mean, so no crack opens at a seam or a crease.
    /// Creases stay, and a mesh without normals moves along its faces' and stays flat shaded.
    ///
    /// ```
    /// # use durer_scene::*;
    /// let melon = Mesh::sphere(1.0);
    /// melon.edit(|mesh| {
    ///     mesh.subdivide(1)?;
    ///     mesh.displace(|_, uv| 0.05 * (uv.x * 12.0 * std::f32::consts::TAU).cos())
    /// })?;
    /// # Ok::<(), GeometryError>(())
    /// ```
    ///
    /// # Errors
    /// If the mesh is invalid or not triangles, a position or a height is not finite, or its sparse morph
    /// targets would be too large once they are dense.
    pub fn displace(&mut self, mut height: impl FnMut(Vec3, Vec2) -> f32) -> Result<(), GeometryError> {
        self.check_triangles()?;
        let places = firsts(self.positions.iter().copied().map(exact));
        let mut sums = vec![(0.0, 0.0); places.len()];
        for (vertex, &position) in self.positions.iter().enumerate() {
            let (sum, count) = &mut sums[places[vertex] as usize];
            *sum += height(position, self.uvs[0].get(vertex).copied().unwrap_or_default());
            *count += 1.0;
        }
        let heights: Vec<f32> =
            places.iter().map(|&place| sums[place as usize]).map(|(sum, count)| sum / count).collect();
        let directions = mean_directions(self.triangles(), &self.positions, &self.normals, &places);
        let moved =
            (0..places.len()).map(|vertex| self.positions[vertex] + directions[vertex] * heights[vertex]);
        let moved: Vec<_> = moved.collect();
        if !moved.iter().copied().all(Vec3::is_finite) {
            return Err(GeometryError::NotFinite { what: "a height" });
        }

        if self.morph_targets.iter().any(MorphTarget::is_sparse) {
            check_size(self.positions.len() as u64, self.vertex_bytes(), self.triangles().len() as u64)?;
            self.make_morph_targets_dense();
        }
        let mut targets = std::mem::take(&mut self.morph_targets);
        for to in targets.iter_mut().filter(|to| !to.positions.is_empty()) {
            let (positions, normals) =
                (morphed(&self.positions, &to.positions), morphed(&self.normals, &to.normals));
            let turned = mean_directions(self.triangles(), &positions, &normals, &places);
            for (vertex, offset) in to.positions.iter_mut().enumerate() {
                *offset += (turned[vertex] - directions[vertex]) * heights[vertex];
            }
        }
        (self.positions, self.morph_targets) = (moved, targets);
        if !self.normals.is_empty() {
            let groups = firsts(places.iter().zip(self.normals.iter().copied().map(exact)));
            // A tangent still points to where the same neighbour has moved.
            self.set_normals(&groups, |tangent, normal, vertex| {
                let lift = Some(directions[vertex]).filter(|lift| lift.dot(normal) > 0.01).unwrap_or(normal);
                tangent - lift * tangent.dot(normal) / lift.dot(normal)
            });
        }
        Ok(())
    }

    fn influences_of(&self, vertex: u32) -> impl Iterator<Item = &Influence> {
        let count = self.influences_per_vertex();
        self.influences[vertex as usize * count..][..count].iter().filter(|pull| pull.weight != 0.0)
    }

    /// The mean pull of each joint on these vertices.
    fn mean_influences(&self, vertices: &[u32]) -> Vec<Influence> {
        let mut pulls: Vec<_> = vertices.iter().flat_map(|&vertex| self.influences_of(vertex)).collect();
        pulls.sort_by_key(|pull| pull.joint);
        let mean = |same: &[&Influence]| Influence {
            joint: same[0].joint,
            weight: same.iter().map(|pull| pull.weight).sum::<f32>() / vertices.len() as f32,
        };
        pulls.chunk_by(|a, b| a.joint == b.joint).map(mean).collect()
    }

    fn most_joints_in_a_triangle(&self) -> usize {
        self.triangles().iter().map(|triangle| self.mean_influences(triangle).len()).max().unwrap_or(0)
    }

    fn split_triangles(&mut self) {
        let (mut middles, mut indices) = (HashMap::default(), Vec::with_capacity(self.indices.len() * 4));
        for triangle in 0..self.triangles().len() {
            let [a, b, c] = self.triangles()[triangle];
            let [ab, bc, ca] =
                edges([a, b, c]).map(|edge| *middles.entry(edge).or_insert_with(|| self.add_middle(edge)));
            indices.extend([a, ab, ca, ab, b, bc, ca, bc, c, ab, bc, ca]);
        }
        self.indices = indices;
    }

    /// Appends the vertex in the middle of an edge, and returns its index.
    fn add_middle(&mut self, edge: [u32; 2]) -> u32 {
        let pulls = padded(self.mean_influences(&edge), self.influences_per_vertex());
        self.influences.extend(pulls);
        let [a, b] = edge.map(|vertex| vertex as usize);
        let color = self.colors.get(a).map(|&color| Vec4::from(color).midpoint(self.colors[b].into()));
        self.colors.extend(color.map(crate::Color::from));
        self.uvs.iter_mut().for_each(|uvs| uvs.extend(mean(uvs, a, b)));
        self.sizes.extend(mean(&self.sizes, a, b));
        self.positions.extend(mean(&self.positions, a, b));

        // Directions become unit vectors again, and their morph offsets stretch with them.
        let normal = mean(&self.normals, a, b).map(|mean| unit(mean, self.normals[a]));
        let tangent = mean(&self.tangents, a, b).map(|mean| {
            let flat = mean.truncate().reject_from_normalized(normal.unwrap_or_default().0);
            unit(flat, self.tangents[a].truncate())
        });
        for to in &mut self.morph_targets {
            to.positions.extend(mean(&to.positions, a, b));
            for (offsets, base) in [(&mut to.normals, normal), (&mut to.tangents, tangent)] {
                offsets.extend(mean(offsets, a, b).map(|mean| mean * base.map_or(1.0, |base| base.1)));
            }
        }
        self.normals.extend(normal.map(|normal| normal.0));
        self.tangents.extend(tangent.map(|tangent| tangent.0.extend(self.tangents[a].w)));
        self.positions.len() as u32 - 1
    }
}

/// Each edge's ends, lowest first, so that both its triangles name it alike.
fn edges([a, b, c]: [u32; 3]) -> [[u32; 2]; 3] {
    [(a, b), (b, c), (c, a)].map(|(from, to)| [from.min(to), from.max(to)])
}

/// `None` for an attribute that the mesh lacks. The order of `a` and `b` changes no bit, so seams stay shut.
fn mean<T: Copy + Add<Output = T> + Mul<f32, Output = T>>(values: &[T], a: usize, b: usize) -> Option<T> {
    Some(*values.get(a)? * 0.5 + values[b] * 0.5)
}

/// A unit vector, or `spare` where two have cancelled, and the factor that made it so.
fn unit(vector: Vec3, spare: Vec3) -> (Vec3, f32) {
    let factor = vector.length_recip();
    if factor < 1e3 { (vector * factor, factor) } else { (spare, 1.0) }
}

fn padded(mut pulls: Vec<Influence>, count: usize) -> Vec<Influence> {
    pulls.resize(count, Influence::default());
    pulls
}
