use std::{fmt, task::Waker, time::Duration};

use durer_render::Renderer;

use crate::{Input, runner::Runner};

/// The time, the input and the window, as they are for the frame about to be drawn.
pub struct Frame<'a> {
    pub(crate) runner: &'a mut Runner,
    pub(crate) window: Option<&'a winit::window::Window>,
}

impl Frame<'_> {
    /// The time since the last frame. In a real window it is never above a quarter of a second, and it
    /// is 0 for the first frame and after an [`on_demand`](crate::Window::on_demand) window has slept.
    #[doc(alias = "delta_time", alias = "dt")]
    pub fn delta_seconds(&self) -> f32 {
        self.runner.clock.delta.as_secs_f32()
    }

    /// The sum of all frames' [`delta_seconds`](Self::delta_seconds).
    pub fn elapsed_seconds(&self) -> f32 {
        self.runner.clock.elapsed.as_secs_f32()
    }

    /// [`elapsed_seconds`](Self::elapsed_seconds) in full: after 4.6 hours an `f32` has steps of 2 ms.
    pub fn elapsed(&self) -> Duration {
        self.runner.clock.elapsed
    }

    /// The seconds of each [fixed step](crate::Window::with_fixed_step) that fell due in this frame:
    /// none, one or several. With no fixed step, [`delta_seconds`](Self::delta_seconds) once.
    ///
    /// Read presses outside this loop, which sees each one as often as there are steps.
    ///
    /// ```
    /// # fn update(frame: &durer_window::Frame, height: &mut f32, speed: &mut f32) {
    /// for seconds in frame.fixed_steps() {
    ///     *speed -= 9.8 * seconds;
    ///     *height += *speed * seconds;
    /// }
    /// # }
    /// ```
    #[doc(alias = "fixed_update")]
    pub fn fixed_steps(&self) -> impl ExactSizeIterator<Item = f32> + use<> {
        let (seconds, count) = self.runner.clock.steps();
        std::iter::repeat_n(seconds, count as usize)
    }

    /// How far time has gone into the next fixed step, from 0 to 1, to blend the last two states by.
    /// With no fixed step it is 1.
    #[doc(alias = "interpolation_alpha", alias = "overstep")]
    pub fn fixed_blend(&self) -> f32 {
        self.runner.clock.blend()
    }

    /// The keyboard, the mouse and the touch screen.
    pub fn input(&self) -> &Input {
        &self.runner.input
    }

    /// The picture's width and height in physical pixels. Neither is 0.
    pub fn size(&self) -> [u32; 2] {
        self.runner.size
    }

    /// The physical pixels for each logical one: 2 on many HiDPI screens.
    #[doc(alias = "dpi", alias = "device_pixel_ratio")]
    pub fn scale_factor(&self) -> f32 {
        self.runner.scale_factor
    }

    /// The renderer, for its statistics and its device. A device that is lost is replaced between frames.
    pub fn renderer(&self) -> &Renderer {
        &self.runner.renderer
    }

    /// The renderer, to change its settings, take its warnings or draw with it.
    pub fn renderer_mut(&mut self) -> &mut Renderer {
        &mut self.runner.renderer
    }

    /// Has the renderer [warm up](Renderer::warm_up) on the world before this frame is drawn, as for a new level.
    #[doc(alias = "precompile", alias = "preload")]
    pub fn warm_up(&mut self) {
        self.runner.warms_up = true;
    }

    /// winit's window, unless this is a [`HeadlessWindow`](crate::HeadlessWindow).
    pub fn window(&self) -> Option<&winit::window::Window> {
        self.window
    }

    /// Renames the window.
    pub fn set_title(&mut self, title: impl Into<String>) {
        self.runner.requested.title = title.into();
    }

    /// Whether the window fills the screen, or has been asked to.
    pub fn is_fullscreen(&self) -> bool {
        self.runner.requested.fullscreen
    }

    /// Fills the present screen without borders, or returns to a window.
    pub fn set_fullscreen(&mut self, fullscreen: bool) {
        self.runner.requested.fullscreen = fullscreen;
    }

    /// Whether frames wait for the display.
    pub fn set_vsync(&mut self, vsync: bool) {
        self.runner.requested.vsync = vsync;
    }

    /// Hides the cursor and keeps it in the window, for a game that reads [`Input::mouse_motion`], or
    /// lets it go. The overlay gets no mouse meanwhile. The grab rests while another window has the focus.
    #[doc(alias = "pointer_lock", alias = "mouse_capture")]
    pub fn grab_cursor(&mut self, grab: bool) {
        self.runner.input.grabbed = grab;
    }

    /// Asks an [`on_demand`](crate::Window::on_demand) window for one more frame after this one.
    pub fn request_redraw(&mut self) {
        self.runner.request_frame(Duration::ZERO);
    }

    /// A handle by which any thread asks an [`on_demand`](crate::Window::on_demand) window for a frame.
    pub fn waker(&self) -> Waker {
        self.runner.waker.clone()
    }

    /// Promises that this update changed neither the world nor the renderer's settings. An
    /// [`on_demand`](crate::Window::on_demand) window then draws only the overlay, over the picture
    /// that it has, unless a clip, a camera controller or a resize has changed that.
    pub fn keep_scene(&mut self) {
        self.runner.keeps_scene = true;
    }

    /// Draws an [`egui`] interface over this frame. Call it at most once in a frame.
    ///
    /// Input that goes to its panels and windows never reaches [`input`](Self::input). `build` runs a
    /// second time when egui has to measure something new, so that the first frame is complete.
    ///
    /// ```
    /// # fn update(frame: &mut durer_window::Frame, score: u32) {
    /// use durer_window::egui;
    ///
    /// frame.overlay(|ui| {
    ///     let hud = egui::Area::new(egui::Id::unique("hud")).fixed_pos([16.0, 16.0]).interactable(false);
    ///     hud.show(ui, |ui| ui.heading(format!("Score: {score}")));
    /// });
    /// # }
    /// ```
    #[cfg(feature = "egui")]
    #[doc(alias = "gui", alias = "hud", alias = "ui")]
    pub fn overlay(&mut self, mut build: impl FnMut(&mut egui::Ui)) {
        let Runner { overlay, size, scale_factor, .. } = self.runner;
        overlay.run(*size, *scale_factor, &mut build);
    }

    /// Closes the window after this frame.
    pub fn close(&mut self) {
        self.runner.requested.closed = true;
    }
}

impl fmt::Debug for Frame<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Frame")
            .field("size", &self.size())
            .field("input", self.input())
            .finish_non_exhaustive()
    }
}
