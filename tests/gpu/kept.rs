//! What the renderer keeps from frame to frame, between cameras and through errors.

use durer_render::{CustomPass, Output, Place, RenderError};

use crate::{
    poses::{morphing, skinned},
    stage::*,
    wgpu_calls::{CREATE_ANYTHING, CREATE_PIPELINE, WAIT, calls},
};

fn busy() -> Stage {
    let mut stage = Stage::with_wall(matte(1.0).with_map(Map::Color, strip(&[[255, 0, 0, 255], [255; 4]])));
    let settings = &mut stage.renderer.settings;
    (settings.msaa, settings.ssao, settings.fxaa) = (4, true, true);
    stage.set_camera(|camera| (camera.bloom, camera.exposure) = (0.1, Exposure::auto(0.0)));
    stage.light(Vec3::ONE, Light::sun(2.0));
    stage.light(vec3(0.0, 1.0, 3.0), Light::point(5.0).with_range(9.0));
    let joint = stage.world.spawn((Transform::from_xyz(1.0, 0.0, 1.0), Environment::daylight()));
    stage.world.spawn((Model::new(skinned(morphing(&[Vec3::X]), 1), matte(0.5)), Skin::new([joint], [])));
    stage.world.spawn((
        Transform::from_xyz(-1.0, 0.0, 1.0),
        Model::new(card(0.3), matte(0.5)),
        Billboard::Screen,
    ));
    stage.card(vec3(0.0, 1.0, 1.0), 0.5, physical(Color::GREEN, 0.0, 0.3).with(|m| m.transmission = 1.0));
    stage.add(Transform::from_xyz(0.0, -1.0, 1.0), Mesh::torus(0.5, 0.1), unlit(Color::BLUE.with_alpha(0.5)));
    stage
}

#[test]
fn a_still_frame_creates_nothing_and_no_frame_waits_for_the_device() {
    let mut stage = busy();
    stage.add_camera(1.0, |camera| camera.viewport.min.x = 0.5);
    let large = Picture::from_rgba([2048; 2], vec![255; 16 << 20]).unwrap();
    stage.card(Vec3::NEG_Z, 1.0, matte(1.0).with_map(Map::Color, Texture::new(large)));
    let texture = stage.renderer.create_output([SIZE; 2]).unwrap();
    let mut render = || stage.renderer.render(&mut stage.world, Output::new(&texture)).unwrap();
    assert_eq!(calls(WAIT, &mut render), 0);
    assert!(calls(CREATE_ANYTHING, &mut render) > 0, "the output's view is kept from its second frame on");
    assert_eq!([CREATE_ANYTHING, WAIT].map(|names| calls(names, &mut render)), [0, 0]);
    assert_eq!(calls(WAIT, || stage.renderer.wait().unwrap()), 1);
}

#[test]
fn an_error_keeps_the_meshes_images_and_pipelines_and_loses_no_edit() {
    let mut stage = busy();
    let wide = Picture::from_rgba([512; 2], vec![255; 1 << 20]).unwrap();
    let moved = stage.card(Vec3::Z * 0.5, 0.4, matte(1.0).with_map(Map::Color, Texture::new(wide)));
    let failing = CustomPass::new(Place::BeforeTonemap, |_| Err(RenderError::custom("no")));
    let failing = stage.world.spawn((failing, Visible(false)));
    type Switch<'a> = &'a dyn Fn(&mut Stage, bool);
    let faults: [Switch; 2] = [
        &|stage, is_on| {
            stage.set_camera(|camera| camera.clip_planes = vec![glam::Vec4::W; 7 * usize::from(is_on)])
        },
        &|stage, is_on| stage.edit(failing, |visible| *visible = Visible(is_on)),
    ];
    for fault in faults {
        stage.picture();
        stage.edit(moved, |place: &mut Transform| place.translation.x += 0.3);
        fault(&mut stage, true);
        assert!(stage.renderer.capture(&mut stage.world, [SIZE; 2]).is_err());
        fault(&mut stage, false);
        let mut picture = None;
        assert_eq!(calls(CREATE_PIPELINE, || picture = Some(stage.picture())), 0);
        assert!(stage.renderer.stats().uploaded_bytes < 500_000);
        assert!(picture == Some(stage.picture_by_new_renderer()));
    }
}

#[test]
fn a_camera_keeps_its_own_exposure_when_another_is_switched_off() {
    let mut stage = Stage::with_wall(unlit(Color::grey(0.02)));
    stage.card(Vec3::X * 10.0, 2.5, unlit(Color::grey(20.0)));
    stage.set_camera(|camera| camera.exposure = Exposure::auto(0.0));
    stage.add_camera(10.0, |camera| camera.order = 1);
    let texture = stage.renderer.create_output([SIZE; 2]).unwrap();
    let frame = |stage: &mut Stage| {
        stage.renderer.render(&mut stage.world, Output::new(&texture).with_delta_seconds(0.001)).unwrap();
        at(&stage.renderer.read(&texture).unwrap(), 0.0, 0.0)
    };
    let before = frame(&mut stage);
    stage.set_camera(|camera| camera.active = false);
    assert_near(frame(&mut stage), before, 0.02);
}

#[test]
fn cameras_share_a_lamp_s_shadow_and_one_can_go_without() {
    let mut stage = Stage::with_wall(matte(1.0));
    stage.card(vec3(-1.0, 0.0, 1.0), 0.2, matte(1.0));
    stage.light(vec3(-2.0, 0.0, 2.0), Light::point(20.0));
    let alone = (stage.radiance(), stage.renderer.stats().gpu_bytes);
    let second = stage.add_camera(0.0, |camera| camera.order = 1);
    stage.renderer = stage.new_renderer();
    assert!(stage.radiance() == alone.0 && at(&alone.0, 0.0, 0.0) == Vec3::ZERO);
    let stats = stage.renderer.stats();
    assert!(stats.shadow_maps_drawn == 1 && stats.gpu_bytes < alone.1 + 10_000, "{stats:?}");

    stage.edit(second, |camera: &mut Camera| camera.shadows = false);
    stage.light(Vec3::Z, Light::sun(0.001));
    assert!(at(&stage.radiance(), 0.0, 0.0).x > 0.5);
    assert_eq!(stage.renderer.stats().shadow_maps_drawn, 1, "only the first camera's cascade is new");
}

#[test]
fn more_cameras_than_one_batch_of_shadow_maps_holds_all_get_their_shadows() {
    let mut stage = Stage::with_wall(matte(1.0));
    stage.renderer.settings.shadows.resolution = 512;
    stage.card(vec3(-1.0, 0.0, 1.0), 0.4, matte(1.0));
    (0..4).for_each(|_| _ = stage.light(vec3(-1.0, 0.0, 1.0), Light::sun(1.0)));
    let alone = stage.radiance();
    (0..40).for_each(|_| _ = stage.add_camera(0.0, |camera| camera.order = -1));
    assert!(stage.radiance() == alone && at(&alone, 0.0, 0.0) == Vec3::ZERO);
    assert_eq!(stage.renderer.stats().shadow_maps_drawn, 4 * 40 + 4);
}

#[test]
fn neither_a_moving_sun_nor_another_world_has_a_sky_filtered_again() {
    let (mut stage, mut other) = (Stage::with_wall(matte(1.0)), Stage::with_wall(matte(1.0)));
    stage.world.spawn((Environment::daylight(),));
    other.world.spawn((Environment::studio(),));
    let (sun, mut blues) = (stage.light(Vec3::Y, Light::sun(3.0)), Vec::new());
    for step in 0..8 {
        let towards = vec3(0.0, 1.0 - step as f32 / 8.0, -1.0);
        stage.edit(sun, |sun| *sun = Transform::from_translation(towards).looking_at(Vec3::ZERO));
        blues.push(mean(&stage.radiance()).z);
        assert!(!stage.ran("environment filter"));
        stage.renderer.capture(&mut other.world, [8, 8]).unwrap();
        assert_eq!(stage.ran("environment filter"), step == 0);
    }
    assert!(blues.is_sorted_by(|earlier, later| earlier > later), "{blues:?}");
}

#[test]
fn a_uniform_that_moves_vertices_is_uploaded_alone_and_its_shadow_follows() {
    let wgsl = "fn move_vertex(vertex: CustomVertex) -> CustomVertex {
        var moved = vertex;
        moved.position.y += uniforms.lift;
        return moved;
    }";
    let shader =
        CustomShader::from(Shader::from_wgsl("lift", wgsl)).with_uniform("lift", 0.0).with_reach(1.0);
    let (material, mesh) = (matte(1.0).with_custom(shader), card(0.01));
    let mut stage = Stage::with_wall(matte(1.0));
    stage.light(vec3(-1.0, 0.0, 1.0), Light::sun(3.0));
    for index in 0..2000 {
        stage.add(
            Transform::from_xyz(-1.0, index as f32 * 2e-4, 1.0).with_scale(Vec3::splat(10.0)),
            mesh.clone(),
            material.clone(),
        );
    }
    stage.picture();
    // An integer, which takes the float's type.
    material.set_uniform("lift", 1);
    let picture = stage.picture();
    assert!(stage.renderer.stats().uploaded_bytes < 4_000, "{:?}", stage.renderer.stats());
    assert!(at(&picture, 0.0, 1.2) == Vec3::ZERO && at(&picture, 0.0, 0.2).x > 0.5);

    assert_eq!(stage.renderer.take_warnings(), []);
    material.set_uniform("lfit", 0.5);
    assert!(stage.picture() == picture);
    assert!(matches!(&stage.renderer.take_warnings()[..], [only] if only.to_string().contains("`lfit`")));
}
