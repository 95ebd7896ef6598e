//! Every model in the world, in flat arrays that share an index.

use bytemuck::{Pod, Zeroable};
use durer_scene::{Bounds, Color, Layers, Model, internal::Hierarchy};
use foldhash::HashMap;
use glam::{Affine3A, Vec4};
use hecs::{Entity, World};

use super::{Materials, Meshes, Poses, facing::Facing};
use crate::{frustum::Frustum, table::Table};

const NONE: u32 = u32::MAX;

/// Objects spawned together tend to lie together, so culling first tests a box around this many.
const CHUNK: usize = 32;

#[derive(Default)]
pub struct Objects {
    /// By entity id.
    slots: Vec<u32>,
    objects: Vec<Object>,
    free: Vec<u32>,
    /// In world space. Empty where there is nothing to draw.
    bounds: Vec<Bounds>,
    chunk_bounds: Vec<Bounds>,
    /// Around everything that is drawn.
    pub whole: Bounds,
    /// The objects that have changed since they were last placed.
    touched: Vec<u32>,
    facing: HashMap<u32, Facing>,
    /// By slot, whether the last comparison met the object. Apart, so that a still object is only read.
    seen: Vec<bool>,
    frame: u32,
    last_touched_in: u32,
    pub transforms: Table<ObjectUniform>,
}

#[derive(Clone, Copy)]
pub struct Object {
    /// `None` in a free slot.
    pub entity: Option<Entity>,
    /// The one that is drawn, which may be a level of detail.
    pub mesh: u32,
    pub own_mesh: u32,
    pub material: u32,
    layers: Layers,
    tint: Color,
    changed_in: u32,
    is_touched: bool,
    pub casts_shadows: bool,
    pub receives_shadows: bool,
    pub tinted: bool,
    pub mirrored: bool,
    /// Whether it has vertices of its own.
    pub posed: bool,
    /// Whether those are in world space already.
    pub in_world: bool,
}

/// An entry of `objects` in `vertex.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct ObjectUniform {
    rows: [Vec4; 3],
    tint: Color,
}

/// As shaders take an affine matrix: three rows, each with its translation in w.
pub fn rows(matrix: &Affine3A) -> [Vec4; 3] {
    let transposed = glam::Mat4::from(*matrix).transpose();
    [transposed.x_axis, transposed.y_axis, transposed.z_axis]
}

impl Objects {
    pub fn len(&self) -> usize {
        self.objects.len() - self.free.len()
    }

    #[inline]
    pub fn get(&self, slot: u32) -> &Object {
        &self.objects[slot as usize]
    }

    #[inline]
    pub fn bounds(&self, slot: u32) -> &Bounds {
        &self.bounds[slot as usize]
    }

    #[inline]
    pub fn has_changed(&self, slot: u32) -> bool {
        self.get(slot).changed_in == self.frame
    }

    /// Whether no object has changed in this frame.
    pub fn is_still(&self) -> bool {
        self.last_touched_in != self.frame
    }

    pub fn slot(&self, entity: Entity) -> Option<u32> {
        self.slots.get(entity.id() as usize).copied().filter(|&slot| slot != NONE)
    }

    pub fn touched(&self) -> &[u32] {
        &self.touched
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
        self.seen.fill(false);
        let mut count = 0;
        for (entity, model) in &mut world.query::<(Entity, &Model)>() {
            count += 1;
            let slot = self.slots.get(entity.id() as usize).copied().unwrap_or(NONE);
            let is_same = self.objects.get(slot as usize).is_some_and(|object| {
                object.entity == Some(entity)
                    && meshes.holds(object.own_mesh, &model.mesh)
                    && materials.holds(object.material, &model.material)
                    && bytemuck::bytes_of(&object.tint) == bytemuck::bytes_of(&model.tint)
                    && (object.casts_shadows, object.receives_shadows)
                        == (model.casts_shadows, model.receives_shadows)
            });
            if is_same {
                self.seen[slot as usize] = true;
            } else {
                self.put(slot, entity, model, meshes.slot(&model.mesh), materials.slot(&model.material));
            }
        }
        if count != self.len() {
            self.remove_unseen();
        }
        for &id in hierarchy.changed() {
            if let Some(&slot) = self.slots.get(id as usize).filter(|&&slot| slot != NONE) {
                self.touch(slot);
            }
        }
    }

    #[cold]
    fn put(&mut self, mut slot: u32, entity: Entity, model: &Model, mesh: u32, material: u32) {
        let object = Object {
            entity: Some(entity),
            mesh,
            own_mesh: mesh,
            material,
            layers: Layers::DEFAULT,
            tint: model.tint,
            changed_in: 0,
            is_touched: false,
            casts_shadows: model.casts_shadows,
            receives_shadows: model.receives_shadows,
            tinted: model.tint != Color::WHITE,
            mirrored: false,
            posed: false,
            in_world: false,
        };
        if slot == NONE {
            slot = self.free.pop().unwrap_or(self.objects.len() as u32);
            self.slots.resize(self.slots.len().max(entity.id() as usize + 1), NONE);
            self.slots[entity.id() as usize] = slot;
        }
        match self.objects.get_mut(slot as usize) {
            Some(old) => *old = object,
            None => self.objects.push(object),
        }
        self.seen.resize(self.objects.len(), false);
        self.seen[slot as usize] = true;
        self.touch(slot);
    }

    fn remove_unseen(&mut self) {
        for slot in 0..self.objects.len() as u32 {
            if !self.seen[slot as usize]
                && let Some(entity) = self.objects[slot as usize].entity.take()
            {
                self.slots[entity.id() as usize] = NONE;
                self.free.push(slot);
                self.touch(slot);
            }
        }
    }

    #[inline]
    pub fn touch(&mut self, slot: u32) {
        let object = &mut self.objects[slot as usize];
        (object.changed_in, self.last_touched_in) = (self.frame, self.frame);
        if !std::mem::replace(&mut object.is_touched, true) {
            self.touched.push(slot);
        }
    }

    /// Both lists of slots are in order.
    pub fn touch_users_of(&mut self, meshes: &[u32], materials: &[u32]) {
        if meshes.is_empty() && materials.is_empty() {
            return;
        }
        for slot in 0..self.objects.len() as u32 {
            let Object { entity, mesh, material, .. } = self.get(slot);
            if entity.is_some()
                && (meshes.binary_search(mesh).is_ok() || materials.binary_search(material).is_ok())
            {
                self.touch(slot);
            }
        }
    }

    /// Takes what a view has chosen, and touches the objects for which that differs from the last view's.
    pub fn turn(&mut self, facing: HashMap<u32, Facing>) {
        let earlier = std::mem::take(&mut self.facing);
        for &slot in facing.keys().chain(earlier.keys()) {
            let (object, wanted) = (&mut self.objects[slot as usize], facing.get(&slot));
            let mesh = wanted.map_or(object.own_mesh, |wanted| wanted.mesh);
            if std::mem::replace(&mut object.mesh, mesh) != mesh || wanted != earlier.get(&slot) {
                self.touch(slot);
            }
        }
        self.facing = facing;
    }

    /// Works out the matrices and bounds of the touched objects.
    pub fn place(&mut self, hierarchy: &Hierarchy, meshes: &Meshes, materials: &Materials, poses: &Poses) {
        if self.touched.is_empty() {
            return;
        }
        self.bounds.resize(self.objects.len(), Bounds::EMPTY);
        self.chunk_bounds.resize(self.objects.len().div_ceil(CHUNK), Bounds::EMPTY);
        let mut stale_chunks = vec![false; self.chunk_bounds.len()];
        for slot in self.touched.drain(..) {
            let (object, bounds) = (&mut self.objects[slot as usize], &mut self.bounds[slot as usize]);
            stale_chunks[slot as usize / CHUNK] = true;
            (*bounds, object.is_touched) = (Bounds::EMPTY, false);
            let Some(entity) = object.entity.filter(|&entity| hierarchy.is_visible(entity)) else { continue };
            let Some((&own, mesh)) = hierarchy.world_from_entity(entity).zip(meshes.get(object.mesh)) else {
                continue;
            };
            let (pose, turned) =
                (poses.of(slot, mesh), self.facing.get(&slot).and_then(|facing| facing.placement));
            let (world_from_mesh, shape) = match pose {
                Some(pose) => {
                    let turn = turned.map_or(Affine3A::IDENTITY, |turned| turned * own.inverse());
                    object.mirrored = pose.mirrors(&mesh.data) != (turn.matrix3.determinant() < 0.0);
                    (
                        turn * pose.world_from_mesh(&mesh.data),
                        mesh.bounds.in_pose(&mesh.data, pose).transformed(&turn),
                    )
                }
                None => {
                    let placement = turned.unwrap_or(own);
                    object.mirrored = placement.matrix3.determinant() < 0.0;
                    (placement, mesh.bounds.at_rest().transformed(&placement))
                }
            };
            let reach = materials.get(object.material).reach;
            *bounds = Bounds { min: shape.min - reach, max: shape.max + reach };
            (object.posed, object.layers) = (pose.is_some(), hierarchy.layers(entity));
            object.in_world = object.posed && world_from_mesh == Affine3A::IDENTITY;
            self.transforms
                .set(slot as usize, ObjectUniform { rows: rows(&world_from_mesh), tint: object.tint });
        }
        let union = |all: &[Bounds]| all.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        let chunks = self.chunk_bounds.iter_mut().zip(self.bounds.chunks(CHUNK)).zip(stale_chunks);
        chunks.filter(|(_, stale)| *stale).for_each(|((chunk, members), _)| *chunk = union(members));
        self.whole = union(&self.chunk_bounds);
    }

    /// Replaces `slots` with those of the objects in these layers that may be inside, in order.
    pub fn cull(&self, frustum: &Frustum, layers: Layers, slots: &mut Vec<u32>) {
        slots.clear();
        let chunks = self.chunk_bounds.iter().zip(self.bounds.chunks(CHUNK)).zip((0..).step_by(CHUNK));
        for ((_, members), first) in chunks.filter(|((chunk, _), _)| frustum.touches(chunk)) {
            slots.extend(
                members
                    .iter()
                    .zip(first..)
                    .filter(|(bounds, _)| frustum.touches(bounds))
                    .map(|(_, slot)| slot)
                    .filter(|&slot| self.get(slot).layers.intersects(layers)),
            );
        }
    }
}
