//! Baked bounce light, against formulas and the ray tracer.

use std::f32::consts::TAU;

use durer_bake::{BakeSettings, bake};

use crate::{
    mirrors::{assert_as_traced, slab},
    poses::skinned,
    stage::*,
};

/// Inside a room of 4 × 2.5 × 4 metres around the origin, whose floor is at y = 0.
pub fn indoors(quality: f32) -> (Stage, Entity) {
    let mut stage = Stage::new();
    stage.renderer.settings.msaa = 4;
    stage.look(vec3(1.6, 1.5, 1.7), vec3(-1.0, 0.8, -1.0), 1.2);
    let light = bake(&mut stage.world, &BakeSettings::new(quality));
    (stage, light)
}

/// The six slabs around a box, which overlap at its edges.
pub fn room(stage: &mut Stage, [low, high]: [Vec3; 2], thickness: f32, material: &Material) -> [Entity; 6] {
    std::array::from_fn(|side| {
        let (mut from, mut to) = (low - thickness, high + thickness);
        if side % 2 == 0 {
            to[side / 2] = low[side / 2]
        } else {
            from[side / 2] = high[side / 2]
        }
        slab(stage, from, to, material.clone())
    })
}

pub const ROOM: [Vec3; 2] = [vec3(-2.0, 0.0, -2.0), vec3(2.0, 2.5, 2.0)];

pub fn paint(color: Vec3) -> Material {
    physical(color.into(), 0.0, 1.0).with(|paint| paint.specular_strength = 0.0)
}

/// Puts the whole world under one transform.
fn move_all(stage: &mut Stage, place: Transform) {
    let all = Vec::from_iter(stage.world.query_mut::<Entity>().with::<&Transform>());
    let root = stage.world.spawn((place,));
    all.into_iter().for_each(|entity| stage.world.insert_one(entity, Parent(root)).unwrap());
}

/// Each is a scale, a turn and a shift, which change no light that comes from surfaces or the sky.
fn placements() -> [Transform; 4] {
    let turned = Transform::IDENTITY.with_rotation(Quat::from_rotation_y(0.7) * Quat::from_rotation_x(0.3));
    let far = Transform { translation: vec3(3000.0, 200.0, -1500.0), ..turned };
    [Transform::IDENTITY, turned.with_scale(Vec3::splat(0.01)), turned.with_scale(Vec3::splat(100.0)), far]
}

fn place_all(stage: &mut Stage, place: Transform) {
    move_all(stage, place);
    stage.set_camera(|camera| {
        camera.projection =
            Projection::Perspective { fov_y: 1.2, near: 0.05 * place.scale.x, far: f32::INFINITY }
    });
}

#[test]
fn a_furnace_is_as_bright_as_all_its_bounces_at_any_scale_turn_and_place() {
    let (albedo, emitted) = (vec3(0.8, 0.5, 0.2), vec3(0.2, 0.5, 0.8));
    for place in placements() {
        let (mut stage, _) = indoors(0.25);
        let glowing = paint(albedo).with(|walls| walls.emissive = emitted.into());
        room(&mut stage, ROOM, 0.1, &glowing);
        slab(&mut stage, vec3(-1.0, 0.7, -1.2), vec3(0.4, 0.75, -0.3), glowing.clone());
        stage.add(Transform::from_xyz(0.6, 0.4, -0.6), Mesh::sphere(0.4), glowing);
        place_all(&mut stage, place);
        let picture = stage.radiance();
        // The sum of the series is emitted / (1 − albedo).
        assert_near(mean(&picture), Vec3::ONE, 0.015);
        assert_follows(&picture, 0.12, |_| Some(Vec3::ONE));
    }
}

#[test]
fn a_sealed_room_stays_black_beside_a_bright_one_and_under_the_sky() {
    let sheet = |stage: &mut Stage, mesh| {
        stage.add(Transform::from_xyz(0.0, 1.2, 0.0), mesh, matte(0.8).with(|it| it.cull = Cull::None))
    };
    let walls: [&dyn Fn(&mut Stage); 4] = [
        &|stage| _ = room(stage, ROOM, 0.05, &matte(0.8)),
        &|stage| _ = sheet(stage, Mesh::cuboid(vec3(4.0, 3.0, 4.0))),
        // A partition that stands askew on a floor which runs on under it.
        &|stage| {
            room(stage, [ROOM[0] - 4.0 * Vec3::X, ROOM[1]], 0.05, &matte(0.8));
            let place = Transform::from_xyz(-1.5, 1.2, 0.0).with_rotation(Quat::from_rotation_y(0.35));
            stage.add(place, Mesh::cuboid(vec3(0.05, 3.0, 5.0)), matte(0.8));
            stage.add(
                Transform::from_xyz(-4.0, 1.0, 0.0),
                Mesh::cuboid(Vec3::ONE),
                unlit(Color::grey(300.0)),
            );
        },
        // A round tower, with a wall of 5 cm.
        &|stage| {
            [2.8, 2.85].into_iter().for_each(|radius| _ = sheet(stage, Mesh::cylinder(radius, radius + 1.0)))
        },
    ];
    for (kind, (walls, place)) in
        walls.iter().cycle().zip(placements().into_iter().flat_map(|it| [it; 2])).enumerate()
    {
        let (mut stage, _) = indoors(0.25);
        walls(&mut stage);
        slab(&mut stage, vec3(-9.0, -0.1, -9.0), vec3(9.0, 0.0, 9.0), physical(Color::grey(0.8), 0.0, 0.5));
        slab(&mut stage, vec3(-0.6, 0.0, -1.99), vec3(0.6, 1.0, -1.3), matte(0.5));
        stage.world.spawn((Light::ambient(100.0),));
        place_all(&mut stage, place);
        let brightest = stage.radiance().colors().map(Color::luminance).fold(0.0, f32::max);
        // Far from the origin, rounding lets a few ten-thousandths through.
        assert!(
            brightest < if place.translation == Vec3::ZERO { 1e-4 } else { 3e-2 },
            "case {kind}: {brightest}"
        );
    }
}

#[test]
fn the_floor_of_a_black_well_gets_the_sky_that_it_sees() {
    let (mut stage, _) = indoors(0.5);
    let [.., ceiling, _, _] = room(&mut stage, ROOM, 0.1, &matte(0.0));
    stage.world.despawn(ceiling).unwrap();
    slab(&mut stage, vec3(-2.0, 0.0, -2.0), vec3(2.0, 0.01, 2.0), matte(1.0));
    stage.world.spawn((Light::ambient(1.0),));
    stage.set_camera(|camera| {
        camera.projection = Projection::Orthographic { half_height: HALF, near: 0.1, far: 20.0 }
    });
    stage.edit(stage.camera, |place| {
        *place = Transform::from_xyz(0.0, 9.0, 0.0).with_rotation(Quat::from_rotation_x(-TAU / 4.0))
    });
    // The form factor of a parallel rectangle with a corner overhead.
    let corner = |x: f32, y: f32| {
        let term = |a: f32, b: f32| a / a.hypot(2.49) * (b / a.hypot(2.49)).atan();
        (term(x, y) + term(y, x)) / TAU
    };
    assert_follows(&stage.radiance(), 0.08, |Vec3 { x, y, .. }| {
        let parts = [2.0 - x, 2.0 + x].map(|x| corner(x, 2.0 - y) + corner(x, 2.0 + y));
        (x.abs().max(y.abs()) < 1.8).then(|| Vec3::splat(parts[0] + parts[1]))
    });
}

#[test]
fn random_rooms_are_lit_as_the_tracer_lights_them() {
    for seed in 0..5 {
        let (mut random, (mut stage, _)) = (fastrand::Rng::with_seed(seed), indoors(0.5));
        let mut point =
            |low: Vec3, high: Vec3| low + (high - low) * Vec3::from([(); 3].map(|()| random.f32()));
        let [left, ..] = room(&mut stage, ROOM, 0.1, &paint(point(Vec3::splat(0.5), Vec3::splat(0.8))));
        for index in 0..4 {
            let place = Transform::from_translation(point(vec3(-1.6, 0.3, -1.6), vec3(0.6, 0.8, 0.6)));
            let (size, color) = (point(Vec3::splat(0.3), Vec3::ONE), point(Vec3::ZERO, Vec3::splat(0.9)));
            let mesh = if index == 0 { Mesh::sphere(0.4) } else { Mesh::cuboid(size) };
            stage.add(
                place.with_rotation(Quat::from_rotation_y(9.0 * size.x)),
                mesh,
                physical(color.into(), 0.0, 0.8),
            );
        }
        let high = point(vec3(-1.0, 2.0, -1.0), vec3(1.0, 2.2, 1.0));
        match seed {
            0 => _ = stage.light(high, Light::point(4.0)),
            1 => _ = stage.light(high, Light::spot(30.0, 0.3, 0.6)),
            2 => {
                _ = slab(
                    &mut stage,
                    high.with_y(2.49),
                    high.with_y(2.5) + vec3(0.8, 0.0, 0.8),
                    matte(0.0).with(|it| it.emissive = Color::grey(12.0)),
                )
            }
            3 => _ = stage.light(high, Light::rectangle(6.0, vec2(1.0, 0.6))),
            _ => {
                // A glazed wall, under the sun and the sky.
                let glass = physical(Color::WHITE, 0.0, 0.0).with(|glass| glass.transmission = 1.0);
                stage.edit(left, |model: &mut Model| model.material = glass);
                stage.light(vec3(-1.0, 0.9, 0.2), Light::sun(5.0));
                stage.world.spawn((Environment::daylight(),));
                stage.set_camera(|camera| camera.background = None);
            }
        }
        assert_as_traced(&format!("room-{seed}"), &mut stage, 24, (128, [4.5, 10.0]));
    }
}

#[test]
fn every_kind_of_lit_model_takes_the_light_around_it() {
    let custom = |wgsl: &str| matte(0.5).with_custom(CustomShader::new(Shader::from_wgsl("own", wgsl)));
    let shaded = |shading| matte(0.5).with(|material| material.shading = shading);
    let materials = [
        paint(Vec3::splat(0.5)),
        shaded(Shading::Phong),
        shaded(Shading::Gouraud),
        shaded(Shading::Flat),
        matte(0.5).with(|veil| (veil.alpha_mode, veil.color.a) = (AlphaMode::Blend, 0.99)),
        custom("fn change_surface(surface: CustomSurface) -> CustomSurface { return surface; }"),
        custom(
            "fn light_surface(surface: CustomSurface, light: CustomLight) -> vec3f { return vec3f(0.0); }",
        ),
    ];
    let mut stage = Stage::new();
    let mut settings = BakeSettings::new(0.125);
    settings.layers = Layers::DEFAULT;
    bake(&mut stage.world, &settings);
    // The room glows green, and keeps the red ambient light out.
    room(&mut stage, [Vec3::splat(-3.0), vec3(3.0, 3.0, 11.0)], 0.1, &unlit(Color::GREEN));
    stage.world.spawn((Light::ambient(1.0).with_color(Color::RED),));
    stage.set_camera(|camera| camera.layers = Layers::ALL);

    let joint = stage.world.spawn((Transform::from_xyz(1.5, 0.5, 0.0),));
    let dot = Mesh::points([Vec3::ZERO], Width::Metres(0.4)).with(|dot| dot.normals = vec![Vec3::Z]);
    let meshes = materials.map(|material| (card(0.2), material)).into_iter().chain([(dot, matte(0.5))]);
    let place = |index: u8| vec3(f32::from(index % 4) - 1.5, -0.5 - f32::from(index / 4), 0.0);
    for (index, (mesh, material)) in (0..).zip(meshes) {
        let model = stage.add(Transform::from_translation(place(index)), mesh, material);
        stage.world.insert_one(model, Layers(2)).unwrap();
    }
    stage
        .world
        .spawn((Model::new(skinned(card(0.2), 1), matte(0.5)), Skin::new([joint], [Affine3A::IDENTITY])));
    let picture = stage.radiance();
    for place in (0..8).map(place).chain([vec3(1.5, 0.5, 0.0)]) {
        assert_near(at(&picture, place.x, place.y), Color::GREEN.rgb() * 0.5, 0.04);
    }
}

#[test]
fn a_figure_that_walks_into_a_tunnel_darkens_smoothly() {
    let (mut stage, _) = indoors(0.5);
    let [_, mouth, ..] = room(&mut stage, [vec3(-8.0, 0.0, -1.0), vec3(0.0, 2.0, 1.0)], 0.2, &matte(0.4));
    stage.world.despawn(mouth).unwrap();
    slab(&mut stage, vec3(-9.0, -0.3, -5.0), vec3(6.0, -0.001, 5.0), matte(0.4));
    stage.world.spawn((Light::ambient(1.0),));
    let joint = stage.world.spawn((Transform::IDENTITY,));
    stage
        .world
        .spawn((Model::new(skinned(card(0.3), 1), matte(1.0)), Skin::new([joint], [Affine3A::IDENTITY])));
    let roots = Vec::from_iter((0..80).map(|step| {
        let place = vec3(2.0 - 0.1 * step as f32, 0.9, -0.3);
        stage.edit(joint, |joint: &mut Transform| joint.translation = place);
        stage.look(place + 0.5 * Vec3::Z, place, 0.05);
        mean(&stage.radiance()).x.sqrt()
    }));
    assert!(roots[0] > 0.7 && roots[79] < 0.15, "{roots:?}");
    assert!(roots.windows(2).all(|pair| (-0.02..0.09).contains(&(pair[0] - pair[1]))), "{roots:?}");
}

#[test]
fn each_kind_of_indirect_light_can_be_off_and_the_views_show_it_alone() {
    let (mut stage, light) = indoors(0.125);
    room(&mut stage, ROOM, 0.1, &matte(0.5));
    stage.world.spawn((Light::ambient(1.0).with_color(Color::RED),));
    stage.light(vec3(0.0, 1.25, 0.0), Light::point(3.0).with_color(Color::GREEN));
    let whole = mean(&stage.radiance());
    stage.renderer.settings.indirect_view = durer_render::IndirectView::Alone;
    let alone = mean(&stage.radiance());
    stage.renderer.settings.indirect_view = durer_render::IndirectView::Probes;
    let marked = covered(&stage.radiance(), |light| light.y < 0.6 * alone.y).len();
    assert!((50..2000).contains(&marked), "{marked}");
    stage.renderer.settings.indirect_view = durer_render::IndirectView::Off;

    stage.edit(light, |light: &mut IndirectLight| light.diffuse = false);
    let direct = stage.radiance();
    assert_near(whole, alone + mean(&direct).with_x(0.0), 0.01);
    // With an albedo of a half, all the bounces together are the lamp's flux again, over the room's 72 m².
    assert_near(alone, Vec3::Y * (0.5 * 4.0 * 3.0 / 72.0), 0.05);
    stage.world.despawn(light).unwrap();
    assert!(stage.radiance() == direct && (mean(&direct).x - 0.5).abs() < 1e-3);
}

#[test]
fn worlds_with_nothing_to_bake_or_with_absurd_models_still_draw() {
    let (mut stage, _) = indoors(0.125);
    stage.world.spawn((Light::ambient(1.0),));
    stage.look(Vec3::Z * 3.0, Vec3::ZERO, 0.1);
    assert_eq!(mean(&stage.radiance()), Vec3::ZERO);
    stage.card(Vec3::ZERO, 1.0, matte(0.5));
    assert_near(mean(&stage.radiance()), Vec3::splat(0.5), 0.02);
    stage.light(Vec3::NEG_Z, Light::spot(1.0, 0.1, f32::NAN));
    assert!(stage.radiance() == stage.radiance() && stage.renderer.stats().is_complete());
    for (x, scale) in [(5.0, 0.0), (5.0, 3e-20), (1e9, 1.0), (f32::NAN, 1.0), (3e30, 1e30)] {
        let place = Transform::from_xyz(x, 0.0, -2.0 - scale).with_scale(Vec3::splat(scale));
        let model = stage.add(place, Mesh::cuboid(Vec3::ONE), matte(0.5));
        assert_near(mean(&stage.radiance()), Vec3::splat(0.5), 0.5);
        stage.world.despawn(model).unwrap();
    }
}
