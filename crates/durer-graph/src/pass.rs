//! Declaring passes.

use std::fmt;

use crate::{
    Binding, BufferHandle, Graph, PassLayout, TextureHandle,
    bindings::Bound,
    resource::{Name, Part},
};

pub(crate) struct Pass<'a> {
    pub declared: Declared,
    pub work: Work<'a>,
}

#[derive(Default)]
pub(crate) struct Declared {
    pub name: Name,
    pub bindings: Vec<(u32, Binding)>,
    /// In place of the one that follows from the bindings.
    pub bind_group_layout: Option<wgpu::BindGroupLayout>,
    pub colors: Vec<ColorTarget>,
    pub depth: Option<DepthTarget>,
    /// Buffers that the pass's closure uses by its own means.
    pub other_reads: Vec<BufferHandle>,
    pub viewport: Option<[[u32; 2]; 2]>,
}

pub(crate) struct ColorTarget {
    pub texture: TextureHandle,
    pub clear: Option<wgpu::Color>,
    pub resolve: Option<TextureHandle>,
}

pub(crate) struct DepthTarget {
    pub texture: TextureHandle,
    pub clear: Option<f32>,
    pub writes: bool,
}

type Draw<'a> = Box<dyn FnOnce(&mut wgpu::RenderPass<'_>, &PassLayout) + 'a>;

pub(crate) type Mixing = (Option<wgpu::BlendState>, wgpu::ColorWrites);

pub(crate) enum Work<'a> {
    Draw(Draw<'a>),
    Fullscreen(wgpu::ShaderModule, Mixing),
    Dispatch(wgpu::ShaderModule, Workgroups),
}

pub(crate) enum Workgroups {
    Direct([u32; 3]),
    Indirect(BufferHandle),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    Read,
    /// Changes what is there. A first write finds zeros, except in a storage texture.
    Update,
    /// Nothing of the earlier contents is left.
    Replace,
}

/// One use of one resource by a pass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Use {
    pub resource: usize,
    pub part: Part,
    pub access: Access,
    pub usage: wgpu::TextureUsages,
}

impl Use {
    pub fn overlaps(&self, other: &Self) -> bool {
        self.resource == other.resource && self.part.overlaps(other.part)
    }
}

impl Declared {
    pub fn uses(&self) -> Vec<Use> {
        use wgpu::TextureUsages as Usage;
        let texture =
            |of: TextureHandle, access, usage| Use { resource: of.index, part: of.part, access, usage };
        let buffer = |of: BufferHandle, access| Use {
            resource: of.0,
            part: Part::default(),
            access,
            usage: Usage::empty(),
        };
        let written = |cleared: bool| if cleared { Access::Replace } else { Access::Update };
        let mut uses = Vec::from_iter(self.other_reads.iter().map(|&handle| buffer(handle, Access::Read)));
        uses.extend(self.bindings.iter().filter_map(|(_, binding)| match binding.0 {
            Bound::Texture { handle, .. } => Some(texture(handle, Access::Read, Usage::TEXTURE_BINDING)),
            Bound::StorageTexture(handle) => Some(texture(handle, Access::Update, Usage::STORAGE_BINDING)),
            Bound::Buffer { handle, writable: true } => Some(buffer(handle, Access::Update)),
            Bound::Buffer { handle, writable: false } => Some(buffer(handle, Access::Read)),
            Bound::Uniform(_) | Bound::Sampler(_) | Bound::OwnSampler(_) => None,
        }));
        for color in &self.colors {
            uses.push(texture(color.texture, written(color.clear.is_some()), Usage::RENDER_ATTACHMENT));
            uses.extend(color.resolve.map(|into| texture(into, Access::Replace, Usage::RENDER_ATTACHMENT)));
        }
        uses.extend(self.depth.as_ref().map(|depth| {
            let access = if depth.writes { written(depth.clear.is_some()) } else { Access::Read };
            texture(depth.texture, access, Usage::RENDER_ATTACHMENT)
        }));
        uses
    }
}

/// A render pass being declared. [`draw`](Self::draw) or [`fullscreen`](Self::fullscreen) adds it.
///
/// A target keeps what earlier passes drew. One that the graph created starts as zeros, which for
/// reversed depth is the far plane.
#[must_use = "the pass is added by `draw` or `fullscreen`"]
pub struct RenderPassBuilder<'g, 'a> {
    graph: &'g mut Graph<'a>,
    declared: Declared,
}

impl<'g, 'a> RenderPassBuilder<'g, 'a> {
    pub(crate) fn new(graph: &'g mut Graph<'a>, name: Name) -> Self {
        Self { graph, declared: Declared { name, ..Declared::default() } }
    }

    /// Puts something at `@group(0) @binding(index)`.
    pub fn bind(self, index: u32, binding: impl Into<Binding>) -> Self {
        self.bind_all([(index, binding.into())])
    }

    /// [`bind`](Self::bind) for each of several.
    pub fn bind_all(mut self, bindings: impl IntoIterator<Item = (u32, Binding)>) -> Self {
        self.declared.bindings.extend(bindings);
        self
    }

    /// Gives bind group 0 a layout that pipelines were built for beforehand.
    #[doc(hidden)]
    pub fn bind_group_layout(mut self, layout: &wgpu::BindGroupLayout) -> Self {
        self.declared.bind_group_layout = Some(layout.clone());
        self
    }

    /// Notes buffers that the pass reads without binding them, such as vertices.
    pub fn reads(mut self, buffers: impl IntoIterator<Item = BufferHandle>) -> Self {
        self.declared.other_reads.extend(buffers);
        self
    }

    /// Adds the next colour target.
    pub fn color(mut self, texture: TextureHandle) -> Self {
        self.declared.colors.push(ColorTarget { texture, clear: None, resolve: None });
        self
    }

    /// Adds the next colour target, filled with `clear` first.
    pub fn color_cleared(mut self, texture: TextureHandle, clear: wgpu::Color) -> Self {
        self.declared.colors.push(ColorTarget { texture, clear: Some(clear), resolve: None });
        self
    }

    /// Averages the samples of the last colour target into another texture, at the end of the pass.
    pub fn resolve(mut self, into: TextureHandle) -> Self {
        if let Some(color) = self.declared.colors.last_mut() {
            color.resolve = Some(into);
        }
        self
    }

    /// Tests and writes depth.
    pub fn depth(mut self, texture: TextureHandle) -> Self {
        self.declared.depth = Some(DepthTarget { texture, clear: None, writes: true });
        self
    }

    /// Tests and writes depth, which is filled with `clear` first.
    pub fn depth_cleared(mut self, texture: TextureHandle, clear: f32) -> Self {
        self.declared.depth = Some(DepthTarget { texture, clear: Some(clear), writes: true });
        self
    }

    /// Tests depth and leaves it as it is.
    pub fn depth_tested(mut self, texture: TextureHandle) -> Self {
        self.declared.depth = Some(DepthTarget { texture, clear: None, writes: false });
        self
    }

    /// Draws into a rectangle of the targets. A clear still fills them whole.
    pub fn viewport(mut self, corner: [u32; 2], size: [u32; 2]) -> Self {
        self.declared.viewport = Some([corner, size]);
        self
    }

    /// Adds the pass. `record` gets it with bind group 0 set, and the layout that its pipelines need.
    pub fn draw(self, record: impl FnOnce(&mut wgpu::RenderPass<'_>, &PassLayout) + 'a) {
        self.finish(Work::Draw(Box::new(record)));
    }

    /// Adds a pass that draws three vertices with the module's one vertex and one fragment entry point.
    ///
    /// With a depth target, it draws where its own depth is at least the stored one.
    pub fn fullscreen(self, shader: &wgpu::ShaderModule) {
        self.fullscreen_masked(shader, None, wgpu::ColorWrites::ALL);
    }

    /// Like [`fullscreen`](Self::fullscreen), mixed with what the targets hold.
    pub fn fullscreen_blended(self, shader: &wgpu::ShaderModule, blend: wgpu::BlendState) {
        self.fullscreen_masked(shader, Some(blend), wgpu::ColorWrites::ALL);
    }

    /// Like [`fullscreen`](Self::fullscreen), for only some of the channels, and blended if asked.
    pub fn fullscreen_masked(
        self,
        shader: &wgpu::ShaderModule,
        blend: Option<wgpu::BlendState>,
        channels: wgpu::ColorWrites,
    ) {
        self.finish(Work::Fullscreen(shader.clone(), (blend, channels)));
    }

    fn finish(self, work: Work<'a>) {
        self.graph.passes.push(Pass { declared: self.declared, work });
    }
}

impl fmt::Debug for RenderPassBuilder<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RenderPassBuilder").field("name", &self.declared.name).finish_non_exhaustive()
    }
}

/// A compute pass being declared. [`dispatch`](Self::dispatch) adds it.
#[must_use = "the pass is added by `dispatch`"]
pub struct ComputePassBuilder<'g, 'a>(RenderPassBuilder<'g, 'a>);

impl<'g, 'a> ComputePassBuilder<'g, 'a> {
    pub(crate) fn new(graph: &'g mut Graph<'a>, name: Name) -> Self {
        Self(RenderPassBuilder::new(graph, name))
    }

    /// Puts something at `@group(0) @binding(index)`.
    pub fn bind(self, index: u32, binding: impl Into<Binding>) -> Self {
        Self(self.0.bind(index, binding))
    }

    /// Adds a pass that runs the module's one compute entry point in this many workgroups.
    pub fn dispatch(self, shader: &wgpu::ShaderModule, workgroups: [u32; 3]) {
        self.0.finish(Work::Dispatch(shader.clone(), Workgroups::Direct(workgroups)));
    }

    /// Like [`dispatch`](Self::dispatch), in as many workgroups as the first three `u32`s of a buffer say.
    pub fn dispatch_indirect(self, shader: &wgpu::ShaderModule, workgroups: BufferHandle) {
        self.0.reads([workgroups]).finish(Work::Dispatch(shader.clone(), Workgroups::Indirect(workgroups)));
    }
}

impl fmt::Debug for ComputePassBuilder<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ComputePassBuilder").field("name", &self.0.declared.name).finish_non_exhaustive()
    }
}
