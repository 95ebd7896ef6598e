//! Keeps the GPU's materials, which are bind groups, up with the world's.

use std::sync::Arc;

use durer_scene::{AlphaMode, Map, Material, MaterialData, Sampler, ShaderError, Stencil};
use wgpu::{BindGroupEntry, BindingResource};

use super::{
    Gloss, Images, material_images,
    material_uniform::MaterialUniform,
    samplers::taps,
    store::{Store, Versions},
};
use crate::{
    Gpu,
    custom::{CustomShaders, Role, UNIFORMS_BINDING, uniform_rows},
    device::Uploads,
    pipelines::{MaterialKey, MaterialKind, Pipelines},
    warnings::Warnings,
};

/// Making a material's buffers and bind group lasts about as long as sending this many bytes.
const BINDING_COST: usize = 32 << 10;

#[derive(Default)]
pub struct Materials {
    store: Store<MaterialData, State>,
    pub versions: Versions<GpuMaterial>,
    anisotropy: u16,
    /// The versions that were edited in place in a way that their shadows may show, until objects take note.
    pub reshaped: Vec<u32>,
    /// Whether the shape of some shadow follows what a camera draws.
    pub outlines_follow_cameras: bool,
}

#[derive(Default)]
struct State {
    current: Option<u32>,
    /// An edit, whose images may be on their way.
    next: Option<Box<Edit>>,
}

struct Edit {
    data: Arc<MaterialData>,
    key: MaterialKey,
    slots: Vec<(u32, Sampler)>,
}

pub struct GpuMaterial {
    pub kind: Arc<MaterialKind>,
    pub bind_group: wgpu::BindGroup,
    pub reach: f32,
    pub order: i8,
    pub stencil_reference: u8,
    /// Whether what shows through it may be blurred.
    pub is_rough: bool,
    pub gloss: Option<Gloss>,
    /// The maps' images, and then the custom shader's, with those that do not decode.
    images: Vec<(u32, Sampler)>,
    /// Whether any of those has a new texture or sampler.
    is_stale: bool,
    /// The material's uniform, and the custom shader's if it has one. Each with what it holds.
    buffers: Vec<(wgpu::Buffer, Vec<u8>)>,
}

impl Materials {
    /// Makes sure that a material is bound, now and after each edit.
    pub fn want(&mut self, material: &Material) {
        self.store.slot(material, ());
    }

    /// The newest version of the material with this id, once there is one.
    #[inline]
    pub fn current(&self, id: usize) -> Option<u32> {
        self.store.find(id, ())?.current
    }

    #[inline]
    pub fn get(&self, version: u32) -> &GpuMaterial {
        self.versions.get(version)
    }

    pub fn pending(&self) -> usize {
        self.store.entries().filter(|entry| entry.state.next.is_some()).count()
    }

    pub fn bytes(&self) -> u64 {
        self.versions.all().flat_map(|material| &material.buffers).map(|(buffer, _)| buffer.size()).sum()
    }

    /// Makes the materials for which `is_outdated` holds count as edited.
    fn outdate(&mut self, is_outdated: impl Fn(&GpuMaterial) -> bool) {
        for (_, entry) in self.store.entries_mut() {
            if entry.state.current.is_some_and(|version| is_outdated(self.versions.get(version))) {
                entry.outdate();
            }
        }
    }

    /// For when a custom shader has a new version.
    pub fn outdate_custom(&mut self) {
        self.outdate(|material| material.kind.key.custom.is_some());
        self.store
            .entries_mut()
            .filter(|(_, entry)| entry.state.next.is_some())
            .for_each(|(_, entry)| entry.outdate());
    }

    /// Retires dropped materials, and asks for the images of new and edited ones. A shader's mistake is an error
    /// while `is_used` holds for its material's id.
    pub fn find_edits(
        &mut self,
        images: &mut Images,
        customs: &CustomShaders,
        warnings: &mut Warnings,
        is_used: impl Fn(usize) -> bool,
        may_wait: bool,
    ) -> Result<(), ShaderError> {
        for version in self.store.sweep().into_iter().filter_map(|state| state.current) {
            self.versions.retire(version);
        }
        // Later edits wait for one whose images are on their way, so that a material that keeps changing still arrives.
        let is_free = |state: &State| may_wait || state.next.is_none();
        for (_, entry) in self.store.entries_mut().filter(|(_, entry)| is_free(&entry.state)) {
            let Some(data) = entry.watch.changed() else { continue };
            match data.custom.as_ref().map(|custom| customs.get(custom, Role::Material)).transpose() {
                Ok(custom) => {
                    let mut key = MaterialKey::new(&data, custom);
                    let slots = material_images::choose(&data, &mut key, images, warnings);
                    entry.state.next = Some(Box::new(Edit { data, key, slots }));
                }
                Err(error) => {
                    entry.outdate();
                    if is_used(entry.watch.id()) {
                        return Err(error);
                    }
                }
            }
        }
        Ok(())
    }

    /// Marks the materials whose images or samplers have changed, for [`find_edits`](Self::find_edits). Returns
    /// whether there can be any.
    pub fn outdate_bindings(&mut self, changed_images: &[u32], anisotropy: u16) -> bool {
        let resampled = std::mem::replace(&mut self.anisotropy, anisotropy) != anisotropy;
        if !resampled && changed_images.is_empty() {
            return false;
        }
        let is_stale = |(slot, _): &(u32, _)| resampled || changed_images.binary_search(slot).is_ok();
        self.versions
            .all_mut()
            .for_each(|material| material.is_stale |= material.images.iter().any(is_stale));
        self.outdate(|material| material.is_stale);
        true
    }

    /// Binds the edited materials whose images have arrived.
    pub fn bind(&mut self, gpu: &Gpu, uploads: &Uploads, images: &mut Images, pipelines: &mut Pipelines) {
        self.outlines_follow_cameras = false;
        for (_, entry) in self.store.entries_mut().filter(|(_, entry)| entry.state.next.is_some()) {
            let State { current, next } = &mut entry.state;
            let can_bind = current.is_some() || uploads.has_room();
            let Some(edit) =
                next.take_if(|edit| can_bind && edit.slots.iter().all(|(slot, _)| images.has_arrived(*slot)))
            else {
                continue;
            };
            let Edit { data, mut key, slots } = *edit;
            let bound = material_images::without_damaged(&mut key, &slots, images);
            let contents = contents(gpu, &data, &key, &bound, images, self.anisotropy);
            let kind = pipelines.material_kind(key);
            let reach = data.custom.as_ref().map(|custom| custom.reach).filter(|&reach| reach > 0.0);
            let reach = reach.map_or(0.0, |reach| reach.min(1e12));
            let mean = |map| images.get(bound[kind.key.maps.get(map)?.image as usize].0)?.mean;
            let gloss = Gloss::of(&data, &kind, mean);
            // An edit that leaves the pipelines and the bounds as they are needs no new version.
            let in_place = current.filter(|&old| {
                let old = self.versions.get(old);
                Arc::ptr_eq(&old.kind, &kind) && old.reach == reach && old.gloss.is_some() == gloss.is_some()
            });
            let kept = in_place
                .map(|old| self.versions.get_mut(old))
                .filter(|old| !old.is_stale && old.images == slots);
            let (bind_group, mut buffers) = match kept {
                Some(old) => (old.bind_group.clone(), std::mem::take(&mut old.buffers)),
                None => {
                    uploads.spend(BINDING_COST);
                    create(gpu, images, &kind, &bound, &contents, self.anisotropy)
                }
            };
            for ((buffer, held), bytes) in
                buffers.iter_mut().zip(contents).filter(|((_, held), bytes)| held != bytes)
            {
                uploads.write(gpu, buffer, 0, &bytes);
                *held = bytes;
            }
            let stencil_reference = match data.stencil {
                Some(Stencil::Mask(number) | Stencil::Inside(number) | Stencil::Outside(number)) => number,
                _ => 0,
            };
            let is_rough =
                data.roughness > 0.0 || data.custom.is_some() || kind.key.maps.get(Map::Glossiness).is_some();
            self.reshaped.extend(in_place.filter(|_| kind.changes_outline || kind.is_glass));
            let (order, images) = (data.order, slots);
            let material = GpuMaterial {
                kind,
                bind_group,
                reach,
                order,
                stencil_reference,
                is_rough,
                gloss,
                images,
                is_stale: false,
                buffers,
            };
            match in_place {
                Some(version) => *self.versions.get_mut(version) = material,
                None => current
                    .replace(self.versions.add(material))
                    .into_iter()
                    .for_each(|old| self.versions.retire(old)),
            }
        }
        // What a camera draws changes with no edit.
        for version in
            self.store.entries().take_while(|_| images.has_targets()).filter_map(|entry| entry.state.current)
        {
            let GpuMaterial { kind, images: slots, .. } = self.versions.get(version);
            if (kind.changes_outline || kind.is_glass)
                && slots.iter().any(|(slot, _)| images.is_target(*slot))
            {
                self.reshaped.push(version);
                self.outlines_follow_cameras = true;
            }
        }
    }
}

/// The bytes of a material's uniform, and of its custom shader's if there are any.
fn contents(
    gpu: &Gpu,
    data: &MaterialData,
    key: &MaterialKey,
    bound: &[(u32, Sampler)],
    images: &Images,
    anisotropy: u16,
) -> Vec<Vec<u8>> {
    let color = key.maps.get(Map::Color).map(|color| bound[color.image as usize]);
    let mipmapped =
        color.filter(|(_, sampler)| sampler.mipmap.is_some()).and_then(|(slot, _)| images.get(slot));
    let histograms = mipmapped
        .filter(|_| key.alpha_mode == AlphaMode::Mask)
        .map_or(&[][..], |image| &image.alpha_histograms);
    let needs_center_uvs =
        bound.iter().any(|&(_, sampler)| taps(sampler, anisotropy) > 1) && !gpu.filters_by_given_gradients();
    let uniform = MaterialUniform::new(
        data,
        histograms,
        color.map_or(1, |(_, sampler)| taps(sampler, anisotropy)),
        needs_center_uvs,
    );
    let custom = data.custom.as_ref().filter(|_| key.has_uniforms).map(uniform_rows);
    let custom = custom.map(|rows| bytemuck::cast_slice(&rows).to_vec());
    [bytemuck::bytes_of(&uniform).to_vec()].into_iter().chain(custom).collect()
}

/// A bind group, and its buffers, which have room for `contents` and hold nothing yet.
fn create(
    gpu: &Gpu,
    images: &mut Images,
    kind: &MaterialKind,
    bound: &[(u32, Sampler)],
    contents: &[Vec<u8>],
    anisotropy: u16,
) -> (wgpu::BindGroup, Vec<(wgpu::Buffer, Vec<u8>)>) {
    let buffer = |bytes: &Vec<u8>| {
        (gpu.create_buffer("material", bytes.len() as u64, wgpu::BufferUsages::UNIFORM), Vec::new())
    };
    let buffers: Vec<_> = contents.iter().map(buffer).collect();
    let pair = |&(slot, sampler): &(u32, _)| {
        (images.get_or_black(gpu, slot), images.samplers.get(gpu, sampler, anisotropy))
    };
    let pairs: Vec<_> = bound.iter().map(pair).collect();
    let uniforms =
        [0, UNIFORMS_BINDING].into_iter().zip(buffers.iter().map(|(buffer, _)| buffer.as_entire_binding()));
    let textures = kind.key.texture_bindings().zip(&pairs).flat_map(|(at, (view, sampler))| {
        [(at, BindingResource::TextureView(view)), (at + 1, BindingResource::Sampler(sampler))]
    });
    let entries: Vec<_> =
        uniforms.chain(textures).map(|(binding, resource)| BindGroupEntry { binding, resource }).collect();
    let descriptor = wgpu::BindGroupDescriptor { label: None, layout: &kind.layout, entries: &entries };
    (gpu.device().create_bind_group(&descriptor), buffers)
}
