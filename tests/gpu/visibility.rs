//! Each material's depth test, depth write, face culling, order and stencil.

use crate::stage::*;

#[test]
fn the_z_buffer_resolves_surfaces_that_cross_and_the_painter_s_algorithm_cannot() {
    for (test, left, right) in [(DepthTest::Nearer, Vec3::X, Vec3::Y), (DepthTest::Always, Vec3::Y, Vec3::Y)]
    {
        let mut stage = Stage::new();
        for (color, turn, z) in [(Color::GREEN, -0.5, 0.1), (Color::RED, 0.5, 0.0)] {
            let leaning = Transform::from_xyz(0.0, 0.0, z).with_rotation(Quat::from_rotation_y(turn));
            stage.add(leaning, card(1.5), unlit(color).with(|m| m.depth_test = test));
        }
        let picture = stage.radiance();
        assert_eq!([at(&picture, -1.0, 0.0), at(&picture, 1.0, 0.0)], [left, right]);
    }
}

#[test]
fn an_x_ray_shows_only_where_it_is_hidden() {
    let mut stage = Stage::new();
    stage.card(vec3(1.0, 0.0, 1.0), 1.0, unlit(Color::RED));
    stage.card(Vec3::ZERO, 0.5, unlit(Color::GREEN).with(|m| m.depth_test = DepthTest::Farther));
    let picture = stage.radiance();
    assert_eq!([-0.25, 0.25, 1.0].map(|x| at(&picture, x, 0.0)), [Vec3::ZERO, Vec3::Y, Vec3::X]);
}

#[test]
fn depth_write_decides_whether_a_surface_hides_those_of_later_order() {
    let glass = Color::RED.with_alpha(0.5);
    for (color, writes, seen) in [
        (Color::RED, None, Vec3::X),
        (Color::RED, Some(false), Vec3::Y),
        (glass, None, Vec3::Y),
        (glass, Some(true), Vec3::X * 0.5),
    ] {
        let mut stage = Stage::new();
        stage.card(Vec3::Z, 1.0, unlit(color).with(|m| m.depth_write = writes));
        stage.card(
            Vec3::ZERO,
            1.0,
            unlit(Color::GREEN).with(|m| (m.alpha_mode, m.order) = (AlphaMode::Blend, 1)),
        );
        assert_eq!(at(&stage.radiance(), 0.0, 0.0), seen, "{color:?} {writes:?}");
    }
}

#[test]
fn culling_the_front_shows_a_solid_s_far_side_lit_from_within() {
    for (cull, lux) in [(Cull::Back, 1.0 / 4.0), (Cull::None, 1.0 / 4.0), (Cull::Front, 1.0 / 16.0)] {
        let mut stage = Stage::new();
        stage.add(Transform::IDENTITY, Mesh::cuboid(Vec3::splat(2.0)), matte(1.0).with(|m| m.cull = cull));
        stage.light(Vec3::Z * 3.0, Light::point(std::f32::consts::PI).without_shadows());
        assert_near(at(&stage.radiance(), 0.0, 0.0), Vec3::splat(lux), 0.01);
    }
}

#[test]
fn a_stencil_mask_is_a_window_onto_its_own_surfaces() {
    for (msaa, prepass) in [(1, true), (4, true), (4, false)] {
        let mut stage = Stage::with_wall(unlit(Color::RED));
        (stage.renderer.settings.msaa, stage.renderer.settings.prepass) = (msaa, prepass);
        stage.set_camera(|camera| camera.background = Some(Color::grey(0.25)));
        let with = |color, stencil| unlit(color).with(|m| m.stencil = Some(stencil));
        let masks = [(-1.0, 1), (1.0, 2)].map(|(x, number)| {
            stage.card(vec3(x, 0.0, 2.0), 0.75, with(Color::WHITE, Stencil::Mask(number)))
        });
        // Behind the wall, and reaching across both masks, but not to their tops.
        stage.card(vec3(0.0, -2.5, -1.0), 3.0, with(Color::GREEN, Stencil::Inside(1)));
        stage.card(vec3(0.0, -2.5, -2.0), 3.0, with(Color::BLUE, Stencil::Inside(2)));
        stage.card(vec3(-1.5, 0.0, 3.0), 0.125, unlit(Color::WHITE));
        stage.card(vec3(-1.0, 0.0, 1.0), 0.125, unlit(Color::WHITE.with_alpha(0.5)));
        stage.card(vec3(-0.5, 0.0, 3.0), 0.125, unlit(Color::BLACK.with_alpha(0.5)));
        stage.card(vec3(1.75, 0.0, 4.0), 0.125, with(Color::WHITE, Stencil::Outside(2)));

        let picture = stage.radiance();
        let probes = [
            (0.0, 0.0, Vec3::X, "between the masks"),
            (-1.0, -0.5, Vec3::Y, "through the first"),
            (1.0, -0.5, Vec3::Z, "through the second"),
            (-1.0, 0.6, Vec3::splat(0.25), "the background, through a mask"),
            (-1.5, 0.0, Vec3::ONE, "opaque, in front"),
            (-1.0, 0.0, Vec3::Y, "blended, behind"),
            (-0.5, 0.0, Vec3::Y * 0.5, "blended, in front"),
            (1.7, 0.0, Vec3::Z, "left out over its mask"),
            (1.8, 0.0, Vec3::ONE, "and shown beside it"),
        ];
        for (x, y, expected, what) in probes {
            assert_eq!(at(&picture, x, y), expected, "{what}");
        }
        masks.into_iter().for_each(|mask| stage.world.despawn(mask).unwrap());
        assert_eq!([1.0, 1.7].map(|x| at(&stage.radiance(), x, 0.0)), [Vec3::X, Vec3::ONE]);
    }
}
