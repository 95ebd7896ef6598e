//! Draws what has changed of the shadow maps, with one pass for all the tiles of a layer.

use durer_graph::{Graph, RenderPassBuilder, TextureHandle};

use super::Frame;
use crate::{
    pipelines::MeshPass,
    prepare::{Casters, ShadowMap},
};

#[derive(Clone, Copy, Default)]
pub struct ShadowTextures {
    pub depths: Option<TextureHandle>,
    pub tints: Option<TextureHandle>,
}

/// What a layer holds.
#[derive(Clone, Copy, PartialEq)]
enum Content {
    OpaqueDepth,
    GlassDepth,
    Tint,
}

pub fn shadow_maps<'a>(graph: &mut Graph<'a>, frame: Frame<'a>) -> ShadowTextures {
    let maps = frame.shadow_maps;
    let Some(depths) = maps.depths.as_ref().filter(|_| !frame.is_rehearsal()) else {
        return ShadowTextures::default();
    };
    let (side, depths) = (depths.width(), graph.import_texture("shadows", depths));
    let tints = maps.tints.as_ref().map(|tints| graph.import_texture("shadow tints", tints));
    let mut stale = Vec::from_iter(maps.stale_for(frame.view.id));
    stale.sort_by_key(|map| map.tile.layer());
    for tiles in stale.chunk_by(|a, b| a.tile.layer() == b.tile.layer()) {
        let (opaque_depth, clears) = (depths.layer(maps.depth_layer(tiles[0])), tiles[0].fills_layer());
        let mut draw_depth = |name, layer, tiles: Vec<_>, content| {
            let pass = graph.render(name);
            let pass = if clears { pass.depth_cleared(layer, 0.0) } else { pass.depth(layer) };
            draw(pass, frame, (tiles, side), content);
        };
        draw_depth("shadow", opaque_depth, tiles.to_vec(), Content::OpaqueDepth);
        let tinted = Vec::from_iter(tiles.iter().copied().filter(|map| map.tint.is_some()));
        if let Some((tints, layer)) = tints.zip(tinted.first().and_then(|map| map.tint)) {
            draw_depth("glass depth", depths.layer(layer), tinted.clone(), Content::GlassDepth);
            let (pass, tint) = (graph.render("shadow tint"), tints.layer(layer));
            let pass = if clears { pass.color_cleared(tint, wgpu::Color::WHITE) } else { pass.color(tint) };
            draw(pass.depth_tested(opaque_depth), frame, (tinted, side), Content::Tint);
        }
    }
    ShadowTextures { depths: Some(depths), tints }
}

fn draw<'a>(
    pass: RenderPassBuilder<'_, 'a>,
    frame: Frame<'a>,
    (maps, side): (Vec<&'a ShadowMap>, u32),
    content: Content,
) {
    pass.draw(move |pass, _| {
        for (map, face) in maps.into_iter().flat_map(|map| map.faces.iter().map(move |face| (map, face))) {
            let Some(region) = face.region else { continue };
            let corner = map.tile.corner(side) + face.corner;
            let (first, size) = (corner + region.min, region.max - region.min);
            pass.set_viewport(
                corner.x as f32,
                corner.y as f32,
                face.size.x as f32,
                face.size.y as f32,
                0.0,
                1.0,
            );
            pass.set_scissor_rect(first.x, first.y, size.x, size.y);
            if let Some(clear) =
                map.clears[usize::from(content == Content::Tint)].and_then(|id| frame.pipelines.get(id))
            {
                pass.set_pipeline(clear);
                pass.draw(0..3, 0..1);
            }
            pass.set_bind_group(0, frame.shadow_maps.views.bind_group(), &[face.offset]);
            let Casters { opaque, glass } = &face.casters;
            match content {
                Content::OpaqueDepth => {
                    frame.replay(pass, opaque, MeshPass::Shadow);
                    frame.replay(pass, glass, MeshPass::OpaqueGlassShadow);
                }
                Content::GlassDepth => frame.replay(pass, glass, MeshPass::Shadow),
                Content::Tint => frame.replay(pass, glass, MeshPass::ShadowTint),
            }
        }
    });
}
