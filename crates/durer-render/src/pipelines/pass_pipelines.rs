//! Builds the pipelines of full-screen and compute passes on other threads, ahead of the graph that needs them.

use durer_graph::{Cache, Graph, PassPipeline, PassPipelineKey};

use crate::{Gpu, RenderError, device::Compiling};

pub struct PassPipelines {
    /// Where they go. It also holds the graphs' textures and bind groups.
    pub cache: Cache,
    driver_cache: Option<wgpu::PipelineCache>,
    building: Vec<(PassPipelineKey, Compiling<PassPipeline>)>,
}

impl PassPipelines {
    pub fn new(gpu: &Gpu, driver_cache: Option<&wgpu::PipelineCache>) -> Self {
        let mut pipelines =
            Self { cache: Cache::for_flags(gpu.downlevel), driver_cache: None, building: Vec::new() };
        pipelines.set_driver_cache(driver_cache);
        pipelines
    }

    pub fn set_driver_cache(&mut self, driver_cache: Option<&wgpu::PipelineCache>) {
        self.driver_cache = driver_cache.cloned();
        self.cache.set_pipeline_cache(driver_cache.cloned());
    }

    pub fn pending(&self) -> usize {
        self.building.len()
    }

    /// Whether a graph has all its pipelines. Those that it lacks start to be built.
    pub fn is_ready(&mut self, gpu: &Gpu, graph: &Graph) -> bool {
        let missing = graph.missing_pipelines(gpu.device(), &mut self.cache);
        let is_ready = missing.is_empty();
        for (name, key) in missing {
            if self.building.iter().all(|(other, _)| *other != key) {
                let (device, cache) = (gpu.device().clone(), self.driver_cache.clone());
                self.building
                    .push((key.clone(), gpu.compile(move || key.build(&device, &name, cache.as_ref()))));
            }
        }
        is_ready
    }

    /// Takes in the pipelines that are finished, which are all if the caller `may_wait`.
    pub fn collect(&mut self, gpu: &Gpu, may_wait: bool) -> Result<(), RenderError> {
        for (key, built) in gpu.collect(&mut self.building, may_wait) {
            self.cache.insert_pipeline(key, built?);
        }
        Ok(())
    }
}
