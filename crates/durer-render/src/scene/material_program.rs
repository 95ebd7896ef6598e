//! What a material asks of its shader, and the WGSL that binds its maps.

use std::{fmt::Write, sync::Arc};

use durer_scene::{AlphaMode, Cull, DepthTest, Map, MaterialData, Shading, Stencil};

use crate::custom::{Compiled, texture_bindings};

/// Each map's function in WGSL, and its flag where shaders need to know that it is there.
pub const MAPS: [(Map, &str, Option<&str>); 22] = [
    (Map::Color, "color", None),
    (Map::Normal, "normal", Some("MAP_NORMAL")),
    (Map::MetallicRoughness, "metallic_roughness", None),
    (Map::Glossiness, "glossiness", None),
    (Map::Emissive, "emissive", None),
    (Map::Specular, "specular", None),
    (Map::Ambient, "ambient", None),
    (Map::Transmission, "transmission", None),
    (Map::Occlusion, "occlusion", Some("MAP_OCCLUSION")),
    (Map::SpecularTint, "specular_tint", None),
    (Map::Sheen, "sheen", None),
    (Map::Clearcoat, "clearcoat", None),
    (Map::DiffuseTransmissionColor, "diffuse_transmission_color", None),
    (Map::DiffuseTransmission, "diffuse_transmission", None),
    (Map::Anisotropy, "anisotropy", Some("MAP_ANISOTROPY")),
    (Map::Iridescence, "iridescence", None),
    (Map::IridescenceThickness, "iridescence_thickness", None),
    (Map::Thickness, "thickness", None),
    (Map::SpecularStrength, "specular_strength", None),
    (Map::ClearcoatNormal, "clearcoat_normal", Some("MAP_CLEARCOAT_NORMAL")),
    (Map::ClearcoatRoughness, "clearcoat_roughness", None),
    (Map::SheenRoughness, "sheen_roughness", None),
];

/// Materials with equal programs share pipelines.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Program {
    pub shading: Shading,
    pub alpha_mode: AlphaMode,
    pub cull: Cull,
    pub depth_test: DepthTest,
    pub writes_depth: bool,
    /// Its number is 0 here, as pipelines do not depend on it.
    pub stencil: Option<Stencil>,
    pub custom: Option<Arc<Compiled>>,
    /// The flags of the optional terms that are in use.
    pub layers: Vec<&'static str>,
    pub maps: Vec<BoundMap>,
    /// The number of texture and sampler pairs.
    pub images: u32,
}

/// When in the frame a material is drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Opaque,
    /// With the opaque ones, but it has holes.
    Cut,
    StencilMask,
    InsideMask,
    Transmissive,
    Blended,
    /// Among the blended ones, and always in order, because of its depth or stencil test.
    Sorted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BoundMap {
    pub map: Map,
    /// Which pair it samples.
    pub image: u32,
    pub second_uv: bool,
    pub transformed: bool,
}

fn layers(m: &MaterialData) -> Vec<&'static str> {
    let passes_light = m.transmission > 0.0 || m.diffuse_transmission > 0.0;
    let physical = [
        ("CLEARCOAT", m.clearcoat > 0.0),
        ("SHEEN", m.sheen.rgb().max_element() > 0.0),
        ("ANISOTROPY", m.anisotropy > 0.0),
        ("IRIDESCENCE", m.iridescence > 0.0),
        ("TRANSMISSION", m.transmission > 0.0),
        ("DIFFUSE_TRANSMISSION", m.diffuse_transmission > 0.0),
        ("VOLUME", passes_light && m.thickness > 0.0),
        ("DISPERSION", m.transmission > 0.0 && m.thickness > 0.0 && m.dispersion > 0.0),
    ];
    let physical = physical.into_iter().filter(|_| m.shading == Shading::MetallicRoughness);
    physical
        .chain([("OWN_AMBIENT", m.ambient.is_some())])
        .filter(|(_, on)| *on)
        .map(|(flag, _)| flag)
        .collect()
}

fn blends(alpha_mode: AlphaMode) -> bool {
    !matches!(alpha_mode, AlphaMode::Opaque | AlphaMode::Mask)
}

/// Whether a shader with these layers would read the map.
pub fn is_read(map: Map, shading: Shading, layers: &[&str]) -> bool {
    let layer = match map {
        Map::Color => return true,
        _ if shading == Shading::Unlit => return false,
        Map::Normal | Map::Emissive | Map::Occlusion => return true,
        Map::Specular | Map::Ambient => return shading != Shading::MetallicRoughness,
        Map::Clearcoat | Map::ClearcoatRoughness | Map::ClearcoatNormal => "CLEARCOAT",
        Map::Sheen | Map::SheenRoughness => "SHEEN",
        Map::Anisotropy => "ANISOTROPY",
        Map::Iridescence | Map::IridescenceThickness => "IRIDESCENCE",
        Map::Transmission => "TRANSMISSION",
        Map::DiffuseTransmission | Map::DiffuseTransmissionColor => "DIFFUSE_TRANSMISSION",
        Map::Thickness => "VOLUME",
        _ => return shading == Shading::MetallicRoughness,
    };
    layers.contains(&layer)
}

impl Program {
    /// With no maps yet.
    pub fn new(m: &MaterialData, custom: Option<Arc<Compiled>>) -> Self {
        let stencil = m.stencil.map(|stencil| match stencil {
            Stencil::Mask(_) => Stencil::Mask(0),
            Stencil::Inside(_) => Stencil::Inside(0),
            _ => Stencil::Outside(0),
        });
        let MaterialData { shading, alpha_mode, cull, depth_test, .. } = *m;
        let writes_depth = m.depth_write.unwrap_or(!blends(alpha_mode));
        Self {
            shading,
            alpha_mode,
            cull,
            depth_test,
            writes_depth,
            stencil,
            custom,
            layers: layers(m),
            maps: Vec::new(),
            images: 0,
        }
    }

    pub fn blends(&self) -> bool {
        blends(self.alpha_mode)
    }

    /// Whether depth passes must run its fragment stage.
    pub fn has_holes(&self) -> bool {
        self.alpha_mode != AlphaMode::Opaque || self.custom.as_ref().is_some_and(|custom| custom.discards)
    }

    /// Whether depth passes need more than its mesh's positions.
    pub fn changes_outline(&self) -> bool {
        self.has_holes() || self.has_hook("MOVES_VERTICES")
    }

    pub fn casts_shadows(&self) -> bool {
        !self.has("TRANSMISSION")
            && self.alpha_mode != AlphaMode::Additive
            && !matches!(self.phase(), Phase::StencilMask | Phase::InsideMask)
    }

    pub fn phase(&self) -> Phase {
        let is_usual = self.depth_test == DepthTest::Nearer && self.writes_depth != self.blends();
        match self.stencil {
            Some(Stencil::Mask(_)) => Phase::StencilMask,
            Some(Stencil::Inside(_)) => Phase::InsideMask,
            stencil if stencil.is_some() || !is_usual => Phase::Sorted,
            _ if self.blends() => Phase::Blended,
            _ if self.has("TRANSMISSION") => Phase::Transmissive,
            _ if self.has_holes() => Phase::Cut,
            _ => Phase::Opaque,
        }
    }

    /// The bindings of the maps' textures, and then those of the custom shader's. Each one's sampler is the next.
    pub fn texture_bindings(&self) -> impl Iterator<Item = u32> + use<> {
        let custom = self.custom.as_ref().map_or(0, |custom| custom.textures as usize);
        (0..self.images).map(|image| 2 * image + 1).chain(texture_bindings().take(custom))
    }

    pub fn has(&self, layer: &str) -> bool {
        self.layers.contains(&layer)
    }

    /// Whether its custom shader defines the function that this flag calls.
    pub fn has_hook(&self, flag: &str) -> bool {
        self.custom.as_ref().is_some_and(|custom| custom.flags.contains(&flag))
    }

    pub fn map(&self, map: Map) -> Option<&BoundMap> {
        self.maps.iter().find(|bound| bound.map == map)
    }

    pub fn map_flags(&self) -> impl Iterator<Item = &'static str> {
        MAPS.into_iter().filter(|(map, ..)| self.map(*map).is_some()).filter_map(|(.., flag)| flag)
    }

    /// The first map whose texels are directions in tangent space.
    pub fn tangent_map(&self) -> Option<&BoundMap> {
        [Map::Normal, Map::ClearcoatNormal, Map::Anisotropy].into_iter().find_map(|map| self.map(map))
    }

    /// The `generated` part of `material.wgsl`.
    pub fn wgsl(&self) -> String {
        let mut wgsl = String::new();
        for image in 0..self.images {
            _ = writeln!(wgsl, "@group(1) @binding({}) var image_{image}: texture_2d<f32>;", 2 * image + 1);
            _ = writeln!(wgsl, "@group(1) @binding({}) var sampler_{image}: sampler;", 2 * image + 2);
        }
        let uv_of = |bound: Option<&BoundMap>| {
            if bound.is_some_and(|bound| bound.second_uv) { "uvs.zw" } else { "uvs.xy" }
        };
        for ((map, name, _), row) in MAPS.into_iter().zip((0..).step_by(2)) {
            let value = self.map(map).map_or("vec4f(1.0)".to_owned(), |bound| {
                let (image, uv) = (bound.image, uv_of(Some(bound)));
                let moved = format!(
                    "transformed({uv}, material.image_from_uv[{row}], material.image_from_uv[{}])",
                    row + 1
                );
                format!(
                    "textureSample(image_{image}, sampler_{image}, {})",
                    if bound.transformed { &moved } else { uv }
                )
            });
            _ = writeln!(wgsl, "fn map_{name}(uvs: vec4f) -> vec4f {{ return {value}; }}");
        }
        _ = writeln!(wgsl, "fn tangent_uv(uvs: vec4f) -> vec2f {{ return {}; }}", uv_of(self.tangent_map()));
        wgsl
    }
}
