//! The counts behind the speed.

use crate::stage::*;

/// A lit wall behind 100 × 100 cubes, of which 20 × 20 are in view.
fn cubes() -> (Stage, Vec<Entity>) {
    let mut stage = Stage::with_wall(matte(0.5));
    let model = Model::new(Mesh::cuboid(Vec3::splat(0.05)), matte(1.0));
    let place = |index: u32| {
        Transform::from_xyz((index % 100) as f32 * 0.2 - 9.9, (index / 100) as f32 * 0.2 - 9.9, 1.0)
    };
    let cubes = (0..10_000).map(|index| stage.world.spawn((place(index), model.clone()))).collect();
    stage.light(vec3(1.0, 1.0, 4.0), Light::sun(3.0));
    (stage, cubes)
}

#[test]
fn a_still_frame_uploads_nothing_and_a_small_edit_little() {
    let (mut stage, cubes) = cubes();
    let first = stage.picture();
    let stats = stage.renderer.stats();
    assert_eq!((stats.models, stats.culled, stats.draws, stats.shadow_maps_drawn), (10_001, 9_600, 6, 1));

    assert_eq!(stage.picture(), first);
    let still = stage.renderer.stats();
    assert_eq!((still.uploaded_bytes, still.shadow_maps_drawn, still.pipelines), (0, 0, stats.pipelines));
    stage.edit(cubes[5050], |transform: &mut Transform| transform.translation.y += 0.1);
    assert_ne!(stage.picture(), first);
    assert!((1..20_000).contains(&stage.renderer.stats().uploaded_bytes));
}

#[test]
fn scattered_spawns_upload_only_themselves_and_take_no_more_memory() {
    let ((mut stage, mut cubes), mut random) = (cubes(), fastrand::Rng::with_seed(5));
    let (first, bytes) = (stage.picture(), stage.renderer.stats().gpu_bytes);
    for _ in 0..10 {
        for _ in 0..100 {
            let cube = &mut cubes[random.usize(..10_000)];
            let (mut place, model) = stage.world.remove::<(Transform, Model)>(*cube).unwrap();
            place.scale = Vec3::splat(1.0 + random.f32());
            stage.world.despawn(*cube).unwrap();
            *cube = stage.world.spawn((place, model));
        }
        stage.picture();
        // All 10,000 transforms would be 640,000 bytes.
        let stats = stage.renderer.stats();
        assert!(stage.ran("scatter") && stats.uploaded_bytes < 16_000, "{stats:?}");
        assert!(stats.gpu_bytes < bytes + 16_000, "{stats:?}");
    }
    assert!(stage.picture() != first && stage.picture() == stage.picture_by_new_renderer());
}

#[test]
fn materials_that_differ_only_in_their_values_share_pipelines() {
    let mut stage = Stage::with_wall(physical(Color::WHITE, 0.0, 0.5));
    stage.light(Vec3::ONE, Light::sun(3.0));
    stage.picture();
    let (alone, mesh) = (stage.renderer.stats().pipelines, card(0.1));
    for share in (0..50).map(|index| index as f32 / 50.0) {
        stage.add(
            Transform::from_xyz(share, 0.0, 1.0),
            mesh.clone(),
            physical(Color::grey(share), share, 1.0 - share),
        );
    }
    stage.picture();
    // Shadows, the prepass, shading and the tone map.
    assert_eq!([alone, stage.renderer.stats().pipelines], [4, 4]);
}

#[test]
fn casters_that_shadow_nothing_in_view_are_left_out_while_they_move_and_the_picture_stays() {
    let (mut stage, mut random) = (Stage::new(), fastrand::Rng::with_seed(6));
    stage.add(Transform::IDENTITY, Mesh::plane(Vec2::splat(200.0)), matte(0.8));
    let post = Model::new(Mesh::cuboid(vec3(0.4, 5.0, 0.4)), matte(0.5));
    let mut between = move |reach: f32| (random.f32() * 2.0 - 1.0) * reach;
    for _ in 0..1500 {
        stage.world.spawn((Transform::from_xyz(between(50.0), 2.0, between(50.0)), post.clone()));
    }
    let sun = stage.light(Vec3::Y, Light::sun(3.0));
    let (mut moving, mut still) = (0, 0);
    for _ in 0..8 {
        let towards = vec3(between(1.0), 0.6 + between(0.4), between(1.0));
        stage.edit(sun, |sun| *sun = Transform::from_translation(towards).looking_at(Vec3::ZERO));
        stage.look(vec3(between(20.0), 12.0, between(20.0)), Vec3::ZERO, 0.9);
        let with_all = stage.picture();
        still += stage.renderer.stats().triangles;
        // To a new renderer, everything has just moved.
        stage.renderer = stage.new_renderer();
        assert!(stage.picture() == with_all);
        moving += stage.renderer.stats().triangles;
    }
    assert!(moving * 10 < still * 9, "{moving} triangles against {still}");
}
