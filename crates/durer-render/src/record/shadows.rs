//! Draws the shadow maps that have changed.

use durer_graph::{Graph, RenderPassBuilder, TextureHandle};

use super::Frame;
use crate::{
    pipelines::MeshPass,
    prepare::{DrawList, ShadowView},
};

#[derive(Clone, Copy, Default)]
pub struct ShadowTextures {
    pub depths: Option<TextureHandle>,
    pub tints: Option<TextureHandle>,
}

pub fn shadow_maps<'a>(graph: &mut Graph<'a>, frame: Frame<'a>) -> ShadowTextures {
    let maps = frame.shadow_maps;
    let Some(depths) = maps.depths.as_ref().filter(|_| !frame.is_rehearsal()) else {
        return ShadowTextures::default();
    };
    let depths = graph.import_texture("shadows", depths);
    let tints = maps.tints.as_ref().map(|tints| graph.import_texture("shadow tints", tints));
    for map in maps.stale_for(frame.view.id) {
        let opaque_depth = depths.layer(maps.depth_layer(map));
        // The first view of a map clears it all.
        for (index, (view, casters)) in map.views.iter().zip(&map.casters).enumerate() {
            let (opaque, glass, clears) = (&casters.opaque, &casters.glass, index == 0);
            let mut draw_depth = |name, layer, lists: Vec<(&'a DrawList, _)>| {
                if clears || lists.iter().any(|(list, _)| !list.is_empty()) {
                    let pass = frame.mesh_pass(graph, name, &view.uniform);
                    draw(
                        if clears { pass.depth_cleared(layer, 0.0) } else { pass.depth(layer) },
                        frame,
                        view,
                        lists,
                    );
                }
            };
            draw_depth(
                "shadow",
                opaque_depth,
                vec![(opaque, MeshPass::Shadow), (glass, MeshPass::OpaqueGlassShadow)],
            );
            if let Some((tints, layer)) = tints.zip(map.tint).filter(|_| clears || !glass.is_empty()) {
                draw_depth("glass depth", depths.layer(layer), vec![(glass, MeshPass::Shadow)]);
                let (pass, tint) = (frame.mesh_pass(graph, "shadow tint", &view.uniform), tints.layer(layer));
                let pass =
                    if clears { pass.color_cleared(tint, wgpu::Color::WHITE) } else { pass.color(tint) };
                draw(pass.depth_tested(opaque_depth), frame, view, vec![(glass, MeshPass::ShadowTint)]);
            }
        }
    }
    ShadowTextures { depths: Some(depths), tints }
}

fn draw<'a>(
    pass: RenderPassBuilder<'_, 'a>,
    frame: Frame<'a>,
    view: &ShadowView,
    lists: Vec<(&'a DrawList, MeshPass)>,
) {
    let [x, y, width, height] = view.viewport;
    pass.draw(move |pass, _| {
        pass.set_viewport(x, y, width, height, 0.0, 1.0);
        lists.into_iter().for_each(|(list, kind)| frame.replay(pass, list, kind));
    });
}
