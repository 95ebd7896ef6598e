//! Several cameras, their targets, and every kind of lens.

use std::f32::consts::PI;

use durer_scene::glam::{Mat4, vec4};

use crate::stage::*;

fn centroid(pixels: &[Vec2]) -> Vec2 {
    assert!(!pixels.is_empty());
    pixels.iter().sum::<Vec2>() / pixels.len() as f32
}

#[test]
fn each_half_of_a_split_screen_is_its_camera_s_own_picture() {
    for fxaa in [false, true] {
        let mut stage = Stage::with_wall(matte(0.5));
        (stage.renderer.settings.msaa, stage.renderer.settings.fxaa) = (4, fxaa);
        stage.add(Transform::from_xyz(0.3, 0.0, 1.0), Mesh::torus(0.5, 0.2), matte(0.9));
        stage.light(vec3(1.0, 2.0, 3.0), Light::sun(2.0));
        stage.light(vec3(-0.5, 0.5, 1.0), Light::point(1.0).with_range(2.0));
        let cameras = [stage.camera, stage.add_camera(0.9, |camera| camera.exposure = Exposure::Fixed(-1.0))];
        let alone = cameras.map(|shown| {
            cameras
                .into_iter()
                .for_each(|entity| stage.edit(entity, |camera: &mut Camera| camera.active = entity == shown));
            stage.renderer.capture(&mut stage.world, [SIZE / 2, SIZE]).unwrap()
        });
        for (entity, x) in cameras.into_iter().zip([0.0, 0.5]) {
            stage.edit(entity, |camera: &mut Camera| {
                (camera.active, camera.viewport) = (true, Viewport::new(x, 0.0, 0.5, 1.0))
            });
        }
        let halves =
            Picture::from_fn([SIZE; 2], |x, y| alone[(2 * x / SIZE) as usize].rgba(x % (SIZE / 2), y));
        assert_ne!(alone[0], alone[1]);
        assert_eq!(stage.picture(), halves);
        stage.picture();
        assert_eq!((stage.renderer.stats().shadow_maps_drawn, stage.renderer.stats().uploaded_bytes), (0, 0));
    }
}

#[test]
fn order_decides_which_camera_lies_on_top_and_a_transparent_one_shows_the_other() {
    let mut stage = Stage::with_wall(unlit(Color::RED));
    let marker = stage.card(vec3(50.0, 0.0, 0.0), 1.0, unlit(Color::GREEN));
    let inset = stage.add_camera(50.0, |camera| camera.viewport = Viewport::new(0.5, 0.0, 0.5, 0.5));
    let probes = |stage: &mut Stage| {
        let picture = stage.radiance();
        [(1.0, 1.0), (1.9, 1.9), (-1.0, -1.0)].map(|(x, y)| at(&picture, x, y))
    };
    assert_eq!(probes(&mut stage), [Vec3::Y, Vec3::ZERO, Vec3::X]);
    stage.edit(inset, |camera: &mut Camera| camera.background = Some(Color::TRANSPARENT));
    assert_eq!(probes(&mut stage), [Vec3::Y, Vec3::X, Vec3::X]);
    stage.edit(inset, |camera: &mut Camera| camera.order = -1);
    assert_eq!(probes(&mut stage), [Vec3::X; 3]);

    stage.world.despawn(marker).unwrap();
    for camera in [stage.camera, inset] {
        stage.edit(camera, |camera: &mut Camera| camera.viewport = Viewport::new(2.0, 0.0, f32::NAN, 1.0));
    }
    assert_eq!(probes(&mut stage), [Vec3::ZERO; 3], "with no pixel to draw, nothing stale is left");
}

#[test]
fn layers_are_inherited_and_hide_models_with_their_shadows() {
    let mut stage = Stage::with_wall(matte(1.0));
    stage.light(vec3(-1.0, 0.0, 1.0), Light::sun(PI * 2f32.sqrt()));
    let group = stage.world.spawn((Layers(2),));
    let card = stage.card(Vec3::Z, 0.4, unlit(Color::BLUE));
    stage.world.insert_one(card, Parent(group)).unwrap();
    for (layers, on_card, in_shadow) in
        [(1, Vec3::ONE, Vec3::ONE), (3, Vec3::Z, Vec3::ZERO), (1, Vec3::ONE, Vec3::ONE)]
    {
        stage.set_camera(|camera| camera.layers = Layers(layers));
        let picture = stage.radiance();
        assert_near(at(&picture, 0.0, 0.0), on_card, 0.01);
        assert_near(at(&picture, 1.0, 0.0), in_shadow, 0.01);
    }
    stage.edit(group, |layers: &mut Layers| *layers = Layers::ALL);
    assert_eq!(at(&stage.radiance(), 0.0, 0.0), Vec3::Z);
}

#[test]
fn a_material_shows_what_another_camera_draws_in_the_same_frame() {
    let screen = Image::blank([32, 32]);
    let mut stage = Stage::new();
    let monitor = stage.card(Vec3::ZERO, HALF, unlit(Color::WHITE).with_map(Map::Color, screen.clone()));
    let subject = stage.card(vec3(51.0, 1.0, 0.0), 1.0, unlit(Color::linear(4.0, 0.0, 0.0)));
    assert_eq!(mean(&stage.radiance()), Vec3::ZERO);
    stage.add_camera(50.0, |camera| (camera.target, camera.order) = (Some(screen.clone()), 5));
    let picture = stage.radiance();
    assert_eq!(
        [at(&picture, 1.0, 1.0), at(&picture, -1.0, 1.0), at(&picture, 1.0, -1.0)],
        [Vec3::X * 4.0, Vec3::ZERO, Vec3::ZERO]
    );
    stage.edit(subject, |transform: &mut Transform| transform.translation.x = 49.0);
    assert_eq!(at(&stage.radiance(), -1.0, 1.0), Vec3::X * 4.0);

    // One pixel for the whole image reads its last mipmap.
    let pixel = Transform::from_xyz(1.0 / 32.0, 1.0 / 32.0, 0.0).with_scale(Vec3::splat(1.0 / 64.0));
    stage.edit(monitor, |transform| *transform = pixel);
    assert_near(at(&stage.radiance(), 0.03, 0.03), Vec3::X, 0.05);
    assert_eq!(stage.renderer.take_warnings(), []);
}

#[test]
fn shadows_and_sky_light_follow_an_image_that_a_camera_draws() {
    let (screen, mut stage) = (Image::blank([8, 8]), Stage::with_wall(matte(1.0)));
    let leaf = matte(1.0).with_map(Map::Color, screen.clone()).with(|leaf| leaf.alpha_mode = AlphaMode::Mask);
    stage.card(vec3(0.0, 6.0, 6.0), 1.0, leaf);
    let sun = stage.light(vec3(0.0, 1.0, 1.0), Light::sun(3.0));
    let painter = stage.add_camera(50.0, |camera| camera.target = Some(screen.clone()));
    let wall_with = |stage: &mut Stage, color| {
        stage.edit(painter, |camera: &mut Camera| camera.background = Some(color));
        at(&stage.radiance(), 0.0, 0.0)
    };
    let is_lit = [0.0, 1.0, 0.0].map(|alpha| wall_with(&mut stage, Color::RED.with_alpha(alpha)).x > 0.0);
    assert_eq!(is_lit, [true, false, true]);

    stage.world.despawn(sun).unwrap();
    stage.world.spawn((Environment::panorama(screen.clone()),));
    for color in [Color::RED, Color::BLUE] {
        assert_near(wall_with(&mut stage, color), color.rgb(), 0.02);
    }
}

fn lenses() -> [Projection; 6] {
    let converging = Mat4::from_cols(
        glam::Vec4::X * 4.0,
        glam::Vec4::Y * 4.0,
        vec4(0.0, 0.0, -1.0, -1.0),
        glam::Vec4::NEG_Z,
    );
    let sheared = Transform::IDENTITY.with_shear(vec3(0.3, 0.0, 0.0)).to_affine();
    [
        Projection::OffAxis { min: vec2(-0.15, -0.3), max: vec2(0.35, 0.2), near: 1.0, far: f32::INFINITY },
        Projection::cavalier(5.0, 10.0),
        Projection::cabinet(5.0, 10.0),
        Projection::Matrix(
            converging * Mat4::from_rotation_z(0.5) * Mat4::from_translation(vec3(0.3, 0.0, 1.0)),
        ),
        Projection::Matrix(Mat4::from_scale(vec3(-1.0, 1.0, 1.0)) * converging * sheared),
        Projection::Matrix(Mat4::from_scale(vec3(0.4, 0.4, -0.05)) * sheared * Mat4::from_rotation_y(0.05)),
    ]
}

#[test]
fn light_shadows_and_culling_hold_through_every_lens() {
    let (sun, lamp, middle) = (vec3(-1.0, 0.4, 1.0), vec3(-0.8, -0.9, 0.4), vec3(0.0, 0.0, 1.0));
    for lens in lenses() {
        let mut stage = Stage::new();
        stage.renderer.settings.shadows.resolution = 2048;
        stage.card(Vec3::ZERO, 8.0, matte(1.0));
        stage.card(middle, 0.4, unlit(Color::BLUE));
        stage.card(vec3(60.0, 0.0, 0.0), 0.4, matte(1.0));
        stage.light(sun, Light::sun(PI).with_color(Color::RED));
        stage.light(lamp, Light::point(PI).with_color(Color::GREEN).with_range(1.2).without_shadows());
        stage.set_camera(|camera| camera.projection = lens);
        let (picture, view) = (stage.radiance(), stage.viewpoint());
        assert_eq!(stage.renderer.stats().culled, 1);

        let mut kinds = [0; 3];
        for (x, y) in (0..SIZE).flat_map(|y| (0..SIZE).map(move |x| (x, y))) {
            let ray = view.ray(vec2(x as f32, y as f32) + 0.5);
            let at_height = |z: f32| ray.at((z - ray.origin.z) / ray.direction.z);
            let (wall, on_card) = (at_height(0.0), in_square(at_height(1.0), Vec2::ZERO, 0.4));
            let Some((on_card, shadowed)) = on_card.zip(in_square(wall + sun, Vec2::ZERO, 0.4)) else {
                continue;
            };
            let distance = wall.distance(lamp);
            let from_lamp = lamp.z / distance.powi(3) * (1.0 - (distance / 1.2).powi(4)).max(0.0);
            let lit = vec3(if shadowed { 0.0 } else { sun.normalize().z }, from_lamp, 0.0);
            assert_near(picture.color(x, y).rgb(), if on_card { Vec3::Z } else { lit }, 0.03);
            kinds = [
                kinds[0] + u32::from(on_card),
                kinds[1] + u32::from(shadowed),
                kinds[2] + u32::from(from_lamp > 0.0),
            ];
        }
        assert!(kinds.iter().all(|&pixels| pixels > 10), "{lens:?}: {kinds:?}");
    }
}

#[test]
fn stereo_parallax_is_zero_where_the_eyes_converge_and_crossed_in_front() {
    let (separation, convergence, fov_y) = (1.0, 10.0, 0.6f32);
    for (layout, distance) in
        [StereoLayout::SideBySide, StereoLayout::Anaglyph].into_iter().flat_map(|l| [(l, 10.0), (l, 5.0)])
    {
        let mut stage = Stage::new();
        stage.card(Vec3::Z * (10.0 - distance), 0.03 * distance, unlit(Color::WHITE));
        stage.look(Vec3::Z * 10.0, Vec3::ZERO, fov_y);
        let mut stereo = Stereo::new(layout, convergence);
        stereo.separation = separation;
        stage.set_camera(|camera| camera.stereo = Some(stereo));
        let picture = stage.radiance();
        let [left, right] = if layout == StereoLayout::Anaglyph {
            [
                covered(&picture, |light| light.x == 1.0),
                covered(&picture, |light| light.y == 1.0 && light.z == 1.0),
            ]
            .map(|pixels| centroid(&pixels).x - 32.0)
        } else {
            let (left, right): (Vec<Vec2>, _) =
                covered(&picture, |light| light == Vec3::ONE).into_iter().partition(|p| p.x < 32.0);
            [centroid(&left).x - 16.0, centroid(&right).x - 48.0]
        };
        let shift = separation / 2.0 * (1.0 / distance - 1.0 / convergence) * 32.0 / (fov_y / 2.0).tan();
        assert!(
            (left - shift).abs() <= 0.5 && (right + shift).abs() <= 0.5,
            "{layout:?}: {left}, {right}, {shift}"
        );
    }
}

#[test]
fn clip_planes_cut_surfaces_and_what_lies_behind_shows() {
    for msaa in [1, 4] {
        let mut stage = Stage::new();
        stage.renderer.settings.msaa = msaa;
        stage.card(Vec3::ZERO, 2.5, unlit(Color::RED));
        stage.card(Vec3::Z, 2.5, unlit(Color::GREEN));
        stage.set_camera(|camera| {
            camera.clip_planes = vec![vec4(1.0, 0.0, -1.0, 1.0), vec4(0.0, -1.0, 0.0, 1.0)]
        });
        assert_follows(&stage.radiance(), 0.0, |place| {
            Some(match place {
                _ if place.y > 1.0 || place.x < -1.0 => Vec3::ZERO,
                _ if place.x < 0.0 => Vec3::X,
                _ => Vec3::Y,
            })
        });
        stage.set_camera(|camera| camera.clip_planes = vec![glam::Vec4::W; 7]);
        let error = stage.renderer.capture(&mut stage.world, [8, 8]).unwrap_err();
        assert_eq!(error.to_string(), "a camera has 7 clip planes, but may have at most 6");
    }
}

#[test]
fn statistics_follow_memory_and_name_each_pass_s_time() {
    let mut stage = Stage::with_wall(matte(1.0));
    stage.radiance();
    let before = stage.renderer.stats();
    let image = Picture::from_fn([256, 256], |_, _| [9; 4]);
    let card = stage.card(Vec3::Z, 1.0, matte(1.0).with_map(Map::Color, image));
    stage.renderer.settings.time_passes = true;
    stage.radiance();
    let with_image = stage.renderer.stats();
    let image_bytes = 256 * 256 * 4 * 4 / 3;
    assert!((image_bytes..image_bytes + 2000).contains(&(with_image.gpu_bytes - before.gpu_bytes)));

    let can_time = GPU.device().features().contains(wgpu::Features::TIMESTAMP_QUERY);
    let timed: Vec<_> = with_image.pass_times.iter().map(|(name, _)| name.clone()).collect();
    assert_eq!(timed, if can_time { with_image.passes } else { Vec::new() });
    assert_eq!(with_image.pass_times.iter().any(|(_, time)| !time.is_zero()), can_time);
    assert!(before.pass_times.is_empty());
    assert_eq!(
        Vec::from_iter(before.stage_times.iter().map(|(name, _)| name)),
        ["propagation", "upload", "culling", "recording"]
    );

    stage.world.despawn(card).unwrap();
    stage.radiance();
    assert!(stage.renderer.stats().gpu_bytes < before.gpu_bytes + 1000);
}
