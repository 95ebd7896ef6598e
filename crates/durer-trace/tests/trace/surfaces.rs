use crate::stage::*;

/// A ball under an even sky, with the same behind it. Returns the means of its middle and of its rim.
fn in_furnace(material: Material, bounces: u32) -> [Vec3; 2] {
    let mut stage = Stage::new(64, bounces);
    stage.side = 24;
    stage.set_camera(|camera| camera.background = None);
    stage.world.spawn((sky(|_| 1.0),));
    stage.add(Transform::IDENTITY, Mesh::sphere(2.0), material);
    let picture = stage.radiance();
    [0.0..1.2, 1.6..2.0].map(|radii| mean_where(&picture, |place| radii.contains(&place.length())))
}

#[test]
fn white_balls_vanish_in_a_furnace() {
    let white = |metallic, roughness| Material::metallic_roughness(Color::WHITE, metallic, roughness);
    let plain = [0.0, 0.1, 0.4, 0.7, 1.0]
        .into_iter()
        .flat_map(|roughness| [white(0.0, roughness), white(1.0, roughness)]);
    let layered = [
        matte(1.0),
        white(0.0, 0.5).with(|m| (m.clearcoat, m.clearcoat_roughness) = (1.0, 0.2)),
        white(0.0, 0.5).with(|m| (m.sheen, m.sheen_roughness) = (Color::WHITE, 0.6)),
        glass(1.5, 0.0),
        glass(1.5, 0.0).with(|m| m.roughness = 0.5),
        glass(1.5, 4.0),
        glass(1.5, 4.0).with(|m| m.dispersion = 5.0),
    ];
    for (index, material) in plain.chain(layered).enumerate() {
        for bounces in [0, 8] {
            let means = in_furnace(material.clone(), bounces);
            assert!(
                means.iter().all(|mean| mean.abs_diff_eq(Vec3::ONE, 0.02)),
                "{index}, {bounces} bounces: {means:?}"
            );
        }
    }
}

#[test]
fn light_that_enters_a_white_shell_all_comes_out() {
    let leaf = Material::metallic_roughness(Color::WHITE, 0.0, 0.6).with(|m| m.diffuse_transmission = 0.6);
    in_furnace(leaf, 64).into_iter().for_each(|mean| assert_near(mean, Vec3::ONE, 0.03));
}

#[test]
fn rough_glass_and_brushed_metal_make_no_light_and_lose_little() {
    let brushed = Material::metallic_roughness(Color::WHITE, 1.0, 0.3).with(|m| m.anisotropy = 0.5);
    for material in [glass(1.5, 4.0).with(|m| m.roughness = 0.3), brushed] {
        let means = in_furnace(material, 8);
        assert!(means.iter().all(|mean| (0.96..1.02).contains(&mean.x)), "{means:?}");
    }
}

#[test]
fn each_classic_model_follows_its_formula() {
    let lamp = vec3(0.5, 0.3, 1.5);
    let lit = |place: Vec3, normal: Vec3, is_phong: bool| {
        let light = (lamp - place).normalize();
        let mirrored = 2.0 * normal.dot(light) * normal - light;
        let alignment = if is_phong { mirrored.z } else { normal.dot((light + Vec3::Z).normalize()) };
        5.0 / lamp.distance_squared(place) / PI
            * (0.6 * normal.dot(light) + 0.3 * alignment.max(0.0).powi(10))
    };
    let normal = vec3(0.1, 0.0, 1.0).normalize();
    // The card's diagonal runs from the bottom left to the top right.
    let interpolated = |place: Vec3| {
        let (share, at) = (place / 4.0 + 0.5, |x, y| lit(vec3(x, y, 0.0), normal, false));
        let (low, high, third) =
            (share.x.min(share.y), share.x.max(share.y), 2f32.copysign(share.x - share.y));
        at(-2.0, -2.0) * (1.0 - high) + at(2.0, 2.0) * low + at(third, -third) * (high - low)
    };
    for shading in [Shading::Unlit, Shading::Flat, Shading::Gouraud, Shading::Phong, Shading::BlinnPhong] {
        let mut stage = Stage::new(1, 0);
        let material =
            matte(0.6).with(|m| (m.shading, m.specular, m.shininess) = (shading, Color::grey(0.3), 10.0));
        stage.add(
            Transform::IDENTITY.with_scale(Vec3::splat(2.0)),
            card().with(|card| card.normals = vec![normal; 4]),
            material,
        );
        stage.light(lamp, Light::point(5.0));
        assert_follows(&stage.radiance(), 1e-3, |place| match shading {
            Shading::Unlit => 0.6,
            Shading::Flat => lit(place, Vec3::Z, false),
            Shading::Gouraud => interpolated(place),
            _ => lit(place, normal, shading == Shading::Phong),
        });
    }
}

#[test]
fn camera_rays_blend_exactly_with_one_sample_and_cover_a_shared_edge_once() {
    for bounces in [0, 3] {
        let mut stage = Stage::new(1, bounces);
        stage.set_camera(|camera| camera.background = Some(Color::TRANSPARENT));
        // The middles of the pixels on the diagonal lie exactly on the cards' shared edges.
        stage.card(Vec3::Z, 2.0, Material::unlit(Color::GREEN.with_alpha(0.5)));
        stage.card(Vec3::Z * 2.0, 2.0, Material::unlit(Color::RED.with_alpha(0.5)));
        stage.card(
            Vec3::ZERO,
            2.0,
            Material::unlit(Color::BLUE).with(|glow| glow.alpha_mode = AlphaMode::Additive),
        );
        for color in stage.radiance().colors() {
            assert_near((color.rgb() * color.a).with_z(color.a), vec3(0.5, 0.25, 0.75), 1e-4);
            assert!((color.b * color.a - 0.25).abs() < 1e-4);
        }
    }
}

#[test]
fn a_texture_is_averaged_over_the_footprint_and_stays_sharp_across_it() {
    let mut stage = Stage::new(1, 0);
    // Eight rows to a pixel that average to a half, in columns of two pixels.
    let stripes = Picture::from_fn([32, 256], |x, y| [if x % 4 < 2 && y % 2 == 0 { 255 } else { 0 }; 4]);
    stage.card(Vec3::ZERO, 2.0, Material::unlit(Color::WHITE).with_map(Map::Color, stripes));
    assert_follows(&stage.radiance(), 0.01, |place| if (place.x + 2.0) % 0.5 < 0.25 { 0.5 } else { 0.0 });
    stage.settings.anisotropy = 1;
    assert_follows(&stage.radiance(), 0.02, |_| 0.25);
}

#[test]
fn absurd_materials_and_lights_make_no_pixel_that_is_not_a_number() {
    let changes: [fn(&mut MaterialData, f32); 8] = [
        |m, value| m.roughness = value,
        |m, value| m.color = Color::grey(value),
        |m, value| m.emissive = Color::grey(value),
        |m, value| (m.transmission, m.thickness, m.ior, m.dispersion) = (1.0, 1.0, value, value),
        |m, value| (m.sheen, m.sheen_roughness, m.clearcoat) = (Color::WHITE, value, value),
        |m, value| {
            (m.iridescence, m.iridescence_ior, m.anisotropy, m.anisotropy_rotation) = (1.0, value, 1.0, value)
        },
        |m, value| (m.shading, m.shininess) = (Shading::Gouraud, value),
        |m, value| m.maps.values_mut().for_each(|map| map.scale = Vec2::splat(value)),
    ];
    for (value, bounces) in
        [f32::NAN, f32::INFINITY, -1.0, 0.0, 1e30].into_iter().flat_map(|value| [(value, 0), (value, 3)])
    {
        // Enough samples to train the light cache.
        let mut stage = Stage::new(32, bounces);
        (stage.settings.denoise, stage.settings.noise_threshold) = (true, 0.01);
        stage.set_camera(|camera| {
            (camera.exposure, camera.bloom, camera.grading.contrast) = (Exposure::auto(0.0), 0.1, value)
        });
        for (index, change) in changes.iter().enumerate() {
            let material = Material::metallic_roughness(Color::WHITE, 0.0, 0.5)
                .with_map(Map::Color, Picture::from_fn([4, 4], |_, _| [200; 4]));
            let place = Transform::from_xyz((index % 3) as f32 - 1.0, (index / 3) as f32 - 1.0, 0.0);
            stage.add(place, Mesh::sphere(0.5), material.with(|material| change(material, value)));
        }
        stage.light(Vec3::ONE * 3.0, sized(Light::spot(9.0, value, value), value));
        stage.light(Vec3::ONE, sized(Light::sun(1.0), value));
        stage.world.spawn((Fog::new(Color::WHITE, 0.01).with_falloff(value, 0.0),));
        stage.world.spawn((Light::ambient(0.2),));
        assert!(stage.radiance().colors().all(|color| color.rgb().is_finite() && color.a == 1.0), "{value}");
    }
}
