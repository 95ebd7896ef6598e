use durer_graph::{Graph, Sampling, TextureDesc, TextureHandle};
use durer_shaders::Variant;

use super::{HDR_FORMAT, resolve::averaged};
use crate::frame::Frame;

/// The opaque scene at every blur, for transmissive surfaces to look through.
pub fn backdrop(graph: &mut Graph, frame: &Frame, scene: TextureHandle) -> Option<TextureHandle> {
    if !frame.state.lists.need_backdrop(frame.scene(), frame.view) {
        return None;
    }
    let desc = TextureDesc::new(frame.view.size, HDR_FORMAT).with_mips(u32::MAX);
    let backdrop = graph.create_texture("backdrop", desc);
    let mut source = averaged(graph, scene);
    for level in 0..desc.mips {
        let shader = frame.shader(Variant::new("downsample").flag("COPY", level == 0));
        graph
            .render("backdrop")
            .bind(0, source)
            .bind(1, Sampling::Linear)
            .color(backdrop.mip(level))
            .fullscreen(&shader);
        source = backdrop.mip(level);
    }
    Some(backdrop)
}
