//! Each object's matrix and tint, as `vertex.wgsl` reads them.

use bytemuck::{Pod, Zeroable};
use durer_scene::Color;
use glam::{Affine3A, Mat4, Vec4};

use crate::{
    Gpu, RenderError,
    device::{Table, Uploads},
    pipelines::Layouts,
};

#[derive(Default)]
pub struct ObjectTable {
    pub table: Table<ObjectUniform>,
    /// With the texture that it binds.
    bind_group: Option<(wgpu::BindGroup, wgpu::Texture)>,
}

#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct ObjectUniform {
    pub rows: [Vec4; 3],
    pub tint: Color,
}

impl ObjectUniform {
    pub fn world_from_mesh(&self) -> Affine3A {
        Affine3A::from_mat4(Mat4::from_cols(self.rows[0], self.rows[1], self.rows[2], Vec4::W).transpose())
    }
}

/// As shaders take an affine matrix: three rows, each with its translation in w.
#[inline]
pub fn rows(matrix: &Affine3A) -> [Vec4; 3] {
    let transposed = Mat4::from(*matrix).transpose();
    [transposed.x_axis, transposed.y_axis, transposed.z_axis]
}

impl ObjectTable {
    pub fn upload(&mut self, gpu: &Gpu, uploads: &Uploads, layouts: &Layouts) -> Result<(), RenderError> {
        self.table.upload(gpu, uploads, "the models' transforms")?;
        let texture = self.table.texture();
        if self.bind_group.as_ref().is_none_or(|(_, bound)| bound != texture) {
            let view = texture.create_view(&Default::default());
            let entries =
                &[wgpu::BindGroupEntry { binding: 0, resource: wgpu::BindingResource::TextureView(&view) }];
            let descriptor =
                wgpu::BindGroupDescriptor { label: Some("objects"), layout: &layouts.objects, entries };
            self.bind_group = Some((gpu.device().create_bind_group(&descriptor), texture.clone()));
        }
        Ok(())
    }

    /// `None` until it is uploaded.
    pub fn bind_group(&self) -> Option<&wgpu::BindGroup> {
        self.bind_group.as_ref().map(|(group, _)| group)
    }
}
