//! What is worked out once for each mesh, material and image, until it is edited or dropped.

use std::sync::Arc;

use durer_scene::{
    Encoding, Image, ImageData, Material, MaterialData, Mesh, MeshData, Shared,
    internal::{PoseBounds, Watch, printable},
};
use foldhash::{HashMap, HashSet};

use crate::{geometry::Shape, paint::Paint, texture::Texels};

#[derive(Default)]
pub struct Assets {
    meshes: Cache<MeshData, Option<RestingMesh>>,
    materials: Cache<MaterialData, Arc<Paint>>,
    /// As sRGB and as linear values.
    images: Cache<ImageData, [Arc<Texels>; 2]>,
}

pub struct RestingMesh {
    pub shape: Arc<Shape>,
    pub bounds: PoseBounds,
}

/// By [`Shared::id`].
type Cache<T, V> = HashMap<usize, (Watch<T>, V)>;

impl Assets {
    /// Forgets what has been edited or dropped, and returns the ids of that.
    pub fn forget_stale(&mut self) -> HashSet<usize> {
        let mut stale = HashSet::default();
        sweep(&mut self.meshes, &mut stale, |_, _| false);
        sweep(&mut self.images, &mut stale, |_, _| false);
        sweep(&mut self.materials, &mut stale, |paint, stale| {
            paint.material.maps.values().any(|texture| stale.contains(&texture.image.id()))
        });
        stale
    }

    /// `None` for a mesh that is invalid or has no triangles.
    pub fn mesh(&mut self, mesh: &Mesh) -> Option<&RestingMesh> {
        let rest = |mesh: Arc<MeshData>| {
            let warn = |error: &_| log::warn!("mesh \"{}\" is left out: {error}", printable(&mesh.name));
            (!mesh.triangles().is_empty() && mesh.validate().inspect_err(warn).is_ok()).then(|| RestingMesh {
                bounds: PoseBounds::new(&mesh),
                shape: Arc::new(Shape::new(mesh, None, None)),
            })
        };
        cached(&mut self.meshes, mesh, rest).as_ref()
    }

    pub fn paint(&mut self, material: &Material) -> Arc<Paint> {
        let images = &mut self.images;
        let paint =
            |material| Arc::new(Paint::new(material, |image, encoding| texels(images, image, encoding)));
        cached(&mut self.materials, material, paint).clone()
    }

    pub fn texels(&mut self, image: &Image, encoding: Encoding) -> Arc<Texels> {
        texels(&mut self.images, image, encoding)
    }
}

fn texels(images: &mut Cache<ImageData, [Arc<Texels>; 2]>, image: &Image, encoding: Encoding) -> Arc<Texels> {
    let both = |image: Arc<ImageData>| {
        [Encoding::Srgb, Encoding::Linear].map(|of| Arc::new(Texels::new(image.clone(), of)))
    };
    cached(images, image, both)[usize::from(encoding == Encoding::Linear)].clone()
}

fn cached<'a, T, V>(cache: &'a mut Cache<T, V>, shared: &Shared<T>, make: impl FnOnce(Arc<T>) -> V) -> &'a V {
    let entry = cache.entry(shared.id()).or_insert_with(|| {
        let mut watch = Watch::new(shared);
        let value = make(watch.changed().unwrap_or_else(|| shared.get()));
        (watch, value)
    });
    &entry.1
}

fn sweep<T, V>(
    cache: &mut Cache<T, V>,
    stale: &mut HashSet<usize>,
    uses_stale: impl Fn(&V, &HashSet<usize>) -> bool,
) {
    cache.retain(|&id, (watch, value)| {
        let is_stale = watch.is_dropped() || watch.changed().is_some() || uses_stale(value, stale);
        if is_stale {
            stale.insert(id);
        }
        !is_stale
    });
}
