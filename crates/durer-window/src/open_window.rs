//! A real window, kept in the state that the program asks for.

use std::{sync::Arc, task::Waker, time::Duration};

use hecs::World;
use winit::{
    dpi::LogicalSize,
    event::WindowEvent,
    event_loop::ActiveEventLoop,
    window::{CursorGrabMode, Fullscreen, Window},
};

use crate::{
    Screen, WindowError,
    event::Event,
    runner::{Runner, Update},
    window::WindowOptions,
};

/// The window systems hold sizes in 16 bits, and winit panics beyond them.
const LONGEST_SIDE: u32 = 16_384;

pub(crate) struct OpenWindow {
    pub runner: Runner,
    #[cfg(feature = "egui")]
    platform: crate::overlay::Platform,
    pub screen: Screen,
    /// Whether the window system has granted the grab. It refuses one until the window shows.
    holds_cursor: bool,
    focused: bool,
}

impl OpenWindow {
    pub fn new(
        event_loop: &ActiveEventLoop,
        options: &WindowOptions,
        waker: Waker,
    ) -> Result<Self, WindowError> {
        let size = LogicalSize::<u32>::from(options.size.map(|side| side.clamp(1, LONGEST_SIDE)));
        let attributes = Window::default_attributes()
            .with_title(without_nul(&options.title))
            .with_inner_size(size)
            .with_fullscreen(borderless(options.fullscreen));
        let window = event_loop.create_window(attributes);
        let window = Arc::new(window.map_err(|error| WindowError::refused("open a window", error))?);
        let mut screen = Screen::new(event_loop, window, &options.gpu)?;
        screen.set_color_space(options.color_space);
        screen.set_vsync(options.vsync);
        let mut runner = Runner::new(screen.gpu().clone(), options, screen.size(), waker);
        runner.scale_factor = screen.window().scale_factor() as f32;
        Ok(Self {
            #[cfg(feature = "egui")]
            platform: crate::overlay::Platform::new(&runner.overlay, screen.window()),
            runner,
            screen,
            holds_cursor: false,
            focused: true,
        })
    }

    pub fn handle(&mut self, event: &WindowEvent) {
        match *event {
            WindowEvent::Resized(size) => {
                self.screen.resize(size.into());
                // The user can leave full screen by the window system's own means.
                self.runner.requested.fullscreen = self.screen.window().fullscreen().is_some();
            }
            WindowEvent::ScaleFactorChanged { scale_factor, .. } => {
                self.runner.scale_factor = scale_factor as f32
            }
            WindowEvent::Focused(focused) => self.focused = focused,
            _ => {}
        }
        #[cfg(feature = "egui")]
        self.platform.handle(self.screen.window(), event, self.runner.input.grabbed);
        if let Some(event) = Event::of(event) {
            self.runner.handle(event);
        }
    }

    pub fn update(&mut self, world: &mut World, delta: Duration, update: Update) {
        let (window, before) = (self.screen.window().clone(), self.runner.requested.clone());
        self.runner.size = self.screen.size();
        if self.runner.gpu.is_lost() {
            self.runner.set_gpu(self.screen.gpu().clone());
        }
        #[cfg(feature = "egui")]
        self.platform.begin_frame(&mut self.runner.overlay);
        self.runner.update(world, delta, Some(&window), update);
        #[cfg(feature = "egui")]
        self.platform.end_frame(&mut self.runner.overlay, &window, self.runner.input.grabbed);

        let requested = &self.runner.requested;
        if requested.title != before.title {
            window.set_title(&without_nul(&requested.title));
        }
        if requested.fullscreen != before.fullscreen {
            window.set_fullscreen(borderless(requested.fullscreen));
        }
        self.screen.set_vsync(requested.vsync);
        self.hold_cursor(self.runner.input.grabbed && self.focused);
    }

    /// Returns whether the frame was shown.
    pub fn show(&mut self, world: &mut World, texture: wgpu::SurfaceTexture) -> Result<bool, WindowError> {
        let drawn = self.runner.draw(world, &texture.texture, self.screen.color_space(), true);
        self.screen.finish(texture, drawn)
    }

    /// Whether the program itself has hidden the window, through [`Frame::window`](crate::Frame::window).
    pub fn is_hidden_by_program(&self) -> bool {
        self.screen.is_hidden() && self.screen.window().is_visible() == Some(false)
    }

    fn hold_cursor(&mut self, hold: bool) {
        if hold != self.holds_cursor {
            // macOS can only lock, and X11 only confine.
            let modes: &[_] = if hold {
                &[CursorGrabMode::Locked, CursorGrabMode::Confined]
            } else {
                &[CursorGrabMode::None]
            };
            let window = self.screen.window();
            self.holds_cursor = modes.iter().any(|&mode| window.set_cursor_grab(mode).is_ok()) && hold;
            window.set_cursor_visible(!self.holds_cursor);
        }
    }
}

fn borderless(fullscreen: bool) -> Option<Fullscreen> {
    fullscreen.then_some(Fullscreen::Borderless(None))
}

/// A title without NULs, on which winit panics.
fn without_nul(title: &str) -> String {
    title.replace('\0', " ")
}
