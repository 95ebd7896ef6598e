use std::f32::consts::{FRAC_PI_2, PI, TAU};

use crate::stage::*;

const PANORAMA: [u32; 2] = [256, 128];

fn direction(x: u32, y: u32) -> Vec3 {
    let (around, down) =
        (((x as f32 + 0.5) / PANORAMA[0] as f32 - 0.5) * TAU, (y as f32 + 0.5) / PANORAMA[1] as f32 * PI);
    vec3(around.cos() * down.sin(), down.cos(), around.sin() * down.sin())
}

fn panorama(radiance: impl Fn(u32, u32) -> Vec3) -> Environment {
    let texels =
        (0..PANORAMA[0] * PANORAMA[1]).map(|index| radiance(index % PANORAMA[0], index / PANORAMA[0]).into());
    Environment::panorama(Picture::from_colors(PANORAMA, texels.collect()).unwrap())
}

/// A ball that nearly fills the view.
fn ball(environment: Environment, material: Material) -> (Stage, Entity) {
    let mut stage = Stage::new();
    let ball = stage.add(Transform::IDENTITY, Mesh::sphere(HALF), material);
    stage.world.insert_one(ball, environment).unwrap();
    (stage, ball)
}

fn normal(place: Vec3) -> Option<Vec3> {
    (place.length() < 0.9 * HALF)
        .then(|| (place / HALF).with_z((1.0 - place.length_squared() / (HALF * HALF)).sqrt()))
}

#[test]
fn white_materials_vanish_in_a_furnace_and_the_sky_is_filtered_once() {
    let (mut stage, ball) = ball(panorama(|_, _| Vec3::splat(0.5)), matte(1.0));
    let white = |metallic, roughness| physical(Color::WHITE, metallic, roughness);
    let layered = white(0.0, 0.6).with(|m| {
        (m.clearcoat, m.sheen, m.sheen_roughness, m.diffuse_transmission, m.anisotropy) =
            (1.0, Color::WHITE, 0.5, 0.4, 0.7)
    });
    for (index, material) in
        [matte(1.0), white(0.0, 0.1), white(0.0, 1.0), white(1.0, 0.4), white(1.0, 1.0), layered]
            .into_iter()
            .enumerate()
    {
        stage.edit(ball, |model: &mut Model| model.material = material);
        assert_follows(&stage.radiance(), 0.01, |place| normal(place).map(|_| Vec3::splat(0.5)));
        assert_eq!(stage.ran("environment filter"), index == 0);
    }
}

#[test]
fn a_mirror_and_the_background_show_the_panorama_turned_and_scaled() {
    let (mut stage, ball) = ball(panorama(|x, y| direction(x, y) + 1.0), physical(Color::WHITE, 1.0, 0.0));
    stage.edit(ball, |environment: &mut Environment| {
        (environment.rotation, environment.intensity) = (FRAC_PI_2, 2.0)
    });
    let sky = |towards: Vec3| (Quat::from_rotation_y(-FRAC_PI_2) * towards + 1.0) * 2.0;
    let picture = stage.radiance();
    for (found, normal) in pixels(&picture).filter_map(|(place, found)| Some((found, normal(place)?))) {
        assert!(found.abs_diff_eq(sky(Vec3::NEG_Z.reflect(normal)), 0.06), "{found} at {normal}");
    }
    stage.world.remove_one::<Model>(ball).unwrap();
    stage.look(Vec3::Z, Vec3::ZERO, FRAC_PI_2);
    stage.set_camera(|camera| camera.background = None);
    assert_follows(&stage.radiance(), 0.01, |place| Some(sky((place / HALF).with_z(-1.0).normalize())));
    // The cosine-weighted mean of a direction is two thirds of the normal.
    stage.edit(ball, |environment: &mut Environment| environment.blur = 1.0);
    assert_follows(&stage.radiance(), 0.04, |place| {
        Some(sky((place / HALF).with_z(-1.0).normalize() * 2.0 / 3.0))
    });
}

#[test]
fn a_tiny_bright_sun_lights_like_a_directional_light_with_no_ringing_or_fireflies() {
    for (x, y) in [(170, 40), (201, 12)] {
        let towards = direction(x, y);
        let lux = 5e4 * towards.with_y(0.0).length() * (TAU / PANORAMA[0] as f32).powi(2);
        let (mut stage, ball) =
            ball(panorama(|u, v| Vec3::splat(5e4 * f32::from((u, v) == (x, y)))), matte(1.0));
        let picture = stage.radiance();
        for (found, normal) in pixels(&picture).filter_map(|(place, found)| Some((found, normal(place)?))) {
            let share = found.x * PI / lux;
            assert!(
                share >= 0.0 && (share - normal.dot(towards).max(0.0)).abs() < 0.1,
                "{share} at {normal}"
            );
        }
        // A rough reflection has one peak, and falls away from it.
        stage.edit(ball, |model: &mut Model| model.material = physical(Color::WHITE, 1.0, 0.4));
        let picture = stage.radiance();
        let level = |index: u32| picture.color(index % SIZE, index / SIZE).r;
        let is_peak = |&index: &u32| {
            [1, SIZE - 1, SIZE, SIZE + 1]
                .iter()
                .all(|step| level(index) > 1.05 * level(index - step).max(level(index + step)))
        };
        let inner = pixels(&picture).zip(0..).filter(|((place, _), _)| normal(*place).is_some());
        assert!(inner.map(|(_, index)| index).filter(is_peak).count() <= 1);
    }
}

#[test]
fn broken_texels_and_endless_light_stay_where_they_are() {
    let broken = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, -1e6];
    let (mut stage, _) = ball(
        panorama(|x, y| Vec3::splat(*broken.get(x as usize % 64).filter(|_| y == 60).unwrap_or(&0.5))),
        matte(1.0),
    );
    for (x, glow) in [(-1.9, f32::NAN), (1.9, 1e30)] {
        stage.card(vec3(x, 1.9, 3.0), 0.04, Material::unlit(Color::grey(glow)));
    }
    (stage.renderer.settings.msaa, stage.renderer.settings.fxaa) = (4, true);
    assert_follows(&stage.picture(), 0.02, |place| normal(place).map(|_| Vec3::splat(0.5)));
    stage.set_camera(|camera| camera.bloom = 0.01);
    let glowing = stage.radiance();
    assert!(glowing.colors().all(|color| color.rgb().is_finite()));
    assert_near(at(&glowing, -0.7, -0.7), Vec3::splat(0.5), 0.02);
}

#[test]
fn daylight_is_blue_overhead_and_follows_the_suns_place_and_strength() {
    let mut stage = Stage::new();
    stage.world.spawn((Environment::daylight(),));
    let sun = stage.light(vec3(1.0, 0.6, 0.0), Light::sun(3.0));
    stage.set_camera(|camera| camera.background = None);
    stage.look(Vec3::ZERO, Vec3::Y, 2.0);
    let morning = stage.radiance();
    let zenith = at(&morning, 0.0, 0.0);
    assert!(zenith.z > zenith.y && zenith.y > zenith.x && zenith.z > 2.0 * zenith.x, "{zenith}");
    assert!(at(&morning, 1.9, 0.0).x > 2.0 * at(&morning, -1.9, 0.0).x);
    stage.world.despawn(sun).unwrap();
    stage.light(vec3(-1.0, 0.6, 0.0), Light::sun(30.0));
    assert_near(at(&stage.radiance(), -1.9, 0.0), at(&morning, 1.9, 0.0) * 10.0, 0.01);
}
