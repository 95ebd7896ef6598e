//! Shadow maps, as the pages of one array texture. A page is drawn again only when it would differ.

use durer_graph::TextureDesc;
use durer_scene::{Color, Layers, ViewMode};
use glam::{Mat4, Vec4};
use wgpu::{TextureFormat, TextureUsages};

use super::{
    InView,
    cascades::Cascades,
    lamp_shadow,
    uniform::{LampShadow, SunShadow},
};
use crate::{
    Gpu, RenderError, ShadowSettings,
    draw::{DrawList, Purpose, casts_shadows},
    frustum::Frustum,
    scene::GpuScene,
    view::View,
};

const SHADOW_FORMAT: TextureFormat = TextureFormat::Depth32Float;

#[derive(Default)]
pub struct Shadows {
    /// For those of the scene's suns that cast, which come first there.
    pub suns: Vec<SunShadow>,
    /// With each lamp's index in the scene.
    pub lamps: Vec<(usize, LampShadow)>,
    pub texture: Option<wgpu::Texture>,
    pages: Vec<Page>,
}

pub struct ShadowView {
    pub clip_from_world: Mat4,
    /// x, y, width and height in texels.
    pub viewport: [f32; 4],
    /// All that the view covers. It seldom changes as the camera moves.
    pub casters: Frustum,
    /// The part of that which can shadow something that the camera sees now.
    pub needed: Frustum,
    /// The light as a point (w = 1), or the direction towards it (w = 0).
    pub eye: Vec4,
}

#[derive(Default)]
pub struct Page {
    pub views: Vec<ShadowView>,
    /// One for each view.
    pub lists: Vec<DrawList>,
    layers: Layers,
    /// Whether the lists hold only the casters that were needed. A page in which something moves is
    /// not worth filling for later frames.
    is_partial: bool,
    is_stale: bool,
}

impl Shadows {
    /// Chooses the lights that cast, fits their views, and finds the pages that must be drawn again.
    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        scene: &GpuScene,
        view: &View,
        in_view: &InView,
        settings: &ShadowSettings,
    ) -> Result<(), RenderError> {
        let is_shown = settings.enabled && matches!(view.camera.view, ViewMode::Lit | ViewMode::Shadows);
        let budget = if is_shown && !in_view.objects.is_empty() { settings.budget } else { 0 };
        let (casters, mut pages) = (&scene.objects.whole, Vec::new());

        self.suns.clear();
        let mut cascades = None;
        for sun in scene.lights.suns.iter().filter(|sun| sun.casts_shadows).take(budget) {
            let cascades = cascades.get_or_insert_with(|| Cascades::new(scene, view, in_view, settings));
            let (shadow, views) = cascades.fit(sun.towards, casters, pages.len(), settings);
            self.suns.push(shadow);
            pages.extend(views.into_iter().map(|view| vec![view]));
        }
        self.lamps.clear();
        for index in most_important(scene, view, &in_view.lamps, budget - self.suns.len()) {
            let (shadow, views) =
                lamp_shadow::fit(gpu, &scene.lights.lamps[index], casters, pages.len(), settings);
            self.lamps.push((index, shadow));
            pages.push(views);
        }

        self.allocate(gpu, pages.len() as u32, settings.resolution);
        self.pages.resize_with(pages.len(), Page::default);
        self.pages
            .iter_mut()
            .zip(pages)
            .try_for_each(|(page, views)| page.update(gpu, scene, views, view.camera.layers))
    }

    fn allocate(&mut self, gpu: &Gpu, pages: u32, side: u32) {
        let suits = |texture: &wgpu::Texture| {
            texture.width() == side && (pages..=2 * pages + 2).contains(&texture.depth_or_array_layers())
        };
        if self.suns.is_empty() && self.lamps.is_empty() {
            self.texture = None;
        } else if !self.texture.as_ref().is_some_and(suits) {
            // GL takes one layer for a plain texture, and a multiple of six for a cube.
            let layers = pages.max(2) + u32::from(pages.max(2).is_multiple_of(6));
            let desc = TextureDesc::new([side; 2], SHADOW_FORMAT).with_layers(layers);
            let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
            self.texture = Some(desc.create(gpu.device(), "shadows", usage));
            self.pages.clear();
        }
    }

    pub fn bytes(&self) -> u64 {
        let lists: u64 =
            self.pages.iter().flat_map(|page| &page.lists).map(|list| list.instances.bytes()).sum();
        lists + self.texture.as_ref().map_or(0, |texture| TextureDesc::of(texture).bytes())
    }

    /// The pages that this frame must draw, with their layers.
    pub fn stale_pages(&self) -> impl Iterator<Item = (&Page, u32)> {
        self.pages.iter().zip(0..).filter(|(page, _)| page.is_stale)
    }
}

impl Page {
    fn update(
        &mut self,
        gpu: &Gpu,
        scene: &GpuScene,
        views: Vec<ShadowView>,
        layers: Layers,
    ) -> Result<(), RenderError> {
        let mut pairs = views.iter().zip(&self.views);
        let is_in_place = views.len() == self.views.len()
            && pairs
                .clone()
                .all(|(new, old)| (new.clip_from_world, new.viewport) == (old.clip_from_world, old.viewport));
        let has_same_casters = is_in_place
            && scene.objects.is_still()
            && layers == self.layers
            && pairs.all(|(new, old)| {
                new.casters == old.casters && (!self.is_partial || new.needed == old.needed)
            });
        (self.views, self.layers, self.is_stale) = (views, layers, !is_in_place);
        if has_same_casters {
            return Ok(());
        }

        let casters_of = |view: &ShadowView| {
            let mut inside = Vec::new();
            scene.objects.cull(&view.casters, layers, &mut inside);
            inside.retain(|&slot| casts_shadows(scene, slot));
            inside
        };
        let casters: Vec<_> = self.views.iter().map(casters_of).collect();
        let has_motion = casters.iter().flatten().any(|&slot| scene.objects.has_changed(slot));
        self.lists.resize_with(self.views.len(), DrawList::default);
        self.is_partial |= has_motion;
        self.build_lists(scene, &casters);
        // A page that is at rest and must be drawn anyway gets all its casters, so that later frames can keep it.
        if self.is_partial && self.is_stale && !has_motion {
            self.is_partial = false;
            self.build_lists(scene, &casters);
        }
        self.lists.iter_mut().try_for_each(|list| list.upload(gpu, &scene.uploads))
    }

    /// Marks the page as stale if any list differs, or holds an object that has changed.
    fn build_lists(&mut self, scene: &GpuScene, casters: &[Vec<u32>]) {
        for ((view, list), casters) in self.views.iter().zip(&mut self.lists).zip(casters) {
            let is_drawn = |&slot: &u32| !self.is_partial || view.needed.touches(scene.objects.bounds(slot));
            let purpose = Purpose::Shadow { is_directional: view.eye.w == 0.0 };
            self.is_stale |= list.build(scene, casters.iter().copied().filter(is_drawn), purpose);
            self.is_stale |= list.instances.values().iter().any(|&slot| scene.objects.has_changed(slot));
        }
    }
}

/// The `count` lamps that cast shadows and are brightest at the camera, in the scene's order.
fn most_important(scene: &GpuScene, view: &View, lamps: &[usize], count: usize) -> Vec<usize> {
    let lux = |&index: &usize| {
        let lamp = &scene.lights.lamps[index];
        Color::from(lamp.intensity).luminance() / lamp.position().distance_squared(view.position()).max(1e-12)
    };
    let mut casting: Vec<_> =
        lamps.iter().copied().filter(|&index| count > 0 && scene.lights.lamps[index].casts_shadows).collect();
    casting.sort_by(|a, b| lux(b).total_cmp(&lux(a)));
    casting.truncate(count);
    casting.sort_unstable();
    casting
}
