use durer_graph::{Graph, TextureDesc, TextureHandle};

use super::{HDR_FORMAT, downsample, resolve::averaged};
use crate::frame::Frame;

/// The scene so far at every blur, for transmissive surfaces to look through.
pub fn backdrop(graph: &mut Graph, frame: &Frame, scene: TextureHandle) -> TextureHandle {
    let backdrop =
        graph.create_texture("backdrop", TextureDesc::new(frame.view.size(), HDR_FORMAT).with_mips(u32::MAX));
    let source = averaged(graph, scene);
    downsample::copy(graph, frame, "backdrop", source, backdrop.mip(0));
    downsample::mipmaps(graph, frame, backdrop);
    backdrop
}
