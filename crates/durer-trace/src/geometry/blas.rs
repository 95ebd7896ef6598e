//! The bottom level: a mesh and its tree, which all its instances share unless they are posed.

use std::sync::{Arc, OnceLock};

use durer_scene::{Bounds, MeshData, MorphTarget, Topology, internal::Pose};
use glam::{Affine3A, Mat3A, Vec2, Vec3, Vec3A, Vec4};

use super::{NormalMatrix, SpriteView, sprites, transform::handedness, transform_tangent};
use crate::bvh::TriangleBvh;

/// Its vertices are posed, and its tree is built, only when they are first needed.
pub struct Blas {
    /// It is valid.
    pub mesh: Arc<MeshData>,
    /// In the mesh's space, or in the world's if it is deformed.
    bounds: Bounds,
    deformed: Option<Box<Deformed>>,
    bvh: OnceLock<TriangleBvh>,
}

/// What gives an instance vertices of its own.
#[derive(Clone, Default, PartialEq)]
pub struct Deformation {
    pub pose: Pose,
    /// Applied after the pose. A transform goes here if it flattens space, as no ray can be taken back through it.
    pub baked: Affine3A,
    /// What lines and points face.
    pub sprites: Option<SpriteView>,
}

struct Deformed {
    /// The mesh at rest, whose tree is refitted.
    rest: Arc<Blas>,
    start: Deformation,
    /// At the end of a step of motion blur.
    end: Option<Deformation>,
    skin_scale: f32,
    vertices: OnceLock<Vertices>,
}

struct Vertices {
    /// Four for each line or point.
    positions: Vec<Vec3>,
    later_positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    tangents: Vec<Vec4>,
}

impl Blas {
    pub fn new(mesh: Arc<MeshData>, bounds: Bounds) -> Self {
        Self { mesh, bounds, deformed: None, bvh: OnceLock::new() }
    }

    pub fn deformed(
        rest: &Arc<Self>,
        start: Deformation,
        end: Option<Deformation>,
        world_bounds: Bounds,
    ) -> Self {
        let skin_scale = if start.pose.skins(&rest.mesh) { start.pose.scale() } else { 1.0 };
        let deformed = Deformed { rest: rest.clone(), start, end, skin_scale, vertices: OnceLock::new() };
        Self { deformed: Some(Box::new(deformed)), ..Self::new(rest.mesh.clone(), world_bounds) }
    }

    /// One mesh on its way from one pose to another.
    pub fn between(start: &Arc<Self>, end: &Self, world_bounds: Bounds) -> Self {
        let rest = start.deformed.as_ref().map_or(start, |deformed| &deformed.rest);
        let [start, end] = [start, end].map(|blas| blas.deformation().cloned().unwrap_or_default());
        Self::deformed(rest, start, Some(end), world_bounds)
    }

    pub fn deformation(&self) -> Option<&Deformation> {
        self.deformed.as_ref().map(|deformed| &deformed.start)
    }

    #[inline]
    pub fn is_sprites(&self) -> bool {
        self.mesh.topology != Topology::Triangles
    }

    pub fn is_inside_out(&self) -> bool {
        self.deformation().filter(|_| !self.is_sprites()).is_some_and(
            |Deformation { pose, baked, .. }| {
                if pose.skins(&self.mesh) {
                    pose.mirrors(&self.mesh)
                } else {
                    handedness(&baked.matrix3) < 0.0
                }
            },
        )
    }

    pub fn skin_scale(&self) -> f32 {
        self.deformed.as_ref().map_or(1.0, |deformed| deformed.skin_scale)
    }

    pub fn world_bounds(&self, world_from_mesh: &Affine3A) -> Bounds {
        if self.deformed.is_some() { self.bounds } else { self.bounds.transformed(world_from_mesh) }
    }

    /// A line or a point has two.
    pub fn triangle_count(&self) -> usize {
        self.mesh.indices.len() / self.mesh.topology.corners() * (1 + usize::from(self.is_sprites()))
    }

    /// About the most memory that [`bvh`](Self::bvh) will still take.
    pub fn bytes_to_build(&self) -> u64 {
        let each = TriangleBvh::PEAK_BYTES + if self.deformed.is_some() { 32 } else { 0 };
        if self.bvh.get().is_some() { 0 } else { self.triangle_count() as u64 * each }
    }

    #[inline(always)]
    pub fn bvh(&self) -> &TriangleBvh {
        self.bvh.get().unwrap_or_else(|| self.build())
    }

    #[cold]
    fn build(&self) -> &TriangleBvh {
        self.bvh.get_or_init(|| {
            let now = |triangle| self.corners_among(self.positions(), triangle).map(Vec3A::from);
            let later_positions = self.vertices().map_or(&[][..], |vertices| &vertices.later_positions);
            let later = |triangle| self.corners_among(later_positions, triangle).map(Vec3A::from);
            let later = (!later_positions.is_empty()).then_some(&later as &dyn Fn(u32) -> _);
            let rest = self.deformed.as_ref().filter(|_| !self.is_sprites()).map(|deformed| &deformed.rest);
            let refitted = rest.and_then(|rest| rest.bvh().refitted(&now, later));
            refitted.unwrap_or_else(|| TriangleBvh::new(self.triangle_count(), &now, later))
        })
    }

    /// A triangle in the mesh's space, `progress` of the way to any later pose.
    #[inline]
    pub fn corners(&self, triangle: u32, progress: f32) -> [Vec3; 3] {
        let now = self.corners_among(self.positions(), triangle);
        let Some(vertices) = self.vertices().filter(|vertices| !vertices.later_positions.is_empty()) else {
            return now;
        };
        let later = self.corners_among(&vertices.later_positions, triangle);
        [0, 1, 2].map(|corner| now[corner] + (later[corner] - now[corner]) * progress)
    }

    /// An attribute at a triangle's corners, if the mesh has it.
    #[inline]
    pub fn attribute<T: Copy>(&self, triangle: u32, values: &[T]) -> Option<[T; 3]> {
        if values.is_empty() {
            return None;
        }
        let [a, b, c] = match self.mesh.indices.as_chunks().0 {
            _ if self.is_sprites() => sprites::vertices(&self.mesh, triangle),
            triangles => triangles[triangle as usize],
        };
        Some([values[a as usize], values[b as usize], values[c as usize]])
    }

    #[inline]
    pub fn uvs(&self, triangle: u32, set: usize) -> Option<[Vec2; 3]> {
        self.attribute(triangle, &self.mesh.uvs[set])
            .or_else(|| if set == 0 && self.is_sprites() { sprites::uvs(&self.mesh, triangle) } else { None })
    }

    #[inline]
    pub fn normals(&self) -> &[Vec3] {
        self.vertices().map_or(&self.mesh.normals, |vertices| &vertices.normals)
    }

    pub fn tangents(&self) -> &[Vec4] {
        self.vertices().map_or(&self.mesh.tangents, |vertices| &vertices.tangents)
    }

    #[inline]
    fn positions(&self) -> &[Vec3] {
        self.vertices().map_or(&self.mesh.positions, |vertices| &vertices.positions)
    }

    #[inline]
    fn corners_among(&self, positions: &[Vec3], triangle: u32) -> [Vec3; 3] {
        let [a, b, c] = match self.mesh.indices.as_chunks().0 {
            _ if self.is_sprites() => sprites::corners(triangle),
            triangles => triangles[triangle as usize],
        };
        [positions[a as usize], positions[b as usize], positions[c as usize]]
    }

    #[inline]
    fn vertices(&self) -> Option<&Vertices> {
        let Deformed { start, end, vertices, .. } = self.deformed.as_deref()?;
        Some(vertices.get_or_init(|| Vertices::new(&self.mesh, start, end.as_ref())))
    }
}

impl Deformation {
    fn positions(&self, mesh: &MeshData) -> Vec<Vec3> {
        let positions = self.pose.positions(mesh).map(|position| self.baked.transform_point3(position));
        let positions = Vec::from_iter(positions);
        match &self.sprites {
            Some(view) => view.quads(mesh, &positions, &self.baked),
            None => positions,
        }
    }
}

impl Vertices {
    fn new(mesh: &MeshData, start: &Deformation, end: Option<&Deformation>) -> Self {
        let Deformation { pose, baked, .. } = start;
        let morphed = |list: fn(&MorphTarget) -> &[Vec3]| {
            let offsets = pose.morph_offsets(mesh, list);
            move |vertex: usize, rest: Vec3| rest + offsets.get(vertex).copied().unwrap_or_default()
        };
        let (normal, tangent) = (morphed(|target| &target.normals), morphed(|target| &target.tangents));
        let (is_skinned, count) = (pose.skins(mesh), mesh.influences_per_vertex());
        let matrix = |vertex: usize| -> Mat3A {
            if !is_skinned {
                return baked.matrix3;
            }
            let influences = mesh.influences[vertex * count..][..count].iter();
            influences.map(|pull| pose.joint(pull.joint as usize).matrix3 * pull.weight).sum()
        };
        let normals = mesh
            .normals
            .iter()
            .enumerate()
            .map(|(vertex, &rest)| NormalMatrix::new(&matrix(vertex)).transform(normal(vertex, rest)));
        let tangents = mesh.tangents.iter().enumerate().map(|(vertex, rest)| {
            let tangent = tangent(vertex, rest.truncate());
            transform_tangent(&matrix(vertex), tangent.extend(rest.w))
        });
        Self {
            positions: start.positions(mesh),
            later_positions: end.map(|end| end.positions(mesh)).unwrap_or_default(),
            normals: normals.collect(),
            tangents: tangents.collect(),
        }
    }
}
