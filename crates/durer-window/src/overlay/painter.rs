//! Draws egui's triangles over a finished picture.

use std::{collections::HashMap, sync::Arc};

use durer_render::{ColorSpace, Gpu};
use egui::{ClippedPrimitive, ImageData, TextureId, TexturesDelta, epaint::ImageDelta};
use egui_wgpu::{Renderer, RendererOptions, ScreenDescriptor};

use super::recolor::{recolor_image, recolor_shapes};

pub(super) struct Painter {
    gpu: Gpu,
    /// Made at the first frame that has an interface, for its target's format. A window keeps that format.
    renderer: Option<Renderer>,
    primitives: Vec<ClippedPrimitive>,
    /// Gathered over all frames since the last that was painted.
    textures: TexturesDelta,
    /// Each texture whole, as egui sends it only once and a new device needs it again.
    uploaded: HashMap<TextureId, ImageDelta>,
    pixels_per_point: f32,
}

impl Painter {
    pub fn new(gpu: Gpu) -> Self {
        Self {
            gpu,
            renderer: None,
            primitives: Vec::new(),
            textures: Default::default(),
            uploaded: HashMap::new(),
            pixels_per_point: 1.0,
        }
    }

    pub fn set_gpu(&mut self, gpu: Gpu) {
        (self.gpu, self.renderer) = (gpu, None);
    }

    pub fn max_texture_side(&self) -> usize {
        self.gpu.device().limits().max_texture_dimension_2d as usize
    }

    pub fn set(&mut self, primitives: Vec<ClippedPrimitive>, textures: TexturesDelta, pixels_per_point: f32) {
        (self.primitives, self.pixels_per_point) = (primitives, pixels_per_point);
        self.textures.append(textures);
    }

    pub fn clear(&mut self) {
        self.primitives.clear();
    }

    pub fn paint(&mut self, target: &wgpu::Texture, color_space: ColorSpace) {
        // egui panics on a lost device.
        if self.primitives.is_empty() || self.gpu.is_lost() {
            return;
        }
        let (device, queue) = (self.gpu.device(), self.gpu.queue());
        // Dithering would make flat panels differ between drivers.
        let options = RendererOptions { dithering: false, ..Default::default() };
        let renderer = self.renderer.get_or_insert_with(|| {
            let mut renderer = Renderer::new(device, target.format(), options);
            self.uploaded.iter().for_each(|(&id, whole)| renderer.update_texture(device, queue, id, whole));
            renderer
        });
        for (id, deltas) in self.textures.set.drain() {
            for mut delta in deltas {
                recolor_image(id, &mut delta, color_space);
                renderer.update_texture(device, queue, id, &delta);
                update_copy(&mut self.uploaded, id, delta);
            }
        }
        let primitives = recolor_shapes(&self.primitives, color_space);
        let screen = ScreenDescriptor {
            size_in_pixels: [target.width(), target.height()],
            pixels_per_point: self.pixels_per_point,
        };
        let mut encoder = device.create_command_encoder(&Default::default());
        let prepared = renderer.update_buffers(device, queue, &mut encoder, &primitives, &screen);
        let attachment = wgpu::RenderPassColorAttachment {
            view: &target.create_view(&Default::default()),
            depth_slice: None,
            resolve_target: None,
            ops: wgpu::Operations { load: wgpu::LoadOp::Load, store: wgpu::StoreOp::Store },
        };
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("overlay"),
            color_attachments: &[Some(attachment)],
            ..Default::default()
        });
        renderer.render(&mut pass.forget_lifetime(), &primitives, &screen);
        queue.submit(prepared.into_iter().chain([encoder.finish()]));
        for id in self.textures.free.drain() {
            renderer.free_texture(&id);
            self.uploaded.remove(&id);
        }
    }
}

/// Does to our copy of a texture what `delta` did to the device's: replaces it, or patches a part.
fn update_copy(uploaded: &mut HashMap<TextureId, ImageDelta>, id: TextureId, delta: ImageDelta) {
    let (Some([left, top]), Some(whole)) = (delta.pos, uploaded.get_mut(&id)) else {
        uploaded.insert(id, delta);
        return;
    };
    let (ImageData::Color(whole), ImageData::Color(part)) = (&mut whole.image, &delta.image);
    let (width, pixels) = (whole.width(), Arc::make_mut(whole).pixels_mut());
    for (row, part) in pixels.chunks_mut(width).skip(top).zip(part.pixels().chunks(part.width().max(1))) {
        row.iter_mut().skip(left).zip(part).for_each(|(old, new)| *old = *new);
    }
}

impl Drop for Painter {
    fn drop(&mut self) {
        // egui asserts that no change to a texture is dropped unseen.
        self.textures.clear();
    }
}
