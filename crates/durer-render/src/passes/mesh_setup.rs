//! What all the passes that draw meshes share.

use durer_graph::{Binding, Graph, RenderPassBuilder, TextureDesc};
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
        let features = self.gpu().device().features();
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
            smooth_masks: samples > 1 && self.gpu().shades_samples(),
            mirrored: self.view.is_mirrored(),
            clipped: !self.view.camera.clip_planes.is_empty(),
        }
    }
}
