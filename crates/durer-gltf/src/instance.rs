//! The component that maps a file's indices to one spawned copy.

use std::{fmt, sync::Weak};

use durer_scene::Material;
use hecs::Entity;

use crate::load::Asset;

/// On the root of each spawned copy of a file: finds its parts by their indices in the file.
#[derive(Clone)]
pub struct GltfInstance {
    pub(crate) asset: Weak<Asset>,
    pub(crate) nodes: Vec<Option<Entity>>,
    pub(crate) cameras: Vec<Option<Entity>>,
    /// The file's materials, and then the default one.
    pub(crate) materials: Vec<Material>,
    /// The models that variants change, each with its mesh and primitive.
    pub(crate) switchable: Vec<(Entity, usize, usize)>,
    pub(crate) variant: Option<usize>,
}

impl GltfInstance {
    /// The entity of a node, if the spawned scene has it.
    pub fn node(&self, index: usize) -> Option<Entity> {
        *self.nodes.get(index)?
    }

    /// The scene's first node, depth first, that has this entry of the file's cameras.
    pub fn camera(&self, index: usize) -> Option<Entity> {
        *self.cameras.get(index)?
    }

    /// One of the file's materials. It is this copy's own if a clip animates it, and shared otherwise.
    pub fn material(&self, index: usize) -> Option<&Material> {
        self.materials.split_last()?.1.get(index)
    }

    /// This copy's material variant, as an index into [`Gltf::variant_names`](crate::Gltf::variant_names).
    pub fn variant(&self) -> Option<usize> {
        self.variant
    }
}

impl fmt::Debug for GltfInstance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GltfInstance").field("variant", &self.variant).finish_non_exhaustive()
    }
}
