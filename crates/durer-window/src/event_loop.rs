//! Turns winit's events into frames.

use std::{
    sync::{Arc, Mutex, PoisonError},
    task::{Wake, Waker},
    time::{Duration, Instant},
};

use hecs::World;
use winit::{
    application::ApplicationHandler,
    error::EventLoopError,
    event::{DeviceEvent, DeviceId, WindowEvent},
    event_loop::{ActiveEventLoop, ControlFlow, EventLoop, EventLoopProxy},
    window::WindowId,
};

use crate::{WindowError, event::Event, open_window::OpenWindow, runner::Update, window::WindowOptions};

/// A longer gap, as after a stall or while minimised, would make things jump.
const LONGEST_STEP: Duration = Duration::from_millis(250);
/// A surface that has no texture to give says so at once, and asking on and on would fill a core.
const RETRY_AFTER: Duration = Duration::from_millis(20);
/// How often a hidden window checks whether it shows again, since not every window manager sends an event.
const RETRY_HIDDEN_AFTER: Duration = Duration::from_millis(250);

pub(crate) fn run(options: WindowOptions, world: &mut World, update: Update) -> Result<(), WindowError> {
    let event_loop = EventLoop::new().map_err(|error| match error {
        EventLoopError::RecreationAttempt => WindowError::refused("open a second window", error),
        _ => WindowError::no_display(error),
    })?;
    let mut handler = Handler {
        options,
        world,
        update,
        waker: Arc::new(Proxy(Mutex::new(event_loop.create_proxy()))).into(),
        open: None,
        last_frame: None,
        next_frame: Some(Instant::now()),
        occluded: false,
        result: Ok(()),
    };
    let ran = event_loop.run_app(&mut handler);
    handler.result.and(ran.map_err(|error| WindowError::refused("keep the window open", error)))
}

/// Wakes the event loop. winit's proxy is behind a lock, because it is not `Sync` on every platform.
struct Proxy(Mutex<EventLoopProxy<()>>);

impl Wake for Proxy {
    fn wake(self: Arc<Self>) {
        // It fails only once the loop has ended.
        self.0.lock().unwrap_or_else(PoisonError::into_inner).send_event(()).ok();
    }
}

struct Handler<'a> {
    options: WindowOptions,
    world: &'a mut World,
    update: Update<'a>,
    waker: Waker,
    open: Option<OpenWindow>,
    /// `None` while time stands still: before the first frame, and while asleep.
    last_frame: Option<Instant>,
    next_frame: Option<Instant>,
    occluded: bool,
    result: Result<(), WindowError>,
}

impl Handler<'_> {
    fn frame(&mut self, event_loop: &ActiveEventLoop) -> Result<(), WindowError> {
        let Some(open) = &mut self.open else { return Ok(()) };
        let texture = open.screen.next_texture()?;
        let retry = Instant::now() + if open.screen.is_hidden() { RETRY_HIDDEN_AFTER } else { RETRY_AFTER };
        // Only the update function can show again a window that it has hidden.
        if texture.is_none() && !open.is_hidden_by_program() {
            self.next_frame = Some(retry);
            return Ok(());
        }
        let now = Instant::now();
        let delta = self.last_frame.map_or(Duration::ZERO, |last| LONGEST_STEP.min(now - last));
        open.update(self.world, delta, self.update);
        // The last frame is drawn too: a texture that is never shown stays in the driver's hands.
        if open.runner.requested.closed {
            event_loop.exit();
        }
        let delay = open.runner.next_frame;
        self.next_frame = delay.and_then(|delay| now.checked_add(delay));
        self.last_frame = (delay == Some(Duration::ZERO)).then_some(now);
        let Some(texture) = texture else {
            self.next_frame = self.next_frame.map(|time| time.max(retry));
            return Ok(());
        };
        // Windows sends no `about_to_wait` while the window is being moved or resized.
        if cfg!(windows) && self.last_frame.is_some() && !self.occluded {
            open.screen.window().request_redraw();
        }
        // Drawing asks for another frame while the picture is not complete.
        if !open.show(self.world, texture)? || open.runner.next_frame != delay {
            self.request_frame();
        }
        Ok(())
    }

    fn request_frame(&mut self) {
        self.next_frame = Some(Instant::now());
    }

    fn fail(&mut self, event_loop: &ActiveEventLoop, error: WindowError) {
        self.result = Err(error);
        event_loop.exit();
    }
}

impl ApplicationHandler for Handler<'_> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.open.is_none() {
            match OpenWindow::new(event_loop, &self.options, self.waker.clone()) {
                Ok(open) => self.open = Some(open),
                Err(error) => self.fail(event_loop, error),
            }
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = self.open.as_mut().filter(|_| !event_loop.exiting()) else { return };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => event_loop.exit(),
            WindowEvent::RedrawRequested => {
                if let Err(error) = self.frame(event_loop) {
                    self.fail(event_loop, error);
                }
            }
            WindowEvent::Moved(_) | WindowEvent::AxisMotion { .. } => {}
            event => {
                if let WindowEvent::Occluded(occluded) = event {
                    self.occluded = occluded;
                }
                open.handle(&event);
                self.request_frame();
            }
        }
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        if let (Some(open), Some(motion)) = (&mut self.open, Event::of_device(&event)) {
            // These come wherever the mouse is, and would pile up while the window sleeps.
            let input = &open.runner.input;
            if input.grabbed || input.cursor().is_some() {
                open.runner.handle(motion);
                self.request_frame();
            }
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, (): ()) {
        self.request_frame();
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        let shown = self.open.as_ref().filter(|open| !self.occluded && !open.screen.size().contains(&0));
        event_loop.set_control_flow(match (shown, self.next_frame) {
            (Some(_), Some(time)) if time > Instant::now() => ControlFlow::WaitUntil(time),
            (Some(open), Some(_)) => {
                open.screen.window().request_redraw();
                ControlFlow::Wait
            }
            _ => ControlFlow::Wait,
        });
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // A surface has to go while its connection to the display is still open.
        self.open = None;
    }
}
