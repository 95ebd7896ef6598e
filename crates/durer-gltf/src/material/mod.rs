//! Materials, with all their extensions.

pub mod paths;

use durer_scene::{AlphaMode, Cull, Encoding, Map, Material, MaterialData, Shading};
use serde::Deserialize;
use serde_json::Value;

use self::paths::{
    ANISOTROPY, IOR, LIGHTMAP, METALLIC_ROUGHNESS, SECTIONS, SPECULAR, SPECULAR_GLOSSINESS, Section,
};
use crate::{
    GltfError,
    error::{At, Place, Result},
    json,
    load::Loader,
    progress,
    texture::Textures,
};

/// A material, and the vertex attributes that it needs.
pub struct LoadedMaterial {
    pub material: Material,
    /// Which `TEXCOORD_n` its textures expect in each of the two UV sets.
    pub uv_sources: [Option<usize>; 2],
    /// The UV set that tangents follow, if it needs any.
    pub tangent_uv_set: Option<usize>,
}

/// The file's materials, and after them glTF's default one.
pub fn load_all(loader: &Loader) -> Result<Vec<LoadedMaterial>> {
    let textures = Textures::new(loader)?;
    loader.memory.spend(loader.root.materials.len(), 2 * size_of::<MaterialData>())?;
    let mut loaded_materials =
        loader.progress.in_parallel(progress::MATERIALS, &loader.root.materials, |index, text| {
            let place = Place::new("materials", index);
            let json =
                serde_json::from_str(text.get()).map_err(|error| GltfError::invalid(json::cause(&error)));
            json.and_then(|json| load(loader, &textures, &json, place)).at(place)
        })?;
    loaded_materials.push(LoadedMaterial {
        material: defaults().into(),
        uv_sources: [None; 2],
        tangent_uv_set: None,
    });
    Ok(loaded_materials)
}

fn defaults() -> MaterialData {
    let mut material = MaterialData::default();
    material.shading = Shading::MetallicRoughness;
    material
}

fn load(loader: &Loader, textures: &Textures, json: &Value, place: Place) -> Result<LoadedMaterial> {
    if !json.is_object() {
        return Err(GltfError::invalid("it is not an object"));
    }
    let mut material = defaults();
    material.name = field(json, "name")?.unwrap_or_default();
    material.cull = if field(json, "doubleSided")?.unwrap_or(false) { Cull::None } else { Cull::Back };
    let alpha_mode: Option<&str> = field(json, "alphaMode")?;
    material.alpha_mode = match alpha_mode.map(str::to_ascii_uppercase).as_deref() {
        None | Some("OPAQUE") => AlphaMode::Opaque,
        Some("MASK") => AlphaMode::Mask,
        Some("BLEND") => AlphaMode::Blend,
        Some(other) => {
            loader.warnings.add(place, format_args!("{other} is not an alpha mode, so it is opaque"));
            AlphaMode::Opaque
        }
    };
    if find(json, "extensions/KHR_materials_unlit").is_some() {
        material.shading = Shading::Unlit;
    }
    let mut replaced: &[&str] = &[];
    if let Some(glossy) = find(json, SPECULAR_GLOSSINESS) {
        let glossiness: f32 = field(glossy, "glossinessFactor")?.unwrap_or(1.0);
        (material.metallic, material.ior) = (0.0, 0.0);
        material.roughness = 1.0 - glossiness.clamp(0.0, 1.0);
        replaced = &[METALLIC_ROUGHNESS, SPECULAR, IOR];
    }
    for section in SECTIONS.iter().filter(|section| !replaced.contains(&section.path)) {
        if let Some(json) = find(json, section.path) {
            read_section(section, json, textures, &mut material)?;
        }
    }
    if let Some(json) = find(json, LIGHTMAP) {
        if material.shading == Shading::Unlit {
            loader.warnings.add(place, "it is unlit, so its lightmap is left out");
        }
        // The extension has no specification. Hubs, which made it, reads linear values on the second UV set.
        let has_set = ["texCoord", "extensions/KHR_texture_transform/texCoord"]
            .iter()
            .any(|path| find(json, path).is_some());
        material.maps.entry(Map::Lightmap).and_modify(|texture| {
            (texture.encoding, texture.uv_set) =
                (Some(Encoding::Linear), if has_set { texture.uv_set } else { 1 });
        });
    }
    if material.attenuation_distance <= 0.0 {
        material.attenuation_distance = f32::INFINITY;
    }
    let uv_sources = assign_uv_sets(loader, &mut material, place);
    let directed = [Map::Normal, Map::ClearcoatNormal, Map::Anisotropy];
    let tangent_uv_set = directed.iter().find_map(|map| Some(material.maps.get(map)?.uv_set));
    let tangent_uv_set = tangent_uv_set.or(find(json, ANISOTROPY).map(|_| 0));
    Ok(LoadedMaterial { material: material.into(), uv_sources, tangent_uv_set })
}

fn read_section(section: &Section, json: &Value, textures: &Textures, to: &mut MaterialData) -> Result<()> {
    for (path, pick) in section.numbers {
        if let Some(value) = find(json, path) {
            read_numbers(value, pick(to)).at(path)?;
        }
    }
    let is_lit = to.shading != Shading::Unlit;
    for (path, map) in section.textures.iter().filter(|(_, map)| is_lit || *map == Map::Color) {
        if let Some(info) = field(json, path)? {
            to.maps.extend(textures.get(&info).at(path)?.map(|texture| (*map, texture)));
        }
    }
    Ok(())
}

/// A colour may come with or without alpha, whichever the schema asks for.
fn read_numbers(json: &Value, to: &mut [f32]) -> Result<()> {
    let values = json.as_array().map_or(std::slice::from_ref(json), Vec::as_slice);
    let is_color = to.len() >= 3 && (3..=4).contains(&values.len());
    if values.len() != to.len() && !is_color {
        return Err(GltfError::invalid(format_args!("it has {} numbers, not {}", values.len(), to.len())));
    }
    for (to, value) in to.iter_mut().zip(values) {
        let number =
            value.as_f64().ok_or_else(|| GltfError::invalid(format_args!("{value} is not a number")));
        // Exporters write the largest double for an endless attenuation distance.
        *to = (number? as f32).clamp(f32::MIN, f32::MAX);
    }
    Ok(())
}

/// Moves textures from `TEXCOORD_2` and above to whichever of the two UV sets is free.
fn assign_uv_sets(loader: &Loader, material: &mut MaterialData, place: Place) -> [Option<usize>; 2] {
    let mut sources = [0, 1].map(|set| material.maps.values().any(|map| map.uv_set == set).then_some(set));
    for texture in material.maps.values_mut() {
        let wanted = texture.uv_set;
        let set_of = |source| sources.iter().position(|taken| *taken == source);
        match set_of(Some(wanted)).or(set_of(None)) {
            Some(set) => (sources[set], texture.uv_set) = (Some(wanted), set),
            None => {
                let cause = format!("TEXCOORD_{wanted} would be a third UV set, so the first is used for it");
                loader.warnings.add(place, cause);
                texture.uv_set = 0;
            }
        }
    }
    sources
}

fn find<'a>(json: &'a Value, path: &str) -> Option<&'a Value> {
    path.split_terminator('/').try_fold(json, |json, key| json.get(key)).filter(|found| !found.is_null())
}

fn field<'a, T: Deserialize<'a>>(json: &'a Value, path: &str) -> Result<Option<T>> {
    find(json, path).map(T::deserialize).transpose().map_err(GltfError::invalid).at(path)
}
