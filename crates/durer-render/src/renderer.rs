use durer_graph::{Cache, Graph, TextureDesc};
use durer_scene::{DebugShapes, Picture, Warning};
use hecs::World;
use wgpu::{TextureFormat, TextureUsages};

use crate::{
    Gpu, GpuOptions, Output, RenderError, RenderSettings,
    draw::{DrawContext, Pipelines},
    frame::{self, Frame},
    passes::FilteredEnvironment,
    readback,
    scene::GpuScene,
    shaders::Shaders,
    stats::{PassTimes, RenderStats, Stopwatch},
    view::View,
    view_state::ViewState,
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
    gpu: Gpu,
    scene: GpuScene,
    /// In drawing order.
    views: Vec<ViewState>,
    environment: FilteredEnvironment,
    shaders: Shaders,
    pipelines: Pipelines,
    cache: Cache,
    stats: RenderStats,
    pass_times: PassTimes,
    graph_dot: String,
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
        Self {
            settings: RenderSettings::default(),
            scene: GpuScene::default(),
            views: Vec::new(),
            environment: FilteredEnvironment::default(),
            shaders: Shaders::new(gpu.device()),
            pipelines: Pipelines::default(),
            cache: Cache::default(),
            stats: RenderStats::default(),
            pass_times: PassTimes::default(),
            graph_dot: String::new(),
            gpu,
        }
    }

    /// The device that it draws with.
    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    /// Moves to another device, as after [`RenderError::DeviceLost`]. The next frame rebuilds all from the world.
    ///
    /// The settings stay, and so do the warnings and the last good version of each custom shader.
    pub fn set_gpu(&mut self, gpu: Gpu) {
        let mut fresh = Self { settings: self.settings.clone(), ..Self::new(gpu) };
        std::mem::swap(&mut fresh.scene.customs, &mut self.scene.customs);
        std::mem::swap(&mut fresh.scene.warnings, &mut self.scene.warnings);
        *self = fresh;
    }

    /// Draws `world` and submits the work, without waiting for it.
    ///
    /// Each active [`Camera`](durer_scene::Camera) draws, or else one that fits the scene. The world
    /// changes only in its [`WorldTransform`](durer_scene::WorldTransform)s, and its
    /// [`DebugShapes`] are cleared.
    ///
    /// # Errors
    /// Any [`RenderError`] but `NoAdapter`. Unless the device is lost, the renderer can draw again afterwards.
    ///
    /// # Panics
    /// May panic if a [`CustomPass`](crate::CustomPass) uses a handle from an earlier frame or another camera.
    pub fn render(&mut self, world: &mut World, output: Output) -> Result<(), RenderError> {
        self.settings.check(self.gpu.device().limits().max_texture_dimension_2d)?;
        let drawn = self.gpu.clone().guarded(|| self.draw(world, output));
        world.query_mut::<&DebugShapes>().into_iter().for_each(DebugShapes::clear);
        if drawn.is_err() {
            // Uploads and kept maps may have been left half done, so the next frame starts afresh.
            self.set_gpu(self.gpu.clone());
        }
        drawn
    }

    fn draw(&mut self, world: &mut World, output: Output) -> Result<(), RenderError> {
        let mut watch = Stopwatch::start();
        self.scene.propagate(world);
        let views = View::all(world, &self.scene.hierarchy, output.size())?;
        watch.lap("propagation");
        self.scene.sync(&self.gpu, world, &views, &self.settings)?;
        self.stats = RenderStats::default();
        self.graph_dot.clear();
        self.views.resize_with(views.len(), ViewState::default);
        if !self.settings.time_passes {
            self.pass_times = PassTimes::default();
        }
        if views.last().is_none_or(|view| view.camera.target.is_some()) {
            submit(&self.gpu, frame::blank(output), &self.pipelines, &mut self.cache, &mut self.stats)?;
        }
        for index in 0..views.len() {
            self.draw_view(world, &views, index, output, &mut watch)?;
        }
        self.cache.end_frame();

        let (scene, stats) = (&self.scene, &mut self.stats);
        (stats.models, stats.meshes, stats.images) =
            (scene.objects.len(), scene.meshes.len(), scene.images.len());
        stats.pipelines = self.pipelines.len() + self.cache.pipelines();
        stats.uploaded_bytes += scene.uploads.bytes() as u64;
        stats.stage_times = watch.laps;
        Ok(())
    }

    /// Each view is submitted alone, so that the next can turn billboards and reuse buffers.
    fn draw_view(
        &mut self,
        world: &World,
        views: &[View],
        index: usize,
        picture: Output,
        watch: &mut Stopwatch,
    ) -> Result<(), RenderError> {
        let (gpu, settings, view, state) = (&self.gpu, &self.settings, &views[index], &mut self.views[index]);
        self.scene.place(gpu, world, view, index == 0)?;
        watch.lap("upload");
        self.environment.prepare(gpu, &self.scene, view);
        state.prepare(gpu, &mut self.scene, view, settings, self.environment.intensity)?;
        self.stats.culled += self.scene.objects.len() - state.lists.visible.len();
        self.stats.shadow_maps_drawn += state.shadows.stale_pages().count();
        watch.lap("culling");

        let context =
            DrawContext { gpu, scene: &self.scene, shaders: &self.shaders, pipelines: &self.pipelines };
        let target = view.camera.target.as_ref().and_then(|image| self.scene.images.target(image));
        let linear = |texture| Output { texture, color_space: None, ..picture };
        let is_first = views[..index].iter().all(|earlier| earlier.camera.target != view.camera.target);
        let output = Output { is_first, ..target.map_or(picture, linear) };
        let mut graph = Graph::new();
        let frame = Frame::new(&mut graph, context, state, &self.environment, view, settings);
        frame::declare(&mut graph, &frame, world, output)?;
        self.graph_dot += &graph.to_dot();
        if settings.time_passes {
            self.pass_times.listen(&mut graph, index + 1 == views.len());
        }
        submit(gpu, graph, &self.pipelines, &mut self.cache, &mut self.stats)?;
        watch.lap("recording");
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
        if let Some(gpu) = self.gpu.successor()? {
            self.set_gpu(gpu);
        }
        let texture = self.create_texture(size, format)?;
        self.render(world, output(&texture))?;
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
        self.gpu.check_size(size)?;
        let usage =
            TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC;
        self.gpu.guarded(|| Ok(TextureDesc::new(size, format).create(self.gpu.device(), "output", usage)))
    }

    /// Copies a texture's values from the GPU, blocking until they arrive.
    ///
    /// It needs `COPY_SRC` usage. 8-bit RGBA and BGRA give bytes. `Rgb10a2Unorm` and `Rgba16Float` give floats.
    ///
    /// # Errors
    /// [`RenderError::Invalid`] for another format, and [`RenderError::Device`] without that usage.
    pub fn read(&self, texture: &wgpu::Texture) -> Result<Picture, RenderError> {
        let reading = readback::start(&self.gpu, texture)?;
        self.wait()?;
        pollster::block_on(reading)
    }

    /// Like [`read`](Self::read), without blocking. It copies the texture as it is now, and finishes during
    /// a later frame, or when the device is polled.
    pub fn read_async(
        &self,
        texture: &wgpu::Texture,
    ) -> impl Future<Output = Result<Picture, RenderError>> + use<> {
        let reading = readback::start(&self.gpu, texture);
        async move { reading?.await }
    }

    /// Blocks until the device has finished all submitted work.
    pub fn wait(&self) -> Result<(), RenderError> {
        self.gpu.wait()
    }

    /// Figures from the last frame.
    pub fn stats(&self) -> RenderStats {
        let views: u64 = self.views.iter().map(ViewState::bytes).sum();
        let gpu_bytes = self.scene.bytes() + views + self.environment.bytes() + self.cache.bytes();
        RenderStats { gpu_bytes, pass_times: self.pass_times.latest(), ..self.stats.clone() }
    }

    /// What was left out or scaled down since the last call, such as an image that does not decode.
    /// Each is also logged.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        self.scene.warnings.take()
    }

    /// The last frame's passes and resources, in Graphviz's DOT language: one graph for each camera.
    pub fn graph_dot(&self) -> String {
        self.graph_dot.clone()
    }

    /// The WGSL of each shader variant compiled so far, with its name.
    #[doc(hidden)]
    pub fn shader_sources(&self) -> Vec<(&'static str, String)> {
        self.shaders.sources()
    }
}

fn submit(
    gpu: &Gpu,
    graph: Graph,
    pipelines: &Pipelines,
    cache: &mut Cache,
    stats: &mut RenderStats,
) -> Result<(), RenderError> {
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    let report = graph.execute(gpu.device(), gpu.queue(), &mut encoder, cache)?;
    let counts = pipelines.finish_graph()?;
    gpu.queue().submit([encoder.finish()]);
    stats.draws += counts.draws;
    stats.triangles += counts.triangles;
    stats.uploaded_bytes += report.uploaded_bytes;
    stats.passes.extend(report.passes);
    Ok(())
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Renderer")
            .field("settings", &self.settings)
            .field("stats", &self.stats)
            .finish_non_exhaustive()
    }
}
