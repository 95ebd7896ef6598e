//! What tells mesh pipelines apart.

use durer_scene::{AlphaMode, Cull, Shading, Topology, ViewMode};
use durer_shaders::{Flag, Flags};

use super::{MaterialKind, MeshConfig, MeshPass, Phase, Primitive, SHADOW_FORMAT, VertexLayout};

/// An object's part of a pipeline's key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ObjectKey {
    pub mirrored: bool,
    pub cull: Cull,
    pub tinted: bool,
    pub receives_shadows: bool,
    /// Whether its material is shiny enough to show a mirror's view.
    pub reflects: bool,
    /// Whether the vertices need no matrix.
    pub in_world: bool,
    /// Whether its triangles come from back to front.
    pub sorts_triangles: bool,
}

impl ObjectKey {
    /// This key in a shadow map, where more objects share one. A directional light is outside every solid, so
    /// `skips_back_faces` may be true there.
    #[inline]
    pub fn for_shadows(self, material: &MaterialKind, skips_back_faces: bool) -> Self {
        let needs_material = material.changes_outline || material.is_glass;
        let is_culled = skips_back_faces && !needs_material;
        Self {
            mirrored: self.mirrored && (is_culled || material.is_glass),
            cull: if is_culled { Cull::Back } else { Cull::None },
            tinted: self.tinted && needs_material,
            in_world: self.in_world,
            ..Self::default()
        }
    }
}

/// A material, a mesh and an object, as far as pipelines can tell them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DrawKind {
    /// A [`MaterialKind::id`].
    pub material: u32,
    pub layout: VertexLayout,
    pub primitive: Primitive,
    pub object: ObjectKey,
    /// If it casts shadows, whether its mesh is solid.
    pub caster: Option<bool>,
    /// The flags of `pose.wgsl`, if its mesh can deform.
    pub pose: Option<Flags>,
}

/// All that one pipeline is made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PipelineKey {
    pub pass: MeshPass,
    /// With what cannot matter to this pipeline made the same for all views.
    pub config: MeshConfig,
    /// A [`MaterialKind::id`]. `None` where only the mesh's own depth is drawn.
    pub material: Option<u32>,
    pub layout: VertexLayout,
    pub primitive: Primitive,
    pub object: ObjectKey,
}

impl DrawKind {
    /// Every pipeline that a view may draw it with.
    pub fn keys(&self, config: &MeshConfig, material: &MaterialKind) -> Vec<PipelineKey> {
        let mut uses = Vec::from_iter(config.passes(material).into_iter().map(|pass| (pass, self.object)));
        if let Some(is_solid) = self.caster {
            let glass: &[_] =
                if material.is_glass { &[MeshPass::OpaqueGlassShadow, MeshPass::ShadowTint] } else { &[] };
            for (flag, skips_back_faces) in [(Flag::SUN_0_CASTS, is_solid), (Flag::LAMPS_CAST, false)] {
                let passes = [MeshPass::Shadow].iter().chain(glass).filter(|_| config.lighting.has(flag));
                uses.extend(passes.map(|&pass| (pass, self.object.for_shadows(material, skips_back_faces))));
            }
        }
        let keys = |(pass, object)| {
            PipelineKey::all(config, pass, Some(material), self.layout, self.primitive, object)
        };
        let clears =
            [MeshPass::ClearShadow].into_iter().chain(material.is_glass.then_some(MeshPass::ClearTint));
        let clears = clears.filter(|_| config.lighting.has(Flag::LAMPS_CAST));
        uses.into_iter()
            .flat_map(keys)
            .chain(clears.map(|pass| PipelineKey::clearing(config, pass)))
            .collect()
    }
}

impl PipelineKey {
    /// For a pass that [clears](MeshPass::clears).
    pub fn clearing(config: &MeshConfig, pass: MeshPass) -> Self {
        let (config, (layout, object)) = (relevant(config, pass, None), Default::default());
        Self { pass, config, material: None, layout, primitive: Primitive::TRIANGLES, object }
    }

    /// One key for each time that a pass makes a draw.
    pub fn all(
        config: &MeshConfig,
        pass: MeshPass,
        material: Option<&MaterialKind>,
        layout: VertexLayout,
        primitive: Primitive,
        object: ObjectKey,
    ) -> impl Iterator<Item = Self> + use<> {
        // With one sample, the depth that is drawn again is the prepass's.
        let (pass, config) = match pass {
            MeshPass::SingleSampleDepth => {
                (MeshPass::Prepass, MeshConfig { samples: 1, alpha_to_coverage: false, ..*config })
            }
            _ => (pass, *config),
        };
        let reflects = object.reflects && pass == MeshPass::Opaque;
        let lighting = if reflects { config.lighting } else { config.lighting.without(Flag::MIRRORS) };
        let config = MeshConfig { lighting, ..config };
        let (mirrors, config) =
            (config.mirrored && !pass.is_for_shadows(), relevant(&config, pass, material));
        let is_needed = |material: &&MaterialKind| {
            pass.is_shaded()
                || config.clipped
                || material.changes_outline
                || pass.is_for_shadows() && pass != MeshPass::Shadow
        };
        let needed = material.filter(is_needed);
        let key = Self {
            pass,
            config,
            material: needed.map(|material| material.id),
            layout: if needed.is_some() || primitive.is_sprites() { layout } else { VertexLayout::default() },
            primitive: match config.view {
                ViewMode::Wireframe if primitive == Primitive::TRIANGLES => Primitive::Plain(Topology::Lines),
                _ => primitive,
            },
            object: ObjectKey {
                tinted: object.tinted && needed.is_some(),
                receives_shadows: object.receives_shadows && config.has_shadows(),
                mirrored: object.mirrored != mirrors,
                cull: if primitive.is_sprites() { Cull::Back } else { object.cull },
                in_world: object.in_world,
                reflects: false,
                sorts_triangles: false,
            },
        };
        let is_clear_glass = pass == MeshPass::Sorted
            && config.transmits()
            && material.is_some_and(MaterialKind::is_clear_glass);
        let transmittance = is_clear_glass.then(|| Self {
            pass: MeshPass::Transmittance,
            config: MeshConfig { lighting: config.fog(), ..config },
            object: ObjectKey { receives_shadows: false, ..key.object },
            ..key
        });
        let is_shell = pass == MeshPass::Sorted
            && material.is_some_and(|material| material.phase != Phase::Transmissive || is_clear_glass)
            && key.primitive == Primitive::TRIANGLES
            && object.cull == Cull::None
            && !object.sorts_triangles;
        let culls = match pass {
            MeshPass::Prepass if config.alpha_to_coverage => [None; 2],
            MeshPass::AlphaToCoverage if !config.alpha_to_coverage => [None; 2],
            // The inside of a convex shell goes first, so that the order of its triangles does not show.
            _ if is_shell => [Some(Cull::Front), Some(Cull::Back)],
            _ => [Some(key.object.cull), None],
        };
        transmittance.into_iter().chain(
            culls
                .into_iter()
                .flatten()
                .map(move |cull| Self { object: ObjectKey { cull, ..key.object }, ..key }),
        )
    }
}

/// The part of `config` that bears on a material's pipeline in one pass.
fn relevant(config: &MeshConfig, pass: MeshPass, material: Option<&MaterialKind>) -> MeshConfig {
    let for_shadows = MeshConfig {
        view: ViewMode::Lit,
        shading: None,
        lighting: Flags::default(),
        samples: 1,
        depth_format: SHADOW_FORMAT,
        prepass: false,
        redraws_depth: false,
        order_independent: false,
        alpha_to_coverage: false,
        mirrored: false,
        clipped: false,
        has_vertex_storage: config.has_vertex_storage,
    };
    if pass.is_for_shadows() {
        return for_shadows;
    }
    let is_masked = material.is_some_and(|material| material.key.alpha_mode == AlphaMode::Mask);
    let for_depth = MeshConfig {
        samples: config.samples,
        depth_format: config.depth_format,
        alpha_to_coverage: config.alpha_to_coverage && is_masked,
        clipped: config.clipped,
        ..for_shadows
    };
    let Some(material) = material.filter(|_| pass.is_shaded()) else { return for_depth };
    let is_lit = match config.view {
        ViewMode::Lit => material.key.shading != Shading::Unlit && config.shading != Some(Shading::Unlit),
        view => view == ViewMode::Shadows,
    };
    let lighting = match material.phase {
        _ if !is_lit => config.fog(),
        Phase::Opaque | Phase::Masked => config.lighting,
        // Occlusion is measured on opaque surfaces, and belongs to those alone.
        _ => config.lighting.without(Flag::SSAO),
    };
    let prepass = config.prepass && pass == MeshPass::Opaque;
    MeshConfig { view: config.view, shading: config.shading, lighting, prepass, ..for_depth }
}
