use std::{
    ops::{ControlFlow, Range},
    sync::Arc,
};

use durer_scene::{Bounds, Layers, Ray};
use glam::{Affine3A, Mat3A, Vec3, Vec4};
use hecs::Entity;

use super::{Contact, Shape};
use crate::paint::Paint;

/// A model in its place.
#[derive(Clone)]
pub struct Instance {
    pub entity: Entity,
    pub shape: Arc<Shape>,
    pub paint: Arc<Paint>,
    pub world_from_mesh: Affine3A,
    /// The inverse of that, without the translation.
    pub mesh_from_world: Mat3A,
    /// In world space. Not empty.
    pub bounds: Bounds,
    pub tint: Vec4,
    pub layers: Layers,
    pub casts_shadows: bool,
    pub receives_shadows: bool,
    pub motion: Option<Box<Motion>>,
}

/// Limits an instance to a part of the shutter's opening, over which it moves in straight lines.
#[derive(Clone)]
pub struct Motion {
    times: Range<f32>,
    world_from_mesh: Affine3A,
}

impl Instance {
    /// Whether both have their vertices in the same places.
    pub fn coincides_with(&self, other: &Self) -> bool {
        self.world_from_mesh == other.world_from_mesh
            && Arc::ptr_eq(&self.shape.mesh, &other.shape.mesh)
            && self.shape.bent == other.shape.bent
    }

    /// This instance for the `times` alone, on its way to being `later`.
    pub fn moving(&self, later: Option<&Self>, times: Range<f32>) -> Self {
        let later = later.filter(|later| Arc::ptr_eq(&self.shape.mesh, &later.shape.mesh)).unwrap_or(self);
        let mut moving = self.clone();
        if self.shape.bent != later.shape.bent {
            let [from, to] =
                [self, later].map(|end| Some(end.shape.bent.as_deref().cloned().unwrap_or_default()));
            moving.shape = Arc::new(Shape::new(self.shape.mesh.clone(), from, to));
        }
        moving.bounds = self.bounds.union(later.bounds);
        moving.motion = Some(Box::new(Motion { times, world_from_mesh: later.world_from_mesh }));
        moving
    }

    /// `world_from_mesh` and `mesh_from_world`, `progress` of the way through any motion.
    #[inline]
    pub fn placement(&self, progress: f32) -> (Affine3A, Mat3A) {
        let Some(motion) = &self.motion else { return (self.world_from_mesh, self.mesh_from_world) };
        let (from, to) = (&self.world_from_mesh, &motion.world_from_mesh);
        let matrix3 = from.matrix3 + (to.matrix3 - from.matrix3) * progress;
        let translation = from.translation + (to.translation - from.translation) * progress;
        (Affine3A { matrix3, translation }, matrix3.inverse())
    }

    /// A triangle in world space.
    pub fn corners(&self, triangle: usize, progress: f32) -> [Vec3; 3] {
        let (world_from_mesh, _) = self.placement(progress);
        self.shape.corners(triangle, progress).map(|corner| world_from_mesh.transform_point3(corner))
    }

    /// How much the transform enlarges the mesh.
    pub fn scale(&self) -> f32 {
        self.world_from_mesh.matrix3.determinant().abs().cbrt()
    }

    #[inline]
    pub(super) fn traverse<'a>(
        &'a self,
        ray: &Ray,
        time: f32,
        reach: &mut f32,
        visit: &mut impl FnMut(Contact<'a>, &mut f32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let progress = match self.motion.as_deref() {
            None => 0.0,
            Some(Motion { times, .. }) if times.contains(&time) => {
                (time - times.start) / (times.end - times.start)
            }
            Some(_) => return ControlFlow::Continue(()),
        };
        let (world_from_mesh, mesh_from_world) = self.placement(progress);
        // The direction is not normalised, so distances mean the same in both spaces.
        let origin = mesh_from_world * (ray.origin - Vec3::from(world_from_mesh.translation));
        self.shape.traverse(
            (origin, mesh_from_world * ray.direction),
            progress,
            reach,
            |triangle, at, reach| {
                let (distance, point, weights, is_front) = (at.distance, at.point, at.weights, at.is_front);
                visit(
                    Contact { instance: self, triangle, progress, distance, point, weights, is_front },
                    reach,
                )
            },
        )
    }
}
