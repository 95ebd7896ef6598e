//! What every pass may read.

use std::cell::Cell;

use durer_graph::{Binding, BufferHandle, Graph};
use durer_shaders::Variant;
use hecs::World;

use super::StandIns;
use crate::{
    ColorSpace, Gpu, Output,
    device::GpuArray,
    pipelines::Pipelines,
    prepare::{FrameUniform, ShadowMaps, View, ViewState, ViewUniform},
    sync::GpuScene,
};

#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub gpu: &'a Gpu,
    pub world: &'a World,
    pub scene: &'a GpuScene,
    pub pipelines: &'a Pipelines,
    pub shadow_maps: &'a ShadowMaps,
    pub stand_ins: &'a StandIns,
    pub view: &'a View,
    pub state: &'a ViewState,
    /// The program's, even where the view draws into a render target.
    pub picture: Output<'a>,
    /// False if an earlier view has drawn into the same texture.
    pub clears_output: bool,
    pub role: Role,
    pub counts: &'a Cell<Counts>,
}

#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub draws: usize,
    pub triangles: usize,
}

/// What a view's graph is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It also does the work that all views share. Only the frame's very first has changes to scatter.
    First {
        scatters: bool,
    },
    Later,
    /// It is never run. Its state is blank, and it has every full-screen and compute pass that the view may come to
    /// need, so that their pipelines can be built ahead.
    Rehearsal,
}

impl Frame<'_> {
    pub fn is_rehearsal(self) -> bool {
        self.role == Role::Rehearsal
    }

    pub fn shader(self, variant: Variant) -> wgpu::ShaderModule {
        self.pipelines.shaders.get(variant)
    }

    /// An array of the view's state, which a rehearsal lacks.
    pub fn import_array<T: bytemuck::Pod>(
        self,
        graph: &mut Graph,
        name: &'static str,
        array: &GpuArray<T>,
    ) -> BufferHandle {
        if self.is_rehearsal() {
            graph.create_buffer(name, 4)
        } else {
            graph.import_buffer(name, array.buffer())
        }
    }

    /// `None` is exposed light, which is what a render target holds.
    pub fn color_space(self) -> Option<ColorSpace> {
        self.picture.color_space.filter(|_| self.view.camera.target.is_none() && self.view.shows_light())
    }

    /// `Frame` in `frame.wgsl`.
    pub fn uniform(self) -> Binding {
        Binding::uniform(&FrameUniform::new(self.scene, self.view, self.state, self.shadow_maps))
    }

    pub fn camera_uniform(self) -> ViewUniform {
        ViewUniform::of_camera(self.view, self.state.origin)
    }
}
