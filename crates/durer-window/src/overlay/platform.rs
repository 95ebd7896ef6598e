//! Passes a real window's events to egui, and egui's cursor back.

use std::time::Instant;

use egui::ViewportId;
use winit::{event::WindowEvent, window::Window};

use super::Overlay;

pub(crate) struct Platform {
    state: egui_winit::State,
    start: Instant,
}

impl Platform {
    pub fn new(overlay: &Overlay, window: &Window) -> Self {
        let mut state =
            egui_winit::State::new(overlay.context.clone(), ViewportId::ROOT, window, None, None, None);
        // With no window manager nothing ever says so, and text fields would take no keys.
        state.egui_input_mut().focused = true;
        Self { state, start: Instant::now() }
    }

    pub fn handle(&mut self, window: &Window, event: &WindowEvent, grabbed: bool) {
        let gone;
        let event = match *event {
            WindowEvent::CursorMoved { device_id, .. } | WindowEvent::MouseWheel { device_id, .. }
                if grabbed =>
            {
                gone = WindowEvent::CursorLeft { device_id };
                &gone
            }
            WindowEvent::MouseInput { state, .. } if grabbed && state.is_pressed() => return,
            _ => event,
        };
        // Its verdict rests on where the pointer was a frame ago, so the router gives its own.
        let _ = self.state.on_window_event(window, event);
    }

    pub fn begin_frame(&mut self, overlay: &mut Overlay) {
        // Not `take_egui_input`, which asks the window for its size and panics if that is gone.
        overlay.raw = self.state.egui_input_mut().take();
        overlay.raw.time = Some(self.start.elapsed().as_secs_f64());
    }

    pub fn end_frame(&mut self, overlay: &mut Overlay, window: &Window, grabbed: bool) {
        if let Some(mut requests) = overlay.requests.take() {
            // Any other icon would bring back a cursor that the grab has hidden.
            if grabbed {
                requests.cursor_icon = egui::CursorIcon::None;
            }
            self.state.handle_platform_output(window, requests);
        }
    }
}
