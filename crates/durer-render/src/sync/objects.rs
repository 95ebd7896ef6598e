//! Every model in the world, in flat arrays that share an index.

use durer_scene::{
    Bounds, Color, Layers,
    internal::{Hierarchy, Models},
};
use hecs::{Entity, World};

use super::{CasterChanges, GpuMaterial, Materials, Meshes, Object, ObjectTable, Poses};
use crate::{
    frustum::Frustum,
    pipelines::{DrawKind, ObjectKey},
};

/// Objects spawned together tend to lie together, so culling first tests a box around this many.
const CHUNK: usize = 32;

#[derive(Default)]
pub struct Objects {
    pub models: Models,
    slots: Vec<Slot>,
    /// In world space. Empty where there is nothing to draw, or where each view places the object itself.
    bounds: Vec<Bounds>,
    chunk_bounds: Vec<Bounds>,
    /// Around all those.
    pub whole: Bounds,
    /// The slots that are yet to be placed.
    touched: Vec<u32>,
    frame: u32,
    last_change: u32,
    pub caster_changes: CasterChanges,
    pub transforms: ObjectTable,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    /// `None` in a free slot, and until a new model is ready.
    object: Option<Object>,
    /// The generation of the object's entity.
    generation: u32,
    changed_in: u32,
    /// The layers in which it cast a shadow when it was last placed.
    cast_in: Layers,
    is_touched: bool,
    /// Whether the object lags behind its model, or behind an edit of its mesh or material.
    is_outdated: bool,
    is_view_dependent: bool,
}

/// What objects are placed from.
pub struct Resources<'a> {
    pub world: &'a World,
    pub hierarchy: &'a Hierarchy,
    pub meshes: &'a mut Meshes,
    pub materials: &'a mut Materials,
    pub poses: &'a mut Poses,
    /// Whether the pipelines of a kind of draw are ready.
    pub admit: &'a mut dyn FnMut(&DrawKind) -> bool,
}

fn generation(entity: Entity) -> u32 {
    (entity.to_bits().get() >> 32) as u32
}

impl Objects {
    /// `None` where nothing is drawn.
    #[inline]
    pub fn get(&self, slot: u32) -> Option<&Object> {
        self.slots[slot as usize].object.as_ref()
    }

    #[inline]
    pub fn bounds(&self, slot: u32) -> &Bounds {
        &self.bounds[slot as usize]
    }

    /// Whether an object has changed in this frame.
    #[inline]
    pub fn has_changed(&self, slot: u32) -> bool {
        self.slots[slot as usize].changed_in == self.frame
    }

    /// Whether none has.
    pub fn is_still(&self) -> bool {
        self.last_change != self.frame
    }

    /// Whether any model has the material with this id.
    pub fn uses_material(&self, id: usize) -> bool {
        (0..self.slots.len() as u32).any(|slot| self.models.get(slot).is_some_and(|model| model.ids[1] == id))
    }

    /// The materials that objects have or are about to get, some more than once.
    pub fn materials<'a>(&'a self, materials: &'a Materials) -> impl Iterator<Item = &'a GpuMaterial> {
        let outdated = self.touched.iter().filter(|&&slot| self.slots[slot as usize].is_outdated);
        let next = outdated.filter_map(|&slot| materials.current(self.models.get(slot)?.ids[1]));
        materials.versions.in_use().chain(next.map(|version| materials.get(version)))
    }

    /// Finds the models that were added, removed, edited or moved.
    pub fn compare(
        &mut self,
        world: &World,
        hierarchy: &Hierarchy,
        meshes: &mut Meshes,
        materials: &mut Materials,
    ) {
        self.frame = self.frame.wrapping_add(1).max(1);
        self.caster_changes.clear();
        self.models.update(world, |index, model| {
            self.slots.resize(self.slots.len().max(index as usize + 1), Slot::default());
            let slot = &mut self.slots[index as usize];
            // A model whose mesh and material are both others is not the old one, even if its entity's id is.
            let is_same = |old: &mut Object| {
                model.is_some_and(|(entity, model)| {
                    let has_either = meshes.current(model.mesh.id()) == Some(old.mesh)
                        || materials.current(model.material.id()) == Some(old.material);
                    generation(entity) == slot.generation && has_either
                })
            };
            if let Some(old) = slot.object.take_if(|old| !is_same(old)) {
                meshes.versions.release(old.mesh);
                materials.versions.release(old.material);
            }
            if let Some((entity, model)) = model {
                meshes.want(&model.mesh);
                materials.want(&model.material);
                slot.generation = generation(entity);
            }
            slot.is_outdated = true;
            if !std::mem::replace(&mut slot.is_touched, true) {
                self.touched.push(index);
            }
        });
        for &id in hierarchy.changed() {
            if let Some(slot) = self.models.slot(id) {
                self.touch(slot);
            }
        }
    }

    /// Has an object placed again.
    #[inline]
    pub fn touch(&mut self, slot: u32) {
        if !std::mem::replace(&mut self.slots[slot as usize].is_touched, true) {
            self.touched.push(slot);
        }
    }

    pub fn set_view_dependent(&mut self, slot: u32, is_view_dependent: bool) {
        self.slots[slot as usize].is_view_dependent = is_view_dependent;
        self.touch(slot);
    }

    /// Finds the objects whose mesh or material was edited.
    pub fn find_edited(&mut self, meshes: &Meshes, materials: &mut Materials) {
        let mut reshaped = std::mem::take(&mut materials.reshaped);
        if reshaped.is_empty()
            && !meshes.versions.has_retired_users()
            && !materials.versions.has_retired_users()
        {
            return;
        }
        reshaped.sort_unstable();
        for index in 0..self.slots.len() as u32 {
            let slot = &mut self.slots[index as usize];
            let Some(Object { mesh, material, .. }) = slot.object else { continue };
            if reshaped.binary_search(&material).is_ok() {
                (slot.changed_in, self.last_change) = (self.frame, self.frame);
                self.caster_changes.add(&self.bounds[index as usize], slot.cast_in);
            }
            if meshes.versions.is_retired(mesh) || materials.versions.is_retired(material) {
                slot.is_outdated = true;
                self.touch(index);
            }
        }
    }

    /// Works out the matrices and bounds of the touched objects. One that is not ready stays touched.
    pub fn place(&mut self, resources: &mut Resources) {
        if self.touched.is_empty() {
            return;
        }
        self.bounds.resize(self.slots.len(), Bounds::EMPTY);
        self.chunk_bounds.resize(self.slots.len().div_ceil(CHUNK), Bounds::EMPTY);
        let (mut stale_chunks, mut touched) =
            (vec![false; self.chunk_bounds.len()], std::mem::take(&mut self.touched));
        self.last_change = self.frame;
        touched.retain(|&index| {
            stale_chunks[index as usize / CHUNK] = true;
            self.caster_changes.add(&self.bounds[index as usize], self.slots[index as usize].cast_in);
            let is_done = self.update(index, resources);
            let slot = &mut self.slots[index as usize];
            slot.cast_in = slot.object.as_ref().map_or(Layers(0), Object::casting_layers);
            self.caster_changes.add(&self.bounds[index as usize], slot.cast_in);
            (slot.changed_in, slot.is_touched) = (self.frame, !is_done);
            !is_done
        });
        self.touched = touched;
        let union = |all: &[Bounds]| all.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        let chunks = self.chunk_bounds.iter_mut().zip(self.bounds.chunks(CHUNK)).zip(stale_chunks);
        chunks.filter(|(_, stale)| *stale).for_each(|((chunk, members), _)| *chunk = union(members));
        self.whole = union(&self.chunk_bounds);
    }

    /// Returns whether the object is now as the world says.
    #[inline]
    fn update(&mut self, index: u32, resources: &mut Resources) -> bool {
        let Slot { object, is_outdated, .. } = self.slots[index as usize];
        if is_outdated && self.renew(index, resources) {
            return true;
        }
        match object {
            Some(object) => self.try_place(index, object, resources) && !is_outdated,
            None => {
                self.bounds[index as usize] = Bounds::EMPTY;
                self.models.get(index).is_none()
            }
        }
    }

    /// Gives an object its model's newest mesh and material, if those are ready.
    #[cold]
    fn renew(&mut self, index: u32, resources: &mut Resources) -> bool {
        let Some(model) = self.models.get(index) else { return false };
        let newest = resources.meshes.current(model.ids[0]).zip(resources.materials.current(model.ids[1]));
        let Some((mesh, material)) = newest else { return false };
        let (tinted, receives_shadows) = (model.tint != Color::WHITE, model.receives_shadows);
        let key = ObjectKey { tinted, receives_shadows, ..ObjectKey::default() };
        let mut new =
            Object { mesh, material, layers: Layers::DEFAULT, key, casts_shadows: false, is_posed: false };
        new.set_resources(resources.meshes.get(mesh), resources.materials.get(material), model.casts_shadows);
        let old = self.slots[index as usize].object;
        if !self.try_place(index, new, resources) {
            return false;
        }
        self.slots[index as usize].is_outdated = false;
        resources.meshes.versions.acquire(mesh);
        resources.materials.versions.acquire(material);
        if let Some(old) = old {
            resources.meshes.versions.release(old.mesh);
            resources.materials.versions.release(old.material);
        }
        true
    }

    /// Makes `object` what a slot draws, unless its pipelines are not ready.
    #[inline]
    fn try_place(&mut self, index: u32, mut object: Object, resources: &mut Resources) -> bool {
        let Resources { world, hierarchy, meshes, materials, poses, admit } = resources;
        let (slot, Some(model)) = (&mut self.slots[index as usize], self.models.get(index)) else {
            return false;
        };
        let (mesh, material) = (meshes.get(object.mesh), materials.get(object.material));
        poses.want(world, hierarchy, index, model.entity, mesh);
        let (own, pose) = (hierarchy.world_from_entity(model.entity), poses.get(index, mesh));
        let mut placement =
            object.place((mesh, material), own.unwrap_or(&glam::Affine3A::IDENTITY), None, pose, model.tint);
        object.layers = hierarchy.layers(model.entity);
        let is_admitted =
            slot.object == Some(object) || mesh.parts.is_empty() || admit(&object.kind(mesh, material, pose));
        match &mut slot.object {
            _ if is_admitted => slot.object = Some(object),
            // It keeps the shape that its pipelines were made for, but still moves and hides.
            Some(old) if (old.mesh, old.material) == (object.mesh, object.material) => {
                let mut kept = *self.transforms.table.get(index as usize);
                kept.rows.iter_mut().zip(placement.uniform.rows).for_each(|(row, new)| row.w = new.w);
                placement.bounds =
                    placement.bounds.union(mesh.bounds.at_rest().transformed(&kept.world_from_mesh()));
                (placement.uniform, old.layers) = (kept, object.layers);
            }
            _ => return false,
        }
        let is_culled_here = own.is_some() && hierarchy.is_visible(model.entity) && !slot.is_view_dependent;
        self.bounds[index as usize] = if is_culled_here { placement.bounds } else { Bounds::EMPTY };
        self.transforms.table.set(index as usize, placement.uniform);
        is_admitted
    }

    /// Adds the slots of the objects in these layers that may be inside, in order.
    pub fn cull(&self, frustum: &Frustum, layers: Layers, slots: &mut Vec<u32>) {
        let chunks = self.chunk_bounds.iter().zip(self.bounds.chunks(CHUNK)).zip((0..).step_by(CHUNK));
        for ((_, members), first) in chunks.filter(|((chunk, _), _)| frustum.touches(chunk)) {
            let inside = members
                .iter()
                .zip(first..)
                .filter(|(bounds, _)| frustum.touches(bounds))
                .map(|(_, slot)| slot);
            slots.extend(
                inside.filter(|&slot| self.get(slot).is_some_and(|object| object.layers.intersects(layers))),
            );
        }
    }
}
