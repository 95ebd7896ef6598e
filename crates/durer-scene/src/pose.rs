//! Skins and morph weights, and what they do to a mesh.

use std::sync::Arc;

use glam::{Affine3A, Vec3};
use hecs::{Entity, World};

use crate::{Bounds, MeshData, MorphTarget, SceneGraph, hierarchy::Hierarchy};

/// Bends the entity's mesh with a skeleton.
///
/// The joints alone place a skinned mesh, and the entity's own transform is ignored. Vertices whose
/// joint is despawned or missing stay at rest in the entity's own space.
///
/// ```
/// # use durer_scene::{glam::*, hecs::World, *};
/// # let mut world = World::new();
/// let mesh = Mesh::sphere(1.0).with(|mesh| {
///     mesh.influences = vec![Influence { joint: 0, weight: 1.0 }; mesh.positions.len()];
/// });
/// let joint = world.spawn((Transform::from_xyz(5.0, 0.0, 0.0),));
/// world.spawn((Model::new(mesh, Material::default()), Skin::new([joint], [Affine3A::IDENTITY])));
/// assert!((world.bounds().center().x - 5.0).abs() < 0.1);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "skeleton", alias = "armature", alias = "bones")]
pub struct Skin {
    /// The entities that the mesh's [`Influence`](crate::Influence)s count through.
    pub joints: Arc<[Entity]>,
    /// Each joint's inverse bind matrix. Missing ones are the identity.
    pub joint_from_mesh: Arc<[Affine3A]>,
}

impl Skin {
    /// A skin from joints and their inverse bind matrices.
    pub fn new(joints: impl Into<Arc<[Entity]>>, joint_from_mesh: impl Into<Arc<[Affine3A]>>) -> Self {
        Self { joints: joints.into(), joint_from_mesh: joint_from_mesh.into() }
    }
}

/// How much of each [`MorphTarget`](crate::MorphTarget) shows. Missing weights are 0.
///
/// An entity without this component uses its parent's, so one set can drive the parts of a face.
///
/// This type will not gain fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[doc(alias = "blend shape weights")]
pub struct MorphWeights(pub Vec<f32>);

/// The joints that move any of a mesh's vertices, in order. Many parts may share one large skin, and each use few.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct UsedJoints(Arc<[u16]>);

impl UsedJoints {
    /// Those of a mesh.
    pub fn of(mesh: &MeshData) -> Self {
        let mut is_used = Vec::new();
        for joint in mesh.influences.iter().filter(|pull| pull.weight != 0.0).map(|pull| pull.joint as usize)
        {
            is_used.resize(is_used.len().max(joint + 1), false);
            is_used[joint] = true;
        }
        Self((0..=u16::MAX).zip(is_used).filter_map(|(joint, is_used)| is_used.then_some(joint)).collect())
    }

    /// Where one of the skin's joints stands among these.
    #[inline]
    pub fn index(&self, joint: usize) -> Option<usize> {
        match self.0.get(joint) {
            Some(&found) if usize::from(found) == joint => Some(joint),
            _ => self.0.binary_search(&joint.try_into().ok()?).ok(),
        }
    }
}

/// An entity's joint matrices and morph weights at one moment. Meshes passed to it must be valid.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pose {
    world_from_entity: Affine3A,
    has_skin: bool,
    joints: UsedJoints,
    /// For each of `joints`.
    world_from_mesh_by_joint: Vec<Affine3A>,
    weights: Vec<f32>,
}

impl Pose {
    /// Replaces this pose with that of `entity`, for a mesh that uses these `joints`.
    pub fn read(&mut self, world: &World, hierarchy: &Hierarchy, entity: Entity, joints: &UsedJoints) {
        self.world_from_entity = hierarchy.world_from_entity(entity).copied().unwrap_or_default();
        let skin = world.get::<&Skin>(entity).ok().filter(|skin| !skin.joints.is_empty());
        (self.has_skin, self.joints) = (skin.is_some(), joints.clone());
        self.world_from_mesh_by_joint.clear();
        if let Some(skin) = skin {
            self.world_from_mesh_by_joint.extend(joints.0.iter().map(|&index| {
                let bind = skin.joint_from_mesh.get(usize::from(index)).copied().unwrap_or_default();
                let joint = skin.joints.get(usize::from(index));
                let joint = joint.and_then(|&joint| hierarchy.world_from_entity(joint));
                joint.map_or(self.world_from_entity, |joint| *joint * bind)
            }));
        }
        self.weights.clear();
        let weights_of = |entity| world.get::<&MorphWeights>(entity).ok();
        if let Some(weights) = weights_of(entity).or_else(|| weights_of(world.parent(entity)?)) {
            self.weights.extend(&weights.0);
        }
    }

    /// The joints that it was read for.
    pub fn joints(&self) -> &UsedJoints {
        &self.joints
    }

    /// [`joint`](Self::joint) for each of the [used joints](Self::joints). Empty without a skin.
    pub fn joint_matrices(&self) -> &[Affine3A] {
        &self.world_from_mesh_by_joint
    }

    /// How much the pose enlarges the mesh: for a skin, the mean over its used joints.
    pub fn scale(&self) -> f32 {
        let scale = |matrix: &Affine3A| matrix.matrix3.determinant().abs().cbrt();
        match self.joint_matrices() {
            [] => scale(&self.world_from_entity),
            joints => joints.iter().map(scale).sum::<f32>() / joints.len() as f32,
        }
    }

    /// Whether joints move `mesh`.
    pub fn skins(&self, mesh: &MeshData) -> bool {
        self.has_skin && !mesh.influences.is_empty()
    }

    /// Whether joints or morph targets move `mesh`.
    pub fn deforms(&self, mesh: &MeshData) -> bool {
        self.skins(mesh) || self.morphs(mesh).next().is_some()
    }

    /// The matrix that takes a vertex at rest to the world, if it follows this joint alone.
    pub fn joint(&self, joint: usize) -> &Affine3A {
        let matrix = self.joints.index(joint).and_then(|index| self.world_from_mesh_by_joint.get(index));
        matrix.unwrap_or(&self.world_from_entity)
    }

    /// The index and weight of each morph target that shows.
    pub fn morphs(&self, mesh: &MeshData) -> impl Iterator<Item = (usize, f32)> + Clone {
        let weights = self.weights.iter().copied().take(mesh.morph_targets.len()).enumerate();
        weights.filter(|(_, weight)| *weight != 0.0 && weight.is_finite())
    }

    /// The matrix from the space of [`positions`](Self::positions) to the world.
    pub fn world_from_mesh(&self, mesh: &MeshData) -> Affine3A {
        if self.skins(mesh) { Affine3A::IDENTITY } else { self.world_from_entity }
    }

    /// Whether the pose turns the mesh's triangles inside out.
    pub fn mirrors(&self, mesh: &MeshData) -> bool {
        let first = mesh.influences.iter().find(|influence| influence.weight > 0.0);
        let matrix = first.map_or(&self.world_from_entity, |first| self.joint(first.joint as usize));
        matrix.matrix3.determinant() < 0.0
    }

    /// For each vertex, the weighted sum of one `list` of the morph targets. Empty if none has offsets.
    pub fn morph_offsets(&self, mesh: &MeshData, list: fn(&MorphTarget) -> &[Vec3]) -> Vec<Vec3> {
        let mut sums = Vec::new();
        for (target, weight) in self.morphs(mesh) {
            let target = &mesh.morph_targets[target];
            if !list(target).is_empty() {
                sums.resize(mesh.positions.len(), Vec3::ZERO);
                target.by_vertex(list(target)).for_each(|(vertex, offset)| sums[vertex] += offset * weight);
            }
        }
        sums
    }

    /// The morphed and skinned vertices.
    pub fn positions(&self, mesh: &MeshData) -> impl Iterator<Item = Vec3> {
        let offsets = self.morph_offsets(mesh, |target| &target.positions);
        let count = mesh.influences_per_vertex();
        mesh.positions.iter().enumerate().map(move |(vertex, &rest)| {
            let morphed = rest + offsets.get(vertex).copied().unwrap_or_default();
            if !self.skins(mesh) {
                return morphed;
            }
            let influences = mesh.influences[vertex * count..][..count].iter();
            influences
                .map(|pull| self.joint(pull.joint as usize).transform_point3(morphed) * pull.weight)
                .sum()
        })
    }
}

/// Bounds a mesh in any pose, without visiting its vertices again.
#[derive(Debug, Default)]
pub struct PoseBounds {
    rest: Bounds,
    joints: UsedJoints,
    /// For each of `joints`.
    by_joint: Vec<Bounds>,
    offsets_by_target: Vec<Bounds>,
}

impl PoseBounds {
    /// Measures what each joint and morph target of a valid mesh can move.
    pub fn new(mesh: &MeshData) -> Self {
        let joints = UsedJoints::of(mesh);
        let mut by_joint = vec![Bounds::EMPTY; joints.0.len()];
        let influences = mesh.influences.chunks(mesh.influences_per_vertex().max(1));
        for (&position, influences) in mesh.positions.iter().zip(influences) {
            let pulling = influences.iter().filter(|pull| pull.weight != 0.0);
            for joint in pulling.filter_map(|pull| joints.index(pull.joint.into())) {
                by_joint[joint] = by_joint[joint].including(position);
            }
        }
        let offsets = mesh.morph_targets.iter().map(|target| target.positions.iter().copied());
        let offsets_by_target = offsets.map(|offsets| Bounds::of_points(offsets).including(Vec3::ZERO));
        Self { rest: mesh.bounds(), joints, by_joint, offsets_by_target: offsets_by_target.collect() }
    }

    /// The mesh's own box.
    pub fn at_rest(&self) -> &Bounds {
        &self.rest
    }

    /// The joints that move a vertex.
    pub fn joints(&self) -> &UsedJoints {
        &self.joints
    }

    /// A box in world space that holds the posed mesh.
    pub fn in_pose(&self, mesh: &MeshData, pose: &Pose) -> Bounds {
        let (mut low, mut high) = (Vec3::ZERO, Vec3::ZERO);
        for (target, weight) in pose.morphs(mesh) {
            let Bounds { min, max } = self.offsets_by_target[target];
            low += (min * weight).min(max * weight);
            high += (min * weight).max(max * weight);
        }
        let morphed = |rest: &Bounds| Bounds { min: rest.min + low, max: rest.max + high };
        if !pose.skins(mesh) {
            return morphed(&self.rest).transformed(&pose.world_from_entity);
        }
        let moved = self.by_joint.iter().zip(pose.joint_matrices());
        moved.map(|(rest, joint)| morphed(rest).transformed(joint)).fold(Bounds::EMPTY, Bounds::union)
    }
}
