//! From several samples for each pixel to one.

use durer_graph::{BufferHandle, Graph, TextureHandle};
use durer_shaders::{Flag, Variant};

use super::{Frame, bloom};
use crate::{ColorSpace, custom::averaged};

fn is_weighted(frame: Frame) -> bool {
    let clips = matches!(frame.color_space(), Some(ColorSpace::Srgb | ColorSpace::DisplayP3));
    clips && frame.view.config.samples > 1 && frame.gpu.reads_samples()
}

/// The plain mean, which keeps the energy, if anything needs that.
pub fn average(graph: &mut Graph, frame: Frame, scene: TextureHandle) -> Option<TextureHandle> {
    (!is_weighted(frame) || bloom::is_on(frame) || frame.view.is_metered()).then(|| averaged(graph, scene))
}

/// The mean as the display will show it. `metered` is automatic exposure, which decides what counts as bright.
pub fn for_display(
    graph: &mut Graph,
    frame: Frame,
    scene: TextureHandle,
    linear: Option<TextureHandle>,
    metered: Option<BufferHandle>,
) -> TextureHandle {
    linear.filter(|_| !is_weighted(frame)).unwrap_or_else(|| {
        let resolved = graph.create_texture("resolved scene", graph.desc(scene).with_samples(1));
        let shader = frame.shader(Variant::new("resolve").flag(Flag::AUTO_EXPOSURE, metered.is_some()));
        let pass =
            graph.render("resolve").bind(0, scene).bind_all(metered.map(|metered| (1, metered.into())));
        pass.color(resolved).fullscreen(&shader);
        resolved
    })
}
