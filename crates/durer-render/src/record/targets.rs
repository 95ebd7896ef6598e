//! The colour and depth that the scene is drawn into.

use durer_graph::{Graph, TextureDesc, TextureHandle};

use super::Frame;
use crate::pipelines::HDR_FORMAT;

#[derive(Clone, Copy)]
pub struct Targets {
    pub color: TextureHandle,
    pub depth: TextureHandle,
}

pub fn create(graph: &mut Graph, frame: Frame) -> Targets {
    let config = &frame.view.config;
    let mut create = |name, format| {
        graph.create_texture(name, TextureDesc::new(frame.view.size(), format).with_samples(config.samples))
    };
    Targets { color: create("scene", HDR_FORMAT), depth: create("depth", config.depth_format) }
}
