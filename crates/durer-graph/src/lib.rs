//! A render graph for wgpu. It knows nothing of scenes.
//!
//! 1. Declare the frame anew each time. Passes run in the order declared.
//! 2. A pass names what it reads and writes. The graph derives usages, load and store operations and
//!    bind groups, drops passes whose results nobody reads, and pools the textures that it creates.
//! 3. Mistakes are errors that name the pass, and [`Graph::to_dot`] draws the whole frame.
//!
//! ```no_run
//! use durer_graph::{Cache, Graph, Sampling, TextureDesc};
//!
//! # fn frame(device: &wgpu::Device, queue: &wgpu::Queue, screen: &wgpu::Texture,
//! #     blur: &wgpu::ShaderModule, cache: &mut Cache) -> Result<(), durer_graph::GraphError> {
//! let mut graph = Graph::new();
//! let scene = graph.create_texture("scene", TextureDesc::new([640, 480], wgpu::TextureFormat::Rgba16Float));
//! let screen = graph.import_texture("screen", screen);
//!
//! graph.render("scene").color(scene).draw(|pass, _| pass.draw(0..3, 0..1));
//! graph.render("blur").bind(0, scene).bind(1, Sampling::Linear).color(screen).fullscreen(blur);
//!
//! let mut encoder = device.create_command_encoder(&Default::default());
//! graph.execute(device, queue, &mut encoder, cache)?;
//! queue.submit([encoder.finish()]);
//! cache.end_frame();
//! # Ok(()) }
//! ```

mod bind_groups;
mod bindings;
mod cache;
mod dot;
mod execute;
mod graph;
mod history;
mod pass;
mod pipeline;
mod plan;
mod resource;
mod timer;

pub use bytemuck;

pub use self::{
    bindings::{Binding, Sampling},
    cache::Cache,
    dot::Diagram,
    execute::Report,
    graph::Graph,
    history::History,
    pass::{ComputePassBuilder, RenderPassBuilder},
    pipeline::{PassLayout, PassPipeline, PassPipelineKey},
    plan::GraphError,
    resource::{BufferHandle, TextureDesc, TextureHandle},
};
