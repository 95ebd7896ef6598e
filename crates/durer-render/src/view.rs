//! The cameras of one frame.

use bytemuck::Zeroable;
use durer_scene::{Camera, SceneGraph, Shading, ViewMode, Viewpoint, internal::Hierarchy};
use glam::{Mat2, Mat4, UVec2, Vec2, Vec3, Vec4, Vec4Swizzles};
use hecs::{Entity, World};

use crate::{RenderError, frustum::Hexahedron, twin::twin};

const MAX_CLIP_PLANES: usize = 6;

/// One camera, or one eye of a stereo camera.
pub struct View {
    /// `None` for the camera that stands in where the world has none.
    pub entity: Option<Entity>,
    pub camera: Camera,
    pub viewpoint: Viewpoint,
}

impl std::ops::Deref for View {
    type Target = Viewpoint;

    #[inline]
    fn deref(&self) -> &Viewpoint {
        &self.viewpoint
    }
}

impl View {
    /// In drawing order. Without an active camera for the picture, one is fitted to the scene.
    pub fn all(world: &World, hierarchy: &Hierarchy, size: [u32; 2]) -> Result<Vec<Self>, RenderError> {
        let mut query = world.query::<(Entity, &Camera)>();
        let active = query.iter().filter(|(_, camera)| camera.active);
        let placed = |(entity, camera): (Entity, &Camera)| {
            (Some(entity), hierarchy.world_from_entity(entity).copied().unwrap_or_default(), camera.clone())
        };
        let mut cameras: Vec<_> = active.map(placed).collect();
        if cameras.iter().all(|(.., camera)| camera.target.is_some()) {
            let (transform, camera) = Camera::fit(world.bounds(), size[0] as f32 / size[1] as f32);
            cameras.push((None, transform.to_affine(), camera));
        }
        cameras.sort_by_key(|(entity, _, camera)| {
            (camera.target.is_none(), camera.order, entity.map(Entity::id))
        });

        let mut views = Vec::new();
        for (entity, placement, camera) in cameras {
            let planes = camera.clip_planes.len();
            if planes > MAX_CLIP_PLANES {
                let fault =
                    format!("a camera has {planes} clip planes, but may have at most {MAX_CLIP_PLANES}");
                return Err(RenderError::Invalid { cause: fault });
            }
            let size = camera.target.as_ref().map_or(size, |image| image.get().size());
            let eyes = Viewpoint::eyes(&placement, &camera, size)?.into_iter();
            views.extend(eyes.map(|viewpoint| Self { entity, camera: camera.clone(), viewpoint }));
        }
        Ok(views)
    }

    /// Whether the picture holds light, and not values to be shown as they are.
    pub fn shows_light(&self) -> bool {
        matches!(self.camera.view, ViewMode::Lit | ViewMode::BaseColor)
    }

    /// Whether nearer surfaces hide those behind them.
    pub fn hides_surfaces(&self) -> bool {
        !matches!(self.camera.view, ViewMode::Wireframe | ViewMode::Overdraw)
    }

    /// Whether transmissive materials show the scene behind them.
    pub fn transmits(&self) -> bool {
        self.camera.view == ViewMode::Lit
            && self.camera.shading.is_none_or(|shading| shading == Shading::MetallicRoughness)
    }

    fn across_lens(&self) -> Mat2 {
        Mat2::from_cols(self.clip_from_view().x_axis.xy(), self.clip_from_view().y_axis.xy())
    }

    /// Whether the projection turns clockwise into counter-clockwise.
    pub fn is_mirrored(&self) -> bool {
        self.across_lens().determinant() < 0.0
    }

    /// Whether the picture's x and y grow with view space's x and y alone.
    pub fn is_upright(&self) -> bool {
        let lens = self.across_lens();
        lens.y_axis.x.abs() < 1e-5 * lens.x_axis.x
    }

    /// The plane whose equation gives distance along the line of sight.
    pub fn depth_from_world(&self) -> Vec4 {
        let forward = -Vec3::from(self.world_from_view().z_axis);
        forward.extend(-forward.dot(self.position()))
    }

    /// The inverse of [`Viewpoint::point_at`].
    #[inline]
    pub fn ndc_at(&self, point: Vec2, depth: f32) -> Vec2 {
        let clip = self.clip_from_view() * point.extend(-depth).extend(1.0);
        clip.xy() / clip.w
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
        let [x, y, w] = [0, 1, 3].map(|row| self.clip_from_world().row(row));
        let depth = self.depth_from_world();
        Hexahedron {
            corners: self.corners(depths).map(|corner| self.world_from_view().transform_point3(corner)),
            planes: [w + x, w - x, w + y, w - y, depth - Vec4::W * depths[0], Vec4::W * depths[1] - depth],
        }
    }

    pub fn lens(&self) -> LensUniform {
        let turned = |vector: Vec3| self.world_from_view().transform_vector3(vector);
        let middle = self.point_at(Vec2::ZERO, 1.0);
        let backwards = turned(self.point_at(Vec2::ZERO, 0.0) - middle).normalize();
        let half = UVec2::from(self.size()).as_vec2() / 2.0;
        let pixel = |axis: Vec2, half: f32| (turned(self.point_at(axis, 1.0) - middle) / half).extend(half);
        let plane = |index| self.camera.clip_planes.get(index).copied().unwrap_or(Vec4::W);
        LensUniform {
            clip_from_world: self.clip_from_world(),
            eye: if self.is_parallel() { backwards.extend(0.0) } else { self.position().extend(1.0) },
            depth_from_world: self.depth_from_world(),
            pixel_right: pixel(Vec2::X, half.x),
            pixel_up: pixel(Vec2::Y, half.y),
            clip_planes: std::array::from_fn(plane),
        }
    }
}

twin! {
    Lens in "lens":
    pub struct LensUniform {
        clip_from_world: Mat4,
        eye: Vec4,
        depth_from_world: Vec4,
        pixel_right: Vec4,
        pixel_up: Vec4,
        clip_planes: [Vec4; MAX_CLIP_PLANES],
    }
}

impl LensUniform {
    /// Shadows have no sprites and no clip planes.
    pub fn of_light(clip_from_world: Mat4, eye: Vec4) -> Self {
        Self { clip_from_world, eye, ..Self::zeroed() }
    }
}
