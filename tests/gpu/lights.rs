use std::f32::consts::PI;

use crate::{formulas, stage::*};

/// The direction to a point light, and its illuminance by KHR_lights_punctual.
fn lamp(at: Vec3, candela: f32, range: f32, place: Vec3) -> (Vec3, f32) {
    let distance = at.distance(place);
    ((at - place) / distance, candela * (1.0 - (distance / range).powi(4)).max(0.0) / distance.powi(2))
}

#[test]
fn blinn_phong_follows_its_formula_with_a_map_on_every_colour() {
    let (half, srgb_half) = (strip(&[[188, 188, 188, 255]]), Color::srgb(188, 0, 0).r);
    let material = Material::blinn_phong(Color::linear(0.6, 0.2, 0.1)).with(|m| {
        (m.ambient, m.specular, m.shininess, m.emissive) =
            (Some(Color::GREEN), Color::grey(0.8), 20.0, Color::BLUE * 0.2);
        m.maps
            .extend([Map::Color, Map::Ambient, Map::Specular, Map::Emissive].map(|map| (map, half.clone())));
    });
    let mut stage = Stage::with_wall(material);
    stage.light(vec3(0.5, 0.3, 1.5), Light::point(5.0));
    stage.light(Vec3::Z, Light::ambient(0.1));
    assert_follows(&stage.radiance(), 0.01, |place| {
        let (light, lux) = lamp(vec3(0.5, 0.3, 1.5), 5.0, f32::INFINITY, place);
        let reflected = vec3(0.6, 0.2, 0.1) * light.z + 0.8 * (light + Vec3::Z).normalize().z.powi(20);
        Some((vec3(0.0, 0.1, 0.2) + reflected * lux / PI) * srgb_half)
    });
}

#[test]
fn a_dielectric_follows_gltfs_formula() {
    let color = vec3(0.8, 0.5, 0.2);
    let mut stage = Stage::with_wall(physical(color.into(), 0.0, 0.5));
    stage.light(vec3(-0.4, 0.2, 2.0), Light::point(6.0));
    assert_follows(&stage.radiance(), 0.01, |place| {
        let (light, lux) = lamp(vec3(-0.4, 0.2, 2.0), 6.0, f32::INFINITY, place);
        Some(formulas::dielectric(color, 0.5, Vec3::splat(0.04), 1.0, light) * lux)
    });
}

#[test]
fn a_white_metal_gets_back_the_energy_that_its_roughness_loses() {
    for (roughness, tilt) in [(0.35, 0.0), (0.6, 0.8), (0.8, 1.2), (1.0, 0.0), (1.0, 1.0f32)] {
        let mut stage = Stage::new();
        let turn = Quat::from_rotation_y(tilt);
        stage.add(Transform::IDENTITY.with_rotation(turn), card(2.0), physical(Color::WHITE, 1.0, roughness));
        stage.light(turn * Vec3::Z, Light::sun(1.0).without_shadows());
        let lobe = |light| formulas::ggx([roughness * roughness; 2], turn.inverse() * Vec3::Z, light);
        assert_near(
            at(&stage.radiance(), 0.0, 0.0),
            Vec3::splat(lobe(Vec3::Z) / formulas::integrate(lobe)),
            0.03,
        );
    }
}

#[test]
fn the_camera_can_redraw_materials_with_another_model() {
    let color = vec3(0.8, 0.5, 0.2);
    let mut stage = Stage::with_wall(physical(color.into(), 0.5, 0.5));
    stage.light(vec3(0.0, 0.28, 0.96), Light::sun(2.0));
    stage.set_camera(|camera| camera.shading = Some(Shading::BlinnPhong));
    let highlight =
        Vec3::splat(0.04).lerp(color, 0.5) * 38.0 / 8.0 * vec3(0.0, 0.28, 1.96).normalize().z.powi(30);
    assert_near(at(&stage.radiance(), 0.0, 0.0), (color * 0.5 * 0.96 + highlight) * 2.0 / PI, 0.01);
    stage.set_camera(|camera| camera.shading = Some(Shading::Unlit));
    assert_near(at(&stage.radiance(), 0.0, 0.0), color, 0.002);
}

#[test]
fn a_spot_fades_between_its_angles_and_with_its_range() {
    let mut stage = Stage::with_wall(matte(0.6));
    stage.light(Vec3::Z * 2.0, Light::spot(12.0, 0.3, 0.6).with_range(3.0));
    assert_follows(&stage.radiance(), 0.01, |place| {
        let (light, lux) = lamp(Vec3::Z * 2.0, 12.0, 3.0, place);
        let cone = ((light.z - 0.6f32.cos()) / (0.3f32.cos() - 0.6f32.cos())).clamp(0.0, 1.0);
        Some(Vec3::splat(0.6 / PI * lux * light.z * cone * cone))
    });
}

#[test]
fn more_directional_lights_than_shaders_unroll_still_add_up() {
    let mut stage = Stage::with_wall(matte(1.0));
    let towards = (0..7).map(|index| vec3(index as f32 - 3.0, 1.0, 2.0).normalize());
    towards.clone().for_each(|towards| _ = stage.light(towards, Light::sun(0.5).without_shadows()));
    assert_near(
        at(&stage.radiance(), 1.0, 1.0),
        Vec3::splat(towards.map(|towards| 0.5 * towards.z / PI).sum()),
        0.005,
    );
}

#[test]
fn thousands_of_lamps_add_up_through_any_lens() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut stage = Stage::new();
    stage.card(Vec3::ZERO, 100.0, matte(1.0));
    stage.renderer.settings.shadows.enabled = false;
    let lamps = Vec::from_iter((0..2000).map(|index| {
        let at = vec3(random.f32() * 12.0 - 6.0, random.f32() * 16.0 - 4.0, 0.2 + random.f32() * 0.3);
        let range = if index % 100 == 0 { f32::INFINITY } else { 0.4 + random.f32() };
        let is_spot = index % 3 == 0;
        let light = if is_spot { Light::spot(0.1, 0.0, 0.9) } else { Light::point(0.1) };
        stage.world.spawn((Transform::from_translation(at), light.with_range(range)));
        (at, range, is_spot)
    }));
    let total = |place: Vec3| {
        let each = lamps.iter().map(|&(at, range, is_spot)| {
            let (light, lux) = lamp(at, 0.1, range, place);
            let cone = if is_spot { ((light.z - 0.9f32.cos()) / (1.0 - 0.9f32.cos())).max(0.0) } else { 1.0 };
            lux * light.z * cone * cone / PI
        });
        Some(Vec3::splat(each.sum()))
    };
    assert_follows(&stage.radiance(), 0.01, total);

    let eye = Transform::from_xyz(1.0, -4.0, 3.0).looking_at(Vec3::ZERO);
    stage.look(eye.translation, Vec3::ZERO, 0.8);
    assert_follows(&stage.radiance(), 0.03, |place| {
        let ray = eye.rotation * (place.truncate() / HALF * 0.4f32.tan()).extend(-1.0);
        total(eye.translation - ray * eye.translation.z / ray.z)
    });
}
