//! Keeps instances in step with a world, by comparing it with what it was.

use std::sync::Arc;

use durer_scene::{
    Billboard, Bounds, Color, Model, Viewpoint,
    internal::{Hierarchy, Pose},
};
use glam::{Affine3A, Mat3A};
use hecs::{Entity, World};

use crate::{
    assets::Assets,
    geometry::{Bend, Geometry, Instance, Shape},
};

#[derive(Default)]
pub struct Follower {
    pub hierarchy: Hierarchy,
    pub assets: Assets,
    /// With a slot for each entity id.
    pub geometry: Geometry,
    records: Vec<Record>,
    /// The heading that billboards face.
    faced: Option<Mat3A>,
}

/// What an instance was made from.
#[derive(Clone, Default)]
struct Record {
    /// `None` where the entity has no visible model.
    source: Option<Source>,
    /// Where the mesh can be posed.
    pose: Option<Box<Pose>>,
    is_seen: bool,
}

#[derive(Clone, Copy, PartialEq)]
struct Source {
    ids: [usize; 2],
    tint: Color,
    shadows: [bool; 2],
    billboard: Option<Billboard>,
}

impl Follower {
    /// Makes instances anew for what has changed, with billboards that face `viewpoint`.
    pub fn update(&mut self, world: &World, viewpoint: Option<&Viewpoint>) {
        self.hierarchy.update(world);
        let stale = self.assets.forget_stale();
        let faced = viewpoint.map(|viewpoint| viewpoint.world_from_view().matrix3);
        let has_turned = std::mem::replace(&mut self.faced, faced) != faced;
        let mut pose = Pose::default();
        for (entity, model, billboard) in &mut world.query::<(Entity, &Model, Option<&Billboard>)>() {
            if !self.hierarchy.is_visible(entity) {
                continue;
            }
            let slot = entity.id() as usize;
            if slot >= self.records.len() {
                self.records.resize(slot + 1, Record::default());
            }
            let source = Source {
                ids: [model.mesh.id(), model.material.id()],
                tint: model.tint,
                shadows: [model.casts_shadows, model.receives_shadows],
                billboard: billboard.copied(),
            };
            let record = &mut self.records[slot];
            record.is_seen = true;
            let is_same = record.source.replace(source) == Some(source)
                && !self.hierarchy.has_changed(entity.id())
                && !(has_turned && billboard.is_some())
                && (stale.is_empty() || !source.ids.iter().any(|id| stale.contains(id)))
                && record.pose.as_deref().is_none_or(|before| {
                    pose.read(world, &self.hierarchy, entity, before.joints());
                    *before == pose
                });
            if !is_same {
                let instance = self.instance(world, entity, model, billboard.copied().zip(viewpoint));
                self.geometry.set(slot, instance);
            }
        }
        for (slot, record) in self.records.iter_mut().enumerate() {
            if !std::mem::take(&mut record.is_seen) && record.source.take().is_some() {
                self.geometry.set(slot, None);
            }
        }
    }

    fn instance(
        &mut self,
        world: &World,
        entity: Entity,
        model: &Model,
        billboard: Option<(Billboard, &Viewpoint)>,
    ) -> Option<Instance> {
        let paint = self.assets.paint(&model.material);
        let pose = &mut self.records[entity.id() as usize].pose;
        *pose = None;
        let resting = self.assets.mesh(&model.mesh)?;
        let mesh = &resting.shape.mesh;
        if !(mesh.influences.is_empty() && mesh.morph_targets.is_empty()) {
            pose.insert(Box::default()).read(world, &self.hierarchy, entity, resting.bounds.joints());
        }
        let pose = pose.as_deref().filter(|pose| pose.deforms(mesh));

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
        let (world_from_mesh, baked) = if can_invert(&placement.matrix3) {
            (placement, None)
        } else {
            (Affine3A::IDENTITY, Some(placement))
        };
        let shape = if pose.is_some() || baked.is_some() {
            let bend = Bend { pose: pose.cloned().unwrap_or_default(), baked: baked.unwrap_or_default() };
            Arc::new(Shape::new(mesh.clone(), Some(bend), None))
        } else {
            resting.shape.clone()
        };
        // The box and the triangles round differently on their way to the world.
        let margin = bounds.min.abs().max(bounds.max.abs()) * (8.0 * f32::EPSILON);
        (bounds.size().max_element() > 0.0).then(|| Instance {
            entity,
            shape,
            paint,
            world_from_mesh,
            mesh_from_world: world_from_mesh.matrix3.inverse(),
            bounds: Bounds { min: bounds.min - margin, max: bounds.max + margin },
            tint: model.tint.into(),
            layers: self.hierarchy.layers(entity),
            casts_shadows: model.casts_shadows,
            receives_shadows: model.receives_shadows,
            motion: None,
        })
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
        let (mut world, mut follower, ball) = (World::new(), Follower::default(), Mesh::sphere(1.0));
        let [moved, ..] = [ball.clone(), ball.clone(), Mesh::cone(1.0, 1.0)]
            .map(|mesh| world.spawn((Model::new(mesh, Material::default()),)));
        let mut shapes = |world: &World| {
            follower.update(world, None);
            Vec::from_iter(follower.geometry.instances().map(|instance| instance.shape.clone()))
        };
        let first = shapes(&world);
        assert!(Arc::ptr_eq(&first[0], &first[1]));
        let kept =
            |now: Vec<_>| Vec::from_iter(now.iter().zip(&first).map(|(now, first)| Arc::ptr_eq(now, first)));
        world.insert_one(moved, Transform::from_xyz(1.0, 2.0, 3.0)).unwrap();
        assert_eq!(kept(shapes(&world)), [true; 3]);
        ball.edit(|ball| ball.indices.truncate(30));
        assert_eq!(kept(shapes(&world)), [false, false, true]);
    }
}
