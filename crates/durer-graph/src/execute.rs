//! Records a planned frame.

use wgpu::{BindingResource, CommandEncoder, Device, LoadOp, ShaderStages, StoreOp};

use crate::{
    Cache, Graph, GraphError, TextureHandle,
    bindings::Bound,
    pass::{Declared, Pass, Work},
    plan::Step,
    resource::Backing,
    timer::Timer,
};

/// Each pass takes a few of the 4,096 command buffers that wgpu lets a Metal queue hold unsubmitted.
const PASSES_PER_SUBMISSION: usize = 512;

/// What a pipeline must match to be used in a pass.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct PassLayout {
    /// The layout of bind group 0.
    pub bindings: wgpu::BindGroupLayout,
    /// The formats of the colour targets.
    pub colors: Vec<wgpu::TextureFormat>,
    /// The format of the depth target.
    pub depth: Option<wgpu::TextureFormat>,
    /// Whether pipelines may write depth.
    pub writes_depth: bool,
    /// The targets' sample count.
    pub samples: u32,
}

impl PassLayout {
    /// A pipeline layout of the pass's bind group as group 0, and any `further` ones after it.
    pub fn pipeline_layout(
        &self,
        device: &Device,
        further: &[&wgpu::BindGroupLayout],
    ) -> wgpu::PipelineLayout {
        let groups: Vec<_> = [&self.bindings].into_iter().chain(further.iter().copied()).map(Some).collect();
        device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &groups,
            immediate_size: 0,
        })
    }

    /// The usual test for reversed depth, if the pass has a depth target.
    pub fn depth_state(&self) -> Option<wgpu::DepthStencilState> {
        self.depth.map(|format| wgpu::DepthStencilState {
            format,
            depth_write_enabled: Some(self.writes_depth),
            depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
            stencil: Default::default(),
            bias: Default::default(),
        })
    }
}

/// What [`Graph::execute`] did.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The names of the passes that ran, in order.
    pub passes: Vec<String>,
    /// The bytes of the uniforms that had changed.
    pub uploaded_bytes: u64,
}

impl Graph<'_> {
    /// Records the passes that something needs. Submit `encoder` before using `cache` again.
    ///
    /// After every 512 passes, `encoder` is submitted and replaced with a new one.
    ///
    /// # Errors
    /// A [`GraphError`] if the passes do not fit together. Nothing is recorded then.
    ///
    /// # Panics
    /// May panic on a handle from another graph. wgpu panics on what it finds invalid, unless an error scope is open.
    pub fn execute(
        mut self,
        device: &Device,
        queue: &wgpu::Queue,
        encoder: &mut CommandEncoder,
        cache: &mut Cache,
    ) -> Result<Report, GraphError> {
        let plan = self.plan()?;
        let passes = std::mem::take(&mut self.passes);
        let backings = self.resources.iter().map(|resource| resource.imported.clone()).collect();
        let timer = self
            .on_timed
            .take()
            .and_then(|report| Timer::new(device, plan.steps.iter().flatten().count(), report));
        let mut recorder =
            Recorder { graph: &self, device, queue, cache, backings, timer, report: Report::default() };
        let key = |index: usize| (self.resources[index].shape, plan.usages[index]);
        for (pass, step) in passes.into_iter().zip(&plan.steps) {
            let Some(step) = step else { continue };
            for index in step.uses.iter().map(|used| used.resource) {
                recorder.backings[index].get_or_insert_with(|| {
                    let backing = recorder.cache.acquire(device, &self.resources[index].name, key(index));
                    if let Backing::Buffer(buffer) = &backing {
                        encoder.clear_buffer(buffer, 0, None);
                    }
                    backing
                });
            }
            recorder.record(encoder, pass, step);
            if recorder.report.passes.len().is_multiple_of(PASSES_PER_SUBMISSION) {
                let next = device.create_command_encoder(&Default::default());
                queue.submit([std::mem::replace(encoder, next).finish()]);
            }
            for &index in step.finished.iter().filter(|&&index| !self.resources[index].kept) {
                if let Some(backing) = recorder.backings[index].take() {
                    recorder.cache.release(key(index), backing);
                }
            }
        }
        if let Some(timer) = recorder.timer {
            timer.finish(device, queue, encoder, recorder.report.passes.clone());
        }
        Ok(recorder.report)
    }
}

struct Recorder<'r> {
    graph: &'r Graph<'r>,
    device: &'r Device,
    queue: &'r wgpu::Queue,
    cache: &'r mut Cache,
    backings: Vec<Option<Backing>>,
    timer: Option<Timer>,
    report: Report,
}

enum Entry {
    View(wgpu::TextureView),
    Buffer(wgpu::Buffer),
    Sampler(wgpu::Sampler),
}

impl Recorder<'_> {
    fn record(&mut self, encoder: &mut CommandEncoder, Pass { declared, work }: Pass, step: &Step) {
        let computes = matches!(work, Work::Dispatch(..));
        let layout = self
            .layout(&declared, if computes { ShaderStages::COMPUTE } else { ShaderStages::VERTEX_FRAGMENT });
        let group = self.bind_group(&declared, &layout.bindings);
        let name = declared.name.as_ref();
        match work {
            Work::Draw(record) => record(&mut self.begin(encoder, &declared, step, &group), &layout),
            Work::Fullscreen(shader, mixing) => {
                let mut pass = self.begin(encoder, &declared, step, &group);
                pass.set_pipeline(self.cache.fullscreen(self.device, name, (shader, layout, mixing)));
                pass.draw(0..3, 0..1);
            }
            Work::Dispatch(shader, [x, y, z]) => {
                let timestamp_writes =
                    self.timer.as_ref().and_then(|timer| timer.compute_writes(self.report.passes.len()));
                let descriptor = wgpu::ComputePassDescriptor { label: Some(name), timestamp_writes };
                let mut pass = encoder.begin_compute_pass(&descriptor);
                pass.set_pipeline(self.cache.compute(self.device, name, (shader, layout)));
                pass.set_bind_group(0, &group, &[]);
                pass.dispatch_workgroups(x, y, z);
            }
        }
        self.report.passes.push(name.to_owned());
    }

    fn layout(&mut self, pass: &Declared, stages: ShaderStages) -> PassLayout {
        let entries = pass
            .bindings
            .iter()
            .map(|(index, binding)| binding.layout(*index, stages, self.graph, self.device.features()));
        let colors = pass.colors.iter().map(|color| self.graph.desc(color.texture));
        let depth = pass.depth.as_ref().map(|depth| self.graph.desc(depth.texture));
        PassLayout {
            bindings: self.cache.layout(self.device, entries.collect()),
            samples: colors.clone().next().or(depth).map_or(1, |desc| desc.samples),
            colors: colors.map(|desc| desc.format).collect(),
            depth: depth.map(|desc| desc.format),
            writes_depth: pass.depth.as_ref().is_some_and(|depth| depth.writes),
        }
    }

    fn bind_group(&mut self, pass: &Declared, layout: &wgpu::BindGroupLayout) -> wgpu::BindGroup {
        let resolve = |bound: &Bound| match bound {
            Bound::Texture { handle, .. } => {
                let has_depth = self.graph.desc(*handle).format.has_depth_aspect();
                let aspect =
                    if has_depth { wgpu::TextureAspect::DepthOnly } else { wgpu::TextureAspect::All };
                Entry::View(self.view(*handle, aspect))
            }
            Bound::StorageTexture(handle) => Entry::View(self.view(*handle, wgpu::TextureAspect::All)),
            Bound::Buffer { handle, .. } => match &self.backings[handle.0] {
                Some(Backing::Buffer(buffer)) => Entry::Buffer(buffer.clone()),
                _ => panic!("the handle is from another graph"),
            },
            Bound::Uniform(bytes) => {
                let (buffer, uploaded) = self.cache.uniform(self.device, self.queue, &pass.name, bytes);
                self.report.uploaded_bytes += if uploaded { bytes.len() as u64 } else { 0 };
                Entry::Buffer(buffer)
            }
            Bound::Sampler(sampling) => Entry::Sampler(self.cache.sampler(self.device, *sampling)),
            Bound::OwnSampler(sampler) => Entry::Sampler(sampler.clone()),
        };
        let resolved: Vec<_> = pass.bindings.iter().map(|(_, binding)| &binding.0).map(resolve).collect();
        let entries = pass.bindings.iter().zip(&resolved).map(|(&(binding, _), entry)| {
            let resource = match entry {
                Entry::View(view) => BindingResource::TextureView(view),
                Entry::Buffer(buffer) => buffer.as_entire_binding(),
                Entry::Sampler(sampler) => BindingResource::Sampler(sampler),
            };
            wgpu::BindGroupEntry { binding, resource }
        });
        let entries: Vec<_> = entries.collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some(&pass.name),
            layout,
            entries: &entries,
        })
    }

    fn begin<'e>(
        &self,
        encoder: &'e mut CommandEncoder,
        pass: &Declared,
        step: &Step,
        group: &wgpu::BindGroup,
    ) -> wgpu::RenderPass<'e> {
        let view = |texture| self.view(texture, wgpu::TextureAspect::All);
        let views: Vec<_> =
            pass.colors.iter().map(|color| (view(color.texture), color.resolve.map(view))).collect();
        let colors = pass.colors.iter().zip(&views).map(|(color, (view, resolved))| {
            let ops = operations(step, color.texture, color.clear);
            Some(wgpu::RenderPassColorAttachment {
                view,
                depth_slice: None,
                resolve_target: resolved.as_ref(),
                ops,
            })
        });
        let depth = pass.depth.as_ref().map(|depth| (depth, view(depth.texture)));
        let depth = depth.as_ref().map(|(depth, view)| {
            let has_stencil = self.graph.desc(depth.texture).format.has_stencil_aspect();
            let stencil = || operations(step, depth.texture, depth.clear.map(|_| 0));
            wgpu::RenderPassDepthStencilAttachment {
                view,
                depth_ops: depth.writes.then(|| operations(step, depth.texture, depth.clear)),
                stencil_ops: (depth.writes && has_stencil).then(stencil),
            }
        });
        let mut begun = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some(&pass.name),
            color_attachments: &colors.collect::<Vec<_>>(),
            depth_stencil_attachment: depth,
            timestamp_writes: self
                .timer
                .as_ref()
                .and_then(|timer| timer.render_writes(self.report.passes.len())),
            ..Default::default()
        });
        begun.set_bind_group(0, group, &[]);
        if let Some([[x, y], [width, height]]) = pass.viewport {
            begun.set_viewport(x as f32, y as f32, width as f32, height as f32, 0.0, 1.0);
        }
        begun
    }

    fn view(&self, handle: TextureHandle, aspect: wgpu::TextureAspect) -> wgpu::TextureView {
        let Some(Backing::Texture(texture)) = &self.backings[handle.index] else {
            panic!("the handle is from another graph")
        };
        let part = handle.part;
        texture.create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(self.graph.desc(handle).dimension(part)),
            aspect,
            base_mip_level: part.mip.unwrap_or(0),
            mip_level_count: part.mip.map(|_| 1),
            base_array_layer: part.layer.unwrap_or(0),
            array_layer_count: part.layer.map(|_| 1),
            ..Default::default()
        })
    }
}

fn operations<V: Default>(step: &Step, texture: TextureHandle, clear: Option<V>) -> wgpu::Operations<V> {
    wgpu::Operations {
        load: if step.loads(texture) { LoadOp::Load } else { LoadOp::Clear(clear.unwrap_or_default()) },
        store: if step.stores(texture) { StoreOp::Store } else { StoreOp::Discard },
    }
}
