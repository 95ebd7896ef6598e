//! The views of the shadow maps that a batch draws, in one buffer, so that one pass can draw all of a layer's tiles.

use super::{ViewUniform, shadow_map::Face};
use crate::{Gpu, RenderError, device::Uploads, pipelines::Layouts};

#[derive(Default)]
pub struct ShadowViews(Option<(wgpu::Buffer, wgpu::BindGroup)>);

impl ShadowViews {
    /// Uploads the faces' uniforms, and tells each face its offset.
    pub fn upload<'a>(
        &mut self,
        gpu: &Gpu,
        uploads: &Uploads,
        layouts: &Layouts,
        faces: impl Iterator<Item = &'a mut Face>,
    ) -> Result<(), RenderError> {
        let alignment = gpu.device().limits().min_uniform_buffer_offset_alignment as usize;
        let mut bytes = Vec::<u8>::new();
        for face in faces {
            bytes.resize(bytes.len().next_multiple_of(alignment), 0);
            face.offset = bytes.len() as u32;
            bytes.extend(bytemuck::bytes_of(&face.uniform));
        }
        let needed = bytes.len() as u64;
        if needed > self.bytes() {
            gpu.check_buffer("the shadows' views", needed)?;
            let buffer = gpu.create_buffer("shadow views", needed, wgpu::BufferUsages::UNIFORM);
            let size = wgpu::BufferSize::new(size_of::<ViewUniform>() as u64);
            let resource =
                wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer: &buffer, offset: 0, size });
            let group = gpu.device().create_bind_group(&wgpu::BindGroupDescriptor {
                label: Some("shadow views"),
                layout: &layouts.shadow_view,
                entries: &[wgpu::BindGroupEntry { binding: 0, resource }],
            });
            self.0 = Some((buffer, group));
        }
        self.0.iter().for_each(|(buffer, _)| uploads.write(gpu, buffer, 0, &bytes));
        Ok(())
    }

    pub fn bind_group(&self) -> Option<&wgpu::BindGroup> {
        self.0.as_ref().map(|(_, group)| group)
    }

    pub fn bytes(&self) -> u64 {
        self.0.as_ref().map_or(0, |(buffer, _)| buffer.size())
    }
}
