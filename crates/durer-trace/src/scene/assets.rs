//! What is worked out once for each mesh, material and image, until it is edited or dropped.

use std::sync::Arc;

use durer_scene::{
    Encoding, Image, ImageData, Material, MaterialData, Mesh, MeshData, Shared,
    internal::{PoseBounds, Watch, printable},
};
use foldhash::{HashMap, HashSet};

use super::{Texels, TracedMaterial, Usage};
use crate::geometry::Blas;

#[derive(Default)]
pub struct Assets {
    meshes: Cache<MeshData, Option<RestingMesh>>,
    materials: Cache<MaterialData, Arc<TracedMaterial>>,
    /// For each of [`Usage::ALL`].
    images: Cache<ImageData, [Arc<Texels>; 3]>,
    /// The ids of images to forget though they have not been edited.
    expired: Vec<usize>,
}

pub struct RestingMesh {
    pub blas: Arc<Blas>,
    pub bounds: PoseBounds,
}

/// By [`Shared::id`].
type Cache<T, V> = HashMap<usize, (Watch<T>, V)>;

impl Assets {
    /// Forgets what has been edited or dropped, and returns the ids of that.
    pub fn forget_stale(&mut self) -> HashSet<usize> {
        let mut stale =
            HashSet::from_iter(self.expired.drain(..).filter(|id| self.images.remove(id).is_some()));
        sweep(&mut self.meshes, &mut stale, |_, _| false);
        sweep(&mut self.images, &mut stale, |_, _| false);
        sweep(&mut self.materials, &mut stale, |material, stale| {
            material.data.maps.values().any(|texture| stale.contains(&texture.image.id()))
        });
        stale
    }

    /// Makes an image stale, as a render target is once a camera has drawn into its texels.
    pub fn expire(&mut self, image: &Image) {
        self.expired.push(image.id());
    }

    /// `None` for a mesh that is invalid or empty.
    pub fn mesh(&mut self, mesh: &Mesh) -> Option<&RestingMesh> {
        let rest = |mesh: Arc<MeshData>| {
            let warn = |error: &_| log::warn!("mesh \"{}\" is left out: {error}", printable(&mesh.name));
            let is_empty = mesh.indices.len() < mesh.topology.corners();
            (!is_empty && mesh.validate().inspect_err(warn).is_ok()).then(|| {
                let bounds = PoseBounds::new(&mesh);
                RestingMesh { blas: Arc::new(Blas::new(mesh, *bounds.at_rest())), bounds }
            })
        };
        cached(&mut self.meshes, mesh, rest).as_ref()
    }

    pub fn material(&mut self, material: &Material) -> Arc<TracedMaterial> {
        let images = &mut self.images;
        let texels_of = |image: &Image, encoding| {
            let usage = if encoding == Encoding::Linear { Usage::Linear } else { Usage::Srgb };
            texels(images, image)[usage as usize].clone()
        };
        cached(&mut self.materials, material, |data| Arc::new(TracedMaterial::new(data, texels_of))).clone()
    }

    /// For each of [`Usage::ALL`].
    pub fn texels(&mut self, image: &Image) -> &[Arc<Texels>; 3] {
        texels(&mut self.images, image)
    }
}

fn texels<'a>(images: &'a mut Cache<ImageData, [Arc<Texels>; 3]>, image: &Image) -> &'a [Arc<Texels>; 3] {
    cached(images, image, |image| Usage::ALL.map(|usage| Arc::new(Texels::new(image.clone(), usage))))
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
