//! Chooses the shader variant and pipeline state for one kind of draw in one kind of pass.

use durer_graph::PassLayout;
use durer_scene::{AlphaMode, Map, Shading, Topology, ViewMode};
use durer_shaders::Variant;
use wgpu::{BlendComponent, BlendFactor, BlendOperation, BlendState};

use super::list::Traits;
use crate::{
    scene::{Attribute, Materials, Program, VertexLayout},
    shaders::Shaders,
};

/// What a pass asks of every pipeline in it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum PassStyle {
    Shadow,
    Prepass {
        alpha_to_coverage: bool,
    },
    Shaded {
        view: ViewMode,
        shading: Option<Shading>,
        blend: Blend,
        alpha_to_coverage: bool,
        /// The flags of the frame's lights and effects.
        lighting: Vec<&'static str>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Blend {
    Replace,
    Over,
    Add,
    OrderIndependent,
}

/// What a draw asks of its pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DrawKey {
    /// `None` where no fragment stage is needed.
    pub program: Option<u32>,
    pub layout: VertexLayout,
    pub topology: Topology,
    pub traits: Traits,
    /// The one side of a two-sided surface to draw.
    pub only: Option<wgpu::Face>,
}

pub fn build(
    device: &wgpu::Device,
    shaders: &Shaders,
    materials: &Materials,
    (pass, style): &(PassLayout, PassStyle),
    key: &DrawKey,
) -> wgpu::RenderPipeline {
    let program = key.program.map(|program| materials.program(program));
    let (variant, reads) =
        program.map_or((Variant::new("mesh_depth"), VertexLayout::default()), |p| variant(style, key, p));
    let module = &shaders.get(variant.flags(reads.attributes().map(Attribute::flag)));

    let attributes = key.layout.describe(reads);
    let stream = |stride: u32, step_mode, attributes| {
        Some(wgpu::VertexBufferLayout { array_stride: stride.into(), step_mode, attributes })
    };
    let buffers = [
        stream(4, wgpu::VertexStepMode::Instance, &wgpu::vertex_attr_array![0 => Uint32]),
        stream(
            VertexLayout::POSITION_BYTES,
            wgpu::VertexStepMode::Vertex,
            &wgpu::vertex_attr_array![1 => Float32x3],
        ),
        stream(key.layout.stride(), wgpu::VertexStepMode::Vertex, &attributes),
    ];
    let target = |&format| {
        Some(wgpu::ColorTargetState { format, blend: blend_state(style), write_mask: Default::default() })
    };
    let targets: Vec<_> = pass.colors.iter().map(target).collect();
    let mut depth_stencil = pass.depth_state();
    if let Some(depth) = depth_stencil.as_mut().filter(|_| *style == PassStyle::Shadow) {
        // Smooth normals are not the triangle's own, so the shader's offset along them can fall short.
        depth.bias.slope_scale = -1.0;
    }
    let compilation_options = wgpu::PipelineCompilationOptions::default;
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("mesh"),
        layout: Some(&pass.pipeline_layout(device, program.map(|program| materials.layout(program)))),
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: compilation_options(),
            buffers: &buffers[..2 + usize::from(!attributes.is_empty())],
        },
        primitive: primitive(key),
        depth_stencil,
        multisample: wgpu::MultisampleState { count: pass.samples, ..Default::default() },
        fragment: program.map(|_| wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: compilation_options(),
            targets: &targets,
        }),
        multiview_mask: None,
        cache: None,
    })
}

/// The shader, and the attributes that it reads.
fn variant(style: &PassStyle, key: &DrawKey, program: &Program) -> (Variant, VertexLayout) {
    let is_shaded = matches!(style, PassStyle::Shaded { .. });
    let (mut variant, view, coverage) = match style {
        PassStyle::Shadow => (Variant::new("mesh_depth"), ViewMode::Lit, false),
        PassStyle::Prepass { alpha_to_coverage } => {
            (Variant::new("mesh_depth"), ViewMode::Lit, *alpha_to_coverage)
        }
        PassStyle::Shaded { view, shading, blend, alpha_to_coverage, lighting } => {
            let shaded = shaded(*view, *shading, lighting, key, program);
            (shaded.flag("ORDER_INDEPENDENT", *blend == Blend::OrderIndependent), *view, *alpha_to_coverage)
        }
    };
    let shows_geometry = matches!(view, ViewMode::Wireframe | ViewMode::Overdraw);
    let alpha: &[_] = match program.alpha_mode {
        _ if shows_geometry => &[],
        AlphaMode::Opaque => &[],
        AlphaMode::Mask if coverage => &["MASKED", "ALPHA_TO_COVERAGE"],
        AlphaMode::Mask => &["MASKED"],
        AlphaMode::Premultiplied if view == ViewMode::Lit => &["BLENDED", "PREMULTIPLIED"],
        AlphaMode::Additive => &["BLENDED", "ADDITIVE"],
        _ => &["BLENDED"],
    };
    variant.generated = program.wgsl();
    let uses_tangents = is_shaded && (program.tangent_map().is_some() || program.has("ANISOTROPY"));
    let sampled = || program.maps.iter().filter(|bound| is_shaded || bound.map == Map::Color);
    let reads = VertexLayout::matching(|attribute| {
        let is_wanted = match attribute {
            Attribute::Normal => is_shaded,
            Attribute::Tangent => uses_tangents,
            Attribute::Uv0 => {
                uses_tangents || view == ViewMode::Uv || sampled().any(|bound| !bound.second_uv)
            }
            Attribute::Uv1 => sampled().any(|bound| bound.second_uv),
            Attribute::Color => true,
        };
        is_wanted && key.layout.has(attribute)
    });
    (
        variant
            .flags(alpha.iter().copied())
            .flag("TINTED", key.traits.tinted)
            .flag("USES_TANGENTS", uses_tangents),
        reads,
    )
}

fn shaded(
    view: ViewMode,
    redrawn: Option<Shading>,
    lighting: &[&'static str],
    key: &DrawKey,
    program: &Program,
) -> Variant {
    let has_normal = key.topology == Topology::Triangles || key.layout.has(Attribute::Normal);
    let shading = match view {
        ViewMode::Shadows => Shading::BlinnPhong,
        ViewMode::Lit if has_normal && program.shading != Shading::Unlit => {
            redrawn.unwrap_or(program.shading)
        }
        _ => Shading::Unlit,
    };
    let mode = match view {
        ViewMode::Normals => "VIEW_NORMALS",
        ViewMode::Depth => "VIEW_DEPTH",
        ViewMode::Uv => "VIEW_UV",
        ViewMode::Wireframe => "VIEW_WIREFRAME",
        ViewMode::Shadows => "VIEW_SHADOWS",
        ViewMode::Overdraw => "VIEW_OVERDRAW",
        _ => "VIEW_LIT",
    };
    let variant = Variant::new("mesh")
        .flags(["SHADED", mode])
        .flags(program.map_flags())
        .flag("TWO_SIDED", key.traits.two_sided);
    if shading == Shading::Unlit {
        return variant.flag("FOG", lighting.contains(&"FOG"));
    }
    // Occlusion is measured on opaque surfaces, and belongs to those alone.
    let is_in_prepass =
        matches!(program.alpha_mode, AlphaMode::Opaque | AlphaMode::Mask) && !program.has("TRANSMISSION");
    let lighting = lighting.iter().copied().filter(|&flag| flag != "SSAO" || is_in_prepass);
    let variant = variant.flags(lighting).flag("RECEIVES_SHADOWS", key.traits.receives_shadows);
    if shading == Shading::MetallicRoughness {
        return variant.flag("METALLIC_ROUGHNESS", true).flags(program.layers.iter().copied());
    }
    let converted = program.shading == Shading::MetallicRoughness;
    variant
        .flag("BLINN_PHONG", true)
        .flag("FROM_METALLIC_ROUGHNESS", converted)
        .flag("OWN_AMBIENT", program.has("OWN_AMBIENT"))
}

fn blend_state(style: &PassStyle) -> Option<BlendState> {
    let sum = BlendComponent {
        src_factor: BlendFactor::One,
        dst_factor: BlendFactor::One,
        operation: BlendOperation::Add,
    };
    match style {
        PassStyle::Shaded { blend: Blend::Over, .. } => Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
        PassStyle::Shaded { blend: Blend::Add | Blend::OrderIndependent, .. } => {
            Some(BlendState { color: sum, alpha: sum })
        }
        _ => None,
    }
}

fn primitive(key: &DrawKey) -> wgpu::PrimitiveState {
    wgpu::PrimitiveState {
        topology: match key.topology {
            Topology::Points => wgpu::PrimitiveTopology::PointList,
            Topology::Lines => wgpu::PrimitiveTopology::LineList,
            _ => wgpu::PrimitiveTopology::TriangleList,
        },
        front_face: if key.traits.mirrored { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw },
        cull_mode: match key.only {
            Some(wgpu::Face::Back) => Some(wgpu::Face::Front),
            None if key.traits.two_sided => None,
            _ => Some(wgpu::Face::Back),
        },
        ..Default::default()
    }
}
