use durer_graph::{Binding, Graph, TextureDesc, TextureHandle};
use durer_shaders::{Flag, Variant};
use glam::{Mat4, Vec4};

use super::{Frame, targets::Targets};
use crate::device::uniform_struct;

/// How far neighbours count, as a share of the picture's height.
const RADIUS: f32 = 0.06;

uniform_struct! {
    Ssao in "ssao":
    struct SsaoUniform {
        view_from_clip: Mat4,
        radius: Vec4,
    }
}

/// Screen-space ambient occlusion: the share of indirect light that reaches each pixel.
pub fn ssao(
    graph: &mut Graph,
    frame: Frame,
    scene: Targets,
    single_sample: Option<TextureHandle>,
) -> Option<TextureHandle> {
    let (config, single_sample) =
        (&frame.view.config, single_sample.filter(|_| frame.view.config.lighting.has(Flag::SSAO))?);
    let depth = if config.prepass && frame.view.has_plain_depth() { scene.depth } else { single_sample };
    let desc = TextureDesc::new(frame.view.size(), wgpu::TextureFormat::R8Unorm);
    let (noisy, smooth) =
        (graph.create_texture("noisy occlusion", desc), graph.create_texture("occlusion", desc));
    let (view, radius) = (frame.view, RADIUS * frame.view.zoom);
    let metres = radius * view.pixel_size() * view.size()[1] as f32;
    let uniform = Binding::uniform(&SsaoUniform {
        view_from_clip: frame.view.clip_from_view().inverse(),
        radius: if view.is_parallel() {
            Vec4::new(radius, metres, 0.0, 0.0)
        } else {
            Vec4::new(radius, 0.0, metres, 0.0)
        },
    });
    graph
        .render("ssao")
        .bind(0, uniform)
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
