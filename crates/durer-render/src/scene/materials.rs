//! Materials as bind groups.

use std::sync::Arc;

use durer_scene::{AlphaMode, Encoding, Map, Material, MaterialData, Sampler, Texture};
use foldhash::HashMap;
use glam::Affine2;
use wgpu::{BindGroupEntry, BindingResource, BindingType};

use super::{
    Images, Program, Warnings,
    material_program::{BoundMap, is_read, layers},
    material_uniform::MaterialUniform,
    store::Store,
};
use crate::{Gpu, Settings, mirror::Uploads};

/// wgpu's default limits allow 16 textures and 16 samplers, of which the frame keeps six.
const MAX_IMAGES: usize = 10;

#[derive(Default)]
pub struct Materials {
    store: Store<MaterialData, GpuMaterial>,
    programs: Vec<Program>,
    program_ids: HashMap<Program, u32>,
    /// By the number of images.
    layouts: HashMap<u32, wgpu::BindGroupLayout>,
    anisotropy: u16,
}

/// When in the frame a material is drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Opaque,
    Masked,
    Transmissive,
    Blended,
}

pub struct GpuMaterial {
    pub program: u32,
    pub phase: Phase,
    pub alpha_mode: AlphaMode,
    pub two_sided: bool,
    pub casts_shadows: bool,
    pub bind_group: wgpu::BindGroup,
    buffer: wgpu::Buffer,
    plan: Plan,
}

/// A material with its images' slots chosen, before it is known which of them decode.
#[derive(Clone)]
pub struct Plan {
    /// Each map's `image` counts through `images`.
    program: Program,
    images: Vec<(u32, Sampler)>,
    uniform: MaterialUniform,
}

impl Materials {
    pub fn slot(&mut self, material: &Material) -> u32 {
        self.store.slot(material, ())
    }

    #[inline]
    pub fn holds(&self, slot: u32, material: &Material) -> bool {
        self.store.holds(slot, material)
    }

    #[inline]
    pub fn get(&self, slot: u32) -> &GpuMaterial {
        self.store.get(slot).expect("a model's material is bound before it is drawn")
    }

    pub fn program(&self, id: u32) -> &Program {
        &self.programs[id as usize]
    }

    pub fn layout(&self, program: &Program) -> &wgpu::BindGroupLayout {
        &self.layouts[&program.images]
    }

    /// Frees dropped materials, and plans the new and edited ones.
    pub fn find_edits(&mut self, images: &mut Images, warnings: &mut Warnings) -> Vec<(u32, Plan)> {
        self.store.sweep();
        let edited = self.store.edited().into_iter();
        edited.map(|(slot, (), material)| (slot, Plan::new(&material, images, warnings))).collect()
    }

    /// Binds the planned materials, and those whose images or samplers changed. Returns whether the
    /// holes in any surface may have changed.
    pub fn sync(
        &mut self,
        gpu: &Gpu,
        uploads: &Uploads,
        images: &mut Images,
        settings: &Settings,
        planned: Vec<(u32, Plan)>,
        edited_images: &[u32],
    ) -> bool {
        let anisotropy = settings.anisotropy.unwrap_or_else(|| if gpu.is_software() { 1 } else { 8 });
        let resampled = std::mem::replace(&mut self.anisotropy, anisotropy) != anisotropy;
        let is_stale = |plan: &Plan| {
            plan.images.iter().any(|(slot, _)| resampled || edited_images.binary_search(slot).is_ok())
        };
        let mut plans = std::collections::BTreeMap::new();
        if resampled || !edited_images.is_empty() {
            plans.extend(
                self.store
                    .twins()
                    .filter(|(_, old)| is_stale(&old.plan))
                    .map(|(slot, old)| (slot, old.plan.clone())),
            );
        }
        plans.extend(planned);

        let mut cuts_changed = false;
        for (slot, plan) in plans {
            let old = self.store.replace(slot, None);
            cuts_changed |= old.is_some() && plan.program.alpha_mode != AlphaMode::Opaque;
            let size = size_of::<MaterialUniform>() as u64;
            let buffer = old.as_ref().map(|old| old.buffer.clone());
            let buffer =
                buffer.unwrap_or_else(|| gpu.create_buffer("material", size, wgpu::BufferUsages::UNIFORM));
            if old.as_ref().is_none_or(|old| old.plan.uniform != plan.uniform) {
                uploads.write(gpu, &buffer, 0, &[plan.uniform]);
            }
            let same = |old: &GpuMaterial| old.plan.program == plan.program && old.plan.images == plan.images;
            let material = match old.filter(|old| same(old) && !is_stale(&plan)) {
                Some(old) => GpuMaterial { plan, ..old },
                None => self.bind(gpu, images, plan, buffer),
            };
            self.store.replace(slot, Some(material));
        }
        cuts_changed
    }

    fn bind(&mut self, gpu: &Gpu, images: &mut Images, plan: Plan, buffer: wgpu::Buffer) -> GpuMaterial {
        let mut program = plan.program.clone();
        let mut pairs = Vec::new();
        let mut pair_of = |&(slot, sampler): &(u32, Sampler)| {
            pairs.push((images.get(slot)?.clone(), images.sampler(gpu, sampler, self.anisotropy)));
            Some(pairs.len() as u32 - 1)
        };
        let renumbered: Vec<_> = plan.images.iter().map(&mut pair_of).collect();
        program
            .maps
            .retain_mut(|map| renumbered[map.image as usize].inspect(|&image| map.image = image).is_some());
        program.images = pairs.len() as u32;

        let maps = pairs.iter().flat_map(|(view, sampler)| {
            [BindingResource::TextureView(view), BindingResource::Sampler(sampler)]
        });
        let resources = [buffer.as_entire_binding()].into_iter().chain(maps);
        let entries: Vec<_> =
            resources.zip(0..).map(|(resource, binding)| BindGroupEntry { binding, resource }).collect();
        let layout = self.layouts.entry(program.images).or_insert_with(|| create_layout(gpu, program.images));
        let bind_group = gpu.device().create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries: &entries,
        });

        let (alpha_mode, two_sided, transmits) =
            (program.alpha_mode, program.two_sided, program.has("TRANSMISSION"));
        let phase = match alpha_mode {
            AlphaMode::Opaque | AlphaMode::Mask if transmits => Phase::Transmissive,
            AlphaMode::Opaque => Phase::Opaque,
            AlphaMode::Mask => Phase::Masked,
            _ => Phase::Blended,
        };
        let program = *self.program_ids.entry(program).or_insert_with_key(|program| {
            self.programs.push(program.clone());
            self.programs.len() as u32 - 1
        });
        let casts_shadows = !transmits && alpha_mode != AlphaMode::Additive;
        GpuMaterial { program, phase, alpha_mode, two_sided, casts_shadows, bind_group, buffer, plan }
    }
}

impl Plan {
    fn new(material: &Arc<MaterialData>, images: &mut Images, warnings: &mut Warnings) -> Self {
        let layers = layers(material);
        let read = || material.maps.iter().filter(|(map, _)| is_read(**map, material.shading, &layers));
        let encoding = |(map, texture): (&Map, &Texture)| texture.encoding.or(map.encoding());
        let (mut bound, mut maps, mut dropped) = (Vec::<(&Texture, Encoding)>::new(), Vec::new(), Vec::new());
        for (&map, texture) in read() {
            // Where only alpha is read, any encoding serves, so the image is not uploaded twice.
            let borrowed = || read().filter(|other| other.1.image == texture.image).find_map(encoding);
            let encoding = encoding((&map, texture)).or_else(borrowed).unwrap_or(Encoding::Linear);
            let same = |(other, its): &(&Texture, _)| {
                other.image == texture.image && other.sampler == texture.sampler && *its == encoding
            };
            let image = bound.iter().position(same).unwrap_or(bound.len());
            if image == MAX_IMAGES {
                dropped.push(map);
                continue;
            }
            bound.extend((image == bound.len()).then_some((texture, encoding)));
            let transformed = texture.image_from_uv() != Affine2::IDENTITY;
            maps.push(BoundMap { map, image: image as u32, second_uv: texture.uv_set > 0, transformed });
        }
        if !dropped.is_empty() {
            let message =
                format_args!("only {MAX_IMAGES} images fit, so these maps are left out: {dropped:?}");
            warnings.add("material", &material.name, message);
        }
        let MaterialData { shading, alpha_mode, cull, .. } = **material;
        let two_sided = cull == durer_scene::Cull::None;
        Self {
            images: bound
                .iter()
                .map(|(texture, encoding)| (images.slot(&texture.image, *encoding), texture.sampler))
                .collect(),
            program: Program { shading, alpha_mode, two_sided, layers, maps, images: bound.len() as u32 },
            uniform: MaterialUniform::new(material),
        }
    }
}

fn create_layout(gpu: &Gpu, images: u32) -> wgpu::BindGroupLayout {
    let uniform = BindingType::Buffer {
        ty: wgpu::BufferBindingType::Uniform,
        has_dynamic_offset: false,
        min_binding_size: None,
    };
    let texture = BindingType::Texture {
        sample_type: Default::default(),
        view_dimension: Default::default(),
        multisampled: false,
    };
    let pairs =
        (0..images).flat_map(|_| [texture, BindingType::Sampler(wgpu::SamplerBindingType::Filtering)]);
    let entry = |(ty, binding)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::FRAGMENT,
        ty,
        count: None,
    };
    let entries: Vec<_> = [uniform].into_iter().chain(pairs).zip(0..).map(entry).collect();
    gpu.device().create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: Some("material"),
        entries: &entries,
    })
}
