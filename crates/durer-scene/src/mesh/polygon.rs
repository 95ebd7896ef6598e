//! Triangles that fill an outline, by a constrained Delaunay triangulation.

use glam::{Vec2, Vec3, vec2};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation, handles::FixedVertexHandle};

use super::{GeometryError, Mesh, MeshData, MeshError, Topology};

type Plane = ConstrainedDelaunayTriangulation<Point2<f64>>;

impl Mesh {
    /// A flat shape in x and y that faces +Z, with normals, tangents, and the whole texture upright
    /// across its bounds. The outline and the holes may be concave, and run either way round.
    ///
    /// ```
    /// # use durer_scene::{glam::vec2, *};
    /// let square = |half: f32| [vec2(-half, -half), vec2(half, -half), vec2(half, half), vec2(-half, half)];
    /// let frame = Mesh::polygon(&square(1.0), &[&square(0.8)])?;
    /// assert_eq!(frame.get().triangles().len(), 8);
    /// # Ok::<(), GeometryError>(())
    /// ```
    ///
    /// # Errors
    /// As for [`MeshData::add_polygon`]. Vertices are numbered through the outline and then each hole.
    pub fn polygon(outline: &[Vec2], holes: &[&[Vec2]]) -> Result<Self, GeometryError> {
        let mut mesh = MeshData::default();
        let mut add_ring = |ring: &[Vec2]| -> Vec<u32> {
            let first = mesh.positions.len() as u32;
            mesh.positions.extend(ring.iter().map(|corner| corner.extend(0.0)));
            (first..mesh.positions.len() as u32).collect()
        };
        let mut border = add_ring(outline);
        let holes: Vec<_> = holes.iter().map(|hole| add_ring(hole)).collect();
        if is_clockwise(&outline.iter().map(|&corner| point(corner)).collect::<Vec<_>>()) {
            border.reverse();
        }
        mesh.add_polygon(&border, &holes.iter().map(Vec::as_slice).collect::<Vec<_>>())?;

        // Halved, so that the size cannot overflow.
        let [low, high] =
            [Vec2::min, Vec2::max].map(|pick| outline.iter().copied().fold(outline[0], pick) / 2.0);
        let shares = mesh
            .positions
            .iter()
            .map(|at| (at.truncate() / 2.0 - low) / (high - low).max(Vec2::splat(f32::MIN_POSITIVE)));
        mesh.uvs[0] = shares.map(|share| vec2(share.x, 1.0 - share.y)).collect();
        mesh.normals = vec![Vec3::Z; mesh.positions.len()];
        mesh.tangents = vec![Vec3::X.extend(1.0); mesh.positions.len()];
        Ok(mesh.into())
    }
}

impl MeshData {
    /// Appends triangles that fill a polygon of this mesh's vertices, which keep all their attributes.
    ///
    /// The polygon may be concave and lie in any plane. Its front is where `outline` runs
    /// counter-clockwise, and holes run either way. One that is not flat is filled as it looks along
    /// the nearest axis. A corner at the place of the one before it is skipped, and so is a last
    /// corner that repeats the first.
    ///
    /// # Errors
    /// If any edges cross or touch, a hole is not inside, a ring has under three corners, or a corner
    /// is out of range or not finite.
    pub fn add_polygon(&mut self, outline: &[u32], holes: &[&[u32]]) -> Result<(), GeometryError> {
        if self.topology != Topology::Triangles {
            return Err(GeometryError::NotTriangles);
        }
        let rings = [outline].into_iter().chain(holes.iter().copied()).map(|ring| self.ring(ring));
        let rings = rings.collect::<Result<Vec<_>, _>>()?;
        let vertices = rings.concat();
        let [right, up] =
            plane_axes(rings[0].iter().map(|&vertex| self.positions[vertex as usize]).collect());
        let places = vertices.iter().map(|&vertex| self.positions[vertex as usize]);
        let mut points: Vec<_> = places.map(|place| point(vec2(place[right], place[up]))).collect();
        if is_clockwise(&points[..rings[0].len()]) {
            points.iter_mut().for_each(|point| point.x = -point.x);
        }
        let plane = triangulate(points, &rings)
            .map_err(|corner| GeometryError::SelfIntersection { vertex: vertices[corner] })?;
        let triangles = inside(&plane);
        // By Euler's formula, which fails if the fill has not reached every hole.
        if triangles.len() != vertices.len() + 2 * holes.len() - 2 {
            return Err(GeometryError::StrayHole);
        }
        self.indices.truncate(self.triangles().len() * 3);
        self.indices.extend(triangles.as_flattened().iter().map(|&corner| vertices[corner]));
        Ok(())
    }

    /// The corners of an outline or a hole, checked and without repeats.
    fn ring(&self, corners: &[u32]) -> Result<Vec<u32>, GeometryError> {
        let vertices = self.positions.len();
        for &index in corners {
            let place =
                self.positions.get(index as usize).ok_or(MeshError::IndexOutOfRange { index, vertices })?;
            if !place.is_finite() {
                return Err(GeometryError::NotFinite { what: "a position" });
            }
        }
        let mut ring = corners.to_vec();
        ring.dedup_by_key(|vertex| self.positions[*vertex as usize]);
        ring.pop_if(|last| self.positions[*last as usize] == self.positions[corners[0] as usize]);
        if ring.len() >= 3 { Ok(ring) } else { Err(GeometryError::TooFewCorners) }
    }
}

fn point(place: Vec2) -> Point2<f64> {
    spade::mitigate_underflow(Point2::new(place.x.into(), place.y.into()))
}

/// The two axes in which the ring covers most. Dropping the third, unlike a rotation, rounds nothing.
fn plane_axes(ring: Vec<Vec3>) -> [usize; 2] {
    let area = |[right, up]: [usize; 2]| -> f64 {
        let flat = |place: Vec3| point(vec2(place[right], place[up]));
        ring.windows(2).map(|edge| turn([ring[0], edge[0], edge[1]].map(flat)).abs()).sum()
    };
    [[1, 2], [2, 0], [0, 1]].into_iter().max_by(|&a, &b| area(a).total_cmp(&area(b))).unwrap_or([0, 1])
}

/// Twice a triangle's area, negative if it runs clockwise.
fn turn([a, b, c]: [Point2<f64>; 3]) -> f64 {
    (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)
}

fn is_clockwise(ring: &[Point2<f64>]) -> bool {
    ring.windows(2).map(|edge| turn([ring[0], edge[0], edge[1]])).sum::<f64>() < 0.0
}

/// Triangles between all the points that have each ring's edges, or else a point whose edge is at fault.
fn triangulate(points: Vec<Point2<f64>>, rings: &[Vec<u32>]) -> Result<Plane, usize> {
    let mut plane = Plane::bulk_load_cdt(points.clone(), Vec::new()).map_err(|_| 0_usize)?;
    // Loading keeps the order, and drops repeats.
    let mut loaded = plane.vertices().map(|vertex| vertex.position());
    if let Some(repeat) = points.iter().position(|&point| loaded.next() != Some(point)) {
        return Err(repeat);
    }
    let mut first = 0;
    for ring in rings {
        for corner in first..first + ring.len() {
            let next = first + (corner - first + 1) % ring.len();
            let [from, to] = [corner, next].map(FixedVertexHandle::from_index);
            // A crossing leaves no edge, and a corner on the way leaves two.
            if plane.try_add_constraint(from, to).len() != 1 {
                return Err(corner);
            }
        }
        first += ring.len();
    }
    Ok(plane)
}

/// The triangles that can be reached from the left of the outline's first edge, without crossing a ring.
fn inside(plane: &Plane) -> Vec<[usize; 3]> {
    let [from, to] = [0, 1].map(FixedVertexHandle::from_index);
    let mut waiting = Vec::from_iter(plane.get_edge_from_neighbors(from, to));
    let (mut seen, mut triangles) = (vec![false; plane.num_all_faces()], Vec::new());
    while let Some(edge) = waiting.pop() {
        if let Some(face) = edge.face().as_inner()
            && !std::mem::replace(&mut seen[face.index()], true)
        {
            triangles.push(face.vertices().map(|vertex| vertex.index()));
            let open = face.adjacent_edges().into_iter().filter(|edge| !edge.is_constraint_edge());
            waiting.extend(open.map(|edge| edge.rev()));
        }
    }
    triangles
}
