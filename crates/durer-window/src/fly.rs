use std::f32::consts::PI;

use durer_scene::Transform;
use glam::{Quat, Vec2, Vec3};
use winit::{event::MouseButton, keyboard::KeyCode};

use crate::{Input, orbit::MAX_PITCH, touch::Gesture};

const RADIANS_PER_COUNT: f32 = 0.002;
const SPEED_PER_NOTCH: f32 = 1.2;
const SPRINT_FACTOR: f32 = 4.0;

/// Lets the keyboard and the mouse fly the entity's camera, with a level horizon.
///
/// W, A, S and D move, E and Q rise and sink, and Shift is four times as fast. Dragging with the left
/// or right button or a finger looks around, and so does the mouse alone while the cursor is
/// [grabbed](crate::Frame::grab_cursor). The wheel changes the speed.
///
/// ```
/// # use durer_window::*;
/// # use durer_scene::{glam::*, hecs::World, *};
/// # let mut world = World::new();
/// world.spawn((Transform::from_xyz(0.0, 1.7, 5.0), Camera::default(), Fly::new(3.0)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "FlyControls", alias = "free_camera", alias = "first_person")]
pub struct Fly {
    /// The speed in metres a second.
    pub speed: f32,
    /// Multiplies how far the mouse turns the camera. 1 at first.
    pub sensitivity: f32,
}

impl Fly {
    /// Flight at `speed` metres a second.
    pub fn new(speed: f32) -> Self {
        Self { speed, sensitivity: 1.0 }
    }

    /// Whether `input` would move a camera in this frame.
    pub fn responds_to(input: &Input) -> bool {
        move_axes(input) != Vec3::ZERO || look_delta(input, 1.0) != Vec2::ZERO
    }

    /// Applies a frame's input to a camera whose picture is `height` pixels tall.
    pub(crate) fn steer(&mut self, camera: &mut Transform, input: &Input, height: f32, seconds: f32) {
        if input.wheel() != 0.0 {
            self.speed = (self.speed * SPEED_PER_NOTCH.powf(input.wheel())).clamp(1e-9, 1e12);
        }
        let turn = look_delta(input, height) * self.sensitivity;
        if turn != Vec2::ZERO {
            let pitch = camera.forward().y.clamp(-1.0, 1.0).asin();
            let steepest = MAX_PITCH.max(pitch.abs());
            let rise = (pitch - turn.y).clamp(-steepest, steepest) - pitch;
            camera.rotate(Quat::from_rotation_y(-turn.x) * Quat::from_axis_angle(camera.right(), rise));
        }
        let move_axes = move_axes(input);
        let sprints = input.is_down(KeyCode::ShiftLeft) || input.is_down(KeyCode::ShiftRight);
        let direction = camera.right() * move_axes.x + Vec3::Y * move_axes.y + camera.forward() * move_axes.z;
        let speed = if sprints { self.speed * SPRINT_FACTOR } else { self.speed };
        camera.translation += direction.normalize_or_zero() * speed * seconds;
    }
}

/// The movement keys as axes: rightwards, upwards and forwards.
fn move_axes(input: &Input) -> Vec3 {
    use KeyCode::*;
    Vec3::new(input.axis(KeyA, KeyD), input.axis(KeyQ, KeyE), input.axis(KeyS, KeyW))
}

/// The yaw and pitch that the input asks for, in radians to the right and down.
fn look_delta(input: &Input, height: f32) -> Vec2 {
    if input.is_cursor_grabbed() {
        return input.mouse_motion() * RADIANS_PER_COUNT;
    }
    let dragged = input.drag(MouseButton::Left) + input.drag(MouseButton::Right);
    (dragged + Gesture::of(input.touches()).swipe) * PI / 2.0 / height
}
