//! Keeps instances in step with a world.

use std::sync::Arc;

use durer_scene::{
    Billboard, Bounds, Model, Topology, Viewpoint,
    internal::{Hierarchy, Models, Pose},
};
use foldhash::{HashMap, HashSet};
use glam::{Affine3A, Mat3A};
use hecs::{Entity, World};

use super::Assets;
use crate::geometry::{Blas, Deformation, Instance, Instances, SpriteView};

/// All that is by slot has the slots of [`Models`].
#[derive(Default)]
pub struct SceneSync {
    pub hierarchy: Hierarchy,
    pub assets: Assets,
    models: Models,
    /// Of the meshes that can be posed.
    poses: HashMap<u32, Pose>,
    billboards: HashMap<u32, Billboard>,
    /// The slots of lines and points.
    sprites: HashSet<u32>,
    /// The heading that billboards face, and the view that lines and points do.
    heading: Option<Mat3A>,
    sprite_view: Option<SpriteView>,
}

/// The camera that instances turn to.
#[derive(Clone, Copy)]
pub struct Facing<'a> {
    pub viewpoint: Option<&'a Viewpoint>,
    /// Whether lines and points get instances.
    pub has_sprites: bool,
}

impl SceneSync {
    /// Compares the world with what it was, and returns the slots whose instances are out of date.
    pub fn changes(&mut self, world: &World, facing: Facing) -> Vec<u32> {
        self.hierarchy.update(world);
        let (stale, mut slots) = (self.assets.forget_stale(), Vec::new());
        self.models.update(world, |slot, _| slots.push(slot));
        let Self { hierarchy, models, .. } = self;
        if slots.iter().filter(|&&slot| models.get(slot).is_some()).count() < models.count() {
            slots.extend(hierarchy.changed().iter().filter_map(|&id| models.slot(id)));
        }
        if !stale.is_empty() {
            let uses_stale =
                |&slot: &u32| models.get(slot).is_some_and(|it| it.ids.iter().any(|id| stale.contains(id)));
            let mut query = world.query::<Entity>().with::<&Model>();
            slots.extend(query.iter().filter_map(|entity| models.slot(entity.id())).filter(uses_stale));
        }

        let mut pose = Pose::default();
        slots.extend(self.poses.iter().filter_map(|(&slot, before)| {
            pose.read(world, hierarchy, models.get(slot)?.entity, before.joints());
            (pose != *before).then_some(slot)
        }));

        let mut query = world.query::<(Entity, &Billboard)>();
        let billboards = HashMap::from_iter(
            query.iter().filter_map(|(entity, kind)| Some((models.slot(entity.id())?, *kind))),
        );
        let heading = facing.viewpoint.map(|viewpoint| viewpoint.world_from_view().matrix3);
        if heading != self.heading || billboards != self.billboards {
            slots.extend(billboards.keys().chain(self.billboards.keys()));
        }
        let sprite_view = facing.viewpoint.filter(|_| facing.has_sprites).map(SpriteView::new);
        if sprite_view != self.sprite_view {
            slots.extend(&self.sprites);
        }
        (self.billboards, self.heading, self.sprite_view) = (billboards, heading, sprite_view);
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// Makes the instances anew in the slots that [`changes`](Self::changes) gave.
    pub fn apply(&mut self, world: &World, facing: Facing, slots: &[u32], instances: &mut Instances) {
        let Some(&last) = slots.last() else { return };
        let instances = Arc::make_mut(instances);
        instances.resize(instances.len().max(last as usize + 1), None);
        let models = world.view::<&Model>();
        for &slot in slots {
            if !(self.poses.is_empty() && self.sprites.is_empty()) {
                self.poses.remove(&slot);
                self.sprites.remove(&slot);
            }
            let entity = self.models.get(slot).map(|record| record.entity);
            let model =
                entity.filter(|&entity| self.hierarchy.is_visible(entity)).and_then(|it| models.get(it));
            instances[slot as usize] = model.and_then(|model| self.instance(world, slot, model, facing));
        }
    }

    fn instance(&mut self, world: &World, slot: u32, model: &Model, facing: Facing) -> Option<Instance> {
        let (record, material) = (self.models.get(slot)?, self.assets.material(&model.material));
        let resting = self.assets.mesh(&model.mesh)?;
        let (mesh, entity) = (&resting.blas.mesh, record.entity);
        let sprites = if mesh.topology == Topology::Triangles {
            None
        } else {
            self.sprites.insert(slot);
            Some(self.sprite_view.clone()?)
        };
        let pose = (!(mesh.influences.is_empty() && mesh.morph_targets.is_empty())).then(|| {
            let pose = self.poses.entry(slot).or_default();
            pose.read(world, &self.hierarchy, entity, resting.bounds.joints());
            &*pose
        });
        let pose = pose.filter(|pose| pose.deforms(mesh));

        let billboard = self.billboards.get(&slot).zip(facing.viewpoint);
        let placement = self.hierarchy.world_from_entity(entity)?;
        let placement = match billboard {
            _ if pose.is_some_and(|pose| pose.skins(mesh)) => Affine3A::IDENTITY,
            Some((billboard, viewpoint)) => billboard.orient(placement, viewpoint),
            None => *placement,
        };
        let bounds = match pose {
            None => resting.bounds.at_rest().transformed(&placement),
            Some(pose) if billboard.is_none() => resting.bounds.in_pose(mesh, pose),
            Some(pose) => Bounds::of_points(pose.positions(mesh)).transformed(&placement),
        };
        let bounds = sprites.as_ref().map_or(bounds, |view| view.bounds(mesh, bounds, &placement));
        let is_baked = sprites.is_some() || !can_invert(&placement.matrix3);
        let [placement, baked] =
            if is_baked { [Affine3A::IDENTITY, placement] } else { [placement, Affine3A::IDENTITY] };
        let blas = if pose.is_some() || is_baked {
            let deformation = Deformation { pose: pose.cloned().unwrap_or_default(), baked, sprites };
            Arc::new(Blas::deformed(&resting.blas, deformation, None, bounds))
        } else {
            resting.blas.clone()
        };
        (bounds.size().max_element() > 0.0)
            .then(|| Instance::new(record, (blas, material), &placement, self.hierarchy.layers(entity)))
    }
}

/// Whether the inverse keeps most of a float's digits.
fn can_invert(matrix: &Mat3A) -> bool {
    let (volume, box_volume) = (
        matrix.determinant().abs(),
        matrix.x_axis.length() * matrix.y_axis.length() * matrix.z_axis.length(),
    );
    (1e-30..1e30).contains(&volume) && volume > 1e-3 * box_volume
}

#[cfg(test)]
mod tests {
    use durer_scene::{Material, Mesh, Transform};

    use super::*;

    #[test]
    fn instances_share_their_meshs_tree_until_the_mesh_is_edited() {
        let (mut world, mut sync, ball) = (World::new(), SceneSync::default(), Mesh::sphere(1.0));
        let [moved, ..] = [ball.clone(), ball.clone(), Mesh::cone(1.0, 1.0)]
            .map(|mesh| world.spawn((Model::new(mesh, Material::default()),)));
        let (mut instances, facing) = (Instances::default(), Facing { viewpoint: None, has_sprites: false });
        let mut trees = |world: &World| {
            let slots = sync.changes(world, facing);
            sync.apply(world, facing, &slots, &mut instances);
            Vec::from_iter(instances.iter().flatten().map(|instance| instance.blas.clone()))
        };
        let first = trees(&world);
        assert!(Arc::ptr_eq(&first[0], &first[1]));
        let kept =
            |now: Vec<_>| Vec::from_iter(now.iter().zip(&first).map(|(now, first)| Arc::ptr_eq(now, first)));
        world.insert_one(moved, Transform::from_xyz(1.0, 2.0, 3.0)).unwrap();
        assert_eq!(kept(trees(&world)), [true; 3]);
        ball.edit(|ball| ball.indices.truncate(30));
        assert_eq!(kept(trees(&world)), [false, false, true]);
    }
}
