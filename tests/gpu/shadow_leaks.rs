//! Shadows where precision runs out: long lenses, large scenes, coarse meshes, corners, and far from the origin.

use std::f32::consts::{PI, TAU};

use crate::stage::*;

#[test]
fn a_long_lens_shows_the_same_shadow_as_a_parallel_view() {
    for (distance, slant) in [(300.0, 0.0), (2000.0, 0.0), (300.0, 1.0f32)] {
        let mut stage = Stage::new();
        stage.set_camera(|camera| camera.view = ViewMode::Shadows);
        stage.card(Vec3::ZERO, 600.0, matte(0.5));
        stage.card(vec3(-3.0, 0.0, 3.0), 0.5, matte(0.5));
        stage.light(vec3(-1.0, 0.0, 1.0), Light::sun(3.0));
        stage.look(
            vec3(0.0, -slant.sin(), slant.cos()) * distance,
            Vec3::ZERO,
            2.0 * (HALF / distance).atan(),
        );
        assert_follows(&stage.radiance(), 0.05, |place| {
            let beyond = (place.x.abs() - 0.5).max(place.y.abs() - 0.5 * slant.cos());
            (beyond.abs() > 0.07).then(|| Vec3::splat(f32::from(beyond > 0.0)))
        });
    }
}

#[test]
fn a_lamp_two_centimetres_from_its_shade_is_blocked_in_a_scene_of_any_size() {
    for half in [3.0, 2_000.0, 100_000.0] {
        let mut stage = Stage::new();
        stage.card(Vec3::ZERO, half, matte(0.5));
        stage.card(Vec3::Z * 0.98, 0.1, matte(0.0));
        stage.light(Vec3::Z, Light::point(5.0));
        assert_follows(&stage.radiance(), 0.0, |_| Some(Vec3::ZERO));
    }
}

#[test]
fn a_coarse_smooth_ball_fades_into_its_dark_side_without_facets() {
    let point = |row: u32, column: u32| {
        let (down, around) = (row as f32 * PI / 6.0, column as f32 * TAU / 12.0);
        vec3(down.sin() * around.sin(), down.cos(), down.sin() * around.cos())
    };
    let normals = Vec::from_iter((0..7 * 13).map(|index| point(index / 13, index % 13)));
    let corners = (0..6 * 13)
        .filter(|index| index % 13 < 12)
        .flat_map(|at| [at, at + 13, at + 14, at, at + 14, at + 1]);
    let ball =
        Mesh::from(MeshData::new(normals.iter().map(|normal| normal * 1.8).collect(), corners.collect()));
    let ball = ball.with(|mesh| mesh.normals = normals);
    for (light, msaa) in [(Light::sun(3.0), 1), (Light::point(300.0), 4)] {
        let mut stage = Stage::new();
        stage.renderer.settings.msaa = msaa;
        stage.add(Transform::IDENTITY.with_rotation(Quat::from_rotation_x(0.4)), ball.clone(), matte(0.8));
        stage.light(vec3(10.0, 4.0, 3.0), light);
        let shadowed = stage.radiance();
        stage.renderer.settings.shadows.enabled = false;
        let lost = stage
            .radiance()
            .colors()
            .zip(shadowed.colors())
            .filter(|(plain, shadowed)| plain.r - shadowed.r > 0.02)
            .count();
        assert!(lost <= 3, "{lost} pixels are darker");
    }
}

#[test]
fn no_light_shows_where_a_floor_runs_on_under_the_walls_of_a_closed_room() {
    for light in [Light::sun(3.0), Light::point(3000.0)] {
        let mut stage = Stage::new();
        (stage.renderer.settings.msaa, stage.renderer.settings.shadows.resolution) = (4, 2048);
        stage.add(Transform::IDENTITY, Mesh::plane(Vec2::splat(60.0)), matte(0.8));
        let sides = [Vec3::X, Vec3::NEG_X, Vec3::Z, Vec3::NEG_Z, Vec3::Y];
        for (side, room) in sides.map(|side| (side, vec3(10.0, 3.0, 20.0))) {
            let size = (room + 0.2) * (1.0 - side.abs()) + side.abs() * 0.2;
            stage.add(
                Transform::from_translation(Vec3::Y * 1.5 + side * room / 2.0),
                Mesh::cuboid(size),
                matte(0.8),
            );
        }
        stage.light(vec3(-10.0, 14.0, -20.0), light);
        stage.look(vec3(4.0, 1.6, 9.0), vec3(-4.0, 1.0, -10.0), 1.0);
        let picture = stage.renderer.capture_linear(&mut stage.world, [256; 2]).unwrap();
        assert_eq!(picture.colors().filter(|color| color.r > 0.005).count(), 0);
    }
}

#[test]
fn a_scene_looks_the_same_a_hundred_kilometres_from_the_origin() {
    let shift = "fn change_surface(surface: CustomSurface) -> CustomSurface {
        var s = surface;
        s.color = vec4f(s.color.rgb * select(1.0, 0.5, s.position.x > uniforms.middle), 1.0);
        return s;
    }";
    let picture = |site: Vec3| {
        let mut stage = Stage::new();
        let shader =
            CustomShader::from(Shader::from_wgsl("shift", shift)).with_uniform("middle", site.x + 0.51);
        let slanted = Transform::from_translation(site).with_rotation(Quat::from_rotation_x(-0.5));
        stage.add(slanted, card(4.0).with(|mesh| mesh.normals.clear()), matte(0.8).with_custom(shader));
        stage.add(
            Transform::from_translation(site + Vec3::Z),
            Mesh::sphere(0.5),
            physical(Color::RED, 0.0, 0.4),
        );
        stage.world.spawn((
            Transform::from_translation(site + vec3(1.0, 1.0, 2.0)),
            Light::point(5.0).with_range(8.0),
        ));
        stage.light(vec3(-1.0, 0.5, 1.0), Light::sun(2.0));
        let mut fog = Fog::new(Color::BLUE, 0.05);
        (fog.height, fog.falloff) = (site.y, 0.5);
        stage.world.spawn((fog,));
        stage.look(site + Vec3::Z * 5.0, site, 0.75);
        stage.set_camera(|camera| camera.clip_planes = vec![Vec3::NEG_Y.extend(site.y + 1.5)]);
        stage.radiance()
    };
    let (near, far) = (picture(Vec3::ZERO), picture(vec3(80_001.0, 103.0, 60_007.0)));
    let differing = near
        .colors()
        .zip(far.colors())
        .filter(|(a, b)| (a.rgb() - b.rgb()).abs().max_element() > 0.03)
        .count();
    assert!(differing < 80, "{differing} pixels differ");
}
