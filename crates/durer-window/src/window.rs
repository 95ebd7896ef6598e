use std::{borrow::BorrowMut, marker::PhantomData};

use durer_render::{ColorSpace, GpuOptions, Settings};
use hecs::World;

use crate::{Frame, WindowError, event_loop};

/// A window that has yet to open. `E` is the error type of the program that runs it.
pub struct Window<E = WindowError> {
    options: WindowOptions,
    error: PhantomData<fn() -> E>,
}

pub(crate) struct WindowOptions {
    pub title: String,
    pub size: [u32; 2],
    pub settings: Settings,
    pub gpu: GpuOptions,
    pub color_space: ColorSpace,
}

impl<E: From<WindowError>> Window<E> {
    /// A window of 1280 × 720 that shows sRGB on the best adapter.
    pub fn new(title: impl Into<String>) -> Self {
        let options = WindowOptions {
            title: title.into(),
            size: [1280, 720],
            settings: Settings::default(),
            gpu: GpuOptions::default(),
            color_space: ColorSpace::Srgb,
        };
        Self { options, error: PhantomData }
    }

    /// Sets the first size, in logical pixels. A HiDPI screen has several real ones to each.
    #[must_use]
    pub fn with_size(mut self, size: [u32; 2]) -> Self {
        self.options.size = size;
        self
    }

    /// Sets the renderer's first settings. [`Frame::renderer`] changes them later.
    #[must_use]
    pub fn with_settings(mut self, settings: Settings) -> Self {
        self.options.settings = settings;
        self
    }

    /// Chooses the back end and the adapter.
    #[must_use]
    pub fn with_gpu_options(mut self, options: GpuOptions) -> Self {
        self.options.gpu = options;
        self
    }

    /// Asks for a colour space. A surface that lacks it shows sRGB, and a warning is logged.
    #[must_use]
    pub fn with_color_space(mut self, color_space: ColorSpace) -> Self {
        self.options.color_space = color_space;
        self
    }

    /// Opens the window, and draws `world` until the window is closed or `update` fails.
    ///
    /// Each frame it calls [`animate`](durer_scene::animate) and then `update`, lets the mouse steer
    /// each active camera that has an [`Orbit`](crate::Orbit), and draws. No frames come while the
    /// window is minimised or covered. Pass `&mut world` to keep the world afterwards.
    ///
    /// A process can run one window, once.
    ///
    /// # Panics
    /// If it is not called on the main thread.
    pub fn run(
        self,
        mut world: impl BorrowMut<World>,
        mut update: impl FnMut(&mut World, &mut Frame) -> Result<(), E>,
    ) -> Result<(), E> {
        // The loop is not generic, so that it compiles once and not in every program.
        let mut result = Ok(());
        event_loop::run(self.options, world.borrow_mut(), &mut |world, frame| {
            if let Err(error) = update(world, frame) {
                result = Err(error);
                frame.close();
            }
        })?;
        result
    }
}
