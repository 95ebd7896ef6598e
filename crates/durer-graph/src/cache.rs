//! What the graph keeps from one frame to the next.

use std::fmt;

use foldhash::HashMap;
use wgpu::{Device, ShaderModule};

use crate::{
    PassPipeline, PassPipelineKey, Sampling,
    bind_groups::BindGroups,
    resource::{Backing, Name, Shape},
};

/// The textures, buffers, bind groups and pipelines that frames reuse. Keep one for each device and kind of frame.
///
/// The graphs of one frame share it, and [`end_frame`](Self::end_frame) follows the last of them.
#[derive(Default)]
pub struct Cache {
    pool: Vec<Pooled>,
    /// By a pass's name and a size in bytes, in the order of their use.
    uniforms: HashMap<(Name, usize), Uniforms>,
    samplers: HashMap<Sampling, wgpu::Sampler>,
    layouts: HashMap<Vec<wgpu::BindGroupLayoutEntry>, wgpu::BindGroupLayout>,
    pipelines: HashMap<PassPipelineKey, PassPipeline>,
    pipeline_cache: Option<wgpu::PipelineCache>,
    pub(crate) bind_groups: BindGroups,
    pub(crate) lacks_vertex_storage: bool,
}

pub(crate) type PoolKey = (Shape, wgpu::TextureUsages);

struct Pooled {
    key: PoolKey,
    backing: Backing,
    is_free: bool,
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
    /// An empty cache for the devices of an adapter. Unlike the default, it keeps storage buffers from the vertex
    /// stage where the adapter has none there.
    pub fn for_adapter(adapter: &wgpu::Adapter) -> Self {
        Self::for_flags(adapter.get_downlevel_capabilities().flags)
    }

    /// The same, given what the adapter can do.
    #[doc(hidden)]
    pub fn for_flags(flags: wgpu::DownlevelFlags) -> Self {
        Self {
            lacks_vertex_storage: !flags.contains(wgpu::DownlevelFlags::VERTEX_STORAGE),
            ..Self::default()
        }
    }

    /// The number of pooled textures and buffers.
    #[doc(hidden)]
    pub fn pooled(&self) -> usize {
        self.pool.len()
    }

    /// The memory of the pooled textures and buffers.
    pub fn bytes(&self) -> u64 {
        let bytes = |pooled: &Pooled| match pooled.key.0 {
            Shape::Texture(desc) => desc.bytes(),
            Shape::Buffer(bytes) => bytes,
        };
        self.pool.iter().map(bytes).sum()
    }

    /// The number of pipelines built for full-screen and compute passes.
    #[doc(hidden)]
    pub fn pipelines(&self) -> usize {
        self.pipelines.len()
    }

    /// Takes a pipeline that was built elsewhere.
    #[doc(hidden)]
    pub fn insert_pipeline(&mut self, key: PassPipelineKey, pipeline: PassPipeline) {
        self.pipelines.entry(key).or_insert(pipeline);
    }

    /// Drops the pipelines of a shader that will not be used again.
    #[doc(hidden)]
    pub fn evict_pipelines(&mut self, shader: &ShaderModule) {
        self.pipelines.retain(|key, _| key.shader != *shader);
    }

    /// Sets the driver's cache, which new pipelines are looked up in.
    #[doc(hidden)]
    pub fn set_pipeline_cache(&mut self, cache: Option<wgpu::PipelineCache>) {
        self.pipeline_cache = cache;
    }

    /// The first that is free, so that equal frames get the same ones, and can keep their bind groups.
    pub(crate) fn acquire(&mut self, device: &Device, name: &str, key: PoolKey) -> Backing {
        if let Some(pooled) = self.pool.iter_mut().find(|pooled| pooled.is_free && pooled.key == key) {
            (pooled.is_free, pooled.is_used) = (false, true);
            return pooled.backing.clone();
        }
        let backing = match key {
            (Shape::Texture(desc), usage) => Backing::Texture(desc.create(device, name, usage)),
            (Shape::Buffer(size), _) => {
                let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::INDIRECT;
                Backing::Buffer(buffer(device, name, size, usage))
            }
        };
        self.pool.push(Pooled { key, backing: backing.clone(), is_free: false, is_used: true });
        backing
    }

    pub(crate) fn release(&mut self, backing: &Backing) {
        if let Some(pooled) = self.pool.iter_mut().find(|pooled| pooled.backing == *backing) {
            pooled.is_free = true;
        }
    }

    /// Frees the textures, buffers, views and bind groups that no graph has used since the last call.
    pub fn end_frame(&mut self) {
        self.pool.retain_mut(|pooled| std::mem::take(&mut pooled.is_used));
        self.bind_groups.end_frame();
        self.uniforms.retain(|_, uniforms| {
            uniforms.buffers.truncate(uniforms.used);
            std::mem::take(&mut uniforms.used) > 0
        });
    }

    /// Ends a frame that failed, and frees nothing.
    #[doc(hidden)]
    pub fn abandon_frame(&mut self) {
        self.uniforms.values_mut().for_each(|uniforms| uniforms.used = 0);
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

    pub(crate) fn has_pipeline(&self, key: &PassPipelineKey) -> bool {
        self.pipelines.contains_key(key)
    }

    pub(crate) fn pipeline(&mut self, device: &Device, name: &str, key: PassPipelineKey) -> PassPipeline {
        let build = |key: &PassPipelineKey| key.build(device, name, self.pipeline_cache.as_ref());
        self.pipelines.entry(key).or_insert_with_key(build).clone()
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
