//! Texture views and bind groups, kept for as long as each frame uses them.

use std::hash::{BuildHasher, Hash};

use foldhash::{HashMap, fast::FixedState};
use wgpu::BindingResource;

use crate::{TextureDesc, resource::Part};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Entry {
    View(wgpu::TextureView),
    Buffer(wgpu::Buffer),
    Sampler(wgpu::Sampler),
}

#[derive(Default)]
pub(crate) struct BindGroups {
    views: Recent<(wgpu::Texture, Part, wgpu::TextureAspect), wgpu::TextureView>,
    groups: Recent<(wgpu::BindGroupLayout, Vec<(u32, Entry)>), wgpu::BindGroup>,
    /// The hashes of imported targets, with whether an earlier frame had them too.
    targets: Recent<u64, bool>,
}

/// Values, each with whether this frame has used it.
struct Recent<K, V>(HashMap<K, (V, bool)>);

impl<K, V> Default for Recent<K, V> {
    fn default() -> Self {
        Self(HashMap::default())
    }
}

impl<K: Hash + Eq, V: Clone> Recent<K, V> {
    fn get(&mut self, key: K, create: impl FnOnce(&K) -> V) -> V {
        let (value, is_used) = self.0.entry(key).or_insert_with_key(|key| (create(key), true));
        *is_used = true;
        value.clone()
    }

    fn end_frame(&mut self) {
        self.0.retain(|_, (_, is_used)| std::mem::take(is_used));
    }
}

impl BindGroups {
    pub fn view(
        &mut self,
        texture: &wgpu::Texture,
        part: Part,
        aspect: wgpu::TextureAspect,
    ) -> wgpu::TextureView {
        self.views.get((texture.clone(), part, aspect), |_| create_view(texture, part, aspect))
    }

    /// A view of a caller's texture, to draw into. It is kept only once the texture has come back, because
    /// a surface's is new at each frame, and no view of that may outlive its swap chain.
    pub fn target_view(&mut self, texture: &wgpu::Texture, part: Part) -> wgpu::TextureView {
        match self.targets.get(FixedState::default().hash_one(texture), |_| false) {
            true => self.view(texture, part, wgpu::TextureAspect::All),
            false => create_view(texture, part, wgpu::TextureAspect::All),
        }
    }

    pub fn group(
        &mut self,
        device: &wgpu::Device,
        name: &str,
        layout: &wgpu::BindGroupLayout,
        entries: Vec<(u32, Entry)>,
    ) -> wgpu::BindGroup {
        self.groups.get((layout.clone(), entries), |(layout, entries)| {
            let entries = Vec::from_iter(entries.iter().map(|(binding, entry)| {
                let resource = match entry {
                    Entry::View(view) => BindingResource::TextureView(view),
                    Entry::Buffer(buffer) => buffer.as_entire_binding(),
                    Entry::Sampler(sampler) => BindingResource::Sampler(sampler),
                };
                wgpu::BindGroupEntry { binding: *binding, resource }
            }));
            device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: Some(name),
                layout,
                entries: &entries,
            })
        })
    }

    pub fn end_frame(&mut self) {
        self.views.end_frame();
        self.groups.end_frame();
        self.targets.end_frame();
        self.targets.0.values_mut().for_each(|(has_come_back, _)| *has_come_back = true);
    }
}

fn create_view(texture: &wgpu::Texture, part: Part, aspect: wgpu::TextureAspect) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(TextureDesc::of(texture).dimension(part)),
        aspect,
        base_mip_level: part.mip.unwrap_or(0),
        mip_level_count: part.mip.map(|_| 1),
        base_array_layer: part.layer.unwrap_or(0),
        array_layer_count: part.layer.map(|_| 1),
        ..Default::default()
    })
}
