use crate::stage::*;

#[test]
fn later_cameras_cover_earlier_ones_with_their_own_layers() {
    let mut stage = Stage::new(1, 0);
    stage.card(Vec3::ZERO, 9.0, Material::unlit(Color::RED));
    let badge = stage.card(Vec3::ZERO, 0.5, Material::unlit(Color::GREEN));
    stage.world.insert_one(badge, Layers(2)).unwrap();
    stage.set_camera(|camera| camera.viewport = Viewport::new(0.0, 0.0, 1.0, 0.5));
    let mut inset =
        Camera::new(Projection::orthographic(2.0)).with_viewport(Viewport::new(0.5, 0.0, 0.5, 0.5));
    (inset.layers, inset.order, inset.background) = (Layers(2), 1, Some(Color::TRANSPARENT));
    stage.world.spawn((Transform::from_xyz(0.0, 0.0, 5.0), inset));
    let picture = stage.radiance();
    let found = [(-1.0, 1.0), (1.0, 1.0), (1.8, 1.8), (0.0, -1.0)].map(|(x, y)| at(&picture, x, y));
    assert_eq!(found, [Color::RED, Color::GREEN, Color::RED, Color::BLACK]);
}

#[test]
fn an_anaglyph_parts_the_colours_by_the_parallax() {
    let mut stage = Stage::new(16, 0);
    stage.card(Vec3::Z * 5.0, 0.25, Material::unlit(Color::WHITE));
    let mut stereo = Stereo::new(StereoLayout::Anaglyph, 10.0);
    stereo.separation = 1.0;
    stage.set_camera(|camera| {
        (camera.projection, camera.stereo) = (Projection::perspective(2.0 * 0.2f32.atan()), Some(stereo))
    });
    let picture = stage.radiance();
    // Halfway to the screen, the parallax is the eyes' own separation, crossed.
    assert_near([0, 1, 2].map(|channel| centroid(&picture, channel).x).into(), vec3(0.5, -0.5, -0.5), 0.02);
}

#[test]
fn a_material_shows_what_a_camera_has_drawn_into_its_image() {
    let (mut stage, screen) = (Stage::new(1, 0), Image::blank([8, 8]));
    stage.card(Vec3::ZERO, 2.0, Material::unlit(Color::WHITE).with_map(Map::Color, screen.clone()));
    let mut camera = Camera::default().with_background(Color::grey(3.0));
    (camera.target, camera.exposure) = (Some(screen), Exposure::Fixed(1.0));
    stage.world.spawn((Transform::from_xyz(0.0, 0.0, -1.0), camera));
    assert_follows(&stage.radiance(), 1e-4, |_| 6.0);
}

#[test]
fn a_target_may_shrink_while_the_shutter_is_open() {
    let (mut stage, screen) = (Stage::new(1, 0), Image::blank([8, 8]));
    stage.card(Vec3::ZERO, 3.0, Material::unlit(Color::WHITE));
    let mut camera = Camera::default();
    (camera.target, camera.shutter) = (Some(screen.clone()), 1.0);
    stage.world.spawn((camera,));
    let shrink = |_: &mut World, _| screen.set(Picture::from_fn([2, 2], |_, _| [0; 4]).into());
    let tracer = Tracer::start_moving(&mut stage.world, [32; 2], &stage.settings, shrink).unwrap();
    assert_follows(&tracer.wait().linear_picture(), 1e-4, |_| 1.0);
}

#[test]
fn a_clip_plane_cuts_what_is_seen_and_leaves_its_shadow() {
    let mut stage = Stage::new(1, 0);
    stage.card(Vec3::ZERO, 3.0, matte(0.5));
    stage.card(Vec3::Z, 1.0, matte(1.0));
    stage.light(Vec3::Z, Light::sun(PI));
    stage.set_camera(|camera| camera.clip_planes = vec![vec4(1.0, 0.0, -3.0, 3.0)]);
    assert_follows(&stage.radiance(), 1e-4, |place| {
        if place.abs().max_element() > 1.0 { 0.5 } else { f32::from(place.x > 0.0) }
    });
}

#[test]
fn fog_hides_by_distance_in_a_mirror_too() {
    let mut stage = Stage::new(1, 1);
    stage.card(Vec3::ZERO, 3.0, Material::metallic_roughness(Color::WHITE, 1.0, 0.0));
    stage.add(
        Transform::from_xyz(0.0, 0.0, 25.0),
        Mesh::cuboid(Vec3::splat(10.0)),
        Material::unlit(Color::WHITE),
    );
    stage.world.spawn((Fog::new(Color::grey(0.2), 0.03),));
    assert_follows(&stage.radiance(), 1e-3, |_| 0.2 + 0.8 * (-0.03 * 30f32).exp());
}

#[test]
fn automatic_exposure_brings_any_light_to_the_same_grey_and_keeps_the_background() {
    for radiance in [1e-4, 1.0, 1e6] {
        let mut stage = Stage::new(1, 0);
        stage.card(Vec3::ZERO, 1.0, Material::unlit(Color::grey(radiance)));
        stage.set_camera(|camera| (camera.exposure, camera.background) = (Exposure::auto(1.0), None));
        assert_follows(
            &stage.radiance(),
            1e-3,
            |place| if place.abs().max_element() < 1.0 { 0.72 } else { 0.18 },
        );
    }
}

#[test]
fn bloom_moves_light_and_makes_none() {
    let mut stage = Stage::new(1, 0);
    stage.side = 64;
    stage.card(Vec3::ZERO, 0.125, Material::unlit(Color::grey(256.0)));
    stage.set_camera(|camera| camera.bloom = 0.2);
    let picture = stage.radiance();
    assert_near(mean_where(&picture, |_| true), Vec3::ONE, 1e-3);
    assert!(at(&picture, 0.3, 0.0).g > 0.1);
}

#[test]
fn glass_lets_a_transparent_background_through() {
    for bounces in [0, 2] {
        let mut stage = Stage::new(64, bounces);
        stage.side = 4;
        stage.card(Vec3::ZERO, 3.0, glass(1.5, 0.0));
        stage.set_camera(|camera| camera.background = Some(Color::TRANSPARENT));
        let alpha = stage.radiance().colors().map(|color| color.a).sum::<f32>() / 16.0;
        assert!((alpha - 0.04).abs() < 0.01, "{alpha} with {bounces} bounces");
    }
}

#[test]
fn the_wireframe_and_overdraw_views_show_every_triangle() {
    let mut stage = Stage::new(1, 0);
    (0..4).for_each(|layer| _ = stage.card(Vec3::Z * layer as f32, 1.07, matte(1.0)));
    stage.set_camera(|camera| camera.view = ViewMode::Overdraw);
    assert_eq!(
        [0.5, 1.5].map(|x| at(&stage.radiance(), x, 0.0)),
        [Color::linear(1.0, 0.5, 0.0), Color::BLACK]
    );
    stage.set_camera(|camera| camera.view = ViewMode::Wireframe);
    let picture = stage.radiance();
    assert_eq!([(1.06, 0.0), (0.56, 0.56), (0.56, -0.3)].map(|(x, y)| at(&picture, x, y).g), [1.0, 1.0, 0.0]);
}

#[test]
fn lines_and_points_have_their_widths_and_cast_no_shadow() {
    for bounces in [0, 1] {
        let mut stage = Stage::new(4, bounces);
        stage.card(Vec3::ZERO, 3.0, matte(0.5));
        let line = Mesh::lines([[vec3(-9.0, 1.0, 1.0), vec3(9.0, 1.0, 1.0)]], Width::Pixels(4.0));
        stage.add(Transform::IDENTITY, line, Material::unlit(Color::WHITE));
        stage.add(
            Transform::IDENTITY,
            Mesh::points([vec3(0.0, -1.0, 1.0)], Width::Metres(1.0)),
            Material::unlit(Color::WHITE),
        );
        stage.light(vec3(0.0, 0.6, 0.8), Light::sun(PI / 0.8));
        assert_follows(&stage.radiance(), 1e-3, |place| {
            let is_covered = (place.y - 1.0).abs() < 0.25 || (place + Vec3::Y).abs().max_element() < 0.5;
            if is_covered { 1.0 } else { 0.5 }
        });
    }
}

#[test]
fn a_camera_can_go_without_shadows() {
    for (bounces, shadows) in [(0, true), (0, false), (1, true), (1, false)] {
        let mut stage = Stage::new(1, bounces);
        stage.card(Vec3::ZERO, 3.0, matte(0.5));
        stage.card(Vec3::Z * 20.0, 3.0, matte(0.0));
        stage.light(Vec3::Z, Light::sun(PI));
        stage.set_camera(|camera| camera.shadows = shadows);
        assert_follows(&stage.radiance(), 1e-4, |_| if shadows { 0.0 } else { 0.5 });
    }
}
