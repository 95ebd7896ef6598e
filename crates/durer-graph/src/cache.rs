//! What the graph keeps from one frame to the next.

use std::fmt;

use foldhash::HashMap;
use wgpu::{Device, ShaderModule};

use crate::{
    PassLayout, Sampling,
    pass::Mixing,
    resource::{Backing, Name, Shape},
};

/// The textures, buffers and pipelines that frames reuse. Keep one for each device and kind of frame.
///
/// The graphs of one frame share it, and [`end_frame`](Self::end_frame) follows the last of them.
#[derive(Default)]
pub struct Cache {
    spare: Vec<Spare>,
    /// By a pass's name and a size in bytes, in the order of their use.
    uniforms: HashMap<(Name, usize), Uniforms>,
    samplers: HashMap<Sampling, wgpu::Sampler>,
    layouts: HashMap<Vec<wgpu::BindGroupLayoutEntry>, wgpu::BindGroupLayout>,
    fullscreen: HashMap<(ShaderModule, PassLayout, Mixing), wgpu::RenderPipeline>,
    compute: HashMap<(ShaderModule, PassLayout), wgpu::ComputePipeline>,
}

pub(crate) type PoolKey = (Shape, wgpu::TextureUsages);

/// A texture or a buffer that is free now.
struct Spare {
    key: PoolKey,
    backing: Backing,
    /// Whether this frame has used it.
    is_used: bool,
}

#[derive(Default)]
struct Uniforms {
    /// With what each holds.
    buffers: Vec<(wgpu::Buffer, Vec<u8>)>,
    used: usize,
}

impl Cache {
    /// The number of pooled textures and buffers.
    #[doc(hidden)]
    pub fn pooled(&self) -> usize {
        self.spare.len()
    }

    /// The memory of the pooled textures and buffers.
    pub fn bytes(&self) -> u64 {
        let bytes = |spare: &Spare| match spare.key.0 {
            Shape::Texture(desc) => desc.bytes(),
            Shape::Buffer(bytes) => bytes,
        };
        self.spare.iter().map(bytes).sum()
    }

    /// The number of pipelines built for full-screen and compute passes.
    #[doc(hidden)]
    pub fn pipelines(&self) -> usize {
        self.fullscreen.len() + self.compute.len()
    }

    pub(crate) fn acquire(&mut self, device: &Device, name: &str, key: PoolKey) -> Backing {
        if let Some(index) = self.spare.iter().position(|spare| spare.key == key) {
            return self.spare.swap_remove(index).backing;
        }
        match key {
            (Shape::Texture(desc), usage) => Backing::Texture(desc.create(device, name, usage)),
            (Shape::Buffer(size), _) => {
                Backing::Buffer(buffer(device, name, size, wgpu::BufferUsages::STORAGE))
            }
        }
    }

    pub(crate) fn release(&mut self, key: PoolKey, backing: Backing) {
        self.spare.push(Spare { key, backing, is_used: true });
    }

    /// Frees the textures and buffers that no graph has used since the last call.
    pub fn end_frame(&mut self) {
        self.spare.retain_mut(|spare| std::mem::take(&mut spare.is_used));
        self.uniforms.retain(|_, uniforms| {
            uniforms.buffers.truncate(uniforms.used);
            std::mem::take(&mut uniforms.used) > 0
        });
    }

    /// A buffer that holds `bytes`, and whether they had to be uploaded.
    pub(crate) fn uniform(
        &mut self,
        device: &Device,
        queue: &wgpu::Queue,
        pass: &Name,
        bytes: &[u8],
    ) -> (wgpu::Buffer, bool) {
        let size = bytes.len().max(1).next_multiple_of(16);
        let Uniforms { buffers, used } = self.uniforms.entry((pass.clone(), size)).or_default();
        if *used == buffers.len() {
            buffers.push((buffer(device, pass, size as u64, wgpu::BufferUsages::UNIFORM), vec![0; size]));
        }
        let (buffer, contents) = &mut buffers[*used];
        *used += 1;
        let changed = !contents.starts_with(bytes);
        if changed {
            contents[..bytes.len()].copy_from_slice(bytes);
            queue.write_buffer(buffer, 0, contents);
        }
        (buffer.clone(), changed)
    }

    pub(crate) fn sampler(&mut self, device: &Device, sampling: Sampling) -> wgpu::Sampler {
        self.samplers.entry(sampling).or_insert_with(|| device.create_sampler(&sampling.descriptor())).clone()
    }

    pub(crate) fn layout(
        &mut self,
        device: &Device,
        entries: Vec<wgpu::BindGroupLayoutEntry>,
    ) -> wgpu::BindGroupLayout {
        let create = |entries: &Vec<_>| {
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries })
        };
        self.layouts.entry(entries).or_insert_with_key(create).clone()
    }

    pub(crate) fn fullscreen(
        &mut self,
        device: &Device,
        name: &str,
        key: (ShaderModule, PassLayout, Mixing),
    ) -> &wgpu::RenderPipeline {
        self.fullscreen.entry(key).or_insert_with_key(|(module, pass, (blend, channels))| {
            let target =
                |&format| Some(wgpu::ColorTargetState { format, blend: *blend, write_mask: *channels });
            let targets: Vec<_> = pass.colors.iter().map(target).collect();
            let compilation_options = wgpu::PipelineCompilationOptions::default;
            device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(name),
                layout: Some(&pass.pipeline_layout(device, &[])),
                vertex: wgpu::VertexState {
                    module,
                    entry_point: None,
                    compilation_options: compilation_options(),
                    buffers: &[],
                },
                primitive: Default::default(),
                depth_stencil: pass.depth_state(),
                multisample: wgpu::MultisampleState { count: pass.samples, ..Default::default() },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: None,
                    compilation_options: compilation_options(),
                    targets: &targets,
                }),
                multiview_mask: None,
                cache: None,
            })
        })
    }

    pub(crate) fn compute(
        &mut self,
        device: &Device,
        name: &str,
        key: (ShaderModule, PassLayout),
    ) -> &wgpu::ComputePipeline {
        self.compute.entry(key).or_insert_with_key(|(module, pass)| {
            device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(name),
                layout: Some(&pass.pipeline_layout(device, &[])),
                module,
                entry_point: None,
                compilation_options: Default::default(),
                cache: None,
            })
        })
    }
}

impl fmt::Debug for Cache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cache").field("bytes", &self.bytes()).finish_non_exhaustive()
    }
}

fn buffer(device: &Device, name: &str, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
    let usage = usage | wgpu::BufferUsages::COPY_DST;
    device.create_buffer(&wgpu::BufferDescriptor {
        label: Some(name),
        size,
        usage,
        mapped_at_creation: false,
    })
}
