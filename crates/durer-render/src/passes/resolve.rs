//! From several samples for each pixel to one.

use durer_graph::{BufferHandle, Graph, TextureHandle};
use durer_shaders::Variant;

use super::{bloom, exposure};
use crate::{ColorSpace, Output, frame::Frame};

pub struct Resolved {
    /// For showing.
    pub scene: TextureHandle,
    /// The plain mean, which keeps the energy, where something needs that.
    pub linear: Option<TextureHandle>,
    /// Automatic exposure, which decides what counts as bright.
    pub metered: Option<BufferHandle>,
}

impl Resolved {
    pub fn replace(&mut self, changed: Option<TextureHandle>) {
        self.scene = changed.unwrap_or(self.scene);
        self.linear = changed.or(self.linear);
    }
}

pub fn resolve(graph: &mut Graph, frame: &Frame, scene: TextureHandle, output: Output) -> Resolved {
    let clips = matches!(output.color_space, Some(ColorSpace::Srgb | ColorSpace::DisplayP3))
        && frame.view.shows_light();
    let by_display = clips && frame.settings.msaa > 1 && frame.gpu().reads_samples();
    let linear =
        (!by_display || bloom::is_on(frame) || exposure::is_automatic(frame)).then(|| averaged(graph, scene));
    let metered = exposure::meter(graph, frame, linear, output.delta_seconds);
    let scene = linear.filter(|_| !by_display).unwrap_or_else(|| {
        let resolved = graph.create_texture("resolved scene", graph.desc(scene).with_samples(1));
        let shader = frame.shader(Variant::new("resolve").flag("AUTO_EXPOSURE", metered.is_some()));
        let pass =
            graph.render("resolve").bind(0, scene).bind_all(metered.map(|metered| (1, metered.into())));
        pass.color(resolved).fullscreen(&shader);
        resolved
    });
    Resolved { scene, linear, metered }
}

/// The plain mean of each pixel's samples.
pub fn averaged(graph: &mut Graph, texture: TextureHandle) -> TextureHandle {
    let desc = graph.desc(texture);
    if desc.samples == 1 {
        return texture;
    }
    let mean = graph.create_texture("mean of samples", desc.with_samples(1));
    graph.render("average").color(texture).resolve(mean).draw(|_, _| ());
    mean
}
