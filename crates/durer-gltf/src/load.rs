//! The steps from a file's bytes to all that is kept of it.

use std::path::{Path, PathBuf};

use durer_scene::{Camera, Clip, Light, Material, internal::read_regular_file};

use crate::{
    GltfCounts, GltfError, GltfOptions, GltfWarning,
    animation::{self, AnimationTarget},
    buffer::Buffers,
    camera,
    container::Container,
    error::{At, Place, Result},
    extension, json, light,
    limits::{Budget, check},
    material,
    mesh::{self, MeshGroup},
    metadata::Metadata,
    node::{Node, NodeReader},
    progress::Progress,
    resource::Resources,
    skin::{self, Skeleton},
    tree::Tree,
    warning::Warnings,
};

/// A loaded file. Every index in it is in range, so spawning cannot fail.
pub struct Asset {
    pub path: Option<PathBuf>,
    pub nodes: Vec<Node>,
    pub tree: Tree,
    /// The top nodes of each scene. There is at least one scene.
    pub scenes: Vec<Vec<usize>>,
    pub scene_names: Vec<String>,
    pub default_scene: usize,
    pub meshes: Vec<MeshGroup>,
    /// The file's materials, and then the default one.
    pub materials: Vec<Material>,
    pub variants: Vec<String>,
    pub skeletons: Vec<Skeleton>,
    pub cameras: Vec<Camera>,
    pub camera_names: Vec<String>,
    pub lights: Vec<Option<Light>>,
    pub clips: Vec<Clip>,
    pub targets: Vec<AnimationTarget>,
    pub metadata: Metadata,
    pub extensions: Vec<String>,
    pub counts: GltfCounts,
    pub warnings: Vec<GltfWarning>,
}

/// The state that the steps of a load share. The nodes have been taken out of `root`.
pub struct Loader<'a> {
    pub root: &'a json::Root,
    pub options: &'a GltfOptions,
    pub memory: &'a Budget,
    pub progress: &'a Progress,
    pub warnings: &'a Warnings,
    pub resources: Resources<'a>,
    pub buffers: Buffers<'a>,
}

pub fn open(path: &Path, options: &GltfOptions, progress: &Progress) -> Result<Asset> {
    let bytes = read_regular_file(path, options.limits.file_bytes).map_err(GltfError::reading);
    bytes
        .and_then(|bytes| load(&bytes, Some(path), options, progress))
        .map_err(|error| error.in_file(Some(path)))
}

pub fn load(bytes: &[u8], path: Option<&Path>, options: &GltfOptions, progress: &Progress) -> Result<Asset> {
    let (limits, warnings) = (&options.limits, &Warnings::default());
    let memory = &progress.memory;
    check(bytes.len() as u64, limits.file_bytes, "bytes in a file")?;
    let container = Container::split(bytes, warnings)?;
    let mut root = json::parse(container.json(), limits, memory).map_err(|error| container.explain(error))?;
    let extensions = extension::check(&root, warnings)?;
    check(root.nodes.len() as u64, limits.nodes, "nodes")?;
    let (nodes, root) = (root.nodes.take(), &root);
    let resources = Resources::new(path, options, memory, warnings);
    let buffers = Buffers::new(root, container.binary);
    let loader = &Loader { root, options, memory, progress, warnings, resources, buffers };

    let tree = Tree::new(&nodes, warnings)?;
    let (scene_names, scenes) = scenes(root, &tree)?;
    let loaded_materials = material::load_all(loader)?;
    let meshes = mesh::load_all(loader, &loaded_materials)?;
    let skeletons = skin::load_all(loader, nodes.len())?;
    let metadata = Metadata::gather(loader, &nodes);
    let mut nodes = NodeReader::new(loader, &meshes, &skeletons, &metadata).read_all(nodes)?;
    let (clips, targets) = animation::load_all(loader, &mut nodes)?;
    Ok(Asset {
        path: path.map(Path::to_owned),
        counts: counts(root, nodes.len(), &meshes),
        default_scene: default_scene(loader, scenes.len()),
        materials: loaded_materials.into_iter().map(|loaded| loaded.material).collect(),
        variants: root.variants().iter().map(|variant| variant.name.clone().unwrap_or_default()).collect(),
        cameras: camera::load_all(loader),
        camera_names: root.cameras.iter().map(|camera| camera.name.clone().unwrap_or_default()).collect(),
        lights: light::load_all(loader),
        warnings: warnings.take(),
        nodes,
        tree,
        scenes,
        scene_names,
        meshes,
        skeletons,
        clips,
        targets,
        metadata,
        extensions,
    })
}

/// Each scene's name and top nodes. A file without scenes gets one of all its nodes.
fn scenes(root: &json::Root, tree: &Tree) -> Result<(Vec<String>, Vec<Vec<usize>>)> {
    if root.scenes.is_empty() {
        return Ok((vec![String::new()], vec![tree.roots()]));
    }
    let scenes = root.scenes.iter().enumerate().map(|(index, scene)| {
        let roots = tree.scene_roots(&scene.nodes).at(Place::new("scenes", index))?;
        Ok((scene.name.clone().unwrap_or_default(), roots))
    });
    scenes.collect()
}

fn default_scene(loader: &Loader, count: usize) -> usize {
    loader.root.scene.unwrap_or_default().within("scenes", count).unwrap_or_else(|error| {
        loader.warnings.add(None, format_args!("the first scene is the default, as {error}"));
        0
    })
}

fn counts(root: &json::Root, nodes: usize, meshes: &[MeshGroup]) -> GltfCounts {
    let primitives =
        || meshes.iter().flat_map(|group| &group.primitives).map(|primitive| primitive.mesh.get());
    GltfCounts {
        nodes,
        meshes: meshes.len(),
        primitives: primitives().count(),
        vertices: primitives().map(|mesh| mesh.positions.len()).sum(),
        triangles: primitives().map(|mesh| mesh.triangles().len()).sum(),
        materials: root.materials.len(),
        images: root.images.len(),
        skins: root.skins.len(),
        lights: root.lights().len(),
    }
}
