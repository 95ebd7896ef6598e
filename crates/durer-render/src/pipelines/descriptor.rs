//! Builds the pipeline for a key.

use durer_scene::{Cull, DepthTest, Stencil, Topology, ViewMode};
use durer_shaders::Flag;
use wgpu::{
    BlendComponent, BlendFactor, BlendOperation, BlendState, CompareFunction, VertexAttribute, VertexStepMode,
};

use super::{
    HDR_FORMAT, Layouts, MaterialKind, MeshPass, OIT_DENSITY_FORMAT, Phase, PipelineKey, Primitive,
    SHADOW_TINT_FORMAT, VertexLayout, variant,
};
use crate::device::Shaders;

/// Added to an attribute's location, for the other end of a wide line.
const FAR_END: u32 = 8;

pub fn build(
    device: &wgpu::Device,
    shaders: &Shaders,
    layouts: &Layouts,
    cache: Option<&wgpu::PipelineCache>,
    key: &PipelineKey,
    material: Option<&MaterialKind>,
) -> (wgpu::RenderPipeline, wgpu::ShaderModule) {
    let (variant, reads) = variant::choose(key, material.map(|material| &material.key));
    let targets = targets(key, material);
    let has_fragment_stage = !targets.is_empty() || variant.flags.has(Flag::DISCARDS);
    let module = shaders.get(variant);

    let streams = streams(key, reads);
    let buffers = streams.each_ref().map(|(stride, step_mode, attributes)| {
        let layout =
            wgpu::VertexBufferLayout { array_stride: (*stride).into(), step_mode: *step_mode, attributes };
        (!attributes.is_empty()).then_some(layout)
    });
    let frame = match key.pass {
        pass if pass.is_shaded() => &layouts.shading,
        pass if pass.is_for_shadows() => &layouts.shadow_view,
        _ => &layouts.view_only,
    };
    let groups =
        [frame, material.map_or(&layouts.empty, |material| &material.layout), &layouts.objects].map(Some);
    let (groups, buffers): (&[_], &[_]) = if key.pass.clears() { (&[], &[]) } else { (&groups, &buffers) };
    let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        label: None,
        bind_group_layouts: groups,
        immediate_size: 0,
    });
    let compilation_options = wgpu::PipelineCompilationOptions::default;
    let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("mesh"),
        layout: Some(&layout),
        vertex: wgpu::VertexState {
            module: &module,
            entry_point: None,
            compilation_options: compilation_options(),
            buffers,
        },
        primitive: primitive(key),
        depth_stencil: (key.config.view != ViewMode::Overdraw).then(|| depth_stencil(key, material)),
        multisample: wgpu::MultisampleState {
            count: key.config.samples,
            mask: !0,
            alpha_to_coverage_enabled: key.pass == MeshPass::AlphaToCoverage,
        },
        fragment: has_fragment_stage.then(|| wgpu::FragmentState {
            module: &module,
            entry_point: None,
            compilation_options: compilation_options(),
            targets: &targets,
        }),
        multiview_mask: None,
        cache,
    });
    (pipeline, module)
}

/// The objects, the positions and the other attributes.
fn streams(key: &PipelineKey, reads: VertexLayout) -> [(u32, VertexStepMode, Vec<VertexAttribute>); 3] {
    let of_vertices = |stride: u32, mut attributes: Vec<VertexAttribute>| match key.primitive {
        Primitive::Plain(_) => (stride, VertexStepMode::Vertex, attributes),
        Primitive::Sprites { lines: false, .. } => (stride, VertexStepMode::Instance, attributes),
        Primitive::Sprites { lines: true, .. } => {
            attributes.extend(attributes.clone().into_iter().map(|near| VertexAttribute {
                offset: near.offset + u64::from(stride),
                shader_location: near.shader_location + FAR_END,
                ..near
            }));
            (2 * stride, VertexStepMode::Instance, attributes)
        }
    };
    let objects =
        if key.primitive.is_sprites() { Vec::new() } else { wgpu::vertex_attr_array![0 => Uint32].into() };
    [
        (4, VertexStepMode::Instance, objects),
        of_vertices(VertexLayout::POSITION_BYTES, wgpu::vertex_attr_array![1 => Float32x3].into()),
        of_vertices(key.layout.stride(), key.layout.describe(reads)),
    ]
}

fn depth_stencil(key: &PipelineKey, material: Option<&MaterialKind>) -> wgpu::DepthStencilState {
    let (mut writes, mut compare) = (true, CompareFunction::GreaterEqual);
    let (mut stencil, mut bias) = (wgpu::StencilFaceState::IGNORE, wgpu::DepthBiasState::default());
    match (key.pass, material) {
        // Smooth normals are not the triangle's own, so the shader's offset along them can fall short.
        (MeshPass::Shadow | MeshPass::OpaqueGlassShadow, _) => bias.slope_scale = -1.0,
        (MeshPass::ShadowTint | MeshPass::OrderIndependent, _) => writes = false,
        (MeshPass::ClearShadow, _) => compare = CompareFunction::Always,
        (MeshPass::ClearTint, _) => (writes, compare) = (false, CompareFunction::Always),
        (MeshPass::MarkMasks, _) => stencil.pass_op = wgpu::StencilOperation::Replace,
        (MeshPass::FillMasks, _) => {
            (compare, stencil.compare) = (CompareFunction::Always, CompareFunction::Equal)
        }
        (MeshPass::Opaque, _) if key.config.prepass => {
            writes = false;
            if key.config.alpha_to_coverage {
                compare = CompareFunction::Equal;
            }
        }
        (MeshPass::Sorted | MeshPass::Transmittance, Some(MaterialKind { key: material, .. })) => {
            writes = material.writes_depth && key.pass == MeshPass::Sorted;
            compare = match material.depth_test {
                DepthTest::Always => CompareFunction::Always,
                DepthTest::Farther => CompareFunction::Less,
                _ => CompareFunction::GreaterEqual,
            };
            stencil.compare = match material.stencil.filter(|_| key.config.depth_format.has_stencil_aspect())
            {
                Some(Stencil::Inside(_)) => CompareFunction::Equal,
                Some(_) => CompareFunction::NotEqual,
                None => CompareFunction::Always,
            };
        }
        _ => {}
    }
    let read_mask = if stencil == wgpu::StencilFaceState::IGNORE { 0 } else { 0xff };
    let write_mask = if key.pass == MeshPass::MarkMasks { 0xff } else { 0 };
    wgpu::DepthStencilState {
        format: key.config.depth_format,
        depth_write_enabled: Some(writes),
        depth_compare: Some(compare),
        stencil: wgpu::StencilState { front: stencil, back: stencil, read_mask, write_mask },
        bias,
    }
}

fn targets(key: &PipelineKey, material: Option<&MaterialKind>) -> Vec<Option<wgpu::ColorTargetState>> {
    let blend = |src_factor, dst_factor| {
        let both = BlendComponent { src_factor, dst_factor, operation: BlendOperation::Add };
        Some(BlendState { color: both, alpha: both })
    };
    let sum = blend(BlendFactor::One, BlendFactor::One);
    let is_transmissive = material.is_some_and(|material| material.phase == Phase::Transmissive);
    let (formats, blend): (&[_], _) = match key.pass {
        MeshPass::ShadowTint => (&[SHADOW_TINT_FORMAT], blend(BlendFactor::Dst, BlendFactor::Zero)),
        MeshPass::ClearTint => (&[SHADOW_TINT_FORMAT], None),
        MeshPass::Opaque if key.config.view == ViewMode::Overdraw => (&[HDR_FORMAT], sum),
        MeshPass::Transmittance => (&[HDR_FORMAT], blend(BlendFactor::Zero, BlendFactor::Src)),
        MeshPass::Sorted if key.config.transmits() && material.is_some_and(MaterialKind::is_clear_glass) => {
            (&[HDR_FORMAT], sum)
        }
        MeshPass::Sorted if !is_transmissive => {
            (&[HDR_FORMAT], Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING))
        }
        MeshPass::AlphaToCoverage | MeshPass::Opaque | MeshPass::Sorted => (&[HDR_FORMAT], None),
        MeshPass::OrderIndependent => (&[HDR_FORMAT, OIT_DENSITY_FORMAT], sum),
        _ => (&[], None),
    };
    let is_coverage = key.pass == MeshPass::AlphaToCoverage;
    let write_mask = if is_coverage { wgpu::ColorWrites::empty() } else { wgpu::ColorWrites::ALL };
    formats.iter().map(|&format| Some(wgpu::ColorTargetState { format, blend, write_mask })).collect()
}

fn primitive(key: &PipelineKey) -> wgpu::PrimitiveState {
    wgpu::PrimitiveState {
        topology: match key.primitive {
            Primitive::Plain(Topology::Points) => wgpu::PrimitiveTopology::PointList,
            Primitive::Plain(Topology::Lines) => wgpu::PrimitiveTopology::LineList,
            _ => wgpu::PrimitiveTopology::TriangleList,
        },
        front_face: if key.object.mirrored { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw },
        cull_mode: match key.object.cull {
            _ if key.primitive.is_sprites() => None,
            Cull::Back => Some(wgpu::Face::Back),
            Cull::Front => Some(wgpu::Face::Front),
            _ => None,
        },
        ..Default::default()
    }
}
