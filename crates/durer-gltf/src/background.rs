//! A load that runs on other threads.

use std::{
    fmt,
    num::NonZero,
    path::{Path, PathBuf},
    sync::Arc,
    thread::{self, JoinHandle},
};

use durer_scene::{Encoding, Image, Map, Texture};
use foldhash::HashSet;

use crate::{
    Gltf, GltfError, GltfErrorKind, GltfOptions,
    error::Result,
    load::{Asset, load, open},
    progress::{self, Progress},
};

/// A file that is loading on other threads, while frames keep coming. Drop it to cancel the load.
///
/// It also decodes the images of the default scene, which the frame that first draws them would
/// otherwise do. Their pixels stay in memory until that frame.
///
/// ```no_run
/// # use {durer_gltf::{Gltf, GltfOptions}, durer_scene::hecs::World};
/// # let mut world = World::new();
/// let mut loading = Gltf::open_in_background("level.glb", &GltfOptions::default());
/// // In each frame:
/// match loading.poll() {
///     Some(gltf) => drop(gltf?.spawn(&mut world)),
///     None => println!("{:.0}%", 100.0 * loading.progress()),
/// }
/// # Ok::<(), durer_gltf::GltfError>(())
/// ```
#[must_use = "dropping it cancels the load"]
pub struct GltfLoading {
    path: Option<PathBuf>,
    progress: Arc<Progress>,
    /// `None` once the result has been handed over.
    thread: Option<std::io::Result<JoinHandle<Result<Asset>>>>,
}

impl Gltf {
    /// [`open_with`](Self::open_with) on other threads. It returns at once.
    #[doc(alias = "async", alias = "streaming")]
    pub fn open_in_background(path: impl AsRef<Path>, options: &GltfOptions) -> GltfLoading {
        let path = path.as_ref().to_owned();
        GltfLoading::start(Some(path.clone()), options, move |options, progress| {
            open(&path, options, progress)
        })
    }

    /// [`from_bytes_with`](Self::from_bytes_with) on other threads. It returns at once.
    pub fn from_bytes_in_background(
        bytes: impl AsRef<[u8]> + Send + 'static,
        options: &GltfOptions,
    ) -> GltfLoading {
        GltfLoading::start(None, options, move |options, progress| {
            load(bytes.as_ref(), None, options, progress)
        })
    }
}

impl GltfLoading {
    fn start(
        path: Option<PathBuf>,
        options: &GltfOptions,
        read: impl FnOnce(&GltfOptions, &Progress) -> Result<Asset> + Send + 'static,
    ) -> Self {
        let progress = Arc::new(Progress::new(&options.limits));
        let (options, shared) = (options.clone(), progress.clone());
        let thread = thread::Builder::new().name("durer-gltf".into()).spawn(move || {
            // In rayon's own pool, a frame's parallel work would queue behind the load. One core stays free.
            let threads = (thread::available_parallelism().map_or(1, NonZero::get) - 1).max(1);
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(no_thread)?;
            pool.install(|| {
                let asset = read(&options, &shared)?;
                decode_images(&asset, &shared).map(|()| asset)
            })
        });
        Self { path, progress, thread: Some(thread) }
    }

    /// An estimate of the share that is done. It never falls, and is 1 once the result is ready.
    pub fn progress(&self) -> f32 {
        if self.is_running() { self.progress.share() } else { 1.0 }
    }

    /// Whether the load has ended, well or badly, so that [`wait`](Self::wait) would not block.
    pub fn is_finished(&self) -> bool {
        !self.is_running()
    }

    /// The file or its error, once: this is `None` while it loads, and after that call. It never blocks.
    pub fn poll(&mut self) -> Option<Result<Gltf, GltfError>> {
        if self.is_running() { None } else { self.join() }
    }

    /// Blocks until the file has loaded. It is an error if [`poll`](Self::poll) has returned it already.
    pub fn wait(mut self) -> Result<Gltf, GltfError> {
        self.join().unwrap_or_else(|| {
            let error = GltfError::new(GltfErrorKind::Absent, "`poll` has already returned the file");
            Err(error.in_file(self.path.as_deref()))
        })
    }

    fn is_running(&self) -> bool {
        matches!(&self.thread, Some(Ok(thread)) if !thread.is_finished())
    }

    fn join(&mut self) -> Option<Result<Gltf>> {
        let panicked = |_| Err(GltfError::unreadable("the thread that loaded it panicked"));
        let asset =
            self.thread.take()?.map_err(no_thread).and_then(|thread| thread.join().unwrap_or_else(panicked));
        Some(asset.map(Gltf::new).map_err(|error| error.in_file(self.path.as_deref())))
    }
}

impl Drop for GltfLoading {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

impl fmt::Debug for GltfLoading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GltfLoading")
            .field("path", &self.path)
            .field("progress", &self.progress())
            .finish_non_exhaustive()
    }
}

fn no_thread(error: impl fmt::Display) -> GltfError {
    GltfError::unreadable(format_args!("no thread could be started to load it: {error}"))
}

/// Images that do not fit in `decoded_bytes` are left for the renderer, which decodes a few at a time.
fn decode_images(asset: &Asset, progress: &Progress) -> Result<()> {
    let mut room = progress.memory.left();
    let mut images = images_in_use(asset);
    images.retain(|(image, _)| {
        let Some(left) = room.checked_sub(image.get().most_decoded_bytes()) else { return false };
        room = left;
        true
    });
    // The renderer warns of an image that does not decode, as it does after any other load.
    let decode = |_, (image, encoding): &(Image, Encoding)| Ok(image.get().decode_ahead(*encoding).is_ok());
    progress.in_parallel(progress::IMAGES, &images, decode).map(drop)
}

/// The images that a copy of the default scene shows, each in the encodings that the renderer will ask for.
fn images_in_use(asset: &Asset) -> Vec<(Image, Encoding)> {
    let nodes = asset.scenes[asset.default_scene].iter().flat_map(|&top| asset.tree.subtree(top));
    let meshes = once_each(nodes.filter_map(|node| Some(asset.nodes[node].mesh?.get())));
    let materials =
        meshes.flat_map(|mesh| &asset.meshes[mesh].primitives).map(|primitive| primitive.material);
    let images = once_each(materials).flat_map(|material| {
        let maps = &asset.materials[material].get().maps;
        let with_encoding = |(map, texture): (&Map, &Texture)| {
            // Where only alpha is read, the image goes up as another of the material's maps needs it.
            let mut sharers = maps.iter().filter(|(_, other)| other.image == texture.image);
            let encoding = map.encoding().or_else(|| sharers.find_map(|(map, _)| map.encoding()));
            (texture.image.clone(), encoding.unwrap_or(Encoding::Linear))
        };
        maps.iter().map(with_encoding).collect::<Vec<_>>()
    });
    once_each(images).collect()
}

fn once_each<T: Clone + Eq + std::hash::Hash>(items: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
    let mut seen = HashSet::default();
    items.filter(move |item| seen.insert(item.clone()))
}
