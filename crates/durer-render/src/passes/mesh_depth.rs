//! The passes that draw depth alone.

use durer_graph::{Binding, Graph, RenderPassBuilder, TextureDesc, TextureHandle};
use durer_scene::ViewMode;
use wgpu::TextureFormat;

use crate::{
    draw::{Job, PassStyle},
    frame::Frame,
    view::LensUniform,
};

impl<'a> Frame<'a> {
    /// A pass with what `vertex.wgsl` needs.
    pub(super) fn mesh_pass<'g>(
        &self,
        graph: &'g mut Graph<'a>,
        name: &'static str,
        lens: LensUniform,
    ) -> RenderPassBuilder<'g, 'a> {
        graph
            .render(name)
            .bind(0, Binding::uniform(&lens))
            .bind(1, self.objects)
            .reads(self.posed.iter().copied())
    }

    pub(super) fn depth_desc(&self, samples: u32) -> TextureDesc {
        let features = self.meshes.gpu.device().features();
        let format = match self.state.lists.masks.is_empty() {
            true => TextureFormat::Depth32Float,
            false if features.contains(wgpu::Features::DEPTH32FLOAT_STENCIL8) => {
                TextureFormat::Depth32FloatStencil8
            }
            false => TextureFormat::Depth24PlusStencil8,
        };
        TextureDesc::new(self.view.size(), format).with_samples(samples)
    }

    /// For a pass through the camera's lens.
    pub(super) fn style(&self, job: Job, samples: u32) -> PassStyle {
        PassStyle {
            job,
            alpha_to_coverage: samples > 1 && self.meshes.gpu.addresses_samples(),
            mirrored: self.view.is_mirrored(),
            clipped: !self.view.camera.clip_planes.is_empty(),
        }
    }

    pub(super) fn hides_surfaces(&self) -> bool {
        !matches!(self.view.camera.view, ViewMode::Wireframe | ViewMode::Overdraw)
    }
}

/// Draws the shadow pages that changed.
pub fn shadows<'a>(graph: &mut Graph<'a>, frame: &Frame<'a>) -> Option<TextureHandle> {
    let (meshes, shadows) = (frame.meshes, &frame.state.shadows);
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
                meshes.record(pass, layout, PassStyle::SHADOW, list);
            });
        }
    }
    Some(pages)
}

/// The depth of the opaque surfaces, so that shading skips what is hidden.
pub fn prepass<'a>(graph: &mut Graph<'a>, frame: &Frame<'a>) -> Option<TextureHandle> {
    (frame.settings.prepass && frame.hides_surfaces())
        .then(|| opaque_depth(graph, frame, frame.settings.msaa))
}

pub(super) fn opaque_depth<'a>(graph: &mut Graph<'a>, frame: &Frame<'a>, samples: u32) -> TextureHandle {
    let depth = graph.create_texture("depth", frame.depth_desc(samples));
    let (meshes, list) = (frame.meshes, &frame.state.lists.opaque);
    let style = frame.style(Job::Prepass, samples);
    let pass = frame.mesh_pass(graph, "depth prepass", frame.view.lens()).depth(depth);
    pass.draw(move |pass, layout| meshes.record(pass, layout, style, list));
    depth
}
