use durer_scene::{
    glam::{Quat, Vec3},
    hecs::{Entity, World},
    *,
};

struct Rig {
    world: World,
    entity: Entity,
}

impl Rig {
    /// Each clip has one channel. The entity rests at x = 7.
    fn new(clips: impl IntoIterator<Item = (Property, Curve)>) -> Self {
        let mut world = World::new();
        let entity = world.spawn((Transform::from_xyz(7.0, 0.0, 0.0),));
        let clips =
            clips.into_iter().map(|(property, curve)| Clip::new("", [Channel::new(0, property, curve)]));
        world.insert_one(entity, AnimationPlayer::new([entity], clips)).unwrap();
        Self { world, entity }
    }

    fn after(&mut self, command: impl FnOnce(&mut AnimationPlayer), seconds: f32) -> Transform {
        command(&mut self.world.get::<&mut AnimationPlayer>(self.entity).unwrap());
        animate(&mut self.world, seconds);
        *self.world.get::<&Transform>(self.entity).unwrap()
    }
}

fn slide(from: f32, to: f32) -> (Property, Curve) {
    (Property::Translation, Curve::vectors([(0.0, Vec3::X * from), (4.0, Vec3::X * to)]).unwrap())
}

#[test]
fn keys_interpolate_by_the_formulas_of_gltf() {
    let at = |interpolation, xs: &[f32], time| {
        let values: Vec<_> = xs.iter().flat_map(|&x| [x, 0.0, 0.0]).collect();
        let curve = Curve::new(interpolation, [1.0, 3.0], values).unwrap();
        Rig::new([(Property::Translation, curve)]).after(|player| player.play(0), time).translation.x
    };
    assert_eq!([0.5, 2.9].map(|time| at(Interpolation::Step, &[2.0, 6.0], time)), [2.0, 2.0]);
    assert_eq!([0.5, 1.5].map(|time| at(Interpolation::Linear, &[2.0, 6.0], time)), [2.0, 3.0]);
    let t = 0.25f32;
    let weights = [
        2.0 * t.powi(3) - 3.0 * t * t + 1.0,
        t.powi(3) - 2.0 * t * t + t,
        3.0 * t * t - 2.0 * t.powi(3),
        t.powi(3) - t * t,
    ];
    let expected = weights[0] * 2.0 + weights[1] * 2.0 * 5.0 + weights[2] * 6.0 - weights[3] * 2.0;
    assert!((at(Interpolation::Cubic, &[9.0, 2.0, 5.0, -1.0, 6.0, 9.0], 1.5) - expected).abs() < 1e-5);
}

#[test]
fn rotations_take_the_short_way_at_an_even_speed() {
    let curve = Curve::rotations([(0.0, Quat::IDENTITY), (1.0, -Quat::from_rotation_y(2.0))]).unwrap();
    let rotation = Rig::new([(Property::Rotation, curve)]).after(|player| player.play(0), 0.25).rotation;
    assert!((rotation * Vec3::X).abs_diff_eq(Quat::from_rotation_y(0.5) * Vec3::X, 1e-4));
}

#[test]
fn a_player_loops_pauses_seeks_reverses_holds_and_stops() {
    let mut rig = Rig::new([slide(0.0, 4.0)]);
    assert_eq!(rig.after(|_| (), 1.0).translation.x, 7.0);
    assert_eq!(rig.after(|player| player.play(0), 5.0).translation.x, 1.0);
    assert_eq!(rig.after(|player| player.paused = true, 1.0).translation.x, 1.0);
    assert_eq!(rig.after(|player| player.seek(3.0), 1.0).translation.x, 3.0);
    assert_eq!(rig.after(|player| (player.paused, player.speed) = (false, -2.0), 2.0).translation.x, 3.0);
    assert_eq!(rig.after(|player| (player.looping, player.speed) = (false, 1.0), 9.0).translation.x, 4.0);
    assert_eq!(rig.after(|player| assert!(!player.is_playing()), 1.0).translation.x, 4.0);
    assert_eq!(rig.after(AnimationPlayer::stop, 0.0).translation.x, 7.0);
}

#[test]
fn a_cross_fade_mixes_clips_and_returns_what_only_the_old_one_moved_to_rest() {
    let grow = (Property::Scale, Curve::vectors([(0.0, Vec3::splat(3.0))]).unwrap());
    let mut rig = Rig::new([slide(1.0, 1.0), slide(5.0, 5.0), grow]);
    rig.after(|player| player.play(0), 0.1);
    assert_eq!(rig.after(|player| player.cross_fade(1, 2.0), 0.5).translation.x, 2.0);
    assert_eq!(rig.after(|player| player.cross_fade(1, 2.0), 2.0).translation.x, 5.0);
    let halfway = rig.after(|player| player.cross_fade(2, 1.0), 0.5);
    assert_eq!((halfway.translation.x, halfway.scale.x), (6.0, 2.0));
    let done = rig.after(|_| (), 0.5);
    assert_eq!((done.translation.x, done.scale.x), (7.0, 3.0));
}

#[test]
fn a_cross_fade_that_is_taken_back_at_once_leaves_no_clip_running() {
    let mut rig = Rig::new([slide(0.0, 4.0), slide(10.0, 14.0)]);
    rig.after(|player| player.play(0), 1.0);
    let there_and_back = |player: &mut AnimationPlayer| {
        player.cross_fade(1, 1.0);
        player.cross_fade(0, 1.0);
    };
    assert_eq!(rig.after(there_and_back, 1.0).translation.x, 2.0);
    assert_eq!(rig.after(|player| player.cross_fade(1, 1.0), 1.0).translation.x, 11.0);
}

#[test]
fn keys_that_make_no_curve_are_refused() {
    let curve = |times: &[f32], values: usize| Curve::new(Interpolation::Linear, times, vec![0.0; values]);
    assert!(matches!(curve(&[0.0, 2.0, 1.0], 3), Err(CurveError::Time { key: 2, .. })));
    assert!(matches!(curve(&[f32::NAN], 3), Err(CurveError::Time { key: 0, .. })));
    assert!(
        [curve(&[], 0), curve(&[], 3), curve(&[0.0, 1.0], 3)]
            .iter()
            .all(|made| matches!(made, Err(CurveError::Length { .. })))
    );
}

#[test]
fn a_clip_that_fades_out_loops_or_holds_as_it_did_before() {
    // The old clip is at its end of 4, or has wrapped to 1. A quarter of the fade adds 1 to its time.
    for (was_looping, old_x) in [(false, 4.0), (true, 2.0)] {
        let mut rig = Rig::new([slide(0.0, 4.0), slide(8.0, 8.0)]);
        rig.after(|player| player.play(0), 0.0);
        rig.after(|player| player.looping = was_looping, 5.0);
        let fade = |player: &mut AnimationPlayer| {
            player.looping = !was_looping;
            player.cross_fade(1, 4.0);
        };
        assert_eq!(rig.after(fade, 1.0).translation.x, 0.75 * old_x + 0.25 * 8.0);
    }
    let mut rig = Rig::new([slide(0.0, 4.0), slide(8.0, 8.0)]);
    rig.after(|player| player.play(0), 3.5);
    let into_one_shot = |player: &mut AnimationPlayer| {
        player.cross_fade(1, 4.0);
        player.looping = false;
    };
    assert_eq!(rig.after(into_one_shot, 1.0).translation.x, 0.75 * 0.5 + 0.25 * 8.0);
}

#[test]
fn of_two_players_on_one_joint_the_higher_id_wins_whatever_else_they_hold() {
    for named in 0..2 {
        let mut world = World::new();
        let joint = world.spawn((Transform::IDENTITY,));
        let players = [1.0, 2.0].map(|x| {
            let (property, curve) = slide(x, x);
            let mut player =
                AnimationPlayer::new([joint], [Clip::new("", [Channel::new(0, property, curve)])]);
            player.play(0);
            world.spawn((player,))
        });
        world.insert_one(players[named], "an unrelated component").unwrap();
        animate(&mut world, 0.1);
        assert_eq!(world.get::<&Transform>(joint).unwrap().translation.x, 2.0);
    }
}
