use glam::{Affine3A, Mat2, Mat3, Mat4, UVec2, Vec2, Vec3, Vec4, Vec4Swizzles};
use hecs::{Entity, World};

use crate::{Camera, Projection, Ray, SceneError, SceneGraph, StereoLayout};

/// A [`Camera`] in its place, for a picture of a known size. It leads from pixels to the world and back.
///
/// Pixels count from the top left corner of the whole picture, whose first pixel's middle is (0.5, 0.5).
///
/// ```
/// # use durer_scene::{glam::{Vec3, vec2}, hecs::World, *};
/// let mut world = World::new();
/// let camera = world.spawn((Transform::from_xyz(0.0, 0.0, 5.0), Camera::default()));
/// let viewpoint = Viewpoint::of(&world, camera, [800, 600])?;
/// assert_eq!(viewpoint.to_screen(Vec3::ZERO), Some(vec2(400.0, 300.0)));
/// assert_eq!(viewpoint.ray(vec2(400.0, 300.0)).direction, Vec3::NEG_Z);
/// # Ok::<(), SceneError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[doc(alias = "view matrix", alias = "unproject", alias = "frustum")]
pub struct Viewpoint {
    /// Rigid. A perspective's rays meet at its origin, and there w is the distance along −Z.
    world_from_view: Affine3A,
    clip_from_view: Mat4,
    clip_from_world: Mat4,
    /// The inverse of the top left corner of `clip_from_view`.
    view_from_lens: Mat2,
    corner: UVec2,
    size: UVec2,
    channels: Vec3,
}

impl Viewpoint {
    /// The viewpoint of a camera's entity as it is now. A stereo camera's is midway between its eyes.
    ///
    /// # Errors
    /// [`SceneError::NoSuchEntity`], [`SceneError::NoCamera`], or that of [`new`](Self::new).
    pub fn of(world: &World, camera: Entity, picture_size: [u32; 2]) -> Result<Self, SceneError> {
        let placement = world.world_transform(camera)?.affine();
        let lens = world.get::<&Camera>(camera).map_err(|_| SceneError::NoCamera(camera))?;
        Self::new(&placement, &lens, picture_size)
    }

    /// The viewpoint of a camera with the given world transform.
    ///
    /// # Errors
    /// [`SceneError::BlindCamera`] if the lens encloses no space, or the placement is not finite.
    pub fn new(placement: &Affine3A, camera: &Camera, picture_size: [u32; 2]) -> Result<Self, SceneError> {
        let [corner, end] = region(camera, picture_size);
        Self::of_region(placement, camera, corner, end - corner)
    }

    /// One viewpoint, or the left and right eyes'. An eye whose viewport holds no pixel is left out.
    #[doc(hidden)]
    pub fn eyes(
        placement: &Affine3A,
        camera: &Camera,
        picture_size: [u32; 2],
    ) -> Result<Vec<Self>, SceneError> {
        let [corner, end] = region(camera, picture_size);
        let (size, half) = (end - corner, UVec2::new((end.x - corner.x) / 2, 0));
        let eyes: &[_] = match camera.stereo.map(|stereo| stereo.layout) {
            None => &[(0.0, corner, size, Vec3::ONE)],
            Some(StereoLayout::Anaglyph) => {
                &[(-0.5, corner, size, Vec3::X), (0.5, corner, size, 1.0 - Vec3::X)]
            }
            Some(StereoLayout::SideBySide) => &[
                (-0.5, corner, size.with_x(half.x), Vec3::ONE),
                (0.5, corner + half, size - half, Vec3::ONE),
            ],
        };
        let eye = |&(side, corner, size, channels): &(f32, _, _, _)| {
            let middle = Self::of_region(placement, camera, corner, size)?;
            let (shift, convergence) =
                camera.stereo.map_or((0.0, 1.0), |stereo| (side * stereo.separation, stereo.convergence));
            let shear = Mat4 { z_axis: Vec4::new(-shift / convergence, 0.0, 1.0, 0.0), ..Mat4::IDENTITY };
            let world_from_view = middle.world_from_view * Affine3A::from_translation(Vec3::X * shift);
            let eye = Self::checked(world_from_view, middle.clip_from_view * shear, corner, size, camera)?;
            Ok(Self { channels, ..eye })
        };
        eyes.iter().filter(|(_, _, size, _)| size.min_element() > 0).map(eye).collect()
    }

    fn of_region(
        placement: &Affine3A,
        camera: &Camera,
        corner: UVec2,
        size: UVec2,
    ) -> Result<Self, SceneError> {
        let shape = size.max(UVec2::ONE).as_vec2();
        let (mut world_from_view, mut lens) =
            (without_scale(placement), camera.projection.clip_from_view(shape.x / shape.y));
        if matches!(camera.projection, Projection::Matrix(_)) {
            let camera_from_view;
            (camera_from_view, lens) = straightened(&lens);
            world_from_view *= camera_from_view;
        }
        Self::checked(world_from_view, lens, corner, size, camera)
    }

    fn checked(
        world_from_view: Affine3A,
        clip_from_view: Mat4,
        corner: UVec2,
        size: UVec2,
        camera: &Camera,
    ) -> Result<Self, SceneError> {
        let clip_from_world = clip_from_view * world_from_view.inverse();
        let view_from_lens =
            Mat2::from_cols(clip_from_view.x_axis.xy(), clip_from_view.y_axis.xy()).inverse();
        let channels = Vec3::ONE;
        let view =
            Self { world_from_view, clip_from_view, clip_from_world, view_from_lens, corner, size, channels };
        let [near, far] = view.depth_limits();
        let has_volume = clip_from_view.y_axis.y > 0.0 && near < far && (view.is_parallel() || near > 0.0);
        if has_volume && clip_from_world.is_finite() && view_from_lens.is_finite() {
            return Ok(view);
        }
        let (at, lens) = (world_from_view.translation, camera.projection);
        Err(SceneError::BlindCamera { cause: format!("the camera at {at} can see nothing with {lens:?}") })
    }

    /// The ray through a point of the picture, from the near plane to the far one.
    pub fn ray(&self, pixel: Vec2) -> Ray {
        let share = (pixel - self.corner.as_vec2()) / self.size.max(UVec2::ONE).as_vec2();
        let ndc = (share * 2.0 - 1.0) * Vec2::new(1.0, -1.0);
        let ([near, far], step) = (self.depths_at(ndc), self.point_at(ndc, 1.0) - self.point_at(ndc, 0.0));
        let origin = self.world_from_view.transform_point3(self.point_at(ndc, near));
        Ray::new(origin, self.world_from_view.transform_vector3(step))
            .with_length((far - near) * step.length())
    }

    /// Where a point of the world shows, which may be outside the viewport. `None` behind the near plane.
    pub fn to_screen(&self, point: Vec3) -> Option<Vec2> {
        let clip = self.clip_from_world * point.extend(1.0);
        let share = clip.xy() / clip.w * Vec2::new(0.5, -0.5) + 0.5;
        (clip.w > 0.0 && clip.z <= clip.w).then(|| self.corner.as_vec2() + share * self.size.as_vec2())
    }

    /// Whether a point of the picture lies in the viewport.
    pub fn contains(&self, pixel: Vec2) -> bool {
        pixel.cmpge(self.corner.as_vec2()).all() && pixel.cmplt((self.corner + self.size).as_vec2()).all()
    }

    /// The viewport's top left pixel.
    pub fn corner(&self) -> [u32; 2] {
        self.corner.into()
    }

    /// The viewport's width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size.into()
    }

    /// The eye's place.
    pub fn position(&self) -> Vec3 {
        self.world_from_view.translation.into()
    }

    /// The eye's place and heading, without scale.
    pub fn world_from_view(&self) -> Affine3A {
        self.world_from_view
    }

    /// The projection, with reversed depth.
    pub fn clip_from_view(&self) -> Mat4 {
        self.clip_from_view
    }

    /// The view and the projection together.
    pub fn clip_from_world(&self) -> Mat4 {
        self.clip_from_world
    }

    /// Whether all rays are parallel.
    pub fn is_parallel(&self) -> bool {
        self.clip_from_view.z_axis.w == 0.0
    }

    /// The share of the viewport's height that a ball's diameter takes. Infinite if its middle is not ahead.
    pub fn size_on_screen(&self, center: Vec3, radius: f32) -> f32 {
        let w = self.clip_from_world.row(3).dot(center.extend(1.0));
        if w > 0.0 { radius * self.clip_from_view.y_axis.y / w } else { f32::INFINITY }
    }
}

/// For durer's renderers. Depth is the distance along view space's −Z.
#[doc(hidden)]
impl Viewpoint {
    /// A viewpoint that `camera` has by way of a mirror, for a picture of its own.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn from_matrices(
        world_from_view: Affine3A,
        clip_from_view: Mat4,
        size: UVec2,
        camera: &Camera,
    ) -> Result<Self, SceneError> {
        Self::checked(world_from_view, clip_from_view, UVec2::ZERO, size, camera)
    }

    /// 1 for each of red, green and blue that this eye draws.
    pub fn channels(&self) -> Vec3 {
        self.channels
    }

    /// The point of view space that lies at `depth` and shows at `ndc`.
    #[inline]
    pub fn point_at(&self, ndc: Vec2, depth: f32) -> Vec3 {
        let on_axis = self.clip_from_view.w_axis - self.clip_from_view.z_axis * depth;
        (self.view_from_lens * (ndc * on_axis.w - on_axis.xy())).extend(-depth)
    }

    /// The least depth of the near plane and the greatest of the far one.
    pub fn depth_limits(&self) -> [f32; 2] {
        let corners = [Vec2::NEG_ONE, Vec2::ONE, Vec2::new(-1.0, 1.0), Vec2::new(1.0, -1.0)];
        let limits = corners.map(|ndc| self.depths_at(ndc)).into_iter();
        limits.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default()
    }

    /// Where a ray crosses the two planes. The first is the greater if it never enters.
    fn depths_at(&self, ndc: Vec2) -> [f32; 2] {
        let (start, next) = (self.point_at(ndc, 0.0), self.point_at(ndc, 1.0));
        let along = |plane: Vec4| (plane.dot(start.extend(1.0)), plane.xyz().dot(next - start));
        let (z, w) = (self.clip_from_view.row(2), self.clip_from_view.row(3));
        let ((near, entering), (far, leaving)) = (along(w - z), along(z));
        if entering > 0.0 {
            [-near / entering, if leaving < 0.0 { -far / leaving } else { f32::INFINITY }]
        } else {
            [1e30, 0.0]
        }
    }
}

/// The viewport's corners in pixels. Neighbours round alike, so that they neither overlap nor leave a gap.
fn region(camera: &Camera, picture_size: [u32; 2]) -> [UVec2; 2] {
    let size = UVec2::from(picture_size);
    let pixel = |share: Vec2| (share * size.as_vec2()).round().as_uvec2().min(size);
    let corner = pixel(camera.viewport.min);
    [corner, pixel(camera.viewport.max).max(corner)]
}

/// Splits any projection into a rigid move, and a lens that looks along −Z with +Y up.
fn straightened(matrix: &Mat4) -> (Affine3A, Mat4) {
    let [x, y, z, w] = [0, 1, 2, 3].map(|row| matrix.row(row));
    let converges = w.xyz() != Vec3::ZERO;
    let (back, eye, scale) = if converges {
        let rows = Mat3::from_cols(x.xyz(), y.xyz(), w.xyz()).transpose();
        (-w.xyz().normalize(), rows.inverse() * -Vec3::new(x.w, y.w, w.w), w.xyz().length())
    } else {
        let along = x.xyz().cross(y.xyz()).normalize();
        (along * (along.dot(z.xyz()) * w.w).signum(), Vec3::ZERO, w.w)
    };
    let up = (y.xyz() / scale).reject_from_normalized(back).normalize();
    let camera_from_view = Affine3A::from_mat3_translation(Mat3::from_cols(up.cross(back), up, back), eye);
    let [x, y, z] = [x, y, z].map(|row| Mat4::from(camera_from_view).transpose() * row / scale);
    let w = if converges { Vec4::NEG_Z } else { Vec4::W };
    (camera_from_view, Mat4::from_cols(x, y, z, w).transpose())
}

/// The place and heading of a camera or a light, which scale, shear and mirroring do not affect.
pub fn without_scale(placement: &Affine3A) -> Affine3A {
    let back = Vec3::from(placement.z_axis).normalize_or(Vec3::Z);
    let right = Vec3::from(placement.y_axis).cross(back).try_normalize();
    let right = right.unwrap_or_else(|| back.any_orthonormal_vector());
    let axes = Mat3::from_cols(right, back.cross(right), back);
    Affine3A::from_mat3_translation(axes, placement.translation.into())
}
