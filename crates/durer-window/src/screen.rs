//! The surface of a window.

use std::{sync::Arc, time::Instant};

use durer_render::{ColorSpace, Gpu, GpuOptions, Output, Renderer};
use hecs::World;
use wgpu::{CurrentSurfaceTexture, PresentMode};
use winit::{event_loop::ActiveEventLoop, window::Window};

use crate::{
    WindowError,
    device_errors::{DeviceLosses, catch_errors, check_not_lost},
    surface_format::choose_format,
    visibility::Visibility,
};

/// A surface fails now and then while its window changes or its driver resets, but not this many times in a row.
const MOST_FAILURES: u32 = 250;
/// The action that a surface's errors name.
const DRAW: &str = "draw to the window";

/// The surface of a winit window, for a program that runs its own event loop.
///
/// It chooses the adapter and the format, and copes with a hidden window, a lost or outdated swapchain and a
/// lost device. Drop it before the event loop ends, in `ApplicationHandler::exiting` at the latest.
///
/// ```no_run
/// # use {std::sync::Arc, durer_render::*, durer_scene::hecs::World, durer_window::{*, winit::event::WindowEvent}};
/// # fn f(event_loop: &winit::event_loop::ActiveEventLoop, event: WindowEvent, world: &mut World) -> Result<(), Box<dyn std::error::Error>> {
/// // In `resumed`:
/// let window = Arc::new(event_loop.create_window(Default::default())?);
/// let mut screen = Screen::new(event_loop, window, &GpuOptions::default())?;
/// let mut renderer = Renderer::new(screen.gpu().clone());
///
/// // In `window_event`:
/// match event {
///     WindowEvent::Resized(size) => screen.resize(size.into()),
///     WindowEvent::RedrawRequested => {
///         screen.render(&mut renderer, world)?;
///         screen.window().request_redraw();
///     }
///     _ => {}
/// }
/// # Ok(()) }
/// ```
#[derive(Debug)]
#[doc(alias = "surface", alias = "swapchain")]
pub struct Screen {
    last_texture: Option<wgpu::Texture>,
    /// `None` once it is lost. A window can have only one, so the old one goes first.
    surface: Option<wgpu::Surface<'static>>,
    gpu: Gpu,
    instance: wgpu::Instance,
    options: GpuOptions,
    window: Arc<Window>,
    /// The size from the last event, because asking a window that another program has destroyed makes winit panic.
    size: [u32; 2],
    /// The colour space that the program asked for, which the display may offer at one time and not at another.
    wanted_color_space: ColorSpace,
    color_space: ColorSpace,
    vsync: bool,
    configured: bool,
    failures: u32,
    losses: DeviceLosses,
    /// `None` until the first frame, which a program may draw before it shows the window.
    visibility: Option<Visibility>,
}

impl Screen {
    /// Makes a surface for `window`, and opens the best device that can draw to it. It shows sRGB, with vsync.
    ///
    /// # Errors
    /// [`WindowError::Render`] if no adapter can draw to the window, and [`WindowError::Refused`] with no surface.
    pub fn new(
        event_loop: &ActiveEventLoop,
        window: Arc<Window>,
        options: &GpuOptions,
    ) -> Result<Self, WindowError> {
        let size = window.inner_size().into();
        let display = Box::new(event_loop.owned_display_handle());
        let instance = wgpu::Instance::new(options.instance_descriptor().with_display_handle(display));
        let (gpu, surface) = connect(&instance, &window, options)?;
        let mut losses = DeviceLosses::default();
        losses.opened(Instant::now());
        Ok(Self {
            last_texture: None,
            surface: Some(surface),
            gpu,
            instance,
            options: options.clone(),
            window,
            size,
            wanted_color_space: ColorSpace::Srgb,
            color_space: ColorSpace::Srgb,
            vsync: true,
            configured: false,
            failures: 0,
            losses,
            visibility: None,
        })
    }

    /// The device, to make a [`Renderer`] on. Once it [is lost](Gpu::is_lost),
    /// [`next_texture`](Self::next_texture) opens another, and [`render`](Self::render) moves the renderer to that.
    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    /// The window.
    pub fn window(&self) -> &Arc<Window> {
        &self.window
    }

    /// The last size that it was told, in physical pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Tells it the window's new size, from `WindowEvent::Resized`. A side may be 0.
    pub fn resize(&mut self, size: [u32; 2]) {
        self.configured &= size == self.size;
        self.size = size;
    }

    /// Whether frames wait for the display. Where the surface cannot do without, they always do.
    #[doc(alias = "present_mode")]
    pub fn set_vsync(&mut self, vsync: bool) {
        self.configured &= vsync == self.vsync;
        self.vsync = vsync;
    }

    /// Asks for a colour space. While the display lacks it, the surface shows sRGB, and a warning is logged.
    #[doc(alias = "hdr")]
    pub fn set_color_space(&mut self, color_space: ColorSpace) {
        if color_space != self.wanted_color_space {
            (self.wanted_color_space, self.color_space, self.configured) = (color_space, color_space, false);
        }
    }

    /// The colour space of the last [`next_texture`](Self::next_texture), for [`Output::with_color_space`].
    pub fn color_space(&self) -> ColorSpace {
        self.color_space
    }

    /// Draws `world` and shows it. Returns `false` if the surface could take no frame, as while the window is
    /// hidden or minimised, or if the device was lost during it.
    ///
    /// # Errors
    /// Those of [`next_texture`](Self::next_texture) and [`Renderer::render`].
    pub fn render(&mut self, renderer: &mut Renderer, world: &mut World) -> Result<bool, WindowError> {
        self.draw(renderer, world, None)
    }

    /// [`render`](Self::render) for a frame `delta_seconds` after the last, so that automatic exposure adapts
    /// like an eye, and not at once.
    pub fn render_after(
        &mut self,
        renderer: &mut Renderer,
        world: &mut World,
        delta_seconds: f32,
    ) -> Result<bool, WindowError> {
        self.draw(renderer, world, Some(delta_seconds))
    }

    fn draw(
        &mut self,
        renderer: &mut Renderer,
        world: &mut World,
        delta_seconds: Option<f32>,
    ) -> Result<bool, WindowError> {
        let Some(texture) = self.next_texture()? else { return Ok(false) };
        let output = Output::new(&texture.texture).with_color_space(self.color_space);
        if renderer.gpu().is_lost() {
            renderer.set_gpu(self.gpu.clone());
        }
        let output = delta_seconds.map_or(output, |seconds| output.with_delta_seconds(seconds));
        let drawn = renderer.render(world, output);
        self.finish(texture, drawn.map_err(WindowError::from))
    }

    /// Shows a frame, and returns whether it did. A lost device is no error, as the next frame opens another.
    pub(crate) fn finish(
        &mut self,
        texture: wgpu::SurfaceTexture,
        drawn: Result<(), WindowError>,
    ) -> Result<bool, WindowError> {
        let shown = match drawn.and_then(|()| check_not_lost(&self.gpu, DRAW)) {
            Ok(()) => self.try_present(texture),
            Err(error) => catch_errors(&self.gpu, DRAW, || drop(texture)).and(Err(error)),
        };
        // Vulkan takes back a texture that was not shown only with its whole swapchain.
        self.configured &= shown.is_ok();
        if self.gpu.is_lost() { Ok(false) } else { shown.map(|()| true) }
    }

    /// The texture for the next frame, if the surface has one now. Draw to it and [`present`](Self::present) it.
    ///
    /// Its format and its [colour space](Self::color_space) can change from one frame to the next. While an X11
    /// window is hidden there is none, and calls are kept 10 ms apart.
    ///
    /// # Errors
    /// [`WindowError::Refused`] once four devices in a row have been lost, each within a minute of the last. The
    /// screen then opens no more. Otherwise the last of 250 failures in a row: `Refused` from the surface, or
    /// [`WindowError::Render`] if no device opens in place of a lost one.
    #[doc(alias = "acquire", alias = "get_current_texture")]
    pub fn next_texture(&mut self) -> Result<Option<wgpu::SurfaceTexture>, WindowError> {
        if self.size.contains(&0) || self.visibility.as_mut().is_some_and(|it| it.poll_hidden(&self.window)) {
            return Ok(None);
        }
        let is_lost = self.gpu.is_lost();
        if is_lost {
            self.losses.lost(Instant::now()).map_err(|cause| WindowError::refused(DRAW, cause))?;
        }
        let texture = if is_lost { self.replace_device() } else { Ok(()) }.and_then(|()| self.acquire());
        self.failures = if texture.is_ok() { 0 } else { self.failures.saturating_add(1) };
        match texture {
            Err(_) if self.failures < MOST_FAILURES => Ok(None),
            texture => texture,
        }
    }

    /// Shows a texture from [`next_texture`](Self::next_texture). If that fails, a warning is logged.
    #[doc(alias = "swap_buffers")]
    pub fn present(&self, texture: wgpu::SurfaceTexture) {
        self.try_present(texture).unwrap_or_else(|error| log::warn!("{error}"));
    }

    /// Whether the last call of [`next_texture`](Self::next_texture) found the window hidden.
    pub(crate) fn is_hidden(&self) -> bool {
        self.visibility.as_ref().is_some_and(Visibility::is_hidden)
    }

    fn try_present(&self, texture: wgpu::SurfaceTexture) -> Result<(), WindowError> {
        // On Wayland this makes the next frame wait for the display.
        if self.vsync {
            self.window.pre_present_notify();
        }
        catch_errors(&self.gpu, DRAW, || self.gpu.queue().present(texture))
    }

    fn replace_device(&mut self) -> Result<(), WindowError> {
        self.release_texture();
        (self.surface, self.configured) = (None, false);
        let (gpu, surface) = connect(&self.instance, &self.window, &self.options)?;
        log::warn!("the graphics device was lost, and another has been opened");
        (self.gpu, self.surface) = (gpu, Some(surface));
        self.losses.opened(Instant::now());
        Ok(())
    }

    fn acquire(&mut self) -> Result<Option<wgpu::SurfaceTexture>, WindowError> {
        self.last_texture = None;
        // An early return drops the surface, and the next call makes a new one.
        let surface = self.surface.take().map_or_else(|| create_surface(&self.instance, &self.window), Ok)?;
        if !self.configured {
            self.configure(&surface)?;
        }
        let current = catch_errors(&self.gpu, DRAW, || surface.get_current_texture());
        self.configured = false;
        let texture = match current? {
            CurrentSurfaceTexture::Lost | CurrentSurfaceTexture::Validation => {
                return Err(WindowError::refused(DRAW, "its surface is lost"));
            }
            CurrentSurfaceTexture::Outdated => None,
            CurrentSurfaceTexture::Suboptimal(texture) => Some(texture),
            CurrentSurfaceTexture::Timeout | CurrentSurfaceTexture::Occluded => {
                self.configured = true;
                None
            }
            CurrentSurfaceTexture::Success(texture) => {
                self.configured = true;
                Some(texture)
            }
        };
        (self.surface, self.last_texture) = (Some(surface), texture.as_ref().map(|new| new.texture.clone()));
        if texture.is_some() {
            self.visibility.get_or_insert_with(|| Visibility::of(&self.window));
        }
        Ok(texture)
    }

    /// On a lost device wgpu neither shows nor discards a texture, and then panics when its surface is dropped.
    fn release_texture(&mut self) {
        if let Some(texture) = self.last_texture.take().filter(|_| self.gpu.is_lost()) {
            texture.destroy();
        }
    }

    fn configure(&mut self, surface: &wgpu::Surface) -> Result<(), WindowError> {
        let gpu = &self.gpu;
        let offered = surface.get_capabilities(gpu.adapter());
        let (shown, (format, color_space)) = [self.wanted_color_space, ColorSpace::Srgb]
            .into_iter()
            .find_map(|space| Some((space, choose_format(&offered, space)?)))
            .ok_or_else(|| WindowError::refused(DRAW, "its surface offers the adapter no format"))?;
        if std::mem::replace(&mut self.color_space, shown) != shown && shown != self.wanted_color_space {
            log::warn!("the display does not offer {:?}, so the window shows sRGB", self.wanted_color_space);
        }
        let [width, height] = self.size.map(|side| side.min(gpu.device().limits().max_texture_dimension_2d));
        let configuration = wgpu::SurfaceConfiguration {
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
            format,
            color_space,
            width,
            height,
            present_mode: if self.vsync { PresentMode::AutoVsync } else { PresentMode::AutoNoVsync },
            desired_maximum_frame_latency: 2,
            alpha_mode: wgpu::CompositeAlphaMode::Auto,
            view_formats: Vec::new(),
        };
        catch_errors(gpu, DRAW, || surface.configure(gpu.device(), &configuration))?;
        // wgpu panics when a surface that was never configured is asked for a texture.
        check_not_lost(gpu, DRAW)
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        self.release_texture();
    }
}

/// A surface, and the best device that can draw to it.
fn connect(
    instance: &wgpu::Instance,
    window: &Arc<Window>,
    options: &GpuOptions,
) -> Result<(Gpu, wgpu::Surface<'static>), WindowError> {
    let surface = create_surface(instance, window);
    // With no driver there is no surface either, and the adapter's error says what to install.
    let gpu = pollster::block_on(Gpu::request(instance, options, surface.as_ref().ok()))?;
    Ok((gpu, surface?))
}

fn create_surface(
    instance: &wgpu::Instance,
    window: &Arc<Window>,
) -> Result<wgpu::Surface<'static>, WindowError> {
    instance.create_surface(window.clone()).map_err(|error| WindowError::refused(DRAW, error))
}
