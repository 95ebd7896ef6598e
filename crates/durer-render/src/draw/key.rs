//! What tells mesh pipelines apart.

use durer_scene::{AlphaMode, Cull, Shading, Topology, ViewMode};

use super::list::{DrawState, Traits};
use crate::scene::{GpuScene, Program, Shape, VertexLayout};

/// What a pass asks of every pipeline in it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PassStyle {
    pub job: Job,
    /// Whether the alpha of a masked surface sets the share of the samples that it covers.
    pub smooth_masks: bool,
    /// Whether the lens swaps front and back.
    pub mirrored: bool,
    pub clipped: bool,
}

impl PassStyle {
    pub const SHADOW: Self = Self { job: Job::Shadow, smooth_masks: false, mirrored: false, clipped: false };

    pub fn blend(&self) -> Option<Blend> {
        if let Job::Shade { blend, .. } = self.job { Some(blend) } else { None }
    }

    pub fn smooths(&self, program: &Program) -> bool {
        self.smooth_masks && program.alpha_mode == AlphaMode::Mask
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Job {
    Shadow,
    Prepass,
    /// The part of the prepass that draws smooth masks.
    Coverage,
    /// Writes depth and the stencil where a mask is seen.
    MarkMasks,
    /// Replaces depth where the stencil is the mask's.
    FillMasks,
    Shade {
        view: ViewMode,
        shading: Option<Shading>,
        blend: Blend,
        /// The flags of the frame's lights and effects.
        lighting: Vec<&'static str>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Blend {
    Replace,
    /// Replaces the samples that the prepass gave to the surface.
    AfterPrepass,
    /// In order, with each material's own depth and stencil tests.
    Over,
    Add,
    OrderIndependent,
}

/// What a draw asks of its pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DrawKey {
    /// `None` where only the mesh's own depth is drawn.
    pub program: Option<u32>,
    pub layout: VertexLayout,
    pub shape: Shape,
    pub traits: Traits,
}

impl DrawKey {
    /// One key for each time that the draw is made.
    pub fn all(scene: &GpuScene, style: &PassStyle, state: &DrawState) -> impl Iterator<Item = Self> + use<> {
        let material = state.material.map(|slot| scene.materials.get(slot));
        let is_smoothed = material.is_some_and(|material| style.smooths(&material.plan.program));
        let belongs = match style.job {
            Job::Prepass => !is_smoothed,
            Job::Coverage => is_smoothed,
            _ => true,
        };
        let key = scene.meshes.get(state.mesh).filter(|_| belongs).map(|mesh| {
            let is_shaded = style.blend().is_some();
            let needed = material.filter(|material| is_shaded || style.clipped || material.changes_outline);
            let shape = match style.job {
                Job::Shade { view: ViewMode::Wireframe, .. } if mesh.shape == Shape::TRIANGLES => {
                    Shape::Plain(Topology::Lines)
                }
                _ => mesh.shape,
            };
            let traits = Traits {
                tinted: state.traits.tinted && needed.is_some(),
                receives_shadows: state.traits.receives_shadows && is_shaded,
                mirrored: state.traits.mirrored != style.mirrored,
                cull: if shape.is_sprites() { Cull::Back } else { state.traits.cull },
                in_world: state.traits.in_world,
            };
            let layout =
                if needed.is_some() || shape.is_sprites() { mesh.layout } else { VertexLayout::default() };
            Self { program: needed.map(|material| material.program), layout, shape, traits }
        });
        // The inside of a blended shell goes first, so that the order of its triangles does not show.
        let is_shell = style.blend() == Some(Blend::Over)
            && key.is_some_and(|key| key.shape == Shape::TRIANGLES && key.traits.cull == Cull::None);
        let culls: &[_] = if is_shell { &[Some(Cull::Front), Some(Cull::Back)] } else { &[None] };
        culls.iter().filter_map(move |cull| {
            key.map(|key| Self {
                traits: Traits { cull: cull.unwrap_or(key.traits.cull), ..key.traits },
                ..key
            })
        })
    }
}
