use std::time::Duration;

use durer_render::Renderer;

use crate::{Input, screen::Screen};

/// The time, the input and the window, as they are for the frame about to be drawn.
pub struct Frame<'a> {
    pub(crate) screen: &'a mut Screen,
    pub(crate) input: &'a Input,
    pub(crate) delta: Duration,
    pub(crate) elapsed: Duration,
    pub(crate) closing: bool,
}

impl Frame<'_> {
    /// The time since the last frame: 0 for the first, and never above a quarter of a second.
    pub fn delta_seconds(&self) -> f32 {
        self.delta.as_secs_f32()
    }

    /// The sum of all frames' [`delta_seconds`](Self::delta_seconds).
    pub fn elapsed_seconds(&self) -> f32 {
        self.elapsed.as_secs_f32()
    }

    /// The keyboard and the mouse.
    pub fn input(&self) -> &Input {
        self.input
    }

    /// The picture's width and height in physical pixels. Neither is 0.
    pub fn size(&self) -> [u32; 2] {
        self.screen.size()
    }

    /// The window, for its title, cursor, scale factor and so on.
    pub fn window(&self) -> &winit::window::Window {
        self.screen.window()
    }

    /// The renderer, for its settings and statistics.
    pub fn renderer(&mut self) -> &mut Renderer {
        &mut self.screen.renderer
    }

    /// Closes the window instead of drawing this frame.
    pub fn close(&mut self) {
        self.closing = true;
    }
}
