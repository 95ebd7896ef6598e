//! Passes that programs add to the frame.

use std::{any::TypeId, fmt, sync::Arc};

use durer_graph::{Graph, TextureHandle};
use durer_scene::{CustomShader, Shader, Uniform, Viewpoint, internal::CUSTOM_PASS_TYPE};
use hecs::{Entity, World};

use super::{CustomShaders, Role};
use crate::{Gpu, RenderError, device::Shaders};

/// Where in the frame a [`CustomPass`] runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias = "injection point")]
pub enum Place {
    /// After the opaque surfaces and the sky, so that glass and blended surfaces lie over its result.
    /// Colour is exposed linear light, multiplied by its alpha.
    AfterOpaque,
    /// After the whole scene and before bloom. Colour is as for `AfterOpaque`. Automatic exposure is
    /// measured before this place, and its last correction applied after it.
    BeforeTonemap,
    /// Before FXAA and dithering. Colour is encoded for the display, with straight alpha.
    AfterTonemap,
}

/// A component that adds a step to the frame.
///
/// On a camera or a camera's child it serves that camera, and otherwise all. Passes at one place run
/// in order of entity id. Hiding the entity turns its pass off.
///
/// ```
/// # use durer_render::*;
/// # use durer_scene::{hecs::World, *};
/// # let mut world = World::new();
/// let wgsl = "fn change_pixel(pixel: CustomPixel) -> vec4f {
///     return vec4f(pixel.color.rgb * (1.0 - distance(pixel.uv, vec2f(0.5))), pixel.color.a);
/// }";
/// world.spawn((CustomPass::effect(Place::BeforeTonemap, Shader::from_wgsl("vignette", wgsl)),));
/// ```
#[derive(Clone)]
#[doc(alias = "post-processing", alias = "PostProcess")]
pub struct CustomPass {
    place: Place,
    pub(crate) source: Source,
}

pub type Declare = Arc<dyn Fn(&mut PassContext) -> Result<(), RenderError> + Send + Sync>;

#[derive(Clone)]
pub enum Source {
    Effect(CustomShader),
    Declared(Declare),
}

impl CustomPass {
    /// A full-screen effect, whose shader defines `fn change_pixel(pixel: CustomPixel) -> vec4f`.
    pub fn effect(place: Place, shader: impl Into<CustomShader>) -> Self {
        Self::of(place, Source::Effect(shader.into()))
    }

    /// Any render and compute passes, which `declare` adds to the graph of each frame.
    ///
    /// Handles belong to one call of `declare`. One that is kept for a later call names something else, or panics.
    ///
    /// ```
    /// # use durer_render::*;
    /// # use durer_scene::Shader;
    /// let wgsl = "@fragment fn sky(@location(0) uv: vec2f) -> @location(0) vec4f { return vec4f(uv, 1.0, 1.0); }";
    /// let sky = Shader::from_wgsl("sky", wgsl);
    /// let pass = CustomPass::new(Place::AfterOpaque, move |pass| {
    ///     let (color, depth, sky) = (pass.color_target(), pass.depth_target(), pass.shader(&sky)?);
    ///     pass.graph().render("my sky").color(color).depth_tested(depth).fullscreen(&sky);
    ///     Ok(())
    /// });
    /// ```
    pub fn new(
        place: Place,
        declare: impl Fn(&mut PassContext) -> Result<(), RenderError> + Send + Sync + 'static,
    ) -> Self {
        Self::of(place, Source::Declared(Arc::new(declare)))
    }

    fn of(place: Place, source: Source) -> Self {
        CUSTOM_PASS_TYPE.get_or_init(TypeId::of::<Self>);
        Self { place, source }
    }

    /// Where in the frame it runs.
    pub fn place(&self) -> Place {
        self.place
    }

    /// The shader of an [`effect`](Self::effect), with its uniforms and textures.
    pub fn shader_mut(&mut self) -> Option<&mut CustomShader> {
        match &mut self.source {
            Source::Effect(shader) => Some(shader),
            Source::Declared(_) => None,
        }
    }

    /// Sets a uniform of an [`effect`](Self::effect), and does nothing to any other pass.
    ///
    /// A name that it does not have yet, such as a misspelt one, adds a uniform and compiles the shader again.
    /// The renderer warns of one that the WGSL never reads.
    pub fn set_uniform(&mut self, name: &str, value: impl Into<Uniform>) {
        if let Some(shader) = self.shader_mut() {
            shader.set_uniform(name, value);
        }
    }
}

impl fmt::Debug for CustomPass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CustomPass").field("place", &self.place).finish_non_exhaustive()
    }
}

/// What a [`CustomPass`] works with. All its textures have the size of the camera's viewport.
pub struct PassContext<'c, 'a> {
    pub(crate) graph: &'c mut Graph<'a>,
    pub(crate) gpu: &'a Gpu,
    pub(crate) shaders: &'a Shaders,
    pub(crate) custom_shaders: &'a CustomShaders,
    pub(crate) camera: Option<Entity>,
    pub(crate) viewpoint: &'a Viewpoint,
    pub(crate) world: &'c World,
    pub(crate) color_target: TextureHandle,
    pub(crate) depth_target: TextureHandle,
    pub(crate) depth: TextureHandle,
    pub(crate) replacement: Option<TextureHandle>,
}

impl<'c, 'a> PassContext<'c, 'a> {
    /// The frame so far. Passes whose results nothing reads are dropped.
    pub fn graph(&mut self) -> &mut Graph<'a> {
        self.graph
    }

    /// The picture so far, to read: `Rgba16Float`, with one sample.
    pub fn color(&mut self) -> TextureHandle {
        averaged(self.graph, self.replacement.unwrap_or(self.color_target))
    }

    /// Makes a filterable texture of the viewport's size the picture, once this pass is done.
    pub fn set_color(&mut self, color: TextureHandle) {
        self.replacement = Some(color);
    }

    /// The reversed depth of the opaque surfaces, with one sample. WGSL reads it as a `texture_2d<f32>`.
    pub fn depth(&self) -> TextureHandle {
        self.depth
    }

    /// The colour to draw over. At [`Place::AfterOpaque`] it has the scene's samples.
    pub fn color_target(&self) -> TextureHandle {
        self.color_target
    }

    /// The depth that goes with [`color_target`](Self::color_target), with as many samples.
    pub fn depth_target(&self) -> TextureHandle {
        self.depth_target
    }

    /// The last good version of a shader that has its own bindings and entry points.
    ///
    /// One with only a fragment stage gets a vertex stage for [`fullscreen`](durer_graph::RenderPassBuilder::fullscreen),
    /// which gives it `@location(0) uv: vec2f`.
    ///
    /// # Errors
    /// [`RenderError::Shader`] if no version of it has compiled.
    pub fn shader(&self, shader: &Shader) -> Result<wgpu::ShaderModule, RenderError> {
        Ok(self.shaders.get(self.custom_shaders.get(&shader.clone().into(), Role::Whole)?.variant()))
    }

    /// The entity of the camera that is drawing. `None` for the one that stands in where the world has none.
    pub fn camera(&self) -> Option<Entity> {
        self.camera
    }

    /// The camera that is drawing.
    pub fn viewpoint(&self) -> &'a Viewpoint {
        self.viewpoint
    }

    /// The world that is being drawn.
    pub fn world(&self) -> &'c World {
        self.world
    }

    /// The device, for resources and pipelines of the pass's own.
    pub fn gpu(&self) -> &'a Gpu {
        self.gpu
    }
}

impl fmt::Debug for PassContext<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PassContext").field("camera", &self.camera()).finish_non_exhaustive()
    }
}

/// The plain mean of each pixel's samples.
pub fn averaged(graph: &mut Graph, texture: TextureHandle) -> TextureHandle {
    let desc = graph.desc(texture);
    if desc.samples == 1 {
        return texture;
    }
    let mean = graph.create_texture("mean of samples", desc.with_samples(1));
    graph.render("average").color(texture).resolve(mean).draw(|_, _| ());
    mean
}
