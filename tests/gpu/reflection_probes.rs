//! What shiny surfaces that are no flat mirrors show of their room.

use crate::{
    bounce_light::{ROOM, indoors, paint, room},
    mirrors::{assert_as_traced, silver, slab},
    stage::*,
};

/// With a wall of each colour, and a bright sky outside that must not show.
fn gallery(quality: f32) -> Stage {
    let (mut stage, _) = indoors(quality);
    let walls = room(&mut stage, ROOM, 0.1, &paint(Vec3::splat(0.6)));
    for (wall, color) in [(0, Vec3::X), (1, Vec3::Y), (5, Vec3::Z)] {
        stage.edit(walls[wall], |model: &mut Model| model.material = paint(color * 0.7 + 0.1));
    }
    stage.world.spawn((Environment::studio(), Light::ambient(20.0)));
    stage
}

#[test]
fn a_ball_shows_its_room_with_what_is_off_screen_as_blurred_as_it_is_rough() {
    // A prefiltered lobe is round at any angle, which shows most where it is wide.
    for (roughness, limits) in [(0.0, [6.0, 16.0]), (0.3, [6.0, 16.0]), (0.6, [7.5, 24.0])] {
        let mut stage = gallery(0.5);
        slab(
            &mut stage,
            vec3(0.0, 2.49, 0.0),
            vec3(1.2, 2.5, 1.2),
            matte(0.0).with(|panel| panel.emissive = Color::grey(8.0)),
        );
        stage.add(Transform::from_xyz(-0.5, 1.0, -0.5), Mesh::sphere(0.6), silver(roughness));
        stage.look(vec3(0.6, 1.2, 0.9), vec3(-0.5, 1.0, -0.5), 0.8);
        assert_as_traced(&format!("ball-{roughness}"), &mut stage, 24, (64, limits));
    }
}

#[test]
fn a_ball_on_a_mirror_shows_the_lamp_in_it_only_where_its_own_image_does_not_hide_that() {
    let mut stage = gallery(0.5);
    slab(&mut stage, vec3(-2.0, 0.0, -2.0), vec3(2.0, 0.01, 2.0), silver(0.1));
    slab(
        &mut stage,
        vec3(-1.0, 2.49, -1.0),
        vec3(0.0, 2.5, 0.0),
        matte(0.0).with(|panel| panel.emissive = Color::grey(10.0)),
    );
    stage.add(Transform::from_xyz(-0.5, 0.51, -0.5), Mesh::sphere(0.5), silver(0.0));
    stage.look(vec3(1.2, 0.7, 1.2), vec3(-0.5, 0.1, -0.5), 0.9);
    assert_as_traced("ball-on-mirror", &mut stage, 24, (256, [6.0, 20.0]));
}

#[test]
fn a_floor_that_is_too_rough_for_a_mirror_shows_each_wall_where_it_stands() {
    let mut stage = gallery(0.5);
    slab(&mut stage, vec3(-2.0, 0.0, -2.0), vec3(2.0, 0.01, 2.0), silver(0.42));
    stage.light(vec3(0.5, 1.8, 0.5), Light::point(4.0));
    stage.look(vec3(1.6, 1.5, 1.7), vec3(-0.5, 0.0, -0.5), 1.0);
    assert_as_traced("rough-floor", &mut stage, 24, (64, [8.0, 18.0]));
}

#[test]
fn a_sill_by_a_large_window_shows_the_ceiling_and_not_the_sky_above_it() {
    let (mut stage, _) = indoors(0.5);
    let [left, ..] = room(&mut stage, ROOM, 0.1, &unlit(Color::RED));
    stage.edit(left, |wall: &mut Transform| (wall.translation.y, wall.scale.y) = (0.1, 0.4));
    let (mut sky, middle) = (Environment::studio(), vec3(-1.5, 0.3, 0.0));
    sky.intensity = 10.0;
    stage.world.spawn((sky,));
    stage.add(Transform::from_translation(middle), Mesh::cylinder(0.3, 0.02), silver(0.45));
    stage.look(middle + vec3(-0.3, 1.0, 0.0), middle, 0.05);
    // The lobe leans away from the window, which a little of it still meets.
    let shown = mean(&stage.radiance());
    assert!(shown.x > 0.7 && shown.z < 0.6, "{shown}");
}

#[test]
fn outdoors_what_moves_reflects_the_sky_as_it_would_unbaked() {
    let (mut stage, light) = indoors(0.25);
    slab(&mut stage, vec3(-5.0, -0.1, -5.0), vec3(5.0, 0.0, 5.0), matte(0.3));
    stage.world.spawn((Environment::studio(),));
    let ball = Model::new(crate::poses::skinned(Mesh::sphere(0.5), 1), silver(0.1));
    let joint = stage.world.spawn((Transform::from_xyz(0.0, 1.0, 0.0),));
    stage.world.spawn((ball, Skin::new([joint], [Affine3A::IDENTITY])));
    stage.look(vec3(0.0, 5.0, 0.1), Vec3::Y, 0.08);
    let baked = stage.radiance();
    stage.world.despawn(light).unwrap();
    let plain = stage.radiance();
    baked.colors().zip(plain.colors()).for_each(|(baked, plain)| assert_near(baked.rgb(), plain.rgb(), 0.3));
    assert_near(mean(&baked), mean(&plain), 0.12);
}

#[test]
fn a_probe_that_is_placed_by_hand_serves_what_is_in_its_range() {
    let (mut stage, _) = indoors(0.5);
    slab(&mut stage, vec3(-9.0, -0.1, -9.0), vec3(9.0, 0.0, 9.0), matte(0.3));
    // Outdoors nothing is placed automatically. A red post stands behind the camera.
    slab(&mut stage, vec3(-0.3, 0.0, 3.0), vec3(0.3, 3.0, 3.3), unlit(Color::RED));
    stage.world.spawn((Light::ambient(1.0).with_color(Color::BLUE),));
    let middle = vec3(0.0, 1.5, 0.0);
    let joint = stage.world.spawn((Transform::from_translation(middle),));
    let pane = Model::new(crate::poses::skinned(card(0.1), 1), physical(Color::WHITE, 1.0, 0.0));
    stage.world.spawn((pane, Skin::new([joint], [Affine3A::IDENTITY])));
    stage.look(middle + Vec3::Z, middle, 0.02);
    assert!(mean(&stage.radiance()).x < 0.3);

    let mut probe = ReflectionProbe::default();
    probe.range = Some(2.0);
    let probe = stage.world.spawn((Transform::from_xyz(0.0, 1.5, -1.5), probe));
    assert!(mean(&stage.radiance()).abs_diff_eq(Color::RED.rgb(), 0.03));
    stage.edit(probe, |place: &mut Transform| place.translation.z = -8.0);
    assert!(mean(&stage.radiance()).x < 0.3);
}
