//! What lessens noise must leave the mean: the light cache, adaptive sampling and the denoiser.

use crate::stage::*;

fn squared_error(picture: &Picture, truth: &Picture) -> f32 {
    picture.colors().zip(truth.colors()).map(|(a, b)| a.rgb().distance_squared(b.rgb())).sum()
}

/// A checked floor under a low roof, whose edge casts a shadow at x = 0. The sky comes in from the side.
fn porch(samples: u32) -> Stage {
    let mut stage = Stage::new(samples, 2);
    (stage.side, stage.settings.pattern) = (64, SamplePattern::Jittered);
    let checks = Picture::from_fn([256; 2], |x, y| [if (x / 8 + y / 8) % 2 == 0 { 230 } else { 170 }; 4]);
    stage.card(Vec3::ZERO, 2.0, matte(1.0).with_map(Map::Color, checks));
    stage.card(vec3(-15.0, 0.0, 11.0), 15.0, matte(0.1));
    stage.light(Vec3::Z, Light::sun(1.0));
    stage.world.spawn((Light::ambient(1.0),));
    stage
}

#[test]
fn the_denoiser_keeps_the_mean_the_texture_and_a_shadows_edge() {
    let (truth, mut stage) = (porch(1024).radiance(), porch(8));
    let noisy = stage.radiance();
    stage.settings.denoise = true;
    let clean = stage.radiance();
    assert_near(mean_where(&clean, |_| true), mean_where(&noisy, |_| true), 1e-3);
    let [before, after] = [&noisy, &clean].map(|picture| squared_error(picture, &truth));
    assert!(after < before / 8.0, "{after} of {before}");
    for x in [-0.03125, 0.03125] {
        assert_near(mean_where(&clean, |place| place.x == x), mean_where(&truth, |place| place.x == x), 0.03);
    }
    stage.settings.threads = 5;
    assert!(stage.radiance() == clean);
}

#[test]
fn the_denoiser_keeps_what_a_mirror_shows() {
    let mut stage = Stage::new(8, 2);
    let turned = |angle: f32| {
        Transform::IDENTITY.with_rotation(Quat::from_rotation_y(angle)).with_scale(Vec3::splat(3.0))
    };
    stage.add(turned(PI / 4.0), card(), Material::metallic_roughness(Color::WHITE, 1.0, 0.0));
    // Faint stripes, which are lost in the noise of single pixels.
    let stripes = Picture::from_fn([1, 384], |_, y| [if y / 16 % 2 == 0 { 200 } else { 180 }; 4]);
    let mut wall = turned(-PI / 2.0);
    wall.translation.x = 4.0;
    stage.add(wall, card(), matte(1.0).with_map(Map::Color, stripes));
    stage.card(Vec3::Z * 11.0, 20.0, matte(0.0));
    stage.world.spawn((Light::ambient(1.0),));
    stage.settings.denoise = true;
    let picture = stage.radiance();
    let [light, dark] =
        [0, 1].map(|odd| mean_where(&picture, |place| ((3.0 - place.y) * 4.0) as u32 % 2 == odd));
    assert_near(light / dark, Vec3::splat(Color::srgb(200, 200, 200).g / Color::srgb(180, 180, 180).g), 0.02);
}

#[test]
fn adaptive_sampling_spends_its_rays_where_there_is_noise() {
    let mut stage = Stage::new(256, 0);
    stage.side = 64;
    stage.card(Vec3::ZERO, 3.0, matte(1.0));
    stage.card(vec3(-10.0, 0.0, 20.0), 10.0, matte(1.0));
    stage.light(Vec3::Z, sized(Light::sun(PI), 0.02));
    let even = stage.start().unwrap();
    stage.settings.noise_threshold = 0.02;
    let adaptive = stage.start().unwrap();
    assert!(adaptive.wait().stats().rays < even.wait().stats().rays / 3 && adaptive.progress() == 1.0);
    // The penumbra is a fifth of the picture.
    let (even, adaptive) = (even.linear_picture(), adaptive.linear_picture());
    assert!(pixels(&even).zip(pixels(&adaptive)).all(|(a, b)| (a.1 - b.1).abs().max_element() < 0.03));
}

/// The mean and the root mean square of how far the pixels are from a formula, as a share of it.
fn relative_error(picture: &Picture, formula: impl Fn(Vec3) -> f32) -> [f32; 2] {
    let errors = Vec::from_iter(pixels(picture).map(|(place, light)| light.x / formula(place) - 1.0));
    let [mean, square] =
        [1, 2].map(|power| errors.iter().map(|error| error.powi(power)).sum::<f32>() / errors.len() as f32);
    [mean, square.sqrt()]
}

/// From a place on the plane z = 0 to a square that is `height` above the origin.
fn form_factor(at: Vec3, half: f32, height: f32) -> f32 {
    let term = |x: f32, y: f32| x / x.hypot(height) * (y / x.hypot(height)).atan();
    let corner = |x: f32, y: f32| (term(x, y) + term(y, x)) / (2.0 * PI);
    [-1.0, 1.0].iter().flat_map(|x| [-1.0, 1.0].map(|y| corner(half + x * at.x, half + y * at.y))).sum()
}

/// Enough samples to train the light cache.
fn trained(bounces: u32) -> Stage {
    let mut stage = Stage::new(256, bounces);
    stage.side = 64;
    stage
}

#[test]
fn ten_thousand_lamps_add_up_for_as_many_rays_as_ten() {
    let [few, many] = [10, 10_000].map(|count| {
        let (mut stage, mut random) = (trained(1), fastrand::Rng::with_seed(3));
        stage.settings.samples = 64;
        stage.card(Vec3::ZERO, 3.0, matte(0.5));
        let lamps = Vec::from_iter(
            (0..count).map(|_| vec3(random.f32(), random.f32(), 1.0) * 8.0 - vec3(4.0, 4.0, 7.0)),
        );
        lamps.iter().for_each(|&at| _ = stage.light(at, Light::point(10.0 / count as f32)));
        let tracer = stage.start().unwrap();
        let picture = tracer.wait().linear_picture();
        let lit = |place: Vec3| {
            lamps.iter().map(|at| 5.0 / PI / count as f32 / place.distance(*at).powi(3)).sum::<f32>()
        };
        let ratios = Vec::from_iter(pixels(&picture).step_by(7).map(|(place, light)| light.x / lit(place)));
        assert!((ratios.iter().sum::<f32>() / ratios.len() as f32 - 1.0).abs() < 0.01, "{count}");
        assert!(ratios.iter().all(|ratio| (0.7..1.3).contains(ratio)), "{count}");
        tracer.stats().rays
    });
    assert!(many < 2 * few, "{many} and {few}");
}

#[test]
fn the_sky_is_found_through_a_small_window() {
    let (mut stage, half, height) = (trained(1), 1.5f32, 12.0);
    stage.card(Vec3::ZERO, 2.0, matte(1.0));
    for side in [Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y] {
        stage.card(side * (5000.0 + half) + Vec3::Z * height, 5000.0, matte(0.0));
    }
    stage.world.spawn((Light::ambient(1.0),));
    let [mean, noise] = relative_error(&stage.radiance(), |place| form_factor(place, half, height));
    // By chance alone, 5 of a pixel's paths would find it.
    assert!(mean.abs() < 0.01 && noise < 0.12, "{mean}, {noise}");
}

#[test]
fn training_leaves_a_glowing_rooms_series_and_the_same_bytes_on_any_threads() {
    let mut stage = trained(40);
    stage.settings.samples = 32;
    let walls = matte(0.7).with(|walls| (walls.emissive, walls.cull) = (Color::WHITE, Cull::None));
    stage.add(Transform::IDENTITY, Mesh::cuboid(Vec3::splat(30.0)), walls);
    // A white ball neither takes nor gives.
    stage.add(Transform::IDENTITY, Mesh::sphere(1.5), matte(1.0));
    let [one, three] = [1, 3].map(|threads| {
        stage.settings.threads = threads;
        stage.radiance()
    });
    assert!(one == three);
    assert_near(mean_where(&one, |_| true), Vec3::splat(1.0 / 0.3), 0.01);
}

#[test]
fn paths_are_guided_to_a_sunlit_patch_that_is_all_the_light() {
    let (mut stage, half, height) = (trained(1), 1.0f32, 6.0);
    stage.card(Vec3::ZERO, 2.0, matte(1.0));
    // It faces the wall from behind the camera's near plane, and is lit from the side.
    stage.set_camera(|camera| {
        camera.projection = Projection::Orthographic { half_height: 2.0, near: 5.0, far: 20.0 }
    });
    stage.card(Vec3::Z * height, half, matte(0.5).with(|patch| patch.cull = Cull::None));
    stage.light(vec3(0.8, 0.0, -0.6), Light::sun(PI / 0.6));
    let [mean, noise] = relative_error(&stage.radiance(), |place| 0.5 * form_factor(place, half, height));
    // By chance alone, 8 of a pixel's paths would find it.
    assert!(mean.abs() < 0.01 && noise < 0.08, "{mean}, {noise}");
}
