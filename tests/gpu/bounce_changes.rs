//! Bounce light as it follows a world.

use std::time::Duration;

use durer_bake::{BakeSettings, bake};
use durer_render::{Gpu, Output};

use crate::{
    bounce_light::{ROOM, indoors, room},
    mirrors::slab,
    poses::skinned,
    stage::*,
};

struct House {
    stage: Stage,
    light: Entity,
    lamp: Entity,
    door: Entity,
    walls: Material,
}

/// The camera's room, and behind a shut door one with a lamp.
fn house() -> House {
    let (mut stage, light) = indoors(0.25);
    let walls = matte(0.7);
    room(&mut stage, [ROOM[0] - 3.0 * Vec3::X, ROOM[1]], 0.1, &walls);
    slab(&mut stage, vec3(-2.1, 0.0, -2.0), vec3(-2.0, 2.5, -0.5), matte(0.7));
    slab(&mut stage, vec3(-2.1, 0.0, 0.5), vec3(-2.0, 2.5, 2.0), matte(0.7));
    let door = slab(&mut stage, vec3(-2.08, -0.05, -0.55), vec3(-2.02, 2.55, 0.55), matte(0.4));
    let lamp = stage.light(vec3(-3.5, 1.8, -1.4), Light::point(40.0));
    House { stage, light, lamp, door, walls }
}

impl House {
    /// Checks the picture against that of a new baker, and returns its mean.
    #[track_caller]
    fn as_if_fresh(&mut self) -> f32 {
        let followed = self.stage.radiance();
        let kept = self.stage.world.remove_one::<IndirectLight>(self.light).unwrap();
        let other = bake(&mut self.stage.world, &BakeSettings::new(0.25));
        let fresh = self.stage.new_renderer().capture_linear(&mut self.stage.world, [SIZE; 2]).unwrap();
        self.stage.world.despawn(other).unwrap();
        self.stage.world.insert_one(self.light, kept).unwrap();
        let apart = followed.colors().zip(fresh.colors()).map(|(a, b)| (a.luminance() - b.luminance()).abs());
        let apart = apart.sum::<f32>() / (SIZE * SIZE) as f32;
        assert!(apart <= 0.04 * mean(&fresh).y + 1e-4, "{apart} of {}", mean(&fresh));
        mean(&fresh).y
    }

    /// Whether the world as it is now needs no work.
    fn is_ready(&self) -> bool {
        self.stage
            .world
            .get::<&IndirectLight>(self.light)
            .unwrap()
            .wait_for(&self.stage.world, Duration::ZERO)
    }

    /// Draws a frame that does not wait, and returns its mean and whether it is complete.
    fn frame(&mut self) -> (f32, bool) {
        let Stage { world, renderer, .. } = &mut self.stage;
        let texture = renderer.create_output([SIZE; 2]).unwrap();
        renderer.render(world, Output::new(&texture)).unwrap();
        (mean(&renderer.read(&texture).unwrap()).y, renderer.stats().is_complete())
    }
}

#[test]
fn doors_lamps_paint_and_sky_are_followed_to_what_a_fresh_bake_gives() {
    let mut house = house();
    assert!(house.as_if_fresh() < 1e-4);
    house.stage.edit(house.door, |door: &mut Transform| door.translation.z += 1.1);
    let open = house.as_if_fresh();
    assert!(open > 0.05, "{open}");
    house.stage.edit(house.lamp, |lamp: &mut Transform| lamp.translation = vec3(1.0, 2.0, -1.0));
    let brought_in = house.as_if_fresh();
    assert!(brought_in > 3.0 * open);
    house.walls.edit(|walls| walls.color = Color::grey(0.3));
    assert!(house.as_if_fresh() < 0.7 * brought_in);

    house.stage.world.despawn(house.lamp).unwrap();
    let roof = house
        .stage
        .world
        .query_mut::<(Entity, &Transform)>()
        .into_iter()
        .find(|(_, it)| it.translation.y > 2.5)
        .unwrap()
        .0;
    house.stage.world.despawn(roof).unwrap();
    assert_eq!(house.as_if_fresh(), 0.0);
    house.stage.world.spawn((Light::ambient(1.0),));
    assert!(house.as_if_fresh() > 0.05);
}

#[test]
fn a_capture_gives_the_same_bytes_whatever_the_threads_and_frames_before_it_and_on_a_new_device() {
    let [mut first, mut second] = [house(), house()];
    second.stage.world.despawn(second.light).unwrap();
    let mut settings = BakeSettings::new(0.25);
    settings.threads = 3;
    bake(&mut second.stage.world, &settings);
    for house in [&mut first, &mut second] {
        house.stage.world.despawn(house.door).unwrap();
        // The first frame reorders the lamps in the world, which is no change.
        house.stage.light(vec3(1.0, 2.0, 1.0), Light::point(0.2));
        house.stage.add(
            Transform::from_xyz(0.0, 0.5, 0.0),
            Mesh::sphere(0.5),
            physical(Color::WHITE, 1.0, 0.1),
        );
    }
    (0..3).for_each(|_| _ = second.frame());
    let picture = first.stage.picture();
    assert!(picture == second.stage.picture() && mean(&picture).y > 0.05);
    first.stage.renderer.set_gpu(Gpu::headless(&Default::default()).unwrap());
    assert!(picture == first.stage.picture());
}

#[test]
fn frames_do_not_wait_and_end_at_the_captured_picture() {
    for never_waits in [false, true] {
        let mut house = house();
        house.stage.renderer.settings.never_wait = never_waits;
        house.stage.renderer.settings.upload_budget = 1 << 16;
        house.stage.world.insert_one(house.door, Visible(false)).unwrap();
        for candela in [40.0, 4.0] {
            house.stage.edit(house.lamp, |lamp: &mut Light| lamp.intensity = candela);
            assert!(!house.frame().1);
            let last =
                std::iter::repeat_with(|| house.frame()).take(100_000).find(|(_, is_complete)| *is_complete);
            assert_eq!(last.unwrap().0, mean(&house.stage.picture_by_new_renderer()).y);
        }
    }
}

#[test]
fn skinned_and_animated_models_start_no_work_but_an_animated_door_does() {
    let mut house = house();
    let joint = house.stage.world.spawn((Transform::IDENTITY,));
    house.stage.world.spawn((
        Model::new(skinned(Mesh::sphere(0.3), 1), matte(0.5)),
        Skin::new([joint], [Affine3A::IDENTITY]),
    ));
    let cart = house.stage.world.spawn((Transform::IDENTITY,));
    house.stage.world.spawn((
        Transform::from_xyz(0.0, 0.5, 0.0),
        Parent(cart),
        Model::new(Mesh::sphere(0.3), matte(0.5)),
    ));
    let slide = |target, from: f32| {
        let curve = Curve::vectors([(from, vec3(-1.0, 0.0, 0.0)), (from + 1.0, Vec3::ZERO)]).unwrap();
        Channel::new(target, Property::Translation, curve)
    };
    let mut player =
        AnimationPlayer::new([cart, house.door], [Clip::new("", [slide(0, 0.0), slide(1, 0.5)])]);
    player.play(0);
    house.stage.world.spawn((player,));
    animate(&mut house.stage.world, 0.1);
    house.stage.picture();
    for _ in 0..3 {
        house.stage.edit(joint, |joint: &mut Transform| joint.translation.y += 0.2);
        animate(&mut house.stage.world, 0.1);
        assert!(house.is_ready());
    }
    animate(&mut house.stage.world, 0.3);
    assert!(!house.is_ready());
}

#[test]
fn both_eyes_and_a_second_camera_see_the_same_light() {
    let mut house = house();
    house.stage.world.despawn(house.door).unwrap();
    house.stage.look(vec3(1.5, 1.2, 0.0), vec3(1.5, 1.2, -2.0), 0.1);
    let alone = mean(&house.stage.radiance());
    house.stage.set_camera(|camera| camera.stereo = Some(Stereo::new(StereoLayout::SideBySide, 2.0)));
    assert_near(mean(&house.stage.radiance()), alone, 0.03);
    let second = house.stage.add_camera(0.0, |camera| (camera.stereo, camera.order) = (None, 1));
    house.stage.edit(second, |place| *place = Transform::from_xyz(1.5, 1.2, -1.0));
    assert_near(mean(&house.stage.radiance()), alone, 0.03);
    assert!(alone.y > 0.02);
}
