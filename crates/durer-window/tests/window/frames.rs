//! Time, and when frames come.

use durer_scene::{glam::*, hecs::World, *};
use durer_window::{KeyCode, Orbit};

use crate::{step, window};

#[test]
fn fixed_steps_cover_the_time_at_any_frame_rate() {
    let mut world = World::new();
    for rate in [7, 30, 60, 144] {
        let mut window = window().with_fixed_step(1.0 / 60.0).headless().unwrap();
        let mut steps = Vec::new();
        for _ in 0..rate * 2 {
            let count = window.step(&mut world, 1.0 / rate as f32, |_, frame| {
                steps.extend(frame.fixed_steps());
                let covered = (steps.len() as f32 + frame.fixed_blend()) / 60.0;
                assert!((covered - frame.elapsed_seconds()).abs() < 1e-4 && frame.fixed_blend() < 1.0);
                Ok(())
            });
            count.unwrap();
        }
        assert_eq!(steps.len(), 120, "at {rate} frames a second");
        assert!(steps.iter().all(|step| (step * 60.0 - 1.0).abs() < 1e-6));
    }
}

#[test]
fn times_that_make_no_sense_do_no_harm() {
    let (mut world, mut steps) = (World::new(), Vec::new());
    let mut window = window().with_fixed_step(f32::NAN).headless().unwrap();
    for seconds in [-1.0, f32::NAN, 0.001] {
        let count = window.step(&mut world, seconds, |_, frame| {
            steps.push(frame.fixed_steps().len());
            Ok(())
        });
        count.unwrap();
    }
    assert_eq!(steps, [0, 0, 10]);
}

#[test]
fn an_event_lasts_one_frame_and_a_closed_window_runs_no_more() {
    let (mut world, mut window) = (World::new(), window().headless().unwrap());
    window.tap(KeyCode::Space);
    window.click(vec2(5.0, 6.0));
    window.drop_file("fox.glb");
    let mut seen = Vec::new();
    let played = window.run_for(&mut world, 1.0, |_, frame| {
        let input = frame.input();
        seen.push((input.was_pressed(KeyCode::Space), input.click(), input.dropped_files().len()));
        if seen.len() == 2 {
            frame.close();
        }
        Ok(())
    });
    played.unwrap();
    assert_eq!(seen, [(true, Some(vec2(5.0, 6.0)), 1), (false, None, 0)]);
    assert!(window.is_closed());
}

#[test]
fn a_window_on_demand_sleeps_until_something_changes() {
    let (mut world, mut always) = (World::new(), window().headless().unwrap());
    step(&mut always, &mut world, |_| ());
    assert!(always.wants_frame());

    let mut window = window().on_demand().headless().unwrap();
    let waker = step(&mut window, &mut world, |frame| frame.waker());
    assert!(!window.wants_frame());
    std::thread::spawn(move || waker.wake()).join().unwrap();
    assert!(window.wants_frame());
    step(&mut window, &mut world, |frame| frame.request_redraw());
    assert!(window.wants_frame());

    let lift = world.spawn((Transform::IDENTITY,));
    let rise = Curve::vectors([(0.0, Vec3::ZERO), (0.5, Vec3::Y)]).unwrap();
    let mut player =
        AnimationPlayer::new([lift], [Clip::new("rise", [Channel::new(0, Property::Translation, rise)])]);
    player.looping = false;
    player.play(0);
    world.spawn((player,));
    let mut frames = 0;
    while window.wants_frame() && frames < 100 {
        step(&mut window, &mut world, |_| frames += 1);
    }
    assert!((30..=31).contains(&frames), "{frames} frames");
    assert_eq!(world.get::<&Transform>(lift).unwrap().translation, Vec3::Y);
}

#[test]
fn a_kept_scene_is_drawn_again_only_when_the_loop_itself_changes_it() {
    let (mut world, mut window) = (World::new(), window().on_demand().headless().unwrap());
    let paint = Material::unlit(Color::RED);
    world.spawn((Transform::IDENTITY, Model::new(Mesh::sphere(1.0), paint.clone())));
    world.spawn((Transform::from_xyz(0.0, 0.0, 4.0), Camera::default(), Orbit::around(Vec3::ZERO)));
    let mut shows_after_painting = |window: &mut durer_window::HeadlessWindow, color: Color, keep: bool| {
        paint.edit(|paint| paint.color = color);
        step(window, &mut world, |frame| keep.then(|| frame.keep_scene()));
        window.capture(&mut world).unwrap().color(100, 50).rgb().dot(color.rgb()) > 0.5
    };
    assert!(shows_after_painting(&mut window, Color::RED, true));
    assert!(!shows_after_painting(&mut window, Color::GREEN, true));
    assert!(shows_after_painting(&mut window, Color::GREEN, false));
    window.scroll(1.0);
    assert!(shows_after_painting(&mut window, Color::BLUE, true));
    window.resize([210, 100], 1.0);
    assert!(shows_after_painting(&mut window, Color::RED, true));
}

#[test]
fn debug_shapes_do_not_pile_up_over_frames_that_are_not_drawn() {
    let (mut world, mut window) = (World::new(), window().headless().unwrap());
    let played = window.run_for(&mut world, 1.0, |world, _| {
        world.debug_shapes().line(Vec3::ZERO, Vec3::Y, Color::RED);
        Ok(())
    });
    played.unwrap();
    assert_eq!(world.query_mut::<&Model>().into_iter().next().unwrap().mesh.get().positions.len(), 2);
}

#[test]
fn the_elapsed_time_stays_exact_for_hours() {
    let (mut world, mut window) = (World::new(), window().headless().unwrap());
    for _ in 0..10 {
        window.step(&mut world, 3600.0, |_, _| Ok(())).unwrap();
    }
    let elapsed = step(&mut window, &mut world, |frame| frame.elapsed());
    assert_eq!(elapsed.as_micros(), 36_000_016_666);
}
