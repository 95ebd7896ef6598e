//! Which planes become mirrors, and what that costs.

use durer_render::{Gpu, GpuOptions, Output, Renderer};

use crate::{
    mirrors::{silver, slab},
    stage::*,
    wgpu_calls::{CREATE_PIPELINE, calls},
};

/// Whatever faces the camera reflects a green wall behind it.
fn before_a_green_wall() -> Stage {
    let mut stage = Stage::new();
    slab(&mut stage, vec3(-50.0, -50.0, 11.0), vec3(50.0, 50.0, 12.0), unlit(Color::GREEN));
    stage
}

fn views(stage: &Stage) -> usize {
    stage.renderer.stats().passes.iter().filter(|name| *name == "opaque").count()
}

fn reflects(stage: &mut Stage, x: f32, y: f32) -> bool {
    at(&stage.radiance(), x, y).y > 0.02
}

#[test]
fn a_mirror_is_drawn_only_when_a_component_asks() {
    let mut stage = before_a_green_wall();
    let frame = stage.world.spawn((Transform::IDENTITY,));
    let glass = stage.card(Vec3::ZERO, 1.0, silver(0.0));
    assert!(!reflects(&mut stage, 0.0, 0.0));
    assert!(stage.renderer.shader_sources().iter().all(|(_, wgsl)| !wgsl.contains("mirror_radiance")));

    let light = stage.world.spawn((IndirectLight::default(), Visible(false)));
    assert!(!reflects(&mut stage, 0.0, 0.0));
    stage.world.insert_one(light, Visible(true)).unwrap();
    assert_near(at(&stage.radiance(), 0.0, 0.0), Color::GREEN.rgb() * 0.9, 0.01);
    stage.edit(light, |light: &mut IndirectLight| light.reflections = false);
    assert!(!reflects(&mut stage, 0.0, 0.0));

    stage.world.insert_one(frame, Mirror::default()).unwrap();
    assert!(!reflects(&mut stage, 0.0, 0.0));
    stage.world.insert_one(glass, Parent(frame)).unwrap();
    assert!(reflects(&mut stage, 0.0, 0.0));
}

#[test]
fn rough_curved_and_small_dim_surfaces_get_no_view_unless_by_hand() {
    let mut stage = before_a_green_wall();
    stage.world.spawn((IndirectLight::default(),));
    let rough = silver(0.6);
    stage.card(vec3(-1.0, 1.0, 0.0), 0.9, rough.clone());
    stage.add(Transform::from_xyz(1.0, 1.0, 0.0), Mesh::sphere(0.9), silver(0.0));
    let stone = stage.card(vec3(-1.0, -1.0, 1.0), 0.2, physical(Color::BLACK, 0.0, 0.0));
    assert!(!reflects(&mut stage, -1.0, -1.0) && views(&stage) == 1);
    stage.world.insert_one(stone, Mirror::default()).unwrap();
    assert!(reflects(&mut stage, -1.0, -1.0) && views(&stage) == 2);
    rough.edit(|material| material.roughness = 0.1);
    assert!(reflects(&mut stage, -1.0, 1.0) && views(&stage) == 3);
}

#[test]
fn tiles_share_a_view_and_an_edited_mesh_is_searched_again() {
    let mut stage = before_a_green_wall();
    stage.world.spawn((IndirectLight::default(),));
    let tile = card(0.19);
    for index in 0..64 {
        let place = Transform::from_xyz((index % 8 - 4) as f32 * 0.4, (index / 8 - 4) as f32 * 0.4, 0.0);
        stage.add(
            place.with_scale(vec3([1.0, -1.0][index as usize % 2], 1.0, 1.0)),
            tile.clone(),
            silver(0.0),
        );
    }
    assert!(reflects(&mut stage, -1.6, -1.6) && reflects(&mut stage, 1.2, 1.2) && views(&stage) == 2);
    tile.edit(|mesh| mesh.positions.iter_mut().for_each(|position| position.z += 0.5));
    assert!(reflects(&mut stage, 1.2, 1.2) && views(&stage) == 2);
}

#[test]
fn the_four_most_important_are_drawn_and_hidden_ones_take_no_place() {
    let mut stage = before_a_green_wall();
    stage.world.spawn((IndirectLight::default(),));
    for depth in 1..6 {
        stage.card(Vec3::NEG_Z * depth as f32, 2.0, silver(0.0));
    }
    stage.card(Vec3::ZERO, 2.5, matte(0.5));
    assert!(!reflects(&mut stage, 0.0, 0.0) && views(&stage) == 1);
    let places = [-1.6, -0.8, 0.0, 0.8, 1.6];
    for (x, half) in places.into_iter().zip([0.3, 0.35, 0.2, 0.25, 0.38]) {
        stage.card(vec3(x, 0.0, 3.0 + x), half, silver(0.0));
    }
    assert_eq!(places.map(|x| reflects(&mut stage, x, 0.0)), [true, true, false, true, true]);
}

#[test]
fn faint_mirrors_stop_at_a_budget_and_bright_ones_do_not() {
    let mut stage = before_a_green_wall();
    stage.world.spawn((IndirectLight::default(),));
    let material = physical(Color::WHITE, 0.0, 0.0);
    for (index, x) in [-1.3, 0.0, 1.3].into_iter().enumerate() {
        stage.card(vec3(x, 0.0, index as f32), 0.6, material.clone());
    }
    let mut count = |change: &dyn Fn(&mut Stage)| {
        change(&mut stage);
        stage.renderer.capture(&mut stage.world, [256; 2]).unwrap();
        views(&stage) - 1
    };
    assert!(count(&|_| ()) > 1);
    // Every view draws all of its triangles.
    let dense = card(9.0).with(|mesh| mesh.indices.extend([0; 30_000]));
    assert_eq!(
        count(&|stage| _ = stage.add(
            Transform::from_xyz(0.0, 0.0, 5.0).looking_at(Vec3::Z * 9.0),
            dense.clone(),
            matte(1.0)
        )),
        1
    );
    assert_eq!(count(&|_| material.edit(|material| material.metallic = 1.0)), 3);
}

#[test]
fn each_camera_has_its_own_mirrors_and_a_mirror_culls_to_its_part_of_the_screen() {
    let mut stage = before_a_green_wall();
    stage.set_camera(|camera| camera.viewport = Viewport::new(0.0, 0.0, 0.5, 1.0));
    stage.add_camera(20.0, |camera| camera.viewport = Viewport::new(0.5, 0.0, 1.0, 1.0));
    stage.world.spawn((IndirectLight::default(),));
    stage.card(vec3(0.0, 1.5, 0.0), 0.3, silver(0.0));
    stage.card(vec3(20.0, 0.0, 1.0), 0.3, silver(0.0));
    slab(&mut stage, vec3(19.0, -1.0, 10.5), vec3(21.0, 1.0, 10.6), unlit(Color::RED));
    let radiance = stage.radiance();
    assert_near(at(&radiance, -1.0, 1.5), Color::GREEN.rgb() * 0.9, 0.01);
    assert_near(at(&radiance, 1.0, 0.0), Color::RED.rgb() * 0.9, 0.01);
    let triangles = stage.renderer.stats().triangles;
    stage.add(Transform::from_xyz(0.0, -1.5, 10.5), Mesh::sphere(0.2), matte(1.0));
    stage.radiance();
    assert_eq!(stage.renderer.stats().triangles, triangles);
}

#[test]
fn after_warming_up_a_mirror_that_comes_into_view_builds_no_pipeline() {
    let mut stage = before_a_green_wall();
    let settings = &mut stage.renderer.settings;
    (settings.msaa, settings.ssao, settings.never_wait) = (4, true, true);
    stage.world.spawn((IndirectLight::default(), Environment::studio(), Fog::new(Color::WHITE, 0.01)));
    stage.light(Vec3::ONE, Light::sun(1.0));
    // Large enough to be searched on another thread.
    let dense = card(1.0).with(|mesh| mesh.indices.extend([0; 30_000]));
    let glass = stage.add(Transform::from_xyz(30.0, 0.0, 0.0), dense, silver(0.15));
    let texture = stage.renderer.create_output([SIZE; 2]).unwrap();
    stage.renderer.warm_up(&mut stage.world, Output::new(&texture)).unwrap();
    let warm = stage.renderer.stats().pipelines;
    for (x, expected) in [(30.0, 1), (0.0, 2)] {
        stage.edit(glass, |place: &mut Transform| place.translation.x = x);
        let built = calls(CREATE_PIPELINE, || {
            let mut is_complete = || {
                stage.renderer.render(&mut stage.world, Output::new(&texture)).unwrap();
                stage.renderer.read(&texture).is_ok() && stage.renderer.stats().is_complete()
            };
            assert!((0..100_000).any(|_| is_complete()));
        });
        assert_eq!((built, stage.renderer.stats().pipelines, views(&stage)), (0, warm, expected));
    }
    assert!(stage.renderer.read(&texture).unwrap() == stage.picture_by_new_renderer());
}

#[test]
fn a_mirror_survives_a_lost_device_automatic_exposure_and_distance_from_the_origin() {
    let mut stage = Stage::new();
    stage.renderer = Renderer::new(Gpu::headless(&GpuOptions::default()).unwrap());
    let far = vec3(3000.0, -2000.0, 5000.0);
    stage.look(far + vec3(1.0, 0.5, 3.0), far, 0.3);
    stage.set_camera(|camera| camera.exposure = Exposure::auto(0.0));
    stage.world.spawn((Light::ambient(1000.0),));
    slab(&mut stage, far + vec3(-20.0, -20.0, 5.0), far + vec3(20.0, 20.0, 6.0), matte(0.5));
    let glass = stage.card(far, 0.3, silver(0.0).with(|material| material.cull = Cull::None));
    stage.world.insert_one(glass, Mirror::default()).unwrap();
    stage.card(far - Vec3::Z, 9.0, matte(0.5));
    let radiance = stage.radiance();
    assert_near(at(&radiance, 0.0, 0.0), 0.9 * at(&radiance, 1.9, 1.9), 0.01);
    stage.renderer.gpu().device().destroy();
    assert!(stage.radiance() == radiance);
}
