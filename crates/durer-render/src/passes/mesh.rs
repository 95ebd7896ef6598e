//! The passes that shade meshes.

use durer_graph::{Binding, Graph, RenderPassBuilder, Sampling, TextureDesc, TextureHandle};
use durer_scene::ViewMode;
use durer_shaders::Variant;

use super::{HDR_FORMAT, backdrop::backdrop, frame_binding as at, resolve::averaged, sky::clear_color};
use crate::{
    draw::{Blend, DrawList, Job},
    frame::Frame,
};

/// The bindings of `frame.wgsl` that this frame uses, and the flags that say so.
#[derive(Clone)]
pub struct Lighting {
    bindings: Vec<(u32, Binding)>,
    flags: Vec<&'static str>,
}

/// What the scene is drawn into.
#[derive(Clone, Copy)]
pub struct Targets {
    pub color: TextureHandle,
    pub depth: TextureHandle,
}

impl Lighting {
    pub fn new(
        graph: &mut Graph,
        frame: &Frame,
        shadows: Option<TextureHandle>,
        environment: Option<TextureHandle>,
        occlusion: Option<TextureHandle>,
    ) -> Self {
        let (lights, state, settings) = (&frame.scene().lights, frame.state, frame.settings);
        let is_soft = shadows.is_some() && settings.shadows.softness > 0.0;
        let mut bindings =
            vec![(at::FRAME, frame.uniform.clone()), (at::SMOOTH_SAMPLER, Sampling::Linear.into())];
        if !lights.lamps.is_empty() {
            bindings.push((at::LAMPS, graph.import_buffer("lamps", state.clusters.lamps.buffer()).into()));
            bindings
                .push((at::CLUSTERS, graph.import_buffer("clusters", state.clusters.lists.buffer()).into()));
        }
        if let Some(pages) = shadows {
            bindings.push((at::SHADOW_PAGES, Binding::compared(pages)));
            bindings.push((at::SHADOW_SAMPLER, Sampling::GreaterEqual.into()));
        }
        let textures = [
            (at::SHADOW_DEPTHS, shadows.filter(|_| is_soft)),
            (at::ENVIRONMENT, environment),
            (at::AMBIENT_OCCLUSION, occlusion),
        ];
        bindings.extend(textures.into_iter().filter_map(|(index, texture)| Some((index, texture?.into()))));

        let effects = [
            ("LAMPS", !lights.lamps.is_empty()),
            ("SPOTS", lights.lamps.iter().any(|lamp| lamp.cone.is_some())),
            ("CLASSIC_LAMPS", lights.lamps.iter().any(|lamp| lamp.classic.is_some())),
            ("LAMPS_CAST", !state.shadows.lamps.is_empty()),
            ("SOFT_SHADOWS", is_soft),
            ("ENVIRONMENT", environment.is_some()),
            ("SSAO", occlusion.is_some()),
            ("FOG", lights.fog.is_some() && frame.view.camera.view == ViewMode::Lit),
            ("SPECULAR_ANTIALIASING", settings.specular_antialiasing),
        ];
        let mut flags = ["SUN_0", "SUN_1", "SUN_2", "SUN_3"][..lights.suns.len()].to_vec();
        flags.extend(
            &["SUN_0_CASTS", "SUN_1_CASTS", "SUN_2_CASTS", "SUN_3_CASTS"][..state.shadows.suns.len()],
        );
        flags.extend(effects.into_iter().filter(|(_, on)| *on).map(|(flag, _)| flag));
        Self { bindings, flags }
    }

    /// Adds the scene so far, if anything in `lists` shows it.
    pub(super) fn with_backdrop(
        mut self,
        graph: &mut Graph,
        frame: &Frame,
        scene: Targets,
        lists: &[&DrawList],
    ) -> Self {
        let mut programs = lists.iter().flat_map(|list| list.programs(frame.scene()));
        if frame.view.transmits() && programs.any(|program| program.has("TRANSMISSION")) {
            self.bindings.push((at::BACKDROP, backdrop(graph, frame, scene.color).into()));
        }
        self
    }

    /// Draws a sorted list over the scene, with each material's own depth and stencil tests.
    pub(super) fn in_order<'a>(
        &self,
        graph: &mut Graph<'a>,
        frame: &Frame<'a>,
        name: &'static str,
        list: &'a DrawList,
        scene: Targets,
    ) {
        let writes_depth = list.programs(frame.scene()).any(|program| program.writes_depth);
        if !list.is_empty() {
            self.shade(graph, frame, (name, list, Blend::Over), |pass| {
                let pass = pass.color(scene.color);
                if writes_depth { pass.depth(scene.depth) } else { pass.depth_tested(scene.depth) }
            });
        }
    }

    /// Declares a pass that shades `list`, into the targets that `attach` adds.
    fn shade<'a>(
        &self,
        graph: &mut Graph<'a>,
        frame: &Frame<'a>,
        (name, list, blend): (&'static str, &'a DrawList, Blend),
        attach: impl for<'g> FnOnce(RenderPassBuilder<'g, 'a>) -> RenderPassBuilder<'g, 'a>,
    ) {
        let (context, camera) = (frame.context, &frame.view.camera);
        let job =
            Job::Shade { view: camera.view, shading: camera.shading, blend, lighting: self.flags.clone() };
        let style = frame.style(job, frame.settings.msaa);
        let pass = frame.mesh_pass(graph, name, frame.view.lens()).bind_all(self.bindings.iter().cloned());
        attach(pass).draw(move |pass, layout| context.record(pass, layout, style, list));
    }
}

pub fn scene_color(graph: &mut Graph, frame: &Frame) -> TextureHandle {
    let desc = TextureDesc::new(frame.view.size(), HDR_FORMAT).with_samples(frame.settings.msaa);
    graph.create_texture("scene", desc)
}

pub fn opaque<'a>(
    graph: &mut Graph<'a>,
    frame: &Frame<'a>,
    lighting: &Lighting,
    color: TextureHandle,
    prepass: Option<TextureHandle>,
) -> Targets {
    let depth =
        prepass.unwrap_or_else(|| graph.create_texture("depth", frame.depth_desc(frame.settings.msaa)));
    let [r, g, b, a] = clear_color(frame).to_array().map(f64::from);
    let blend = match prepass {
        _ if frame.view.camera.view == ViewMode::Overdraw => Blend::Add,
        Some(_) => Blend::AfterPrepass,
        None => Blend::Replace,
    };
    lighting.shade(graph, frame, ("opaque", &frame.state.lists.opaque, blend), |pass| {
        let pass = pass.color_cleared(color, wgpu::Color { r, g, b, a });
        match blend {
            Blend::Add => pass,
            Blend::AfterPrepass => pass.depth_tested(depth),
            _ => pass.depth(depth),
        }
    });
    Targets { color, depth }
}

/// All that lies over the opaque scene.
pub fn see_through<'a>(graph: &mut Graph<'a>, frame: &Frame<'a>, lighting: Lighting, scene: Targets) {
    let lists = &frame.state.lists;
    let lighting =
        lighting.with_backdrop(graph, frame, scene, &[&lists.transmissive, &lists.unordered, &lists.blended]);
    transmissive(graph, frame, &lighting, scene);
    order_independent(graph, frame, &lighting, scene);
    lighting.in_order(graph, frame, "blended", &lists.blended, scene);
}

/// Surfaces that show the backdrop through them. They hide what is drawn later behind them.
fn transmissive<'a>(graph: &mut Graph<'a>, frame: &Frame<'a>, lighting: &Lighting, scene: Targets) {
    let list = &frame.state.lists.transmissive;
    if !list.is_empty() {
        lighting.shade(graph, frame, ("transmissive", list, Blend::Replace), |pass| {
            pass.color(scene.color).depth(scene.depth)
        });
    }
}

fn order_independent<'a>(graph: &mut Graph<'a>, frame: &Frame<'a>, lighting: &Lighting, scene: Targets) {
    let list = &frame.state.lists.unordered;
    if list.is_empty() {
        return;
    }
    let mut desc = graph.desc(scene.color);
    let weighted = graph.create_texture("weighted colours", desc);
    desc.format = wgpu::TextureFormat::R16Float;
    let density = graph.create_texture("density", desc);
    lighting.shade(graph, frame, ("order-independent", list, Blend::OrderIndependent), |pass| {
        pass.color(weighted).color(density).depth_tested(scene.depth)
    });
    let [weighted, density] = [weighted, density].map(|sums| averaged(graph, sums));
    let pass =
        graph.render("order-independent composite").bind(0, weighted).bind(1, density).color(scene.color);
    pass.fullscreen_blended(
        &frame.shader(Variant::new("oit")),
        wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING,
    );
}
