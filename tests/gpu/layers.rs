//! The layers of the physical model, against their glTF extensions.

use std::f32::consts::{FRAC_PI_2, PI};

use crate::{formulas, stage::*};

const LIGHT: Vec3 = vec3(0.36, 0.0, 0.932_952_3);
const CLAY: Vec3 = vec3(0.6, 0.3, 0.1);

/// The middle of a wall under 1 lux from `towards`.
fn sunlit(towards: Vec3, material: Material) -> Vec3 {
    let mut stage = Stage::with_wall(material);
    stage.light(towards, Light::sun(1.0));
    at(&stage.radiance(), 0.0, 0.0)
}

fn clay(change: impl FnOnce(&mut MaterialData)) -> Material {
    physical(CLAY.into(), 0.0, 0.5).with(change)
}

fn plain_clay() -> Vec3 {
    formulas::dielectric(CLAY, 0.5, Vec3::splat(0.04), 1.0, LIGHT)
}

fn glass(change: impl FnOnce(&mut MaterialData)) -> Material {
    physical(Color::WHITE, 0.0, 0.0).with(|m| m.transmission = 1.0).with(change)
}

#[test]
fn ior_and_specular_set_a_dielectrics_reflectance() {
    let material =
        clay(|m| (m.ior, m.specular_tint, m.specular_strength) = (2.0, Color::linear(0.5, 1.0, 2.0), 0.7));
    assert_near(
        sunlit(LIGHT, material),
        formulas::dielectric(CLAY, 0.5, vec3(0.5, 1.0, 2.0) / 9.0, 0.7, LIGHT),
        0.015,
    );
}

#[test]
fn a_clearcoat_is_mixed_over_the_base_and_dims_its_glow() {
    let material = clay(|m| (m.clearcoat, m.clearcoat_roughness, m.emissive) = (0.8, 0.4, Color::BLUE));
    let coat = Vec3::splat(formulas::ggx([0.16; 2], Vec3::Z, LIGHT) * LIGHT.z);
    assert_near(sunlit(LIGHT, material), (plain_clay() + Vec3::Z).lerp(coat, 0.8 * 0.04), 0.005);
}

#[test]
fn sheen_adds_its_lobe_and_takes_its_albedo_from_the_base() {
    let grazing = vec3(0.96, 0.0, 0.28);
    let material = clay(|m| (m.sheen, m.sheen_roughness) = (Color::BLUE, 0.8));
    let taken = formulas::integrate(|light| formulas::sheen(0.8, grazing, light));
    let base = formulas::dielectric(CLAY, 0.5, Vec3::splat(0.04), 1.0, grazing);
    let expected = base * (1.0 - taken) + Vec3::Z * formulas::sheen(0.8, Vec3::Z, grazing) * grazing.z;
    assert_near(sunlit(grazing, material) * 10.0, expected * 10.0, 0.04);
}

#[test]
fn anisotropy_stretches_the_highlight_along_the_turned_tangent() {
    let brushed = |rotation| {
        physical(Color::WHITE, 1.0, 0.3).with(|m| (m.anisotropy, m.anisotropy_rotation) = (0.6, rotation))
    };
    let expected = |alphas| Vec3::splat(formulas::ggx(alphas, Vec3::Z, LIGHT) * LIGHT.z);
    let wide = 0.09 + 0.91 * 0.36;
    assert_near(sunlit(LIGHT, brushed(0.0)), expected([wide, 0.09]), 0.02);
    assert_near(sunlit(LIGHT, brushed(FRAC_PI_2)), expected([0.09, wide]), 0.02);
    assert_near(
        sunlit(LIGHT, brushed(0.0).with_map(Map::Anisotropy, strip(&[[128, 255, 255, 255]]))),
        expected([0.09, wide]),
        0.03,
    );
}

#[test]
fn a_thin_film_reflects_by_interference() {
    let reflectance = |nanometres| {
        let film = physical(Color::BLACK, 0.0, 0.0).with(|m| {
            (m.iridescence, m.iridescence_ior, m.iridescence_thickness) =
                (1.0, 1.5f32.sqrt(), [0.0, nanometres]);
        });
        let mut stage = Stage::with_wall(film);
        stage.light(Vec3::Z, Light::ambient(10.0));
        at(&stage.radiance(), 0.0, 0.0) / 10.0
    };
    // On glass, a quarter wave of this index cancels green, and a half wave is as if it were not there.
    let quarter = 550.0 / 4.0 / 1.5f32.sqrt();
    assert!(reflectance(quarter).y < 0.003, "{}", reflectance(quarter));
    assert!((reflectance(2.0 * quarter).y - 0.04).abs() < 0.004, "{}", reflectance(2.0 * quarter));
    assert!(reflectance(3.0 * quarter).z > 4.0 * reflectance(3.0 * quarter).y);
}

#[test]
fn diffuse_transmission_passes_light_from_behind() {
    let leaf = || clay(|m| (m.diffuse_transmission, m.diffuse_transmission_color) = (0.25, Color::GREEN));
    assert_near(sunlit(LIGHT * vec3(1.0, 1.0, -1.0), leaf()), Vec3::Y * 0.25 * 0.96 * LIGHT.z / PI, 0.01);
    assert_near(
        sunlit(LIGHT, leaf()),
        formulas::dielectric(CLAY * 0.75, 0.5, Vec3::splat(0.04), 1.0, LIGHT),
        0.01,
    );
}

#[test]
fn glass_tints_and_absorbs_by_beers_law_at_the_entitys_scale() {
    let mut stage = Stage::with_wall(Material::unlit(Color::WHITE));
    stage.card(vec3(-1.0, 0.0, 1.0), 0.5, glass(|m| m.color = CLAY.into()));
    let thick =
        glass(|m| (m.thickness, m.attenuation_color, m.attenuation_distance) = (0.25, CLAY.into(), 0.25));
    stage.add(Transform::from_xyz(1.0, 0.0, 1.0).with_scale(Vec3::splat(2.0)), card(0.25), thick);
    let picture = stage.radiance();
    assert_near(at(&picture, -1.0, 0.0), CLAY * 0.96, 0.02);
    assert_near(at(&picture, 1.0, 0.0), CLAY * CLAY * 0.96, 0.02);
}

/// Where along x each channel of a wall that is white right of the middle shows half lit, and how blurred it is.
fn edge_through(material: Material, tilt: f32) -> (Vec3, usize) {
    let mut stage = Stage::new();
    stage.card(vec3(5.0, 0.0, -5.0), 5.0, Material::unlit(Color::WHITE));
    stage.add(Transform::IDENTITY.with_rotation(Quat::from_rotation_y(tilt)), card(4.0), material);
    let picture = stage.radiance();
    let row: Vec<_> = (0..SIZE)
        .map(|x| picture.color(x, SIZE / 2).rgb() / picture.color(SIZE - 1, SIZE / 2).rgb())
        .collect();
    (
        HALF - row.iter().sum::<Vec3>() * 2.0 * HALF / SIZE as f32,
        row.iter().filter(|light| (0.1..0.9).contains(&light.y)).count(),
    )
}

#[test]
fn a_volume_refracts_by_snells_law_and_dispersion_splits_the_channels() {
    let shift = |ior: f32| 3.0 * (0.7 - (0.7f32.sin() / ior).asin()).sin();
    assert_near(edge_through(glass(|_| ()), 0.7).0, Vec3::ZERO, 0.0);
    let prism = glass(|m| (m.thickness, m.dispersion) = (3.0, 10.0));
    assert_near(edge_through(prism, 0.7).0, vec3(shift(1.375), shift(1.5), shift(1.625)), 0.02);
}

#[test]
fn rough_glass_blurs_more_the_rougher_it_is() {
    let [smooth, satin, rough] =
        [0.0, 0.4, 0.8].map(|roughness| edge_through(glass(|m| m.roughness = roughness), 0.0).1);
    assert!(smooth == 0 && satin >= 4 && rough >= 2 * satin, "{smooth} {satin} {rough}");
}

fn every_layer() -> Material {
    clay(|m| {
        (m.metallic, m.clearcoat, m.clearcoat_roughness, m.sheen, m.sheen_roughness) =
            (0.2, 1.0, 0.6, Color::grey(0.5), 0.9);
        (m.anisotropy, m.iridescence, m.transmission, m.diffuse_transmission) = (0.5, 1.0, 0.5, 0.5);
        (m.thickness, m.dispersion, m.attenuation_color, m.attenuation_distance, m.emissive) =
            (1.0, 1.0, Color::grey(0.5), 1.0, Color::grey(0.1));
    })
}

#[test]
fn each_layers_map_multiplies_its_factor_by_the_channel_that_gltf_names() {
    type Halve = fn(&mut MaterialData);
    let [red, green, alpha, colour] =
        [[128, 255, 255, 255], [255, 128, 255, 255], [255, 255, 255, 128], [188, 188, 188, 255]];
    let cases: [(Map, [u8; 4], Halve); 13] = [
        (Map::Clearcoat, red, |m| m.clearcoat *= 0.5),
        (Map::ClearcoatRoughness, green, |m| m.clearcoat_roughness *= 0.5),
        (Map::Sheen, colour, |m| m.sheen = m.sheen * 0.5),
        (Map::SheenRoughness, alpha, |m| m.sheen_roughness *= 0.5),
        (Map::SpecularStrength, alpha, |m| m.specular_strength *= 0.5),
        (Map::SpecularTint, colour, |m| m.specular_tint = m.specular_tint * 0.5),
        (Map::Iridescence, red, |m| m.iridescence *= 0.5),
        (Map::IridescenceThickness, green, |m| m.iridescence_thickness[1] = 250.0),
        (Map::Transmission, red, |m| m.transmission *= 0.5),
        (Map::Thickness, green, |m| m.thickness *= 0.5),
        (Map::DiffuseTransmission, alpha, |m| m.diffuse_transmission *= 0.5),
        (Map::DiffuseTransmissionColor, colour, |m| m.diffuse_transmission_color = Color::grey(0.5)),
        (Map::Glossiness, alpha, |m| m.roughness = 0.75),
    ];
    let mut stage = Stage::new();
    let wall = stage.card(Vec3::ZERO, 2.5, every_layer());
    stage.light(vec3(0.1, 0.0, 1.0), Light::sun(20.0).without_shadows());
    stage.light(Vec3::Z, Light::ambient(3.0));
    let mut show = |material| {
        stage.edit(wall, |model: &mut Model| model.material = material);
        at(&stage.radiance(), 0.0, 0.0)
    };
    let whole = show(every_layer());
    for (map, texel, halve) in cases {
        let (mapped, halved) =
            (show(every_layer().with_map(map, strip(&[texel]))), show(every_layer().with(halve)));
        assert!(
            mapped.distance(halved) < 0.1 * whole.distance(halved),
            "{map:?}: {mapped} for {halved}, from {whole}"
        );
    }
}

#[test]
fn a_material_with_every_map_draws_within_default_limits_and_drops_the_least_visible() {
    use Map::*;
    let maps = [
        Color,
        Normal,
        MetallicRoughness,
        Emissive,
        Transmission,
        Occlusion,
        SpecularTint,
        Sheen,
        Clearcoat,
        DiffuseTransmissionColor,
        DiffuseTransmission,
        Anisotropy,
        Iridescence,
        IridescenceThickness,
        Thickness,
        SpecularStrength,
        ClearcoatNormal,
        ClearcoatRoughness,
        SheenRoughness,
    ];
    assert!(GPU.device().limits().max_sampled_textures_per_shader_stage <= 16);
    let texel = || strip(&[[128, 128, 255, 255]]);
    let material = every_layer().with(|m| m.maps.extend(maps.map(|map| (map, texel()))));
    let mut stage = Stage::with_wall(material.clone());
    stage.world.spawn((Environment::studio(), Light::point(1.0), Transform::from_xyz(0.0, 0.0, 1.0)));
    (stage.renderer.settings.ssao, stage.renderer.settings.shadows.softness) = (true, 0.02);
    assert!(mean(&stage.radiance()).min_element() > 0.01);
    let warnings = stage.renderer.take_warnings();
    assert!(
        warnings.len() == 1 && warnings[0].message().ends_with(&format!("{:?}", &maps[10..])),
        "{warnings:?}"
    );

    let shared = texel();
    material.edit(|m| m.maps.extend(maps.map(|map| (map, shared.clone()))));
    stage.radiance();
    assert_eq!(
        (stage.renderer.take_warnings().len(), stage.renderer.stats().images),
        (0, 2),
        "once as sRGB and once as linear"
    );
}
