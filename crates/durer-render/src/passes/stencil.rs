//! Stencil masks: windows through which only some surfaces show.

use durer_graph::Graph;

use super::mesh::{Lighting, Targets};
use crate::{draw::Job, frame::Frame};

/// Marks where each mask is seen, and empties the depth there, so that the sky fills it.
pub fn open_masks<'a>(graph: &mut Graph<'a>, frame: &Frame<'a>, scene: Targets) {
    draw_masks(graph, frame, scene, "mark masks", Job::MarkMasks, 1.0);
    draw_masks(graph, frame, scene, "open masks", Job::FillMasks, 0.0);
}

/// Draws what shows through the masks, and then gives them their own depth back.
pub fn inside_masks<'a>(graph: &mut Graph<'a>, frame: &Frame<'a>, lighting: &Lighting, scene: Targets) {
    let lists = &frame.state.lists;
    if !lists.masks.is_empty() {
        let lighting = lighting.clone().with_backdrop(graph, frame, scene, &[&lists.inside]);
        lighting.in_order(graph, frame, "inside masks", &lists.inside, scene);
        draw_masks(graph, frame, scene, "close masks", Job::FillMasks, 1.0);
    }
}

/// Their depths are multiplied by `depth_scale`.
fn draw_masks<'a>(
    graph: &mut Graph<'a>,
    frame: &Frame<'a>,
    scene: Targets,
    name: &'static str,
    job: Job,
    depth_scale: f32,
) {
    let (context, list, style) =
        (frame.context, &frame.state.lists.masks, frame.style(job, frame.settings.msaa));
    let [width, height] = frame.view.size().map(|side| side as f32);
    if !list.is_empty() {
        frame.mesh_pass(graph, name, frame.view.lens()).depth(scene.depth).draw(move |pass, layout| {
            pass.set_viewport(0.0, 0.0, width, height, 0.0, depth_scale);
            context.record(pass, layout, style, list);
        });
    }
}
