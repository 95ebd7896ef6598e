//! The world's custom passes, with their shaders compiled and their images uploaded.

use std::sync::Arc;

use durer_scene::{Camera, Sampler, SceneGraph, internal::Hierarchy};
use glam::Vec4;
use hecs::{Entity, World};

use super::Images;
use crate::{
    CustomPass, Gpu, Place, RenderError,
    custom::{Compiled, CustomShaders, Declare, Role, Source, uniform_rows},
};

#[derive(Clone)]
pub struct ReadyPass {
    pub entity: Entity,
    pub place: Place,
    /// The one camera that it serves.
    pub camera: Option<Entity>,
    pub body: Body,
}

#[derive(Clone)]
pub enum Body {
    Effect(Effect),
    Declared(Declare),
}

#[derive(Clone)]
pub struct Effect {
    pub name: String,
    pub shader: Arc<Compiled>,
    pub uniforms: Vec<Vec4>,
    slots: Vec<(u32, Sampler)>,
    pub textures: Vec<(wgpu::Texture, wgpu::Sampler)>,
}

impl ReadyPass {
    /// The world's passes, in the order in which they run at each place. Hidden ones are left out unless
    /// `with_hidden`, and then only if they have a mistake.
    pub fn gather(
        world: &World,
        hierarchy: &Hierarchy,
        images: &mut Images,
        customs: &CustomShaders,
        with_hidden: bool,
    ) -> Result<Vec<Self>, RenderError> {
        let mut query = world.query::<(Entity, &CustomPass)>();
        let mut passes: Vec<_> =
            query.iter().filter(|(entity, _)| with_hidden || hierarchy.is_visible(*entity)).collect();
        passes.sort_by_key(|(entity, _)| entity.id());
        let ready = |(entity, pass): (Entity, &CustomPass)| {
            let is_visible = hierarchy.is_visible(entity);
            let body = match &pass.source {
                Source::Declared(declare) => Body::Declared(declare.clone()),
                Source::Effect(custom) => Body::Effect(Effect {
                    name: custom.shader.get().name.clone(),
                    shader: match customs.get(custom, Role::Effect) {
                        Ok(shader) => shader,
                        Err(error) => return is_visible.then(|| Err(error.into())),
                    },
                    uniforms: uniform_rows(custom),
                    slots: images.slots_of(custom),
                    textures: Vec::new(),
                }),
            };
            let is_camera = |&entity: &Entity| world.satisfies::<&Camera>(entity);
            let camera = [Some(entity), world.parent(entity)].into_iter().flatten().find(is_camera);
            Some(Ok(Self { entity, place: pass.place(), camera, body }))
        };
        passes.into_iter().filter_map(ready).collect()
    }

    /// Looks up an effect's textures, and returns whether all have arrived.
    pub fn bind(&mut self, gpu: &Gpu, images: &mut Images) -> bool {
        let Body::Effect(Effect { slots, textures, .. }) = &mut self.body else { return true };
        for &(slot, sampler) in &*slots {
            textures.push((
                images.get_or_black(gpu, slot).texture().clone(),
                images.samplers.get(gpu, sampler, 1),
            ));
        }
        slots.iter().all(|(slot, _)| images.has_arrived(*slot))
    }
}
