//! Nodes, checked and ready to become entities.

use durer_scene::Transform;
use glam::{Affine3A, Mat4, Quat, Vec3, Vec4};

use crate::{
    GltfError, GltfExtras, GltfItem,
    error::{At, Place, Result},
    json::{self, Attributes, Uint},
    limits::Budget,
    load::Loader,
    mesh::MeshGroup,
    metadata::Metadata,
    skin::Skeleton,
};

pub struct Node {
    pub transform: Transform,
    pub name: Option<Box<str>>,
    pub mesh: Option<Uint>,
    pub details: Option<Box<OptionalParts>>,
}

/// The parts that few nodes have, boxed to keep the others small. Every index is in range.
#[derive(Default, PartialEq)]
pub struct OptionalParts {
    pub camera: Option<usize>,
    pub light: Option<usize>,
    pub skin: Option<usize>,
    pub weights: Vec<f32>,
    pub visible: Option<bool>,
    pub instances: Option<Vec<Transform>>,
    pub extras: Option<GltfExtras>,
}

pub struct NodeReader<'a> {
    loader: &'a Loader<'a>,
    meshes: &'a [MeshGroup],
    skeletons: &'a [Skeleton],
    metadata: &'a Metadata,
    models: Budget,
    triangles: Budget,
}

impl<'a> NodeReader<'a> {
    pub fn new(
        loader: &'a Loader<'a>,
        meshes: &'a [MeshGroup],
        skeletons: &'a [Skeleton],
        metadata: &'a Metadata,
    ) -> Self {
        let models = Budget::new(loader.options.limits.models, "models");
        let triangles = Budget::new(loader.options.limits.placed_triangles, "placed triangles");
        Self { loader, meshes, skeletons, metadata, models, triangles }
    }

    pub fn read_all(&self, nodes: Vec<json::Node>) -> Result<Vec<Node>> {
        let mut read = Vec::with_capacity(nodes.len());
        for (index, json) in nodes.into_iter().enumerate() {
            read.push(self.read(index, json).at(Place::new("nodes", index))?);
        }
        Ok(read)
    }

    fn read(&self, index: usize, json: json::Node) -> Result<Node> {
        let (root, extensions) = (self.loader.root, json.extensions.as_deref());
        let light = extensions.and_then(|all| all.light.as_ref()?.light);
        let mut details = OptionalParts {
            camera: json.camera.map(|camera| camera.within("cameras", root.cameras.len())).transpose()?,
            light: light.map(|light| light.within("lights", root.lights().len())).transpose()?,
            visible: extensions.and_then(|all| Some(all.visibility.as_ref()?.visible.unwrap_or(true))),
            extras: self.metadata.component(GltfItem::Node(index), json.mesh.map(Uint::get)),
            ..OptionalParts::default()
        };
        if let Some(mesh) = json.mesh {
            self.place_mesh(&json, mesh.pick("meshes", self.meshes)?, &mut details, index)?;
        }
        let details = (details != OptionalParts::default()).then(|| Box::new(details));
        let transform = transform(&json)?;
        Ok(Node { transform, name: json.name.filter(|name| !name.is_empty()), mesh: json.mesh, details })
    }

    fn place_mesh(
        &self,
        json: &json::Node,
        mesh: &MeshGroup,
        details: &mut OptionalParts,
        index: usize,
    ) -> Result<()> {
        let instancing = json.extensions.as_ref().and_then(|all| Some(&all.instancing.as_ref()?.attributes));
        let counted = instancing.and_then(|attributes| attributes.iter().next());
        let counted = counted.map(|(_, accessor)| accessor.pick("accessors", &self.loader.root.accessors));
        let instance_count = counted.transpose()?.map(|accessor| accessor.count.get());
        let copies = instance_count.unwrap_or(1);
        self.models.spend(copies, mesh.primitives.len().max(1))?;
        self.triangles.spend(copies, mesh.triangles)?;
        if let Some((attributes, count)) = instancing.zip(instance_count) {
            details.instances = Some(self.instances(attributes, count).at("EXT_mesh_gpu_instancing")?);
        }
        let mut pose_bytes =
            size_of_val(mesh.weights.as_slice()).saturating_mul(mesh.primitives.len().max(1));
        if let Some(skin) = json.skin {
            let joints = skin.pick("skins", self.skeletons)?.joints.len();
            if mesh.joints > joints {
                let cause = format!("its mesh uses {} joints, but its skin has {joints}", mesh.joints);
                self.loader.warnings.add(Place::new("nodes", index), cause);
            }
            pose_bytes = pose_bytes.saturating_add(mesh.used_joints.saturating_mul(size_of::<Affine3A>()));
            details.skin = Some(skin.get());
        }
        // Each model has a pose of its own once it is drawn.
        if pose_bytes > 0 {
            self.loader.memory.spend(copies.max(1), pose_bytes)?;
        }
        details.weights.clone_from(&mesh.weights);
        details.weights.iter_mut().zip(json.weights.iter()).for_each(|(to, own)| *to = *own);
        Ok(())
    }

    fn instances(&self, attributes: &Attributes, count: usize) -> Result<Vec<Transform>> {
        self.loader.memory.spend(count, size_of::<Transform>())?;
        let mut instances = vec![Transform::IDENTITY; count];
        type Set = fn(&mut Transform, &[f32]);
        let parts: [(&str, usize, Set); 3] = [
            ("TRANSLATION", 3, |to, xyz| to.translation = Vec3::from_slice(xyz)),
            ("ROTATION", 4, |to, xyzw| to.rotation = unit_rotation(Vec4::from_slice(xyzw))),
            ("SCALE", 3, |to, xyz| to.scale = Vec3::from_slice(xyz)),
        ];
        for (name, width, set) in parts {
            let Some(index) = attributes.get(name) else { continue };
            let accessor =
                self.loader.accessor(index).and_then(|all| all.of_width(width..=width)).at(name)?;
            if accessor.count != count {
                let cause = format!("{name} has {} values for {count} instances", accessor.count);
                return Err(GltfError::invalid(cause));
            }
            let floats = accessor.floats(None)?;
            instances.iter_mut().zip(floats.chunks_exact(width)).for_each(|(to, value)| set(to, value));
        }
        Ok(instances)
    }
}

fn transform(json: &json::Node) -> Result<Transform> {
    // Some exporters write an identity matrix beside the parts that they mean.
    let matrix = json.matrix.as_deref().map(Mat4::from_cols_array).filter(|matrix| *matrix != Mat4::IDENTITY);
    let transform = match matrix {
        Some(matrix) => Transform::from_affine(Affine3A::from_mat4(matrix)),
        None => Transform::from_translation(json.translation.map_or(Vec3::ZERO, Vec3::from))
            .with_rotation(json.rotation.map_or(Quat::IDENTITY, |xyzw| unit_rotation(xyzw.into())))
            .with_scale(json.scale.map_or(Vec3::ONE, Vec3::from)),
    };
    if transform.translation.is_finite() && transform.rotation.is_finite() && transform.scale.is_finite() {
        return Ok(transform);
    }
    Err(GltfError::invalid("its transform has a number that is too large"))
}

fn unit_rotation(xyzw: Vec4) -> Quat {
    Quat::from_vec4(xyzw.normalize_or(Vec4::W))
}
