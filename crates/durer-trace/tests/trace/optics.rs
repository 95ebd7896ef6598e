use crate::stage::*;

fn white() -> Material {
    Material::unlit(Color::WHITE)
}

/// A slab 1 m thick, turned by `angle` about Y, in front of a small white card.
fn through_slab(material: Material, angle: f32) -> Picture {
    let mut stage = Stage::new(64, 1);
    stage.add(
        Transform::IDENTITY.with_rotation(Quat::from_rotation_y(angle)),
        Mesh::cuboid(vec3(12.0, 12.0, 1.0)),
        material,
    );
    stage.card(Vec3::Z * -20.0, 0.25, white());
    stage.radiance()
}

/// How far a slab 1 m thick shifts a ray aside, by Snell's law.
fn shift(angle: f32, ior: f32) -> f32 {
    let inside = (angle.sin() / ior).asin();
    (angle - inside).sin() / inside.cos()
}

#[test]
fn a_slab_shifts_what_lies_behind_it_by_snells_law() {
    for (angle, ior) in [(0.4, 1.5), (0.8, 1.5), (0.8, 1.2)] {
        let found = centroid(&through_slab(glass(ior, 1.0), angle), 1);
        assert!((found.x - shift(angle, ior)).abs() < 0.012, "{found} at {angle}, not {}", shift(angle, ior));
    }
}

#[test]
fn dispersion_bends_blue_more_than_red() {
    let picture = through_slab(glass(1.5, 1.0).with(|glass| glass.dispersion = 16.0), 0.8);
    for (channel, ior) in [(0, 1.3), (2, 1.7)] {
        assert!((centroid(&picture, channel).x - shift(0.8, ior)).abs() < 0.02, "{channel}");
    }
}

#[test]
fn a_slab_passes_what_fresnel_and_beer_leave() {
    let tint = vec3(1.0, 0.5, 0.25);
    let mut stage = Stage::new(16, 1);
    // The stated thickness is wrong, and a path measures the true one.
    let tinted = glass(1.5, 0.1)
        .with(|glass| (glass.attenuation_color, glass.attenuation_distance) = (tint.into(), 0.5));
    stage.add(Transform::IDENTITY, Mesh::cuboid(vec3(9.0, 9.0, 1.0)), tinted);
    stage.set_camera(|camera| camera.background = Some(Color::WHITE));

    assert_near(mean_where(&stage.radiance(), |_| true), 0.96 * 0.96 * tint * tint, 0.01);
}

#[test]
fn a_prism_reflects_totally_from_within() {
    let mut stage = Stage::new(16, 1);
    let section = [vec2(-3.0, 3.0), vec2(3.0, 3.0), vec2(3.0, -3.0)];
    let corners = [-3.0, 3.0].into_iter().flat_map(|y| section.map(|at| vec3(at.x, y, at.y))).collect();
    let sides = [[0, 1, 4, 0, 4, 3], [1, 2, 5, 1, 5, 4], [2, 0, 3, 2, 3, 5]].concat();
    stage.add(Transform::IDENTITY, MeshData::new(corners, sides).into(), glass(1.5, 1.0));
    stage.add(Transform::from_xyz(8.0, 0.0, 0.0), Mesh::cuboid(Vec3::splat(7.0)), white());
    assert_near(mean_where(&stage.radiance(), |_| true), Vec3::splat(0.96 * 0.96), 0.01);
}

#[test]
fn a_mirror_needs_a_bounce_and_then_shows_a_sharp_image() {
    let mut stage = Stage::new(1, 0);
    let turned =
        Transform::IDENTITY.with_rotation(Quat::from_rotation_y(PI / 4.0)).with_scale(Vec3::splat(4.0));
    stage.add(turned, card(), Material::metallic_roughness(Color::WHITE, 1.0, 0.0));
    stage.add(Transform::from_xyz(9.0, 0.5, -1.0), Mesh::cuboid(Vec3::ONE), white());
    assert_follows(&stage.radiance(), 0.0, |_| 0.0);
    stage.settings.bounces = 1;
    assert_follows(&stage.radiance(), 0.002, |place| {
        f32::from((place - vec3(1.0, 0.5, 0.0)).abs().max_element() < 0.5)
    });
}

#[test]
fn a_point_out_of_focus_spreads_into_the_circle_of_confusion() {
    // The view is 4 m wide at the focus, so that the pixels' places are those on the sharp plane.
    for distance in [5.0f32, 10.0, 30.0] {
        let mut stage = Stage::new(256, 0);
        stage.set_camera(|camera| {
            camera.projection = Projection::perspective(2.0 * 0.2f32.atan());
            (camera.aperture, camera.focus_distance) = (1.5, 10.0);
        });
        stage.card(Vec3::Z * (10.0 - distance), 0.0125 * distance, white());
        let (picture, radius) = (stage.radiance(), 1.5 * (distance - 10.0).abs() / distance);
        // The lens moves light and makes none.
        assert_near(mean_where(&picture, |_| true), Vec3::splat(0.25 * 0.25 / 16.0), 0.05);
        assert_eq!(mean_where(&picture, |place| place.length() > radius + 0.27), Vec3::ZERO);
        if radius > 0.0 {
            let inside = mean_where(&picture, |place| place.length() < radius - 0.27);
            assert_near(inside, Vec3::splat(0.25 * 0.25 / (PI * radius * radius)), 0.06);
        }
    }
}

#[test]
fn whatever_moves_over_the_shutter_leaves_the_same_streak() {
    let movers: [fn(&mut World, [Entity; 2], f32); 3] = [
        |world, [card, _], metres| world.get::<&mut Transform>(card).unwrap().translation.x += metres,
        |world, [_, camera], metres| world.get::<&mut Transform>(camera).unwrap().translation.x -= metres,
        |world, [card, _], metres| world.get::<&mut MorphWeights>(card).unwrap().0[0] += metres,
    ];
    for mover in movers {
        let mut stage = Stage::new(256, 0);
        stage.set_camera(|camera| camera.shutter = 0.5);
        let mut target = MorphTarget::default();
        target.positions = vec![Vec3::X * 2.0; 4];
        let place = Transform::from_xyz(-1.0, 0.0, 0.0).with_scale(vec3(0.5, 3.0, 1.0));
        let card = stage.add(place, card().with(|card| card.morph_targets = vec![target]), white());
        stage.world.insert_one(card, MorphWeights(vec![0.0])).unwrap();
        let entities = [card, stage.camera];
        let advance = |world: &mut World, seconds| mover(world, entities, 4.0 * seconds);
        let picture = Tracer::start_moving(&mut stage.world, [32; 2], &stage.settings, advance)
            .unwrap()
            .wait()
            .linear_picture();
        // A card 1 m wide goes 2 m: a box blurred by a box.
        for (place, _) in pixels(&picture).take(32) {
            let expected = ((1.5 - place.x.abs()) / 2.0).clamp(0.0, 0.5);
            assert!((mean_where(&picture, |other| other.x == place.x).x - expected).abs() < 0.005, "{place}");
        }
    }
}
