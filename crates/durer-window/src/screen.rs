//! The surface of a window.

use std::sync::Arc;

use durer_render::{ColorSpace, Gpu, GpuOptions, Output, RenderError, Renderer};
use hecs::World;
use wgpu::{CurrentSurfaceTexture, PresentMode, SurfaceColorSpace, TextureFormat};
use winit::{event_loop::ActiveEventLoop, window::Window};

use crate::WindowError;

/// A surface fails now and then while its window changes or its driver resets, but not this many times in a row.
const MOST_FAILURES: u32 = 250;
/// The action that a surface's errors name.
impl Drop for Screen {
    fn drop(&mut self) {
        self.let_go_of_texture();
    }
}

const DRAW: &str = "draw to the window";

/// The surface of a winit window, for a program that runs its own event loop.
///
/// It chooses the adapter and the format, and copes with a size of zero, a lost or outdated surface and a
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
pub struct Screen {
    last_texture: Option<wgpu::Texture>,
    /// `None` once it is lost. A window can have only one, so the old one goes first.
    surface: Option<wgpu::Surface<'static>>,
    gpu: Gpu,
    instance: wgpu::Instance,
    options: GpuOptions,
    window: Arc<Window>,
    /// From events, because asking a window that another program has destroyed makes winit panic.
    size: [u32; 2],
    color_space: ColorSpace,
    vsync: bool,
    configured: bool,
    failures: u32,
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
        Ok(Self {
            last_texture: None,
            surface: Some(surface),
            gpu,
            instance,
            options: options.clone(),
            window,
            size,
            color_space: ColorSpace::Srgb,
            vsync: true,
            configured: false,
            failures: 0,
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
    pub fn set_vsync(&mut self, vsync: bool) {
        self.configured &= vsync == self.vsync;
        self.vsync = vsync;
    }

    /// Asks for a colour space. A surface that lacks it shows sRGB, and a warning is logged.
    pub fn set_color_space(&mut self, color_space: ColorSpace) {
        self.configured &= color_space == self.color_space;
        self.color_space = color_space;
    }

    /// The colour space of the last [`next_texture`](Self::next_texture), for [`Output::with_color_space`].
    pub fn color_space(&self) -> ColorSpace {
        self.color_space
    }

    /// Draws `world` and shows it. Returns `false` if the surface could take no frame, as while minimised,
    /// or if the device was lost during it.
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
        self.finish(texture, drawn)
    }

    /// Shows a frame, and returns whether it did. A lost device is no error, as the next frame opens another.
    pub(crate) fn finish(
        &self,
        texture: wgpu::SurfaceTexture,
        drawn: Result<(), RenderError>,
    ) -> Result<bool, WindowError> {
        if self.gpu.is_lost() {
            return Ok(false);
        }
        drawn?;
        self.present(texture);
        Ok(true)
    }

    /// The texture for the next frame, if the surface has one now. Draw to it and [`present`](Self::present) it.
    ///
    /// # Errors
    /// The last of 250 failures in a row: [`WindowError::Refused`] from the surface, or
    /// [`WindowError::Render`] if no device opens in place of a lost one.
    pub fn next_texture(&mut self) -> Result<Option<wgpu::SurfaceTexture>, WindowError> {
        if self.size.contains(&0) {
            return Ok(None);
        }
        let texture = self.acquire();
        self.failures = if texture.is_ok() { 0 } else { self.failures + 1 };
        match texture {
            Err(_) if self.failures < MOST_FAILURES => Ok(None),
            texture => texture,
        }
    }

    /// Shows a texture from [`next_texture`](Self::next_texture).
    pub fn present(&self, texture: wgpu::SurfaceTexture) {
        // On Wayland this makes the next frame wait for the display.
        if self.vsync {
            self.window.pre_present_notify();
        }
        self.gpu.queue().present(texture);
    }

    fn acquire(&mut self) -> Result<Option<wgpu::SurfaceTexture>, WindowError> {
        self.let_go_of_texture();
        if self.gpu.is_lost() {
            (self.surface, self.configured) = (None, false);
            let (gpu, surface) = connect(&self.instance, &self.window, &self.options)?;
            log::warn!("the graphics device was lost, and another has been opened");
            (self.gpu, self.surface) = (gpu, Some(surface));
        }
        // An early return drops the surface, and the next call makes a new one.
        let surface = self.surface.take().map_or_else(|| create_surface(&self.instance, &self.window), Ok)?;
        if !self.configured {
            self.configure(&surface)?;
        }
        let current = catching_errors(&self.gpu, || surface.get_current_texture());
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
        Ok(texture)
    }

    /// On a lost device wgpu neither shows nor discards a texture, and then panics when its surface is dropped.
    fn let_go_of_texture(&mut self) {
        if let Some(texture) = self.last_texture.take().filter(|_| self.gpu.is_lost()) {
            texture.destroy();
        }
    }

    fn configure(&mut self, surface: &wgpu::Surface) -> Result<(), WindowError> {
        let gpu = &self.gpu;
        let offered = surface.get_capabilities(gpu.adapter());
        let (format, color_space) = choose_format(&offered, self.color_space)
            .or_else(|| {
                let srgb = choose_format(&offered, ColorSpace::Srgb)?;
                log::warn!("the display does not offer {:?}, so the window shows sRGB", self.color_space);
                self.color_space = ColorSpace::Srgb;
                Some(srgb)
            })
            .ok_or_else(|| WindowError::refused(DRAW, "its surface offers the adapter no format"))?;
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
        catching_errors(gpu, || surface.configure(gpu.device(), &configuration))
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

/// wgpu reports a surface's faults to the device, where they would count as the renderer's.
fn catching_errors<T>(gpu: &Gpu, call: impl FnOnce() -> T) -> Result<T, WindowError> {
    let scope = gpu.device().push_error_scope(wgpu::ErrorFilter::Validation);
    let value = call();
    pollster::block_on(scope.pop()).map_or(Ok(value), |error| Err(WindowError::refused(DRAW, error)))
}

/// The best of the formats that a surface offers in a colour space.
fn choose_format(
    offered: &wgpu::SurfaceCapabilities,
    color_space: ColorSpace,
) -> Option<(TextureFormat, SurfaceColorSpace)> {
    use TextureFormat::*;
    const STANDARD_RANGE: &[TextureFormat] =
        &[Bgra8Unorm, Rgba8Unorm, Bgra8UnormSrgb, Rgba8UnormSrgb, Rgb10a2Unorm];
    let (space, formats): (_, &[_]) = match color_space {
        ColorSpace::Srgb => (SurfaceColorSpace::Srgb, STANDARD_RANGE),
        ColorSpace::DisplayP3 => (SurfaceColorSpace::DisplayP3, STANDARD_RANGE),
        ColorSpace::ScRgb => (SurfaceColorSpace::ExtendedSrgbLinear, &[Rgba16Float]),
        ColorSpace::Rec2020Pq => (SurfaceColorSpace::Bt2100Pq, &[Rgb10a2Unorm, Rgba16Float]),
        _ => return None,
    };
    let flag = space.to_color_spaces()?;
    let format = formats.iter().find(|&&format| offered.color_spaces(format).contains(flag))?;
    Some((*format, space))
}

#[cfg(test)]
mod tests {
    use wgpu::{SurfaceColorSpaces as Spaces, TextureFormat::*};

    use super::*;

    #[test]
    fn a_colour_space_is_used_only_with_a_format_that_holds_it() {
        let formats = [
            (Rgba16Float, Spaces::EXTENDED_SRGB_LINEAR),
            (Bgra8UnormSrgb, Spaces::SRGB | Spaces::BT2100_PQ),
            (Rgb10a2Unorm, Spaces::BT2100_PQ),
        ];
        let format_capabilities = formats
            .map(|(format, color_spaces)| wgpu::SurfaceFormatCapabilities { format, color_spaces })
            .into();
        let offered = wgpu::SurfaceCapabilities { format_capabilities, ..Default::default() };
        let chosen = |space| choose_format(&offered, space);
        assert_eq!(chosen(ColorSpace::Srgb), Some((Bgra8UnormSrgb, SurfaceColorSpace::Srgb)));
        assert_eq!(chosen(ColorSpace::ScRgb), Some((Rgba16Float, SurfaceColorSpace::ExtendedSrgbLinear)));
        assert_eq!(chosen(ColorSpace::Rec2020Pq), Some((Rgb10a2Unorm, SurfaceColorSpace::Bt2100Pq)));
        assert_eq!(chosen(ColorSpace::DisplayP3), None);
    }
}
