//! More lamps than there are whole shadow maps for.

use std::f32::consts::PI;

use durer_render::Output;

use crate::{
    stage::*,
    wgpu_calls::{CREATE_PIPELINE, calls},
};

/// The side of a room, of which the camera sees 16 × 8.
const ROOM: f32 = 0.25;

/// A floor at z = 0 with 128 roofless rooms on it, and in each a lamp that is lower than the walls.
fn hotel(light: impl Fn(usize) -> Light) -> (Stage, Vec<(Vec3, Light, Entity)>) {
    let (mut stage, mut random) = (Stage::with_wall(matte(1.0)), fastrand::Rng::with_seed(2));
    for line in (0..=16).map(|index| index as f32 * ROOM - HALF) {
        stage.add(Transform::from_xyz(line, 0.0, 0.1), Mesh::cuboid(vec3(0.02, 5.0, 0.4)), matte(0.0));
        stage.add(Transform::from_xyz(0.0, line, 0.1), Mesh::cuboid(vec3(5.0, 0.02, 0.4)), matte(0.0));
    }
    let lamps = Vec::from_iter((0..128).map(|index| {
        let room =
            vec2((index % 16) as f32, (index / 16) as f32) + vec2(random.f32(), random.f32()) * 0.4 + 0.3;
        let at = (room * ROOM - vec2(HALF, HALF / 2.0)).extend(0.15);
        let light = light(index).with_color(vec3(random.f32(), random.f32(), random.f32()).into());
        (at, light.clone(), stage.world.spawn((Transform::from_translation(at), light)))
    }));
    (stage, lamps)
}

/// Points and both kinds of spot, of which every fifth has a range.
fn mixed(index: usize) -> Light {
    let light =
        [Light::point(0.05), Light::spot(0.05, 1.0, 1.04), Light::spot(0.05, 1.3, 1.5)][index % 3].clone();
    light.with_range(if index % 5 == 4 { 5.0 } else { f32::INFINITY })
}

/// What the floor shows of its own room's lamp alone.
fn own_light(lamps: &[(Vec3, Light, Entity)], place: Vec3) -> Vec3 {
    let room = |at: Vec3| (at.truncate() / ROOM).floor();
    lamps.iter().find(|(at, ..)| room(*at) == room(place)).map_or(Vec3::ZERO, |(at, light, _)| {
        light.color.rgb() * light.intensity * at.z / at.distance(place).powi(3) / PI
    })
}

/// A frame of a window.
fn next_frame(stage: &mut Stage) -> Picture {
    let texture = stage.renderer.create_output([SIZE; 2]).unwrap();
    stage.renderer.render(&mut stage.world, Output::new(&texture).with_delta_seconds(0.01)).unwrap();
    stage.renderer.read(&texture).unwrap()
}

#[test]
fn each_of_128_rooms_has_only_its_own_lamps_light_within_the_memory_of_eight_maps() {
    for softness in [0.0, 0.02] {
        let (mut stage, lamps) = hotel(mixed);
        (stage.renderer.settings.shadows.softness, stage.renderer.settings.shadows.resolution) =
            (softness, 1000);
        stage.renderer.settings.shadows.enabled = false;
        let without = (stage.radiance(), stage.renderer.stats().gpu_bytes).1;
        stage.renderer.settings.shadows.enabled = true;
        assert_follows(&stage.radiance(), 0.01, |place| Some(own_light(&lamps, place)));
        let stats = stage.renderer.stats();
        assert_eq!(stats.shadow_maps_drawn, 128);
        assert!(stats.gpu_bytes - without < 8 * 4_000_000 + 1_500_000, "{stats:?}");

        stage.add_camera(0.0, |camera| camera.order = 1);
        assert_follows(&stage.radiance(), 0.01, |place| Some(own_light(&lamps, place)));
        assert_eq!(stage.renderer.stats().shadow_maps_drawn, 0, "a second camera shares them");
    }
}

#[test]
fn a_budget_that_a_program_sets_still_limits_how_many_cast() {
    let (mut stage, _) = hotel(mixed);
    stage.renderer.settings.shadows.resolution = 512;
    for budget in [8, 16, 40] {
        stage.renderer = stage.new_renderer();
        stage.renderer.settings.shadows.budget = budget;
        assert!(at(&stage.radiance(), 0.1, 1.1).x > 0.005, "the others shine into an empty room");
        assert_eq!(stage.renderer.stats().shadow_maps_drawn, budget);
    }
}

#[test]
fn skipping_hidden_lamps_changes_no_pixel_and_leaves_alone_what_takes_no_shadows() {
    // A lamp with a range is never skipped, and this one is too great to dim anything.
    let pictures = [f32::INFINITY, 1e6].map(|range| {
        let (mut stage, _) = hotel(|index| mixed(index).with_range(range));
        // Light that goes far: over the walls, and through them.
        stage.light(vec3(1.0, 1.5, 0.5), Light::point(0.3).with_range(range));
        stage.light(vec3(-1.1, -1.4, 0.6), Light::spot(0.3, 0.5, 0.6).with_range(range));
        stage.light(vec3(0.1, 1.9, 0.1), Light::point(0.02).with_range(range).without_shadows());
        stage.add(Transform::from_xyz(0.1, 0.1, 0.5), Mesh::sphere(0.15), matte(1.0));
        let bare = stage.card(vec3(0.6, -1.4, 0.01), 0.1, matte(1.0));
        stage.edit(bare, |model: &mut Model| model.receives_shadows = false);
        let parallel = stage.radiance();
        assert_eq!(stage.ran("hidden lamps"), range.is_infinite());
        stage.look(vec3(0.3, -1.2, 1.5), Vec3::ZERO, 1.2);
        [parallel, stage.radiance()]
    });
    for (skipping, plain) in pictures[0].iter().zip(&pictures[1]) {
        assert!(mean(plain).x > 0.01);
        skipping.colors().zip(plain.colors()).for_each(|(a, b)| assert_near(a.rgb(), b.rgb(), 0.002));
    }
}

#[test]
fn whatever_moves_comes_or_goes_a_capture_is_that_of_a_new_renderer() {
    let (mut stage, lamps) = hotel(mixed);
    let glass = physical(Color::GREEN, 0.0, 0.0).with(|m| m.transmission = 1.0);
    let walker = stage.add(Transform::from_xyz(0.1, 0.1, 0.08), Mesh::cuboid(Vec3::splat(0.05)), matte(0.5));
    let sign = stage.card(vec3(-0.12, 0.12, 0.08), 0.04, matte(0.5));
    let mut walls = stage.world.query::<(Entity, &Model, &Transform)>();
    let is_middle = |at: &Transform| at.translation == Vec3::Z * 0.1;
    let wall = walls.iter().find(|(.., at)| is_middle(at)).unwrap().0;
    drop(walls);
    stage.look(vec3(0.0, -0.3, 0.9), Vec3::ZERO, 1.0);
    let edits: [&dyn Fn(&mut Stage); 8] = [
        &|stage| stage.edit(walker, |at: &mut Transform| at.translation.x += 0.05),
        &|stage| stage.edit(walker, |model: &mut Model| model.material = glass.clone()),
        &|stage| stage.edit(walker, |at: &mut Transform| at.translation.y -= 0.2),
        &|stage| stage.world.despawn(wall).unwrap(),
        &|stage| stage.edit(lamps[72].2, |at: &mut Transform| at.translation.z += 0.3),
        &|stage| stage.world.insert_one(sign, Billboard::Screen).unwrap(),
        &|stage| stage.edit(sign, |at: &mut Transform| at.translation.y -= 0.25),
        &|stage| {
            stage.look(vec3(0.5, 0.2, 0.6), Vec3::ZERO, 1.0);
            next_frame(stage);
        },
    ];
    let mut last = stage.radiance();
    for (step, edit) in edits.into_iter().enumerate() {
        edit(&mut stage);
        let kept = stage.radiance();
        let fresh = stage.new_renderer().capture_linear(&mut stage.world, [SIZE; 2]).unwrap();
        assert!(kept == fresh && kept != last, "at step {step}");
        last = kept;
    }
}

#[test]
fn a_small_mover_has_little_drawn_again_and_a_trembling_camera_nothing() {
    let (mut stage, _) = hotel(|_| Light::point(0.05));
    stage.renderer.settings.shadows.resolution = 512;
    let (speck, mut random) = (Mesh::cuboid(Vec3::splat(0.02)), fastrand::Rng::with_seed(4));
    let specks = Vec::from_iter((0..300).map(|_| {
        let at = Transform::from_xyz(random.f32() * 4.0 - 2.0, random.f32() * 2.0 - 1.0, 0.02);
        stage.add(at, speck.clone(), matte(0.5))
    }));
    let look = |stage: &mut Stage, x: f32| stage.look(vec3(x, 0.0, 0.5), vec3(x, 1.0, 0.0), 1.0);
    look(&mut stage, 0.0);
    next_frame(&mut stage);
    let all = stage.renderer.stats().triangles;
    stage.edit(specks[0], |at: &mut Transform| at.translation.z += 0.01);
    next_frame(&mut stage);
    assert!(stage.renderer.stats().triangles * 6 < all, "{:?} of {all}", stage.renderer.stats());

    let mut drawn_at = |x: f32| {
        look(&mut stage, x);
        next_frame(&mut stage);
        stage.renderer.stats().shadow_maps_drawn
    };
    // The first swing may fill room that was spare.
    assert_eq!([0.04, -0.04, 0.04, -0.04, 0.04, 0.0].map(&mut drawn_at)[2..], [0; 4]);
    assert!((1..100).contains(&drawn_at(1.5)), "those that it comes near get larger tiles");
}

#[test]
fn glass_tints_the_light_of_lamps_that_share_a_layer() {
    let (mut stage, lamps) = hotel(|_| Light::point(0.05));
    // Under the lamp of one room, and before the camera's near plane.
    let glass = physical(Color::linear(1.0, 0.5, 0.0), 0.0, 0.0).with(|m| m.transmission = 1.0);
    stage.card(vec3(0.125, 0.125, 0.1), 0.12, glass);
    stage.edit(stage.camera, |camera: &mut Transform| camera.translation.z = 0.15);
    assert_follows(&stage.radiance(), 0.02, |place| {
        let is_under = place.min_element() >= 0.0 && place.max_element() < ROOM;
        Some(own_light(&lamps, place) * if is_under { vec3(1.0, 0.5, 0.0) } else { Vec3::ONE })
    });
}

#[test]
fn frames_that_never_wait_build_nothing_themselves_and_come_to_the_same_light() {
    let (mut stage, lamps) = hotel(mixed);
    stage.renderer.settings.never_wait = true;
    let mut last = None;
    while last.is_none() || !stage.renderer.stats().is_complete() {
        let built = calls(CREATE_PIPELINE, || last = Some(next_frame(&mut stage)));
        assert!(built == 0 || is_gl(), "only GL has no other thread for it");
    }
    assert_follows(&last.unwrap(), 0.02, |place| Some(own_light(&lamps, place).min(Vec3::ONE)));
}

#[test]
fn panels_and_balls_stay_in_their_rooms_too() {
    let (mut stage, _) = hotel(|index| match index % 2 + index / 16 % 2 * 2 {
        1 => Light::rectangle(30.0, vec2(0.06, 0.03)),
        2 => Light::point(0.05).with_radius(0.02),
        _ => Light::point(0.0),
    });
    stage.renderer.settings.light_radius = true;
    for (place, light) in pixels(&stage.radiance()) {
        let [column, row] =
            [place.x + HALF, place.y + HALF / 2.0].map(|metres| (metres / ROOM).floor() as i32);
        let has_lamp = (0..8).contains(&row) && (column + row) % 2 == 1;
        assert_eq!(light.max_element() > 0.002, has_lamp, "{light} at {place}");
    }
}
