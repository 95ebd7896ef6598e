use durer_graph::{Diagram, TextureDesc};
use durer_scene::{DebugShapes, Picture, Warning, internal::wait_for_indirect_light};
use hecs::World;
use wgpu::{TextureFormat, TextureUsages};

use crate::{
    Gpu, GpuOptions, Output, RenderError, RenderSettings, RenderStats,
    device::readback,
    steps::{Report, State},
};

/// Draws worlds. It keeps GPU copies of what it has drawn, and brings them up to date at each frame.
///
/// It is `Send` but not `Sync`, so threads that share one need a `Mutex`.
///
/// ```
/// # use durer_render::*;
/// # use durer_scene::{glam::*, hecs::World, *};
/// # let mut world = World::new();
/// world.spawn((Camera::default().with_background(Color::BLACK),));
/// let mut renderer = Renderer::headless()?;
/// let texture = renderer.create_output([16, 16])?;
/// renderer.render(&mut world, Output::new(&texture))?;
/// assert!(renderer.read(&texture)?.color(8, 8).luminance() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Renderer {
    /// Quality against time.
    pub settings: RenderSettings,
    state: State,
    last: Report,
}

impl Renderer {
    /// A renderer on the best adapter, with no window.
    ///
    /// # Errors
    /// [`RenderError::NoAdapter`], which says what to install, or [`RenderError::Device`] if it does not open.
    pub fn headless() -> Result<Self, RenderError> {
        Gpu::headless(&GpuOptions::default()).map(Self::new)
    }

    /// A renderer on the given device.
    pub fn new(gpu: Gpu) -> Self {
        Self { settings: RenderSettings::default(), state: State::new(gpu), last: Report::default() }
    }

    /// The device that it draws with.
    pub fn gpu(&self) -> &Gpu {
        &self.state.gpu
    }

    /// Moves to another device, as after [`RenderError::DeviceLost`]. The next frame rebuilds all from the world.
    ///
    /// The settings stay, and so do the warnings and the last good version of each custom shader.
    pub fn set_gpu(&mut self, gpu: Gpu) {
        self.state.reset(gpu);
        self.last = Report::default();
    }

    /// Draws `world` and submits the work, without waiting for it.
    ///
    /// Each active [`Camera`](durer_scene::Camera) draws, or else one that fits the scene. The world
    /// changes only in its [`WorldTransform`](durer_scene::WorldTransform)s, and its
    /// [`DebugShapes`] are cleared.
    ///
    /// # Errors
    /// Any [`RenderError`] but `NoAdapter`. Unless the device is lost, the renderer can draw again afterwards,
    /// and keeps its meshes, images and pipelines unless memory ran out.
    ///
    /// # Panics
    /// May panic if a [`CustomPass`](crate::CustomPass) uses a handle from an earlier frame or another camera.
    pub fn render(&mut self, world: &mut World, output: Output) -> Result<(), RenderError> {
        self.draw(world, output, !self.settings.never_wait)
    }

    fn draw(&mut self, world: &mut World, output: Output, may_wait: bool) -> Result<(), RenderError> {
        self.check_settings()?;
        self.last = Report::default();
        let drawn = self.state.draw(world, output, &self.settings, may_wait);
        world.query_mut::<&DebugShapes>().into_iter().for_each(DebugShapes::clear);
        drawn.map(|report| self.last = report)
    }

    fn check_settings(&self) -> Result<(), RenderError> {
        self.settings.check(self.gpu().device().limits().max_texture_dimension_2d)
    }

    /// Uploads all that `world` holds, and builds every pipeline that it can need with these settings and this kind
    /// of output. That includes what is hidden or out of view, and inactive cameras. It blocks, and draws nothing.
    ///
    /// ```
    /// # use durer_render::*;
    /// # fn load(renderer: &mut Renderer, level: &mut hecs::World, screen: &wgpu::Texture) -> Result<(), RenderError> {
    /// renderer.warm_up(level, Output::new(screen))?;
    /// // For whatever is spawned later.
    /// renderer.settings.never_wait = true;
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    /// Those of [`render`](Self::render).
    #[doc(alias = "precompile", alias = "preload", alias = "prewarm")]
    pub fn warm_up(&mut self, world: &mut World, output: Output) -> Result<(), RenderError> {
        self.check_settings()?;
        self.last = Report { stats: self.state.warm_up(world, output, &self.settings)?, ..Report::default() };
        Ok(())
    }

    /// Draws `world` and returns the picture as sRGB bytes.
    ///
    /// If a headless device has been lost, it opens another.
    ///
    /// # Errors
    /// Those of [`create_output`](Self::create_output) and [`render`](Self::render).
    pub fn capture(&mut self, world: &mut World, size: [u32; 2]) -> Result<Picture, RenderError> {
        self.capture_as(world, size, TextureFormat::Rgba8Unorm, |texture| Output::new(texture))
    }

    /// Draws `world` and returns its exposed light as floats, not tone mapped.
    ///
    /// # Errors
    /// Those of [`create_output`](Self::create_output) and [`render`](Self::render).
    pub fn capture_linear(&mut self, world: &mut World, size: [u32; 2]) -> Result<Picture, RenderError> {
        self.capture_as(world, size, TextureFormat::Rgba16Float, |texture| Output::linear(texture))
    }

    fn capture_as(
        &mut self,
        world: &mut World,
        size: [u32; 2],
        format: TextureFormat,
        output: fn(&wgpu::Texture) -> Output<'_>,
    ) -> Result<Picture, RenderError> {
        if let Some(gpu) = self.gpu().successor()? {
            self.set_gpu(gpu);
        }
        let texture = self.create_texture(size, format)?;
        wait_for_indirect_light(world);
        self.draw(world, output(&texture), true)?;
        self.read(&texture)
    }

    /// An 8-bit texture that can be drawn to, sampled and [`read`](Self::read).
    ///
    /// # Errors
    /// [`RenderError::Size`] if a side is 0 or above the device's limit.
    pub fn create_output(&self, size: [u32; 2]) -> Result<wgpu::Texture, RenderError> {
        self.create_texture(size, TextureFormat::Rgba8Unorm)
    }

    fn create_texture(&self, size: [u32; 2], format: TextureFormat) -> Result<wgpu::Texture, RenderError> {
        self.gpu().check_size(size)?;
        let usage =
            TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC;
        self.gpu().guarded(|| Ok(TextureDesc::new(size, format).create(self.gpu().device(), "output", usage)))
    }

    /// Copies a texture's values from the GPU, blocking until they arrive.
    ///
    /// It needs `COPY_SRC` usage. 8-bit RGBA and BGRA give bytes. `Rgb10a2Unorm` and `Rgba16Float` give floats.
    ///
    /// # Errors
    /// [`RenderError::Invalid`] for another format, and [`RenderError::Device`] without that usage.
    pub fn read(&self, texture: &wgpu::Texture) -> Result<Picture, RenderError> {
        let reading = readback::start(self.gpu(), texture)?;
        self.wait()?;
        pollster::block_on(reading)
    }

    /// Like [`read`](Self::read), without blocking. It copies the texture as it is now, and finishes during
    /// a later frame, or when the device is polled.
    pub fn read_async(
        &self,
        texture: &wgpu::Texture,
    ) -> impl Future<Output = Result<Picture, RenderError>> + use<> {
        let reading = readback::start(self.gpu(), texture);
        async move { reading?.await }
    }

    /// Blocks until the device has finished all submitted work.
    pub fn wait(&self) -> Result<(), RenderError> {
        self.gpu().wait()
    }

    /// Figures from the last frame.
    pub fn stats(&self) -> RenderStats {
        RenderStats {
            gpu_bytes: self.state.bytes(),
            pass_times: self.state.pass_times.latest(),
            ..self.last.stats.clone()
        }
    }

    /// What was left out or scaled down since the last call, such as an image that does not decode.
    /// Each is also logged.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        self.state.scene.warnings.take()
    }

    /// The last frame's passes and resources, in Graphviz's DOT language: one graph for each camera.
    pub fn graph_dot(&self) -> String {
        self.last.diagrams.iter().map(Diagram::to_dot).collect()
    }

    /// The WGSL of each shader variant compiled so far, with its name.
    #[doc(hidden)]
    pub fn shader_sources(&self) -> Vec<(&'static str, String)> {
        self.state.readiness.pipelines.shaders.sources()
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Renderer")
            .field("settings", &self.settings)
            .field("stats", &self.last.stats)
            .finish_non_exhaustive()
    }
}
