//! Which extensions are understood.

use foldhash::HashSet;

use crate::{GltfError, GltfErrorKind, error::Result, json::Root, warning::Warnings};

const BUILT_IN: &[&str] = &[
    "EXT_mesh_gpu_instancing",
    "KHR_animation_pointer",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_diffuse_transmission",
    "KHR_materials_dispersion",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_node_visibility",
    "KHR_texture_transform",
    "KHR_xmp_json_ld",
    "MOZ_lightmap",
    "MOZ_texture_rgbe",
];

/// The optional extensions, each with its cargo feature, and whether that is on.
const OPTIONAL: &[(&str, &str, bool)] = &[
    ("EXT_meshopt_compression", "meshopt", cfg!(feature = "meshopt")),
    ("EXT_texture_webp", "webp", cfg!(feature = "webp")),
    ("KHR_draco_mesh_compression", "draco", cfg!(feature = "draco")),
    ("KHR_meshopt_compression", "meshopt", cfg!(feature = "meshopt")),
    ("KHR_texture_basisu", "basisu", cfg!(feature = "basisu")),
];

/// Fails unless the extension is understood.
pub fn require(name: &str) -> Result<()> {
    let cause = match OPTIONAL.iter().find(|(known, ..)| *known == name) {
        Some((_, feature, false)) => format!("{name} needs the cargo feature `{feature}`, which is off"),
        None if !BUILT_IN.contains(&name) => format!("the extension {name} is not supported"),
        _ => return Ok(()),
    };
    Err(GltfError::new(GltfErrorKind::Unsupported, cause))
}

/// The extensions that the file names, each once, provided that it can do without the unknown ones.
pub fn check(root: &Root, warnings: &Warnings) -> Result<Vec<String>> {
    for name in root.extensions_required.iter() {
        require(name).map_err(|error| error.at("extensionsRequired"))?;
    }
    let mut seen = HashSet::default();
    let names = root.extensions_used.iter().chain(root.extensions_required.iter());
    let names: Vec<_> = names.filter(|name| seen.insert(*name)).cloned().collect();
    for error in names.iter().filter_map(|name| require(name).err()) {
        warnings.add(None, format_args!("{error}, so it is ignored"));
    }
    Ok(names)
}
