//! Copies a picture, at its own size or at half of it.

use durer_graph::{Graph, Sampling, TextureHandle};
use durer_shaders::{Flag, Variant};

use super::Frame;

/// Replaces all that `to` holds.
pub fn copy(graph: &mut Graph, frame: Frame, name: &'static str, from: TextureHandle, to: TextureHandle) {
    draw(graph, name, from, to, &frame.shader(Variant::new("downsample").flag(Flag::COPY, true)));
}

/// Like [`copy`], into a texture of half the size.
pub fn halve(graph: &mut Graph, frame: Frame, name: &'static str, from: TextureHandle, to: TextureHandle) {
    draw(graph, name, from, to, &frame.shader(Variant::new("downsample")));
}

/// Fills a texture's smaller levels from its first.
pub fn mipmaps(graph: &mut Graph, frame: Frame, texture: TextureHandle) {
    for level in 1..graph.desc(texture).mips {
        halve(graph, frame, "mipmap", texture.mip(level - 1), texture.mip(level));
    }
}

fn draw(
    graph: &mut Graph,
    name: &'static str,
    from: TextureHandle,
    to: TextureHandle,
    shader: &wgpu::ShaderModule,
) {
    let pass = graph.render(name).bind(0, from).bind(1, Sampling::Linear);
    pass.color_cleared(to, wgpu::Color::TRANSPARENT).fullscreen(shader);
}
