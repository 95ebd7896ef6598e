//! The pipelines of full-screen and compute passes.

use wgpu::{Device, ShaderModule};

use crate::pass::Mixing;

/// What a pipeline must match to be used in a pass.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct PassLayout {
    /// The layout of bind group 0.
    pub bindings: wgpu::BindGroupLayout,
    /// The formats of the colour targets.
    pub colors: Vec<wgpu::TextureFormat>,
    /// The format of the depth target.
    pub depth: Option<wgpu::TextureFormat>,
    /// Whether pipelines may write depth.
    pub writes_depth: bool,
    /// The targets' sample count.
    pub samples: u32,
}

impl PassLayout {
    /// A pipeline layout of the pass's bind group as group 0, and any `further` ones after it.
    pub fn pipeline_layout(
        &self,
        device: &Device,
        further: &[&wgpu::BindGroupLayout],
    ) -> wgpu::PipelineLayout {
        let groups: Vec<_> = [&self.bindings].into_iter().chain(further.iter().copied()).map(Some).collect();
        device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &groups,
            immediate_size: 0,
        })
    }

    /// The usual test for reversed depth, if the pass has a depth target.
    pub fn depth_state(&self) -> Option<wgpu::DepthStencilState> {
        self.depth.map(|format| wgpu::DepthStencilState {
            format,
            depth_write_enabled: Some(self.writes_depth),
            depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
            stencil: Default::default(),
            bias: Default::default(),
        })
    }
}

/// All that a pass's pipeline is made from, so that any thread can build it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[doc(hidden)]
pub struct PassPipelineKey {
    pub(crate) shader: ShaderModule,
    pub(crate) layout: PassLayout,
    /// `None` for a compute pass.
    pub(crate) mixing: Option<Mixing>,
}

/// The pipeline of a full-screen or a compute pass.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub enum PassPipeline {
    /// For a full-screen pass.
    Render(wgpu::RenderPipeline),
    /// For a compute pass.
    Compute(wgpu::ComputePipeline),
}

impl PassPipelineKey {
    /// Builds the pipeline. `name` labels it.
    pub fn build(&self, device: &Device, name: &str, cache: Option<&wgpu::PipelineCache>) -> PassPipeline {
        let (module, pass, label) = (&self.shader, &self.layout, Some(name));
        let (layout, compilation_options) =
            (pass.pipeline_layout(device, &[]), wgpu::PipelineCompilationOptions::default);
        let Some((blend, write_mask)) = self.mixing else {
            return PassPipeline::Compute(device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label,
                layout: Some(&layout),
                module,
                entry_point: None,
                compilation_options: compilation_options(),
                cache,
            }));
        };
        let target = |&format| Some(wgpu::ColorTargetState { format, blend, write_mask });
        let targets: Vec<_> = pass.colors.iter().map(target).collect();
        PassPipeline::Render(device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label,
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: compilation_options(),
                buffers: &[],
            },
            primitive: Default::default(),
            depth_stencil: pass.depth_state(),
            multisample: wgpu::MultisampleState { count: pass.samples, ..Default::default() },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: compilation_options(),
                targets: &targets,
            }),
            multiview_mask: None,
            cache,
        }))
    }
}
