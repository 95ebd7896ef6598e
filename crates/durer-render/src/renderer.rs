use durer_graph::{Cache, Graph, TextureDesc};
use durer_scene::Picture;
use hecs::World;
use wgpu::{TextureFormat, TextureUsages};

use crate::{
    Gpu, GpuOptions, Output, RenderError, Settings,
    draw::{MeshPass, Pipelines},
    frame::{self, ViewState},
    readback,
    scene::GpuScene,
    shaders::Shaders,
    view::View,
};

/// Draws worlds. It keeps GPU copies of what it has drawn, and brings them up to date at each frame.
pub struct Renderer {
    /// Quality against time.
    pub settings: Settings,
    gpu: Gpu,
    scene: GpuScene,
    view: ViewState,
    shaders: Shaders,
    pipelines: Pipelines,
    cache: Cache,
    stats: Stats,
    graph_dot: String,
}

/// Counts from the last frame.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Draw calls for meshes, in all passes.
    pub draws: usize,
    /// The triangles in those.
    pub triangles: usize,
    /// The models in the world.
    pub objects: usize,
    /// The models that were hidden or out of the camera's view.
    pub culled: usize,
    /// The pipelines built so far.
    pub pipelines: usize,
    /// Bytes sent to the GPU.
    pub uploaded_bytes: usize,
    /// Shadow maps that had to be drawn, because their light, view or casters changed.
    pub shadow_pages_drawn: usize,
    /// The meshes that have a copy on the GPU.
    pub meshes: usize,
    /// The images that have a copy on the GPU.
    pub images: usize,
    /// The names of the passes that ran, in order.
    pub passes: Vec<String>,
}

impl Renderer {
    /// A renderer on the best adapter, with no window.
    pub fn headless() -> Result<Self, RenderError> {
        Gpu::headless(&GpuOptions::default()).map(Self::new)
    }

    /// A renderer on the given device.
    pub fn new(gpu: Gpu) -> Self {
        Self {
            settings: Settings::default(),
            scene: GpuScene::default(),
            view: ViewState::default(),
            shaders: Shaders::new(gpu.device()),
            pipelines: Pipelines::default(),
            cache: Cache::default(),
            stats: Stats::default(),
            graph_dot: String::new(),
            gpu,
        }
    }

    /// The device that it draws with.
    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    /// Draws `world` and submits the work, without waiting for it.
    ///
    /// The view is that of the active [`Camera`](durer_scene::Camera) of lowest id, or else one that
    /// fits the scene. The world changes only in its [`WorldTransform`](durer_scene::WorldTransform)s.
    pub fn render(&mut self, world: &mut World, output: Output) -> Result<(), RenderError> {
        self.settings.check(self.gpu.device().limits().max_texture_dimension_2d)?;
        let drawn = self.gpu.clone().guarded(|| self.draw(world, output));
        if drawn.is_err() {
            // Uploads and kept maps may have been left half done, so the next frame starts afresh.
            *self = Self { settings: self.settings.clone(), ..Self::new(self.gpu.clone()) };
        }
        drawn
    }

    fn draw(&mut self, world: &mut World, output: Output) -> Result<(), RenderError> {
        let (gpu, settings) = (&self.gpu, &self.settings);
        self.scene.sync(gpu, world, settings)?;
        let view = View::of(world, &self.scene.hierarchy, output.size())?;
        self.view.prepare(gpu, &mut self.scene, &view, settings)?;

        let (scene, state, shaders, pipelines) = (&self.scene, &self.view, &self.shaders, &self.pipelines);
        let mut graph = Graph::new();
        frame::declare(
            &mut graph,
            MeshPass { gpu, scene, shaders, pipelines },
            state,
            &view,
            settings,
            output,
        );
        self.graph_dot = graph.to_dot();

        let mut encoder = gpu.device().create_command_encoder(&Default::default());
        let report = graph.execute(gpu.device(), gpu.queue(), &mut encoder, &mut self.cache)?;
        let (draws, triangles) = self.pipelines.finish_frame()?;
        gpu.queue().submit([encoder.finish()]);

        self.stats = Stats {
            draws,
            triangles,
            objects: scene.objects.len(),
            culled: scene.objects.len() - state.lists.visible.len(),
            pipelines: pipelines.len() + self.cache.pipelines(),
            shadow_pages_drawn: state.shadows.stale_pages().count(),
            meshes: scene.meshes.len(),
            images: scene.images.len(),
            uploaded_bytes: report.uploaded_bytes + scene.uploads.bytes(),
            passes: report.passes,
        };
        Ok(())
    }

    /// Draws `world` and returns the picture as sRGB bytes.
    pub fn capture(&mut self, world: &mut World, size: [u32; 2]) -> Result<Picture, RenderError> {
        let texture = self.create_output(size)?;
        self.render(world, Output::new(&texture))?;
        self.read(&texture)
    }

    /// Draws `world` and returns its exposed light as floats, not tone mapped.
    pub fn capture_linear(&mut self, world: &mut World, size: [u32; 2]) -> Result<Picture, RenderError> {
        let texture = self.create_texture(size, TextureFormat::Rgba16Float)?;
        self.render(world, Output { color_space: None, ..Output::new(&texture) })?;
        self.read(&texture)
    }

    /// An 8-bit texture that can be drawn to, sampled and [`read`](Self::read).
    pub fn create_output(&self, size: [u32; 2]) -> Result<wgpu::Texture, RenderError> {
        self.create_texture(size, TextureFormat::Rgba8Unorm)
    }

    fn create_texture(&self, size: [u32; 2], format: TextureFormat) -> Result<wgpu::Texture, RenderError> {
        let limit = self.gpu.device().limits().max_texture_dimension_2d;
        if size.iter().any(|side| !(1..=limit).contains(side)) {
            return Err(RenderError::Size { size, limit });
        }
        let usage =
            TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC;
        self.gpu.guarded(|| Ok(TextureDesc::new(size, format).create(self.gpu.device(), "output", usage)))
    }

    /// Copies a texture's values from the GPU, blocking until they arrive.
    ///
    /// It needs `COPY_SRC` usage. 8-bit RGBA and BGRA give bytes. `Rgb10a2Unorm` and `Rgba16Float` give floats.
    pub fn read(&self, texture: &wgpu::Texture) -> Result<Picture, RenderError> {
        let reading = readback::start(&self.gpu, texture)?;
        self.wait()?;
        pollster::block_on(reading)
    }

    /// Like [`read`](Self::read), without blocking. It finishes during a later frame, or when the device is polled.
    pub async fn read_async(&self, texture: &wgpu::Texture) -> Result<Picture, RenderError> {
        readback::start(&self.gpu, texture)?.await
    }

    /// Blocks until the device has finished all submitted work.
    pub fn wait(&self) -> Result<(), RenderError> {
        self.gpu.wait()
    }

    /// Counts from the last frame.
    pub fn stats(&self) -> Stats {
        self.stats.clone()
    }

    /// What was left out or scaled down since the last call, such as an image that does not decode.
    /// Each is also logged.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.scene.warnings.take()
    }

    /// The last frame's passes and resources, in Graphviz's DOT language.
    pub fn graph_dot(&self) -> String {
        self.graph_dot.clone()
    }

    /// The WGSL of each shader variant compiled so far, with its name.
    #[doc(hidden)]
    pub fn shader_sources(&self) -> Vec<(&'static str, String)> {
        self.shaders.sources()
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Renderer")
            .field("settings", &self.settings)
            .field("stats", &self.stats)
            .finish_non_exhaustive()
    }
}
