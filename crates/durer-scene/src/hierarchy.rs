//! The propagation of transforms, visibility and layers, over flat arrays.

use glam::{Affine3A, Quat, Vec3, Vec4, Vec4Swizzles};
use hecs::{Entity, World};

use crate::{Layers, Parent, Transform, Visible, WorldTransform};

/// In place of the id of a parent.
const ROOT: u32 = u32::MAX;

// An entity's flags. The first three last from one update to the next.

/// Its own `Visible` is false.
const HIDES: u8 = 1;
/// It has `Layers` of its own.
const HAS_LAYERS: u8 = 1 << 1;
/// It or an ancestor hides.
const HIDDEN: u8 = 1 << 2;
/// This update found it in the world.
const SEEN: u8 = 1 << 3;
/// It or an ancestor differs from the last update.
const CHANGED: u8 = 1 << 4;
/// It is on the stack, until its parent is placed.
const WAITING: u8 = 1 << 5;
/// This update is done with it.
const PLACED: u8 = 1 << 6;

/// What an entity's own components say. It fills one cache line, as each update reads them all.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Stated {
    /// The transform's numbers, but for the last.
    numbers: [Vec4; 3],
    last: f32,
    layers: u32,
    parent: Option<Entity>,
}

impl Stated {
    #[inline]
    fn new(local: &Transform, parent: Option<&Parent>, layers: Option<&Layers>) -> Self {
        let Transform { translation, rotation, scale, shear } = *local;
        Self {
            numbers: [
                rotation.into(),
                translation.extend(scale.x),
                Vec4::new(scale.y, scale.z, shear.x, shear.y),
            ],
            last: shear.z,
            layers: layers.map_or(0, |layers| layers.0),
            parent: parent.map(|parent| parent.0),
        }
    }

    #[inline]
    fn equals(&self, other: &Self) -> bool {
        let same = |index: usize| self.numbers[index].cmpeq(other.numbers[index]);
        (same(0) & same(1) & same(2)).all()
            && (self.last, self.layers, self.parent) == (other.last, other.layers, other.parent)
    }

    #[inline]
    fn local(&self) -> Affine3A {
        let [rotation, first, second] = self.numbers;
        let (scale, shear) = (Vec3::new(first.w, second.x, second.y), second.zw().extend(self.last));
        Transform { translation: first.xyz(), rotation: Quat::from_vec4(rotation), scale, shear }.to_affine()
    }
}

/// The world transform and visibility of every entity, in arrays indexed by [`Entity::id`].
///
/// It finds edits by comparing the world with its own copy, so any world may be passed at any time.
#[derive(Default)]
#[expect(missing_debug_implementations, reason = "it is internal, and holds arrays as long as the world")]
pub struct Hierarchy {
    entities: Vec<Option<Entity>>,
    stated: Vec<Stated>,
    /// With despawned parents and cycles cut.
    parents: Vec<u32>,
    world_from_entity: Vec<Affine3A>,
    layers: Vec<Layers>,
    flags: Vec<u8>,
    changed: Vec<u32>,
    count: usize,
}

impl Hierarchy {
    /// The hierarchy of `world` as it is now.
    pub fn of(world: &World) -> Self {
        let mut hierarchy = Self::default();
        hierarchy.update(world);
        hierarchy
    }

    /// Catches up with `world`, multiplying matrices only at and below what changed.
    pub fn update(&mut self, world: &World) {
        self.changed.clear();
        self.flags.iter_mut().for_each(|flags| *flags &= HIDES | HAS_LAYERS | HIDDEN);
        let edited = self.compare(world);
        let count = world.len() as usize;
        if edited || count != self.count {
            self.forget_despawned();
            self.propagate();
        }
        self.count = count;
    }

    /// Writes the changes of the last update to the [`WorldTransform`] components.
    pub fn publish(&self, world: &mut World) {
        let mut transforms = world.view_mut::<&mut WorldTransform>();
        for &id in &self.changed {
            if let Some(transform) = self.entities[id as usize].and_then(|e| transforms.get_mut(e)) {
                transform.0 = self.world_from_entity[id as usize];
            }
        }
        let lacking = world.query_mut::<Entity>().with::<&Transform>().without::<&WorldTransform>();
        // From the back, so that hecs need not move another entity into each gap.
        for entity in lacking.into_iter().collect::<Vec<_>>().into_iter().rev() {
            let transform = WorldTransform(self.world_from_entity[entity.id() as usize]);
            world.insert_one(entity, transform).expect("the entity was just queried");
        }
    }

    /// The ids that were spawned, despawned, moved, shown or hidden by the last update.
    pub fn changed(&self) -> &[u32] {
        &self.changed
    }

    /// Whether `id` is among the [`changed`](Self::changed) ones.
    #[inline]
    pub fn has_changed(&self, id: u32) -> bool {
        self.flags.get(id as usize).is_some_and(|flags| flags & CHANGED != 0)
    }

    /// The living entity with this id.
    #[inline]
    pub fn entity(&self, id: u32) -> Option<Entity> {
        *self.entities.get(id as usize)?
    }

    /// The matrix from an entity's space to the world's, unless it has been despawned.
    #[inline]
    pub fn world_from_entity(&self, entity: Entity) -> Option<&Affine3A> {
        (self.entity(entity.id()) == Some(entity)).then(|| &self.world_from_entity[entity.id() as usize])
    }

    /// Whether an entity lives, and neither it nor an ancestor is hidden.
    #[inline]
    pub fn is_visible(&self, entity: Entity) -> bool {
        self.entity(entity.id()) == Some(entity) && self.flags[entity.id() as usize] & HIDDEN == 0
    }

    /// A living entity's parent. No chain of them is a cycle.
    #[inline]
    pub fn parent(&self, entity: Entity) -> Option<Entity> {
        self.entity(*self.parents.get(entity.id() as usize)?)
    }

    /// An entity's own or inherited layers.
    #[inline]
    pub fn layers(&self, entity: Entity) -> Layers {
        self.layers.get(entity.id() as usize).copied().unwrap_or_default()
    }

    fn compare(&mut self, world: &World) -> bool {
        let mut edited = false;
        let mut query =
            world.query::<(Entity, Option<&Transform>, Option<&Parent>, Option<&Visible>, Option<&Layers>)>();
        for (entity, local, parent, visible, layers) in &mut query {
            let id = entity.id() as usize;
            if id >= self.flags.len() {
                self.grow(id.max(world.len() as usize - 1) + 1);
            }
            let stated = Stated::new(local.unwrap_or(&Transform::IDENTITY), parent, layers);
            let own =
                u8::from(visible == Some(&Visible(false))) * HIDES + u8::from(layers.is_some()) * HAS_LAYERS;
            let flags = &mut self.flags[id];
            if (self.entities[id] == Some(entity))
                & (*flags & (HIDES | HAS_LAYERS) == own)
                & self.stated[id].equals(&stated)
            {
                *flags |= SEEN;
            } else {
                (self.entities[id], self.stated[id], *flags) = (Some(entity), stated, SEEN | CHANGED | own);
                edited = true;
            }
        }
        edited
    }

    #[cold]
    fn grow(&mut self, length: usize) {
        self.entities.resize(length, None);
        self.stated.resize(length, Stated::default());
        self.parents.resize(length, ROOT);
        self.world_from_entity.resize(length, Affine3A::IDENTITY);
        self.layers.resize(length, Layers::DEFAULT);
        self.flags.resize(length, 0);
    }

    fn forget_despawned(&mut self) {
        for (id, flags) in self.flags.iter_mut().enumerate().filter(|(_, flags)| **flags & SEEN == 0) {
            *flags = PLACED;
            if self.entities[id].take().is_some() {
                *flags |= CHANGED;
                self.changed.push(id as u32);
            }
        }
    }

    /// Places every entity after its parent. One that comes before its parent waits on a stack.
    fn propagate(&mut self) {
        let mut waiting = Vec::new();
        for first in 0..self.flags.len() as u32 {
            let mut id = first;
            while self.flags[id as usize] & PLACED == 0 {
                let parent = self.living_parent(id);
                if parent == ROOT || self.flags[parent as usize] & PLACED != 0 {
                    self.place(id, parent);
                } else if self.flags[id as usize] & WAITING == 0 {
                    self.flags[id as usize] |= WAITING;
                    waiting.push(id);
                    id = parent;
                } else {
                    let cycle = waiting.iter().rposition(|&member| member == id).unwrap_or(0);
                    waiting.drain(cycle..).for_each(|member| self.place(member, ROOT));
                }
            }
            while let Some(id) = waiting.pop() {
                self.place(id, self.living_parent(id));
            }
        }
    }

    #[inline]
    fn living_parent(&self, id: u32) -> u32 {
        let parent = self.stated[id as usize].parent;
        parent.filter(|&parent| self.entity(parent.id()) == Some(parent)).map_or(ROOT, Entity::id)
    }

    #[inline]
    fn place(&mut self, id: u32, parent: u32) {
        let index = id as usize;
        let inherited = self.flags.get(parent as usize).copied().unwrap_or(0);
        let mut flags = self.flags[index] | PLACED;
        if (flags | inherited) & CHANGED != 0 || self.parents[index] != parent {
            let local = self.stated[index].local();
            let above = self.world_from_entity.get(parent as usize);
            self.world_from_entity[index] = above.map_or(local, |above| *above * local);
            self.parents[index] = parent;
            let above = self.layers.get(parent as usize).copied();
            let own = (flags & HAS_LAYERS != 0).then_some(Layers(self.stated[index].layers));
            self.layers[index] = own.or(above).unwrap_or_default();
            let hidden = if flags & HIDES != 0 { HIDDEN } else { inherited & HIDDEN };
            flags = flags & !HIDDEN | hidden | CHANGED;
            self.changed.push(id);
        }
        self.flags[index] = flags;
    }
}
