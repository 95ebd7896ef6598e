//! The passes of one view.

use durer_graph::{Graph, TextureHandle};

use super::{
    Frame, bloom,
    custom::CustomPasses,
    environment, exposure,
    lighting::Lighting,
    mesh, mesh_depth, mirrors, oit, pose, resolve, scatter,
    shadows::{self, ShadowTextures},
    sky, ssao, stencil,
    targets::{self, Targets},
    tonemap, transmission,
};
use crate::{Output, Place, RenderError};

/// Every pass of a frame, in order. A step whose feature is off adds nothing.
pub fn declare<'a>(graph: &mut Graph<'a>, frame: Frame<'a>) -> Result<(), RenderError> {
    scatter::scatter(graph, frame);
    pose::pose(graph, frame);
    let shadows = shadows::shadow_maps(graph, frame);
    let environment = environment::filter(graph, frame);
    let (scene, custom) = light(graph, frame, shadows, environment)?;

    let linear = resolve::average(graph, frame, scene.color);
    let metered = exposure::meter(graph, frame, linear);
    let shown = resolve::for_display(graph, frame, scene.color, linear, metered);
    let changed = custom.run(graph, Place::BeforeTonemap, shown)?;
    let glow = bloom::bloom(graph, frame, changed.or(linear));
    let mapped = tonemap::tonemap(graph, frame, changed.unwrap_or(shown), metered, glow);
    if let Some(mapped) = mapped {
        let changed = custom.run(graph, Place::AfterTonemap, mapped)?;
        tonemap::fxaa_or_copy(graph, frame, changed.unwrap_or(mapped));
    }
    Ok(())
}

/// The scene's light, as a camera or one of its mirrors sees it.
fn light<'a>(
    graph: &mut Graph<'a>,
    frame: Frame<'a>,
    shadows: ShadowTextures,
    environment: Option<TextureHandle>,
) -> Result<(Targets, CustomPasses<'a>), RenderError> {
    let scene = targets::create(graph, frame);
    mesh_depth::prepass(graph, frame, scene);
    mesh_depth::alpha_to_coverage(graph, frame, scene);
    let depth = mesh_depth::single_sample(graph, frame, scene);
    let occlusion = ssao::ssao(graph, frame, scene, depth);
    let readable = mirrors::depth_for_mirrors(frame, scene, depth);
    let mirrors = mirrors::mirrors(graph, frame, readable, |graph, mirror| {
        let shadows = shadows::shadow_maps(graph, mirror);
        Ok(light(graph, mirror, shadows, environment)?.0)
    })?;
    let lighting = Lighting::new(graph, frame, shadows, environment);
    let custom = CustomPasses::new(frame, scene, depth);

    mesh::opaque(graph, frame, &lighting, occlusion, mirrors, scene);
    stencil::open_masks(graph, frame, scene);
    sky::sky(graph, frame, scene, environment);
    transmission::layers(
        graph,
        frame,
        &lighting,
        "inside masks",
        &frame.state.lists.inside_masks,
        scene,
        depth,
    );
    stencil::close_masks(graph, frame, scene);
    custom.after_opaque(graph)?;
    transmission::layers(graph, frame, &lighting, "transmissive", &frame.state.lists.glass, scene, depth);
    oit::order_independent(graph, frame, &lighting, scene);
    mesh::sorted(graph, frame, &lighting, "blended", &frame.state.lists.blended, None, scene);
    Ok((Targets { depth: readable, ..scene }, custom))
}

/// The frame in which no view draws into the picture.
pub fn blank(output: Output) -> Graph<'static> {
    let mut graph = Graph::new();
    let target = graph.import_texture("output", output.texture).mip(0).layer(0);
    graph.render("clear").color_cleared(target, wgpu::Color::BLACK).draw(|_, _| ());
    graph
}
