//! The shadow maps of all views, as the layers of one array texture.
//!
//! A map with glass in it has two more layers. One, in a second texture, holds the colour that the glass passes. The
//! other holds the depth of the glass nearest the light, and has the same index in the first texture.

use durer_graph::TextureDesc;
use wgpu::{TextureFormat, TextureUsages};

use super::{
    View, ViewId,
    shadow_map::{Owner, ShadowMap, ShadowView},
    view_objects::ViewScene,
};
use crate::{
    Gpu, RenderError,
    pipelines::{Pipelines, SHADOW_FORMAT, SHADOW_TINT_FORMAT},
    sync::GpuScene,
};

/// Views are drawn in batches whose maps take about this much, so that the texture stays within any device's limits.
const BATCH_BYTES: u64 = 1 << 30;
const BATCH_LAYERS: u64 = 128;

#[derive(Default)]
pub struct ShadowMaps {
    maps: Vec<ShadowMap>,
    pub depths: Option<wgpu::Texture>,
    pub tints: Option<wgpu::Texture>,
}

impl ShadowMaps {
    /// Asks for a map in this batch of views.
    pub fn request(&mut self, scene: ViewScene, view: &View, owner: Owner, views: Vec<ShadowView>) {
        let index = self.maps.iter().position(|map| map.owner == owner).unwrap_or_else(|| {
            self.maps.push(ShadowMap::new(owner));
            self.maps.len() - 1
        });
        if self.maps[index].drawn_by.is_none() {
            self.maps[index].update(scene, view, views);
        }
    }

    /// Whether the next view must wait for another batch.
    pub fn is_full(&self, side: u32) -> bool {
        let requested = self.maps.iter().filter(|map| map.drawn_by.is_some());
        let layers: u64 = requested.map(|map| 1 + u64::from(map.has_glass())).sum();
        layers >= BATCH_LAYERS.min(BATCH_BYTES / (4 * u64::from(side).pow(2)))
    }

    /// Drops the maps that this batch did not ask for, gives the others layers, and asks for their pipelines.
    pub fn resolve(
        &mut self,
        gpu: &Gpu,
        scene: &GpuScene,
        pipelines: &mut Pipelines,
        side: u32,
    ) -> Result<(), RenderError> {
        self.maps.retain(|map| map.drawn_by.is_some());
        self.allocate(gpu, side);
        for map in &mut self.maps {
            map.tint = map.tint.filter(|_| map.has_glass());
        }
        for index in 0..self.maps.len() {
            let free = |place: fn(&ShadowMap) -> Option<u32>| {
                (0..).find(|&free| self.maps.iter().all(|map| place(map) != Some(free)))
            };
            let map = &self.maps[index];
            let layer = map.layer.or_else(|| free(|map| map.layer));
            let tint = map.tint.or_else(|| map.has_glass().then(|| free(|map| map.tint))?);
            let map = &mut self.maps[index];
            map.is_stale |= (map.layer, map.tint) != (layer, tint);
            (map.layer, map.tint) = (layer, tint);
            map.resolve(gpu, scene, pipelines)?;
        }
        Ok(())
    }

    fn allocate(&mut self, gpu: &Gpu, side: u32) {
        let (maps, tinted) =
            (self.maps.len() as u32, self.maps.iter().filter(|map| map.has_glass()).count() as u32);
        let suits = |room: u32, needed: u32| (needed..=2 * needed + 2).contains(&room);
        let is_kept = self.depths.as_ref().is_some_and(|depths| {
            depths.width() == side
                && suits(depths.depth_or_array_layers() - self.tint_layers(), maps)
                && suits(self.tint_layers(), tinted)
        });
        if is_kept && maps > 0 {
            return;
        }
        (self.depths, self.tints) = (None, None);
        self.tints = (tinted > 0).then(|| array(gpu, "shadow tints", side, tinted, SHADOW_TINT_FORMAT));
        self.depths =
            (maps > 0).then(|| array(gpu, "shadows", side, self.tint_layers() + maps, SHADOW_FORMAT));
        self.maps.iter_mut().for_each(|map| (map.layer, map.tint) = (None, None));
    }

    fn tint_layers(&self) -> u32 {
        self.tints.as_ref().map_or(0, wgpu::Texture::depth_or_array_layers)
    }

    /// The layer with a map's opaque casters.
    pub fn depth_layer(&self, map: &ShadowMap) -> u32 {
        self.tint_layers() + map.layer.unwrap_or(0)
    }

    /// A map's layers as `Receiver` in `shadow.wgsl` takes them.
    pub fn packed_layers(&self, owner: Owner) -> f32 {
        let packed = |map: &ShadowMap| self.depth_layer(map) + 256 * map.tint.map_or(0, |tint| tint + 1);
        self.maps.iter().find(|map| map.owner == owner).map_or(0, packed) as f32
    }

    /// The maps that this batch must draw.
    pub fn stale(&self) -> impl Iterator<Item = &ShadowMap> {
        self.maps.iter().filter(|map| map.is_stale)
    }

    /// Those of them that fall to one view.
    pub fn stale_for(&self, view: ViewId) -> impl Iterator<Item = &ShadowMap> {
        self.stale().filter(move |map| map.drawn_by.is_some_and(|(id, _)| id == view))
    }

    /// Notes that the batch is drawn. A map stays stale if some caster had to be left out.
    pub fn end_batch(&mut self, pipelines: &Pipelines) {
        for map in &mut self.maps {
            map.is_stale = map.is_stale
                && pipelines.pending() > 0
                && map.lists().any(|list| list.lacks_pipelines(pipelines));
            map.drawn_by = None;
        }
    }

    /// Has every map drawn again, for when a frame's changes may have passed them by.
    pub fn invalidate(&mut self) {
        self.maps.clear();
    }

    pub fn bytes(&self) -> u64 {
        let lists = self.maps.iter().flat_map(ShadowMap::lists).map(|list| list.instances.bytes());
        lists
            .chain(self.depths.iter().chain(&self.tints).map(|texture| TextureDesc::of(texture).bytes()))
            .sum()
    }
}

fn array(gpu: &Gpu, name: &str, side: u32, layers: u32, format: TextureFormat) -> wgpu::Texture {
    // GL takes one layer for a plain texture, and a multiple of six for a cube.
    let layers = layers.max(2) + u32::from(layers.is_multiple_of(6));
    let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
    TextureDesc::new([side; 2], format).with_layers(layers).create(gpu.device(), name, usage)
}
