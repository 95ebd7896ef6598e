use std::{borrow::Cow, fmt};

use crate::{
    BufferHandle, ComputePassBuilder, RenderPassBuilder, TextureDesc, TextureHandle,
    pass::Pass,
    resource::{Backing, Name, Part, Resource, Shape},
    timer::OnTimed,
};

/// One frame's passes and resources. `'a` is what the passes' closures borrow.
///
/// ```
/// # use durer_graph::*;
/// let mut graph = Graph::new();
/// let mask = graph.create_texture("mask", TextureDesc::new([64, 64], wgpu::TextureFormat::R8Unorm));
/// graph.render("fill").color_cleared(mask, wgpu::Color::WHITE).draw(|_, _| ());
/// assert!(graph.to_dot().contains("fill"));
/// ```
#[derive(Default)]
#[doc(alias = "frame graph", alias = "render graph")]
pub struct Graph<'a> {
    pub(crate) resources: Vec<Resource>,
    pub(crate) passes: Vec<Pass<'a>>,
    pub(crate) on_timed: Option<OnTimed>,
}

impl<'a> Graph<'a> {
    /// An empty frame.
    pub fn new() -> Self {
        Self::default()
    }

    /// A texture that lives from its first write until its last read, and then serves other passes.
    pub fn create_texture(&mut self, name: impl Into<Cow<'static, str>>, desc: TextureDesc) -> TextureHandle {
        TextureHandle { index: self.add(name.into(), Shape::Texture(desc), None), part: Part::default() }
    }

    /// A buffer that lives for this frame, and starts as zeros. It can hold storage, or the arguments of an indirect dispatch.
    pub fn create_buffer(&mut self, name: impl Into<Cow<'static, str>>, bytes: u64) -> BufferHandle {
        BufferHandle(self.add(name.into(), Shape::Buffer(bytes), None))
    }

    /// A texture of the caller's. It can be read at once, and passes that write to it are kept.
    pub fn import_texture(
        &mut self,
        name: impl Into<Cow<'static, str>>,
        texture: &wgpu::Texture,
    ) -> TextureHandle {
        let (shape, backing) = (Shape::Texture(TextureDesc::of(texture)), Backing::Texture(texture.clone()));
        TextureHandle { index: self.add(name.into(), shape, Some(backing)), part: Part::default() }
    }

    /// A buffer of the caller's. It can be read at once, and passes that write to it are kept.
    pub fn import_buffer(
        &mut self,
        name: impl Into<Cow<'static, str>>,
        buffer: &wgpu::Buffer,
    ) -> BufferHandle {
        BufferHandle(self.add(
            name.into(),
            Shape::Buffer(buffer.size()),
            Some(Backing::Buffer(buffer.clone())),
        ))
    }

    /// The shape of the whole texture.
    ///
    /// # Panics
    /// May panic if the handle is from another graph.
    pub fn desc(&self, texture: TextureHandle) -> TextureDesc {
        match self.resources[texture.index].shape {
            Shape::Texture(desc) => desc,
            Shape::Buffer(_) => panic!("the handle is from another graph"),
        }
    }

    /// Starts to declare a render pass.
    pub fn render(&mut self, name: impl Into<Cow<'static, str>>) -> RenderPassBuilder<'_, 'a> {
        RenderPassBuilder::new(self, name.into())
    }

    /// Starts to declare a compute pass.
    pub fn compute(&mut self, name: impl Into<Cow<'static, str>>) -> ComputePassBuilder<'_, 'a> {
        ComputePassBuilder::new(self, name.into())
    }

    fn add(&mut self, name: Name, shape: Shape, imported: Option<Backing>) -> usize {
        self.resources.push(Resource { name, shape, kept: imported.is_some(), imported });
        self.resources.len() - 1
    }
}

impl fmt::Debug for Graph<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Graph")
            .field("passes", &Vec::from_iter(self.passes.iter().map(|pass| &pass.declared.name)))
            .finish_non_exhaustive()
    }
}
