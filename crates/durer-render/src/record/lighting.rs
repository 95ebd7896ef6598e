//! The bindings of `frame.wgsl`, for the passes that shade meshes.

use durer_graph::{Binding, Graph, RenderPassBuilder, Sampling, TextureHandle};

use super::{Frame, hidden_lamps, shadows::ShadowTextures};
use crate::{pipelines::frame_binding as at, sync::Rows};

pub struct Lighting {
    bindings: Vec<(u32, Binding)>,
    stand_in: TextureHandle,
}

/// What a pass reads of the screen so far.
#[derive(Clone, Copy, Default)]
pub struct Screen {
    /// Ambient occlusion, or what lies behind glass.
    pub color: Option<TextureHandle>,
    /// The mirrors' atlas, or the depth of what lies behind glass.
    pub extra: Option<TextureHandle>,
    /// `glass_depths` in `view.wgsl`.
    pub glass_depths: glam::Vec4,
}

impl Lighting {
    pub fn new(
        graph: &mut Graph,
        frame: Frame,
        shadows: ShadowTextures,
        environment: Option<TextureHandle>,
    ) -> Self {
        let (stand_ins, clusters) = (frame.stand_ins, &frame.state.clusters);
        let mut or = |texture: Option<_>, stand_in| {
            texture.unwrap_or_else(|| graph.import_texture("stand-in", stand_in))
        };
        let stand_in = or(None, &stand_ins.plain);
        let depths = or(shadows.depths, &stand_ins.depths);
        let mut bindings = vec![
            (at::FRAME, frame.uniform()),
            (at::SHADOW_MAPS, Binding::compared(depths)),
            (at::SHADOW_TINTS, or(shadows.tints, &stand_ins.array).into()),
            (at::SHADOW_SAMPLER, Sampling::GreaterEqual.into()),
            (at::LINEAR_SAMPLER, Sampling::Linear.into()),
            (at::ENVIRONMENT, or(environment, &stand_ins.cube).cube().into()),
        ];
        let lamps = frame.import_array(graph, "lamps", &clusters.lamps);
        let lists = frame.import_array(graph, "clusters", &clusters.lists);
        let baked = match &frame.scene.baked_light.rows {
            Some(Rows::Texture(texture)) => graph.import_texture("baked light", texture).into(),
            Some(Rows::Buffer(buffer)) => graph.import_buffer("baked light", buffer).into(),
            None if frame.gpu.has_baked_light_in_buffer() => lamps.into(),
            None => graph.import_texture("stand-in", &stand_ins.words).into(),
        };
        bindings.push((at::BAKED_LIGHT, baked));
        let reaching = hidden_lamps::find(graph, frame, lamps, depths).unwrap_or(lists);
        bindings.extend(
            [(at::LAMPS, lamps), (at::CLUSTERS, lists), (at::REACHING_LAMPS, reaching)]
                .map(|(index, buffer)| (index, buffer.into())),
        );
        Self { bindings, stand_in }
    }

    /// A pass that shades meshes as the camera sees them.
    pub fn pass<'g, 'a>(
        &self,
        graph: &'g mut Graph<'a>,
        frame: Frame<'a>,
        name: &'static str,
        screen: Screen,
    ) -> RenderPassBuilder<'g, 'a> {
        let mut view = frame.camera_uniform();
        view.glass_depths = screen.glass_depths;
        frame
            .mesh_pass(graph, name, &view)
            .bind_group_layout(&frame.pipelines.layouts.shading)
            .bind_all(self.bindings.iter().cloned())
            .bind(at::SCREEN, screen.color.unwrap_or(self.stand_in))
            .bind(at::SCREEN_EXTRA, screen.extra.unwrap_or(self.stand_in))
    }
}
