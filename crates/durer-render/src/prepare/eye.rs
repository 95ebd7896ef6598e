//! The cameras of one frame, and the space that each sees.

use durer_scene::{Camera, Viewpoint, internal::PlacedCamera};
use glam::{Mat2, Vec2, Vec3, Vec4, Vec4Swizzles};
use hecs::Entity;

use crate::{RenderError, frustum::Hexahedron};

pub const MAX_CLIP_PLANES: usize = 6;

/// What tells a view from the others, from frame to frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ViewId {
    /// `None` for the camera that stands in where the world has none.
    pub camera: Option<Entity>,
    eye: usize,
    /// For the view in a mirror, its place among the eye's mirrors.
    pub mirror: Option<usize>,
}

/// One camera, one eye of a stereo camera, or the image of either in a mirror.
#[derive(Clone)]
pub struct Eye {
    pub id: ViewId,
    pub camera: Camera,
    pub viewpoint: Viewpoint,
    /// The plane of the mirror that it looks out of, in world space.
    pub mirror: Option<Vec4>,
    /// The height of the camera's viewport, over that of the part which a mirror's view covers. 1 for a camera.
    pub zoom: f32,
}

impl std::ops::Deref for Eye {
    type Target = Viewpoint;

    #[inline]
    fn deref(&self) -> &Viewpoint {
        &self.viewpoint
    }
}

impl Eye {
    /// Those of a camera's eyes that have any pixels, in its render target or else in a picture of this size.
    pub fn of(
        PlacedCamera { entity, placement, camera }: PlacedCamera,
        size: [u32; 2],
    ) -> Result<Vec<Self>, RenderError> {
        let planes = camera.clip_planes.len();
        if planes > MAX_CLIP_PLANES {
            let cause = format!("a camera has {planes} clip planes, but may have at most {MAX_CLIP_PLANES}");
            return Err(RenderError::Invalid { cause });
        }
        let size = camera.target.as_ref().map_or(size, |image| image.get().size());
        let eye = |(eye, viewpoint)| Self {
            id: ViewId { camera: entity, eye, mirror: None },
            camera: camera.clone(),
            viewpoint,
            mirror: None,
            zoom: 1.0,
        };
        Ok(Viewpoint::eyes(&placement, &camera, size)?.into_iter().enumerate().map(eye).collect())
    }

    fn clip_from_view_xy(&self) -> Mat2 {
        Mat2::from_cols(self.clip_from_view().x_axis.xy(), self.clip_from_view().y_axis.xy())
    }

    /// Whether the projection turns clockwise into counter-clockwise.
    pub fn is_mirrored(&self) -> bool {
        self.clip_from_view_xy().determinant() < 0.0
    }

    /// Whether the picture's x and y grow with view space's x and y alone.
    pub fn is_upright(&self) -> bool {
        let matrix = self.clip_from_view_xy();
        matrix.y_axis.x.abs() < 1e-5 * matrix.x_axis.x
    }

    /// The height of a pixel in metres, where clip space's w is 1.
    pub fn pixel_size(&self) -> f32 {
        2.0 * self.point_at(Vec2::Y, 1.0).distance(self.point_at(Vec2::ZERO, 1.0)) / self.size()[1] as f32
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
}
