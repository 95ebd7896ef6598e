//! A material's part of a pipeline's key.

use std::sync::Arc;

use durer_scene::{
    AlphaMode, Cull, DepthTest, Map, MaterialData, Shading, Stencil, internal::MaterialConstants,
};
use durer_shaders::{Flag, Flags};

use crate::{
    custom::{Compiled, texture_bindings},
    maps::Maps,
};

/// Materials with equal keys share pipelines.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct MaterialKey {
    pub shading: Shading,
    pub alpha_mode: AlphaMode,
    pub cull: Cull,
    pub depth_test: DepthTest,
    pub writes_depth: bool,
    /// Its number is 0 here, as pipelines do not depend on it.
    pub stencil: Option<Stencil>,
    pub custom: Option<Arc<Compiled>>,
    pub has_uniforms: bool,
    /// The flags of the optional terms that are in use.
    pub layers: Flags,
    pub maps: Maps,
}

/// A key with a number, and what follows from it. There is one for all the materials that have the key.
pub struct MaterialKind {
    pub id: u32,
    pub key: MaterialKey,
    pub layout: wgpu::BindGroupLayout,
    pub phase: Phase,
    /// Whether depth passes need more than its mesh's positions.
    pub changes_outline: bool,
    pub casts_shadows: bool,
    /// Whether light passes straight through it, so that its shadow is tinted.
    pub is_glass: bool,
}

/// When in the frame a material is drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Opaque,
    /// With the opaque ones, but it has holes.
    Masked,
    StencilMask,
    InsideMask,
    /// Among the blended ones, but it filters what is behind it.
    Transmissive,
    Blended,
    /// Among the blended ones, and always in order, because of its depth or stencil test.
    Sorted,
}

fn layers(m: &MaterialData) -> Flags {
    let constants = MaterialConstants::of(m);
    // Up to this roughness, glass blurs by less than a pixel.
    let is_smooth =
        constants.roughness <= 0.05 && m.custom.is_none() && !m.maps.contains_key(&Map::Glossiness);
    let is_emitted = matches!(m.alpha_mode, AlphaMode::Additive | AlphaMode::Premultiplied);
    Flags::default()
        .with(Flag::CLEARCOAT, constants.clearcoat > 0.0)
        .with(Flag::SHEEN, constants.sheen.max_element() > 0.0)
        .with(Flag::ANISOTROPY, constants.anisotropy > 0.0)
        .with(Flag::IRIDESCENCE, constants.iridescence > 0.0)
        .with(Flag::TRANSMISSION, constants.transmission > 0.0)
        .with(Flag::DIFFUSE_TRANSMISSION, constants.diffuse_transmission > 0.0)
        .with(Flag::VOLUME, constants.thickness > 0.0)
        .with(Flag::DISPERSION, constants.dispersion > 0.0)
        .with(
            Flag::CLEAR_GLASS,
            constants.transmission > 0.0 && constants.thickness == 0.0 && is_smooth && !is_emitted,
        )
        .with(Flag::OWN_AMBIENT, m.ambient.is_some())
}

fn blends(alpha_mode: AlphaMode) -> bool {
    !matches!(alpha_mode, AlphaMode::Opaque | AlphaMode::Mask)
}

/// Whether a shader with these layers would read the map.
pub fn is_read(map: Map, shading: Shading, layers: Flags) -> bool {
    let layer = match map {
        Map::Color => return true,
        _ if shading == Shading::Unlit => return false,
        Map::Normal | Map::Emissive | Map::Occlusion | Map::Lightmap => return true,
        Map::Specular | Map::Ambient => return shading != Shading::MetallicRoughness,
        Map::Clearcoat | Map::ClearcoatRoughness | Map::ClearcoatNormal => Flag::CLEARCOAT,
        Map::Sheen | Map::SheenRoughness => Flag::SHEEN,
        Map::Anisotropy => Flag::ANISOTROPY,
        Map::Iridescence | Map::IridescenceThickness => Flag::IRIDESCENCE,
        Map::Transmission => Flag::TRANSMISSION,
        Map::DiffuseTransmission | Map::DiffuseTransmissionColor => Flag::DIFFUSE_TRANSMISSION,
        Map::Thickness => Flag::VOLUME,
        _ => return shading == Shading::MetallicRoughness,
    };
    layers.has(layer)
}

impl MaterialKey {
    /// With no maps yet.
    pub fn new(m: &MaterialData, custom: Option<Arc<Compiled>>) -> Self {
        let stencil = m.stencil.map(|stencil| match stencil {
            Stencil::Mask(_) => Stencil::Mask(0),
            Stencil::Inside(_) => Stencil::Inside(0),
            _ => Stencil::Outside(0),
        });
        let MaterialData { shading, alpha_mode, cull, depth_test, .. } = *m;
        let layers = layers(m);
        Self {
            shading,
            alpha_mode,
            // KHR_materials_volume gives `doubleSided` no effect on a volume's boundary.
            cull: if cull == Cull::None && layers.has(Flag::VOLUME) { Cull::Back } else { cull },
            depth_test,
            writes_depth: m.depth_write.unwrap_or(!blends(alpha_mode)),
            stencil,
            custom,
            has_uniforms: m.custom.as_ref().is_some_and(|custom| !custom.uniforms.is_empty()),
            layers,
            maps: Maps::default(),
        }
    }

    pub fn blends(&self) -> bool {
        blends(self.alpha_mode)
    }

    /// Whether depth passes must run its fragment stage.
    pub fn has_holes(&self) -> bool {
        self.alpha_mode != AlphaMode::Opaque || self.custom.as_ref().is_some_and(|custom| custom.discards)
    }

    fn phase(&self) -> Phase {
        let is_usual = self.depth_test == DepthTest::Nearer && self.writes_depth != self.blends();
        match self.stencil {
            Some(Stencil::Mask(_)) => Phase::StencilMask,
            Some(Stencil::Inside(_)) => Phase::InsideMask,
            stencil if stencil.is_some() || !is_usual => Phase::Sorted,
            _ if self.blends() => Phase::Blended,
            _ if self.layers.has(Flag::TRANSMISSION) => Phase::Transmissive,
            _ if self.has_holes() => Phase::Masked,
            _ => Phase::Opaque,
        }
    }

    /// The bindings of the maps' textures, and then those of the custom shader's. Each one's sampler is the next.
    pub fn texture_bindings(&self) -> impl Iterator<Item = u32> + use<> {
        let custom = self.custom.as_ref().map_or(0, |custom| custom.textures as usize);
        (0..self.maps.images).map(|image| 2 * image + 1).chain(texture_bindings().take(custom))
    }

    /// Whether its custom shader defines the function that this flag calls.
    pub fn has_hook(&self, flag: Flag) -> bool {
        self.custom.as_ref().is_some_and(|custom| custom.flags.has(flag))
    }
}

impl MaterialKind {
    pub fn new(id: u32, key: MaterialKey, layout: wgpu::BindGroupLayout) -> Self {
        let phase = key.phase();
        Self {
            id,
            layout,
            phase,
            changes_outline: key.has_holes() || key.has_hook(Flag::MOVES_VERTICES),
            casts_shadows: key.alpha_mode != AlphaMode::Additive
                && !matches!(phase, Phase::StencilMask | Phase::InsideMask),
            is_glass: key.layers.has(Flag::TRANSMISSION),
            key,
        }
    }

    /// Whether it is glass that neither bends nor blurs, and so can be blended, with no copy of the screen.
    pub fn is_clear_glass(&self) -> bool {
        self.key.layers.has(Flag::CLEAR_GLASS)
    }

    /// Whether the order of its triangles shows.
    pub fn is_order_dependent(&self) -> bool {
        self.key.blends() && self.key.alpha_mode != AlphaMode::Additive || self.is_clear_glass()
    }
}
