//! Light that was baked elsewhere.

use std::f32::consts::PI;

use durer_trace::{TraceSettings, Tracer};

use crate::stage::*;

const BAKED: [Vec3; 2] = [vec3(12.0, 3.0, 0.5), vec3(0.25, 0.5, 2.0)];
const INTENSITY: f32 = 2.0;

/// A wall whose second UV set runs against its first, under a sky and ambient light.
fn baked_wall(material: Material) -> Stage {
    let picture = Picture::from_colors([2, 1], BAKED.map(Color::from).into()).unwrap();
    let texture = Texture::new(picture).with_sampler(Sampler::new(Wrap::Clamp, Filter::Nearest));
    let wall = card(2.5).with(|mesh| mesh.uvs[1] = mesh.uvs[0].iter().map(|uv| 1.0 - uv).collect());
    let mut stage = Stage::new();
    stage.add(Transform::IDENTITY, wall, material.with_lightmap(texture, INTENSITY));
    stage.world.spawn((Light::ambient(0.7), Environment::studio()));
    stage
}

#[track_caller]
fn assert_lit(picture: &Picture, albedo: f32, more_lux: f32) {
    assert_follows(picture, 0.005, |place| {
        let lux = BAKED[usize::from(place.x < 0.0)] * INTENSITY + more_lux;
        (place.x.abs() > 0.1).then(|| albedo * lux / PI)
    });
}

#[test]
fn a_lightmap_replaces_the_diffuse_indirect_light_of_each_lit_model_in_both_renderers() {
    use Shading::*;
    for shading in [BlinnPhong, Phong, Gouraud, Flat, MetallicRoughness] {
        let mut stage = baked_wall(
            matte(0.5).with(|m| (m.shading, m.metallic, m.specular_strength) = (shading, 0.0, 0.0)),
        );
        stage.light(Vec3::Z, Light::sun(1.5).without_shadows());
        assert_lit(&stage.radiance(), 0.5, 1.5);
        let tracer = Tracer::start(&stage.world, [SIZE; 2], &TraceSettings::new(1, 0)).unwrap();
        assert!(tracer.warnings().is_empty());
        assert_lit(&tracer.wait().linear_picture(), 0.5, 1.5);
    }
}

#[test]
fn a_custom_material_takes_its_lightmap_and_an_unlit_one_does_not() {
    let wgsl = "fn change_surface(s: CustomSurface) -> CustomSurface {
        var changed = s; changed.color = vec4f(0.25, 0.25, 0.25, 1.0); return changed;
    }";
    let mut stage = baked_wall(matte(1.0).with_custom(Shader::from_wgsl("darker", wgsl)));
    stage.renderer.settings.msaa = 4;
    assert_lit(&stage.radiance(), 0.25, 0.0);
    assert_eq!(mean(&baked_wall(unlit(Color::WHITE)).radiance()), Vec3::ONE);
}

#[test]
fn a_lightmap_outranks_the_maps_of_layers_when_images_do_not_fit() {
    let white = || strip(&[[255; 4]]);
    let unchanged = "fn change_surface(s: CustomSurface) -> CustomSurface { return s; }";
    let mut custom = CustomShader::new(Shader::from_wgsl("unchanged", unchanged));
    for index in 0..4 {
        custom = custom.with_texture(&format!("extra_{index}"), white());
    }
    let maps = [Map::Color, Map::Emissive, Map::Specular, Map::Ambient, Map::Occlusion];
    let flat = strip(&[[128, 128, 255, 255]]);
    let material = matte(0.5).with_custom(custom).with_map(Map::Normal, flat);
    let mut stage = baked_wall(material.with(|m| m.maps.extend(maps.map(|map| (map, white())))));
    assert_lit(&stage.radiance(), 0.5, 0.0);
    let warnings = stage.renderer.take_warnings();
    assert!(warnings.iter().any(|warning| warning.message().ends_with("[Occlusion]")), "{warnings:?}");
}

#[test]
fn the_tracer_warns_of_a_lightmap_where_it_traces_bounces() {
    let tracer = Tracer::start(&baked_wall(matte(0.5)).world, [1, 1], &TraceSettings::new(1, 1)).unwrap();
    assert!(matches!(tracer.warnings(), [warning] if warning.message().starts_with("lightmaps")));
}
