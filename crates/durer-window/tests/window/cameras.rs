//! The orbit and fly controllers.

use std::f32::consts::FRAC_PI_2;

use durer_scene::{glam::*, hecs::*, *};
use durer_window::{Fly, HeadlessWindow, KeyCode, MouseButton, Orbit, winit::event::TouchPhase::*};

use crate::{step, window};

/// A camera 10 m along +Z that faces the origin, in a window 100 pixels tall.
fn rig(controller: impl Component) -> (HeadlessWindow, World, Entity) {
    let mut world = World::new();
    let camera = Camera::new(Projection::perspective(FRAC_PI_2));
    let camera = world.spawn((Transform::from_xyz(0.0, 0.0, 10.0), camera, controller));
    (window().headless().unwrap(), world, camera)
}

fn pose_after(window: &mut HeadlessWindow, world: &mut World, camera: Entity, seconds: f32) -> Transform {
    window.run_for(world, seconds, |_, _| Ok(())).unwrap();
    *world.get::<&Transform>(camera).unwrap()
}

#[track_caller]
fn assert_near(actual: Vec3, expected: Vec3) {
    assert!(actual.abs_diff_eq(expected, 1e-3), "{actual} is not {expected}");
}

#[test]
fn one_finger_turns_an_orbit_and_two_pinch_and_pan() {
    let (mut window, mut world, camera) = rig(Orbit::around(Vec3::ZERO));
    window.touch(1, Started, vec2(100.0, 50.0));
    window.touch(1, Moved, vec2(50.0, 50.0));
    assert_near(pose_after(&mut window, &mut world, camera, 0.0).translation, vec3(10.0, 0.0, 0.0));

    window.touch(2, Started, vec2(70.0, 50.0));
    window.touch(1, Moved, vec2(40.0, 50.0));
    window.touch(2, Moved, vec2(80.0, 50.0));
    assert_near(pose_after(&mut window, &mut world, camera, 0.0).translation, vec3(5.0, 0.0, 0.0));

    // The view is now 10 m tall.
    window.touch(1, Ended, vec2(40.0, 70.0));
    window.touch(2, Ended, vec2(80.0, 70.0));
    assert_near(pose_after(&mut window, &mut world, camera, 0.1).translation, vec3(5.0, 2.0, 0.0));
}

#[test]
fn a_camera_flies_at_its_speed_where_it_looks() {
    let (mut window, mut world, camera) = rig(Fly::new(2.0));
    window.press(KeyCode::KeyW);
    assert_near(pose_after(&mut window, &mut world, camera, 1.0).translation, vec3(0.0, 0.0, 8.0));

    window.move_cursor(vec2(20.0, 50.0));
    window.press(MouseButton::Right);
    window.move_cursor(vec2(120.0, 50.0));
    window.press(KeyCode::ShiftLeft);
    assert_near(pose_after(&mut window, &mut world, camera, 0.5).translation, vec3(4.0, 0.0, 8.0));

    window.release(KeyCode::ShiftLeft);
    window.press(KeyCode::KeyE);
    let diagonal = vec3(4.0, 0.0, 8.0) + vec3(1.0, 1.0, 0.0).normalize() * 2.0;
    assert_near(pose_after(&mut window, &mut world, camera, 1.0).translation, diagonal);
}

#[test]
fn the_bare_mouse_looks_around_only_while_grabbed_and_stops_at_the_zenith() {
    let (mut window, mut world, camera) = rig(Fly::new(1.0));
    window.move_mouse(vec2(300.0, 0.0));
    assert_near(pose_after(&mut window, &mut world, camera, 0.0).forward(), Vec3::NEG_Z);

    step(&mut window, &mut world, |frame| frame.grab_cursor(true));
    window.move_mouse(vec2(300.0, -5000.0));
    let pose = pose_after(&mut window, &mut world, camera, 0.0);
    assert!(pose.forward().y > 0.99 && pose.up().y > 0.0, "{pose:?}");
    assert_near(pose.right(), Quat::from_rotation_y(-0.6) * Vec3::X);
}

#[test]
fn an_orbit_follows_only_a_drag_that_began_in_its_viewport() {
    let (mut window, mut world, left) = rig(Orbit::around(Vec3::ZERO));
    world.get::<&mut Camera>(left).unwrap().viewport = Viewport::new(0.0, 0.0, 0.5, 0.5);
    for (from, expected) in [(120.0, vec3(0.0, 0.0, 10.0)), (90.0, vec3(-10.0, 0.0, 0.0))] {
        window.move_cursor(vec2(from, 20.0));
        window.press(MouseButton::Left);
        window.move_cursor(vec2(from + 25.0, 20.0));
        window.release(MouseButton::Left);
        assert_near(pose_after(&mut window, &mut world, left, 0.0).translation, expected);
    }
}
