use crate::stage::*;

#[test]
fn a_sphere_light_gives_the_illuminance_of_a_point_at_its_middle() {
    let (mut stage, at) = (Stage::new(512, 0), vec3(0.3, -0.2, 1.5));
    stage.card(Vec3::ZERO, 3.0, matte(0.5));
    stage.light(at, sized(Light::point(7.0), 1.2));
    assert_follows(&stage.radiance(), 0.015, |place| 0.5 / PI * 7.0 * at.z / place.distance(at).powi(3));
}

#[test]
fn a_mirror_shows_a_sphere_light_at_its_radiance_and_size() {
    let mut stage = Stage::new(16, 0);
    stage.card(Vec3::ZERO, 3.0, Material::metallic_roughness(Color::WHITE, 1.0, 0.0));
    stage.light(Vec3::Z * 4.0, sized(Light::point(5.0), 1.0));
    let picture = stage.radiance();
    assert_near(mean_where(&picture, |place| place.length() < 0.8), Vec3::splat(5.0 / PI), 0.01);
    assert!(mean_where(&picture, |place| place.length() > 1.2).x < 0.005);
}

#[test]
fn a_penumbra_shows_the_share_of_the_sun_that_the_edge_leaves() {
    let (mut stage, radius, height) = (Stage::new(256, 0), 0.05f32, 20.0);
    stage.card(Vec3::ZERO, 3.0, matte(1.0));
    // Behind the camera, with its edge over x = 0.
    stage.card(vec3(-10.0, 0.0, height), 10.0, matte(1.0));
    stage.light(Vec3::Z, sized(Light::sun(PI), radius));
    let picture = stage.radiance();
    for (place, _) in pixels(&picture).take(32) {
        let edge = (-place.x / height / radius).clamp(-1.0, 1.0);
        let segment = (edge.acos() - edge * (1.0 - edge * edge).sqrt()) / PI;
        assert!((mean_where(&picture, |other| other.x == place.x).x - segment).abs() < 0.01, "{place}");
    }
}

#[test]
fn classic_lamps_follow_their_attenuation_cut_off_and_exponent() {
    let (mut stage, mut spot) = (Stage::new(1, 0), Light::spot(4.0, 0.0, 0.6));
    (spot.attenuation, spot.spot_exponent) = (Some([1.0, 0.5, 0.25]), Some(6.0));
    stage.card(Vec3::ZERO, 3.0, matte(1.0));
    stage.light(Vec3::Z * 2.0, spot);
    assert_follows(&stage.radiance(), 1e-3, |place| {
        let distance = place.distance(Vec3::Z * 2.0);
        let cosine = 2.0 / distance;
        f32::from(cosine > 0.6f32.cos()) * 4.0 / PI * cosine.powi(7)
            / (1.0 + 0.5 * distance + 0.25 * distance * distance)
    });
}

#[test]
fn a_path_among_many_lamps_gets_their_sum() {
    let (mut stage, mut random) = (Stage::new(16, 0), fastrand::Rng::with_seed(3));
    stage.card(Vec3::ZERO, 3.0, matte(0.5));
    for _ in 0..40 {
        stage.light(vec3(random.f32(), random.f32(), 1.0) * 4.0 - 2.0, Light::point(random.f32()));
    }
    let each = mean_where(&stage.radiance(), |place| place.x > 1.0);
    stage.settings.bounces = 1;
    assert_near(mean_where(&stage.radiance(), |place| place.x > 1.0), each, 0.01);
}

#[test]
fn a_glowing_ball_lights_a_wall_as_its_solid_angle_says() {
    let (mut stage, at) = (Stage::new(32, 1), vec3(4.0, 0.0, 3.0));
    stage.card(Vec3::ZERO, 3.0, matte(0.5));
    stage.add(
        Transform::from_translation(at),
        Mesh::sphere(0.2),
        matte(0.0).with(|ball| ball.emissive = Color::grey(900.0)),
    );
    let ratios = Vec::from_iter(
        pixels(&stage.radiance())
            .map(|(place, light)| light.x / (0.5 * 900.0 * 0.2 * 0.2 * at.z / place.distance(at).powi(3))),
    );
    let mean = ratios.iter().sum::<f32>() / ratios.len() as f32;
    assert!((mean - 1.0).abs() < 0.02, "{mean}");
    // Paths alone would miss so small a ball from almost every pixel.
    assert!(ratios.iter().all(|ratio| (0.4..1.7).contains(ratio)));
}

#[test]
fn a_small_bright_patch_of_sky_is_found_by_every_pixel() {
    for bounces in [0, 1] {
        let mut stage = Stage::new(64, bounces);
        stage.side = 8;
        stage.card(Vec3::ZERO, 3.0, matte(1.0));
        // Four texels around +X, turned to 60° from the wall's normal.
        let mut sky =
            sky(|uv| if ((uv - 0.5) * vec2(128.0, 64.0)).abs().max_element() < 1.0 { 300.0 } else { 0.0 });
        sky.rotation = -PI / 6.0;
        stage.world.spawn((sky,));
        assert_follows(&stage.radiance(), 0.05, |_| 300.0 * 4.0 * (PI / 64.0).powi(2) * 0.5 / PI);
    }
}

#[test]
fn a_sun_of_one_texel_lights_a_bumpy_wall_without_speckles() {
    let mut stage = Stage::new(64, 1);
    // Tilted so far that many rays would go into the wall.
    stage.card(
        Vec3::ZERO,
        3.0,
        matte(1.0).with_map(Map::Normal, Picture::from_fn([1, 1], |_, _| [128, 218, 218, 255])),
    );
    let texels = (0..1024 * 512).map(|texel| Color::grey(if texel == 200 * 1024 + 768 { 6e4 } else { 0.0 }));
    stage.world.spawn((Environment::panorama(Picture::from_colors([1024, 512], texels.collect()).unwrap()),));
    let picture = stage.radiance();
    let mean = mean_where(&picture, |_| true).x;
    assert!(mean > 0.5, "{mean}");
    assert_follows(&picture, 0.02, |_| mean);
}

#[test]
fn each_bounce_adds_a_term_of_the_series_inside_a_glowing_room() {
    for bounces in [1, 2, 6] {
        let mut stage = Stage::new(16, bounces);
        let walls = matte(0.5).with(|walls| (walls.emissive, walls.cull) = (Color::WHITE, Cull::Front));
        stage.add(Transform::IDENTITY, Mesh::cuboid(Vec3::splat(30.0)), walls);
        stage.world.spawn((Light::ambient(100.0),));
        // The walls' own glow, their direct light, and the bounces. None of the light outside gets in.
        let series: f32 = (0..bounces as i32 + 2).map(|power| 0.5f32.powi(power)).sum();
        assert_near(mean_where(&stage.radiance(), |_| true), Vec3::splat(series), 0.01);
    }
}

#[test]
fn nothing_shadows_itself_and_a_close_caster_still_does_at_any_scale() {
    for (scale, away) in [(1e-5, 0.0), (1.0, 0.0), (1e6, 0.0), (1.0, 1000.0), (1e-3, 1.0)] {
        let mut stage = Stage::new(1, 0);
        let turn = Quat::from_scaled_axis(vec3(0.4, -0.9, 0.3));
        let whole =
            Transform::from_translation(Vec3::splat(away)).with_rotation(turn).with_scale(Vec3::splat(scale));
        // A wall far larger than the view, a card a hundredth above it, and a sun 3° above both.
        stage.card(Vec3::ZERO, 300.0, matte(1.0));
        stage.card(vec3(2.0, 0.0, 0.01), 2.0, matte(1.0));
        stage.light(vec3(1.0, 0.0, 0.053), Light::sun(PI / 0.053 * 0.053f32.hypot(1.0)));
        stage.set_camera(|camera| {
            camera.projection =
                Projection::Orthographic { half_height: 2.0 * scale, near: 0.0, far: 20.0 * scale }
        });
        let parts: Vec<_> = stage.world.iter().map(|entity| entity.entity()).collect();
        let root = stage.world.spawn((whole,));
        parts.into_iter().for_each(|part| stage.world.insert_one(part, Parent(root)).unwrap());
        for (place, light) in
            pixels(&stage.radiance()).filter(|(place, _)| !(-0.25..-0.12).contains(&place.x))
        {
            let is_shadowed = (-0.12..0.0).contains(&place.x);
            assert!(
                (light.x - f32::from(!is_shadowed)).abs() < 0.01,
                "{light} at {place}, at {scale} × and {away} m"
            );
        }
    }
}

#[test]
fn the_facets_of_a_smooth_ball_do_not_shade_each_other() {
    let mut stage = Stage::new(1, 0);
    stage.side = 96;
    stage.add(Transform::IDENTITY, Mesh::sphere(1.9), matte(1.0));
    stage.light(vec3(1.0, 0.37, 0.1), Light::sun(PI));
    let shadowed = stage.radiance();
    stage.settings.shadows = false;
    let lost =
        pixels(&stage.radiance()).zip(pixels(&shadowed)).map(|(a, b)| a.1.x - b.1.x).fold(0.0, f32::max);
    assert!(lost < 0.01, "{lost}");
}

#[test]
fn a_lamp_behind_a_wall_lights_none_of_its_bumps_but_shines_through_a_leaf() {
    let bumpy = matte(1.0).with_map(Map::Normal, Picture::from_fn([1, 1], |_, _| [128, 218, 218, 255]));
    let leaf = Material::metallic_roughness(Color::WHITE, 0.0, 1.0)
        .with(|leaf| (leaf.diffuse_transmission, leaf.specular_strength) = (0.5, 0.0));
    for (material, expected) in [(bumpy, 0.0), (leaf, 0.5 * 0.28)] {
        let mut stage = Stage::new(1, 0);
        stage.card(Vec3::ZERO, 3.0, material);
        stage.light(vec3(0.0, 0.96, -0.28), Light::sun(PI));
        assert_follows(&stage.radiance(), 1e-3, |_| expected);
    }
}

#[test]
fn what_casts_and_receives_follows_the_rasterisers_rules() {
    let veil = |alpha| Material::blinn_phong(Color::WHITE.with_alpha(alpha));
    let casters = [
        (matte(1.0), [true, true], 0.0),
        (matte(1.0), [false, true], 1.0),
        (matte(1.0), [true, false], 1.0),
        (veil(0.6), [true, true], 0.0),
        (veil(0.4), [true, true], 1.0),
        (veil(0.9).with(|veil| veil.alpha_mode = AlphaMode::Additive), [true, true], 1.0),
        (glass(1.5, 0.0), [true, true], 1.0),
    ];
    for (material, [casts, receives], expected) in casters {
        let mut stage = Stage::new(1, 0);
        let [wall, caster] =
            [stage.card(Vec3::ZERO, 3.0, matte(1.0)), stage.card(Vec3::Z * 20.0, 3.0, material)];
        stage.world.get::<&mut Model>(caster).unwrap().casts_shadows = casts;
        stage.world.get::<&mut Model>(wall).unwrap().receives_shadows = receives;
        stage.light(Vec3::Z, Light::sun(PI));
        assert_follows(&stage.radiance(), 1e-3, |_| expected);
    }
}

#[test]
fn a_panoramas_sun_keeps_a_radiance_beyond_half_floats() {
    for bounces in [0, 1] {
        let mut stage = Stage::new(16, bounces);
        stage.card(Vec3::ZERO, 3.0, matte(0.001));
        // Four texels around +Z.
        let is_sun = |uv: Vec2| ((uv - vec2(0.75, 0.5)) * vec2(128.0, 64.0)).abs().max_element() < 1.0;
        stage.world.spawn((sky(|uv| if is_sun(uv) { 5e5 } else { 0.0 }),));
        assert_near(
            mean_where(&stage.radiance(), |_| true),
            Vec3::splat(500.0 * 4.0 * (PI / 64.0).powi(2) / PI),
            0.03,
        );
    }
}
