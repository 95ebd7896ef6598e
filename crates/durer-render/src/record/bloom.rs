use durer_graph::{Binding, Graph, Sampling, TextureDesc, TextureHandle};
use durer_shaders::Variant;

use super::{Frame, downsample};
use crate::pipelines::HDR_FORMAT;

/// The scene blurred at widths from two pixels to an eighth of the picture, in equal shares.
///
/// There is no threshold and every filter keeps the sum, so mixing it in moves light and makes none.
pub fn bloom(graph: &mut Graph, frame: Frame, scene: Option<TextureHandle>) -> Option<TextureHandle> {
    let mut source = scene.filter(|_| is_on(frame))?;
    let count = frame.view.size()[1].ilog2().saturating_sub(3).max(1);
    let mut levels = Vec::new();
    for level in 1..=count {
        let size = frame.view.size().map(|side| side.div_ceil(1 << level));
        let smaller = graph.create_texture("bloom", TextureDesc::new(size, HDR_FORMAT));
        downsample::halve(graph, frame, "bloom down", source, smaller);
        levels.push(smaller);
        source = smaller;
    }
    let enlarge = frame.shader(Variant::new("upsample"));
    // The smaller of each pair is by now the mean of `mixed` levels, and the larger adds one more.
    for (pair, mixed) in levels.windows(2).rev().zip(1..) {
        let share = Binding::uniform(&[mixed as f32 / (mixed + 1) as f32; 4]);
        let pass =
            graph.render("bloom up").bind(0, pair[1]).bind(1, Sampling::Linear).bind(2, share).color(pair[0]);
        pass.fullscreen_blended(&enlarge, wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
    }
    Some(levels[0])
}

pub fn is_on(frame: Frame) -> bool {
    frame.view.camera.bloom > 0.0 && frame.view.shows_light()
}
