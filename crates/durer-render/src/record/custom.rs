//! Runs programs' own passes.

use durer_graph::{Binding, Graph, Sampling, TextureDesc, TextureHandle};
use glam::Mat4;

use super::{Frame, downsample, targets::Targets};
use crate::{
    PassContext, Place, RenderError,
    custom::{UNIFORMS_BINDING, averaged, texture_bindings},
    device::uniform_struct,
    pipelines::HDR_FORMAT,
    sync::{Body, Effect, ReadyPass},
};

uniform_struct! {
    Unprojection in "effect":
    struct Unprojection {
        view_from_clip: Mat4,
        world_from_view: Mat4,
    }
}

pub struct CustomPasses<'a> {
    frame: Frame<'a>,
    scene: Targets,
    /// With one sample, if there is any pass.
    depth: TextureHandle,
}

impl<'a> CustomPasses<'a> {
    pub fn new(frame: Frame<'a>, scene: Targets, single_sample: Option<TextureHandle>) -> Self {
        Self {
            frame,
            scene,
            depth: single_sample.filter(|_| !frame.view.has_plain_depth()).unwrap_or(scene.depth),
        }
    }

    /// The passes at [`Place::AfterOpaque`], whose results go back into the scene's own target.
    pub fn after_opaque(&self, graph: &mut Graph<'a>) -> Result<(), RenderError> {
        for pass in self.frame.view.passes_at(Place::AfterOpaque) {
            if let Some(color) =
                self.declare(graph, pass, self.scene)?.filter(|&color| color != self.scene.color)
            {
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
        before: TextureHandle,
    ) -> Result<Option<TextureHandle>, RenderError> {
        self.frame.view.passes_at(place).try_fold(None, |color, pass| {
            let color = color.unwrap_or(before);
            Ok(Some(self.declare(graph, pass, Targets { color, depth: self.depth })?.unwrap_or(color)))
        })
    }

    fn declare(
        &self,
        graph: &mut Graph<'a>,
        pass: &ReadyPass,
        targets: Targets,
    ) -> Result<Option<TextureHandle>, RenderError> {
        let Frame { gpu, world, scene, pipelines, view, .. } = self.frame;
        let declare = match &pass.body {
            Body::Effect(effect) => return Ok(Some(self.effect(graph, effect, targets.color))),
            // A program's function runs once for each view that is drawn, and builds its pipelines then.
            Body::Declared(_) if self.frame.is_rehearsal() => return Ok(Some(self.create_color(graph))),
            Body::Declared(declare) => declare,
        };
        let mut context = PassContext {
            graph,
            gpu,
            shaders: &pipelines.shaders,
            custom_shaders: &scene.customs,
            camera: view.id.camera,
            viewpoint: &view.viewpoint,
            world,
            color_target: targets.color,
            depth_target: targets.depth,
            depth: self.depth,
            replacement: None,
        };
        declare(&mut context).map(|()| context.replacement)
    }

    fn effect(
        &self,
        graph: &mut Graph,
        Effect { name, shader, uniforms, textures, .. }: &Effect,
        color: TextureHandle,
    ) -> TextureHandle {
        let view = self.frame.view;
        let unprojection = Unprojection {
            view_from_clip: view.clip_from_view().inverse(),
            world_from_view: view.world_from_view().into(),
        };
        let mut bindings = vec![
            (0, Binding::uniform(&unprojection)),
            (1, averaged(graph, color).into()),
            (2, Sampling::Linear.into()),
        ];
        bindings.extend(shader.reads_depth.then(|| (3, self.depth.into())));
        bindings.extend((!uniforms.is_empty()).then(|| (UNIFORMS_BINDING, Binding::uniforms(uniforms))));
        for ((texture, sampler), at) in textures.iter().zip(texture_bindings()) {
            bindings.extend([
                (at, graph.import_texture("image", texture).into()),
                (at + 1, sampler.clone().into()),
            ]);
        }
        let changed = self.create_color(graph);
        graph
            .render(name.clone())
            .bind_all(bindings)
            .color(changed)
            .fullscreen(&self.frame.shader(shader.variant()));
        changed
    }

    fn create_color(&self, graph: &mut Graph) -> TextureHandle {
        graph.create_texture("effect", TextureDesc::new(self.frame.view.size(), HDR_FORMAT))
    }
}
