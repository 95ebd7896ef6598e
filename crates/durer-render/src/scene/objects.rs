//! Every model in the world, in flat arrays that share an index.

use bytemuck::{Pod, Zeroable};
use durer_scene::{Bounds, Color, Model, internal::Hierarchy};
use glam::{Affine3A, Vec4};
use hecs::{Entity, World};

use super::{Materials, Meshes, Poses};
use crate::{frustum::Frustum, mirror::Mirror};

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
    /// The objects that changed in this frame.
    touched: Vec<u32>,
    frame: u32,
    pub transforms: Mirror<ObjectUniform>,
}

#[derive(Clone, Copy)]
pub struct Object {
    /// `None` in a free slot.
    pub entity: Option<Entity>,
    pub mesh: u32,
    pub material: u32,
    tint: Color,
    seen_in: u32,
    changed_in: u32,
    pub casts_shadows: bool,
    pub receives_shadows: bool,
    pub tinted: bool,
    pub mirrored: bool,
    /// Whether it has vertices of its own.
    pub posed: bool,
}

/// The twin of `Object` in `vertex.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct ObjectUniform {
    rows: [Vec4; 3],
    tint: Color,
}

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
        self.touched.clear();
        let mut count = 0;
        for (entity, model) in &mut world.query::<(Entity, &Model)>() {
            count += 1;
            let slot = self.slots.get(entity.id() as usize).copied().unwrap_or(NONE);
            let same = self.objects.get_mut(slot as usize).filter(|object| {
                object.entity == Some(entity)
                    && meshes.holds(object.mesh, &model.mesh)
                    && materials.holds(object.material, &model.material)
                    && object.tint == model.tint
                    && (object.casts_shadows, object.receives_shadows)
                        == (model.casts_shadows, model.receives_shadows)
            });
            match same {
                Some(object) => {
                    object.seen_in = self.frame;
                    if hierarchy.has_changed(entity.id()) {
                        self.touch(slot);
                    }
                }
                None => {
                    self.put(slot, entity, model, meshes.slot(&model.mesh), materials.slot(&model.material))
                }
            }
        }
        if count != self.len() {
            self.remove_unseen();
        }
    }

    fn put(&mut self, mut slot: u32, entity: Entity, model: &Model, mesh: u32, material: u32) {
        let object = Object {
            entity: Some(entity),
            mesh,
            material,
            tint: model.tint,
            seen_in: self.frame,
            changed_in: 0,
            casts_shadows: model.casts_shadows,
            receives_shadows: model.receives_shadows,
            tinted: model.tint != Color::WHITE,
            mirrored: false,
            posed: false,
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
        self.touch(slot);
    }

    fn remove_unseen(&mut self) {
        for slot in 0..self.objects.len() as u32 {
            let object = &mut self.objects[slot as usize];
            if let Some(entity) = object.entity.take_if(|_| object.seen_in != self.frame) {
                self.slots[entity.id() as usize] = NONE;
                self.free.push(slot);
                self.touch(slot);
            }
        }
    }

    #[inline]
    pub fn touch(&mut self, slot: u32) {
        if std::mem::replace(&mut self.objects[slot as usize].changed_in, self.frame) != self.frame {
            self.touched.push(slot);
        }
    }

    /// `meshes` is in order.
    pub fn touch_users_of(&mut self, meshes: &[u32]) {
        for slot in (0..self.objects.len() as u32).take_while(|_| !meshes.is_empty()) {
            if self.get(slot).entity.is_some() && meshes.binary_search(&self.get(slot).mesh).is_ok() {
                self.touch(slot);
            }
        }
    }

    /// Works out the matrices and bounds of the touched objects.
    pub fn place(&mut self, hierarchy: &Hierarchy, meshes: &Meshes, poses: &Poses) {
        if self.touched.is_empty() {
            return;
        }
        self.bounds.resize(self.objects.len(), Bounds::EMPTY);
        self.chunk_bounds.resize(self.objects.len().div_ceil(CHUNK), Bounds::EMPTY);
        let mut stale_chunks = vec![false; self.chunk_bounds.len()];
        for &slot in &self.touched {
            let (object, bounds) = (&mut self.objects[slot as usize], &mut self.bounds[slot as usize]);
            stale_chunks[slot as usize / CHUNK] = true;
            *bounds = Bounds::EMPTY;
            let shown = object.entity.filter(|&entity| hierarchy.is_visible(entity));
            let placement = shown.and_then(|entity| hierarchy.world_from_entity(entity));
            let Some((&placement, mesh)) = placement.zip(meshes.get(object.mesh)) else { continue };
            let pose = poses.of(slot, mesh);
            object.posed = pose.is_some();
            object.mirrored =
                pose.map_or(placement.matrix3.determinant() < 0.0, |pose| pose.mirrors(&mesh.data));
            *bounds = match pose {
                Some(pose) => mesh.bounds.in_pose(&mesh.data, pose),
                None => mesh.bounds.at_rest().transformed(&placement),
            };
            let world_from_mesh = pose.map_or(placement, |pose| pose.world_from_mesh(&mesh.data));
            self.transforms
                .set(slot as usize, ObjectUniform { rows: rows(&world_from_mesh), tint: object.tint });
        }
        let union = |all: &[Bounds]| all.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        let chunks = self.chunk_bounds.iter_mut().zip(self.bounds.chunks(CHUNK)).zip(stale_chunks);
        chunks.filter(|(_, stale)| *stale).for_each(|((chunk, members), _)| *chunk = union(members));
        self.whole = union(&self.chunk_bounds);
    }

    /// Replaces `slots` with those of the objects that may be inside, in order.
    pub fn cull(&self, frustum: &Frustum, slots: &mut Vec<u32>) {
        slots.clear();
        let chunks = self.chunk_bounds.iter().zip(self.bounds.chunks(CHUNK)).zip((0..).step_by(CHUNK));
        for ((_, members), first) in chunks.filter(|((chunk, _), _)| frustum.touches(chunk)) {
            slots.extend(
                members
                    .iter()
                    .zip(first..)
                    .filter(|(bounds, _)| frustum.touches(bounds))
                    .map(|(_, slot)| slot),
            );
        }
    }
}
