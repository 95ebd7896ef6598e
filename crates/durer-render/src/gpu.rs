use std::{
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use wgpu::{Backends, DeviceType, Features};

use crate::{GpuOptions, RenderError, adapter};

/// A wgpu device with its adapter and queue. Clones share them.
#[derive(Clone, Debug)]
pub struct Gpu {
    adapter: wgpu::Adapter,
    device: wgpu::Device,
    queue: wgpu::Queue,
    /// Why the device was lost, once it is.
    loss: Arc<OnceLock<String>>,
    /// What opens another like it, if it came from [`headless`](Self::headless).
    origin: Option<Arc<GpuOptions>>,
}

impl Gpu {
    /// What the renderer makes use of where a device has it: compressed and 32-bit float textures, float depth beside a
    /// stencil, and the timing of passes.
    pub const OPTIONAL_FEATURES: Features = Features::TEXTURE_COMPRESSION_BC
        .union(Features::TEXTURE_COMPRESSION_ASTC)
        .union(Features::TEXTURE_COMPRESSION_ETC2)
        .union(Features::FLOAT32_FILTERABLE)
        .union(Features::DEPTH32FLOAT_STENCIL8)
        .union(Features::TIMESTAMP_QUERY);

    /// Uses a device that the program already has. wgpu's default limits are enough.
    ///
    /// ```
    /// # use durer_render::*;
    /// # fn share(adapter: &wgpu::Adapter, device: &wgpu::Device, queue: &wgpu::Queue) {
    /// let renderer = Renderer::new(Gpu::new(adapter.clone(), device.clone(), queue.clone()));
    /// # }
    /// ```
    pub fn new(adapter: wgpu::Adapter, device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let gpu = Self { adapter, device, queue, loss: Arc::default(), origin: None };
        if cfg!(all(target_os = "linux", target_env = "gnu")) && gpu.is_software() {
            keep_freed_memory();
        }
        gpu
    }

    /// Opens the best adapter that fits the options, and that can show `surface` if there is one.
    ///
    /// # Errors
    /// [`RenderError::NoAdapter`] if none fits, and [`RenderError::Device`] if the best does not open.
    pub async fn request(
        instance: &wgpu::Instance,
        options: &GpuOptions,
        surface: Option<&wgpu::Surface<'_>>,
    ) -> Result<Self, RenderError> {
        let adapter = adapter::choose(instance.enumerate_adapters(Backends::all()).await, options, surface)?;
        let offered = adapter.limits();
        let limits = wgpu::Limits {
            max_buffer_size: offered.max_buffer_size,
            max_storage_buffer_binding_size: offered.max_storage_buffer_binding_size,
            ..wgpu::Limits::default().or_worse_values_from(&offered).using_resolution(offered.clone())
        };
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("durer"),
            required_features: adapter.features() & Self::OPTIONAL_FEATURES,
            required_limits: limits,
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = adapter.request_device(&descriptor).await.map_err(RenderError::device)?;
        let gpu = Self::new(adapter, device, queue);
        let loss = gpu.loss.clone();
        gpu.device.set_device_lost_callback(move |reason, message| {
            let is_destroyed = reason == wgpu::DeviceLostReason::Destroyed;
            loss.get_or_init(|| if is_destroyed { "it was destroyed".into() } else { message });
        });
        Ok(gpu)
    }

    /// [`request`](Self::request) with no window, blocking until it is done.
    pub fn headless(options: &GpuOptions) -> Result<Self, RenderError> {
        let request = |backends| {
            let instance =
                new_instance(wgpu::InstanceDescriptor { backends, ..options.instance_descriptor() });
            pollster::block_on(Self::request(&instance, options, None))
        };
        // Starting GL loads a second driver, so it waits until the others have failed.
        let allowed = options.instance_descriptor().backends;
        let gpu = match request(allowed - Backends::GL) {
            Err(RenderError::NoAdapter { .. }) if allowed.contains(Backends::GL) => request(allowed),
            other => other,
        };
        Ok(Self { origin: Some(Arc::new(options.clone())), ..gpu? })
    }

    /// Describes each adapter of the allowed back ends.
    pub fn adapters(options: &GpuOptions) -> Vec<wgpu::AdapterInfo> {
        let instance = new_instance(options.instance_descriptor());
        pollster::block_on(instance.enumerate_adapters(Backends::all()))
            .iter()
            .map(wgpu::Adapter::get_info)
            .collect()
    }

    /// The adapter.
    pub fn adapter(&self) -> &wgpu::Adapter {
        &self.adapter
    }

    /// The device.
    pub fn device(&self) -> &wgpu::Device {
        &self.device
    }

    /// The device's queue.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.queue
    }

    /// Whether the device is gone for good, as after a driver's reset.
    pub fn is_lost(&self) -> bool {
        self.check_not_lost().is_err()
    }

    /// Another device, if this is a headless one that is lost.
    pub(crate) fn successor(&self) -> Result<Option<Self>, RenderError> {
        self.origin.as_deref().filter(|_| self.is_lost()).map(Self::headless).transpose()
    }

    pub(crate) fn is_software(&self) -> bool {
        self.adapter.get_info().device_type == DeviceType::Cpu
    }

    fn is_gl(&self) -> bool {
        self.adapter.get_info().backend == wgpu::Backend::Gl
    }

    /// Whether shaders can read single samples, which they cannot in wgpu's GL back end.
    pub(crate) fn reads_samples(&self) -> bool {
        !self.is_gl()
    }

    /// Whether a shader can run once for each sample.
    pub(crate) fn shades_samples(&self) -> bool {
        self.adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::MULTISAMPLED_SHADING)
    }

    /// Whether depth is precise however near the near plane is. GL adds 1 to it on the way, and loses that.
    pub(crate) fn keeps_reversed_depth(&self) -> bool {
        !self.is_gl()
    }

    /// Whether filtering reaches across the edges of a cube map's faces. wgpu leaves that off on desktop GL.
    pub(crate) fn filters_across_faces(&self) -> bool {
        !self.is_gl()
    }

    /// GL has one context, and wgpu panics when a thread has waited a few seconds for it.
    pub(crate) fn compiles_in_parallel(&self) -> bool {
        !self.is_gl()
    }

    /// The most bytes that one storage buffer can hold, with the name of the limit that says so.
    pub(crate) fn buffer_limit(&self) -> (u64, &'static str) {
        let limits = self.device.limits();
        let binding = (limits.max_storage_buffer_binding_size, "max_storage_buffer_binding_size");
        binding.min((limits.max_buffer_size, "max_buffer_size"))
    }

    pub(crate) fn check_buffer(&self, what: &str, needed: u64) -> Result<(), RenderError> {
        let (limit, name) = self.buffer_limit();
        if needed <= limit {
            Ok(())
        } else {
            Err(RenderError::Limit { what: what.to_owned(), needed, name, limit })
        }
    }

    pub(crate) fn check_size(&self, size: [u32; 2]) -> Result<(), RenderError> {
        let limit = self.device.limits().max_texture_dimension_2d;
        if size.iter().all(|side| (1..=limit).contains(side)) {
            Ok(())
        } else {
            Err(RenderError::Size { size, limit })
        }
    }

    pub(crate) fn create_buffer(&self, name: &str, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let usage = usage | wgpu::BufferUsages::COPY_DST;
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(name),
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    /// wgpu reports a loss to no error scope, so work on a lost device can seem to succeed.
    pub(crate) fn check_not_lost(&self) -> Result<(), RenderError> {
        if self.loss.get().is_none() && self.refuses_buffers() {
            self.loss.get_or_init(|| "it no longer answers".into());
        }
        self.loss.get().map_or(Ok(()), |cause| Err(RenderError::DeviceLost { cause: cause.clone() }))
    }

    /// The sign of a loss that needs no callback. That can come late, and a program's own device has its own.
    fn refuses_buffers(&self) -> bool {
        let scope = self.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let probe = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("probe"),
            size: wgpu::COPY_BUFFER_ALIGNMENT,
            usage: wgpu::BufferUsages::MAP_WRITE | wgpu::BufferUsages::COPY_SRC,
            mapped_at_creation: true,
        });
        pollster::block_on(scope.pop()).is_none() && probe.get_mapped_range(..).is_err()
    }

    pub(crate) fn wait(&self) -> Result<(), RenderError> {
        self.check_not_lost()?;
        // wgpu panics if the device is lost during the wait.
        let polled = catch_unwind(AssertUnwindSafe(|| self.device.poll(wgpu::PollType::wait_indefinitely())));
        self.check_not_lost()?;
        polled.unwrap_or_else(|panic| resume_unwind(panic)).map(drop).map_err(RenderError::device)
    }

    /// Runs `work`, and returns as an error what wgpu would otherwise panic with.
    pub(crate) fn guarded<T>(&self, work: impl FnOnce() -> Result<T, RenderError>) -> Result<T, RenderError> {
        use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
        self.check_not_lost()?;
        let scopes = [Validation, Internal, OutOfMemory].map(|filter| self.device.push_error_scope(filter));
        let result = work();
        let errors: Vec<_> =
            scopes.into_iter().rev().filter_map(|scope| pollster::block_on(scope.pop())).collect();
        self.check_not_lost()?;
        errors.first().map_or(result, |error| Err(RenderError::from_wgpu(error)))
    }
}

/// One at a time: older Vulkan loaders and Nvidia's driver for Linux do not start safely on two threads at once.
fn new_instance(descriptor: wgpu::InstanceDescriptor) -> wgpu::Instance {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    wgpu::Instance::new(descriptor)
}

/// Mesa's software driver frees its lists of triangles after each pass, and glibc hands that memory back to
/// the system. Faulting it in again takes a quarter of the time for a million triangles. Once glibc has seen
/// a large block freed, it keeps up to twice as much (`M_TRIM_THRESHOLD` in mallopt(3)). This one is never touched.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(31 << 20)));
}
