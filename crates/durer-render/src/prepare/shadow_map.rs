//! One shadow map and its casters. Only what would differ is drawn again.

use durer_scene::Layers;
use glam::UVec2;
use hecs::Entity;

use super::{
    DrawList, View, ViewId, ViewUniform,
    cascades::Cascade,
    draw_list::DrawState,
    lamp_shadow::{LampLens, Region},
    shadow_atlas::Tile,
    view_objects::{OWN, ViewScene},
};
use crate::{
    Gpu, RenderError,
    frustum::Frustum,
    pipelines::{MeshConfig, MeshPass, PipelineId, PipelineKey, Pipelines},
    sync::GpuScene,
};

/// What a map is kept for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Owner {
    /// A view, a sun, and the cascade's index.
    Cascade(ViewId, Entity, usize),
    Lamp {
        lamp: Entity,
        /// Those that cast.
        layers: Layers,
        /// Whether the map has a margin for soft shadows.
        is_soft: bool,
        /// All views share the map, unless some caster depends on the view.
        view: Option<ViewId>,
        /// Of its tile.
        level: u8,
    },
}

#[derive(Default)]
pub struct Casters {
    pub opaque: DrawList,
    pub glass: DrawList,
}

/// A light's view of a cascade, of its cone or of one side of its cube.
pub struct Face {
    pub uniform: ViewUniform,
    /// In texels from the tile's corner.
    pub corner: UVec2,
    pub size: UVec2,
    /// What a stale map draws of it.
    pub region: Option<Region>,
    /// Those of that region.
    pub casters: Casters,
    /// Where `uniform` lies in the batch's buffer.
    pub offset: u32,
}

enum Fit {
    None,
    /// With whether the lists hold only the casters that were needed. A map in which something moves is not worth
    /// filling for later frames.
    Cascade(Box<Cascade>, bool),
    Lamp(LampLens),
}

pub struct ShadowMap {
    pub owner: Owner,
    /// The first view that asked for it in this batch, which draws it.
    pub drawn_by: Option<(ViewId, MeshConfig)>,
    pub faces: Vec<Face>,
    pub tile: Tile,
    /// Its layer among those that have glass.
    pub tint: Option<u32>,
    pub has_glass: bool,
    pub is_stale: bool,
    /// Whether the faces' regions are all of the map.
    is_whole: bool,
    /// What clears those regions in a layer of depths and in one of tints, where the layer's other texels must stay.
    pub clears: [Option<PipelineId>; 2],
    fit: Fit,
    /// The layers that cast, and whether glass is drawn as such.
    casting: (Layers, bool),
}

impl ShadowMap {
    pub fn new(owner: Owner) -> Self {
        let level = if let Owner::Lamp { level, .. } = owner { level } else { 0 };
        Self {
            owner,
            drawn_by: None,
            faces: Vec::new(),
            tile: Tile { level, start: None },
            tint: None,
            has_glass: false,
            is_stale: true,
            is_whole: true,
            clears: [None; 2],
            fit: Fit::None,
            casting: Default::default(),
        }
    }

    pub fn lens(&self) -> Option<&LampLens> {
        if let Fit::Lamp(lens) = &self.fit { Some(lens) } else { None }
    }

    /// Those that it draws when it is stale.
    pub fn lists(&self) -> impl Iterator<Item = &DrawList> {
        let drawn = self.faces.iter().filter(|face| face.region.is_some());
        drawn.flat_map(|face| [&face.casters.opaque, &face.casters.glass])
    }

    /// Whether it draws all of a layer.
    pub fn fills_layer(&self) -> bool {
        self.is_whole && self.tile.level == 0
    }

    /// Notes who draws it, and returns whether the same kinds of thing cast as before.
    fn take_view(&mut self, view: &View) -> bool {
        let casting = (view.camera.layers, view.contents.has_glass);
        self.drawn_by = Some((view.id, view.config));
        std::mem::replace(&mut self.casting, casting) == casting
    }

    /// Gives it faces with these views, corners and sizes, whose lists keep their buffers.
    fn set_faces(&mut self, faces: impl Iterator<Item = (ViewUniform, UVec2, UVec2)>) {
        let mut lists = std::mem::take(&mut self.faces).into_iter().map(|face| face.casters);
        self.faces.extend(faces.map(|(uniform, corner, size)| {
            let (region, casters) = (Some(Region::of_size(size)), lists.next().unwrap_or_default());
            Face { uniform, corner, size, region, casters, offset: 0 }
        }));
    }

    /// Finds a cascade's casters, and whether it must be drawn again.
    pub fn update_cascade(&mut self, scene: ViewScene, view: &View, new: Cascade) {
        let (is_in_place, has_same_space, mut is_partial) = match &self.fit {
            Fit::Cascade(old, is_partial) => (
                (new.uniform, new.size) == (old.uniform, old.size),
                new.casters == old.casters && (!is_partial || new.needed == old.needed),
                *is_partial,
            ),
            _ => (false, false, false),
        };
        if !is_in_place {
            self.is_stale = true;
            self.set_faces([(new.uniform, UVec2::ZERO, new.size)].into_iter());
        }
        if !(self.take_view(view) && is_in_place && has_same_space && scene.is_still()) {
            let casters = self.casters_in(scene, &new.casters);
            let has_motion = casters.iter().any(|&id| scene.has_changed(id));
            let mut list = |is_partial: bool| {
                let is_drawn = |&id: &u32| !is_partial || new.needed.touches(scene.bounds(id));
                let drawn = Vec::from_iter(casters.iter().copied().filter(is_drawn));
                self.has_glass = false;
                self.is_stale |= self.list(scene, 0, &drawn) || drawn.iter().any(|&id| scene.has_changed(id));
                self.is_stale
            };
            is_partial |= has_motion;
            // A map that is at rest and must be drawn anyway gets all its casters, so that later frames can keep it.
            if list(is_partial) && is_partial && !has_motion {
                is_partial = false;
                list(false);
            }
        }
        self.fit = Fit::Cascade(Box::new(new), is_partial);
    }

    /// Finds what must be drawn again of a lamp's map: all if the lamp has changed, and else where casters have.
    pub fn update_lamp(&mut self, scene: ViewScene, view: &View, lens: LampLens) {
        self.is_whole = !self.take_view(view) || self.is_stale || self.lens() != Some(&lens);
        if self.is_whole {
            let size = UVec2::splat(lens.side);
            self.set_faces((0..lens.faces()).map(|face| (lens.view(face), lens.corner(face), size)));
            (self.fit, self.has_glass) = (Fit::Lamp(lens), false);
        } else {
            let own = (!self.is_shared()).then_some(&scene.own.caster_changes);
            for (index, face) in self.faces.iter_mut().enumerate() {
                face.region = None;
                for changes in own.into_iter().chain([&scene.objects.caster_changes]) {
                    lens.add_changes(index, &mut face.region, changes, view.camera.layers);
                }
            }
        }
        self.list_regions(scene);
    }

    /// Has all of it drawn again, for when it has another place.
    pub fn outdate(&mut self, scene: ViewScene) {
        self.is_stale = true;
        if !std::mem::replace(&mut self.is_whole, true) {
            self.faces.iter_mut().for_each(|face| face.region = Some(Region::of_size(face.size)));
            self.list_regions(scene);
        }
    }

    fn list_regions(&mut self, scene: ViewScene) {
        let Fit::Lamp(lens) = self.fit else { return };
        for index in 0..self.faces.len() {
            if let Some(region) = self.faces[index].region {
                self.list(scene, index, &self.casters_in(scene, &lens.frustum(index, region)));
                self.is_stale = true;
            }
        }
    }

    fn is_shared(&self) -> bool {
        matches!(self.owner, Owner::Lamp { view: None, .. })
    }

    fn casters_in(&self, scene: ViewScene, space: &Frustum) -> Vec<u32> {
        let (mut inside, is_shared) = (Vec::new(), self.is_shared());
        scene.cull(space, self.casting.0, &mut inside);
        inside.retain(|&id| scene.object(id).casts_shadows && !(is_shared && id & OWN != 0));
        inside
    }

    /// Fills a face's lists, and returns whether they differ from what they were.
    fn list(&mut self, scene: ViewScene, face: usize, casters: &[u32]) -> bool {
        let state_of = |id| DrawState::of_caster(scene, id, matches!(self.owner, Owner::Cascade(..)));
        let is_glass =
            |&id: &u32| self.casting.1 && scene.materials.get(scene.object(id).material).kind.is_glass;
        let (glass, opaque): (Vec<_>, Vec<_>) = casters.iter().copied().partition(is_glass);
        let lists = &mut self.faces[face].casters;
        self.has_glass |= !glass.is_empty();
        lists.opaque.sort_and_fill(&scene, &opaque, state_of)
            | lists.glass.sort_and_fill(&scene, &glass, state_of)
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
        self.clears = [(ClearShadow, true), (ClearTint, self.has_glass)].map(|(pass, is_used)| {
            (is_used && !self.fills_layer()).then(|| pipelines.request(PipelineKey::clearing(&config, pass)))
        });
        self.faces.iter_mut().filter(|face| face.region.is_some()).try_for_each(|face| {
            face.casters.opaque.resolve(gpu, scene, pipelines, &config, [Shadow])?;
            face.casters.glass.resolve(
                gpu,
                scene,
                pipelines,
                &config,
                [Shadow, OpaqueGlassShadow, ShadowTint],
            )
        })
    }

    pub fn lacks_pipelines(&self, pipelines: &Pipelines) -> bool {
        self.clears.iter().flatten().any(|&id| pipelines.get(id).is_none())
            || self.lists().any(|list| list.lacks_pipelines(pipelines))
    }

    pub fn bytes(&self) -> u64 {
        self.faces
            .iter()
            .map(|face| face.casters.opaque.instances.bytes() + face.casters.glass.instances.bytes())
            .sum()
    }
}
