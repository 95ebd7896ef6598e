//! Materials as bind groups.

use std::collections::BTreeMap;

use durer_scene::{Cull, Material, MaterialData, ShaderError, Shading};
use foldhash::HashMap;
use wgpu::{BindGroupEntry, BindingResource, BindingType};

use super::{Images, Phase, Program, Warnings, material_plan::Plan, store::Store};
use crate::{
    Gpu, RenderSettings,
    custom::{CustomShaders, UNIFORMS_BINDING},
    uploads::Uploads,
};

#[derive(Default)]
pub struct Materials {
    store: Store<MaterialData, GpuMaterial>,
    programs: Vec<(Program, wgpu::BindGroupLayout)>,
    program_ids: HashMap<Program, u32>,
    anisotropy: u16,
}

pub struct GpuMaterial {
    pub program: u32,
    pub phase: Phase,
    pub cull: Cull,
    pub changes_outline: bool,
    pub casts_shadows: bool,
    pub reach: f32,
    pub bind_group: wgpu::BindGroup,
    /// The material's uniform, and the custom shader's if there is one.
    buffers: Vec<wgpu::Buffer>,
    pub plan: Box<Plan>,
}

impl GpuMaterial {
    /// Whether an edit may outdate its models' bounds, or the shadow maps that are kept between frames.
    fn is_reshaped_by(&self, edit: &Plan) -> bool {
        self.changes_outline
            || edit.program.changes_outline()
            || self.casts_shadows != edit.program.casts_shadows()
            || self.reach != edit.reach
    }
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
        &self.programs[id as usize].0
    }

    pub fn layout(&self, program: u32) -> &wgpu::BindGroupLayout {
        &self.programs[program as usize].1
    }

    pub fn has_had(&self, shading: Shading) -> bool {
        self.programs.iter().any(|(program, _)| program.shading == shading)
    }

    pub fn bytes(&self) -> u64 {
        self.store.twins().flat_map(|(_, material)| &material.buffers).map(wgpu::Buffer::size).sum()
    }

    /// Frees dropped materials, and plans the new and edited ones. If some shader has been
    /// `recompiled`, those with a custom shader count as edited.
    pub fn find_edits(
        &mut self,
        images: &mut Images,
        customs: &CustomShaders,
        recompiled: bool,
        warnings: &mut Warnings,
    ) -> Result<BTreeMap<u32, Plan>, ShaderError> {
        self.store.sweep();
        if recompiled {
            let custom = self.store.twins().filter(|(_, material)| material.plan.program.custom.is_some());
            Vec::from_iter(custom.map(|(slot, _)| slot))
                .into_iter()
                .for_each(|slot| self.store.outdate(slot));
        }
        let edited = self.store.edited().into_iter();
        edited
            .map(|(slot, (), material)| Ok((slot, Plan::new(&material, images, customs, warnings)?)))
            .collect()
    }

    /// Binds the planned materials, and those whose images or samplers changed. Returns, in order,
    /// the slots of those whose bounds or shadows may have changed.
    pub fn sync(
        &mut self,
        gpu: &Gpu,
        uploads: &Uploads,
        images: &mut Images,
        settings: &RenderSettings,
        mut plans: BTreeMap<u32, Plan>,
        edited_images: &[u32],
    ) -> Vec<u32> {
        let anisotropy = settings.anisotropy.unwrap_or_else(|| if gpu.is_software() { 1 } else { 8 });
        let resampled = std::mem::replace(&mut self.anisotropy, anisotropy) != anisotropy;
        let is_stale = |plan: &Plan| {
            plan.images.iter().any(|(slot, _)| resampled || edited_images.binary_search(slot).is_ok())
        };
        if resampled || !edited_images.is_empty() {
            for (slot, old) in self.store.twins().filter(|(_, old)| is_stale(&old.plan)) {
                plans.entry(slot).or_insert_with(|| *old.plan.clone());
            }
        }

        let mut reshaped = Vec::new();
        for (slot, plan) in plans {
            let old = self.store.replace(slot, None);
            if old.as_ref().is_some_and(|old| old.is_reshaped_by(&plan)) {
                reshaped.push(slot);
            }
            let same = |old: &GpuMaterial| old.plan.program == plan.program && old.plan.images == plan.images;
            let (material, written) = match old.filter(|old| same(old) && !is_stale(&plan)) {
                Some(old) => (GpuMaterial { reach: plan.reach, plan: Box::new(plan), ..old }, Some(old.plan)),
                None => (self.bind(gpu, images, plan), None),
            };
            for (index, (buffer, bytes)) in material.buffers.iter().zip(contents(&material.plan)).enumerate()
            {
                if written.as_ref().is_none_or(|written| contents(written)[index] != bytes) {
                    uploads.write(gpu, buffer, 0, bytes);
                }
            }
            self.store.replace(slot, Some(material));
        }
        if images.has_targets() {
            // What a camera draws changes with no edit.
            let is_drawn =
                |old: &GpuMaterial| old.plan.images.iter().any(|(slot, _)| images.is_target(*slot));
            let cut = self.store.twins().filter(|(_, old)| old.changes_outline && is_drawn(old));
            reshaped.extend(cut.map(|(slot, _)| slot));
            reshaped.sort_unstable();
        }
        reshaped
    }

    fn bind(&mut self, gpu: &Gpu, images: &mut Images, plan: Plan) -> GpuMaterial {
        let mut program = plan.program.clone();
        let (mapped, custom) = plan.images.split_at(program.images as usize);
        let mut views = Vec::new();
        let mut add = |&(slot, sampler): &(u32, _)| {
            views.push((images.get(slot)?.clone(), sampler));
            Some(views.len() as u32 - 1)
        };
        let renumbered: Vec<_> = mapped.iter().map(&mut add).collect();
        program
            .maps
            .retain_mut(|map| renumbered[map.image as usize].inspect(|&image| map.image = image).is_some());
        program.images = views.len() as u32;
        views.extend(custom.iter().map(|&(slot, sampler)| (images.get_or_black(gpu, slot), sampler)));
        let samplers: Vec<_> =
            views.iter().map(|(_, sampler)| images.sampler(gpu, *sampler, self.anisotropy)).collect();
        let sizes = contents(&plan).into_iter().map(|bytes| bytes.len() as u64).filter(|&size| size > 0);
        let buffers: Vec<_> =
            sizes.map(|size| gpu.create_buffer("material", size, wgpu::BufferUsages::UNIFORM)).collect();

        let uniforms =
            [0, UNIFORMS_BINDING].into_iter().zip(buffers.iter().map(wgpu::Buffer::as_entire_binding));
        let textures = program.texture_bindings().zip(views.iter().zip(&samplers)).flat_map(
            |(at, ((view, _), sampler))| {
                [(at, BindingResource::TextureView(view)), (at + 1, BindingResource::Sampler(sampler))]
            },
        );
        let entries: Vec<_> = uniforms
            .chain(textures)
            .map(|(binding, resource)| BindGroupEntry { binding, resource })
            .collect();

        let (phase, cull, changes_outline) = (program.phase(), program.cull, program.changes_outline());
        let casts_shadows = program.casts_shadows();
        let program = *self.program_ids.entry(program).or_insert_with_key(|program| {
            self.programs.push((program.clone(), create_layout(gpu, &entries)));
            self.programs.len() as u32 - 1
        });
        let descriptor =
            wgpu::BindGroupDescriptor { label: None, layout: self.layout(program), entries: &entries };
        let (bind_group, reach) = (gpu.device().create_bind_group(&descriptor), plan.reach);
        GpuMaterial {
            program,
            phase,
            cull,
            changes_outline,
            casts_shadows,
            reach,
            bind_group,
            buffers,
            plan: Box::new(plan),
        }
    }
}

fn contents(plan: &Plan) -> [&[u8]; 2] {
    [bytemuck::bytes_of(&plan.uniform), bytemuck::cast_slice(&plan.custom_uniform)]
}

fn create_layout(gpu: &Gpu, entries: &[BindGroupEntry]) -> wgpu::BindGroupLayout {
    let describe = |entry: &BindGroupEntry| wgpu::BindGroupLayoutEntry {
        binding: entry.binding,
        visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
        ty: match entry.resource {
            BindingResource::Sampler(_) => BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
            BindingResource::TextureView(_) => BindingType::Texture {
                sample_type: Default::default(),
                view_dimension: Default::default(),
                multisampled: false,
            },
            _ => BindingType::Buffer {
                ty: wgpu::BufferBindingType::Uniform,
                has_dynamic_offset: false,
                min_binding_size: None,
            },
        },
        count: None,
    };
    let entries: Vec<_> = entries.iter().map(describe).collect();
    gpu.device().create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: Some("material"),
        entries: &entries,
    })
}
