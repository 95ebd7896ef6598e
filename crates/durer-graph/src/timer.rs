//! The device's time for each pass.

use std::time::Duration;

use wgpu::BufferUsages;

use crate::Graph;

pub(crate) type OnTimed = Box<dyn FnOnce(Vec<(String, Duration)>) + Send>;

impl Graph<'_> {
    /// Times the passes on the device. `report` gets their names and times when the device is polled
    /// after running them. Without [`wgpu::Features::TIMESTAMP_QUERY`] it is never called.
    pub fn time_passes(&mut self, report: impl FnOnce(Vec<(String, Duration)>) + Send + 'static) {
        self.on_timed = Some(Box::new(report));
    }
}

pub(crate) struct Timer {
    queries: wgpu::QuerySet,
    passes: u32,
    report: OnTimed,
}

impl Timer {
    pub fn new(device: &wgpu::Device, passes: usize, report: OnTimed) -> Option<Self> {
        let passes = passes.min(wgpu::QUERY_SET_MAX_QUERIES as usize / 2) as u32;
        let descriptor =
            wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 * passes };
        (passes > 0 && device.features().contains(wgpu::Features::TIMESTAMP_QUERY)).then(|| Self {
            queries: device.create_query_set(&descriptor),
            passes,
            report,
        })
    }

    pub fn render_writes(&self, pass: usize) -> Option<wgpu::RenderPassTimestampWrites<'_>> {
        self.first_query(pass).map(|start| wgpu::RenderPassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(start),
            end_of_pass_write_index: Some(start + 1),
        })
    }

    pub fn compute_writes(&self, pass: usize) -> Option<wgpu::ComputePassTimestampWrites<'_>> {
        self.first_query(pass).map(|start| wgpu::ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(start),
            end_of_pass_write_index: Some(start + 1),
        })
    }

    /// `None` for a pass beyond those that one query set has room for.
    fn first_query(&self, pass: usize) -> Option<u32> {
        (pass < self.passes as usize).then(|| 2 * pass as u32)
    }

    pub fn finish(
        self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        encoder: &mut wgpu::CommandEncoder,
        names: Vec<String>,
    ) {
        let size = 16 * u64::from(self.passes);
        let usages = [
            BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC,
            BufferUsages::MAP_READ | BufferUsages::COPY_DST,
        ];
        let [resolved, readable] = usages.map(|usage| {
            device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("pass times"),
                size,
                usage,
                mapped_at_creation: false,
            })
        });
        encoder.resolve_query_set(&self.queries, 0..2 * self.passes, &resolved, 0);
        encoder.copy_buffer_to_buffer(&resolved, 0, &readable, 0, size);

        let (nanoseconds, report) = (f64::from(queue.get_timestamp_period()), self.report);
        encoder.map_buffer_on_submit(&readable.clone(), wgpu::MapMode::Read, .., move |mapped| {
            let Some(bytes) = mapped.ok().and_then(|()| readable.get_mapped_range(..).ok()) else { return };
            let times = bytes.chunks_exact(16).map(|pair| {
                let [start, end]: [u64; 2] = bytemuck::pod_read_unaligned(pair);
                Duration::from_nanos((end.saturating_sub(start) as f64 * nanoseconds) as u64)
            });
            report(names.into_iter().zip(times).collect());
        });
    }
}
