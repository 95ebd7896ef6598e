//! Draws egui's triangles over a finished picture.

use std::{collections::HashMap, sync::Arc};

use durer_render::{ColorSpace, Gpu};
use egui::{
    ClippedPrimitive, ImageData, TextureId, TexturesDelta,
    epaint::{ImageDelta, Primitive, Vertex},
};
use egui_wgpu::{Renderer, RendererOptions, ScreenDescriptor};
use wgpu::{BufferUsages, TextureFormat};

use super::recolor::{recolor_image, recolor_shapes};
use crate::{
    WindowError,
    device_errors::{catch_errors, check_not_lost},
};

const PAINT: &str = "draw the overlay";
/// More than the buffers that egui's renderer starts with.
const FIRST_BUFFER_BYTES: u64 = 32 << 10;

pub(super) struct Painter {
    gpu: Gpu,
    /// Made at the first frame that has an interface, and again after an error or a change of the target's format.
    resources: Option<Resources>,
    primitives: Vec<ClippedPrimitive>,
    /// Changes to egui's textures, gathered over all frames since the last that was painted.
    textures: TexturesDelta,
    /// Each texture whole and in sRGB, as egui sends it only once and new resources need it again.
    uploaded: HashMap<TextureId, ImageDelta>,
    pixels_per_point: f32,
}

/// The overlay's pipeline, textures and buffers on the device.
struct Resources {
    renderer: Renderer,
    target: (TextureFormat, ColorSpace),
    /// The most bytes of vertices and of indices so far, beyond which egui may grow its buffers.
    largest: [u64; 2],
}

impl Painter {
    pub fn new(gpu: Gpu) -> Self {
        Self {
            gpu,
            resources: None,
            primitives: Vec::new(),
            textures: Default::default(),
            uploaded: HashMap::new(),
            pixels_per_point: 1.0,
        }
    }

    pub fn set_gpu(&mut self, gpu: Gpu) {
        (self.gpu, self.resources) = (gpu, None);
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

    pub fn paint(&mut self, target: &wgpu::Texture, color_space: ColorSpace) -> Result<(), WindowError> {
        if self.primitives.is_empty() {
            return Ok(());
        }
        let mut resources = self.upload_textures((target.format(), color_space))?;
        let primitives = recolor_shapes(&self.primitives, color_space);
        let sizes = buffer_sizes(&primitives);
        let grown = sizes.iter().zip(resources.largest).filter(|&(&size, largest)| size > largest);
        check_room(&self.gpu, &sizes, grown.map(|(size, _)| 2 * size))?;
        resources.largest = [0, 1].map(|index| sizes[index].max(resources.largest[index]));
        let screen = ScreenDescriptor {
            size_in_pixels: [target.width(), target.height()],
            pixels_per_point: self.pixels_per_point,
        };
        let renderer = &mut resources.renderer;
        catch_errors(&self.gpu, PAINT, || draw(&self.gpu, renderer, &primitives, &screen, target))?;
        for id in self.textures.free.drain() {
            renderer.free_texture(&id);
            self.uploaded.remove(&id);
        }
        self.resources = Some(resources);
        Ok(())
    }

    /// Takes the resources, or makes new ones, with all textures up to date.
    fn upload_textures(&mut self, target: (TextureFormat, ColorSpace)) -> Result<Resources, WindowError> {
        let (gpu, mut deltas) = (&self.gpu, Vec::new());
        for (id, changes) in self.textures.set.drain() {
            for delta in changes {
                update_copy(&mut self.uploaded, id, delta.clone());
                deltas.push((id, delta));
            }
        }
        let mut resources = match self.resources.take().filter(|resources| resources.target == target) {
            Some(resources) => resources,
            None => {
                deltas = self.uploaded.iter().map(|(&id, whole)| (id, whole.clone())).collect();
                check_room(gpu, &[FIRST_BUFFER_BYTES], [FIRST_BUFFER_BYTES])?;
                // Dithering would make flat panels differ between drivers.
                let options = RendererOptions { dithering: false, ..Default::default() };
                let renderer = catch_errors(gpu, PAINT, || Renderer::new(gpu.device(), target.0, options))?;
                Resources { renderer, target, largest: [0; 2] }
            }
        };
        for (id, mut delta) in deltas {
            recolor_image(id, &mut delta, target.1);
            catch_errors(gpu, PAINT, || {
                resources.renderer.update_texture(gpu.device(), gpu.queue(), id, &delta)
            })?;
        }
        Ok(resources)
    }
}

/// The bytes of all vertices, and of all indices.
fn buffer_sizes(primitives: &[ClippedPrimitive]) -> [u64; 2] {
    primitives.iter().fold([0; 2], |[vertices, indices], clipped| match &clipped.primitive {
        Primitive::Mesh(mesh) => [
            vertices + size_of_val::<[Vertex]>(&mesh.vertices) as u64,
            indices + size_of_val::<[u32]>(&mesh.indices) as u64,
        ],
        _ => [vertices, indices],
    })
}

/// Makes and drops staging buffers and device buffers of these sizes, since egui panics if it cannot make its own.
fn check_room(
    gpu: &Gpu,
    staging: &[u64],
    on_device: impl IntoIterator<Item = u64>,
) -> Result<(), WindowError> {
    let staging = staging.iter().map(|&size| (size, BufferUsages::MAP_WRITE | BufferUsages::COPY_SRC));
    let buffers =
        staging.chain(on_device.into_iter().map(|size| (size, BufferUsages::VERTEX))).map(|(size, usage)| {
            let label = Some("room for the overlay");
            gpu.device().create_buffer(&wgpu::BufferDescriptor {
                label,
                size,
                usage,
                mapped_at_creation: false,
            })
        });
    catch_errors(gpu, PAINT, || drop(Vec::from_iter(buffers)))?;
    check_not_lost(gpu, PAINT)
}

fn draw(
    gpu: &Gpu,
    renderer: &mut Renderer,
    primitives: &[ClippedPrimitive],
    screen: &ScreenDescriptor,
    target: &wgpu::Texture,
) {
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    let prepared = renderer.update_buffers(gpu.device(), gpu.queue(), &mut encoder, primitives, screen);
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
    renderer.render(&mut pass.forget_lifetime(), primitives, screen);
    gpu.queue().submit(prepared.into_iter().chain([encoder.finish()]));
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
