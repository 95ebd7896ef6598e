//! Glass, which looks through a copy of all that is drawn before it.

use durer_graph::{Binding, Graph, TextureDesc, TextureHandle};
use durer_shaders::{Flag, Variant};
use glam::{Mat4, Vec4};

use super::{
    Frame, downsample,
    lighting::{Lighting, Screen},
    mesh,
    targets::Targets,
};
use crate::{custom::averaged, device::uniform_struct, pipelines::HDR_FORMAT, prepare::GlassLayer};

uniform_struct! {
    Layer in "behind_glass":
    struct LayerUniform {
        view_from_clip: Mat4,
        glass_depths: Vec4,
    }
}

/// Draws layers from back to front, each with a new copy. `depth` is the opaque depth with one sample.
pub fn layers<'a>(
    graph: &mut Graph<'a>,
    frame: Frame<'a>,
    lighting: &Lighting,
    name: &'static str,
    layers: &'a [GlassLayer],
    scene: Targets,
    depth: Option<TextureHandle>,
) {
    if frame.is_rehearsal() && frame.view.contents.has_glass && frame.view.config.transmits() {
        behind_glass(graph, frame, scene, depth, [0.0; 2], true);
    }
    for GlassLayer { list, depths } in layers {
        let is_blurred =
            list.materials(frame.scene).any(|material| material.kind.is_glass && material.is_rough);
        let screen = depths.map(|depths| behind_glass(graph, frame, scene, depth, depths, is_blurred));
        mesh::sorted(graph, frame, lighting, name, list, screen, scene);
    }
}

/// The scene so far, without what is nearer than all the glass, and at every blur if asked.
fn behind_glass(
    graph: &mut Graph,
    frame: Frame,
    scene: Targets,
    depth: Option<TextureHandle>,
    [near, far]: [f32; 2],
    is_blurred: bool,
) -> Screen {
    let reads_samples = frame.view.config.samples > 1 && frame.gpu.reads_samples();
    let source = match depth {
        Some(depth) if frame.view.config.samples > 1 && !reads_samples => {
            Targets { color: averaged(graph, scene.color), depth }
        }
        _ => scene,
    };
    let mips = if is_blurred { u32::MAX } else { 1 };
    let mut create = |name, format| {
        graph.create_texture(name, TextureDesc::new(frame.view.size(), format).with_mips(mips))
    };
    let (color, depth) =
        (create("behind glass", HDR_FORMAT), create("depth behind glass", wgpu::TextureFormat::Rg16Float));
    // A little nearer, so that what a pane lies on counts as behind it.
    let near = near - 1e-3 * near.abs().max(far - near).max(1e-9);
    let glass_depths = Vec4::new(near, (far - near).recip(), 0.0, 0.0);
    let uniform = Binding::uniform(&LayerUniform {
        view_from_clip: frame.view.clip_from_view().inverse(),
        glass_depths,
    });
    let pass = graph.render("behind glass").bind(0, source.color).bind(1, source.depth).bind(2, uniform);
    pass.color(color.mip(0))
        .color(depth.mip(0))
        .fullscreen(&frame.shader(Variant::new("behind_glass").flag(Flag::MULTISAMPLED, reads_samples)));
    downsample::mipmaps(graph, frame, color);
    downsample::mipmaps(graph, frame, depth);
    Screen { color: Some(color), extra: Some(depth), glass_depths }
}
