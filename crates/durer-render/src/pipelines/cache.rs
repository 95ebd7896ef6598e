//! Builds mesh pipelines on other threads, and keeps them for as long as the world may need them.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::{DrawKind, Layouts, MaterialKey, MaterialKind, MeshConfig, PipelineKey, descriptor};
use crate::{
    Gpu, RenderError,
    device::{Compiling, Shaders},
};

/// A pipeline that is built or on its way. It is valid until the next [`Pipelines::evict`].
#[derive(Clone, Copy, PartialEq)]
pub struct PipelineId(u32);

type Built = (wgpu::RenderPipeline, wgpu::ShaderModule);

pub struct Pipelines {
    pub layouts: Layouts,
    pub shaders: Shaders,
    pub driver_cache: Option<wgpu::PipelineCache>,
    /// How many were ever built.
    pub built: usize,
    gpu: Gpu,
    ids: HashMap<PipelineKey, PipelineId>,
    pipelines: Vec<Option<Built>>,
    building: Vec<(PipelineKey, Compiling<Built>)>,
    material_ids: HashMap<MaterialKey, u32>,
    materials: HashMap<u32, Recent<Arc<MaterialKind>>>,
    next_material: u32,
    /// Those that objects have had, while their materials live.
    kinds: HashSet<DrawKind>,
    configs: HashMap<MeshConfig, Recent<()>>,
    /// The pairs whose pipelines are all built.
    ready: HashSet<(MeshConfig, DrawKind)>,
}

/// A value, and whether anything has needed it since the last eviction.
struct Recent<T>(T, bool);

impl Pipelines {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            layouts: Layouts::new(gpu),
            shaders: Shaders::new(gpu.device()),
            driver_cache: None,
            built: 0,
            gpu: gpu.clone(),
            ids: HashMap::default(),
            pipelines: Vec::new(),
            building: Vec::new(),
            material_ids: HashMap::default(),
            materials: HashMap::default(),
            next_material: 0,
            kinds: HashSet::default(),
            configs: HashMap::default(),
            ready: HashSet::default(),
        }
    }

    pub fn count(&self) -> usize {
        self.ids.len() - self.pending()
    }

    pub fn pending(&self) -> usize {
        self.building.len()
    }

    /// The kind of the materials that have this key.
    pub fn material_kind(&mut self, key: MaterialKey) -> Arc<MaterialKind> {
        let id = *self.material_ids.entry(key).or_insert_with_key(|key| {
            self.next_material = self.next_material.wrapping_add(1);
            let kind = MaterialKind::new(self.next_material, key.clone(), Layouts::material(&self.gpu, key));
            self.materials.insert(kind.id, Recent(Arc::new(kind), true));
            self.next_material
        });
        self.materials[&id].0.clone()
    }

    /// The kinds that some material has.
    pub fn material_kinds(&self) -> impl Iterator<Item = &MaterialKind> {
        self.materials
            .values()
            .map(|kind| &kind.0)
            .filter(|kind| Arc::strong_count(kind) > 1)
            .map(Arc::as_ref)
    }

    /// Notes that an object is of this kind, which keeps its pipelines from eviction.
    pub fn add_kind(&mut self, kind: DrawKind) {
        self.kinds.insert(kind);
    }

    pub fn kinds(&self) -> impl Iterator<Item = DrawKind> {
        self.kinds.iter().copied()
    }

    /// Notes that a camera has this configuration, which keeps its pipelines from the next eviction.
    pub fn add_config(&mut self, config: MeshConfig) {
        self.configs.insert(config, Recent((), true));
    }

    /// Whether a view can draw this kind in every pass. What it lacks starts to be built.
    pub fn is_ready(&mut self, config: &MeshConfig, kind: &DrawKind) -> bool {
        if self.ready.contains(&(*config, *kind)) {
            return true;
        }
        let material = self.materials[&kind.material].0.clone();
        if !config.supports(&material) {
            return false;
        }
        let ids: Vec<_> = kind.keys(config, &material).into_iter().map(|key| self.request(key)).collect();
        ids.into_iter().all(|id| self.get(id).is_some()) && self.ready.insert((*config, *kind))
    }

    /// Like [`is_ready`](Self::is_ready), but it builds nothing.
    pub fn is_built(&self, config: &MeshConfig, kind: &DrawKind) -> bool {
        let material = &self.materials[&kind.material].0;
        let is_built = |key| self.ids.get(key).is_some_and(|&id| self.get(id).is_some());
        config.supports(material) && kind.keys(config, material).iter().all(is_built)
    }

    /// Starts to build a pipeline, unless it is there or on its way.
    pub fn request(&mut self, key: PipelineKey) -> PipelineId {
        *self.ids.entry(key).or_insert_with(|| {
            let material = key.material.map(|id| self.materials[&id].0.clone());
            let (gpu, shaders) = (self.gpu.clone(), self.shaders.clone());
            let (layouts, cache) = (self.layouts.clone(), self.driver_cache.clone());
            let task = self.gpu.compile(move || {
                descriptor::build(gpu.device(), &shaders, &layouts, cache.as_ref(), &key, material.as_deref())
            });
            self.building.push((key, task));
            self.pipelines.push(None);
            PipelineId(self.pipelines.len() as u32 - 1)
        })
    }

    /// `None` until it is built.
    #[inline]
    pub fn get(&self, id: PipelineId) -> Option<&wgpu::RenderPipeline> {
        Some(&self.pipelines[id.0 as usize].as_ref()?.0)
    }

    /// Takes in the pipelines that are finished, which are all if the caller `may_wait`.
    pub fn collect(&mut self, may_wait: bool) -> Result<(), RenderError> {
        let mut result = Ok(());
        for (key, built) in self.gpu.collect(&mut self.building, may_wait) {
            match built {
                Ok(built) => {
                    (self.pipelines[self.ids[&key].0 as usize], self.built) = (Some(built), self.built + 1)
                }
                // So that the next request tries again.
                Err(error) => (_, result) = (self.ids.remove(&key), Err(error)),
            }
        }
        result
    }

    /// Drops the pipelines of the materials and configurations that nothing has needed since the last call, and
    /// returns the shaders of those that are left.
    pub fn evict(&mut self) -> Vec<wgpu::ShaderModule> {
        let before = self.configs.len() + self.materials.len();
        self.configs.retain(|_, Recent((), is_needed)| std::mem::take(is_needed));
        self.materials.retain(|_, Recent(kind, was_held)| {
            let is_held = Arc::strong_count(kind) > 1;
            std::mem::replace(was_held, is_held) || is_held
        });
        if self.configs.len() + self.materials.len() < before {
            self.material_ids.retain(|_, id| self.materials.contains_key(id));
            self.kinds.retain(|kind| self.materials.contains_key(&kind.material));
            self.ready.clear();
            let pairs =
                self.configs.keys().flat_map(|config| self.kinds.iter().map(move |kind| (config, kind)));
            let mut needed: HashSet<_> = pairs
                .flat_map(|(config, kind)| kind.keys(config, &self.materials[&kind.material].0))
                .collect();
            needed.extend(self.building.iter().map(|(key, _)| *key));
            let mut old = std::mem::take(&mut self.pipelines);
            self.ids.retain(|key, _| needed.contains(key));
            for id in self.ids.values_mut() {
                self.pipelines.push(old[id.0 as usize].take());
                *id = PipelineId(self.pipelines.len() as u32 - 1);
            }
        }
        self.pipelines.iter().flatten().map(|(_, shader)| shader.clone()).collect()
    }
}
