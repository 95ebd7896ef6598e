//! Where each number and texture of a material is in its JSON, for loading and animating alike.

use std::slice::from_mut;

use durer_scene::{Map, MaterialData};

pub type FieldAccess = fn(&mut MaterialData) -> &mut [f32];

/// An object in a material's JSON, and the paths inside it.
pub struct Section {
    /// Empty for the material itself.
    pub path: &'static str,
    pub numbers: &'static [(&'static str, FieldAccess)],
    pub textures: &'static [(&'static str, Map)],
}

pub const METALLIC_ROUGHNESS: &str = "pbrMetallicRoughness";
pub const SPECULAR_GLOSSINESS: &str = "extensions/KHR_materials_pbrSpecularGlossiness";
pub const SPECULAR: &str = "extensions/KHR_materials_specular";
pub const IOR: &str = "extensions/KHR_materials_ior";
pub const ANISOTROPY: &str = "extensions/KHR_materials_anisotropy";
pub const LIGHTMAP: &str = "extensions/MOZ_lightmap";

pub static SECTIONS: &[Section] = &[
    Section {
        path: "",
        numbers: &[
            ("alphaCutoff", |m| from_mut(&mut m.alpha_cutoff)),
            ("emissiveFactor", |m| &mut m.emissive.as_mut()[..3]),
            ("normalTexture/scale", |m| from_mut(&mut m.normal_scale)),
            ("occlusionTexture/strength", |m| from_mut(&mut m.occlusion_strength)),
        ],
        textures: &[
            ("emissiveTexture", Map::Emissive),
            ("normalTexture", Map::Normal),
            ("occlusionTexture", Map::Occlusion),
        ],
    },
    Section {
        path: METALLIC_ROUGHNESS,
        numbers: &[
            ("baseColorFactor", |m| m.color.as_mut()),
            ("metallicFactor", |m| from_mut(&mut m.metallic)),
            ("roughnessFactor", |m| from_mut(&mut m.roughness)),
        ],
        textures: &[("baseColorTexture", Map::Color), ("metallicRoughnessTexture", Map::MetallicRoughness)],
    },
    Section {
        path: SPECULAR_GLOSSINESS,
        numbers: &[
            ("diffuseFactor", |m| m.color.as_mut()),
            ("specularFactor", |m| &mut m.specular_tint.as_mut()[..3]),
        ],
        textures: &[
            ("diffuseTexture", Map::Color),
            ("specularGlossinessTexture", Map::SpecularTint),
            ("specularGlossinessTexture", Map::Glossiness),
        ],
    },
    Section {
        path: ANISOTROPY,
        numbers: &[
            ("anisotropyStrength", |m| from_mut(&mut m.anisotropy)),
            ("anisotropyRotation", |m| from_mut(&mut m.anisotropy_rotation)),
        ],
        textures: &[("anisotropyTexture", Map::Anisotropy)],
    },
    Section {
        path: "extensions/KHR_materials_clearcoat",
        numbers: &[
            ("clearcoatFactor", |m| from_mut(&mut m.clearcoat)),
            ("clearcoatRoughnessFactor", |m| from_mut(&mut m.clearcoat_roughness)),
            ("clearcoatNormalTexture/scale", |m| from_mut(&mut m.clearcoat_normal_scale)),
        ],
        textures: &[
            ("clearcoatTexture", Map::Clearcoat),
            ("clearcoatRoughnessTexture", Map::ClearcoatRoughness),
            ("clearcoatNormalTexture", Map::ClearcoatNormal),
        ],
    },
    Section {
        path: "extensions/KHR_materials_diffuse_transmission",
        numbers: &[
            ("diffuseTransmissionFactor", |m| from_mut(&mut m.diffuse_transmission)),
            ("diffuseTransmissionColorFactor", |m| &mut m.diffuse_transmission_color.as_mut()[..3]),
        ],
        textures: &[
            ("diffuseTransmissionTexture", Map::DiffuseTransmission),
            ("diffuseTransmissionColorTexture", Map::DiffuseTransmissionColor),
        ],
    },
    Section {
        path: "extensions/KHR_materials_dispersion",
        numbers: &[("dispersion", |m| from_mut(&mut m.dispersion))],
        textures: &[],
    },
    Section {
        path: "extensions/KHR_materials_emissive_strength",
        numbers: &[("emissiveStrength", |m| from_mut(&mut m.emissive_strength))],
        textures: &[],
    },
    Section { path: IOR, numbers: &[("ior", |m| from_mut(&mut m.ior))], textures: &[] },
    Section {
        path: "extensions/KHR_materials_iridescence",
        numbers: &[
            ("iridescenceFactor", |m| from_mut(&mut m.iridescence)),
            ("iridescenceIor", |m| from_mut(&mut m.iridescence_ior)),
            ("iridescenceThicknessMinimum", |m| &mut m.iridescence_thickness[..1]),
            ("iridescenceThicknessMaximum", |m| &mut m.iridescence_thickness[1..]),
        ],
        textures: &[
            ("iridescenceTexture", Map::Iridescence),
            ("iridescenceThicknessTexture", Map::IridescenceThickness),
        ],
    },
    Section {
        path: "extensions/KHR_materials_sheen",
        numbers: &[
            ("sheenColorFactor", |m| &mut m.sheen.as_mut()[..3]),
            ("sheenRoughnessFactor", |m| from_mut(&mut m.sheen_roughness)),
        ],
        textures: &[("sheenColorTexture", Map::Sheen), ("sheenRoughnessTexture", Map::SheenRoughness)],
    },
    Section {
        path: SPECULAR,
        numbers: &[
            ("specularFactor", |m| from_mut(&mut m.specular_strength)),
            ("specularColorFactor", |m| &mut m.specular_tint.as_mut()[..3]),
        ],
        textures: &[("specularTexture", Map::SpecularStrength), ("specularColorTexture", Map::SpecularTint)],
    },
    Section {
        path: "extensions/KHR_materials_transmission",
        numbers: &[("transmissionFactor", |m| from_mut(&mut m.transmission))],
        textures: &[("transmissionTexture", Map::Transmission)],
    },
    Section {
        path: "extensions/KHR_materials_volume",
        numbers: &[
            ("thicknessFactor", |m| from_mut(&mut m.thickness)),
            ("attenuationDistance", |m| from_mut(&mut m.attenuation_distance)),
            ("attenuationColor", |m| &mut m.attenuation_color.as_mut()[..3]),
        ],
        textures: &[("thicknessTexture", Map::Thickness)],
    },
    // The extension's object is itself the reference to the texture.
    Section {
        path: "extensions",
        numbers: &[("MOZ_lightmap/intensity", |m| from_mut(&mut m.lightmap_intensity))],
        textures: &[("MOZ_lightmap", Map::Lightmap)],
    },
];
