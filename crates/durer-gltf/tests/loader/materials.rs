//! Materials, textures and variants.

use durer_gltf::{GltfErrorKind, GltfInstance, GltfOptions};
use durer_scene::{AlphaMode, Color, Encoding, Filter, Map, MaterialData, Model, Shading, Wrap};
use glam::Vec2;
use image::ImageFormat;
use serde_json::{Value, json};

use crate::draft::{Draft, Spawned, assert_says, picture};

fn gltf_default() -> MaterialData {
    let mut material = MaterialData::default();
    material.shading = Shading::MetallicRoughness;
    (material.color, material.metallic, material.roughness) = (Color::WHITE, 1.0, 1.0);
    material
}

#[test]
fn no_material_and_an_empty_one_are_the_default() {
    assert_eq!(*Draft::rectangle().spawn().material(), gltf_default());
    assert_eq!(*Draft::textured(json!({"pbrMetallicRoughness": null})).spawn().material(), gltf_default());
}

#[test]
fn every_number_reaches_its_field() {
    let draft = Draft::textured(json!({
        "name": "all", "doubleSided": true, "alphaMode": "MASK", "alphaCutoff": 0.01,
        "emissiveFactor": [0.02, 0.03, 0.04], "normalTexture": {"scale": 0.05}, "occlusionTexture": {"strength": 0.06},
        "pbrMetallicRoughness": {"baseColorFactor": [0.07, 0.08, 0.09, 0.1], "metallicFactor": 0.11, "roughnessFactor": 0.12},
        "extensions": {
            "KHR_materials_anisotropy": {"anisotropyStrength": 0.13, "anisotropyRotation": 0.14},
            "KHR_materials_clearcoat": {
                "clearcoatFactor": 0.15, "clearcoatRoughnessFactor": 0.16, "clearcoatNormalTexture": {"scale": 0.17}
            },
            "KHR_materials_diffuse_transmission": {
                "diffuseTransmissionFactor": 0.18, "diffuseTransmissionColorFactor": [0.19, 0.19, 0.19]
            },
            "KHR_materials_dispersion": {"dispersion": 0.2},
            "KHR_materials_emissive_strength": {"emissiveStrength": 21},
            "KHR_materials_ior": {"ior": 2.2},
            "KHR_materials_iridescence": {
                "iridescenceFactor": 0.23, "iridescenceIor": 2.4,
                "iridescenceThicknessMinimum": 25, "iridescenceThicknessMaximum": 26
            },
            "KHR_materials_sheen": {"sheenColorFactor": [0.27, 0.27, 0.27], "sheenRoughnessFactor": 0.28},
            "KHR_materials_specular": {"specularFactor": 0.29, "specularColorFactor": [0.3, 0.3, 0.3]},
            "KHR_materials_transmission": {"transmissionFactor": 0.31},
            "KHR_materials_volume": {"thicknessFactor": 32, "attenuationDistance": 33, "attenuationColor": [0.34, 0.34, 0.34]}
        }
    }));
    let mut m = gltf_default();
    (m.name, m.cull, m.alpha_mode, m.alpha_cutoff) =
        ("all".into(), durer_scene::Cull::None, AlphaMode::Mask, 0.01);
    (m.emissive, m.normal_scale, m.occlusion_strength) = (Color::linear(0.02, 0.03, 0.04), 0.05, 0.06);
    (m.color, m.metallic, m.roughness) = (Color::linear(0.07, 0.08, 0.09).with_alpha(0.1), 0.11, 0.12);
    (m.anisotropy, m.anisotropy_rotation) = (0.13, 0.14);
    (m.clearcoat, m.clearcoat_roughness, m.clearcoat_normal_scale) = (0.15, 0.16, 0.17);
    (m.diffuse_transmission, m.diffuse_transmission_color) = (0.18, Color::grey(0.19));
    (m.dispersion, m.emissive_strength, m.ior) = (0.2, 21.0, 2.2);
    (m.iridescence, m.iridescence_ior, m.iridescence_thickness) = (0.23, 2.4, [25.0, 26.0]);
    (m.sheen, m.sheen_roughness) = (Color::grey(0.27), 0.28);
    (m.specular_strength, m.specular_tint, m.transmission) = (0.29, Color::grey(0.3), 0.31);
    (m.thickness, m.attenuation_distance, m.attenuation_color) = (32.0, 33.0, Color::grey(0.34));
    assert_eq!(*draft.spawn().material(), m);
}

#[test]
fn every_slot_takes_a_transformed_texture() {
    let layer = |name, slot| format!("extensions/KHR_materials_{name}/{slot}");
    let slots = [
        ("pbrMetallicRoughness/baseColor".into(), Map::Color),
        ("pbrMetallicRoughness/metallicRoughness".into(), Map::MetallicRoughness),
        ("normal".into(), Map::Normal),
        ("occlusion".into(), Map::Occlusion),
        ("emissive".into(), Map::Emissive),
        (layer("anisotropy", "anisotropy"), Map::Anisotropy),
        (layer("clearcoat", "clearcoat"), Map::Clearcoat),
        (layer("clearcoat", "clearcoatRoughness"), Map::ClearcoatRoughness),
        (layer("clearcoat", "clearcoatNormal"), Map::ClearcoatNormal),
        (layer("diffuse_transmission", "diffuseTransmission"), Map::DiffuseTransmission),
        (layer("diffuse_transmission", "diffuseTransmissionColor"), Map::DiffuseTransmissionColor),
        (layer("iridescence", "iridescence"), Map::Iridescence),
        (layer("iridescence", "iridescenceThickness"), Map::IridescenceThickness),
        (layer("sheen", "sheenColor"), Map::Sheen),
        (layer("sheen", "sheenRoughness"), Map::SheenRoughness),
        (layer("specular", "specular"), Map::SpecularStrength),
        (layer("specular", "specularColor"), Map::SpecularTint),
        (layer("transmission", "transmission"), Map::Transmission),
        (layer("volume", "thickness"), Map::Thickness),
    ];
    let mut draft = Draft::textured(json!({}));
    for (index, (path, _)) in slots.iter().enumerate() {
        let transform = json!({"offset": [1, 2], "rotation": index, "scale": [3, 4], "texCoord": 0});
        let info = json!({"index": 0, "texCoord": 1, "extensions": {"KHR_texture_transform": transform}});
        draft = draft.with(&format!("materials/0/{path}Texture"), info);
    }
    let maps = &draft.spawn().material().maps;
    for (index, (_, map)) in slots.iter().enumerate() {
        let texture = &maps[map];
        assert_eq!((texture.offset, texture.scale), (Vec2::new(1.0, 2.0), Vec2::new(3.0, 4.0)));
        assert_eq!((texture.rotation, texture.uv_set, texture.encoding), (index as f32, 0, None));
        assert_eq!(texture.image, maps[&Map::Color].image);
    }
    let unlit = draft.with("materials/0/extensions/KHR_materials_unlit", json!({})).spawn().material();
    assert_eq!((unlit.shading, Vec::from_iter(unlit.maps.keys())), (Shading::Unlit, vec![&Map::Color]));
}

#[test]
fn specular_glossiness_replaces_its_fallback() {
    let glossy = json!({
        "diffuseFactor": [0.5, 0.5, 0.5, 1], "specularFactor": [0.1, 0.1, 0.1], "glossinessFactor": 0.75,
        "specularGlossinessTexture": {"index": 0}
    });
    let draft = Draft::textured(
        json!({"pbrMetallicRoughness": {"metallicFactor": 1, "baseColorTexture": {"index": 0}}}),
    );
    let m =
        draft.with("materials/0/extensions/KHR_materials_pbrSpecularGlossiness", glossy).spawn().material();
    assert_eq!((m.color, m.specular_tint), (Color::grey(0.5), Color::grey(0.1)));
    assert_eq!((m.metallic, m.ior, m.roughness), (0.0, 0.0, 0.25));
    assert_eq!(Vec::from_iter(m.maps.keys()), [&Map::Glossiness, &Map::SpecularTint]);
}

fn glowing() -> Draft {
    Draft::textured(json!({"emissiveTexture": {"index": 0}}))
}

#[test]
fn only_an_explicit_filter_turns_mipmaps_off() {
    use Filter::{Linear, Nearest};
    let cases = [
        (Value::Null, Linear, Some(Linear)),
        (json!(9728), Nearest, None),
        (json!(9729), Linear, None),
        (json!(9984), Nearest, Some(Nearest)),
        (json!(9985), Linear, Some(Nearest)),
        (json!(9986), Nearest, Some(Linear)),
        (json!(9987), Linear, Some(Linear)),
    ];
    for (code, minify, mipmap) in cases {
        let samplers = json!([{"minFilter": code, "magFilter": 9728, "wrapS": 33071, "wrapT": 33648}]);
        let spawned = glowing().with("samplers", samplers).with("textures/0/sampler", 0).spawn();
        let sampler = spawned.material().maps[&Map::Emissive].sampler;
        assert_eq!((sampler.minify, sampler.mipmap, sampler.magnify), (minify, mipmap, Nearest));
        assert_eq!(sampler.wrap, [Wrap::Clamp, Wrap::Mirror]);
    }
}

#[test]
fn a_lightmap_is_linear_lies_on_the_second_uv_set_and_may_be_a_radiance_image() {
    let mut draft = Draft::textured(json!({"extensions": {"MOZ_lightmap": {"index": 0, "intensity": 2.5}}}))
        .with("extensionsRequired", json!(["MOZ_lightmap", "MOZ_texture_rgbe"]));
    draft.attribute("TEXCOORD_1", &[[1f32; 2]; 4]);
    // One texel, whose mantissas are multiplied by 2⁴ / 256.
    let view = draft.view(b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 1\n\x80\x40\x20\x84");
    let source = draft.add("images", json!({"bufferView": view, "mimeType": "image/vnd.radiance"}));
    let draft = draft.with("textures/0/extensions/MOZ_texture_rgbe/source", source);
    let material = draft.spawn().material();
    let texture = &material.maps[&Map::Lightmap];
    assert_eq!(
        (material.lightmap_intensity, texture.uv_set, texture.encoding),
        (2.5, 1, Some(Encoding::Linear))
    );
    let texel = texture.image.get().picture().unwrap().color(0, 0).rgb();
    assert!(texel.distance(glam::vec3(8.0, 4.0, 2.0)) < 0.1, "{texel}");

    let draft = draft.with("materials/0/extensions/MOZ_lightmap/texCoord", 0);
    assert_eq!(draft.spawn().material().maps[&Map::Lightmap].uv_set, 0);
    let unlit = draft.with("materials/0/extensions/KHR_materials_unlit", json!({}));
    assert!(unlit.spawn_warning(&["lightmap"]).material().maps.is_empty());
}

#[test]
fn a_high_uv_set_moves_to_a_free_one() {
    let mut draft = glowing().with("materials/0/occlusionTexture", json!({"index": 0, "texCoord": 3}));
    draft.attribute("TEXCOORD_1", &[[1f32; 2]; 4]);
    draft.attribute("TEXCOORD_3", &[[3f32; 2]; 4]);
    let spawned = draft.spawn();
    assert_eq!(spawned.material().maps[&Map::Occlusion].uv_set, 1);
    assert_eq!(spawned.mesh().uvs[1], [Vec2::splat(3.0); 4]);
    let crowded = draft.with("materials/0/normalTexture", json!({"index": 0, "texCoord": 1}));
    assert_eq!(crowded.spawn_warning(&["third UV set"]).mesh().uvs[1], [Vec2::ONE; 4]);
}

#[test]
fn an_unrecognised_image_is_left_out_and_a_damaged_one_once_checked() {
    let unknown = glowing().with("images/0/bufferView", 0);
    assert!(unknown.spawn_warning(&["images[0]: it is not a PNG"]).material().maps.is_empty());

    let (mut damaged, png) = (glowing(), picture(ImageFormat::Png));
    damaged.json["images"][0]["bufferView"] = damaged.view(&png[..png.len() - 25]).into();
    assert_eq!(damaged.spawn().material().maps[&Map::Emissive].image.get().name, "images[0]");
    let mut options = GltfOptions::default();
    options.check_images = true;
    assert!(Spawned::new(damaged.load_with(&options).unwrap(), &["images[0]"]).material().maps.is_empty());
    let unused = damaged.with("materials/0", json!({}));
    assert_eq!(unused.load_with(&options).unwrap().warnings().len(), 1);
}

#[cfg(feature = "webp")]
#[test]
fn webp_is_preferred_and_a_fallback_serves_when_it_fails() {
    let mut draft = glowing().with("textures/0/extensions/EXT_texture_webp/source", 1);
    let view = draft.view(&picture(ImageFormat::WebP));
    draft.add("images", json!({"bufferView": view, "mimeType": "image/png"}));
    let image = draft.spawn().material().maps[&Map::Emissive].image.get();
    assert_eq!(
        (image.name.as_str(), image.picture().unwrap().rgba(2, 1)),
        ("images[1]", [250, 120, 10, 255])
    );
    let spawned = draft.with("images/1/bufferView", 0).spawn_warning(&["images[1]"]);
    assert_eq!(spawned.material().maps[&Map::Emissive].image.get().name, "images[0]");
}

#[test]
fn variants_switch_one_copy_and_back() {
    let mut draft = Draft::textured(json!({"name": "plain"}));
    draft.add("materials", json!({"name": "bumpy", "normalTexture": {"index": 0}}));
    draft.primitive()["extensions"]["KHR_materials_variants"] =
        json!({"mappings": [{"material": 1, "variants": [1]}]});
    let variants = json!([{"name": "Day"}, {"name": "Night"}]);
    let mut spawned = draft.with("extensions/KHR_materials_variants/variants", variants).spawn();
    assert_eq!(spawned.mesh().tangents.len(), 4);
    let (gltf, root, node) = (spawned.gltf.clone(), spawned.root, spawned.node(0));
    gltf.spawn(&mut spawned.world);
    for (variant, worn) in [(Some(1), "bumpy"), (Some(0), "plain"), (None, "plain"), (Some(1), "bumpy")] {
        gltf.set_variant(&mut spawned.world, root, variant).unwrap();
        assert_eq!(spawned.material().name, worn);
    }
    assert_eq!(spawned.world.get::<&GltfInstance>(root).unwrap().variant(), Some(1));
    assert!(
        spawned.world.query_mut::<&Model>().into_iter().any(|model| model.material.get().name == "plain")
    );

    assert_eq!(gltf.find_variant("Night"), Ok(1));
    assert_eq!(
        gltf.set_variant(&mut spawned.world, root, Some(2)).unwrap_err().kind(),
        GltfErrorKind::Absent
    );
    let unknown = gltf.find_variant("Dusk").unwrap_err();
    assert_says(&unknown.to_string(), r#"no variant "Dusk": the file has "Day", "Night""#);
    assert_eq!(gltf.set_variant(&mut spawned.world, node, None).unwrap_err().kind(), GltfErrorKind::Absent);
    assert!(Draft::rectangle().spawn().gltf.set_variant(&mut spawned.world, root, None).is_err());
}
