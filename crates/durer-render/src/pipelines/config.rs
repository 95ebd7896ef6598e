//! A view's part of a pipeline's key, and the passes in which the view draws each material.

use durer_scene::{Shading, ViewMode};
use durer_shaders::{Flag, Flags};
use wgpu::TextureFormat;

use super::{MaterialKind, Phase};
use crate::Gpu;

pub const HDR_FORMAT: TextureFormat = TextureFormat::Rgba16Float;
pub const OIT_DENSITY_FORMAT: TextureFormat = TextureFormat::R16Float;
pub const SHADOW_FORMAT: TextureFormat = TextureFormat::Depth32Float;
pub const SHADOW_TINT_FORMAT: TextureFormat = TextureFormat::Rgba8UnormSrgb;

/// All that a view's mesh pipelines depend on. Moving the camera or hiding an entity changes none of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MeshConfig {
    pub view: ViewMode,
    /// The camera's, in place of each material's.
    pub shading: Option<Shading>,
    /// The flags of the world's lights and the view's effects.
    pub lighting: Flags,
    pub samples: u32,
    pub depth_format: TextureFormat,
    pub prepass: bool,
    /// Whether some pass may read the opaque depth, and need it drawn again with one sample.
    pub redraws_depth: bool,
    pub order_independent: bool,
    /// Whether the alpha of a masked surface sets the share of the samples that it covers.
    pub alpha_to_coverage: bool,
    /// Whether the projection swaps front and back.
    pub mirrored: bool,
    pub clipped: bool,
    pub has_vertex_storage: bool,
}

/// One of the ways in which a frame draws meshes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MeshPass {
    Shadow,
    /// The parts of glass that pass no light, such as a window's frame.
    OpaqueGlassShadow,
    /// Multiplies by the light that the rest passes.
    ShadowTint,
    /// These two draw no mesh. They clear a part of a layer, of depths or of tints.
    ClearShadow,
    ClearTint,
    Prepass,
    /// The part of the prepass that draws masked surfaces with multisampling.
    AlphaToCoverage,
    SingleSampleDepth,
    /// Writes depth and the stencil where a mask is seen.
    MarkMasks,
    /// Replaces depth where the stencil is the mask's.
    FillMasks,
    Opaque,
    /// From back to front, with each material's own depth and stencil tests.
    Sorted,
    /// The first of clear glass's two draws in the sorted pass. It multiplies by what passes, and the second adds the rest.
    Transmittance,
    OrderIndependent,
}

impl MeshPass {
    pub fn is_shaded(self) -> bool {
        matches!(self, Self::Opaque | Self::Sorted | Self::Transmittance | Self::OrderIndependent)
    }

    pub fn is_for_shadows(self) -> bool {
        matches!(self, Self::Shadow | Self::OpaqueGlassShadow | Self::ShadowTint) || self.clears()
    }

    pub fn clears(self) -> bool {
        matches!(self, Self::ClearShadow | Self::ClearTint)
    }
}

impl MeshConfig {
    /// Whether nearer surfaces hide those behind them.
    pub fn hides_surfaces(&self) -> bool {
        !matches!(self.view, ViewMode::Wireframe | ViewMode::Overdraw)
    }

    /// Whether transmissive materials show the scene behind them.
    pub fn transmits(&self) -> bool {
        self.view == ViewMode::Lit && self.shading.is_none_or(|shading| shading == Shading::MetallicRoughness)
    }

    pub fn has_shadows(&self) -> bool {
        self.lighting.has(Flag::SUN_0_CASTS) || self.lighting.has(Flag::LAMPS_CAST)
    }

    /// Whether a shader can read the opaque depth before the opaque pass, without its being drawn again.
    pub fn has_readable_prepass(&self, gpu: &Gpu) -> bool {
        self.prepass && (self.samples == 1 || gpu.reads_samples())
    }

    /// Whether mirrors need the opaque depth drawn again, with one sample.
    pub fn redraws_depth_for_mirrors(&self, gpu: &Gpu) -> bool {
        self.lighting.has(Flag::MIRRORS) && !self.has_readable_prepass(gpu)
    }

    /// The flags of `lighting` that bear on unlit surfaces too.
    pub fn fog(&self) -> Flags {
        [Flag::FOG, Flag::FOG_FROM_MIRROR].into_iter().filter(|&flag| self.lighting.has(flag)).collect()
    }

    /// When this view draws a material.
    #[inline]
    pub fn phase(&self, material: &MaterialKind) -> Phase {
        match material.phase {
            _ if !self.hides_surfaces() => Phase::Opaque,
            Phase::Transmissive if !self.transmits() => Phase::Opaque,
            phase => phase,
        }
    }

    /// Whether a material's blending may be done in any order.
    pub fn averages(&self, material: &MaterialKind) -> bool {
        self.order_independent
            && material.phase == Phase::Blended
            && material.is_order_dependent()
            && !material.is_glass
    }

    /// Whether the view has what a material needs. One that was made for an earlier world may not.
    pub fn supports(&self, material: &MaterialKind) -> bool {
        material.key.stencil.is_none() || self.depth_format.has_stencil_aspect()
    }

    /// The passes through the camera that may draw a material.
    pub fn passes(&self, material: &MaterialKind) -> Vec<MeshPass> {
        use MeshPass::*;
        let passes: &[_] = match self.phase(material) {
            Phase::Opaque | Phase::Masked => &[
                (Prepass, self.prepass),
                (AlphaToCoverage, self.prepass),
                (SingleSampleDepth, self.redraws_depth),
                (Opaque, true),
            ],
            Phase::StencilMask => &[(MarkMasks, true), (FillMasks, true)],
            // What lies behind glass is sorted, even where the rest is averaged.
            _ => &[(Sorted, true), (OrderIndependent, self.averages(material))],
        };
        passes.iter().filter(|(_, is_used)| *is_used).map(|(pass, _)| *pass).collect()
    }
}
