//! One shadow map and its casters. It is drawn again only when it would differ.

use durer_scene::Layers;
use hecs::Entity;

use super::{
    DrawList, View, ViewId, ViewUniform,
    draw_list::DrawState,
    view_objects::{OWN, ViewScene},
};
use crate::{
    Gpu, RenderError,
    frustum::Frustum,
    pipelines::{MeshConfig, MeshPass, Pipelines},
    sync::GpuScene,
};

/// What a map is kept for.
#[derive(Clone, Copy, PartialEq)]
pub enum Owner {
    /// A view, a sun, and the cascade's index.
    Cascade(ViewId, Entity, usize),
    /// A lamp, the layers that cast, and whether the map has a margin for soft shadows. All views share it, unless
    /// some caster depends on the view.
    Lamp(Entity, Layers, bool, Option<ViewId>),
}

/// A light's view of a cascade, of its cone or of one face of its cube.
pub struct ShadowView {
    pub uniform: ViewUniform,
    /// x, y, width and height in texels.
    pub viewport: [f32; 4],
    /// All that the view covers. It seldom changes as the camera moves.
    pub casters: Frustum,
    /// The part of that which can shadow something that the camera sees now.
    pub needed: Frustum,
}

#[derive(Default)]
pub struct Casters {
    pub opaque: DrawList,
    pub glass: DrawList,
}

pub struct ShadowMap {
    pub owner: Owner,
    /// The first view that asked for it in this frame, which draws it.
    pub drawn_by: Option<(ViewId, MeshConfig)>,
    pub views: Vec<ShadowView>,
    /// One for each view.
    pub casters: Vec<Casters>,
    /// Its place among the maps, and among those that have glass.
    pub layer: Option<u32>,
    pub tint: Option<u32>,
    pub is_stale: bool,
    layers: Layers,
    /// Whether the lists hold only the casters that were needed. A map in which something moves is not worth
    /// filling for later frames.
    is_partial: bool,
}

impl ShadowMap {
    pub fn new(owner: Owner) -> Self {
        let (views, casters, layers) = Default::default();
        Self {
            owner,
            drawn_by: None,
            views,
            casters,
            layer: None,
            tint: None,
            is_stale: true,
            layers,
            is_partial: false,
        }
    }

    pub fn has_glass(&self) -> bool {
        self.casters.iter().any(|casters| !casters.glass.is_empty())
    }

    pub fn lists(&self) -> impl Iterator<Item = &DrawList> {
        self.casters.iter().flat_map(|casters| [&casters.opaque, &casters.glass])
    }

    /// Finds the casters, and whether the map must be drawn again.
    pub fn update(&mut self, scene: ViewScene, view: &View, views: Vec<ShadowView>) {
        let (layers, mut pairs) = (view.camera.layers, views.iter().zip(&self.views));
        let is_in_place = views.len() == self.views.len()
            && pairs.clone().all(|(new, old)| (new.uniform, new.viewport) == (old.uniform, old.viewport));
        let is_shared = matches!(self.owner, Owner::Lamp(.., None));
        let has_same_casters = is_in_place
            && if is_shared { scene.objects.is_still() } else { scene.is_still() }
            && layers == self.layers
            && pairs.all(|(new, old)| {
                new.casters == old.casters && (!self.is_partial || new.needed == old.needed)
            });
        (self.views, self.layers, self.drawn_by) = (views, layers, Some((view.id, view.config)));
        self.is_stale |= !is_in_place;
        if has_same_casters {
            return;
        }

        let casters_of = |view: &ShadowView| {
            let mut inside = Vec::new();
            scene.cull(&view.casters, layers, &mut inside);
            inside.retain(|&id| scene.object(id).casts_shadows && !(is_shared && id & OWN != 0));
            inside
        };
        let casters: Vec<_> = self.views.iter().map(casters_of).collect();
        let has_motion = casters.iter().flatten().any(|&id| scene.has_changed(id));
        self.casters.resize_with(self.views.len(), Casters::default);
        self.is_partial |= has_motion;
        self.build_lists(scene, view.contents.has_glass, &casters);
        // A map that is at rest and must be drawn anyway gets all its casters, so that later frames can keep it.
        if self.is_partial && self.is_stale && !has_motion {
            self.is_partial = false;
            self.build_lists(scene, view.contents.has_glass, &casters);
        }
    }

    /// Marks the map as stale if any list differs, or holds an object that has changed.
    fn build_lists(&mut self, scene: ViewScene, may_have_glass: bool, casters: &[Vec<u32>]) {
        let state_of = |id| DrawState::of_caster(scene, id, matches!(self.owner, Owner::Cascade(..)));
        for ((view, lists), casters) in self.views.iter().zip(&mut self.casters).zip(casters) {
            let is_drawn = |&id: &u32| !self.is_partial || view.needed.touches(scene.bounds(id));
            let is_glass =
                |&id: &u32| may_have_glass && scene.materials.get(scene.object(id).material).kind.is_glass;
            let (glass, opaque): (Vec<_>, Vec<_>) =
                casters.iter().copied().filter(is_drawn).partition(is_glass);
            for (list, ids) in [(&mut lists.opaque, opaque), (&mut lists.glass, glass)] {
                self.is_stale |=
                    list.sort_and_fill(&scene, &ids, state_of) || ids.iter().any(|&id| scene.has_changed(id));
            }
        }
    }

    /// Uploads the lists of a stale map, and asks for their pipelines.
    pub fn resolve(
        &mut self,
        gpu: &Gpu,
        scene: &GpuScene,
        pipelines: &mut Pipelines,
    ) -> Result<(), RenderError> {
        use MeshPass::*;
        let Some((_, config)) = self.drawn_by.filter(|_| self.is_stale) else { return Ok(()) };
        self.casters.iter_mut().try_for_each(|Casters { opaque, glass }| {
            opaque.resolve(gpu, scene, pipelines, &config, [Shadow])?;
            glass.resolve(gpu, scene, pipelines, &config, [Shadow, OpaqueGlassShadow, ShadowTint])
        })
    }
}
