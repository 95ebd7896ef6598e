//! Glass, masks and blended layers, and their shadows.

use crate::stage::*;

fn stained(color: Vec3, thickness: f32) -> Material {
    glass(1.5, thickness).with(|glass| glass.color = color.into())
}

#[test]
fn a_shadow_passes_transmission_times_colour_and_a_solid_tints_it_once() {
    let (color, slab) = (vec3(1.0, 0.5, 0.2), Mesh::cuboid(vec3(9.0, 9.0, 0.5)));
    let absorbing = |glass: &mut MaterialData| {
        (glass.attenuation_color, glass.attenuation_distance) = (Color::grey(0.5), 0.25)
    };
    let casters = [
        (card(), stained(color, 0.0), color),
        (
            card(),
            stained(color, 0.0).with(|glass| (glass.transmission, glass.metallic) = (0.1, 0.5)),
            color * 0.05,
        ),
        (
            card(),
            stained(color, 0.0).with(|glass| (glass.color.a, glass.alpha_mode) = (0.25, AlphaMode::Blend)),
            0.75 + 0.25 * color,
        ),
        (card(), stained(color, 0.5), color),
        (slab.clone(), stained(color, 0.0), color * color),
        (slab.clone(), stained(color, 0.5), color),
        (slab, stained(color, 0.5).with(absorbing), color * 0.25),
    ];
    for (mesh, material, expected) in casters {
        let mut stage = Stage::new(1, 0);
        stage.card(Vec3::ZERO, 3.0, matte(1.0));
        stage.add(Transform::from_xyz(0.0, 0.0, 20.0), mesh, material);
        stage.light(Vec3::Z, Light::sun(PI));
        assert_near(mean_where(&stage.radiance(), |place| place.length() < 0.9), expected, 1e-3);
    }
}

#[test]
fn glass_shows_the_glass_and_the_blended_card_behind_it() {
    for bounces in [0, 2] {
        let (mut stage, far, near) = (Stage::new(64, bounces), vec3(1.0, 0.2, 0.6), vec3(0.5, 1.0, 1.0));
        stage.card(Vec3::ZERO, 3.0, Material::unlit(Color::WHITE));
        stage.card(Vec3::Z, 3.0, Material::unlit(Color::BLACK.with_alpha(0.25)));
        stage.card(Vec3::Z * 2.0, 3.0, stained(far, 0.0));
        stage.card(Vec3::Z * 3.0, 3.0, stained(near, 0.0));
        assert_near(mean_where(&stage.radiance(), |_| true), 0.75 * 0.96 * 0.96 * far * near, 0.01);
    }
}

#[test]
fn being_double_sided_does_not_change_a_volume() {
    for bounces in [0, 2] {
        let [single, double] = [Cull::Back, Cull::None].map(|cull| {
            let mut stage = Stage::new(4, bounces);
            stage.set_camera(|camera| camera.background = Some(Color::WHITE));
            // One around the camera, and one before it.
            for mesh in [Mesh::cuboid(Vec3::splat(30.0)), Mesh::sphere(1.0)] {
                stage.add(
                    Transform::IDENTITY,
                    mesh,
                    stained(vec3(1.0, 0.2, 0.2), 1.0).with(|glass| glass.cull = cull),
                );
            }
            stage.radiance()
        });
        assert!(single == double && at(&single, 1.8, 1.8) == Color::WHITE && at(&single, 0.0, 0.0).g < 0.3);
    }
}

#[test]
fn a_skins_scale_applies_to_the_thickness() {
    let mut stage = Stage::new(1, 0);
    stage.set_camera(|camera| camera.background = Some(Color::WHITE));
    let material = glass(1.5, 50.0)
        .with(|glass| (glass.attenuation_color, glass.attenuation_distance) = (Color::grey(0.3), 0.5));
    let slab = Mesh::cuboid(vec3(900.0, 900.0, 50.0))
        .with(|slab| slab.influences = vec![Influence { joint: 0, weight: 1.0 }; slab.positions.len()]);
    let joint = stage.world.spawn((Transform::IDENTITY.with_scale(Vec3::splat(0.01)),));
    let slab = stage.add(Transform::IDENTITY, slab, material);
    stage.world.insert_one(slab, Skin::new([joint], [Affine3A::IDENTITY])).unwrap();
    assert_follows(&stage.radiance(), 0.01, |_| 0.96 * 0.3);
}

#[test]
fn leaves_cover_the_same_share_from_afar() {
    let mut random = fastrand::Rng::with_seed(1);
    let leaves = Vec::from_iter((0..128 * 128).map(|_| random.f32() < 0.25));
    let texture = Picture::from_fn([1024; 2], |x, y| {
        [255, 255, 255, 255 * u8::from(leaves[(y / 8 * 128 + x / 8) as usize])]
    });
    let mut stage = Stage::new(16, 0);
    stage.settings.pattern = SamplePattern::Jittered;
    stage.card(
        Vec3::ZERO,
        2.0,
        Material::unlit(Color::WHITE)
            .with_map(Map::Color, texture)
            .with(|it| it.alpha_mode = AlphaMode::Mask),
    );
    assert_near(mean_where(&stage.radiance(), |_| true), Vec3::splat(0.25), 0.05);
}

#[test]
fn many_lit_layers_add_up_to_their_series_for_a_few_shadow_rays() {
    let mut stage = Stage::new(16, 0);
    let shade = |layer: i32| if layer < 30 { 0.9 } else { 0.1 };
    for layer in 0..100 {
        stage.card(
            Vec3::Z * -0.01 * layer as f32,
            3.0,
            matte(0.0).with(|veil| {
                (veil.color, veil.alpha_mode) = (Color::grey(shade(layer)).with_alpha(0.02), AlphaMode::Blend)
            }),
        );
    }
    stage.light(Vec3::Z, Light::sun(PI));
    let (tracer, expected) =
        (stage.start().unwrap(), (0..100).map(|layer| shade(layer) * 0.02 * 0.98f32.powi(layer)).sum());
    assert_near(mean_where(&tracer.wait().linear_picture(), |_| true), Vec3::splat(expected), 0.01);
    assert!(tracer.stats().rays < 32 * 32 * 16 * 10);
}

#[test]
fn the_sky_lights_a_wall_through_a_pane_and_a_veil_once() {
    let veil = Material::unlit(Color::BLACK.with_alpha(0.25));
    let glow = Material::unlit(Color::BLACK).with(|glow| glow.alpha_mode = AlphaMode::Additive);
    let pane = stained(Vec3::splat(0.5), 0.0).with(|glass| glass.specular_strength = 0.0);
    for (cover, passed) in [(veil, 0.75), (glow, 1.0), (pane, 0.5)] {
        let mut stage = Stage::new(64, 1);
        stage.card(Vec3::ZERO, 3.0, matte(0.8));
        stage.card(Vec3::Z * 11.0, 1e4, cover);
        stage.world.spawn((sky(|_| 1.0),));
        assert_near(mean_where(&stage.radiance(), |_| true), Vec3::splat(0.8 * passed), 0.01);
    }
}
