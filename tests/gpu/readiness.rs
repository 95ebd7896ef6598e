//! Warming up, frames that never wait, and the pipelines that come and go.

use std::f32::consts::TAU;

use durer_render::{CustomPass, Output, Place};

use crate::{
    poses::morphing,
    stage::*,
    wgpu_calls::{CREATE_PIPELINE, calls},
};

/// One frame by `render`, which may leave things out.
fn frame(stage: &mut Stage, texture: &wgpu::Texture) -> Picture {
    stage.renderer.render(&mut stage.world, Output::new(texture)).unwrap();
    stage.renderer.read(texture).unwrap()
}

/// The frames up to the first that is complete.
fn frames_until_complete(stage: &mut Stage) -> Vec<Picture> {
    let (texture, mut frames) = (stage.renderer.create_output([SIZE; 2]).unwrap(), Vec::new());
    while frames.is_empty() || !stage.renderer.stats().is_complete() {
        assert!(frames.len() < 100_000, "{:?}", stage.renderer.stats());
        frames.push(frame(stage, &texture));
    }
    frames
}

fn never_waiting(mut stage: Stage) -> Stage {
    stage.renderer.settings.never_wait = true;
    frames_until_complete(&mut stage);
    stage
}

/// Around the origin, each in a direction of its own, a thing that needs pipelines of its own. Returns the hidden ones.
fn fill_a_circle(stage: &mut Stage) -> Vec<Entity> {
    let at = |index: usize, distance: f32| {
        let place = Quat::from_rotation_y(index as f32 * TAU / 8.0) * Vec3::NEG_Z * distance;
        Transform::from_translation(place).looking_at(2.0 * place)
    };
    let with = |change: fn(&mut MaterialData)| physical(Color::grey(0.8), 0.0, 0.5).with(change);
    stage.add(Transform::from_xyz(0.0, -1.0, 0.0), Mesh::plane(Vec2::splat(40.0)), matte(0.5));
    stage.light(vec3(1.0, 3.0, 1.0), Light::sun(1.0));
    stage.world.spawn((at(1, 9.0), Light::point(5.0).with_range(2.0)));
    stage.world.spawn((at(2, 9.0), Light::spot(5.0, 0.3, 0.5).with_range(2.0)));
    stage.add(at(1, 10.0), Mesh::sphere(0.5), with(|_| ()));
    stage.add(at(3, 9.0), card(1.0), with(|m| m.stencil = Some(Stencil::Mask(1))));
    stage.add(at(3, 10.0), Mesh::sphere(0.5), with(|m| m.stencil = Some(Stencil::Inside(1))));
    stage.add(at(4, 10.0), Mesh::sphere(0.5), with(|m| m.transmission = 1.0));
    stage.add(at(5, 10.0), Mesh::torus(1.0, 0.2), with(|m| m.alpha_mode = AlphaMode::Blend));
    let morphed = stage.add(at(6, 10.0), morphing(&[Vec3::X]), with(|m| m.alpha_mode = AlphaMode::Mask));
    stage.world.insert_one(morphed, MorphWeights(vec![1.0])).unwrap();
    let levels = DetailLevels::new([(0.5, Mesh::points([Vec3::ZERO], Width::Pixels(3.0)))]);
    stage.world.spawn((at(7, 10.0), Model::new(card(0.5), matte(1.0)), levels, Billboard::Upright));

    let invert =
        "fn change_pixel(pixel: CustomPixel) -> vec4f { return pixel.color * min(depth_at(pixel.uv), 1.0); }";
    let effect = CustomPass::effect(Place::AfterTonemap, Shader::from_wgsl("invert", invert));
    vec![
        stage.world.spawn((at(0, 10.0), Model::new(card(1.0), with(|m| m.clearcoat = 1.0)), Visible(false))),
        stage.world.spawn((Environment::daylight(), Visible(false))),
        stage.world.spawn((Fog::new(Color::WHITE, 0.01), Visible(false))),
        stage.world.spawn((Light::sun(0.5), Visible(false))),
        stage.world.spawn((effect, Visible(false))),
    ]
}

#[test]
fn after_warming_up_no_turn_of_the_camera_and_nothing_that_is_revealed_builds_a_pipeline() {
    let mut stage = Stage::new();
    stage.renderer.settings.msaa = 4;
    stage.set_camera(|camera| camera.background = None);
    let mut hidden = fill_a_circle(&mut stage);
    let spare =
        stage.add_camera(0.0, |camera| (camera.active, camera.clip_planes) = (false, vec![glam::Vec4::ONE]));
    let texture = stage.renderer.create_output([SIZE; 2]).unwrap();
    stage.renderer.warm_up(&mut stage.world, Output::new(&texture)).unwrap();
    let (warm, mut passes) = (stage.renderer.stats().pipelines, Vec::new());

    for step in 0..16 {
        stage.look(Vec3::ZERO, Quat::from_rotation_y(step as f32 * TAU / 8.0) * Vec3::NEG_Z * 10.0, 0.4);
        if let Some(entity) = (step > 7).then(|| hidden.pop()).flatten() {
            stage.world.insert_one(entity, Visible(true)).unwrap();
        }
        stage.edit(spare, |camera: &mut Camera| camera.active = step == 15);
        let built = calls(CREATE_PIPELINE, || drop(frame(&mut stage, &texture)));
        assert_eq!((built, stage.renderer.stats().pipelines), (0, warm), "at step {step}");
        passes.push(stage.renderer.stats().passes);
    }
    for name in
        ["mark masks", "transmissive", "shadow tint", "blended", "pose", "alpha to coverage", "sky", "invert"]
    {
        let frames = passes.iter().filter(|passes| passes.iter().any(|pass| pass == name)).count();
        assert!((1..16).contains(&frames), "{name} ran in {frames} frames");
    }
}

#[test]
fn a_new_model_is_left_out_until_it_is_whole_and_its_upload_is_spread_over_frames() {
    let mut stage = never_waiting(Stage::with_wall(unlit(Color::BLUE)));
    let before = stage.picture();
    let image = Picture::from_fn([2001, 2100], |x, y| {
        if x.max(y) > 1500 { [x as u8, y as u8, 0, 255] } else { [0, 255, 0, 255] }
    });
    let dense = card(1.0).with(|mesh| mesh.indices.splice(..0, vec![0; 300_000]).for_each(drop));
    stage.add(
        Transform::from_translation(Vec3::Z),
        dense,
        unlit(Color::WHITE).with_map(Map::Color, Texture::new(image)),
    );
    let (texture, mut uploads) = (stage.renderer.create_output([SIZE; 2]).unwrap(), Vec::new());
    let last = loop {
        let (picture, stats) = (frame(&mut stage, &texture), stage.renderer.stats());
        uploads.push(stats.uploaded_bytes);
        if stats.is_complete() {
            break picture;
        }
        assert!(picture == before && uploads.len() < 100_000);
    };
    assert!(last == stage.picture_by_new_renderer() && at(&last, 0.0, 0.0) == Vec3::Y);
    assert!(
        uploads.iter().sum::<u64>() > 20 << 20 && uploads.iter().all(|&bytes| bytes < 3 << 20),
        "{uploads:?}"
    );
}

#[test]
fn a_changed_material_light_or_setting_draws_as_it_was_until_it_is_ready() {
    let material = physical(Color::RED, 0.0, 0.5);
    let mut stage = Stage::new();
    stage.add(Transform::IDENTITY, Mesh::sphere(1.5), material.clone());
    stage.light(Vec3::ONE, Light::sun(3.0));
    let mut stage = never_waiting(stage);
    let changes: [&dyn Fn(&mut Stage); 4] = [
        &|_| material.edit(|m| (m.sheen, m.color) = (Color::WHITE, Color::BLUE)),
        &|stage| _ = stage.light(vec3(-2.0, 0.0, 2.0), Light::point(9.0)),
        &|stage| stage.renderer.settings.msaa = 4,
        &|stage| stage.set_camera(|camera| camera.tonemap = Tonemap::Aces),
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let before = stage.picture();
        change(&mut stage);
        let mut frames = frames_until_complete(&mut stage);
        let last = frames.pop().unwrap();
        assert!(last != before && last == stage.picture_by_new_renderer(), "change {index}");
        assert!(!frames.is_empty() && frames.iter().all(|frame| *frame == before), "change {index}");
    }
}

#[test]
fn frames_that_never_wait_build_nothing_themselves_and_end_in_the_picture_of_a_capture() {
    let mut stage = Stage::new();
    fill_a_circle(&mut stage);
    stage.look(vec3(0.0, 25.0, 10.0), Vec3::ZERO, 0.9);
    stage.renderer.settings.never_wait = true;
    let mut frames = Vec::new();
    let built = calls(CREATE_PIPELINE, || frames = frames_until_complete(&mut stage));
    // GL has one context, so there each frame builds one.
    assert!(if is_gl() { built <= 2 * frames.len() } else { built == 0 }, "{built}");
    assert!(frames.pop().unwrap() == stage.picture_by_new_renderer());

    stage.card(Vec3::Y, 3.0, physical(Color::RED, 1.0, 0.3).with(|m| m.iridescence = 1.0));
    assert!(stage.picture() == stage.picture_by_new_renderer() && stage.renderer.stats().is_complete());
}

#[test]
fn things_that_change_at_every_frame_arrive_and_hold_up_nothing_else() {
    let (video, mut stage) = (unlit(Color::WHITE), Stage::new());
    stage.card(Vec3::NEG_X, 0.5, video.clone());
    let waves = [0; 6].map(|_| Mesh::points(vec![Vec3::Y * 9.0; 12_000], Width::Pixels(1.0)));
    waves.iter().for_each(|mesh| _ = stage.add(Transform::IDENTITY, mesh.clone(), unlit(Color::RED)));
    let mut stage = never_waiting(stage);
    stage.card(Vec3::X, 0.5, unlit(Color::WHITE).with_map(Map::Color, strip(&[[0, 0, 255, 255]])));
    let texture = stage.renderer.create_output([SIZE; 2]).unwrap();
    let has_arrived = (0..3000).any(|_| {
        waves.iter().for_each(|mesh| mesh.edit(|mesh| mesh.positions[0].y += 1.0));
        video.edit(|material| material.maps.insert(Map::Color, strip(&[[0, 255, 0, 255]])));
        let picture = frame(&mut stage, &texture);
        [at(&picture, -1.0, 0.0), at(&picture, 1.0, 0.0)] == [Vec3::Y, Vec3::Z]
    });
    assert!(has_arrived);
}

#[test]
fn what_is_pending_for_one_world_or_model_leaves_the_others_as_they_are() {
    let (mut stage, mut other) = (Stage::with_wall(unlit(Color::RED)), Stage::with_wall(matte(1.0)));
    other.light(Vec3::ONE, Light::sun(3.0));
    other.set_camera(|camera| camera.tonemap = Tonemap::Agx);
    let spare =
        stage.add_camera(0.0, |camera| (camera.active, camera.clip_planes) = (false, vec![glam::Vec4::W]));
    let texture = stage.renderer.create_output([SIZE; 2]).unwrap();
    stage.renderer.warm_up(&mut stage.world, Output::new(&texture)).unwrap();
    let others = stage.renderer.capture(&mut other.world, [SIZE; 2]).unwrap();
    stage.renderer.settings.never_wait = true;
    stage.card(Vec3::Z, 0.5, physical(Color::BLUE, 0.0, 0.5).with(|m| m.transmission = 0.5));
    for step in 0..200 {
        let is_spare = step % 50 > 40;
        stage.edit(spare, |camera: &mut Camera| camera.active = is_spare);
        stage.set_camera(|camera| camera.active = !is_spare);
        assert_eq!(at(&frame(&mut stage, &texture), 1.5, 1.5), Vec3::X, "at step {step}");
        stage.renderer.render(&mut other.world, Output::new(&texture)).unwrap();
        assert!(stage.renderer.read(&texture).unwrap() == others, "at step {step}");
    }
}

#[test]
fn after_random_edits_that_never_waited_the_picture_is_that_of_a_new_renderer() {
    let (mut stage, mut random) = (Stage::with_wall(matte(1.0)), fastrand::Rng::with_seed(8));
    stage.renderer.settings.never_wait = true;
    let materials = [matte(0.5), unlit(Color::RED.with_alpha(0.5)), physical(Color::GREEN, 0.0, 0.0)];
    let meshes = [card(0.3), morphing(&[Vec3::X]), Mesh::torus(0.3, 0.1)];
    let (texture, mut spawned) =
        (stage.renderer.create_output([SIZE; 2]).unwrap(), vec![stage.light(Vec3::ONE, Light::sun(2.0))]);
    for step in 1..=300 {
        let place =
            Transform::from_xyz(random.f32() * 3.0 - 1.5, random.f32() * 3.0 - 1.5, 0.5 + random.f32());
        let (mesh, material, entity) = (
            &meshes[random.usize(..3)],
            &materials[random.usize(..3)],
            spawned[random.usize(..spawned.len())],
        );
        match random.u8(..12) {
            0..3 => spawned.push(stage.world.spawn((
                place,
                Model::new(mesh.duplicate(), material.clone()),
                MorphWeights(vec![0.5]),
            ))),
            3 => _ = stage.world.despawn(entity),
            4 => _ = stage.world.insert_one(entity, place.with_scale(vec3(-1.0, 1.0, 1.0))),
            5 => {
                _ = stage.world.insert(entity, (Billboard::Screen, DetailLevels::new([(0.5, mesh.clone())])))
            }
            6 => _ = stage.world.insert_one(entity, Visible(random.bool())),
            7 => mesh.edit(|mesh| mesh.positions[0].x += 0.01),
            8 => material.edit(|m| m.transmission = 1.0 - m.transmission),
            9 => _ = material.edit(|m| m.maps.insert(Map::Color, strip(&[[random.u8(..), 255, 255, 255]]))),
            10 if spawned.len() % 8 == 0 => spawned.push(stage.world.spawn((place, Light::point(1.0)))),
            _ => stage.set_camera(|camera| camera.bloom = 0.1 - camera.bloom),
        }
        frame(&mut stage, &texture);
        if step % 100 == 0 {
            assert!(
                frames_until_complete(&mut stage).pop().unwrap() == stage.picture_by_new_renderer(),
                "at step {step}"
            );
        }
    }
}

#[test]
fn pipelines_go_with_the_last_thing_that_needs_them_and_stay_for_what_is_hidden() {
    let mut stage = Stage::with_wall(matte(1.0));
    stage.light(Vec3::ONE, Light::sun(3.0));
    let texture = stage.renderer.create_output([8, 8]).unwrap();
    let pipelines_after = |stage: &mut Stage, frames| {
        (0..frames).for_each(|_| drop(frame(stage, &texture)));
        stage.renderer.stats().pipelines
    };
    let plain = pipelines_after(&mut stage, 1);
    let unchanged = "fn change_pixel(pixel: CustomPixel) -> vec4f { return pixel.color; }";
    let extras = [
        stage.card(Vec3::Z, 1.0, physical(Color::RED, 0.0, 0.5)),
        stage.light(Vec3::Z * 2.0, Light::point(1.0)),
        stage
            .world
            .spawn((CustomPass::effect(Place::BeforeTonemap, Shader::from_wgsl("unchanged", unchanged)),)),
    ];
    let all = pipelines_after(&mut stage, 130);
    extras.iter().for_each(|&entity| stage.world.insert_one(entity, Visible(false)).unwrap());
    assert!(all > plain && pipelines_after(&mut stage, 130) == all);
    extras.iter().for_each(|&entity| stage.world.despawn(entity).unwrap());
    assert_eq!(pipelines_after(&mut stage, 130), plain);
}

#[test]
fn the_driver_s_cache_is_written_to_its_folder_and_a_damaged_one_does_no_harm() {
    let (mut stage, folder) = (Stage::with_wall(unlit(Color::RED)), tempfile::tempdir().unwrap());
    stage.renderer.settings.pipeline_cache = Some(folder.path().join("new"));
    let first = stage.picture_by_new_renderer();
    let files =
        std::fs::read_dir(folder.path().join("new")).into_iter().flatten().map(|entry| entry.unwrap().path());
    let files = Vec::from_iter(files);
    assert_eq!(files.len(), usize::from(GPU.device().features().contains(wgpu::Features::PIPELINE_CACHE)));
    assert!(stage.picture_by_new_renderer() == first);
    files.iter().for_each(|file| std::fs::write(file, [7; 300]).unwrap());
    assert!(stage.picture_by_new_renderer() == first);
}
