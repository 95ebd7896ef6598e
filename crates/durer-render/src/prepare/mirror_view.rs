//! A camera reflected in a plane.
//!
//! Its picture is flipped left to right or top to bottom, which undoes the reflection's change of handedness, and its
//! near plane is the mirror's (Lengyel 2005). So it draws with the camera's own pipelines.

use durer_scene::{Bounds, Exposure, Viewpoint};
use glam::{Affine3A, Mat3, Mat4, UVec2, Vec2, Vec3, Vec4};

use super::{
    View,
    mirror_search::MirrorPlane,
    mirror_tiles::{MirrorAtlas, Tile},
};
use crate::{
    Gpu,
    frustum::range_along,
    sync::{Gloss, GpuEnvironment},
};

pub struct MirrorView {
    pub view: View,
    /// In the camera's space, and in the mirror view's own.
    pub camera_plane: Vec4,
    pub plane: Vec4,
    /// How far from the plane a surface may lie and still be the mirror.
    pub thickness: f32,
    /// −1 along the axis in which its picture runs against the camera's, and 1 along the other.
    pub flip: Vec2,
    /// A height above the plane that is neither small nor large in this view.
    pub unit_height: f32,
    pub strength: f32,
    /// The view as it is drawn, and then the blurred copies.
    pub tiles: Vec<Tile>,
}

/// What the mirrors of one camera share.
pub struct MirrorViews<'a> {
    camera: &'a View,
    exposure: f32,
    scene: Bounds,
    max_side: u32,
    pub atlas: MirrorAtlas,
}

impl<'a> MirrorViews<'a> {
    /// `exposure` is the stops that the camera applies, and `scene` lies around all that there is to show.
    pub fn new(gpu: &Gpu, camera: &'a View, exposure: f32, scene: Bounds) -> Self {
        let max_side = gpu.device().limits().max_texture_dimension_2d;
        Self { camera, exposure, scene, max_side, atlas: MirrorAtlas::default() }
    }

    /// The view of the camera's mirror at `index`. `None` if the camera lies in the plane, or the atlas is full.
    pub fn add(&mut self, mirror: &MirrorPlane, index: usize) -> Option<MirrorView> {
        let (camera, normal) = (self.camera, mirror.plane.truncate());
        let screen = UVec2::from(camera.size()).as_vec2();
        let (unit_height, pixel_angle) = match camera.is_parallel() {
            true => (camera.pixel_size() * screen.y, screen.y.recip()),
            false => (mirror.plane.w, camera.pixel_size()),
        };
        // The near plane lies this far in front of the mirror, so that rounding never lets the mirror into its own view.
        let lift = mirror.thickness + 2e-4 * unit_height + 4e-7 * camera.position().abs().max_element();
        let mut atlas = MirrorAtlas { size: self.atlas.size };
        let tiles = atlas.add(mirror, screen, pixel_angle, self.max_side)?;

        // Billboards stand up as the view does, so a floor's picture is flipped top to bottom.
        let flip = if normal.y * normal.y > 0.5 { Vec2::new(1.0, -1.0) } else { Vec2::new(-1.0, 1.0) };
        let axes = Vec3::AXES.map(|axis| (axis * flip.extend(1.0)).reflect(normal));
        let reflection = Affine3A::from_mat3_translation(
            Mat3::from_cols(axes[0], axes[1], axes[2]),
            -2.0 * mirror.plane.w * normal,
        );
        let world_from_view = camera.world_from_view() * reflection;
        let plane = -mirror.plane * flip.extend(1.0).extend(1.0) - Vec4::W * lift;
        let in_world = Mat4::from(world_from_view.inverse()).transpose() * plane;

        let [a, b] = tiles[0].covers.map(|pixel| (pixel / screen * 2.0 - 1.0) * Vec2::new(1.0, -1.0));
        // The greatest height above the plane, for each unit of clip space's w.
        let highest = match camera.is_parallel() {
            true => range_along(in_world, &self.scene)[1].max(0.0) + unit_height,
            false => {
                let corners =
                    [a, b, a.with_x(b.x), b.with_x(a.x)].map(|ndc| -normal.dot(camera.point_at(ndc, 1.0)));
                corners.into_iter().fold(0.0, f32::max)
            }
        };
        let scale = 2.0 * flip / (b - a).abs();
        let crop = Mat4::from_scale(scale.extend(1.0)) * Mat4::from_translation((-(a + b) / 2.0).extend(0.0));
        let lens = crop * camera.clip_from_view() * Mat4::from_scale(flip.extend(1.0));
        let lens =
            Mat4::from_cols(lens.row(0), lens.row(1), lens.row(3) - 0.99 * plane / highest, lens.row(3));

        let mut view = View { passes: Vec::new(), ..camera.clone() };
        view.eye.viewpoint =
            Viewpoint::from_matrices(world_from_view, lens.transpose(), tiles[0].size, &camera.camera)
                .ok()?;
        (view.eye.id.mirror, view.eye.mirror, view.eye.zoom) = (Some(index), Some(in_world), scale.y.abs());
        (view.eye.camera.exposure, view.eye.camera.background) = (Exposure::Fixed(self.exposure), None);
        view.environment = view.environment.map(|environment| GpuEnvironment { blur: 0.0, ..environment });
        self.atlas = atlas;
        Some(MirrorView {
            view,
            camera_plane: mirror.plane,
            plane,
            thickness: lift + mirror.reach,
            flip,
            unit_height,
            strength: mirror.strength(),
            tiles,
        })
    }

    /// A mirror straight ahead, which needs every pass that any can.
    pub fn add_for_rehearsal(&mut self) -> Option<MirrorView> {
        let gloss = Gloss { roughness: [0.2; 2], worth: Vec2::ONE, is_bumpy: false };
        self.add(&MirrorPlane::stand_in(Vec4::new(0.0, 0.0, 1.0, 1.0), gloss), 0)
    }
}
