use std::{
    env,
    hash::{DefaultHasher, Hash, Hasher},
    path::Path,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use durer_scene::internal::write_whole_file;
use durer_shaders::Variant;
use foldhash::HashMap;

/// Compiles each shader variant once. Clones share the modules.
#[derive(Clone)]
pub struct Shaders {
    device: wgpu::Device,
    modules: Arc<Mutex<HashMap<Variant, wgpu::ShaderModule>>>,
}

impl Shaders {
    pub fn new(device: &wgpu::Device) -> Self {
        Self { device: device.clone(), modules: Arc::default() }
    }

    pub fn get(&self, variant: Variant) -> wgpu::ShaderModule {
        if let Some(module) = self.modules().get(&variant) {
            return module.clone();
        }
        // With the lock released, so that threads compile side by side.
        let wgsl = source(&variant);
        record(variant.name, &wgsl);
        let source = wgpu::ShaderSource::Wgsl(wgsl.into());
        let module = self
            .device
            .create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(variant.name), source });
        self.modules().entry(variant).or_insert(module).clone()
    }

    /// Forgets the modules for which `is_unused` holds, and returns them.
    pub fn evict(
        &self,
        is_unused: impl Fn(&Variant, &wgpu::ShaderModule) -> bool,
    ) -> Vec<wgpu::ShaderModule> {
        self.modules()
            .extract_if(|variant, module| is_unused(variant, module))
            .map(|(_, module)| module)
            .collect()
    }

    pub fn sources(&self) -> Vec<(&'static str, String)> {
        self.modules().keys().map(|variant| (variant.name, source(variant))).collect()
    }

    fn modules(&self) -> MutexGuard<'_, HashMap<Variant, wgpu::ShaderModule>> {
        self.modules.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Lets `cargo xtask test` collect the variants that all its processes use.
fn record(name: &str, wgsl: &str) {
    let Some(folder) = env::var_os("DURER_SHADER_FOLDER") else { return };
    let mut hasher = DefaultHasher::new();
    wgsl.hash(&mut hasher);
    let path = Path::new(&folder).join(format!("{name}-{:016x}.wgsl", hasher.finish()));
    if !path.exists()
        && let Err(error) = write_whole_file(&path, wgsl.as_bytes())
    {
        log::warn!("cannot record {}: {error}", path.display());
    }
}

fn source(variant: &Variant) -> String {
    variant.compose().expect("the built-in shaders' directives are well formed")
}
