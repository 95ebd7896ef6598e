use std::{borrow::BorrowMut, marker::PhantomData};

use durer_render::{ColorSpace, GpuOptions, RenderSettings};
use hecs::World;

use crate::{Frame, HeadlessWindow, WindowError, event_loop};

/// A window that has yet to open. `E` is the error type of the program that runs it.
///
/// ```no_run
/// # use durer_window::*;
/// # use durer_scene::{glam::*, hecs::World, *};
/// # let mut world = World::new();
/// let window: Window = Window::new("clock").with_size([640, 360]);
/// window.run(&mut world, |_, frame| {
///     frame.set_title(format!("{:.0} s", frame.elapsed_seconds()));
///     Ok(())
/// })?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "call `run` to open it"]
pub struct Window<E = WindowError> {
    options: WindowOptions,
    error: PhantomData<fn() -> E>,
}

// By hand, since a derive would ask that `E` be `Clone`.
impl<E> Clone for Window<E> {
    fn clone(&self) -> Self {
        Self { options: self.options.clone(), error: PhantomData }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct WindowOptions {
    pub title: String,
    pub size: [u32; 2],
    pub settings: RenderSettings,
    pub gpu: GpuOptions,
    pub color_space: ColorSpace,
    pub fullscreen: bool,
    pub vsync: bool,
    pub fixed_step: Option<f32>,
    pub on_demand: bool,
}

impl<E: From<WindowError>> Window<E> {
    /// A window of 1280 × 720 that shows sRGB on the best adapter.
    pub fn new(title: impl Into<String>) -> Self {
        let options = WindowOptions {
            title: title.into(),
            size: [1280, 720],
            settings: RenderSettings::default(),
            gpu: GpuOptions::default(),
            color_space: ColorSpace::Srgb,
            fullscreen: false,
            vsync: true,
            fixed_step: None,
            on_demand: false,
        };
        Self { options, error: PhantomData }
    }

    /// Sets the first size, in logical pixels. A HiDPI screen has several real ones to each.
    pub fn with_size(mut self, size: [u32; 2]) -> Self {
        self.options.size = size;
        self
    }

    /// Sets the renderer's first settings. [`Frame::renderer_mut`] changes them later.
    pub fn with_settings(mut self, settings: RenderSettings) -> Self {
        self.options.settings = settings;
        self
    }

    /// Chooses the back end and the adapter.
    pub fn with_gpu_options(mut self, options: GpuOptions) -> Self {
        self.options.gpu = options;
        self
    }

    /// Asks for a colour space. While the display lacks it, the window shows sRGB, and a warning is logged.
    #[doc(alias = "hdr")]
    pub fn with_color_space(mut self, color_space: ColorSpace) -> Self {
        self.options.color_space = color_space;
        self
    }

    /// Starts in full screen, or not. [`Frame::set_fullscreen`] changes it later.
    pub fn with_fullscreen(mut self, fullscreen: bool) -> Self {
        self.options.fullscreen = fullscreen;
        self
    }

    /// Whether frames wait for the display, as they do by default. [`Frame::set_vsync`] changes it later.
    #[doc(alias = "present_mode")]
    pub fn with_vsync(mut self, vsync: bool) -> Self {
        self.options.vsync = vsync;
        self
    }

    /// Sets the length of [`Frame::fixed_steps`]. It is kept between 0.1 ms and 1 s.
    #[doc(alias = "fixed_timestep")]
    pub fn with_fixed_step(mut self, seconds: f32) -> Self {
        self.options.fixed_step = Some(seconds);
        self
    }

    /// Draws only when something may have changed, and otherwise sleeps, as a tool should.
    ///
    /// A frame comes after input or a resize, while a clip plays, a camera flies or the overlay
    /// animates, and after [`Frame::request_redraw`] or a call to [`Frame::waker`].
    #[doc(alias = "reactive", alias = "lazy_redraw")]
    pub fn on_demand(mut self) -> Self {
        self.options.on_demand = true;
        self
    }

    /// Opens no window, and lets a test or a tool supply the input and the time.
    ///
    /// # Errors
    /// [`WindowError::Render`] if there is no adapter.
    pub fn headless(self) -> Result<HeadlessWindow<E>, E> {
        Ok(HeadlessWindow::new(&self.options)?)
    }

    /// Opens the window, and draws `world` until the window is closed or `update` fails.
    ///
    /// Each frame it calls [`animate`](durer_scene::animate) and `update`, then
    /// [`steer_cameras`](crate::steer_cameras), and draws. No frames come while the
    /// window is minimised, hidden or covered. Pass `&mut world` to keep the world afterwards.
    ///
    /// A process can run one window, once. On macOS, Cmd+Q ends the process, and this does not return.
    ///
    /// # Errors
    /// The first that `update` returns, or a [`WindowError`]: `NoDisplay` where only drawing without one works.
    ///
    /// # Panics
    /// If it is not called on the main thread.
    #[doc(alias = "event_loop", alias = "game_loop", alias = "main_loop")]
    pub fn run(
        self,
        mut world: impl BorrowMut<World>,
        mut update: impl FnMut(&mut World, &mut Frame) -> Result<(), E>,
    ) -> Result<(), E> {
        // The loop is not generic, so that it compiles once and not in every program.
        let mut result = Ok(());
        let ran = event_loop::run(self.options, world.borrow_mut(), &mut |world, frame| {
            if let Err(error) = update(world, frame) {
                result = Err(error);
                frame.close();
            }
        });
        // The frame whose update failed is still drawn, and a failure there must not hide the first.
        result.and(ran.map_err(E::from))
    }
}
