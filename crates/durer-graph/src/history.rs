use std::borrow::Cow;

use wgpu::TextureUsages;

use crate::{Graph, TextureDesc, TextureHandle};

/// A pair of textures that take turns, so that each frame can read what the last one wrote. Keep one for each view.
///
/// ```
/// # use durer_graph::*;
/// # fn frame(graph: &mut Graph, device: &wgpu::Device, trails: &mut History, scene: TextureHandle, fade: &wgpu::ShaderModule) {
/// let (previous, current) = trails.advance(graph, device, "trails", graph.desc(scene));
/// graph.render("trails").bind(0, scene).bind(1, previous.unwrap_or(scene)).color(current).fullscreen(fade);
/// # }
/// ```
#[derive(Debug, Default)]
pub struct History {
    /// The one that was written last comes last.
    textures: Vec<wgpu::Texture>,
}

impl History {
    /// Imports the last call's texture, and another for this frame to fill. There is no last one at first, after
    /// [`reset`](Self::reset) and when `desc` has changed. Both can be drawn to and sampled.
    pub fn advance(
        &mut self,
        graph: &mut Graph,
        device: &wgpu::Device,
        name: impl Into<Cow<'static, str>>,
        desc: TextureDesc,
    ) -> (Option<TextureHandle>, TextureHandle) {
        let name = name.into();
        self.textures.retain(|texture| TextureDesc::of(texture) == desc);
        let previous =
            self.textures.last().map(|last| graph.import_texture(format!("previous {name}"), last));
        if self.textures.len() < 2 {
            let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
            self.textures.push(desc.create(device, &name, usage));
        } else {
            self.textures.swap(0, 1);
        }
        (previous, graph.import_texture(name, &self.textures[self.textures.len() - 1]))
    }

    /// Forgets the past, as after a camera cut.
    pub fn reset(&mut self) {
        self.textures.clear();
    }
}
