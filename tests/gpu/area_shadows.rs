//! The soft shadows of lights that have a size.

use std::f32::consts::PI;

use crate::{area_lights::differs_from_tracer, stage::*};

/// The share of a disc that lies on one side of a line, which passes its middle at `t` radii.
fn share_of_disc(t: f32) -> f32 {
    0.5 + (t * (1.0 - t * t).sqrt() + t.asin()) / PI
}

#[test]
fn a_straight_edge_uncovers_each_shape_as_geometry_says() {
    // With the half width of each penumbra, under an edge that is a quarter of the way to the lamp.
    let share_of_square: fn(f32) -> f32 = |t| 0.5 + 0.5 * t;
    let cases = [
        (Light::rectangle(1.0, vec2(6.0, 0.5)), 1.0, share_of_square),
        (Light::rectangle(1.0, vec2(1.5, 6.0)), 0.25, share_of_square),
        (Light::disc(1.0, 3.0), 1.0, share_of_disc),
        (Light::point(1.0).with_radius(3.0), 1.0, share_of_disc),
        (Light::sun(1.0).with_radius(0.03), 0.3, share_of_disc),
    ];
    for (light, half_width, uncovered) in cases {
        let mut stage = Stage::with_wall(matte(0.5));
        stage.set_camera(|camera| camera.view = ViewMode::Shadows);
        (stage.renderer.settings.light_radius, stage.renderer.settings.shadows.resolution) = (true, 2048);
        if light.kind == LightKind::Directional {
            stage.renderer.settings.shadows.resolution = 512;
        }
        stage.card(vec3(-9.0, 0.0, 10.0), 9.0, matte(0.5));
        stage.light(Vec3::Z * 40.0, light);
        for (place, found) in pixels(&stage.radiance()) {
            let expected = uncovered((place.x / half_width).clamp(-1.0, 1.0));
            assert!((found.x - expected).abs() < 0.15, "{found} for {expected} at {place} of {half_width}");
        }
    }
}

/// Two rooms with a wall of 10 cm between them at x = 2, and a light under the ceiling of the one around the origin.
fn rooms(light: Light) -> Stage {
    let mut stage = Stage::new();
    (stage.renderer.settings.light_radius, stage.renderer.settings.shadows.resolution) = (true, 2048);
    let slabs = [
        (Vec3::Y * -0.05, vec3(12.0, 0.1, 6.0)),
        (Vec3::Y * 2.55, vec3(12.0, 0.1, 6.0)),
        (vec3(2.05, 1.25, 0.0), vec3(0.1, 2.6, 6.0)),
        (vec3(0.0, 1.25, -2.05), vec3(12.0, 2.6, 0.1)),
    ];
    for (middle, size) in slabs {
        stage.add(Transform::from_translation(middle), Mesh::cuboid(size), matte(0.7));
    }
    // A panel lies in the ceiling itself.
    stage.light(Vec3::Y * if light.kind == LightKind::Point { 2.0 } else { 2.5 }, light);
    stage
}

fn ceiling_lights() -> [(&'static str, Light); 3] {
    [
        ("rectangle", Light::rectangle(10.0, vec2(1.5, 0.6))),
        ("disc", Light::disc(10.0, 0.5)),
        ("ball", Light::point(6.0).with_radius(0.25)),
    ]
}

#[test]
fn corners_stay_bright_and_the_next_room_dark() {
    for (name, light) in ceiling_lights() {
        let mut stage = rooms(light);
        stage.look(vec3(-0.5, 1.5, 2.0), vec3(2.0, 0.5, -2.0), 1.0);
        let shadowed = stage.radiance();
        stage.renderer.settings.shadows.enabled = false;
        let plain = stage.radiance();
        let darker = shadowed.colors().zip(plain.colors()).filter(|(a, b)| a.r < 0.95 * b.r).count();
        assert!(darker < 10 && mean(&plain).x > 0.05, "{name}: {darker} pixels are darker");

        stage.renderer.settings.shadows.enabled = true;
        stage.look(vec3(4.5, 1.5, 1.0), vec3(2.1, 0.5, -2.0), 0.9);
        assert!(stage.radiance().colors().all(|color| color.r < 0.002), "{name} leaks");
    }
}

#[test]
fn furniture_casts_about_the_tracers_shadows() {
    let mut faults = Vec::new();
    for (name, light) in ceiling_lights() {
        let mut stage = rooms(light);
        let things = [
            (vec3(0.9, 0.75, -0.6), Mesh::cuboid(vec3(0.9, 0.05, 0.7))),
            (vec3(-1.0, 0.4, -0.3), Mesh::sphere(0.4)),
            (vec3(-0.2, 0.6, -1.1), Mesh::cuboid(vec3(0.25, 1.2, 0.25))),
        ];
        for (at, mesh) in things {
            stage.add(Transform::from_translation(at), mesh, matte(0.7));
        }
        stage.look(vec3(0.0, 2.2, 2.0), vec3(0.0, 0.0, -0.8), 1.0);
        faults.extend(differs_from_tracer(&mut stage, &format!("furniture-{name}"), 0.014));
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
