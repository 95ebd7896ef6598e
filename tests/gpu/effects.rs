use durer_render::Output;

use crate::stage::*;

#[test]
fn a_frame_with_no_effect_has_only_the_basic_passes() {
    let mut stage = Stage::with_wall(physical(Color::WHITE, 0.0, 0.5));
    stage.light(Vec3::Z, Light::sun(3.0));
    stage.picture();
    assert_eq!(stage.renderer.stats().passes, ["shadow", "depth prepass", "opaque", "tonemap"]);
    assert!(stage.renderer.graph_dot().contains(r#"label="depth prepass""#));
}

#[test]
fn fog_follows_the_integral_of_its_density() {
    let mut stage = Stage::with_wall(Material::unlit(Color::RED));
    let fog = stage.world.spawn((Fog::new(Color::BLUE, 0.1),));
    assert_follows(&stage.radiance(), 0.005, |_| Some(Vec3::Z.lerp(Vec3::X, (-1.0f32).exp())));

    let eye = vec3(0.0, 3.0, 8.0);
    stage.look(eye, Vec3::ZERO, 1e-3);
    stage.edit(fog, |fog: &mut Fog| *fog = Fog::new(Color::BLUE, 0.1).with_falloff(0.7, 1.0));
    let densities = (0..1000).map(|step| 0.1 * (-0.7 * (eye.y * (step as f32 + 0.5) / 1000.0 - 1.0)).exp());
    let depth = densities.sum::<f32>() * eye.length() / 1000.0;
    assert_near(at(&stage.radiance(), 0.0, 0.0), Vec3::Z.lerp(Vec3::X, (-depth).exp()), 0.005);
    // Straight up, the whole column is density / falloff.
    stage.look(vec3(0.0, 1.0, 8.0), vec3(0.0, 2.0, 8.0), 1e-3);
    assert_near(at(&stage.radiance(), 0.0, 0.0), Vec3::Z * (1.0 - (-0.1f32 / 0.7).exp()), 0.005);
}

#[test]
fn occlusion_darkens_corners_but_not_open_ground_or_direct_light() {
    for msaa in [1, 4] {
        let mut stage = Stage::new();
        (stage.renderer.settings.msaa, stage.renderer.settings.ssao) = (msaa, true);
        // A right-angled valley along y, whose fold sees half of the sky.
        for tilt in [-0.8, 0.8] {
            stage.add(Transform::IDENTITY.with_rotation(Quat::from_rotation_y(tilt)), card(4.0), matte(1.0));
        }
        stage.light(Vec3::Z, Light::ambient(1.0).with_color(Color::RED));
        stage.light(Vec3::Z, Light::sun(3.0).with_color(Color::GREEN).without_shadows());
        let picture = stage.renderer.capture_linear(&mut stage.world, [256; 2]).unwrap();
        let (fold, open) = (picture.color(128, 128), picture.color(60, 128));
        assert!((0.42..0.58).contains(&fold.r) && open.r == 1.0, "{fold:?} and {open:?}");
        assert_eq!(fold.g, open.g);
    }
}

#[test]
fn bloom_spreads_light_and_makes_none() {
    let mut stage = Stage::new();
    stage.card(Vec3::ZERO, 0.1, Material::unlit(Color::grey(100.0)));
    let mut show = |bloom| {
        stage.set_camera(|camera| camera.bloom = bloom);
        stage.renderer.capture_linear(&mut stage.world, [301, 200]).unwrap()
    };
    let (sharp, glowing) = (show(0.0), show(0.3));
    assert!(sharp.color(170, 100).r == 0.0 && glowing.color(170, 100).r > 0.05);
    assert_near(mean(&glowing) * 10.0, mean(&sharp) * 10.0, 0.02);
}

fn metered(lux: f32) -> (Stage, Entity) {
    let mut stage = Stage::new();
    stage.card(Vec3::ZERO, 0.5, matte(0.5));
    let sun = stage.light(Vec3::Z, Light::sun(lux).without_shadows());
    stage.set_camera(|camera| (camera.exposure, camera.background) = (Exposure::auto(0.0), None));
    (stage, sun)
}

#[test]
fn automatic_exposure_is_right_on_the_first_frame_in_any_light() {
    for lux in [1e-3, 3.0, 5e3, 2e6] {
        let (mut stage, _) = metered(lux);
        stage.renderer.settings.msaa = 4;
        let picture = stage.picture();
        assert_near(at(&picture, 0.0, 0.0), Vec3::splat(0.36), 0.1);
        assert_near(at(&picture, 1.5, 1.5), Camera::DEFAULT_BACKGROUND.rgb(), 0.02);
        stage.set_camera(|camera| {
            (camera.exposure, camera.background) = (Exposure::auto(1.0), Some(Color::grey(0.01 * lux)))
        });
        assert_near(at(&stage.radiance(), 0.0, 0.0), Vec3::splat(0.72), 0.1);
    }
}

#[test]
fn automatic_exposure_adapts_over_time() {
    let (mut stage, sun) = metered(1600.0);
    let texture = stage.renderer.create_output([SIZE; 2]).unwrap();
    let after = |stage: &mut Stage, seconds| {
        stage.renderer.render(&mut stage.world, Output::new(&texture).with_delta_seconds(seconds)).unwrap();
        at(&stage.renderer.read(&texture).unwrap(), 0.0, 0.0).x
    };
    let settled = after(&mut stage, 0.0);
    stage.edit(sun, |sun: &mut Light| sun.intensity = 100.0);
    let stops = [0.0, 0.4, 5.0].map(|seconds| (after(&mut stage, seconds) / settled).log2());
    assert!(Vec3::from(stops).abs_diff_eq(vec3(-4.0, -4.0 / std::f32::consts::E, 0.0), 0.1), "{stops:?}");
}
