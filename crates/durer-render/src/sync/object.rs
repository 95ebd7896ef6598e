//! One model as it is drawn.

use durer_scene::{Bounds, Color, Layers, internal::Pose};
use glam::{Affine3A, Vec3};

use super::{
    GpuMaterial, GpuMesh,
    object_table::{ObjectUniform, rows},
};
use crate::pipelines::{DrawKind, ObjectKey, Primitive};

#[derive(Clone, Copy, PartialEq)]
pub struct Object {
    /// Versions in `Meshes` and `Materials`.
    pub mesh: u32,
    pub material: u32,
    pub layers: Layers,
    pub key: ObjectKey,
    /// What its model asks for, and its material and mesh allow.
    pub casts_shadows: bool,
    /// Whether it has vertices of its own.
    pub is_posed: bool,
}

/// What is worked out for an object whenever it moves.
pub struct Placement {
    pub uniform: ObjectUniform,
    pub bounds: Bounds,
}

impl Object {
    /// Takes on what follows from a mesh and a material. `casts_shadows` is the model's.
    pub fn set_resources(&mut self, mesh: &GpuMesh, material: &GpuMaterial, casts_shadows: bool) {
        self.key.cull = material.kind.key.cull;
        self.key.reflects = material.gloss.is_some();
        self.key.sorts_triangles = material.kind.is_order_dependent() && mesh.overlaps_itself();
        self.casts_shadows =
            casts_shadows && material.kind.casts_shadows && mesh.primitive == Primitive::TRIANGLES;
    }

    /// The layers in which it casts a shadow.
    #[inline]
    pub fn casting_layers(&self) -> Layers {
        if self.casts_shadows { self.layers } else { Layers(0) }
    }

    /// Puts it where its entity is, or where a billboard has `turned` that.
    #[inline]
    pub fn place(
        &mut self,
        (mesh, material): (&GpuMesh, &GpuMaterial),
        own: &Affine3A,
        turned: Option<Affine3A>,
        pose: Option<&Pose>,
        tint: Color,
    ) -> Placement {
        self.is_posed = pose.is_some();
        self.key.in_world = turned.is_none() && pose.is_some_and(|pose| pose.skins(&mesh.data));
        let (matrix, bounds) = match pose {
            Some(pose) => {
                let turn = turned.map_or(Affine3A::IDENTITY, |turned| turned * own.inverse());
                self.key.mirrored = pose.mirrors(&mesh.data) != (turn.matrix3.determinant() < 0.0);
                // Shaders need no matrix for vertices in world space, and read only the skin's scale from it.
                let matrix = match self.key.in_world {
                    true => Affine3A::from_scale(Vec3::splat(pose.scale())),
                    false => turn * pose.world_from_mesh(&mesh.data),
                };
                (matrix, mesh.bounds.in_pose(&mesh.data, pose).transformed(&turn))
            }
            None => {
                let matrix = turned.unwrap_or(*own);
                self.key.mirrored = matrix.matrix3.determinant() < 0.0;
                (matrix, mesh.bounds.at_rest().transformed(&matrix))
            }
        };
        let bounds = match mesh.parts.is_empty() {
            true => Bounds::EMPTY,
            false => Bounds { min: bounds.min - material.reach, max: bounds.max + material.reach },
        };
        Placement { uniform: ObjectUniform { rows: rows(&matrix), tint }, bounds }
    }

    /// What its pipelines follow from.
    pub fn kind(&self, mesh: &GpuMesh, material: &GpuMaterial, pose: Option<&Pose>) -> DrawKind {
        DrawKind {
            material: material.kind.id,
            layout: mesh.layout,
            primitive: mesh.primitive,
            object: self.key,
            caster: self.casts_shadows.then_some(mesh.is_solid),
            pose: mesh.can_deform.then(|| mesh.pose_flags(pose.is_some_and(|pose| pose.skins(&mesh.data)))),
        }
    }
}
