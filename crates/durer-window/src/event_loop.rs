//! Turns winit's events into frames.

use std::time::{Duration, Instant};

use hecs::World;
use winit::{
    application::ApplicationHandler,
    error::EventLoopError,
    event::WindowEvent,
    event_loop::{ActiveEventLoop, ControlFlow, EventLoop},
    window::WindowId,
};

use crate::{Frame, Input, WindowError, orbit, screen::Screen, window::WindowOptions};

/// A longer gap, as after a stall or while minimised, would make things jump.
const LONGEST_STEP: Duration = Duration::from_millis(250);
/// A surface that has no texture to give says so at once, and asking on and on would fill a core.
const RETRY_AFTER: Duration = Duration::from_millis(20);

type Update<'a> = &'a mut dyn FnMut(&mut World, &mut Frame);

pub(crate) fn run(options: WindowOptions, world: &mut World, update: Update) -> Result<(), WindowError> {
    let event_loop = EventLoop::new().map_err(|error| match error {
        EventLoopError::RecreationAttempt => WindowError::refused("open a second window", error),
        _ => WindowError::no_display(error),
    })?;
    let mut handler = Handler {
        options,
        world,
        update,
        screen: None,
        input: Input::default(),
        last_frame: None,
        elapsed: Duration::ZERO,
        retry_at: None,
        occluded: false,
        result: Ok(()),
    };
    let ran = event_loop.run_app(&mut handler);
    handler.result.and(ran.map_err(|error| WindowError::refused("keep the window open", error)))
}

struct Handler<'a> {
    options: WindowOptions,
    world: &'a mut World,
    update: Update<'a>,
    screen: Option<Screen>,
    input: Input,
    last_frame: Option<Instant>,
    elapsed: Duration,
    retry_at: Option<Instant>,
    occluded: bool,
    result: Result<(), WindowError>,
}

impl Handler<'_> {
    fn frame(&mut self, event_loop: &ActiveEventLoop) -> Result<(), WindowError> {
        let Some(screen) = &mut self.screen else { return Ok(()) };
        let Some(texture) = screen.next_texture()? else {
            self.retry_at = Some(Instant::now() + RETRY_AFTER);
            return Ok(());
        };
        let now = Instant::now();
        let delta = self.last_frame.replace(now).map_or(Duration::ZERO, |last| LONGEST_STEP.min(now - last));
        self.elapsed += delta;

        durer_scene::animate(self.world, delta.as_secs_f32());
        let mut frame = Frame { screen, input: &self.input, delta, elapsed: self.elapsed, closing: false };
        (self.update)(self.world, &mut frame);
        if frame.closing {
            event_loop.exit();
            return Ok(());
        }
        orbit::steer(self.world, &self.input, screen.size()[1] as f32);
        self.input.end_frame();
        screen.show(self.world, texture, delta.as_secs_f32())
    }

    fn fail(&mut self, event_loop: &ActiveEventLoop, error: WindowError) {
        self.result = Err(error);
        event_loop.exit();
    }
}

impl ApplicationHandler for Handler<'_> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.screen.is_none() {
            match Screen::open(event_loop, &self.options) {
                Ok(screen) => self.screen = Some(screen),
                Err(error) => self.fail(event_loop, error),
            }
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(screen) = self.screen.as_mut().filter(|_| !event_loop.exiting()) else { return };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => event_loop.exit(),
            WindowEvent::Resized(size) => screen.resize(size.into()),
            WindowEvent::Occluded(occluded) => self.occluded = occluded,
            WindowEvent::RedrawRequested => {
                if let Err(error) = self.frame(event_loop) {
                    self.fail(event_loop, error);
                }
            }
            other => self.input.record(&other),
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        self.retry_at.take_if(|time| *time <= Instant::now());
        event_loop.set_control_flow(self.retry_at.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
        if let Some(screen) = &self.screen
            && self.retry_at.is_none()
            && !self.occluded
            && !screen.size().contains(&0)
        {
            screen.window().request_redraw();
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // A surface has to go while its connection to the display is still open.
        self.screen = None;
    }
}
