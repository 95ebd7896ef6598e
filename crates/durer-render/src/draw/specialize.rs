//! Builds the pipeline for one kind of draw in one kind of pass.

use durer_graph::PassLayout;
use durer_scene::{Cull, DepthTest, Stencil, Topology};
use wgpu::{
    BlendComponent, BlendFactor, BlendOperation, BlendState, CompareFunction, VertexAttribute, VertexStepMode,
};

use super::{
    key::{Blend, DrawKey, Job, PassStyle},
    variant,
};
use crate::{
    scene::{Materials, Program, Shape, VertexLayout},
    shaders::Shaders,
};

/// Added to an attribute's location, for the other end of a wide line.
const FAR_END: u32 = 8;

pub fn build(
    device: &wgpu::Device,
    shaders: &Shaders,
    materials: &Materials,
    (pass, style): &(PassLayout, PassStyle),
    key: &DrawKey,
) -> wgpu::RenderPipeline {
    let program = key.program.map(|program| materials.program(program));
    let (variant, reads) = variant::choose(style, key, program);
    let has_fragment_stage = style.blend().is_some() || variant.flags.contains("CUTS");
    let module = &shaders.get(variant);

    let streams = streams(key, reads);
    let buffers = streams.each_ref().map(|(stride, step_mode, attributes)| {
        let layout =
            wgpu::VertexBufferLayout { array_stride: (*stride).into(), step_mode: *step_mode, attributes };
        (!attributes.is_empty()).then_some(layout)
    });
    let is_coverage = style.job == Job::Coverage;
    let write_mask = if is_coverage { wgpu::ColorWrites::empty() } else { wgpu::ColorWrites::ALL };
    let target = |&format| Some(wgpu::ColorTargetState { format, blend: blend_state(style), write_mask });
    let targets: Vec<_> = pass.colors.iter().map(target).collect();
    let compilation_options = wgpu::PipelineCompilationOptions::default;
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("mesh"),
        layout: Some(
            &pass.pipeline_layout(device, key.program.map(|program| materials.layout(program)).as_slice()),
        ),
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: compilation_options(),
            buffers: &buffers,
        },
        primitive: primitive(key),
        depth_stencil: pass.depth_state().map(|usual| depth_stencil(usual, style, program)),
        multisample: wgpu::MultisampleState {
            count: pass.samples,
            mask: !0,
            alpha_to_coverage_enabled: is_coverage,
        },
        fragment: has_fragment_stage.then(|| wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: compilation_options(),
            targets: &targets,
        }),
        multiview_mask: None,
        cache: None,
    })
}

/// The objects, the positions and the other attributes.
fn streams(key: &DrawKey, reads: VertexLayout) -> [(u32, VertexStepMode, Vec<VertexAttribute>); 3] {
    let of_vertices = |stride: u32, mut attributes: Vec<VertexAttribute>| match key.shape {
        Shape::Plain(_) => (stride, VertexStepMode::Vertex, attributes),
        Shape::Sprites { lines: false, .. } => (stride, VertexStepMode::Instance, attributes),
        Shape::Sprites { lines: true, .. } => {
            attributes.extend(attributes.clone().into_iter().map(|near| VertexAttribute {
                offset: near.offset + u64::from(stride),
                shader_location: near.shader_location + FAR_END,
                ..near
            }));
            (2 * stride, VertexStepMode::Instance, attributes)
        }
    };
    let objects =
        if key.shape.is_sprites() { Vec::new() } else { wgpu::vertex_attr_array![0 => Uint32].into() };
    [
        (4, VertexStepMode::Instance, objects),
        of_vertices(VertexLayout::POSITION_BYTES, wgpu::vertex_attr_array![1 => Float32x3].into()),
        of_vertices(key.layout.stride(), key.layout.describe(reads)),
    ]
}

fn depth_stencil(
    mut state: wgpu::DepthStencilState,
    style: &PassStyle,
    program: Option<&Program>,
) -> wgpu::DepthStencilState {
    let mut stencil = wgpu::StencilFaceState::IGNORE;
    match (&style.job, program) {
        // Smooth normals are not the triangle's own, so the shader's offset along them can fall short.
        (Job::Shadow, _) => state.bias.slope_scale = -1.0,
        (Job::MarkMasks, _) => stencil.pass_op = wgpu::StencilOperation::Replace,
        (Job::FillMasks, _) => {
            (state.depth_compare, stencil.compare) = (Some(CompareFunction::Always), CompareFunction::Equal)
        }
        (Job::Shade { blend: Blend::AfterPrepass, .. }, Some(program)) if style.smooths(program) => {
            state.depth_compare = Some(CompareFunction::Equal)
        }
        (Job::Shade { blend: Blend::Over, .. }, Some(program)) => {
            state.depth_write_enabled = Some(program.writes_depth);
            state.depth_compare = Some(match program.depth_test {
                DepthTest::Always => CompareFunction::Always,
                DepthTest::Farther => CompareFunction::Less,
                _ => CompareFunction::GreaterEqual,
            });
            stencil.compare = match program.stencil.filter(|_| state.format.has_stencil_aspect()) {
                Some(Stencil::Inside(_)) => CompareFunction::Equal,
                Some(_) => CompareFunction::NotEqual,
                None => CompareFunction::Always,
            };
        }
        _ => {}
    }
    if stencil != wgpu::StencilFaceState::IGNORE {
        let write_mask = if style.job == Job::MarkMasks { 0xff } else { 0 };
        state.stencil = wgpu::StencilState { front: stencil, back: stencil, read_mask: 0xff, write_mask };
    }
    state
}

fn blend_state(style: &PassStyle) -> Option<BlendState> {
    let sum = BlendComponent {
        src_factor: BlendFactor::One,
        dst_factor: BlendFactor::One,
        operation: BlendOperation::Add,
    };
    match style.blend()? {
        Blend::Replace | Blend::AfterPrepass => None,
        Blend::Over => Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
        Blend::Add | Blend::OrderIndependent => Some(BlendState { color: sum, alpha: sum }),
    }
}

fn primitive(key: &DrawKey) -> wgpu::PrimitiveState {
    wgpu::PrimitiveState {
        topology: match key.shape {
            Shape::Plain(Topology::Points) => wgpu::PrimitiveTopology::PointList,
            Shape::Plain(Topology::Lines) => wgpu::PrimitiveTopology::LineList,
            _ => wgpu::PrimitiveTopology::TriangleList,
        },
        front_face: if key.traits.mirrored { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw },
        cull_mode: match key.traits.cull {
            _ if key.shape.is_sprites() => None,
            Cull::Back => Some(wgpu::Face::Back),
            Cull::Front => Some(wgpu::Face::Front),
            _ => None,
        },
        ..Default::default()
    }
}
