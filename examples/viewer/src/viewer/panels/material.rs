//! The inspector's part for a material.

use durer::{Cull, MaterialData, egui::Ui, prelude::*};

use super::widgets::*;
use crate::flags::SHADINGS;

/// Returns whether the material was edited, which shows on every model that shares it.
pub fn show(ui: &mut Ui, material: &Material) -> bool {
    let before = material.get();
    let mut data = MaterialData::clone(&before);
    surface(ui, &mut data);
    match data.shading {
        Shading::Unlit => {}
        Shading::MetallicRoughness => pbr(ui, &mut data),
        _ => {
            color(ui, "Specular", &mut data.specular);
            row(ui, "Shininess", |ui| ui.add(proportional(&mut data.shininess, 1.0)));
        }
    }
    if !data.maps.is_empty() {
        section(ui, "Maps", false, |ui| maps(ui, &mut data));
    }
    // A value with a NaN in it differs from itself.
    let edited = data != *before && *before == MaterialData::clone(&before);
    if edited {
        material.set(data);
    }
    edited
}

fn surface(ui: &mut Ui, data: &mut MaterialData) {
    use AlphaMode::*;
    if !data.name.is_empty() {
        fact(ui, "Name", short_name(&data.name));
    }
    choice(
        ui,
        "Shading",
        &mut data.shading,
        &[&[("metallic-roughness", Shading::MetallicRoughness)], SHADINGS].concat(),
    );
    color(ui, "Colour", &mut data.color);
    let modes = [
        ("opaque", Opaque),
        ("mask", Mask),
        ("blend", Blend),
        ("premultiplied", Premultiplied),
        ("additive", Additive),
    ];
    choice(ui, "Alpha mode", &mut data.alpha_mode, &modes);
    if data.alpha_mode != Opaque {
        slider(ui, "Alpha", &mut data.color.a, 0.0..=1.0);
    }
    if data.alpha_mode == Mask {
        slider(ui, "Alpha cutoff", &mut data.alpha_cutoff, 0.0..=1.0);
    }
    choice(
        ui,
        "Sides",
        &mut data.cull,
        &[("front", Cull::Back), ("back", Cull::Front), ("both", Cull::None)],
    );
    row(ui, "Emissive", |ui| {
        bare_color(ui, &mut data.emissive);
        ui.add(proportional(&mut data.emissive_strength, 0.0).prefix("× "));
    });
}

fn pbr(ui: &mut Ui, data: &mut MaterialData) {
    let factor = |ui: &mut Ui, label, value: &mut f32| slider(ui, label, value, 0.0..=1.0);
    factor(ui, "Metallic", &mut data.metallic);
    factor(ui, "Roughness", &mut data.roughness);
    section(ui, "Layers", false, |ui| {
        slider(ui, "Refractive index", &mut data.ior, 1.0..=3.0);
        factor(ui, "Specular", &mut data.specular_strength);
        color(ui, "Specular tint", &mut data.specular_tint);
        factor(ui, "Clearcoat", &mut data.clearcoat);
        factor(ui, "Coat roughness", &mut data.clearcoat_roughness);
        color(ui, "Sheen", &mut data.sheen);
        factor(ui, "Sheen roughness", &mut data.sheen_roughness);
        factor(ui, "Anisotropy", &mut data.anisotropy);
        angle(ui, "Aniso. rotation °", &mut data.anisotropy_rotation, -180.0..=180.0);
        factor(ui, "Iridescence", &mut data.iridescence);
        amount(ui, "Film thickness", &mut data.iridescence_thickness[1], " nm");
        factor(ui, "Transmission", &mut data.transmission);
        amount(ui, "Thickness", &mut data.thickness, "");
        color(ui, "Attenuation", &mut data.attenuation_color);
        amount(ui, "Dispersion", &mut data.dispersion, "");
        factor(ui, "Translucency", &mut data.diffuse_transmission);
    });
}

fn maps(ui: &mut Ui, data: &mut MaterialData) {
    for (map, texture) in &data.maps {
        let [width, height] = texture.image.get().size();
        fact(ui, &format!("{map:?}"), format!("{width} × {height}"));
    }
    if data.maps.contains_key(&Map::Normal) {
        slider(ui, "Normal scale", &mut data.normal_scale, -2.0..=2.0);
    }
    if data.maps.contains_key(&Map::Occlusion) {
        slider(ui, "AO strength", &mut data.occlusion_strength, 0.0..=1.0);
    }
    if data.maps.contains_key(&Map::Lightmap) {
        row(ui, "Lightmap intensity", |ui| ui.add(proportional(&mut data.lightmap_intensity, 0.0)));
    }
}
