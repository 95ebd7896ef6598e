//! A loaded file.

use std::{fmt, path::Path, sync::Arc};

use durer_scene::{Clip, Model};
use hecs::{Entity, World};

use crate::{
    GltfError, GltfErrorKind, GltfInstance, GltfItem, GltfOptions, GltfWarning,
    load::{Asset, load, open},
    progress::Progress,
    spawn::spawn,
};

/// A loaded glTF file, which can be spawned any number of times. Cheap to clone.
///
/// All copies share its meshes and images, and those materials that no clip animates.
///
/// ```
/// # use {durer_gltf::Gltf, durer_scene::{hecs::World, SceneGraph}};
/// let gltf = Gltf::from_bytes(br#"{"asset": {"version": "2.0"}, "nodes": [{"name": "hinge"}]}"#)?;
/// let mut world = World::new();
/// let root = gltf.spawn(&mut world);
/// assert_eq!(world.find("hinge").and_then(|hinge| world.parent(hinge)), Some(root));
/// # Ok::<(), durer_gltf::GltfError>(())
/// ```
#[derive(Clone)]
#[doc(alias = "glb", alias = "asset", alias = "loader", alias = "prefab")]
pub struct Gltf(Arc<Asset>);

/// The numbers of a file's parts. A mesh counts once, however many nodes have it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct GltfCounts {
    /// Nodes, whether or not a scene has them.
    pub nodes: usize,
    /// Meshes in glTF's sense: groups of primitives.
    pub meshes: usize,
    /// Primitives that have something to draw.
    pub primitives: usize,
    /// The vertices of those primitives, as loaded.
    pub vertices: usize,
    /// The triangles of those primitives, with strips and fans unrolled.
    pub triangles: usize,
    /// Materials, not counting the default one.
    pub materials: usize,
    /// Images, whether or not they could be read.
    pub images: usize,
    /// Skins: sets of joints.
    pub skins: usize,
    /// Light definitions, which nodes may share.
    pub lights: usize,
}

impl Gltf {
    pub(crate) fn new(asset: Asset) -> Self {
        Self(Arc::new(asset))
    }

    /// Reads a `.gltf` or `.glb` file, and those that it refers to. The content decides the type.
    ///
    /// # Errors
    /// If it cannot be read, is damaged, is unsupported or passes a limit: [`GltfError::kind`] says which.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, GltfError> {
        Self::open_with(path, &GltfOptions::default())
    }

    /// [`open`](Self::open) with other options.
    pub fn open_with(path: impl AsRef<Path>, options: &GltfOptions) -> Result<Self, GltfError> {
        open(path.as_ref(), options, &Progress::new(&options.limits)).map(Self::new)
    }

    /// Loads a file that refers to no others.
    ///
    /// # Errors
    /// Those of [`open`](Self::open). A buffer in another file is [`GltfErrorKind::Unreadable`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, GltfError> {
        Self::from_bytes_with(bytes, &GltfOptions::default())
    }

    /// [`from_bytes`](Self::from_bytes) with other options, which can say where further files are.
    pub fn from_bytes_with(bytes: &[u8], options: &GltfOptions) -> Result<Self, GltfError> {
        load(bytes, None, options, &Progress::new(&options.limits)).map(Self::new)
    }

    /// Adds a copy of the [default scene](Self::default_scene) to the world, and returns its root.
    ///
    /// The root has a `Transform`, a [`GltfInstance`] and an `AnimationPlayer` that is not yet playing.
    #[doc(alias = "instantiate")]
    pub fn spawn(&self, world: &mut World) -> Entity {
        spawn(&self.0, self.0.default_scene, world)
    }

    /// [`spawn`](Self::spawn) for another of the file's scenes.
    ///
    /// # Errors
    /// [`GltfErrorKind::Absent`] if the file has no such scene.
    pub fn spawn_scene(&self, world: &mut World, index: usize) -> Result<Entity, GltfError> {
        match self.0.scenes.len() {
            count if index < count => Ok(spawn(&self.0, index, world)),
            count => {
                Err(self.absent(format_args!("there is no scene {index}: the file has {count}, from 0")))
            }
        }
    }

    /// Gives the copy at `root` the material variant of this index, or with `None` its default materials.
    ///
    /// # Errors
    /// [`GltfErrorKind::Absent`] if there is no such variant, or `root` is not the root of a copy of this file.
    #[doc(alias = "KHR_materials_variants")]
    pub fn set_variant(
        &self,
        world: &mut World,
        root: Entity,
        variant: Option<usize>,
    ) -> Result<(), GltfError> {
        let count = self.0.variants.len();
        if let Some(index) = variant.filter(|&index| index >= count) {
            return Err(
                self.absent(format_args!("there is no variant {index}: the file has {count}, from 0"))
            );
        }
        let instance = world.get::<&mut GltfInstance>(root).ok();
        let instance = instance.filter(|instance| instance.asset.as_ptr() == Arc::as_ptr(&self.0));
        let mut instance =
            instance.ok_or_else(|| self.absent("the entity is not the root of a copy of it"))?;
        instance.variant = variant;
        for &(entity, mesh, primitive) in &instance.switchable {
            if let Ok(mut model) = world.get::<&mut Model>(entity) {
                let material = self.0.meshes[mesh].primitives[primitive].material_in(variant);
                model.material = instance.materials[material].clone();
            }
        }
        Ok(())
    }

    /// The file's faults that did not stop it from loading.
    pub fn warnings(&self) -> &[GltfWarning] {
        &self.0.warnings
    }

    /// Each scene's name, or an empty string. A file that has no scenes gets one, of all its nodes.
    pub fn scene_names(&self) -> &[String] {
        &self.0.scene_names
    }

    /// The scene that the file names as its default, or else 0.
    pub fn default_scene(&self) -> usize {
        self.0.default_scene
    }

    /// Each camera's name, or an empty string.
    pub fn camera_names(&self) -> &[String] {
        &self.0.camera_names
    }

    /// The names of the material variants.
    pub fn variant_names(&self) -> &[String] {
        &self.0.variants
    }

    /// The extensions that the file says it uses.
    pub fn extensions(&self) -> &[String] {
        &self.0.extensions
    }

    /// The animations, in the order that each copy's `AnimationPlayer` has them.
    pub fn clips(&self) -> &[Clip] {
        &self.0.clips
    }

    /// The numbers of its nodes, meshes, triangles and other parts.
    pub fn counts(&self) -> GltfCounts {
        self.0.counts
    }

    /// An item's `extras`, as JSON text.
    pub fn extras(&self, item: GltfItem) -> Option<&str> {
        self.0.metadata.extras.get(&item).map(Arc::as_ref)
    }

    /// An item's `KHR_xmp_json_ld` packet, as JSON text. The whole file's is on [`GltfItem::Asset`].
    pub fn xmp(&self, item: GltfItem) -> Option<&str> {
        self.0.metadata.xmp.get(&item).map(Arc::as_ref)
    }

    /// The index of the first material variant of this name, for [`set_variant`](Self::set_variant).
    ///
    /// # Errors
    /// [`GltfErrorKind::Absent`], with the names that the file has.
    pub fn find_variant(&self, name: &str) -> Result<usize, GltfError> {
        let names = self.variant_names();
        names.iter().position(|known| known == name).ok_or_else(|| {
            let listed =
                if names.is_empty() { "none".into() } else { format!("\"{}\"", names.join("\", \"")) };
            self.absent(format_args!("there is no variant \"{name}\": the file has {listed}"))
        })
    }

    fn absent(&self, cause: impl fmt::Display) -> GltfError {
        GltfError::new(GltfErrorKind::Absent, cause).in_file(self.0.path.as_deref())
    }
}

impl fmt::Debug for Gltf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Gltf")
            .field("path", &self.0.path)
            .field("counts", &self.0.counts)
            .finish_non_exhaustive()
    }
}
