use std::{
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    pin::pin,
    sync::{Arc, Mutex, OnceLock, PoisonError},
    task::{Context, Poll, Waker},
};

use wgpu::{Backends, DeviceType, Features};

use super::{GpuOptions, adapter};
use crate::RenderError;

/// A wgpu device with its adapter and queue. Clones share them.
#[derive(Clone, Debug)]
#[doc(alias = "device", alias = "RenderDevice")]
pub struct Gpu {
    adapter: wgpu::Adapter,
    device: wgpu::Device,
    queue: wgpu::Queue,
    backend: wgpu::Backend,
    /// What the adapter can do of all that WebGPU asks.
    pub(crate) downlevel: wgpu::DownlevelFlags,
    /// For [`is_silent`](Self::is_silent).
    probe: wgpu::Buffer,
    /// Why the device was lost, once it is.
    loss: Arc<OnceLock<String>>,
    /// What opens another like it, if it came from [`headless`](Self::headless).
    origin: Option<Arc<GpuOptions>>,
}

impl Gpu {
    /// What the renderer makes use of where a device has it: compressed and 32-bit float textures, float depth beside a
    /// stencil, the timing of passes, and a pipeline cache.
    pub const OPTIONAL_FEATURES: Features = Features::TEXTURE_COMPRESSION_BC
        .union(Features::TEXTURE_COMPRESSION_ASTC)
        .union(Features::TEXTURE_COMPRESSION_ETC2)
        .union(Features::FLOAT32_FILTERABLE)
        .union(Features::DEPTH32FLOAT_STENCIL8)
        .union(Features::TIMESTAMP_QUERY)
        .union(Features::PIPELINE_CACHE);

    /// Uses a device that the program already has. wgpu's default limits are enough.
    ///
    /// ```
    /// # use durer_render::*;
    /// # fn share(adapter: &wgpu::Adapter, device: &wgpu::Device, queue: &wgpu::Queue) {
    /// let renderer = Renderer::new(Gpu::new(adapter.clone(), device.clone(), queue.clone()));
    /// # }
    /// ```
    pub fn new(adapter: wgpu::Adapter, device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let probe = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("probe"),
            size: wgpu::COPY_BUFFER_ALIGNMENT,
            usage: wgpu::BufferUsages::UNIFORM,
            mapped_at_creation: false,
        });
        let (backend, downlevel) = (adapter.get_info().backend, adapter.get_downlevel_capabilities().flags);
        let gpu =
            Self { adapter, device, queue, backend, downlevel, probe, loss: Arc::default(), origin: None };
        if cfg!(all(target_os = "linux", target_env = "gnu")) && gpu.is_software() {
            keep_freed_memory();
        }
        gpu
    }

    /// Opens the best adapter that fits the options, and that can show `surface` if there is one. If that
    /// does not open, the next best is tried.
    ///
    /// # Errors
    /// [`RenderError::NoAdapter`] if none fits, and [`RenderError::Device`] if none of those opens.
    pub async fn request(
        instance: &wgpu::Instance,
        options: &GpuOptions,
        surface: Option<&wgpu::Surface<'_>>,
    ) -> Result<Self, RenderError> {
        let mut failures = Vec::new();
        for adapter in adapter::ranked(instance.enumerate_adapters(Backends::all()).await, options, surface)?
        {
            let name = adapter.get_info().name;
            match Self::open(adapter).await {
                Ok(gpu) => return Ok(gpu),
                Err(error) => {
                    log::warn!("{name} did not open: {error}");
                    failures.push(format!("{name}: {error}"));
                }
            }
        }
        Err(RenderError::device(failures.join("; ")))
    }

    async fn open(adapter: wgpu::Adapter) -> Result<Self, wgpu::RequestDeviceError> {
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
        let (device, queue) = adapter.request_device(&descriptor).await?;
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
            Err(_) if allowed.contains(Backends::GL) => request(allowed),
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

    pub(super) fn backend(&self) -> wgpu::Backend {
        self.backend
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
        if self.loss.get().is_none() && self.is_silent() {
            self.loss.get_or_init(|| "it no longer answers".into());
        }
        self.loss.get().map_or(Ok(()), |cause| Err(RenderError::DeviceLost { cause: cause.clone() }))
    }

    /// Whether a write that is not allowed brings no error, which is the sign of a loss. The callback can come
    /// late, and a program's own device has its own.
    fn is_silent(&self) -> bool {
        let scope = self.device.push_error_scope(wgpu::ErrorFilter::Validation);
        let size = const { wgpu::BufferSize::new(wgpu::COPY_BUFFER_ALIGNMENT).unwrap() };
        drop(self.queue.write_buffer_with(&self.probe, 0, size));
        close(scope).is_none()
    }

    pub(crate) fn wait(&self) -> Result<(), RenderError> {
        self.poll_with(wgpu::PollType::wait_indefinitely())
    }

    /// Frees what the device has finished with, without waiting for the rest.
    pub(crate) fn poll(&self) -> Result<(), RenderError> {
        self.poll_with(wgpu::PollType::Poll)
    }

    fn poll_with(&self, kind: wgpu::PollType) -> Result<(), RenderError> {
        self.check_not_lost()?;
        // wgpu panics if the device is lost during the wait.
        let polled = catch_unwind(AssertUnwindSafe(|| self.device.poll(kind)));
        self.check_not_lost()?;
        polled.unwrap_or_else(|panic| resume_unwind(panic)).map(drop).map_err(RenderError::device)
    }

    /// Runs `work`, and returns as an error what wgpu would otherwise panic with.
    pub(crate) fn guarded<T>(&self, work: impl FnOnce() -> Result<T, RenderError>) -> Result<T, RenderError> {
        use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
        self.check_not_lost()?;
        let scopes = [Validation, Internal, OutOfMemory].map(|filter| self.device.push_error_scope(filter));
        let result = work();
        let errors: Vec<_> = scopes.into_iter().rev().filter_map(close).collect();
        self.check_not_lost()?;
        errors.first().map_or(result, |error| Err(RenderError::from_wgpu(error)))
    }
}

/// The first error in a scope. On native back ends it is known at once, so this never blocks.
fn close(scope: wgpu::ErrorScopeGuard) -> Option<wgpu::Error> {
    match pin!(scope.pop()).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(error) => error,
        Poll::Pending => None,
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
