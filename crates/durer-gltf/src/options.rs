//! Choices about how a file is loaded.

use std::{fmt, io, path::PathBuf, sync::Arc};

use crate::GltfLimits;

/// Options for loading a file.
///
/// ```no_run
/// # use durer_gltf::{Gltf, GltfOptions};
/// let mut options = GltfOptions::default();
/// options.confine = true;
/// options.limits.decoded_bytes = 256 << 20;
/// let upload = Gltf::open_with("upload/scene.gltf", &options)?;
/// # Ok::<(), durer_gltf::GltfError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GltfOptions {
    /// Reads nothing outside the model's folder, even by way of a link.
    #[doc(alias = "sandbox")]
    pub confine: bool,
    /// Decodes every image, and leaves out with a warning those that fail. Otherwise only the headers
    /// of those in use are checked.
    pub check_images: bool,
    /// Keeps a morph target [sparse](durer_scene::MorphTarget::vertices) where the file stores it so, and it
    /// moves at most half the vertices. Otherwise every target has an offset for every vertex.
    pub sparse_morph_targets: bool,
    /// Bounds on what the file may cost.
    pub limits: GltfLimits,
    /// The folder of the files that the model refers to. Without it they are beside an opened file, and
    /// a model loaded from bytes reads nothing from disk.
    pub folder: Option<PathBuf>,
    /// Supplies the files that the model refers to, in place of the disk.
    pub reader: Option<Arc<dyn ResourceReader>>,
}

/// A source of a model's buffers and images, such as an archive. A closure of the path is one.
///
/// ```
/// # use std::{io, sync::Arc};
/// let mut options = durer_gltf::GltfOptions::default();
/// options.reader = Some(Arc::new(|path: &str| match path {
///     "mesh.bin" => Ok(vec![0; 36]),
///     _ => Err(io::ErrorKind::NotFound.into()),
/// }));
/// ```
#[doc(alias = "vfs", alias = "AssetReader")]
pub trait ResourceReader: Send + Sync {
    /// The bytes at `path`, which is relative to the model, percent-decoded and joined by `/`.
    ///
    /// More than `max_bytes` will be refused. After [`io::ErrorKind::NotFound`], another spelling of
    /// the path may be asked for. Several threads may call at once.
    fn read(&self, path: &str, max_bytes: u64) -> io::Result<Vec<u8>>;
}

impl<F: Fn(&str) -> io::Result<Vec<u8>> + Send + Sync> ResourceReader for F {
    fn read(&self, path: &str, _max_bytes: u64) -> io::Result<Vec<u8>> {
        self(path)
    }
}

impl fmt::Debug for dyn ResourceReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("ResourceReader")
    }
}
