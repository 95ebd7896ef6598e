//! Weighted, blended order-independent transparency.

use durer_graph::Graph;
use durer_shaders::Variant;

use super::{
    Frame,
    lighting::{Lighting, Screen},
    targets::Targets,
};
use crate::{
    custom::averaged,
    pipelines::{MeshPass, OIT_DENSITY_FORMAT},
};

pub fn order_independent<'a>(graph: &mut Graph<'a>, frame: Frame<'a>, lighting: &Lighting, scene: Targets) {
    let list = &frame.state.lists.order_independent;
    if list.is_empty() && !(frame.is_rehearsal() && frame.view.config.order_independent) {
        return;
    }
    let mut desc = graph.desc(scene.color);
    let weighted = graph.create_texture("weighted colours", desc);
    desc.format = OIT_DENSITY_FORMAT;
    let density = graph.create_texture("density", desc);
    let pass =
        lighting.pass(graph, frame, "order-independent", Screen::default()).color(weighted).color(density);
    pass.depth_tested(scene.depth).draw(move |pass, _| frame.replay(pass, list, MeshPass::OrderIndependent));

    let [weighted, density] = [weighted, density].map(|sums| averaged(graph, sums));
    let pass =
        graph.render("order-independent composite").bind(0, weighted).bind(1, density).color(scene.color);
    pass.fullscreen_blended(
        &frame.shader(Variant::new("oit")),
        wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING,
    );
}
