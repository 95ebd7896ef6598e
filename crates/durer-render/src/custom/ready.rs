use std::sync::Arc;

use durer_scene::{Camera, SceneGraph, internal::Hierarchy};
use glam::Vec4;
use hecs::{Entity, World};

use super::{
    Compiled, CustomPass, CustomShaders, Place, Role,
    pass::{Declare, Source},
    uniform_rows,
};
use crate::{Gpu, RenderError, scene::Images};

/// A custom pass whose shader is compiled and whose images have slots.
pub struct ReadyPass {
    pub place: Place,
    /// The one camera that it serves.
    pub camera: Option<Entity>,
    pub body: Body,
}

pub enum Body {
    Effect { name: String, shader: Arc<Compiled>, uniforms: Vec<Vec4>, textures: Vec<(u32, wgpu::Sampler)> },
    Declared(Declare),
}

impl ReadyPass {
    /// The world's visible passes, in the order in which they run at each place.
    pub fn gather(
        gpu: &Gpu,
        world: &World,
        hierarchy: &Hierarchy,
        images: &mut Images,
        customs: &CustomShaders,
    ) -> Result<Vec<Self>, RenderError> {
        let mut query = world.query::<(Entity, &CustomPass)>();
        let mut passes: Vec<_> = query.iter().filter(|(entity, _)| hierarchy.is_visible(*entity)).collect();
        passes.sort_by_key(|(entity, _)| entity.id());
        let ready = |(entity, pass): (Entity, &CustomPass)| {
            let body = match &pass.source {
                Source::Declared(declare) => Body::Declared(declare.clone()),
                Source::Effect(custom) => Body::Effect {
                    name: custom.shader.get().name.clone(),
                    shader: customs.get(custom, Role::Effect)?,
                    uniforms: uniform_rows(custom),
                    textures: images
                        .slots_of(custom)
                        .into_iter()
                        .map(|(slot, sampler)| (slot, images.sampler(gpu, sampler, 1)))
                        .collect(),
                },
            };
            let is_camera = |&entity: &Entity| world.satisfies::<&Camera>(entity);
            let camera = [Some(entity), world.parent(entity)].into_iter().flatten().find(is_camera);
            Ok(Self { place: pass.place(), camera, body })
        };
        passes.into_iter().map(ready).collect()
    }
}
