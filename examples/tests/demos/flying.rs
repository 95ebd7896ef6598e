//! The terrain demo, flown by scripted keys and mouse.

use durer::{
    HeadlessWindow, Result,
    glam::{vec2, vec3},
    prelude::*,
};
use durer_demos::terrain::{self, Flight};

struct Pilot {
    window: HeadlessWindow,
    world: World,
}

impl Pilot {
    fn new() -> Result<Self> {
        Ok(Self { window: Window::new("terrain").with_size([64, 36]).headless()?, world: terrain::scene()? })
    }

    fn step(&mut self, seconds: f32) -> Result<(Transform, Flight)> {
        self.window.step(&mut self.world, seconds, terrain::update)?;
        let (pose, flight) = self.world.query_mut::<(&Transform, &Flight)>().into_iter().next().unwrap();
        Ok((*pose, *flight))
    }

    fn place(&mut self, flight: Flight) -> Result<Transform> {
        self.world.query_mut::<&mut Flight>().into_iter().for_each(|present| *present = flight);
        Ok(self.step(0.0)?.0)
    }

    fn hold(&mut self, key: KeyCode, seconds: f32) -> Result<(Transform, Flight)> {
        self.window.press(key);
        self.step(seconds)?;
        self.window.release(key);
        self.step(0.0)
    }

    /// Gives the pose of one frame later, which has been rebuilt from the eye, the target and up.
    fn drag(&mut self, button: MouseButton, by: Vec2) -> Result<Transform> {
        self.window.move_cursor(vec2(32.0, 30.0));
        self.window.press(button);
        self.window.move_cursor(vec2(32.0, 30.0) + by);
        self.window.release(button);
        self.step(0.0)?;
        Ok(self.step(0.0)?.0)
    }
}

#[track_caller]
fn assert_near(found: Vec3, expected: Vec3) {
    assert!(found.abs_diff_eq(expected, 1e-3), "{found} for {expected}");
}

#[test]
fn the_ground_has_two_triangles_in_each_cell_and_a_colour_for_each() -> Result {
    let mut world = terrain::scene()?;
    let ground = world.query_mut::<&Model>().into_iter().next().unwrap().mesh.get();
    let faces: Vec<_> =
        ground.triangles().iter().map(|face| face.map(|at| ground.colors[at as usize])).collect();
    assert_eq!(faces.len(), 2 * 100 * 100);
    assert!(faces.iter().all(|&[a, b, c]| a == b && b == c) && faces.windows(2).all(|two| two[0] != two[1]));
    Ok(())
}

#[test]
fn each_key_moves_one_of_eye_target_and_up_along_one_axis_of_the_world() -> Result {
    use KeyCode::*;
    let mut pilot = Pilot::new()?;
    let (_, start) = pilot.step(0.0)?;
    let groups = [
        (15.0, [[KeyA, KeyD], [KeyQ, KeyE], [KeyW, KeyS]]),
        (15.0, [[KeyJ, KeyL], [KeyU, KeyO], [KeyI, KeyK]]),
        (1.0, [[ArrowLeft, ArrowRight], [PageDown, PageUp], [ArrowUp, ArrowDown]]),
    ];
    for (moved, (speed, axes)) in groups.into_iter().enumerate() {
        for ([less, more], axis) in axes.into_iter().zip(Vec3::AXES) {
            for (key, way) in [(less, -axis), (more, axis)] {
                let (pose, Flight { eye, target, up }) = pilot.hold(key, 0.25)?;
                let mut expected = [start.eye, start.target, start.up];
                expected[moved] += way * speed * 0.25;
                assert_eq!([eye, target, up], expected, "{key:?}");
                assert_near(pose.translation, eye);
                assert_near(pose.forward(), (target - eye).normalize());
                assert_near(pose.right(), (target - eye).cross(up).normalize());
                assert_eq!(pilot.hold(KeyR, 0.0)?.1, start);
            }
        }
    }
    Ok(())
}

#[test]
fn the_mouse_yaws_pitches_rolls_and_advances_from_the_present_pose() -> Result {
    let mut pilot = Pilot::new()?;
    let tilted = Flight { eye: vec3(1.0, 20.0, 3.0), target: vec3(-9.0, 5.0, 8.0), up: vec3(1.0, 0.2, 2.0) };
    let start = pilot.place(tilted)?;
    let (ahead, right, up, (sin, cos)) = (start.forward(), start.right(), start.up(), 0.4f32.sin_cos());
    let cases = [
        (MouseButton::Left, vec2(100.0, 0.0), [Vec3::ZERO, ahead * cos + right * sin, up]),
        (MouseButton::Left, vec2(0.0, -100.0), [Vec3::ZERO, ahead * cos + up * sin, up * cos - ahead * sin]),
        (MouseButton::Right, vec2(100.0, 0.0), [Vec3::ZERO, ahead, up * cos + right * sin]),
        (MouseButton::Right, vec2(0.0, -100.0), [ahead * 15.0, ahead, up]),
    ];
    for (button, by, [step, forward, up]) in cases {
        pilot.place(tilted)?;
        let pose = pilot.drag(button, by)?;
        assert_near(pose.translation, tilted.eye + step);
        assert_near(pose.forward(), forward);
        assert_near(pose.up(), up);
    }
    pilot.place(tilted)?;
    pilot.window.move_cursor(vec2(32.0, 30.0));
    pilot.window.scroll(2.0);
    assert_near(pilot.step(0.0)?.0.translation, tilted.eye + ahead * 6.0);

    // A whole loop passes straight up and straight down.
    pilot.place(Flight { eye: Vec3::ZERO, target: Vec3::NEG_Z, up: Vec3::Y })?;
    for forward in [Vec3::Y, Vec3::Z, Vec3::NEG_Y, Vec3::NEG_Z] {
        let pose = pilot.drag(MouseButton::Left, vec2(0.0, -std::f32::consts::FRAC_PI_2 / 0.004))?;
        assert_near(pose.forward(), forward);
        assert_near(pose.right(), Vec3::X);
    }
    Ok(())
}

#[test]
fn an_eye_on_its_target_and_an_up_along_the_view_still_show_the_ground_and_fly_on() -> Result {
    let mut pilot = Pilot::new()?;
    let (level, start) = pilot.step(0.0)?;
    let cases = [
        (Flight { target: start.eye, ..start }, level.forward(), level.up()),
        (Flight { up: start.target - start.eye, ..start }, level.forward(), level.up()),
        (Flight { up: Vec3::ZERO, ..start }, level.forward(), level.up()),
        (Flight { eye: Vec3::Y * 50.0, target: Vec3::ZERO, up: Vec3::Y }, Vec3::NEG_Y, Vec3::NEG_Z),
    ];
    for (flight, forward, up) in cases {
        pilot.place(start)?;
        let pose = pilot.place(flight)?;
        assert_near(pose.forward(), forward);
        assert_near(pose.up(), up);
        let light = pilot.window.renderer_mut().capture_linear(&mut pilot.world, [16, 16])?;
        assert!(light.colors().all(|color| color.rgb().is_finite()));
        assert!(light.color(8, 15) != light.color(7, 15), "the sky is even, and the ground is not");
        assert_near(
            pilot.drag(MouseButton::Right, vec2(0.0, -20.0))?.translation,
            flight.eye + forward * 3.0,
        );
    }
    Ok(())
}
