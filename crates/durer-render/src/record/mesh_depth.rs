//! The passes that draw the opaque surfaces' depth alone.

use durer_graph::{Graph, TextureHandle};

use super::{Frame, targets::Targets};
use crate::pipelines::MeshPass;

/// Lets shading skip what is hidden.
pub fn prepass<'a>(graph: &mut Graph<'a>, frame: Frame<'a>, scene: Targets) {
    if frame.view.config.prepass {
        draw(graph, frame, scene.depth, MeshPass::Prepass);
    }
}

/// Adds the masked surfaces, where they are multisampled. It needs a colour target, though it writes nothing there.
pub fn alpha_to_coverage<'a>(graph: &mut Graph<'a>, frame: Frame<'a>, scene: Targets) {
    let list = &frame.state.lists.opaque;
    if !list.commands(MeshPass::AlphaToCoverage).is_empty() {
        let pass = frame
            .mesh_pass(graph, "alpha to coverage", &frame.camera_uniform())
            .color(scene.color)
            .depth(scene.depth);
        pass.draw(move |pass, _| frame.replay(pass, list, MeshPass::AlphaToCoverage));
    }
}

/// For the passes that read depth where the scene's own will not do, as not every back end can read it multisampled.
/// The graph drops this pass unless one does.
pub fn single_sample<'a>(graph: &mut Graph<'a>, frame: Frame<'a>, scene: Targets) -> Option<TextureHandle> {
    let desc = graph.desc(scene.depth).with_samples(1);
    let depth = frame.view.config.redraws_depth.then(|| graph.create_texture("depth", desc))?;
    draw(graph, frame, depth, MeshPass::SingleSampleDepth);
    Some(depth)
}

fn draw<'a>(graph: &mut Graph<'a>, frame: Frame<'a>, depth: TextureHandle, kind: MeshPass) {
    let pass = frame.mesh_pass(graph, "depth prepass", &frame.camera_uniform()).depth(depth);
    pass.draw(move |pass, _| frame.replay(pass, &frame.state.lists.opaque, kind));
}
