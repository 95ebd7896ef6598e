//! Records a planned frame.

use wgpu::{CommandEncoder, Device, LoadOp, ShaderStages, StoreOp};

use crate::{
    BufferHandle, Cache, Diagram, Graph, GraphError, PassLayout, PassPipeline, PassPipelineKey,
    TextureHandle,
    bind_groups::Entry,
    bindings::Bound,
    pass::{Declared, Pass, Work, Workgroups},
    plan::Step,
    resource::Backing,
    timer::Timer,
};

/// Each pass takes a few of the 4,096 command buffers that wgpu lets a Metal queue hold unsubmitted.
const PASSES_PER_SUBMISSION: usize = 512;

/// What [`Graph::execute`] did.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The names of the passes that ran, in order.
    pub passes: Vec<String>,
    /// The bytes of the uniforms that had changed.
    pub uploaded_bytes: u64,
    /// The passes and what they used.
    #[doc(hidden)]
    pub diagram: Diagram,
}

impl Graph<'_> {
    /// Records the passes that something needs. Submit `encoder` before [`Cache::end_frame`].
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
        let report = Report { diagram: self.diagram(Some(&plan)), ..Report::default() };
        let passes = std::mem::take(&mut self.passes);
        let backings = self.resources.iter().map(|resource| resource.imported.clone()).collect();
        let timer = self
            .on_timed
            .take()
            .and_then(|report| Timer::new(device, plan.steps.iter().flatten().count(), report));
        let mut executor = Executor { graph: &self, device, queue, cache, backings, timer, report };
        let key = |index: usize| (self.resources[index].shape, plan.usages[index]);
        for (pass, step) in passes.into_iter().zip(&plan.steps) {
            let Some(step) = step else { continue };
            for index in step.uses.iter().map(|used| used.resource) {
                executor.backings[index].get_or_insert_with(|| {
                    let backing = executor.cache.acquire(device, &self.resources[index].name, key(index));
                    if let Backing::Buffer(buffer) = &backing {
                        encoder.clear_buffer(buffer, 0, None);
                    }
                    backing
                });
            }
            executor.record(encoder, pass, step);
            if executor.report.passes.len().is_multiple_of(PASSES_PER_SUBMISSION) {
                let next = device.create_command_encoder(&Default::default());
                queue.submit([std::mem::replace(encoder, next).finish()]);
            }
            for &index in step.finished.iter().filter(|&&index| !self.resources[index].kept) {
                if let Some(backing) = executor.backings[index].take() {
                    executor.cache.release(&backing);
                }
            }
        }
        if let Some(timer) = executor.timer {
            timer.finish(device, queue, encoder, executor.report.passes.clone());
        }
        Ok(executor.report)
    }

    /// The pipelines that the declared passes would have to build, with those passes' names.
    #[doc(hidden)]
    pub fn missing_pipelines(&self, device: &Device, cache: &mut Cache) -> Vec<(String, PassPipelineKey)> {
        let mut missing = Vec::new();
        for pass in &self.passes {
            let key = pass.work.pipeline_key(&self.layout(pass, device, cache));
            if let Some(key) =
                key.filter(|key| !cache.has_pipeline(key) && missing.iter().all(|(_, met)| met != key))
            {
                missing.push((pass.declared.name.to_string(), key));
            }
        }
        missing
    }

    fn layout(&self, Pass { declared: pass, work }: &Pass, device: &Device, cache: &mut Cache) -> PassLayout {
        let computes = matches!(work, Work::Dispatch(..));
        let stages = if computes { ShaderStages::COMPUTE } else { ShaderStages::VERTEX_FRAGMENT };
        let lacks_storage = cache.lacks_vertex_storage;
        let entries = pass
            .bindings
            .iter()
            .map(|(index, binding)| binding.layout(*index, stages, self, device, lacks_storage));
        let colors = pass.colors.iter().map(|color| self.desc(color.texture));
        let depth = pass.depth.as_ref().map(|depth| self.desc(depth.texture));
        PassLayout {
            bindings: pass
                .bind_group_layout
                .clone()
                .unwrap_or_else(|| cache.layout(device, entries.collect())),
            samples: colors.clone().next().or(depth).map_or(1, |desc| desc.samples),
            colors: colors.map(|desc| desc.format).collect(),
            depth: depth.map(|desc| desc.format),
            writes_depth: pass.depth.as_ref().is_some_and(|depth| depth.writes),
        }
    }
}

impl Work<'_> {
    fn pipeline_key(&self, layout: &PassLayout) -> Option<PassPipelineKey> {
        let (shader, mixing) = match self {
            Self::Draw(_) => return None,
            Self::Fullscreen(shader, mixing) => (shader, Some(*mixing)),
            Self::Dispatch(shader, _) => (shader, None),
        };
        Some(PassPipelineKey { shader: shader.clone(), layout: layout.clone(), mixing })
    }
}

struct Executor<'r> {
    graph: &'r Graph<'r>,
    device: &'r Device,
    queue: &'r wgpu::Queue,
    cache: &'r mut Cache,
    backings: Vec<Option<Backing>>,
    timer: Option<Timer>,
    report: Report,
}

impl Executor<'_> {
    fn record(&mut self, encoder: &mut CommandEncoder, pass: Pass, step: &Step) {
        let layout = self.graph.layout(&pass, self.device, self.cache);
        let Pass { declared, work } = pass;
        let (name, group) = (declared.name.as_ref(), self.bind_group(&declared, &layout.bindings));
        let pipeline = work.pipeline_key(&layout).map(|key| self.cache.pipeline(self.device, name, key));
        match (work, pipeline) {
            (Work::Draw(record), _) => record(&mut self.begin(encoder, &declared, step, &group), &layout),
            (_, Some(PassPipeline::Render(pipeline))) => {
                let mut pass = self.begin(encoder, &declared, step, &group);
                pass.set_pipeline(&pipeline);
                pass.draw(0..3, 0..1);
            }
            (Work::Dispatch(_, workgroups), Some(PassPipeline::Compute(pipeline))) => {
                let timestamp_writes =
                    self.timer.as_ref().and_then(|timer| timer.compute_writes(self.report.passes.len()));
                let descriptor = wgpu::ComputePassDescriptor { label: Some(name), timestamp_writes };
                let mut pass = encoder.begin_compute_pass(&descriptor);
                pass.set_pipeline(&pipeline);
                pass.set_bind_group(0, &group, &[]);
                match workgroups {
                    Workgroups::Direct([x, y, z]) => pass.dispatch_workgroups(x, y, z),
                    Workgroups::Indirect(counts) => pass.dispatch_workgroups_indirect(self.buffer(counts), 0),
                }
            }
            _ => unreachable!("a pipeline is built for its kind of work"),
        }
        self.report.passes.push(name.to_owned());
    }

    fn bind_group(&mut self, pass: &Declared, layout: &wgpu::BindGroupLayout) -> wgpu::BindGroup {
        let mut resolve = |bound: &Bound| match bound {
            Bound::Texture { handle, .. } | Bound::StorageTexture(handle) => {
                let texture = texture(&self.backings, *handle);
                let has_depth = texture.format().has_depth_aspect();
                let aspect =
                    if has_depth { wgpu::TextureAspect::DepthOnly } else { wgpu::TextureAspect::All };
                Entry::View(self.cache.bind_groups.view(texture, handle.part, aspect))
            }
            Bound::Buffer { handle, .. } => Entry::Buffer(self.buffer(*handle).clone()),
            Bound::Uniform(bytes) => {
                let (buffer, uploaded) = self.cache.uniform(self.device, self.queue, &pass.name, bytes);
                self.report.uploaded_bytes += if uploaded { bytes.len() as u64 } else { 0 };
                Entry::Buffer(buffer)
            }
            Bound::Sampler(sampling) => Entry::Sampler(self.cache.sampler(self.device, *sampling)),
            Bound::OwnSampler(sampler) => Entry::Sampler(sampler.clone()),
        };
        let entries = pass.bindings.iter().map(|(index, binding)| (*index, resolve(&binding.0))).collect();
        self.cache.bind_groups.group(self.device, &pass.name, layout, entries)
    }

    fn begin<'e>(
        &mut self,
        encoder: &'e mut CommandEncoder,
        pass: &Declared,
        step: &Step,
        group: &wgpu::BindGroup,
    ) -> wgpu::RenderPass<'e> {
        let mut view = |texture| self.target_view(texture);
        let views: Vec<_> =
            pass.colors.iter().map(|color| (view(color.texture), color.resolve.map(&mut view))).collect();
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

    fn target_view(&mut self, handle: TextureHandle) -> wgpu::TextureView {
        let (texture, views) = (texture(&self.backings, handle), &mut self.cache.bind_groups);
        match self.graph.resources[handle.index].kept {
            true => views.target_view(texture, handle.part),
            false => views.view(texture, handle.part, wgpu::TextureAspect::All),
        }
    }

    fn buffer(&self, handle: BufferHandle) -> &wgpu::Buffer {
        match &self.backings[handle.0] {
            Some(Backing::Buffer(buffer)) => buffer,
            _ => panic!("the handle is from another graph"),
        }
    }
}

fn texture(backings: &[Option<Backing>], handle: TextureHandle) -> &wgpu::Texture {
    match &backings[handle.index] {
        Some(Backing::Texture(texture)) => texture,
        _ => panic!("the handle is from another graph"),
    }
}

fn operations<V: Default>(step: &Step, texture: TextureHandle, clear: Option<V>) -> wgpu::Operations<V> {
    wgpu::Operations {
        load: if step.loads(texture) { LoadOp::Load } else { LoadOp::Clear(clear.unwrap_or_default()) },
        store: if step.stores(texture) { StoreOp::Store } else { StoreOp::Discard },
    }
}
