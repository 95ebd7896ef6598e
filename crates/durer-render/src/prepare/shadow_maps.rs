//! The shadow maps of all views, as tiles in the layers of one array texture.
//!
//! A layer with glass in it has two more. One, in a second texture, holds the colour that the glass passes. The
//! other holds the depth of the glass nearest the light, and has the same index in the first texture.

use durer_graph::TextureDesc;
use foldhash::HashMap;
use wgpu::{TextureFormat, TextureUsages};

use super::{
    View, ViewId,
    cascades::Cascade,
    lamp_shadow::LampLens,
    light_uniforms::LampShadow,
    shadow_atlas::{self, LAYER, Tile},
    shadow_map::{Owner, ShadowMap},
    shadow_views::ShadowViews,
    view_objects::{ViewObjects, ViewScene},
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
    /// Whether the frame may depend on earlier ones, so that tiles can keep their sizes and places.
    pub uses_history: bool,
    /// Those that this batch has asked for, in that order.
    maps: Vec<ShadowMap>,
    indices: HashMap<Owner, usize>,
    /// Those of the last batch that it has not.
    kept: HashMap<Owner, ShadowMap>,
    /// For each layer of maps, its layer of tints.
    tint_of_layer: Vec<Option<u32>>,
    pub views: ShadowViews,
    pub depths: Option<wgpu::Texture>,
    pub tints: Option<wgpu::Texture>,
}

impl ShadowMaps {
    pub fn is_requested(&self, owner: Owner) -> bool {
        self.indices.contains_key(&owner)
    }

    pub fn request_cascade(&mut self, scene: ViewScene, view: &View, owner: Owner, cascade: Cascade) {
        self.request(owner).update_cascade(scene, view, cascade);
    }

    pub fn request_lamp(&mut self, scene: ViewScene, view: &View, owner: Owner, lens: LampLens) {
        self.request(owner).update_lamp(scene, view, lens);
    }

    fn request(&mut self, owner: Owner) -> &mut ShadowMap {
        let index = *self.indices.entry(owner).or_insert_with(|| {
            self.maps.push(self.kept.remove(&owner).unwrap_or_else(|| ShadowMap::new(owner)));
            self.maps.len() - 1
        });
        &mut self.maps[index]
    }

    /// How many layers the maps fill.
    fn layers_of(&self, is_counted: impl Fn(&&ShadowMap) -> bool) -> u32 {
        self.maps
            .iter()
            .filter(is_counted)
            .map(|map| shadow_atlas::length(map.tile.level))
            .sum::<u32>()
            .div_ceil(LAYER)
    }

    /// Whether the next view must wait for another batch.
    pub fn is_full(&self, side: u32) -> bool {
        // Small tiles with glass in them may be spread over all the layers that have small tiles.
        let is_spread = self.maps.iter().any(|map| map.has_glass && map.tile.level > 0);
        let tinted = self.layers_of(|map| map.has_glass || is_spread && map.tile.level > 0);
        let layers = self.layers_of(|_| true) + tinted;
        u64::from(layers) >= BATCH_LAYERS.min(BATCH_BYTES / (4 * u64::from(side).pow(2)))
    }

    /// Drops the maps that this batch did not ask for, gives the others places, and asks for their pipelines.
    pub fn resolve<'a>(
        &mut self,
        gpu: &Gpu,
        scene: &GpuScene,
        objects_of: impl Fn(ViewId) -> &'a ViewObjects,
        pipelines: &mut Pipelines,
        side: u32,
    ) -> Result<(), RenderError> {
        self.kept.clear();
        if self.maps.is_empty() {
            *self = Self { uses_history: self.uses_history, ..Self::default() };
            return Ok(());
        }
        let suits = |room: u32, needed: u32| (needed..=2 * needed + 2).contains(&room);
        let (needed, depths) = (self.layers_of(|_| true), self.depths.as_ref());
        let room = depths
            .filter(|depths| depths.width() == side)
            .map(|depths| depths.depth_or_array_layers() - self.tint_layers())
            .filter(|&room| suits(room, needed));
        let layers = room.unwrap_or(needed);
        let tiles = self.tiles(layers);
        let tinted = self.assign_tints(&tiles, layers);
        let is_new = room.is_none() || !suits(self.tint_layers(), tinted);
        if is_new {
            (self.depths, self.tints, self.tint_of_layer) = Default::default();
            self.assign_tints(&tiles, layers);
            self.tints = (tinted > 0).then(|| array(gpu, "shadow tints", side, tinted, SHADOW_TINT_FORMAT));
            self.depths = Some(array(gpu, "shadows", side, self.tint_layers() + layers, SHADOW_FORMAT));
        }
        for (map, tile) in self.maps.iter_mut().zip(tiles) {
            let tint = self.tint_of_layer[tile.layer() as usize].filter(|_| map.has_glass);
            if let Some((view, _)) = map.drawn_by.filter(|_| is_new || (map.tile, map.tint) != (tile, tint)) {
                map.outdate(ViewScene { scene, own: objects_of(view) });
            }
            (map.tile, map.tint) = (tile, tint);
            map.resolve(gpu, scene, pipelines)?;
        }
        let faces = self.maps.iter_mut().filter(|map| map.is_stale).flat_map(|map| &mut map.faces);
        self.views.upload(gpu, &scene.uploads, &pipelines.layouts, faces.filter(|face| face.region.is_some()))
    }

    /// A place for each map in this many layers.
    fn tiles(&self, layers: u32) -> Vec<Tile> {
        let mut tiles = Vec::from_iter(self.maps.iter().map(|map| map.tile));
        if !self.uses_history {
            let key = |map: &ShadowMap| if let Owner::Lamp { lamp, .. } = map.owner { lamp.id() } else { 0 };
            shadow_atlas::pack(&mut tiles, &Vec::from_iter(self.maps.iter().map(key)));
        }
        let stays = |(tile, map): (&Tile, &ShadowMap)| {
            *tile == map.tile && tile.start.is_some() && tile.layer() < layers
        };
        if !tiles.iter().zip(&self.maps).all(stays) {
            shadow_atlas::place(&mut tiles, layers);
        }
        tiles
    }

    /// Gives a layer of tints to each layer with glass in it, and returns their number.
    fn assign_tints(&mut self, tiles: &[Tile], layers: u32) -> u32 {
        let mut has_glass = vec![false; layers as usize];
        tiles
            .iter()
            .zip(&self.maps)
            .for_each(|(tile, map)| has_glass[tile.layer() as usize] |= map.has_glass);
        let tints = &mut self.tint_of_layer;
        tints.resize(has_glass.len(), None);
        tints.iter_mut().zip(&has_glass).for_each(|(tint, &has_glass)| *tint = tint.filter(|_| has_glass));
        for layer in (0..tints.len()).filter(|&layer| has_glass[layer]) {
            tints[layer] = tints[layer].or_else(|| (0..).find(|&free| !tints.contains(&Some(free))));
        }
        tints.iter().flatten().count() as u32
    }

    fn tint_layers(&self) -> u32 {
        self.tints.as_ref().map_or(0, wgpu::Texture::depth_or_array_layers)
    }

    /// The layer with a map's opaque casters.
    pub fn depth_layer(&self, map: &ShadowMap) -> u32 {
        self.tint_layers() + map.tile.layer()
    }

    pub fn get(&self, owner: Owner) -> Option<&ShadowMap> {
        self.indices.get(&owner).map(|&index| &self.maps[index])
    }

    /// A map's layers as `Receiver` in `shadow.wgsl` takes them.
    pub fn packed_layers(&self, owner: Owner) -> u32 {
        self.get(owner).map_or(0, |map| self.depth_layer(map) + 256 * map.tint.map_or(0, |tint| tint + 1))
    }

    pub fn lamp_shadow(&self, owner: Owner) -> Option<LampShadow> {
        let (map, side) = (self.get(owner)?, self.depths.as_ref()?.width());
        Some(map.lens()?.uniform(map.tile.corner(side), self.packed_layers(owner), side))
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
        self.indices.clear();
        for mut map in self.maps.drain(..) {
            map.is_stale = map.is_stale && pipelines.pending() > 0 && map.lacks_pipelines(pipelines);
            self.kept.insert(map.owner, map);
        }
    }

    /// Has every map drawn again, for when a frame's changes may have passed them by.
    pub fn invalidate(&mut self) {
        (self.maps, self.indices, self.kept) = Default::default();
    }

    pub fn bytes(&self) -> u64 {
        let textures = self.depths.iter().chain(&self.tints).map(|texture| TextureDesc::of(texture).bytes());
        self.kept.values().map(ShadowMap::bytes).chain(textures).sum::<u64>() + self.views.bytes()
    }
}

fn array(gpu: &Gpu, name: &str, side: u32, layers: u32, format: TextureFormat) -> wgpu::Texture {
    // GL takes one layer for a plain texture, and a multiple of six for a cube.
    let layers = layers.max(2) + u32::from(layers.is_multiple_of(6));
    let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
    TextureDesc::new([side; 2], format).with_layers(layers).create(gpu.device(), name, usage)
}
