//! Choosing among the graphics adapters.

use wgpu::{Backends, DeviceType, DownlevelFlags};

use crate::RenderError;

/// Which adapter to use. What is left open comes from wgpu's `WGPU_*` environment variables, and
/// then the fastest kind of adapter wins.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct GpuOptions {
    /// The graphics APIs to try.
    pub backends: Option<Backends>,
    /// Part of the adapter's name, in any letter case.
    pub adapter_name: Option<String>,
}

impl GpuOptions {
    /// What to make a [`wgpu::Instance`] from, for [`Gpu::request`](crate::Gpu::request).
    ///
    /// The graphics API's validation layers are off, in debug builds too, unless `WGPU_VALIDATION=1` is set.
    /// Their messages then go to the `log` crate. wgpu's own checks always run.
    pub fn instance_descriptor(&self) -> wgpu::InstanceDescriptor {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
        // The frame has no indirect calls, and checking them would compile shaders at every start.
        descriptor.flags -= wgpu::InstanceFlags::VALIDATION_INDIRECT_CALL;
        // Older validation layers refuse the source that this puts in each shader. `WGPU_DEBUG=1` brings it back.
        descriptor.flags -= wgpu::InstanceFlags::DEBUG;
        // Vulkan's layer (1.3.239) can crash a thread that draws while another opens a device, as tests do.
        descriptor.flags -= wgpu::InstanceFlags::VALIDATION;
        let descriptor = descriptor.with_env();
        wgpu::InstanceDescriptor { backends: self.backends.unwrap_or(descriptor.backends), ..descriptor }
    }
}

/// The adapters that fit, from the fastest, or else an error that says what was found.
pub fn ranked(
    adapters: Vec<wgpu::Adapter>,
    options: &GpuOptions,
    surface: Option<&wgpu::Surface>,
) -> Result<Vec<wgpu::Adapter>, RenderError> {
    let name =
        options.adapter_name.clone().or_else(|| std::env::var("WGPU_ADAPTER_NAME").ok()).unwrap_or_default();
    let saves_power = wgpu::PowerPreference::from_env() == Some(wgpu::PowerPreference::LowPower);
    let fits = |adapter: &&wgpu::Adapter| {
        adapter.get_info().name.to_lowercase().contains(&name.to_lowercase())
            && shortcomings(adapter).is_empty()
            && surface.is_none_or(|surface| adapter.is_surface_supported(surface))
    };
    let rank = |adapter: &&wgpu::Adapter| {
        let info = adapter.get_info();
        let kind = match info.device_type {
            DeviceType::DiscreteGpu => u8::from(saves_power),
            DeviceType::IntegratedGpu => u8::from(!saves_power),
            DeviceType::VirtualGpu | DeviceType::Other => 2,
            DeviceType::Cpu => 3,
        };
        (kind, info.backend == wgpu::Backend::Gl)
    };
    let mut fitting: Vec<_> = adapters.iter().filter(fits).collect();
    fitting.sort_by_key(rank);
    (!fitting.is_empty()).then(|| fitting.into_iter().cloned().collect()).ok_or_else(|| {
        let describe = |adapter: &wgpu::Adapter| match shortcomings(adapter).iter_names().next() {
            Some((lacked, _)) => format!("{}, which lacks {lacked}", adapter.get_info().name),
            None => adapter.get_info().name,
        };
        let found: Vec<_> = adapters.iter().map(describe).collect();
        let detail = match (found.is_empty(), name.is_empty()) {
            (true, _) => "no driver answered".to_owned(),
            (false, true) if surface.is_some() => format!("none of {found:?} can draw to the window"),
            (false, true) => format!("none of {found:?} will do"),
            (false, false) => format!("no usable one among {found:?} is named {name:?}"),
        };
        RenderError::NoAdapter { detail }
    })
}

/// What an adapter lacks of what has no fallback. Only GL before 4.3 and GLES before 3.2 lack any.
fn shortcomings(adapter: &wgpu::Adapter) -> DownlevelFlags {
    let needed =
        DownlevelFlags::COMPUTE_SHADERS | DownlevelFlags::FRAGMENT_STORAGE | DownlevelFlags::BASE_VERTEX;
    needed - adapter.get_downlevel_capabilities().flags
}
