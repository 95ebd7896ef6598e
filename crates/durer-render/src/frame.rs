//! The passes of one camera's frame.

use durer_graph::{Binding, BufferHandle, Graph, TextureHandle};
use durer_shaders::Variant;
use hecs::World;

use crate::{
    Gpu, Output, Place, RenderError, RenderSettings,
    draw::DrawContext,
    lighting::FrameUniform,
    passes::{self, FilteredEnvironment},
    scene::GpuScene,
    view::View,
    view_state::ViewState,
};

/// The whole frame, in order. A step whose feature is off adds nothing.
pub fn declare<'a>(
    graph: &mut Graph<'a>,
    frame: &Frame<'a>,
    world: &World,
    output: Output,
) -> Result<(), RenderError> {
    let shadows = passes::shadows(graph, frame);
    let environment = passes::environment(graph, frame);
    let color = passes::scene_color(graph, frame);
    let depth = passes::prepass(graph, frame, color);
    let occlusion = passes::ssao(graph, frame, depth);
    let lighting = passes::Lighting::new(graph, frame, shadows, environment, occlusion);

    let scene = passes::opaque(graph, frame, &lighting, color, depth);
    passes::open_masks(graph, frame, scene);
    passes::sky(graph, frame, scene, environment);
    passes::inside_masks(graph, frame, &lighting, scene);
    let custom = passes::Custom::new(graph, frame, world, scene);
    custom.over_scene(graph)?;
    passes::see_through(graph, frame, lighting, scene);

    let mut resolved = passes::resolve(graph, frame, scene.color, output);
    resolved.replace(custom.run(graph, Place::BeforeTonemap, resolved.scene)?);
    let glow = passes::bloom(graph, frame, resolved.linear);
    passes::tonemap(graph, frame, &resolved, glow, &custom, output)
}

/// The frame in which no camera's viewport holds a pixel.
pub fn blank(output: Output) -> Graph<'static> {
    let mut graph = Graph::new();
    let target = graph.import_texture("output", output.texture).mip(0).layer(0);
    graph.render("clear").color_cleared(target, wgpu::Color::BLACK).draw(|_, _| ());
    graph
}

/// What every pass may use.
pub struct Frame<'a> {
    pub context: DrawContext<'a>,
    pub state: &'a ViewState,
    pub environment: &'a FilteredEnvironment,
    pub view: &'a View,
    pub settings: &'a RenderSettings,
    /// The table of each object's matrix and tint.
    pub objects: TextureHandle,
    /// The vertex buffers that this frame's poses are written to.
    pub posed: Vec<BufferHandle>,
    /// `Frame` in `frame.wgsl`.
    pub uniform: Binding,
}

impl<'a> Frame<'a> {
    /// Declares the placing and posing of models, which come before all else.
    pub fn new(
        graph: &mut Graph<'a>,
        context: DrawContext<'a>,
        state: &'a ViewState,
        environment: &'a FilteredEnvironment,
        view: &'a View,
        settings: &'a RenderSettings,
    ) -> Self {
        let objects = passes::scatter(graph, context, "objects", &context.scene.objects.transforms);
        let uniform = FrameUniform::new(&context.scene.lights, view, state, environment.intensity, settings);
        let (posed, uniform) = (passes::pose(graph, context), Binding::uniform(&uniform));
        Self { context, state, environment, view, settings, objects, posed, uniform }
    }

    pub fn gpu(&self) -> &'a Gpu {
        self.context.gpu
    }

    pub fn scene(&self) -> &'a GpuScene {
        self.context.scene
    }

    pub fn shader(&self, variant: Variant) -> wgpu::ShaderModule {
        self.context.shaders.get(variant)
    }
}
