//! The passes that shade meshes.

use durer_graph::{Graph, TextureHandle};
use durer_scene::ViewMode;

use super::{
    Frame,
    lighting::{Lighting, Screen},
    sky::clear_color,
    targets::Targets,
};
use crate::{pipelines::MeshPass, prepare::DrawList};

pub fn opaque<'a>(
    graph: &mut Graph<'a>,
    frame: Frame<'a>,
    lighting: &Lighting,
    occlusion: Option<TextureHandle>,
    mirrors: Option<TextureHandle>,
    scene: Targets,
) {
    let [r, g, b, a] = clear_color(frame).to_array().map(f64::from);
    let pass = lighting.pass(
        graph,
        frame,
        "opaque",
        Screen { color: occlusion, extra: mirrors, ..Screen::default() },
    );
    let pass = pass.color_cleared(scene.color, wgpu::Color { r, g, b, a });
    let pass = match frame.view.config {
        config if config.view == ViewMode::Overdraw => pass,
        config if config.prepass => pass.depth_tested(scene.depth),
        _ => pass.depth(scene.depth),
    };
    pass.draw(move |pass, _| frame.replay(pass, &frame.state.lists.opaque, MeshPass::Opaque));
}

/// Draws a sorted list over the scene, with each material's own depth and stencil tests.
pub fn sorted<'a>(
    graph: &mut Graph<'a>,
    frame: Frame<'a>,
    lighting: &Lighting,
    name: &'static str,
    list: &'a DrawList,
    behind_glass: Option<Screen>,
    scene: Targets,
) {
    if !list.is_empty() {
        let writes_depth = list.materials(frame.scene).any(|material| material.kind.key.writes_depth);
        let pass = lighting.pass(graph, frame, name, behind_glass.unwrap_or_default()).color(scene.color);
        let pass = if writes_depth { pass.depth(scene.depth) } else { pass.depth_tested(scene.depth) };
        pass.draw(move |pass, _| frame.replay(pass, list, MeshPass::Sorted));
    }
}
