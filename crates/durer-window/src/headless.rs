use std::{
    fmt,
    marker::PhantomData,
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    task::Wake,
    time::Duration,
};

use durer_render::{ColorSpace, Gpu, GpuOptions, Renderer};
use durer_scene::Picture;
use glam::Vec2;
use hecs::World;
use winit::event::{MouseButton, TouchPhase};

use crate::{Button, Frame, WindowError, clock, event::Event, runner::Runner, window::WindowOptions};

const FRAMES_PER_SECOND: f32 = 60.0;

/// A window that shows nothing, and takes its input and its time from a script.
///
/// It runs the same update function as [`Window::run`](crate::Window::run), with the same clips,
/// controllers and overlay, but draws only in [`capture`](Self::capture). So a test plays minutes in moments.
///
/// ```
/// # use {durer_scene::{hecs::World, *}, durer_window::*};
/// let mut world = World::new();
/// let camera = world.spawn((Camera::default().with_background(Color::BLACK),));
/// let mut window: HeadlessWindow = Window::new("game").with_size([16, 16]).headless()?;
/// window.press(KeyCode::Space);
/// window.run_for(&mut world, 2.0, |world, frame| {
///     if frame.input().is_down(KeyCode::Space) {
///         world.get::<&mut Camera>(camera).unwrap().background = Some(Color::RED);
///     }
///     Ok(())
/// })?;
/// assert!(window.capture(&mut world)?.color(8, 8).r > 0.5);
/// # Ok::<(), WindowError>(())
/// ```
#[doc(alias = "offscreen")]
pub struct HeadlessWindow<E = WindowError> {
    runner: Runner,
    gpu_options: GpuOptions,
    woken: Arc<Woken>,
    error: PhantomData<fn() -> E>,
}

#[derive(Default)]
struct Woken(AtomicBool);

impl Wake for Woken {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::Release);
    }
}

impl<E: From<WindowError>> HeadlessWindow<E> {
    pub(crate) fn new(options: &WindowOptions) -> Result<Self, WindowError> {
        let (woken, size) = (Arc::<Woken>::default(), options.size.map(|side| side.max(1)));
        let runner = Runner::new(Gpu::headless(&options.gpu)?, options, size, woken.clone().into());
        #[cfg(feature = "egui")]
        runner.overlay.stop_animations();
        Ok(Self { runner, gpu_options: options.gpu.clone(), woken, error: PhantomData })
    }

    /// Runs one frame, `seconds` after the last. Does nothing once the window is closed.
    pub fn step(
        &mut self,
        world: &mut World,
        seconds: f32,
        mut update: impl FnMut(&mut World, &mut Frame) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut result = Ok(());
        if !self.is_closed() {
            let delta = clock::duration(seconds);
            self.woken.0.store(false, Ordering::Release);
            #[cfg(feature = "egui")]
            self.runner.overlay.pass_time(delta);
            self.runner.update(world, delta, None, &mut |world, frame| result = update(world, frame));
        }
        result
    }

    /// Runs frames at 60 a second for `seconds`, and at least one.
    ///
    /// # Errors
    /// The first that `update` returns, which ends the run.
    pub fn run_for(
        &mut self,
        world: &mut World,
        seconds: f32,
        mut update: impl FnMut(&mut World, &mut Frame) -> Result<(), E>,
    ) -> Result<(), E> {
        let frames = (clock::duration(seconds).as_secs_f32() * FRAMES_PER_SECOND).round() as u32;
        (0..frames.max(1)).try_for_each(|_| self.step(world, 1.0 / FRAMES_PER_SECOND, &mut update))
    }

    /// Draws `world` under the last frame's overlay, and returns the picture as sRGB bytes.
    #[doc(alias = "screenshot")]
    pub fn capture(&mut self, world: &mut World) -> Result<Picture, E> {
        let runner = &mut self.runner;
        if runner.gpu.is_lost() {
            runner.set_gpu(Gpu::headless(&self.gpu_options).map_err(WindowError::from)?);
        }
        let texture = runner.renderer.create_output(runner.size).map_err(WindowError::from)?;
        // A capture is complete, whatever the settings.
        durer_scene::internal::wait_for_indirect_light(world);
        let never_waits = std::mem::take(&mut runner.renderer.settings.never_wait);
        let drawn = runner.draw(world, &texture, ColorSpace::Srgb, false);
        runner.renderer.settings.never_wait = never_waits;
        drawn?;
        Ok(runner.renderer.read(&texture).map_err(WindowError::from)?)
    }

    /// Holds down a key or a button of the mouse.
    pub fn press(&mut self, button: impl Into<Button>) {
        self.send(Event::Press(button.into()));
    }

    /// Lets go of a key or a button of the mouse.
    pub fn release(&mut self, button: impl Into<Button>) {
        self.send(Event::Release(button.into()));
    }

    /// Presses and releases.
    pub fn tap(&mut self, button: impl Into<Button>) {
        let button = button.into();
        self.press(button);
        self.release(button);
    }

    /// Puts the cursor at a place, in physical pixels.
    pub fn move_cursor(&mut self, to: Vec2) {
        self.send(Event::Cursor(Some(to)));
    }

    /// Puts the cursor at a place, and taps the left button.
    pub fn click(&mut self, at: Vec2) {
        self.move_cursor(at);
        self.tap(MouseButton::Left);
    }

    /// Moves the mouse itself, for [`Input::mouse_motion`](crate::Input::mouse_motion).
    pub fn move_mouse(&mut self, by: Vec2) {
        self.send(Event::Motion(by));
    }

    /// Turns the wheel away from the user.
    pub fn scroll(&mut self, notches: f32) {
        self.send(Event::Wheel(notches));
    }

    /// Lands, moves or lifts a finger.
    pub fn touch(&mut self, id: u64, phase: TouchPhase, at: Vec2) {
        self.send(Event::Touch(id, phase, at));
    }

    /// Drops a file on the window.
    pub fn drop_file(&mut self, path: impl Into<PathBuf>) {
        self.send(Event::Drop(path.into()));
    }

    /// Types into the overlay's text field that has the focus.
    #[cfg(feature = "egui")]
    pub fn type_text(&mut self, text: &str) {
        self.runner.overlay.raw.events.push(egui::Event::Text(text.into()));
        self.runner.request_frame(Duration::ZERO);
    }

    /// Sets the size in physical pixels, and how many of them make a logical one. A side of 0 becomes 1.
    pub fn resize(&mut self, size: [u32; 2], scale_factor: f32) {
        self.runner.size = size.map(|side| side.max(1));
        self.runner.scale_factor = if scale_factor.is_nan() { 1.0 } else { scale_factor.clamp(0.1, 16.0) };
        self.runner.request_frame(Duration::ZERO);
    }

    /// Whether a real window would draw again at once. One that is [`on_demand`](crate::Window::on_demand) may not.
    pub fn wants_frame(&self) -> bool {
        self.runner.next_frame == Some(Duration::ZERO) || self.woken.0.load(Ordering::Acquire)
    }

    /// Whether the update function has called [`Frame::close`].
    pub fn is_closed(&self) -> bool {
        self.runner.requested.closed
    }

    /// The renderer, for its statistics and its device.
    pub fn renderer(&self) -> &Renderer {
        &self.runner.renderer
    }

    /// The renderer, to change its settings, take its warnings or draw with it.
    pub fn renderer_mut(&mut self) -> &mut Renderer {
        &mut self.runner.renderer
    }

    fn send(&mut self, event: Event) {
        #[cfg(feature = "egui")]
        self.runner.overlay.script(&event, self.runner.scale_factor, self.runner.input.grabbed);
        self.runner.handle(event);
        self.runner.request_frame(Duration::ZERO);
    }
}

impl<E> fmt::Debug for HeadlessWindow<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HeadlessWindow").field("size", &self.runner.size).finish_non_exhaustive()
    }
}
