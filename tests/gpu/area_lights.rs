//! Rectangles, discs, balls and suns' discs, against formulas and the ray tracer.

use std::f32::consts::PI;

use durer_trace::{SamplePattern, TraceSettings, Tracer};

use crate::stage::*;

fn traced(stage: &Stage, samples: u32) -> Picture {
    let mut settings = TraceSettings::new(samples, 0);
    settings.pattern = SamplePattern::Jittered;
    Tracer::start(&stage.world, [SIZE; 2], &settings).unwrap().wait().linear_picture()
}

/// The sum of the pixels' differences from the tracer's, as a share of the light. Above `most`, it leaves both pictures
/// in the target folder, and returns a message.
pub fn differs_from_tracer(stage: &mut Stage, name: &str, most: f32) -> Option<String> {
    // The tracer averages over each pixel.
    let fine = stage.renderer.capture_linear(&mut stage.world, [3 * SIZE; 2]).unwrap();
    let average = |index: u32| {
        let ninths = (0..9).map(|at| fine.color(index % SIZE * 3 + at % 3, index / SIZE * 3 + at / 3).rgb());
        ninths.sum::<Vec3>() / 9.0
    };
    let (drawn, traced) = (Vec::from_iter((0..SIZE * SIZE).map(average)), traced(stage, 64));
    let difference: f32 =
        drawn.iter().zip(traced.colors()).map(|(a, b)| (a - b.rgb()).abs().element_sum()).sum();
    let share = difference / traced.colors().map(|color| color.rgb().element_sum()).sum::<f32>();
    (share.is_nan() || share > most).then(|| {
        let path = format!("{}/area-{name}.png", env!("CARGO_TARGET_TMPDIR"));
        let both = Picture::from_fn([2 * SIZE, SIZE], |x, y| {
            let light =
                if x < SIZE { drawn[(y * SIZE + x) as usize] } else { traced.color(x - SIZE, y).rgb() };
            Color::from(light / (1.0 + light)).to_srgb()
        });
        both.save(&path).unwrap();
        format!("{path}: {:.1}% differs", 100.0 * share)
    })
}

/// Lambert's formula: the irradiance on a surface that faces +Z, over π, from a polygon of unit radiance above it.
fn form_factor(corners: &[Vec3], place: Vec3) -> f32 {
    let towards = |index: usize| (corners[index % corners.len()] - place).normalize();
    let edge = |index| {
        let (a, b) = (towards(index), towards(index + 1));
        a.angle_between(b) * a.cross(b).normalize_or_zero().z
    };
    (0..corners.len()).map(edge).sum::<f32>().abs() / (2.0 * PI)
}

fn spawn(stage: &mut Stage, at: Vec3, target: Vec3, light: Light) -> Affine3A {
    let place = Transform::from_translation(at).looking_at(target);
    stage.world.spawn((place, light));
    Affine3A::from_rotation_translation(place.rotation, at)
}

#[test]
fn both_renderers_follow_lamberts_formula_for_a_rectangle_that_leans_stands_or_sinks_into_the_wall() {
    // The last two face along the wall, with half a width of 0.6 towards it.
    for (at, target) in [
        (vec3(0.3, 0.2, 0.8), Vec3::ZERO),
        (vec3(-1.0, 0.0, 0.6), vec3(1.0, 0.0, 0.6)),
        (vec3(-1.0, 0.0, 0.2), vec3(1.0, 0.0, 0.2)),
    ] {
        let mut stage = Stage::with_wall(matte(0.5));
        let placed = spawn(&mut stage, at, target, Light::rectangle(3.0, vec2(1.2, 2.0)).without_shadows());
        let corner =
            |(x, y): (f32, f32)| placed.transform_point3(vec3(0.6 * x, y, 0.0)).max(vec3(-9.0, -9.0, 0.0));
        let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(corner);
        let formula = |place: Vec3| {
            let ahead = (place - at).dot((target - at).normalize());
            (ahead.abs() > 0.1)
                .then(|| Vec3::splat(1.5 * form_factor(&corners, place) * f32::from(ahead > 0.0)))
        };
        assert_follows(&stage.radiance(), 0.005, formula);
        assert_follows(&traced(&stage, 256), 0.05, formula);
    }
}

#[test]
fn both_follow_the_form_factor_of_a_parallel_disc_from_very_near_to_very_far() {
    for (radius, height) in [(1.0, 0.1f32), (0.7, 1.0), (0.3, 3.0), (0.01, 300.0)] {
        let mut stage = Stage::with_wall(matte(1.0));
        let radiance = 1.0 + (height / radius).powi(2);
        stage.light(Vec3::Z * height, Light::disc(radiance, radius));
        let formula = |place: Vec3| {
            let [a, r, h] = [place.length(), radius, height].map(f64::from);
            let share = 0.5 - 0.5 * (h * h + a * a - r * r) / (h * h + a * a - r * r).hypot(2.0 * h * r);
            ((a - r).abs() > 0.4 || h > 0.5).then(|| Vec3::splat((f64::from(radiance) * share) as f32))
        };
        assert_follows(&stage.radiance(), 0.01, formula);
        assert_follows(&traced(&stage, 256), 0.05, formula);
    }
}

#[test]
fn a_mirror_shows_each_light_with_its_shape_and_radiance() {
    let half = vec2(1.3, 0.5);
    let cases: [(_, &dyn Fn(Vec2) -> f32); 3] = [
        (Light::rectangle(2.0, 2.0 * half), &|at| (at.abs() - half).max_element()),
        (Light::disc(2.0, 1.0), &|at| at.length() - 1.0),
        (Light::point(2.0 * PI).with_radius(1.0), &|at| at.length() - 1.0),
    ];
    for (light, beyond) in cases {
        let mut stage = Stage::with_wall(physical(Color::WHITE, 1.0, 0.0));
        stage.renderer.settings.light_radius = true;
        stage.light(Vec3::Z * 1.5, light);
        assert_follows(&stage.radiance(), 0.02, |place| match beyond(place.truncate()) {
            ..-0.1 => Some(Vec3::splat(2.0)),
            0.15.. => Some(Vec3::ZERO),
            _ => None,
        });
    }
}

#[test]
fn a_radius_counts_only_on_request() {
    for light in [Light::point(9.0), Light::spot(9.0, 0.8, 0.9), Light::sun(2.0)] {
        let picture = |radius, is_asked| {
            let mut stage = Stage::with_wall(physical(Color::WHITE, 0.0, 0.3));
            stage.card(Vec3::Z, 0.4, matte(0.5));
            stage.light(vec3(1.0, 0.5, 3.0), light.clone().with_radius(radius));
            stage.renderer.settings.light_radius = is_asked;
            stage.picture()
        };
        assert!(picture(0.2, false) == picture(0.0, true) && picture(0.2, false) != picture(0.2, true));
    }
}

#[test]
fn every_shading_model_and_layer_reflects_them_as_in_the_tracer() {
    let grey = |metallic, roughness| physical(Color::grey(0.6), metallic, roughness);
    let classic = |shading, shininess| {
        Material::blinn_phong(Color::grey(0.1))
            .with(|m| (m.shading, m.specular, m.shininess) = (shading, Color::WHITE, shininess))
    };
    let materials = [
        ("polished", grey(1.0, 0.15)),
        ("satin", grey(1.0, 0.4)),
        ("rough", grey(1.0, 0.9)),
        ("plastic", grey(0.0, 0.3)),
        ("brushed", grey(1.0, 0.3).with(|m| m.anisotropy = 0.7)),
        (
            "lacquer",
            grey(0.0, 0.8).with(|m| (m.clearcoat, m.clearcoat_roughness, m.iridescence) = (1.0, 0.15, 0.5)),
        ),
        ("cloth", grey(0.0, 0.9).with(|m| (m.sheen, m.sheen_roughness) = (Color::WHITE, 0.5))),
        ("frosted", grey(0.0, 0.4).with(|m| (m.transmission, m.diffuse_transmission) = (0.5, 0.5))),
        ("blinn", classic(Shading::BlinnPhong, 60.0)),
        ("phong", classic(Shading::Phong, 20.0)),
        ("gouraud", classic(Shading::Gouraud, 8.0)),
    ];
    let lights = [
        ("rectangle", Light::rectangle(5.0, vec2(2.0, 0.8))),
        ("disc", Light::disc(5.0, 0.7).with_range(6.0)),
        ("ball", Light::point(8.0).with_radius(0.5)),
    ];
    let mut faults = Vec::new();
    for (name, material) in materials {
        let mut stage = Stage::new();
        stage.renderer.settings.shadows.enabled = false;
        stage.renderer.settings.light_radius = true;
        stage.add(Transform::IDENTITY, Mesh::plane(Vec2::splat(8.0)), material);
        stage.look(vec3(0.5, 1.8, 3.0), Vec3::ZERO, 0.9);
        for (shape, light) in lights.clone() {
            let height = if name == "frosted" { -1.2 } else { 1.2 };
            let lamp = stage.light(vec3(-0.6, height, -1.8), light.without_shadows());
            faults.extend(differs_from_tracer(&mut stage, &format!("{name}-{shape}"), 0.08));
            stage.world.despawn(lamp).unwrap();
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_ball_reflects_a_vast_panel_a_tube_and_suns_of_any_size_from_every_angle() {
    let lights = [
        ("vast", Light::rectangle(1.0, Vec2::splat(30.0))),
        ("tube", Light::rectangle(100.0, vec2(6.0, 0.02))),
        ("wide-sun", Light::sun(3.0).with_radius(0.4)),
        ("true-sun", Light::sun(3.0).with_radius(0.0047)),
    ];
    let mut faults = Vec::new();
    for (name, light) in lights {
        for (metallic, roughness) in [(0.0, 0.25), (1.0, 0.35), (1.0, 1.0)] {
            let mut stage = Stage::new();
            let settings = &mut stage.renderer.settings;
            (settings.light_radius, settings.specular_antialiasing) = (true, false);
            stage.add(
                Transform::IDENTITY,
                Mesh::sphere(1.8),
                physical(Color::grey(0.7), metallic, roughness),
            );
            stage.light(vec3(2.0, 1.0, 0.8), light.clone().without_shadows());
            faults.extend(differs_from_tracer(&mut stage, &format!("{name}-{roughness}"), 0.12));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn paths_that_pick_among_many_tiles_find_the_light_of_the_whole() {
    let mut stage = Stage::with_wall(matte(0.5));
    for index in 0..16 {
        let at = Transform::from_xyz((index % 4) as f32 * 0.5 - 0.75, (index / 4) as f32 * 0.5 - 0.75, 1.0);
        stage.world.spawn((at, Light::rectangle(2.0, Vec2::splat(0.5))));
    }
    let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(|(x, y)| vec3(x, y, 1.0));
    let formula = |place| Vec3::splat(form_factor(&corners, place));
    let drawn = stage.radiance();
    assert_follows(&drawn, 0.005, |place| Some(formula(place)));
    let traced =
        Tracer::start(&stage.world, [SIZE; 2], &TraceSettings::new(16, 2)).unwrap().wait().linear_picture();
    assert_near(mean(&traced), mean(&drawn), 0.005);
}

#[test]
fn a_custom_light_function_gets_the_whole_illuminance_and_where_the_highlight_is() {
    let wgsl = "fn light_surface(surface: CustomSurface, light: CustomLight) -> vec3f {
        let is_mirrored = dot(light.highlight, reflect(-surface.view, surface.normal)) > 0.9999;
        return vec3f(light.illuminance.x * dot(light.direction, surface.normal) / PI, f32(is_mirrored), 0.0);
    }";
    let mut stage =
        Stage::with_wall(matte(1.0).with_custom(CustomShader::from(Shader::from_wgsl("own", wgsl))));
    stage.light(Vec3::Z * 2.0, Light::rectangle(1.0, Vec2::splat(2.0)));
    let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(|(x, y)| vec3(x, y, 2.0));
    assert_follows(&stage.radiance(), 0.005, |place| {
        Some(vec3(form_factor(&corners, place), f32::from(in_square(place, Vec2::ZERO, 1.0)?), 0.0))
    });
}

#[test]
fn a_panel_with_no_area_or_an_impossible_one_gives_no_light() {
    let mut stage = Stage::with_wall(physical(Color::WHITE, 0.0, 0.5));
    for size in [0.0, -1.0, f32::NAN, f32::INFINITY] {
        stage.light(Vec3::Z, Light::rectangle(1.0, vec2(size, 1.0)));
        stage.light(Vec3::Z, Light::disc(1.0, size));
    }
    assert_eq!([mean(&stage.radiance()), mean(&traced(&stage, 1))], [Vec3::ZERO; 2]);
}
