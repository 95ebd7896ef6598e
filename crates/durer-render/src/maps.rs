//! A material's maps, and the WGSL that binds and samples them.

use std::fmt::Write;

use durer_scene::Map;
use durer_shaders::Flag;

/// wgpu's default limits allow 16 textures and 16 samplers, of which the frame keeps six.
pub const MAX_IMAGES: usize = 10;

/// Each map's function in WGSL, and its flag where shaders need to know that it is there. The most visible come first.
pub const MAPS: [(Map, &str, Option<Flag>); 23] = [
    (Map::Color, "color", Some(Flag::MAP_COLOR)),
    (Map::Lightmap, "lightmap", Some(Flag::MAP_LIGHTMAP)),
    (Map::Normal, "normal", Some(Flag::MAP_NORMAL)),
    (Map::MetallicRoughness, "metallic_roughness", None),
    (Map::Glossiness, "glossiness", None),
    (Map::Emissive, "emissive", None),
    (Map::Specular, "specular", None),
    (Map::Ambient, "ambient", None),
    (Map::Transmission, "transmission", None),
    (Map::Occlusion, "occlusion", Some(Flag::MAP_OCCLUSION)),
    (Map::SpecularTint, "specular_tint", None),
    (Map::Sheen, "sheen", None),
    (Map::Clearcoat, "clearcoat", None),
    (Map::DiffuseTransmissionColor, "diffuse_transmission_color", None),
    (Map::DiffuseTransmission, "diffuse_transmission", None),
    (Map::Anisotropy, "anisotropy", Some(Flag::MAP_ANISOTROPY)),
    (Map::Iridescence, "iridescence", None),
    (Map::IridescenceThickness, "iridescence_thickness", None),
    (Map::Thickness, "thickness", None),
    (Map::SpecularStrength, "specular_strength", None),
    (Map::ClearcoatNormal, "clearcoat_normal", Some(Flag::MAP_CLEARCOAT_NORMAL)),
    (Map::ClearcoatRoughness, "clearcoat_roughness", None),
    (Map::SheenRoughness, "sheen_roughness", None),
];

/// Which maps a material has, and how they are sampled.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Maps {
    pub bound: Vec<BoundMap>,
    /// The number of texture and sampler pairs.
    pub images: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BoundMap {
    pub map: Map,
    /// Which pair it samples.
    pub image: u32,
    pub second_uv: bool,
    pub transformed: bool,
}

impl Maps {
    pub fn get(&self, map: Map) -> Option<&BoundMap> {
        self.bound.iter().find(|bound| bound.map == map)
    }

    pub fn flags(&self) -> durer_shaders::Flags {
        MAPS.into_iter().filter(|(map, ..)| self.get(*map).is_some()).filter_map(|(.., flag)| flag).collect()
    }

    /// The first map whose texels are directions in tangent space.
    pub fn tangent_map(&self) -> Option<&BoundMap> {
        [Map::Normal, Map::ClearcoatNormal, Map::Anisotropy].into_iter().find_map(|map| self.get(map))
    }

    /// The `generated` part of `material.wgsl`.
    pub fn wgsl(&self) -> String {
        let mut wgsl = String::new();
        for image in 0..self.images {
            _ = writeln!(wgsl, "@group(1) @binding({}) var image_{image}: texture_2d<f32>;", 2 * image + 1);
            _ = writeln!(wgsl, "@group(1) @binding({}) var sampler_{image}: sampler;", 2 * image + 2);
        }
        let uv_of = |bound: Option<&BoundMap>| {
            if bound.is_some_and(|bound| bound.second_uv) { "second_uv(uvs)" } else { "first_uv(uvs)" }
        };
        for ((map, name, _), row) in MAPS.into_iter().zip((0..).step_by(2)) {
            let value = self.get(map).map_or("vec4f(1.0)".to_owned(), |bound| {
                let (image, mut uv) = (bound.image, uv_of(Some(bound)).to_owned());
                if bound.transformed {
                    uv = format!("transformed({uv}, material.image_from_uv[{row}], material.image_from_uv[{}])", row + 1);
                }
                if map == Map::Color {
                    _ = writeln!(wgsl, "fn color_texels(uvs: Uvs) -> vec2f {{ return {uv}.zw * vec2f(textureDimensions(image_{image})); }}");
                }
                format!("sample_map(image_{image}, sampler_{image}, {uv})")
            });
            _ = writeln!(wgsl, "fn map_{name}(uvs: Uvs) -> vec4f {{ return {value}; }}");
        }
        _ = writeln!(wgsl, "fn tangent_uv(uvs: Uvs) -> vec2f {{ return {}.zw; }}", uv_of(self.tangent_map()));
        wgsl
    }
}
