use std::f32::consts::{FRAC_PI_2, PI};

use durer_scene::{Projection, Transform};
use glam::{Quat, Vec2, Vec3};
use winit::{event::MouseButton, keyboard::KeyCode};

use crate::{Input, touch::Gesture};

/// The steepest pitch is just short of the poles, over which the picture would turn upside down.
pub(crate) const MAX_PITCH: f32 = FRAC_PI_2 - 0.01;
const ZOOM_PER_NOTCH: f32 = 0.87;

/// Lets the mouse or the fingers move the entity's camera about a point.
///
/// Dragging with the left button turns. Dragging with the right or middle one, or with Shift held,
/// pans. The wheel zooms. One finger turns, and two pan and pinch. Each step is in proportion to the
/// view, so it suits a scene of any size.
///
/// ```
/// # use durer_window::*;
/// # use durer_scene::{glam::*, hecs::World, *};
/// # let mut world = World::new();
/// let eye = Transform::from_xyz(2.0, 2.0, 4.0).looking_at(Vec3::Y);
/// world.spawn((eye, Camera::default(), Orbit::around(Vec3::Y)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "OrbitControls", alias = "turntable", alias = "arcball")]
pub struct Orbit {
    /// The centre of the motion, in the space of the camera's parent.
    pub target: Vec3,
}

/// What the mouse and the fingers ask for: a turn and a pan in pixels, and a factor of zoom.
fn motions(input: &Input) -> (Vec2, Vec2, f32) {
    let fingers = Gesture::of(input.touches());
    let left = input.drag(MouseButton::Left) + fingers.swipe;
    let others = input.drag(MouseButton::Right) + input.drag(MouseButton::Middle) + fingers.slide;
    let shifted = input.drag(KeyCode::ShiftLeft) + input.drag(KeyCode::ShiftRight) != Vec2::ZERO;
    let zoom = ZOOM_PER_NOTCH.powf(input.wheel()) / fingers.spread;
    if shifted { (Vec2::ZERO, left + others, zoom) } else { (left, others, zoom) }
}

impl Orbit {
    /// An orbit about `target`, which the camera should face.
    pub fn around(target: Vec3) -> Self {
        Self { target }
    }

    /// Whether `input` would move a camera in this frame.
    pub fn responds_to(input: &Input) -> bool {
        motions(input) != (Vec2::ZERO, Vec2::ZERO, 1.0)
    }

    /// Applies a frame's input to a camera whose picture is `height` pixels tall.
    pub(crate) fn steer(
        &mut self,
        camera: &mut Transform,
        projection: &mut Projection,
        input: &Input,
        height: f32,
    ) {
        let (turn, pan, zoom) = motions(input);
        if turn != Vec2::ZERO {
            self.turn(camera, Vec2::new(-turn.x, turn.y) * PI / height);
        }
        if pan != Vec2::ZERO {
            self.pan(camera, projection, Vec2::new(-pan.x, pan.y) / height);
        }
        if zoom != 1.0 {
            self.zoom(camera, projection, zoom);
        }
    }

    /// Carries a camera to its right and upwards about the target, by two angles in radians.
    pub fn turn(&self, camera: &mut Transform, angles: Vec2) {
        let offset = camera.translation - self.target;
        let back = offset.normalize_or(-camera.forward());
        let level = Vec3::Y.cross(back);
        let right = if level.length() > 1e-3 { level.normalize() } else { camera.right() };
        let elevation = back.y.atan2(level.length());
        let steepest = MAX_PITCH.max(elevation.abs());
        let rise = (elevation + angles.y).clamp(-steepest, steepest) - elevation;
        let rotation = Quat::from_rotation_y(angles.x) * Quat::from_axis_angle(right, -rise);
        camera.translation = self.target + rotation * offset;
        camera.rotate(rotation);
    }

    /// Moves a camera and the target to the right and upwards, by fractions of the picture's height.
    pub fn pan(&mut self, camera: &mut Transform, projection: &Projection, fractions: Vec2) {
        let clip_from_view = projection.clip_from_view(1.0);
        let target = Vec3::NEG_Z * camera.translation.distance(self.target);
        let height = 2.0 * (clip_from_view * target.extend(1.0)).w / clip_from_view.y_axis.y;
        let step = camera.rotation * fractions.extend(0.0) * height;
        camera.translation += step;
        self.target += step;
    }

    /// Makes the view at the target `factor` times as tall. A perspective camera moves, and its
    /// near and far planes keep suiting the distance.
    pub fn zoom(&self, camera: &mut Transform, projection: &mut Projection, factor: f32) {
        // Any nearer, and floats could not tell the camera from the target to zoom out again.
        let least = (self.target.abs().max_element() * 1e-4).clamp(1e-12, 1e12);
        let scaled = |length: f32| (length * factor).clamp(least.min(length), length.max(1e12));
        match projection {
            Projection::Orthographic { half_height, .. } | Projection::Oblique { half_height, .. }
                if half_height.is_finite() =>
            {
                *half_height = scaled(half_height.abs()).copysign(*half_height);
            }
            Projection::Perspective { near, far, .. } => {
                let offset = camera.translation - self.target;
                if let Some(back) = offset.try_normalize() {
                    let (from, to) = (offset.length(), scaled(offset.length()));
                    camera.translation = self.target + back * to;
                    *near *= to / from;
                    *far = (*far + to - from).max(*near * 2.0);
                }
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::event::Event;

    /// Views of every scale, through each kind of projection.
    fn views() -> impl Iterator<Item = (Orbit, Transform, Projection)> {
        [1e-4, 1.0, 1e5].into_iter().flat_map(|scale| {
            let target = Vec3::new(1.0, 2.0, 3.0) * scale;
            let eye =
                Transform::from_translation(target + Vec3::new(3.0, 1.0, 4.0) * scale).looking_at(target);
            let projections = [
                Projection::Perspective { fov_y: 0.8, near: scale / 20.0, far: 9.0 * scale },
                Projection::Orthographic { half_height: 2.0 * scale, near: 0.0, far: 9.0 * scale },
                Projection::Oblique {
                    half_height: 2.0 * scale,
                    recede: Vec2::splat(0.5),
                    pivot: eye.translation.distance(target),
                    near: 0.0,
                    far: 9.0 * scale,
                },
            ];
            projections.map(|projection| (Orbit::around(target), eye, projection))
        })
    }

    fn project(point: Vec3, camera: &Transform, projection: &Projection) -> Vec3 {
        projection
            .clip_from_view(1.0)
            .project_point3(camera.rotation.inverse() * (point - camera.translation))
    }

    #[test]
    fn turning_keeps_the_target_in_the_middle_and_the_horizon_level() {
        for (orbit, mut camera, projection) in views() {
            let before = project(orbit.target, &camera, &projection);
            for angles in [Vec2::new(1.0, 0.3), Vec2::new(-4.0, 9.0), Vec2::new(0.2, -20.0)] {
                orbit.turn(&mut camera, angles);
                assert!(project(orbit.target, &camera, &projection).abs_diff_eq(before, 1e-3));
                assert!(camera.right().y.abs() < 1e-3 && camera.up().y > 0.0, "{camera:?}");
            }
        }
    }

    #[test]
    fn a_camera_that_looks_straight_down_can_turn_away() {
        let mut camera = Transform::from_xyz(0.0, 5.0, 0.0).looking_at(Vec3::ZERO);
        Orbit::around(Vec3::ZERO).turn(&mut camera, Vec2::new(0.0, -FRAC_PI_2));
        assert!(
            camera.translation.abs_diff_eq(Vec3::Z * 5.0, 1e-4) && camera.up().abs_diff_eq(Vec3::Y, 1e-4)
        );
    }

    #[test]
    fn the_target_follows_the_cursor_in_a_pan() {
        let mut input = Input::default();
        input.apply(Event::Cursor(Some(Vec2::ZERO)));
        input.apply(Event::Press(MouseButton::Right.into()));
        input.apply(Event::Cursor(Some(Vec2::new(100.0, 50.0))));
        for (orbit, mut camera, mut projection) in views() {
            { orbit }.steer(&mut camera, &mut projection, &input, 400.0);
            let moved = project(orbit.target, &camera, &projection);
            assert!(moved.truncate().abs_diff_eq(Vec2::new(0.5, -0.25), 1e-4), "{moved}");
        }
    }

    #[test]
    fn zooming_scales_the_picture_and_never_clips_the_target() {
        for (orbit, mut camera, mut projection) in views() {
            let beside = orbit.target + camera.right() * orbit.target.x;
            let before = project(beside, &camera, &projection).x;
            let mut total = 1.0;
            for factor in [0.01, 5000.0] {
                orbit.zoom(&mut camera, &mut projection, factor);
                total *= factor;
                let after = project(beside, &camera, &projection);
                assert!((after.x * total / before - 1.0).abs() < 1e-2 && (0.0..1.0).contains(&after.z));
            }
        }
    }

    #[test]
    fn endless_zooming_can_be_undone() {
        for (orbit, mut camera, mut projection) in views() {
            (0..500).for_each(|_| orbit.zoom(&mut camera, &mut projection, 0.5));
            let closest = (camera, projection);
            orbit.zoom(&mut camera, &mut projection, 2.0);
            assert_ne!((camera, projection), closest);
            (0..500).for_each(|_| orbit.zoom(&mut camera, &mut projection, 2.0));
            assert!(project(orbit.target, &camera, &projection).is_finite());
        }
    }
}
