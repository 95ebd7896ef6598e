//! The passes that draw depth alone.

use durer_graph::{Graph, TextureHandle};

use crate::{
    draw::{Job, PassStyle},
    frame::Frame,
    view::LensUniform,
};

/// Draws the shadow pages that changed.
pub fn shadows<'a>(graph: &mut Graph<'a>, frame: &Frame<'a>) -> Option<TextureHandle> {
    let (context, shadows) = (frame.context, &frame.state.shadows);
    let pages = graph.import_texture("shadows", shadows.texture.as_ref()?);
    for (page, layer) in shadows.stale_pages() {
        let views = page.views.iter().zip(&page.lists).enumerate();
        for (index, (view, list)) in views.filter(|(index, (_, list))| *index == 0 || !list.is_empty()) {
            let pass =
                frame.mesh_pass(graph, "shadow", LensUniform::of_light(view.clip_from_world, view.eye));
            let pass = if index == 0 {
                pass.depth_cleared(pages.layer(layer), 0.0)
            } else {
                pass.depth(pages.layer(layer))
            };
            pass.draw(move |pass, layout| {
                let [x, y, width, height] = view.viewport;
                pass.set_viewport(x, y, width, height, 0.0, 1.0);
                context.record(pass, layout, PassStyle::SHADOW, list);
            });
        }
    }
    Some(pages)
}

/// The depth of the opaque surfaces, so that shading skips what is hidden.
pub fn prepass<'a>(graph: &mut Graph<'a>, frame: &Frame<'a>, color: TextureHandle) -> Option<TextureHandle> {
    if !(frame.settings.prepass && frame.view.hides_surfaces()) {
        return None;
    }
    let depth = opaque_depth(graph, frame, frame.settings.msaa);
    let (context, list) = (frame.context, &frame.state.lists.opaque);
    let style = frame.style(Job::Coverage, frame.settings.msaa);
    if style.smooth_masks && list.programs(frame.scene()).any(|program| style.smooths(program)) {
        // Alpha to coverage needs a colour target, though nothing is written to it.
        let pass = frame.mesh_pass(graph, "alpha to coverage", frame.view.lens()).color(color).depth(depth);
        pass.draw(move |pass, layout| context.record(pass, layout, style, list));
    }
    Some(depth)
}

pub(super) fn opaque_depth<'a>(graph: &mut Graph<'a>, frame: &Frame<'a>, samples: u32) -> TextureHandle {
    let depth = graph.create_texture("depth", frame.depth_desc(samples));
    let (context, list) = (frame.context, &frame.state.lists.opaque);
    let style = frame.style(Job::Prepass, samples);
    let pass = frame.mesh_pass(graph, "depth prepass", frame.view.lens()).depth(depth);
    pass.draw(move |pass, layout| context.record(pass, layout, style, list));
    depth
}
