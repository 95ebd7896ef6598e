use std::time::Duration;

use crate::stage::*;

fn noisy(samples: u32) -> Stage {
    let mut stage = Stage::new(samples, 3);
    stage.settings.pattern = SamplePattern::Poisson;
    stage.card(Vec3::ZERO, 3.0, matte(0.8));
    stage.add(
        Transform::from_xyz(0.0, 0.0, 1.0),
        Mesh::torus(1.0, 0.5),
        Material::metallic_roughness(Color::RED, 0.5, 0.4),
    );
    stage.light(Vec3::ONE * 3.0, sized(Light::point(20.0), 1.0));
    stage
}

#[test]
fn a_seed_gives_the_same_picture_with_any_number_of_threads() {
    let mut stage = noisy(21);
    let [one, two, many, reseeded] = [(1, 0), (2, 0), (13, 0), (2, 1)].map(|(threads, seed)| {
        (stage.settings.threads, stage.settings.seed) = (threads, seed);
        stage.radiance()
    });
    assert!(one == two && one == many && one != reseeded);
}

#[test]
fn the_picture_can_be_read_while_it_improves_and_after_it_is_cancelled() {
    let (mut stage, expected) =
        (noisy(TraceSettings::MAX_SAMPLES), mean_where(&noisy(16).radiance(), |_| true));
    stage.settings.pattern = SamplePattern::Jittered;
    let tracer = stage.start().unwrap();
    // It has a snapshot, and needs the world no more.
    stage.world.clear();
    while tracer.progress() < 32.0 / TraceSettings::MAX_SAMPLES as f32 {
        assert!(!tracer.wait_for(Duration::from_millis(1)));
    }
    assert_near(mean_where(&tracer.linear_picture(), |_| true), expected, 0.03);
    tracer.cancel();
    assert!(tracer.wait().is_finished() && tracer.progress() < 1.0);
    assert_near(mean_where(&tracer.linear_picture(), |_| true), expected, 0.03);
}

#[test]
fn every_ray_is_counted() {
    let mut stage = Stage::new(5, 0);
    stage.card(Vec3::ZERO, 3.0, matte(0.8));
    stage.light(Vec3::ONE, Light::sun(1.0));
    let tracer = stage.start().unwrap();
    assert_eq!((tracer.wait().stats().rays, tracer.progress()), (32 * 32 * 5 * 2, 1.0));
}

#[test]
fn what_cannot_be_traced_gets_one_warning_of_each_kind() {
    let mut stage = Stage::new(1, 0);
    stage.world.debug_shapes();
    assert!(stage.start().unwrap().warnings().is_empty());
    let custom = Material::unlit(Color::grey(0.5)).with_custom(Shader::from_wgsl("own", ""));
    stage.card(Vec3::ZERO, 3.0, custom);
    for _ in 0..2 {
        let untested =
            matte(1.0).with(|it| (it.name, it.depth_test) = ("a\u{1b}b".into(), DepthTest::Always));
        stage.card(Vec3::NEG_Z, 3.0, untested);
    }
    let tracer = stage.start().unwrap();
    let [custom, depth] = tracer.warnings() else { panic!("{:?}", tracer.warnings()) };
    assert!(custom.message().starts_with("custom shaders"));
    assert!(depth.message().ends_with(r#"depth write (2 models, such as "a\u{1b}b")"#));
    assert_follows(&tracer.wait().linear_picture(), 0.0, |_| 0.5);
}

#[test]
fn bad_settings_sizes_and_lenses_are_errors_that_name_the_fault() {
    type Spoil = fn(&mut Stage);
    let faults: [(&str, Spoil); 10] = [
        ("samples is 0", |stage| stage.settings.samples = 0),
        ("bounces", |stage| stage.settings.bounces = u32::MAX),
        ("noise threshold", |stage| stage.settings.noise_threshold = f32::NAN),
        ("threads", |stage| stage.settings.threads = usize::MAX),
        ("0 × 0", |stage| stage.side = 0),
        ("pixels", |stage| stage.side = u32::MAX),
        ("aperture", |stage| stage.set_camera(|camera| camera.aperture = f32::NAN)),
        ("focus", |stage| stage.set_camera(|camera| (camera.aperture, camera.focus_distance) = (0.1, 0.0))),
        ("shutter", |stage| stage.set_camera(|camera| camera.shutter = -1.0)),
        ("can see nothing", |stage| {
            stage.set_camera(|camera| camera.projection = Projection::perspective(0.0))
        }),
    ];
    for (cause, spoil) in faults {
        let mut stage = Stage::new(1, 0);
        spoil(&mut stage);
        let error = stage.start().unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn an_eye_on_its_target_an_up_along_the_view_and_an_empty_world_all_give_pictures() {
    for (target, up) in [(Vec3::Z * 10.0, Vec3::Y), (Vec3::ZERO, Vec3::Z)] {
        let mut stage = Stage::new(1, 1);
        stage.card(Vec3::ZERO, 9.0, Material::unlit(Color::WHITE));
        stage.world.get::<&mut Transform>(stage.camera).unwrap().look_at(target, up);
        assert_follows(&stage.radiance(), 0.0, |_| 1.0);
    }
    let tracer = Tracer::start(&World::new(), [1, 1], &TraceSettings::default()).unwrap();
    assert_near(tracer.wait().linear_picture().color(0, 0).rgb(), Camera::DEFAULT_BACKGROUND.rgb(), 1e-4);
}
