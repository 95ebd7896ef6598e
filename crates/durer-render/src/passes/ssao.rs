use durer_graph::{Binding, Graph, TextureDesc, TextureHandle};
use durer_scene::ViewMode;
use durer_shaders::Variant;
use glam::{Mat4, Vec4};

use super::mesh_depth::opaque_depth;
use crate::{frame::Frame, twin::twin};

/// How far neighbours count, as a share of the picture's height.
const RADIUS: f32 = 0.06;

twin! {
    Lens in "ssao":
    struct Lens {
        view_from_clip: Mat4,
        radius: Vec4,
    }
}

/// The share of indirect light that reaches each pixel.
pub fn ssao<'a>(
    graph: &mut Graph<'a>,
    frame: &Frame<'a>,
    prepass: Option<TextureHandle>,
) -> Option<TextureHandle> {
    if !frame.settings.ssao || frame.view.camera.view != ViewMode::Lit {
        return None;
    }
    // Not every back end can read multisampled depth.
    let depth = prepass.filter(|_| frame.settings.msaa == 1).unwrap_or_else(|| opaque_depth(graph, frame, 1));
    let desc = TextureDesc::new(frame.view.size(), wgpu::TextureFormat::R8Unorm);
    let (noisy, smooth) =
        (graph.create_texture("noisy occlusion", desc), graph.create_texture("occlusion", desc));
    let lens = Binding::uniform(&Lens {
        view_from_clip: frame.view.clip_from_view().inverse(),
        radius: Vec4::splat(RADIUS),
    });
    graph
        .render("ssao")
        .bind(0, lens)
        .bind(1, depth)
        .color(noisy)
        .fullscreen(&frame.shader(Variant::new("ssao")));
    graph
        .render("ssao blur")
        .bind(0, noisy)
        .bind(1, depth)
        .color(smooth)
        .fullscreen(&frame.shader(Variant::new("ssao_blur")));
    Some(smooth)
}
