//! The passes that draw depth alone.

use durer_graph::{Binding, Graph, RenderPassBuilder, TextureDesc, TextureHandle};
use durer_scene::ViewMode;
use glam::Mat4;

use crate::{draw::PassStyle, frame::Frame};

impl<'a> Frame<'a> {
    /// A pass with what `vertex.wgsl` needs.
    pub(super) fn mesh_pass<'g>(
        &self,
        graph: &'g mut Graph<'a>,
        name: &'static str,
        clip_from_world: &Mat4,
    ) -> RenderPassBuilder<'g, 'a> {
        graph
            .render(name)
            .bind(0, Binding::uniform(clip_from_world))
            .bind(1, self.objects)
            .reads(self.posed.iter().copied())
    }

    pub(super) fn depth_desc(&self, samples: u32) -> TextureDesc {
        TextureDesc::new(self.view.size, wgpu::TextureFormat::Depth32Float).with_samples(samples)
    }

    pub(super) fn uses_coverage(&self, samples: u32) -> bool {
        samples > 1 && self.meshes.gpu.addresses_samples()
    }
}

/// Draws the shadow pages that changed.
pub fn shadows<'a>(graph: &mut Graph<'a>, frame: &Frame<'a>) -> Option<TextureHandle> {
    let (meshes, shadows) = (frame.meshes, &frame.state.shadows);
    let pages = graph.import_texture("shadows", shadows.texture.as_ref()?);
    for (page, layer) in shadows.stale_pages() {
        let views = page.views.iter().zip(&page.lists).enumerate();
        for (index, (view, list)) in views.filter(|(index, (_, list))| *index == 0 || !list.is_empty()) {
            let pass = frame.mesh_pass(graph, "shadow", &view.clip_from_world);
            let pass = if index == 0 {
                pass.depth_cleared(pages.layer(layer), 0.0)
            } else {
                pass.depth(pages.layer(layer))
            };
            pass.draw(move |pass, layout| {
                let [x, y, width, height] = view.viewport;
                pass.set_viewport(x, y, width, height, 0.0, 1.0);
                meshes.record(pass, layout, PassStyle::Shadow, list);
            });
        }
    }
    Some(pages)
}

/// The depth of the opaque surfaces, so that shading skips what is hidden.
pub fn prepass<'a>(graph: &mut Graph<'a>, frame: &Frame<'a>) -> Option<TextureHandle> {
    let hides = !matches!(frame.view.camera.view, ViewMode::Wireframe | ViewMode::Overdraw);
    (frame.settings.prepass && hides).then(|| opaque_depth(graph, frame, frame.settings.msaa))
}

pub(super) fn opaque_depth<'a>(graph: &mut Graph<'a>, frame: &Frame<'a>, samples: u32) -> TextureHandle {
    let depth = graph.create_texture("depth", frame.depth_desc(samples));
    let (meshes, list) = (frame.meshes, &frame.state.lists.opaque);
    let style = PassStyle::Prepass { alpha_to_coverage: frame.uses_coverage(samples) };
    let pass = frame.mesh_pass(graph, "depth prepass", &frame.view.clip_from_world).depth(depth);
    pass.draw(move |pass, layout| meshes.record(pass, layout, style, list));
    depth
}
