use std::f32::consts::FRAC_PI_4;

use crate::stage::*;

/// A card of half side 0.3 with a morph target that shifts it by each offset.
pub fn morphing(offsets: &[Vec3]) -> Mesh {
    card(0.3).with(|mesh| {
        mesh.morph_targets.resize(offsets.len(), MorphTarget::default());
        mesh.morph_targets
            .iter_mut()
            .zip(offsets)
            .for_each(|(target, &offset)| target.positions = vec![offset; mesh.positions.len()]);
    })
}

/// Each vertex follows the first `joints` joints equally.
pub fn skinned(mesh: Mesh, joints: u16) -> Mesh {
    let each: Vec<_> =
        (0..joints).map(|joint| Influence { joint, weight: 1.0 / f32::from(joints) }).collect();
    mesh.with(|mesh| mesh.influences = each.repeat(mesh.positions.len()))
}

#[track_caller]
fn assert_cards_at(stage: &mut Stage, places: &[Vec2]) {
    assert_follows(&stage.radiance(), 0.0, |place| {
        let beyond = places
            .iter()
            .map(|at| (place.truncate() - at).abs().max_element() - 0.3)
            .fold(f32::MAX, f32::min);
        (beyond.abs() > 0.01).then(|| Vec3::splat(f32::from(beyond < 0.0)))
    });
}

#[test]
fn eight_joints_and_a_hundred_morph_targets_move_a_mesh_into_view() {
    let mut stage = Stage::new();
    let joints: Vec<_> =
        (0..8).map(|index| stage.world.spawn((Transform::from_xyz(index as f32 * 2.0, 0.0, 0.0),))).collect();
    let mesh = skinned(morphing(&[Vec3::Y; 100]), 8)
        .with(|mesh| mesh.positions.iter_mut().for_each(|at| at.y -= 49.0));
    let entity = stage.add(Transform::from_xyz(0.0, 0.0, 99.0), mesh, Material::unlit(Color::WHITE));
    let skin = Skin::new(joints.clone(), [Affine3A::from_translation(Vec3::X * -6.0); 8]);
    stage.world.insert(entity, (skin, MorphWeights(vec![0.5; 100]))).unwrap();
    assert_cards_at(&mut stage, &[vec2(1.0, 1.0)]);

    stage.edit(joints[7], |joint: &mut Transform| joint.translation.x -= 16.0);
    assert_cards_at(&mut stage, &[vec2(-1.0, 1.0)]);
    assert!(stage.ran("pose"));
    stage.radiance();
    assert!(!stage.ran("pose"), "a still pose is kept");
    stage.edit(entity, |weights: &mut MorphWeights| weights.0.clear());
    assert_cards_at(&mut stage, &[]);
    assert_eq!(stage.renderer.stats().culled, 1);
}

#[test]
fn copies_of_a_mesh_have_their_own_poses_and_may_take_their_parents_weights() {
    let mut stage = Stage::new();
    let model = Model::new(morphing(&[Vec3::X, Vec3::Y]), Material::unlit(Color::WHITE));
    stage.world.spawn((model.clone(),));
    stage.world.spawn((model.clone(), MorphWeights(vec![1.0, -1.0])));
    let face = stage.world.spawn((MorphWeights(vec![-1.5]),));
    stage.world.spawn((model, Parent(face)));
    assert_cards_at(&mut stage, &[Vec2::ZERO, vec2(1.0, -1.0), vec2(-1.5, 0.0)]);
}

#[test]
fn normals_and_tangents_follow_morphs_and_joints() {
    let mut stage = Stage::new();
    let mesh = skinned(morphing(&[Vec3::ZERO]), 1).with(|mesh| {
        mesh.morph_targets[0].normals = vec![Vec3::X; mesh.positions.len()];
        mesh.morph_targets[0].tangents = vec![Vec3::Y - Vec3::X; mesh.positions.len()];
    });
    let turn = Quat::from_rotation_x(FRAC_PI_4);
    let joint = stage.world.spawn((Transform::IDENTITY.with_rotation(turn),));
    let entity = stage.add(
        Transform::IDENTITY,
        mesh,
        matte(1.0).with_map(Map::Normal, strip(&[[255, 128, 255, 255]])),
    );
    stage.world.insert(entity, (Skin::new([joint], []), MorphWeights(vec![1.0]))).unwrap();
    stage.set_camera(|camera| camera.view = ViewMode::Normals);
    let expected = turn * (vec3(1.0, 0.0, 1.0).normalize() + Vec3::Y).normalize();
    assert_near(at(&stage.radiance(), 0.0, 0.0), expected * 0.5 + 0.5, 0.01);
}

#[test]
fn a_shadow_follows_the_pose_of_a_caster_out_of_view() {
    let mut stage = Stage::with_wall(matte(1.0));
    let caster = stage.add(Transform::from_xyz(0.0, 6.0, 6.0), morphing(&[Vec3::X]), matte(1.0));
    stage.light(vec3(0.0, 1.0, 1.0), Light::sun(3.0));
    for x in [-1.0, 1.0] {
        stage.world.insert_one(caster, MorphWeights(vec![x])).unwrap();
        let picture = stage.radiance();
        assert!(at(&picture, x, 0.0) == Vec3::ZERO && at(&picture, -x, 0.0).x > 0.6);
    }
}

#[test]
fn a_mirrored_skeleton_keeps_its_front_and_a_despawned_joint_leaves_the_mesh_at_rest() {
    let mut stage = Stage::new();
    let joint = stage.world.spawn((Transform::from_xyz(1.0, 0.0, 0.0).with_scale(vec3(-1.0, 1.0, 1.0)),));
    let entity =
        stage.add(Transform::from_xyz(0.0, -1.0, 0.0), skinned(card(0.3), 1), Material::unlit(Color::WHITE));
    stage.world.insert_one(entity, Skin::new([joint], [])).unwrap();
    assert_cards_at(&mut stage, &[Vec2::X]);
    stage.world.despawn(joint).unwrap();
    assert_cards_at(&mut stage, &[Vec2::NEG_Y]);
}

#[test]
fn more_poses_than_one_submission_holds_are_all_drawn() {
    let (mut stage, white) = (Stage::new(), unlit(Color::WHITE));
    let place = |index: u16| vec2(f32::from(index % 3) - 1.0, f32::from(index / 200) - 1.0);
    for index in 0..600 {
        let model = Model::new(morphing(&[place(index).extend(0.0)]), white.clone());
        stage.world.spawn((model, MorphWeights(vec![1.0])));
    }
    assert_cards_at(&mut stage, &Vec::from_iter((0..600).step_by(25).map(place)));
    assert!(stage.renderer.stats().passes.len() > 600);
}
