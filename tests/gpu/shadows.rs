use std::f32::consts::PI;

use crate::stage::*;

fn shadow_view() -> Stage {
    let mut stage = Stage::new();
    stage.set_camera(|camera| camera.view = ViewMode::Shadows);
    stage
}

/// Whether the way from a place to the light crosses a card of half side 0.4 at `middle`. `None` near its edge.
fn is_blocked(place: Vec3, towards: Vec3, middle: Vec3) -> Option<bool> {
    let beyond = (place + towards * middle.z / towards.z - middle).abs().max_element() - 0.4;
    (beyond.abs() > 0.03).then_some(beyond < 0.0)
}

#[test]
fn each_kind_of_light_casts_the_shadow_that_geometry_gives() {
    let (source, middle) = (vec3(-2.0, 0.5, 3.0), vec3(-0.7, 0.1, 1.0));
    for light in
        [Light::sun(3.0), Light::point(30.0), Light::spot(30.0, 0.8, 0.9), Light::spot(30.0, 1.3, 1.5)]
    {
        for side in [0.0, PI] {
            let mut stage = shadow_view();
            stage.card(Vec3::ZERO, 2.5, matte(0.5));
            stage.add(
                Transform::from_translation(middle).with_rotation(Quat::from_rotation_y(side)),
                card(0.4),
                matte(0.5),
            );
            stage.light(source, light.clone());
            assert_follows(&stage.radiance(), 0.0, |place| {
                let towards = if light.kind == LightKind::Directional { source } else { source - place };
                let is_wall = place.length() < 1.7 && (place - middle).truncate().abs().max_element() > 0.45;
                is_blocked(place, towards, middle)
                    .filter(|_| is_wall)
                    .map(|blocked| Vec3::splat(f32::from(!blocked)))
            });
        }
    }
}

#[test]
fn a_point_light_casts_through_every_face_of_its_cube_without_seams() {
    for axis in Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
        let mut stage = shadow_view();
        let root =
            stage.world.spawn((Transform::IDENTITY.with_rotation(Quat::from_rotation_arc(Vec3::Z, axis)),));
        let (source, middle) = (vec3(0.0, 0.0, 1.0), vec3(0.6, 0.5, 0.5));
        let parts = [
            stage.card(Vec3::ZERO, 2.5, matte(0.5)),
            stage.card(middle, 0.4, matte(0.5)),
            stage.light(source, Light::point(3.0)),
            stage.camera,
        ];
        parts.into_iter().for_each(|part| stage.world.insert_one(part, Parent(root)).unwrap());
        assert_follows(&stage.radiance(), 0.0, |place| {
            let is_wall = (place - middle).truncate().abs().max_element() > 0.45;
            is_blocked(place, source - place, middle)
                .filter(|_| is_wall)
                .map(|blocked| Vec3::splat(f32::from(!blocked)))
        });
    }
}

#[test]
fn from_five_centimetres_to_half_a_kilometre_there_is_no_acne_and_no_gap() {
    for size in [0.05, 2.0, 500.0] {
        for (height, is_sun) in [(0.15, true), (1.0, true), (0.4, false)] {
            let mut stage = shadow_view();
            stage.renderer.settings.shadows = Default::default();
            stage.card(Vec3::ZERO, size, matte(0.5));
            // A thin wall across the middle, lit from the left.
            stage.add(
                Transform::from_xyz(0.0, 0.0, size * 0.1),
                Mesh::cuboid(vec3(0.002, 2.0, 0.2) * size),
                matte(0.5),
            );
            stage.light(
                vec3(-1.0, 0.1, height) * size,
                if is_sun { Light::sun(3.0) } else { Light::point(size * size) },
            );
            stage.look(Vec3::Z * size, Vec3::ZERO, 0.3);
            let picture = stage.radiance();
            assert_follows(&picture, 0.0, |place| (place.x < -0.05).then_some(Vec3::ONE));
            assert_follows(&picture, 0.0, |place| (0.08..2.0).contains(&place.x).then_some(Vec3::ZERO));
        }
    }
}

#[test]
fn a_ball_does_not_shadow_its_own_lit_side() {
    let mut stage = shadow_view();
    stage.add(Transform::IDENTITY, Mesh::sphere(1.9), matte(0.5));
    let towards = vec3(1.0, 0.6, 0.4).normalize();
    stage.light(towards, Light::sun(3.0));
    assert_follows(&stage.radiance(), 0.02, |place| {
        let normal = (place / 1.9).with_z((1.0 - place.length_squared() / 3.61).sqrt());
        (place.length() < 1.85 && normal.dot(towards) > 0.1).then_some(Vec3::ONE)
    });
}

#[test]
fn a_street_in_a_large_city_has_sharp_shadows_near_the_camera() {
    let mut stage = shadow_view();
    stage.renderer.settings.shadows = Default::default();
    stage.add(Transform::IDENTITY, Mesh::plane(Vec2::splat(500.0)), matte(0.5));
    stage.add(Transform::from_xyz(-1.0, 1.0, -4.0), Mesh::cuboid(vec3(0.05, 2.0, 0.05)), matte(0.5));
    stage.light(vec3(-1.0, 1.0, 0.0), Light::sun(3.0));
    stage.look(vec3(0.0, 1.7, 0.0), vec3(0.0, 0.0, -4.0), 1.0);
    let picture = stage.renderer.capture_linear(&mut stage.world, [65, 511]).unwrap();
    assert_eq!(
        [250, 255, 261].map(|row| picture.color(32, row).r),
        [1.0, 0.0, 1.0],
        "a post 5 cm wide casts in full"
    );
}

#[test]
fn shadow_edges_stay_put_as_the_camera_moves_in_small_steps() {
    // The camera looks down and moves by whole pixels, so each picture should be the last one shifted.
    for is_parallel in [false, true] {
        let mut stage = shadow_view();
        stage.renderer.settings.shadows.resolution = 512;
        stage.card(Vec3::ZERO, 200.0, matte(0.5));
        stage.add(
            Transform::from_xyz(-12.0, 0.0, 6.0).with_rotation(Quat::from_rotation_z(0.4)),
            card(1.0),
            matte(0.5),
        );
        stage.light(vec3(-2.0, 0.0, 1.0), Light::sun(3.0));
        if !is_parallel {
            stage.look(Vec3::Z * 10.0, Vec3::ZERO, 2.0 * (HALF / 10.0).atan());
        }
        let first = stage.radiance();
        assert!(
            first.colors().filter(|color| (0.1..0.9).contains(&color.r)).count() > 10,
            "there are edges to watch"
        );
        for step in 1..=9 {
            stage.edit(stage.camera, |camera: &mut Transform| {
                camera.translation.x = step as f32 * 2.0 * HALF / SIZE as f32
            });
            let moved = stage.radiance();
            let places = (0..SIZE - step).flat_map(|x| (0..SIZE).map(move |y| (x, y)));
            let drift = places
                .map(|(x, y)| (moved.color(x, y).r - first.color(x + step, y).r).abs())
                .fold(0.0, f32::max);
            assert!(drift < 0.02, "step {step} changed an edge by {drift}");
        }
    }
}

#[test]
fn what_casts_depends_on_alpha_transmission_and_the_models_flags() {
    let holed = |mode| {
        matte(1.0).with_map(Map::Color, strip(&[[255; 4], [255, 255, 255, 60]])).with(|m| m.alpha_mode = mode)
    };
    let glass = physical(Color::WHITE, 0.0, 0.0).with(|m| m.transmission = 1.0);
    let cases = [
        (holed(AlphaMode::Opaque), [0.0, 0.0]),
        (holed(AlphaMode::Mask), [0.0, 1.0]),
        (holed(AlphaMode::Blend), [0.0, 1.0]),
        (holed(AlphaMode::Additive), [1.0, 1.0]),
        (glass, [1.0, 1.0]),
    ];
    let mut stage = shadow_view();
    let wall = stage.card(Vec3::ZERO, 2.5, matte(0.5));
    // Out of the camera's view.
    let caster = stage.card(vec3(0.0, 6.0, 6.0), 1.0, matte(0.5));
    stage.light(vec3(0.0, 1.0, 1.0), Light::sun(3.0));
    let shares = |stage: &mut Stage| [-0.5, 0.5].map(|x| at(&stage.radiance(), x, 0.0).x);
    for (material, expected) in cases {
        stage.edit(caster, |model: &mut Model| model.material = material);
        assert_eq!(shares(&mut stage), expected);
    }
    stage.edit(caster, |model: &mut Model| (model.material, model.casts_shadows) = (matte(0.5), false));
    assert_eq!(shares(&mut stage), [1.0; 2]);
    stage.edit(caster, |model: &mut Model| model.casts_shadows = true);
    stage.edit(wall, |model: &mut Model| model.receives_shadows = false);
    assert_eq!(shares(&mut stage), [1.0; 2]);
}

#[test]
fn past_the_budget_the_dimmest_lights_lose_their_shadows_and_still_shine() {
    let mut stage = Stage::with_wall(matte(1.0));
    stage.card(vec3(0.0, 3.0, 3.0), 1.0, matte(1.0));
    let source = vec3(0.0, 6.0, 6.0);
    stage.light(source, Light::point(100.0).with_color(Color::BLUE));
    stage.light(source, Light::spot(50.0, 0.5, 0.6).with_color(Color::GREEN));
    stage.light(source, Light::sun(1.0).with_color(Color::RED));
    let unshadowed = vec3(1.0, 50.0 / 72.0, 100.0 / 72.0) * 0.5f32.sqrt() / PI;
    for (budget, shining) in [(3, Vec3::ZERO), (2, Vec3::Z), (1, vec3(0.0, 1.0, 1.0)), (0, Vec3::ONE)] {
        stage.renderer.settings.shadows.budget = budget;
        assert_near(at(&stage.radiance(), 0.0, 0.0), unshadowed * shining, 0.02);
    }
}

#[test]
fn a_soft_shadows_edge_is_as_wide_as_the_lights_disc_makes_it() {
    for (light, gap) in [(Light::sun(3.0), 4.0), (Light::sun(3.0), 8.0), (Light::spot(1e4, 0.2, 0.3), 8.0)] {
        let mut stage = shadow_view();
        (stage.renderer.settings.shadows.softness, stage.renderer.settings.shadows.resolution) = (0.03, 512);
        stage.edit(stage.camera, |camera: &mut Transform| camera.translation.z = 1.0);
        stage.card(Vec3::ZERO, 2.5, matte(0.5));
        stage.card(vec3(-3.0, 0.0, gap), 3.0, matte(0.5));
        let spread = if light.kind == LightKind::Spot { 40.0 / (40.0 - gap) } else { 1.0 };
        stage.light(Vec3::Z * 40.0, light);
        let picture = stage.radiance();
        for x in (-10..10).map(|step| (step as f32 + 0.5) * 2.0 * HALF / SIZE as f32) {
            // The share of a disc that lies on one side of a line.
            let t = (x / (gap * 0.03 * spread)).clamp(-1.0, 1.0);
            let expected = 0.5 + (t * (1.0 - t * t).sqrt() + t.asin()) / PI;
            assert!(
                (at(&picture, x, 0.0).x - expected).abs() < 0.15,
                "{} for {expected} at {x}",
                at(&picture, x, 0.0).x
            );
        }
    }
}
