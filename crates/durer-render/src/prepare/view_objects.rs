//! The objects that a view places for itself: billboards as it turns them, and the levels of detail that it chooses.

use durer_scene::{Bounds, Layers};
use glam::Mat3;

use super::Eye;
use crate::{
    Gpu, RenderError,
    frustum::Frustum,
    pipelines::Layouts,
    sync::{CasterChanges, GpuScene, Object, ObjectTable, ObjectUniform, ViewDependent},
};

/// Set in the id of one of a view's own objects. The id of any other is its slot in the scene.
pub const OWN: u32 = 1 << 31;

#[derive(Default)]
pub struct ViewObjects {
    placed: Vec<Placed>,
    whole: Bounds,
    is_still: bool,
    pub caster_changes: CasterChanges,
    pub transforms: ObjectTable,
}

struct Placed {
    slot: u32,
    object: Object,
    /// Of its mesh, whose version's number another may have had.
    serial: u64,
    bounds: Bounds,
    has_changed: bool,
}

impl ViewObjects {
    pub fn place(
        &mut self,
        gpu: &Gpu,
        scene: &GpuScene,
        layouts: &Layouts,
        eye: &Eye,
    ) -> Result<(), RenderError> {
        let old = std::mem::take(&mut self.placed);
        for (mut placed, uniform) in scene.view_dependent.iter().filter_map(|entry| place(scene, entry, eye))
        {
            let index = self.placed.len();
            let is_same = |old: &Placed| {
                (old.slot, old.object, old.serial) == (placed.slot, placed.object, placed.serial)
            };
            if !(old.get(index).is_some_and(is_same) && *self.transforms.table.get(index) == uniform) {
                self.transforms.table.set_in_row(index, uniform);
                placed.has_changed = true;
            }
            self.placed.push(placed);
        }
        self.caster_changes.clear();
        self.caster_changes.is_wanted = scene.objects.caster_changes.is_wanted;
        for index in 0..old.len().max(self.placed.len()) {
            let new = self.placed.get(index);
            for placed in
                old.get(index).into_iter().chain(new).filter(|_| new.is_none_or(|new| new.has_changed))
            {
                self.caster_changes.add(&placed.bounds, placed.object.casting_layers());
            }
        }
        self.is_still =
            self.placed.len() == old.len() && self.placed.iter().all(|placed| !placed.has_changed);
        self.whole = self.placed.iter().map(|placed| placed.bounds).fold(Bounds::EMPTY, Bounds::union);
        if self.placed.is_empty() {
            self.transforms = ObjectTable::default();
            return Ok(());
        }
        self.transforms.upload(gpu, &scene.uploads, layouts)
    }

    /// Whether any of them may cast a shadow inside a box.
    pub fn has_caster_in(&self, region: &Bounds) -> bool {
        let touches =
            |bounds: &Bounds| bounds.min.cmple(region.max).all() && bounds.max.cmpge(region.min).all();
        self.placed.iter().any(|placed| placed.object.casts_shadows && touches(&placed.bounds))
    }
}

fn place(scene: &GpuScene, entry: &ViewDependent, eye: &Eye) -> Option<(Placed, ObjectUniform)> {
    let (slot, GpuScene { objects, hierarchy, meshes, .. }) = (entry.slot, scene);
    let (mut object, model) = (*objects.get(slot)?, objects.models.get(slot)?);
    let is_shown = hierarchy.is_visible(model.entity) && object.layers.intersects(eye.camera.layers);
    let own = hierarchy.world_from_entity(model.entity).filter(|_| is_shown)?;
    let material = scene.materials.get(object.material);
    if !entry.levels.is_empty() {
        // Of the mesh's own box, so that turning a model does not change its level.
        let at_rest = meshes.get(object.mesh).bounds.at_rest();
        let radius = own.transform_vector3(at_rest.size()).length() / 2.0;
        let size = eye.size_on_screen(own.transform_point3(at_rest.center()), radius) / eye.zoom;
        if let Some(&(_, version)) = entry.levels.iter().find(|(below, _)| size < *below) {
            object.mesh = version;
            object.set_resources(meshes.get(version), material, model.casts_shadows);
        }
    }
    let (mesh, turned) =
        (meshes.get(object.mesh), entry.billboard.map(|billboard| billboard.orient(own, eye)));
    let placement = object.place((mesh, material), own, turned, scene.poses.get(slot, mesh), model.tint);
    let placed = Placed {
        slot,
        object,
        serial: mesh.serial,
        bounds: placement.bounds,
        has_changed: objects.has_changed(slot),
    };
    Some((placed, placement.uniform))
}

/// The scene's objects together with a view's own, by id.
#[derive(Clone, Copy)]
pub struct ViewScene<'a> {
    pub scene: &'a GpuScene,
    pub own: &'a ViewObjects,
}

impl std::ops::Deref for ViewScene<'_> {
    type Target = GpuScene;

    #[inline]
    fn deref(&self) -> &GpuScene {
        self.scene
    }
}

impl<'a> ViewScene<'a> {
    #[inline]
    fn placed(self, id: u32) -> Option<&'a Placed> {
        (id & OWN != 0).then(|| &self.own.placed[(id & !OWN) as usize])
    }

    #[inline]
    pub fn object(self, id: u32) -> &'a Object {
        let object = self.placed(id).map(|placed| &placed.object).or_else(|| self.scene.objects.get(id));
        object.expect("culling keeps only slots that hold an object")
    }

    #[inline]
    pub fn slot(self, id: u32) -> u32 {
        self.placed(id).map_or(id, |placed| placed.slot)
    }

    #[inline]
    pub fn bounds(self, id: u32) -> &'a Bounds {
        self.placed(id).map_or_else(|| self.scene.objects.bounds(id), |placed| &placed.bounds)
    }

    #[inline]
    pub fn has_changed(self, id: u32) -> bool {
        self.placed(id).map_or_else(|| self.objects.has_changed(id), |placed| placed.has_changed)
    }

    pub fn transform(self, id: u32) -> &'a ObjectUniform {
        let transforms = if id & OWN == 0 { &self.scene.objects.transforms } else { &self.own.transforms };
        transforms.table.get((id & !OWN) as usize)
    }

    /// How the mesh is turned and scaled. For a skin it is the mean of the joints.
    pub fn mean_matrix(self, id: u32) -> Mat3 {
        let (object, own) = (self.object(id), self.transform(id).world_from_mesh().matrix3);
        let mesh = self.meshes.get(object.mesh);
        let Some(pose) = self.poses.get(self.slot(id), mesh).filter(|pose| pose.skins(&mesh.data)) else {
            return own.into();
        };
        (own * pose.joint_matrices().iter().map(|joint| joint.matrix3).sum::<glam::Mat3A>()).into()
    }

    /// Around every object.
    pub fn whole(self) -> Bounds {
        self.objects.whole.union(self.own.whole)
    }

    /// Whether no object has changed in this frame.
    pub fn is_still(self) -> bool {
        self.objects.is_still() && self.own.is_still
    }

    /// Adds the ids of the objects in these layers that may be inside.
    pub fn cull(self, frustum: &Frustum, layers: Layers, ids: &mut Vec<u32>) {
        self.objects.cull(frustum, layers, ids);
        ids.extend(
            self.own
                .placed
                .iter()
                .zip(OWN..)
                .filter(|(placed, _)| frustum.touches(&placed.bounds))
                .map(|(_, id)| id),
        );
    }
}
