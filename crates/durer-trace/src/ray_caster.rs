use std::fmt;

use durer_scene::{
    Layers, Ray, Viewpoint,
    internal::{PlacedCamera, active_cameras, drawing_cameras},
};
use glam::{Vec2, Vec3, Vec4};
use hecs::{Entity, World};

use crate::{
    geometry::{Geometry, Intersection, Query, Visibility},
    scene::{Facing, SceneSync},
    shading::SurfacePoint,
};

/// A blended surface with less alpha than this does not show.
const FAINTEST: f32 = 0.5 / 255.0;

/// Finds what is under the cursor, or along any ray.
///
/// It hits what a camera would draw: the triangles of visible models in their present pose, on the
/// sides that their materials do not cull, where their alpha leaves something. Keep it from frame to
/// frame, as each call redoes only what has changed in the world.
///
/// ```
/// # use durer_scene::{glam::{Vec3, vec2}, hecs::World, *};
/// # use durer_trace::RayCaster;
/// let mut world = World::new();
/// world.spawn((Transform::from_xyz(0.0, 0.0, 5.0), Camera::default()));
/// let cube = world.spawn((Model::new(Mesh::cuboid(Vec3::ONE), Material::default()),));
///
/// let mut caster = RayCaster::new();
/// let hit = caster.pick(&world, [800, 600], vec2(400.0, 300.0)).unwrap();
/// assert_eq!((hit.entity, hit.point, hit.normal), (cube, Vec3::Z * 0.5, Vec3::Z));
/// assert_eq!(caster.cast(&world, Ray::new(Vec3::Y * 2.0, Vec3::NEG_Y)).unwrap().distance, 1.5);
/// ```
#[derive(Default)]
#[doc(alias("raycast", "Raycaster", "picking", "BVH"))]
pub struct RayCaster {
    sync: SceneSync,
    geometry: Geometry,
}

/// Where a ray meets a model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "intersection")]
pub struct Hit {
    /// The entity with the [`Model`](durer_scene::Model).
    pub entity: Entity,
    /// In world space.
    pub point: Vec3,
    /// The mesh's interpolated normal, or else the triangle's. It is of unit length, on the side that was hit.
    pub normal: Vec3,
    /// In the first UV set. Zero if the mesh has none.
    pub uv: Vec2,
    /// In metres, from the ray's origin or from the camera.
    pub distance: f32,
    /// An index into the mesh's [`triangles`](durer_scene::MeshData::triangles).
    pub triangle: usize,
}

/// A world as [`RayCaster::update`] found it, for any number of casts on any number of threads.
#[derive(Clone, Copy)]
pub struct RayQuery<'a> {
    geometry: &'a Geometry,
    layers: Layers,
    clip_planes: &'a [Vec4],
}

impl RayCaster {
    /// A caster that has seen no world yet. Any world may be passed to it at any time.
    pub fn new() -> Self {
        Self::default()
    }

    /// What a picture of `size` shows at `pixel`, which counts from its top left corner.
    ///
    /// It looks through the camera that draws that pixel, with its layers and clip planes, and then
    /// through those below it if its background is transparent.
    pub fn pick(&mut self, world: &World, size: [u32; 2], pixel: Vec2) -> Option<Hit> {
        let cameras = drawing_cameras(world, size);
        for PlacedCamera { placement, camera, .. } in
            cameras.iter().rev().filter(|at| at.camera.target.is_none())
        {
            let eyes = Viewpoint::eyes(placement, camera, size).unwrap_or_default();
            let Some(eye) = eyes.iter().find(|eye| eye.contains(pixel)) else { continue };
            let query = RayQuery {
                layers: camera.layers,
                clip_planes: &camera.clip_planes,
                ..self.face(world, Some(eye))
            };
            let (ray, back) = (eye.ray(pixel), Vec3::from(eye.world_from_view().z_axis));
            let before_near_plane = (ray.origin - eye.position()).dot(back) / ray.direction.dot(back);
            let hit = query.cast(ray).map(|hit| Hit { distance: hit.distance + before_near_plane, ..hit });
            if hit.is_some() || camera.background.is_none_or(|color| color.a >= 1.0) {
                return hit;
            }
        }
        None
    }

    /// The first thing along a ray, on any layer. For many rays, [`update`](Self::update) once instead.
    pub fn cast(&mut self, world: &World, ray: Ray) -> Option<Hit> {
        self.update(world).cast(ray)
    }

    /// Catches up with the world. Billboards face the first camera that draws the picture.
    pub fn update(&mut self, world: &World) -> RayQuery<'_> {
        let first = active_cameras(world).into_iter().find(|placed| placed.camera.target.is_none());
        self.face(
            world,
            first.and_then(|first| Viewpoint::new(&first.placement, &first.camera, [1, 1]).ok()).as_ref(),
        )
    }

    fn face(&mut self, world: &World, viewpoint: Option<&Viewpoint>) -> RayQuery<'_> {
        let facing = Facing { viewpoint, has_sprites: false };
        let slots = self.sync.changes(world, facing);
        if !slots.is_empty() {
            self.sync.apply(world, facing, &slots, &mut self.geometry.instances);
            self.geometry.refit();
        }
        RayQuery { geometry: &self.geometry, layers: Layers::ALL, clip_planes: &[] }
    }
}

impl RayQuery<'_> {
    /// This query, for the models that share one of `layers`.
    #[must_use]
    pub fn with_layers(self, layers: Layers) -> Self {
        Self { layers, ..self }
    }

    /// The first thing along a ray.
    pub fn cast(&self, ray: Ray) -> Option<Hit> {
        self.cast_where(ray, |_| true)
    }

    /// The first thing along a ray among the entities that `counts` accepts, such as all but the player.
    pub fn cast_where(&self, ray: Ray, counts: impl Fn(Entity) -> bool) -> Option<Hit> {
        let (ray, query, wanted) =
            (ray.into(), Query::new(0.0, self.layers), |hit: &Intersection| counts(hit.instance.entity));
        let visibility = Visibility::new(&ray, self.clip_planes).through_masks(self.geometry, query, wanted);
        let mut shows =
            |hit: &Intersection| visibility.sees(hit) && wanted(hit) && hit.coverage() >= FAINTEST;
        let hit = self.geometry.closest_hit(&ray, &query, &mut shows)?;
        let (point, _) = SurfacePoint::new(self.geometry, &hit, ray.direction, false);
        Some(Hit {
            entity: hit.instance.entity,
            point: point.position,
            normal: point.normal,
            uv: hit.uv(0),
            distance: hit.distance,
            triangle: hit.triangle as usize,
        })
    }
}

impl fmt::Debug for RayCaster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RayCaster").finish_non_exhaustive()
    }
}

impl fmt::Debug for RayQuery<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RayQuery").field("layers", &self.layers).finish_non_exhaustive()
    }
}
