use durer_graph::{Graph, Sampling, TextureDesc, TextureHandle};
use durer_shaders::Variant;

use super::{HDR_FORMAT, resolve::averaged};
use crate::frame::Frame;

/// The scene so far at every blur, for transmissive surfaces to look through.
pub fn backdrop(graph: &mut Graph, frame: &Frame, scene: TextureHandle) -> TextureHandle {
    let backdrop =
        graph.create_texture("backdrop", TextureDesc::new(frame.view.size(), HDR_FORMAT).with_mips(u32::MAX));
    let (source, copy) =
        (averaged(graph, scene), frame.shader(Variant::new("downsample").flag("COPY", true)));
    graph
        .render("backdrop")
        .bind(0, source)
        .bind(1, Sampling::Linear)
        .color(backdrop.mip(0))
        .fullscreen(&copy);
    mipmaps(graph, frame, backdrop);
    backdrop
}

/// Fills a texture's smaller levels from its first.
pub fn mipmaps(graph: &mut Graph, frame: &Frame, texture: TextureHandle) {
    for level in 1..graph.desc(texture).mips {
        let pass = graph.render("mipmap").bind(0, texture.mip(level - 1)).bind(1, Sampling::Linear);
        pass.color_cleared(texture.mip(level), wgpu::Color::TRANSPARENT)
            .fullscreen(&frame.shader(Variant::new("downsample")));
    }
}
