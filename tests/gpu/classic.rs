//! The textbook's shading models and lights, and the rasteriser's rules.

use std::f32::consts::{PI, TAU};

use crate::stage::*;

const KD: Vec3 = vec3(0.6, 0.3, 0.1);
const LAMP: Vec3 = vec3(0.5, 0.3, 2.0);

fn glossy(shading: Shading) -> Material {
    Material::blinn_phong(KD.into())
        .with(|m| (m.shading, m.specular, m.shininess) = (shading, Color::grey(0.5), 20.0))
}

/// For a lamp of 10 cd, seen from +Z.
fn radiance(place: Vec3, normal: Vec3, closeness: fn(Vec3, Vec3) -> f32) -> Vec3 {
    let light = (LAMP - place).normalize();
    10.0 / place.distance_squared(LAMP) / PI
        * (KD * normal.dot(light) + 0.5 * closeness(normal, light).max(0.0).powi(20))
}

fn blinn(normal: Vec3, light: Vec3) -> f32 {
    normal.dot((light + Vec3::Z).normalize())
}

/// A wall whose vertices' normals lean, under the lamp. The material or the camera asks for the model.
fn walls(shading: Shading, lean: Vec3) -> [Stage; 2] {
    [(shading, None), (Shading::BlinnPhong, Some(shading))].map(|(own, redrawn)| {
        let mut stage = Stage::new();
        stage.add(Transform::IDENTITY, card(2.5).with(|mesh| mesh.normals.fill(lean)), glossy(own));
        stage.light(LAMP, Light::point(10.0).with_range(1000.0).without_shadows());
        stage.set_camera(|camera| camera.shading = redrawn);
        stage
    })
}

#[test]
fn phong_takes_the_mirror_direction_and_flat_the_face_s_normal() {
    let lean = vec3(0.1, 0.0, 1.0).normalize();
    for mut stage in walls(Shading::Phong, lean) {
        assert_follows(&stage.radiance(), 0.01, |place| {
            Some(radiance(place, lean, |n, l| (2.0 * n.dot(l) * n - l).z))
        });
    }
    for mut stage in walls(Shading::Flat, lean) {
        assert_follows(&stage.radiance(), 0.01, |place| Some(radiance(place, Vec3::Z, blinn)));
    }
}

#[test]
fn gouraud_interpolates_what_the_vertices_see() {
    let mesh = card(2.5).get();
    let interpolated = |place: Vec3| {
        mesh.triangles().iter().find_map(|triangle| {
            let corners = triangle.map(|index| mesh.positions[index as usize]);
            let weights = [0, 1, 2]
                .map(|i| (corners[(i + 1) % 3] - place).cross(corners[(i + 2) % 3] - place).z / 25.0);
            let sum = (0..3).map(|i| weights[i] * radiance(corners[i], Vec3::Z, blinn)).sum();
            weights.iter().all(|&weight| weight >= 0.0).then_some(sum)
        })
    };
    for mut stage in walls(Shading::Gouraud, Vec3::Z) {
        assert_follows(&stage.radiance(), 0.01, interpolated);
    }
}

#[test]
fn gouraud_lights_the_back_of_a_two_sided_surface_and_takes_shadows() {
    let mut stage = Stage::new();
    let material = matte(1.0).with(|m| (m.shading, m.cull) = (Shading::Gouraud, Cull::None));
    stage.add(Transform::IDENTITY.with_rotation(Quat::from_rotation_y(PI)), card(2.5), material);
    stage.card(vec3(-3.0, 0.0, 3.0), 0.5, matte(1.0));
    stage.light(vec3(-1.0, 0.0, 1.0), Light::sun(PI * 2f32.sqrt()));
    assert_follows(&stage.radiance(), 0.01, |place| {
        in_square(place, Vec2::ZERO, 0.5).map(|dark| Vec3::splat(f32::from(!dark)))
    });
}

#[test]
fn classic_attenuation_and_spots_follow_their_formulas() {
    let mut stage = Stage::with_wall(matte(1.0));
    let mut light = Light::point(PI);
    light.attenuation = Some([1.0, 0.5, 0.25]);
    let lamp = stage.light(Vec3::Z * 2.0, light);
    let attenuated = |d: f32| (2.0 / d) / (1.0 + 0.5 * d + 0.25 * d * d);
    assert_follows(&stage.radiance(), 0.01, |place| {
        Some(Vec3::splat(attenuated(place.distance(Vec3::Z * 2.0))))
    });

    stage.edit(lamp, |light: &mut Light| {
        (light.kind, light.outer_angle, light.spot_exponent) = (LightKind::Spot, 0.6, Some(8.0))
    });
    assert_follows(&stage.radiance(), 0.01, |place| {
        let (distance, angle) = (place.distance(Vec3::Z * 2.0), (place.length() / 2.0).atan());
        let lit = if angle < 0.6 { attenuated(distance) * angle.cos().powi(8) } else { 0.0 };
        ((angle - 0.6).abs() > 0.002).then_some(Vec3::splat(lit))
    });
}

#[test]
fn a_shared_edge_is_covered_exactly_once() {
    let mut random = fastrand::Rng::with_seed(3);
    // The hub is a pixel's middle, and the first spokes run through the middles of others.
    let hub = vec3(1.0, 1.0, 0.0) / 32.0;
    let exact = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)]
        .map(|(x, y)| vec2(x as f32, y as f32));
    let uneven = (0..40).map(|step| Vec2::from_angle((step as f32 + random.f32() * 0.9) * TAU / 40.0));
    for spokes in [exact.to_vec(), uneven.collect()] {
        let count = spokes.len() as u32;
        let positions = spokes.iter().map(|spoke| hub + spoke.extend(0.0) * 4.0).chain([hub]).collect();
        let fan = MeshData::new(
            positions,
            (0..count).flat_map(|index| [count, index, (index + 1) % count]).collect(),
        );
        let mut stage = Stage::new();
        stage.add(
            Transform::IDENTITY,
            fan.into(),
            unlit(Color::grey(0.25)).with(|m| m.alpha_mode = AlphaMode::Additive),
        );
        assert_follows(&stage.radiance(), 0.0, |_| Some(Vec3::splat(0.25)));
    }
}

/// A floor from behind the eye to far ahead, whose red grows evenly with distance.
#[test]
fn attributes_interpolate_with_perspective_in_a_triangle_that_the_near_plane_clips() {
    let corners = vec![vec3(0.0, -1.0, 20.0), vec3(400.0, -1.0, -20.0), vec3(-400.0, -1.0, -20.0)];
    let mut floor = MeshData::new(corners, vec![0, 1, 2]);
    floor.colors = [0.0, 1.0, 1.0].map(|red| Color::linear(red, 1.0, 0.0)).into();
    let mut stage = Stage::new();
    stage.add(Transform::IDENTITY, floor.into(), unlit(Color::WHITE));
    stage.edit(stage.camera, |transform| *transform = Transform::IDENTITY);
    stage.set_camera(|camera| {
        camera.projection = Projection::Perspective { fov_y: PI / 2.0, near: 2.0, far: 100.0 }
    });
    assert_follows(&stage.radiance(), 0.005, |place| {
        let distance = -HALF / place.y;
        Some(if (2.0..20.0).contains(&distance) {
            vec3((distance + 20.0) / 40.0, 1.0, 0.0)
        } else {
            Vec3::ZERO
        })
    });
}
