//! Runs programs' own passes.

use durer_graph::{Binding, Graph, Sampling, TextureDesc, TextureHandle};
use glam::Mat4;
use hecs::World;

use super::{HDR_FORMAT, downsample, mesh::Targets, mesh_depth::opaque_depth};
use crate::{
    PassContext, Place, RenderError,
    custom::{Body, ReadyPass, UNIFORMS_BINDING, texture_bindings},
    frame::Frame,
    twin::twin,
};

twin! {
    Unprojection in "effect":
    struct Unprojection {
        view_from_clip: Mat4,
        world_from_view: Mat4,
    }
}

pub struct Custom<'c, 'a> {
    frame: &'c Frame<'a>,
    world: &'c World,
    passes: Vec<&'a ReadyPass>,
    scene: Targets,
    /// With one sample, if there is any pass.
    depth: TextureHandle,
}

impl<'c, 'a> Custom<'c, 'a> {
    pub fn new(graph: &mut Graph<'a>, frame: &'c Frame<'a>, world: &'c World, scene: Targets) -> Self {
        let serves = |pass: &&ReadyPass| pass.camera.is_none() || pass.camera == frame.view.entity;
        let passes: Vec<_> = frame.scene().passes.iter().filter(serves).collect();
        // Not every back end can read multisampled depth. The graph drops this pass unless one reads it.
        let is_readable = frame.settings.msaa == 1 && frame.view.hides_surfaces();
        let depth =
            if is_readable || passes.is_empty() { scene.depth } else { opaque_depth(graph, frame, 1) };
        Self { frame, world, passes, scene, depth }
    }

    pub fn has(&self, place: Place) -> bool {
        self.passes.iter().any(|pass| pass.place == place)
    }

    /// The passes at [`Place::AfterOpaque`], whose results go back into the scene's own target.
    pub fn over_scene(&self, graph: &mut Graph<'a>) -> Result<(), RenderError> {
        for pass in self.passes.iter().filter(|pass| pass.place == Place::AfterOpaque) {
            let replacement =
                self.declare(graph, pass, self.scene)?.filter(|&color| color != self.scene.color);
            if let Some(color) = replacement {
                downsample::copy(graph, self.frame, "copy to scene", color, self.scene.color);
            }
        }
        Ok(())
    }

    /// The picture after the passes at a later place, if there are any.
    pub fn run(
        &self,
        graph: &mut Graph<'a>,
        place: Place,
        mut color: TextureHandle,
    ) -> Result<Option<TextureHandle>, RenderError> {
        for pass in self.passes.iter().filter(|pass| pass.place == place) {
            color = self.declare(graph, pass, Targets { color, depth: self.depth })?.unwrap_or(color);
        }
        Ok(self.has(place).then_some(color))
    }

    fn declare(
        &self,
        graph: &mut Graph<'a>,
        pass: &ReadyPass,
        targets: Targets,
    ) -> Result<Option<TextureHandle>, RenderError> {
        let Self { frame, world, depth, .. } = *self;
        let (color_target, depth_target) = (targets.color, targets.depth);
        let mut context =
            PassContext { graph, frame, world, color_target, depth_target, depth, replacement: None };
        let (name, shader, uniforms, textures) = match &pass.body {
            Body::Declared(declare) => return declare(&mut context).map(|()| context.replacement),
            Body::Effect { name, shader, uniforms, textures } => (name, shader, uniforms, textures),
        };
        let unprojection = Unprojection {
            view_from_clip: frame.view.clip_from_view().inverse(),
            world_from_view: frame.view.world_from_view().into(),
        };
        let mut bindings = vec![
            (0, Binding::uniform(&unprojection)),
            (1, context.color().into()),
            (2, Sampling::Linear.into()),
        ];
        bindings.extend(shader.reads_depth.then(|| (3, depth.into())));
        bindings.extend((!uniforms.is_empty()).then(|| (UNIFORMS_BINDING, Binding::uniforms(uniforms))));
        for ((slot, sampler), at) in textures.iter().zip(texture_bindings()) {
            let view = frame.scene().images.get_or_black(frame.gpu(), *slot);
            bindings.extend([
                (at, graph.import_texture("image", view.texture()).into()),
                (at + 1, sampler.clone().into()),
            ]);
        }
        let changed = graph.create_texture("effect", TextureDesc::new(frame.view.size(), HDR_FORMAT));
        graph
            .render(name.clone())
            .bind_all(bindings)
            .color(changed)
            .fullscreen(&frame.shader(shader.variant()));
        Ok(Some(changed))
    }
}
