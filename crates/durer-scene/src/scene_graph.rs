use std::fmt;

use foldhash::{HashMap, HashMapExt, HashSet};
use glam::Affine3A;
use hecs::{Entity, World};

use crate::{
    Bounds, DebugShapes, Model, Parent, Transform, WorldTransform,
    hierarchy::Hierarchy,
    pose::{Pose, UsedJoints},
};

/// A label to find an entity by. It need not be unique.
///
/// This type will not gain fields.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Name(pub String);

impl Name {
    /// A name from any text.
    pub fn new(name: impl Into<String>) -> Self {
        Self(name.into())
    }
}

impl From<&str> for Name {
    fn from(name: &str) -> Self {
        Self::new(name)
    }
}

impl From<String> for Name {
    fn from(name: String) -> Self {
        Self(name)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// Why a question about the scene has no answer, or an edit changed nothing.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SceneError {
    /// The entity has been despawned, or belongs to another world.
    #[error("entity {0:?} does not exist")]
    NoSuchEntity(Entity),
    /// The new parent is the entity itself, or lies below it.
    #[error("entity {0:?} would become its own ancestor")]
    Cycle(Entity),
    /// The new parent flattens space, so no transform below it gives the present pose.
    #[error("entity {0:?} has a scale of zero, so nothing can keep its pose below it")]
    Collapsed(Entity),
    /// The entity has no [`Camera`](crate::Camera).
    #[error("entity {0:?} is not a camera")]
    NoCamera(Entity),
    /// A camera's lens encloses no space, or its place is not finite.
    #[error("{cause}")]
    #[non_exhaustive]
    BlindCamera {
        /// Its place and its lens.
        cause: String,
    },
}

/// The hierarchy of a [`World`], as methods on it.
///
/// They read the components as they are now. Those that look downwards pass over the whole world
/// once, so keep their result rather than calling them for each entity of a large scene.
///
/// ```
/// # use durer_scene::{glam::*, hecs::World, *};
/// # let mut world = World::new();
/// let arm = world.spawn((Name::new("arm"), Transform::from_xyz(0.0, 1.0, 0.0)));
/// let hand = world.spawn((Name::new("hand"), Transform::IDENTITY, Parent(arm)));
/// assert_eq!(world.find_path(arm, "hand"), Some(hand));
///
/// world.reparent(hand, None)?;
/// assert_eq!(world.world_transform(hand)?.translation(), Vec3::Y);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait SceneGraph: sealed::Sealed {
    /// The entity's [`Parent`], if it has one that lives.
    fn parent(&self, entity: Entity) -> Option<Entity>;

    /// The entities whose parent is `entity`, in order of id.
    fn children(&self, entity: Entity) -> Vec<Entity>;

    /// `root` and everything below it, each parent before its children.
    fn subtree(&self, root: Entity) -> Vec<Entity>;

    /// The entity of lowest id that has this [`Name`].
    fn find(&self, name: &str) -> Option<Entity>;

    /// Follows names downwards from `root`, as in `"arm/hand"`. Each name is looked for at any depth
    /// below the last, nearest first.
    fn find_path(&self, root: Entity, path: &str) -> Option<Entity>;

    /// The product of the transforms from the root down to `entity`.
    fn world_transform(&self, entity: Entity) -> Result<WorldTransform, SceneError>;

    /// Gives `entity` another parent, or none, and changes its [`Transform`] so that it stays in place.
    ///
    /// # Errors
    /// [`SceneError::NoSuchEntity`], [`SceneError::Cycle`] or [`SceneError::Collapsed`]. Nothing changes then.
    fn reparent(&mut self, entity: Entity, parent: Option<Entity>) -> Result<(), SceneError>;

    /// Despawns `root` and everything below it.
    fn despawn_subtree(&mut self, root: Entity) -> Result<(), SceneError>;

    /// A box in world space around all visible models, in their present pose.
    fn bounds(&self) -> Bounds;

    /// Like [`bounds`](Self::bounds), for `root` and everything below it.
    fn subtree_bounds(&self, root: Entity) -> Bounds;

    /// The world's [`DebugShapes`], which the first call spawns.
    fn debug_shapes(&mut self) -> DebugShapes;
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for hecs::World {}
}

impl SceneGraph for World {
    fn parent(&self, entity: Entity) -> Option<Entity> {
        self.get::<&Parent>(entity).ok().map(|parent| parent.0).filter(|&parent| self.contains(parent))
    }

    fn children(&self, entity: Entity) -> Vec<Entity> {
        let mut query = self.query::<(Entity, &Parent)>();
        let mut children: Vec<_> = query.iter().filter(|(_, of)| of.0 == entity).map(|(e, _)| e).collect();
        children.sort_by_key(|child| child.id());
        children
    }

    fn subtree(&self, root: Entity) -> Vec<Entity> {
        let mut links: Vec<_> = self.query::<(&Parent, Entity)>().iter().map(|(of, e)| (of.0, e)).collect();
        links.sort_unstable_by_key(|(parent, child)| (parent.to_bits(), child.id()));
        let mut found = Vec::from_iter(self.contains(root).then_some(root));
        let mut next = 0;
        while let Some(&parent) = found.get(next) {
            let below = &links[links.partition_point(|link| link.0.to_bits() < parent.to_bits())..];
            let children = below.iter().take_while(|link| link.0 == parent).map(|link| link.1);
            // A cycle can only lead back to the root.
            found.extend(children.filter(|&child| child != root));
            next += 1;
        }
        found
    }

    fn find(&self, name: &str) -> Option<Entity> {
        let mut query = self.query::<(Entity, &Name)>();
        query.iter().filter(|(_, has)| has.0 == name).map(|(entity, _)| entity).min_by_key(|e| e.id())
    }

    fn find_path(&self, root: Entity, path: &str) -> Option<Entity> {
        path.split('/').try_fold(root, |above, name| {
            let named = |&entity: &Entity| self.get::<&Name>(entity).is_ok_and(|has| has.0 == name);
            self.subtree(above).into_iter().skip(1).find(named)
        })
    }

    fn world_transform(&self, entity: Entity) -> Result<WorldTransform, SceneError> {
        let local = |entity| self.get::<&Transform>(entity).map_or(Affine3A::IDENTITY, |t| t.to_affine());
        let chain = ancestry(self, entity)?;
        Ok(WorldTransform(chain.into_iter().rev().fold(Affine3A::IDENTITY, |above, e| above * local(e))))
    }

    fn reparent(&mut self, entity: Entity, parent: Option<Entity>) -> Result<(), SceneError> {
        let mut parent_from_entity = self.world_transform(entity)?.0;
        if let Some(parent) = parent {
            if ancestry(self, parent)?.contains(&entity) {
                return Err(SceneError::Cycle(entity));
            }
            let parent_from_world = self.world_transform(parent)?.0.inverse();
            if !parent_from_world.is_finite() {
                return Err(SceneError::Collapsed(parent));
            }
            parent_from_entity = parent_from_world * parent_from_entity;
        }
        let transform = Transform::from_affine(parent_from_entity);
        let done = match parent {
            Some(parent) => self.insert(entity, (transform, Parent(parent))),
            None => {
                self.remove_one::<Parent>(entity).ok();
                self.insert_one(entity, transform)
            }
        };
        done.map_err(|_| SceneError::NoSuchEntity(entity))
    }

    fn despawn_subtree(&mut self, root: Entity) -> Result<(), SceneError> {
        if !self.contains(root) {
            return Err(SceneError::NoSuchEntity(root));
        }
        let mut doomed = self.subtree(root).into_iter().rev();
        doomed.try_for_each(|entity| self.despawn(entity).map_err(|_| SceneError::NoSuchEntity(entity)))
    }

    fn bounds(&self) -> Bounds {
        bounds_of(self, self.query::<Entity>().with::<&Model>().without::<&DebugShapes>().iter())
    }

    fn subtree_bounds(&self, root: Entity) -> Bounds {
        bounds_of(self, self.subtree(root))
    }

    fn debug_shapes(&mut self) -> DebugShapes {
        let present = self.query_mut::<(Entity, &DebugShapes)>().into_iter().min_by_key(|(e, _)| e.id());
        present.map(|(_, shapes)| shapes.clone()).unwrap_or_else(|| DebugShapes::spawn(self))
    }
}

/// `entity` and its ancestors, up to a root or to the first member of a cycle.
fn ancestry(world: &World, entity: Entity) -> Result<Vec<Entity>, SceneError> {
    if !world.contains(entity) {
        return Err(SceneError::NoSuchEntity(entity));
    }
    let (mut chain, mut met) = (Vec::new(), HashSet::default());
    for above in std::iter::successors(Some(entity), |&below| world.parent(below)) {
        if !met.insert(above) {
            chain.truncate(chain.iter().position(|&member| member == above).map_or(0, |first| first + 1));
            break;
        }
        chain.push(above);
    }
    Ok(chain)
}

fn bounds_of(world: &World, entities: impl IntoIterator<Item = Entity>) -> Bounds {
    let hierarchy = Hierarchy::of(world);
    let mut at_rest = HashMap::new();
    let mut pose = Pose::default();
    let mut bounds_of_one = |entity| {
        let model = world.get::<&Model>(entity).ok().filter(|_| hierarchy.is_visible(entity))?;
        let mesh = model.mesh.get();
        let measure = || mesh.validate().map(|()| (mesh.bounds(), UsedJoints::of(&mesh)));
        let (rest, joints) = at_rest.entry(model.mesh.id()).or_insert_with(measure).as_ref().ok()?;
        pose.read(world, &hierarchy, entity, joints);
        let posed = || Bounds::of_points(pose.positions(&mesh));
        Some(if pose.deforms(&mesh) { posed() } else { *rest }.transformed(&pose.world_from_mesh(&mesh)))
    };
    entities.into_iter().filter_map(&mut bounds_of_one).fold(Bounds::EMPTY, Bounds::union)
}
