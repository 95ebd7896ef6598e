//! Stencil masks: windows through which only some surfaces show.

use durer_graph::Graph;

use super::{Frame, targets::Targets};
use crate::pipelines::MeshPass;

/// Marks where each mask is seen, and empties the depth there, so that the sky fills it.
pub fn open_masks<'a>(graph: &mut Graph<'a>, frame: Frame<'a>, scene: Targets) {
    draw_masks(graph, frame, scene, "mark masks", MeshPass::MarkMasks, 1.0);
    draw_masks(graph, frame, scene, "open masks", MeshPass::FillMasks, 0.0);
}

/// Gives the masks their own depth back.
pub fn close_masks<'a>(graph: &mut Graph<'a>, frame: Frame<'a>, scene: Targets) {
    draw_masks(graph, frame, scene, "close masks", MeshPass::FillMasks, 1.0);
}

/// Their depths are multiplied by `depth_scale`.
fn draw_masks<'a>(
    graph: &mut Graph<'a>,
    frame: Frame<'a>,
    scene: Targets,
    name: &'static str,
    kind: MeshPass,
    depth_scale: f32,
) {
    let (list, [width, height]) = (&frame.state.lists.masks, frame.view.size().map(|side| side as f32));
    if !list.is_empty() {
        frame.mesh_pass(graph, name, &frame.camera_uniform()).depth(scene.depth).draw(move |pass, _| {
            pass.set_viewport(0.0, 0.0, width, height, 0.0, depth_scale);
            frame.replay(pass, list, kind);
        });
    }
}
