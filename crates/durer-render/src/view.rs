use durer_scene::{Camera, SceneGraph, ViewMode, internal::Hierarchy};
use glam::{Affine3A, Mat3, Mat4, Vec2, Vec3, Vec4};
use hecs::{Entity, World};

use crate::{RenderError, frustum::Hexahedron};

/// The camera of one frame.
pub struct View {
    pub camera: Camera,
    pub size: [u32; 2],
    pub world_from_view: Affine3A,
    pub clip_from_view: Mat4,
    pub clip_from_world: Mat4,
}

impl View {
    pub fn of(world: &World, hierarchy: &Hierarchy, size: [u32; 2]) -> Result<Self, RenderError> {
        let aspect = size[0] as f32 / size[1] as f32;
        let mut cameras = world.query::<(Entity, &Camera)>();
        let active = cameras.iter().filter(|(_, camera)| camera.active).min_by_key(|(entity, _)| entity.id());
        let (placement, camera) = match active {
            Some((entity, camera)) => {
                (hierarchy.world_from_entity(entity).copied().unwrap_or_default(), camera.clone())
            }
            None => {
                let (transform, camera) = Camera::fit(world.bounds(), aspect);
                (transform.to_affine(), camera)
            }
        };
        let world_from_view = without_scale(&placement);
        let clip_from_view = camera.projection.clip_from_view(aspect);
        let clip_from_world = clip_from_view * world_from_view.inverse();
        let view = Self { camera, size, world_from_view, clip_from_view, clip_from_world };
        let [near, far] = view.depth_limits();
        let has_volume = clip_from_view.y_axis.y > 0.0 && near < far && (view.is_parallel() || near > 0.0);
        if !has_volume || !clip_from_world.is_finite() {
            let (lens, at) = (view.camera.projection, placement.translation);
            return Err(RenderError::Invalid(format!("the camera at {at} can see nothing with {lens:?}")));
        }
        Ok(view)
    }

    pub fn position(&self) -> Vec3 {
        self.world_from_view.translation.into()
    }

    pub fn is_parallel(&self) -> bool {
        self.clip_from_view.z_axis.w == 0.0
    }

    /// Whether the picture holds light, and not values to be shown as they are.
    pub fn shows_light(&self) -> bool {
        matches!(self.camera.view, ViewMode::Lit | ViewMode::BaseColor)
    }

    /// The plane whose equation gives distance along the line of sight.
    pub fn depth_from_world(&self) -> Vec4 {
        let forward = -Vec3::from(self.world_from_view.z_axis);
        forward.extend(-forward.dot(self.position()))
    }

    /// The depths of the near and far planes.
    pub fn depth_limits(&self) -> [f32; 2] {
        let (z, w) = (self.clip_from_view.z_axis, self.clip_from_view.w_axis);
        let far = if z.z == 0.0 { f32::INFINITY } else { w.z / z.z };
        [(w.z - w.w) / (z.z - z.w), far]
    }

    /// The point of view space that lies at `depth` and shows at `ndc`.
    #[inline]
    pub fn point_at(&self, ndc: Vec2, depth: f32) -> Vec3 {
        let (on_axis, focal) = self.lens_at(depth);
        ((ndc * on_axis.w - on_axis.truncate().truncate()) / focal).extend(-depth)
    }

    /// The inverse of [`point_at`](Self::point_at).
    #[inline]
    pub fn ndc_at(&self, point: Vec2, depth: f32) -> Vec2 {
        let (on_axis, focal) = self.lens_at(depth);
        (point * focal + on_axis.truncate().truncate()) / on_axis.w
    }

    #[inline]
    fn lens_at(&self, depth: f32) -> (Vec4, Vec2) {
        let lens = &self.clip_from_view;
        (lens.w_axis - lens.z_axis * depth, Vec2::new(lens.x_axis.x, lens.y_axis.y))
    }

    /// In view space, the corners of what is seen between two depths.
    pub fn corners(&self, depths: [f32; 2]) -> [Vec3; 8] {
        let sign = |bit: usize| if bit == 0 { -1.0 } else { 1.0 };
        std::array::from_fn(|corner| {
            self.point_at(Vec2::new(sign(corner & 1), sign(corner & 2)), depths[corner >> 2])
        })
    }

    /// In world space, what is seen between two depths.
    pub fn slice(&self, depths: [f32; 2]) -> Hexahedron {
        let [x, y, w] = [0, 1, 3].map(|row| self.clip_from_world.row(row));
        let depth = self.depth_from_world();
        Hexahedron {
            corners: self.corners(depths).map(|corner| self.world_from_view.transform_point3(corner)),
            planes: [w + x, w - x, w + y, w - y, depth - Vec4::W * depths[0], Vec4::W * depths[1] - depth],
        }
    }
}

/// The place and heading of a camera or a light, which scale, shear and mirroring do not affect.
pub fn without_scale(placement: &Affine3A) -> Affine3A {
    let back = Vec3::from(placement.z_axis).normalize_or(Vec3::Z);
    let right = Vec3::from(placement.y_axis)
        .cross(back)
        .try_normalize()
        .unwrap_or_else(|| back.any_orthonormal_vector());
    Affine3A::from_mat3_translation(
        Mat3::from_cols(right, back.cross(right), back),
        placement.translation.into(),
    )
}
