//! What flat mirrors show, against the ray tracer. A scene that differs leaves both pictures in the target folder.

use durer_trace::{TraceSettings, Tracer};

use crate::{poses::skinned, stage::*};

const PICTURE: [u32; 2] = [128, 96];
const PATCH: u32 = 16;

pub fn silver(roughness: f32) -> Material {
    physical(Color::grey(0.9), 1.0, roughness)
}

pub fn slab(stage: &mut Stage, low: Vec3, high: Vec3, material: Material) -> Entity {
    let place = Transform::from_translation((low + high) / 2.0).with_scale(high - low);
    stage.add(place, Mesh::cuboid(Vec3::ONE), material)
}

/// A world that finds its mirrors, seen by a person who stands on y = 0.
fn indoors() -> Stage {
    let mut stage = Stage::new();
    stage.renderer.settings.msaa = 4;
    stage.look(vec3(0.4, 1.5, 3.2), vec3(-0.2, 0.8, -2.0), 1.08);
    stage.world.spawn((IndirectLight::default(),));
    stage
}

/// Unlit walls and furniture, so that one bounce is all the light there is.
fn gallery(floor: Material) -> Stage {
    let mut stage = indoors();
    slab(&mut stage, vec3(-4.0, -0.2, -4.0), vec3(4.0, 0.0, 5.0), floor);
    for (low, high, color) in [
        ([-3.2, 0.0, -3.2], [3.2, 3.0, -3.0], [0.3, 0.3, 0.25]),
        ([-3.2, 0.0, 4.0], [3.2, 3.0, 4.2], [0.1, 0.2, 0.6]),
        ([-3.2, 0.0, -3.2], [-3.0, 3.0, 4.2], [0.7, 0.1, 0.1]),
        ([3.0, 0.0, -3.2], [3.2, 3.0, 4.2], [0.2, 0.3, 0.3]),
        ([-3.2, 3.0, -3.2], [3.2, 3.2, 4.2], [0.2, 0.2, 0.2]),
        ([1.0, 0.0, -1.5], [1.7, 1.6, -0.8], [0.1, 0.9, 0.2]),
        ([-0.8, 0.0, 0.0], [-0.7, 1.2, 0.1], [1.0, 1.0, 0.1]),
        ([-2.2, 1.0, -3.0], [-1.2, 2.0, -2.9], [8.0, 7.0, 6.0]),
        ([-2.0, 0.5, 3.9], [-0.5, 2.0, 4.0], [1.0, 0.4, 0.9]),
    ] {
        slab(&mut stage, low.into(), high.into(), unlit(Vec3::from(color).into()));
    }
    // What a mirror's view does not hold comes from here.
    stage.world.spawn((Light::ambient(0.25),));
    stage
}

/// A mirror that fills the view. Behind the camera, a lit floor with a post on it.
fn looking_glass() -> Stage {
    let mut stage = indoors();
    stage.look(vec3(0.5, 2.0, 1.0), vec3(0.0, 1.5, -1.0), 0.8);
    let glass = slab(&mut stage, vec3(-9.0, -9.0, -1.1), vec3(9.0, 9.0, -1.0), silver(0.0));
    stage.edit(glass, |model: &mut Model| model.casts_shadows = false);
    slab(&mut stage, vec3(-6.0, -0.2, 2.0), vec3(4.0, 0.0, 9.0), matte(0.7));
    slab(&mut stage, vec3(-1.5, 0.0, 4.0), vec3(-1.0, 2.0, 4.5), matte(0.4));
    // The mirror must not show what lies behind it.
    slab(&mut stage, vec3(-1.0, 0.0, -2.5), vec3(1.0, 3.0, -2.0), unlit(Color::RED));
    stage
}

/// Exposed light in levels of 255, by Reinhard's curve. The finished picture would differ at the edges of lights, whose
/// samples the rasteriser weighs.
fn levels(light: &Picture) -> Picture {
    Picture::from_fn(PICTURE, |x, y| {
        let light = light.color(x, y).rgb();
        Color::from(light / (1.0 + light)).to_srgb()
    })
}

fn drawn(stage: &mut Stage) -> Picture {
    levels(&stage.renderer.capture_linear(&mut stage.world, PICTURE).unwrap())
}

/// The mean difference in levels of 255, and that of the worst patch.
fn difference(a: &Picture, b: &Picture) -> [f32; 2] {
    let at = |x, y| (0..3).map(|c| f32::from(a.rgba(x, y)[c].abs_diff(b.rgba(x, y)[c]))).sum::<f32>() / 3.0;
    let columns = PICTURE[0] / PATCH;
    let patch = |index: u32| {
        let pixel = |own| at(index % columns * PATCH + own % PATCH, index / columns * PATCH + own / PATCH);
        (0..PATCH * PATCH).map(pixel).sum::<f32>() / (PATCH * PATCH) as f32
    };
    let patches = Vec::from_iter((0..columns * PICTURE[1] / PATCH).map(patch));
    [patches.iter().sum::<f32>() / patches.len() as f32, patches.iter().copied().fold(0.0, f32::max)]
}

#[track_caller]
pub fn assert_as_traced(name: &str, stage: &mut Stage, bounces: u32, (samples, limits): (u32, [f32; 2])) {
    let tracer = Tracer::start(&stage.world, PICTURE, &TraceSettings::new(samples, bounces)).unwrap();
    let (drawn, traced) = (drawn(stage), levels(&tracer.wait().linear_picture()));
    let found = difference(&drawn, &traced);
    if found[0] > limits[0] || found[1] > limits[1] {
        let path = format!("{}/traced-{name}.png", env!("CARGO_TARGET_TMPDIR"));
        let both = |x: u32, y| [&drawn, &traced][(x / PICTURE[0]) as usize].rgba(x % PICTURE[0], y);
        Picture::from_fn([2 * PICTURE[0], PICTURE[1]], both).save(&path).unwrap();
        panic!("{path}: the mean and the worst patch differ by {found:?}");
    }
}

/// The tracer's samples, and the most by which the mean and the worst patch may differ.
const SHARP: (u32, [f32; 2]) = (16, [0.6, 3.0]);
/// For the edges of shadows and clip planes, which have one sample in a pixel, and for the tracer's noisy blending.
const ROUGH_EDGES: (u32, [f32; 2]) = (16, [1.5, 12.0]);
const GLOSSY: (u32, [f32; 2]) = (64, [2.5, 14.0]);

#[test]
fn a_wall_mirror_shows_what_is_behind_the_camera_through_any_lens() {
    let flipped = glam::Mat4::from_scale(vec3(-1.0, 1.0, 1.0))
        * glam::Mat4::from_cols_array_2d(&[
            [1.3, 0.2, 0.0, 0.0],
            [0.0, 1.7, 0.0, 0.0],
            [0.0, 0.0, -1.001, -1.0],
            [0.0, 0.0, -0.1, 0.0],
        ]);
    type Change<'a> = &'a dyn Fn(&mut Camera);
    let changes: [(_, Change); 7] = [
        ("plain", &|_| ()),
        ("parallel", &|camera| camera.projection = Projection::orthographic(3.0)),
        ("oblique", &|camera| camera.projection = Projection::cabinet(3.0, 5.0)),
        ("flipped", &|camera| camera.projection = Projection::Matrix(flipped)),
        ("stereo", &|camera| camera.stereo = Some(Stereo::new(StereoLayout::SideBySide, 4.0))),
        ("viewport", &|camera| camera.viewport = Viewport::new(0.1, 0.2, 0.9, 0.7)),
        ("clipped", &|camera| camera.clip_planes = vec![glam::vec4(0.0, -1.0, 0.0, 1.4)]),
    ];
    let mut stage = gallery(unlit(Color::grey(0.05)));
    slab(&mut stage, vec3(-1.1, 0.3, -3.0), vec3(1.8, 2.6, -2.98), silver(0.0));
    let usual = Camera::clone(&stage.world.get::<&Camera>(stage.camera).unwrap());
    for (name, change) in changes {
        stage.set_camera(|camera| *camera = usual.clone());
        stage.set_camera(change);
        assert_as_traced(name, &mut stage, 1, if name == "clipped" { ROUGH_EDGES } else { SHARP });
    }
}

#[test]
fn a_glossy_floor_blurs_as_ggx_does() {
    let varnished =
        physical(Color::BLACK, 1.0, 1.0).with(|m| (m.clearcoat, m.clearcoat_roughness) = (1.0, 0.12));
    let stripes = strip(&[[0, 25, 255, 255], [0, 50, 255, 255]]);
    for (name, floor) in [
        ("glossy-0.1", silver(0.1)),
        ("glossy-0.2", silver(0.2)),
        ("glossy-0.3", silver(0.3)),
        ("glossy-stone", physical(Color::BLACK, 0.0, 0.15)),
        ("glossy-varnish", varnished),
        ("glossy-mapped", silver(1.0).with_map(Map::MetallicRoughness, stripes)),
    ] {
        assert_as_traced(name, &mut gallery(floor), 1, GLOSSY);
    }
    let mut stage = gallery(silver(0.2));
    stage.look(vec3(0.4, 2.0, 2.2), vec3(-0.2, 0.0, -2.0), 1.0);
    stage.set_camera(|camera| camera.projection = Projection::orthographic(2.5));
    stage.renderer.settings.prepass = false;
    assert_as_traced("glossy-parallel", &mut stage, 1, GLOSSY);
}

#[test]
fn a_normal_map_and_a_custom_shader_turn_the_reflection() {
    let tilted = silver(0.0).with_map(Map::Normal, strip(&[[132, 124, 255, 255]]));
    let mut stage = gallery(tilted);
    assert_as_traced("tilted", &mut stage, 1, GLOSSY);

    let wgsl = "fn change_surface(s: CustomSurface) -> CustomSurface {
        var changed = s; changed.normal = vec3f(9.0, 255.0, 7.0); changed.roughness = 0.0; return changed;
    }";
    let mut custom = gallery(silver(0.2).with_custom(Shader::from_wgsl("tilted", wgsl)));
    let pictures = [&mut stage, &mut custom, &mut gallery(silver(0.0))].map(drawn);
    let [alike, unlike] = [1, 2].map(|other| difference(&pictures[0], &pictures[other])[1]);
    assert!(alike < 3.0 && unlike > 12.0, "{alike} and {unlike}");
}

#[test]
fn a_bright_sky_does_not_leak_in_where_a_wall_stands_on_a_mirror() {
    for (roughness, msaa) in [(0.0, 1), (0.0, 4), (0.15, 4)] {
        let mut stage = indoors();
        stage.renderer.settings.msaa = msaa;
        stage.look(vec3(0.5, 2.0, 2.0), vec3(0.0, 0.0, -1.0), 0.8);
        slab(&mut stage, vec3(-50.0, -0.2, -50.0), vec3(50.0, 0.0, 50.0), silver(roughness));
        slab(&mut stage, vec3(-50.0, 0.0, -1.1), vec3(50.0, 50.0, -1.0), unlit(Color::grey(0.1)));
        stage.world.spawn((Light::ambient(10.0),));
        let radiance = stage.radiance();
        let foot = (16..48).flat_map(|x| (20..40).map(move |y| (x, y)));
        let brightest = foot.map(|(x, y)| radiance.color(x, y).r).fold(0.0, f32::max);
        assert!(brightest < 0.13, "{brightest} at roughness {roughness} with {msaa} samples");
    }
}

#[test]
fn what_only_a_mirror_sees_is_posed_lit_and_shadowed() {
    for (name, light) in [
        ("sun", Light::sun(3.0)),
        ("lamp", Light::point(60.0).with_range(12.0)),
        ("unbounded", Light::point(60.0)),
    ] {
        let mut stage = looking_glass();
        stage.world.spawn((Transform::from_xyz(2.0, 4.0, 5.0).looking_at(vec3(-1.0, 0.0, 4.5)), light));
        let joint = stage.world.spawn((Transform::from_xyz(0.3, 0.8, 5.0),));
        let ball = Model::new(skinned(Mesh::sphere(0.6), 1), matte(0.9));
        stage.world.spawn((ball, Skin::new([joint], [Affine3A::IDENTITY])));
        assert_as_traced(name, &mut stage, 1, ROUGH_EDGES);
    }
}

#[test]
fn a_mirror_shows_the_sky_fog_glass_and_blended_things() {
    let mut stage = looking_glass();
    let models =
        Vec::from_iter(stage.world.query_mut::<(Entity, &Model)>().into_iter().map(|(entity, _)| entity));
    for &entity in &models[1..] {
        stage.edit(entity, |model: &mut Model| model.material = unlit(Color::grey(0.05)));
    }
    let glass =
        physical(Color::from(vec3(0.3, 1.0, 0.4)), 0.0, 0.0).with(|m| (m.transmission, m.ior) = (1.0, 1.0));
    slab(&mut stage, vec3(-2.5, 0.0, 3.0), vec3(-1.2, 1.5, 3.01), glass.with(|m| m.roughness = 0.1));
    slab(&mut stage, vec3(0.0, 0.0, 3.0), vec3(1.0, 1.5, 3.01), unlit(Color::BLUE.with_alpha(0.5)));
    stage.world.spawn((Environment::studio(),));
    stage.world.spawn((Light::ambient(0.1),));
    assert_as_traced("sky", &mut stage, 4, ROUGH_EDGES);
    // The tracer leaves a reflected sky partly out of the fog.
    slab(&mut stage, vec3(-50.0, -50.0, 10.0), vec3(50.0, 50.0, 11.0), unlit(Color::BLUE));
    stage.world.spawn((Fog::new(Color::from(vec3(1.0, 0.5, 0.1)), 0.3).with_falloff(0.5, 0.0),));
    assert_as_traced("fog", &mut stage, 4, ROUGH_EDGES);
}

#[test]
fn fog_dims_a_reflected_sky_once_on_the_way_down_and_once_on_the_way_up() {
    let (density, falloff, height) = (0.2, 0.5, 2.0f32);
    let mut stage = indoors();
    stage.look(vec3(0.0, height, height), Vec3::ZERO, 0.05);
    slab(&mut stage, vec3(-9.0, -1.0, -9.0), vec3(9.0, 0.0, 9.0), physical(Color::WHITE, 1.0, 0.0));
    stage.world.spawn((Light::ambient(1.0), Fog::new(Color::BLACK, density).with_falloff(falloff, 0.0)));
    let upwards = density / falloff * std::f32::consts::SQRT_2;
    let downwards = upwards * (1.0 - (-falloff * height).exp());
    assert_near(at(&stage.radiance(), 0.0, 0.0), Vec3::splat((-downwards - upwards).exp()), 0.01);
}

#[test]
fn what_only_a_mirror_sees_is_lit_by_many_lamps_and_by_area_lights() {
    let mut stage = looking_glass();
    // Half of the lamps are under the floor, which hides them.
    for index in 0..12u8 {
        let height = if index % 2 == 0 { 2.5 } else { -1.0 };
        stage.light(vec3(0.5 * f32::from(index) - 4.0, height, 5.5), Light::point(1.5));
    }
    // Clear of the post, as a shadow dims a highlight evenly and does not cut it.
    stage.light(vec3(-5.0, 2.0, 7.0), Light::rectangle(4.0, vec2(1.0, 0.5)));
    assert!(mean(&drawn(&mut stage)).y > 0.02);
    assert_as_traced("many-lamps", &mut stage, 1, (512, ROUGH_EDGES.1));
}
