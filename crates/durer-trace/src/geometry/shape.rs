//! A mesh and its tree, which all its instances share.

use std::{
    ops::ControlFlow,
    sync::{Arc, OnceLock},
};

use durer_scene::{Bounds, MeshData, MorphTarget, internal::Pose};
use glam::{Affine3A, Mat3A, Vec3, Vec4};

use super::{
    bvh::Bvh,
    triangle::{Crossing, ShearedRay},
};

/// Its vertices are posed, and its tree is built, only when a ray first comes near.
pub struct Shape {
    /// It is valid.
    pub mesh: Arc<MeshData>,
    pub bent: Option<Box<Bend>>,
    /// At the end of a step of motion blur.
    later: Option<Box<Bend>>,
    built: OnceLock<Built>,
}

/// What gives an instance vertices of its own.
#[derive(Clone, Default, PartialEq)]
pub struct Bend {
    pub pose: Pose,
    /// Applied after the pose. A transform goes here if it flattens space, as no ray can be taken back through it.
    pub baked: Affine3A,
}

impl Bend {
    fn positions(&self, mesh: &MeshData) -> impl Iterator<Item = Vec3> {
        self.pose.positions(mesh).map(|position| self.baked.transform_point3(position))
    }
}

/// Each attribute is empty where the mesh's own serves.
#[derive(Default)]
struct Built {
    bvh: Bvh,
    positions: Vec<Vec3>,
    later_positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    tangents: Vec<Vec4>,
    is_mirrored: bool,
}

impl Shape {
    pub fn new(mesh: Arc<MeshData>, bent: Option<Bend>, later: Option<Bend>) -> Self {
        Self { mesh, bent: bent.map(Box::new), later: later.map(Box::new), built: OnceLock::new() }
    }

    /// Does now what the first ray would.
    pub fn prepare(&self) {
        self.built();
    }

    /// Visits the triangles that a ray crosses, `progress` of the way to the later pose.
    #[inline]
    pub fn traverse(
        &self,
        (origin, direction): (Vec3, Vec3),
        progress: f32,
        reach: &mut f32,
        mut visit: impl FnMut(usize, Crossing, &mut f32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (built, ray, triangles) =
            (self.built(), ShearedRay::new(origin, direction), self.mesh.triangles());
        built.bvh.traverse(origin, direction, reach, |triangle, reach| {
            match ray.cross(built.corners(&self.mesh, triangles[triangle], progress), *reach) {
                Some(at) => {
                    visit(triangle, Crossing { is_front: at.is_front != built.is_mirrored, ..at }, reach)
                }
                None => ControlFlow::Continue(()),
            }
        })
    }

    pub fn corners(&self, triangle: usize, progress: f32) -> [Vec3; 3] {
        self.built().corners(&self.mesh, self.mesh.triangles()[triangle], progress)
    }

    pub fn normals(&self) -> &[Vec3] {
        if self.bent.is_some() { &self.built().normals } else { &self.mesh.normals }
    }

    pub fn tangents(&self) -> &[Vec4] {
        if self.bent.is_some() { &self.built().tangents } else { &self.mesh.tangents }
    }

    #[inline]
    fn built(&self) -> &Built {
        self.built.get_or_init(|| {
            let mesh = &*self.mesh;
            let mut built = self.bent.as_ref().map_or_else(Built::default, |bend| Built::bent(mesh, bend));
            built.later_positions.extend(self.later.iter().flat_map(|bend| bend.positions(mesh)));
            built.bvh = Bvh::new(mesh.triangles().iter().map(|&vertices| {
                let ends = [0.0, 1.0].map(|progress| built.corners(mesh, vertices, progress));
                let corners = ends.as_flattened();
                let is_finite = corners.iter().all(|corner| corner.is_finite());
                if is_finite {
                    corners.iter().copied().fold(Bounds::EMPTY, Bounds::including)
                } else {
                    Bounds::EMPTY
                }
            }));
            built
        })
    }
}

impl Built {
    fn bent(mesh: &MeshData, bend: &Bend) -> Self {
        let Bend { pose, baked } = bend;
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
            .map(|(vertex, &rest)| turn_normal(&matrix(vertex), normal(vertex, rest)));
        let tangents = mesh.tangents.iter().enumerate().map(|(vertex, rest)| {
            let tangent = tangent(vertex, rest.truncate());
            turn_tangent(&matrix(vertex), tangent.extend(rest.w))
        });
        Self {
            positions: bend.positions(mesh).collect(),
            normals: normals.collect(),
            tangents: tangents.collect(),
            is_mirrored: if is_skinned { pose.mirrors(mesh) } else { handedness(&baked.matrix3) < 0.0 },
            ..Self::default()
        }
    }

    #[inline]
    fn corners(&self, mesh: &MeshData, [a, b, c]: [u32; 3], progress: f32) -> [Vec3; 3] {
        let of = |positions: &[Vec3]| [positions[a as usize], positions[b as usize], positions[c as usize]];
        let now = of(if self.positions.is_empty() { &mesh.positions } else { &self.positions });
        if self.later_positions.is_empty() {
            return now;
        }
        let later = of(&self.later_positions);
        [0, 1, 2].map(|corner| now[corner].lerp(later[corner], progress))
    }
}

/// A unit vector, however long or short `vector` is. Zero stays zero.
#[inline]
pub fn unit(vector: Vec3) -> Vec3 {
    (vector / vector.abs().max_element()).normalize_or_zero()
}

/// The inverse transpose, by way of the cofactors, which a matrix that flattens space has too.
#[inline]
pub fn turn_normal(matrix: &Mat3A, normal: Vec3) -> Vec3 {
    let Mat3A { x_axis: x, y_axis: y, z_axis: z } = *matrix;
    unit(Mat3A::from_cols(y.cross(z), z.cross(x), x.cross(y)) * normal) * handedness(matrix)
}

#[inline]
pub fn turn_tangent(matrix: &Mat3A, tangent: Vec4) -> Vec4 {
    unit(*matrix * tangent.truncate()).extend(tangent.w * handedness(matrix))
}

#[inline]
fn handedness(matrix: &Mat3A) -> f32 {
    if matrix.determinant() < 0.0 { -1.0 } else { 1.0 }
}
