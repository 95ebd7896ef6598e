//! Decides whether an event belongs to the interface or to the program.

use std::collections::HashSet;

use egui::{Context, Key, Order, Rect, Ui};
use glam::Vec2;
use winit::event::{MouseButton, TouchPhase};

use crate::{Button, Input, event::Event};

pub(crate) struct Router {
    context: Context,
    /// The input that the last frame's interface takes, if there was one.
    capture: Option<InputCapture>,
    cursor: Option<Vec2>,
    /// The buttons that went down on the interface, which keeps the mouse until they come up.
    held: HashSet<MouseButton>,
}

#[derive(Clone, Copy)]
struct InputCapture {
    /// The rectangle that the panels leave free, in points.
    free: Rect,
    pixels_per_point: f32,
    has_focus: bool,
    /// Whether a menu is open. The next click or key closes it, wherever that goes.
    has_popup: bool,
}

impl Router {
    pub fn new(context: Context) -> Self {
        Self { context, capture: None, cursor: None, held: HashSet::new() }
    }

    /// Where the cursor is, whoever has it.
    pub fn cursor(&self) -> Option<Vec2> {
        self.cursor
    }

    /// Notes what an interface that has just been built will take.
    pub fn note_capture(&mut self, root: &Ui) {
        self.capture = Some(InputCapture {
            free: root.available_rect_before_wrap(),
            pixels_per_point: root.pixels_per_point(),
            has_focus: root.egui_wants_keyboard_input(),
            has_popup: root.any_popup_open(),
        });
    }

    /// Leaves all input to the program, after a frame with no interface.
    pub fn yield_all(&mut self) {
        self.capture = None;
        self.held.clear();
    }

    /// Keeps Tab from egui while the program has the keyboard, or it would give the focus to a widget.
    pub fn withhold(&self, events: &mut Vec<egui::Event>) {
        if !self.takes_keys() {
            events.retain(|event| !matches!(event, egui::Event::Key { key: Key::Tab, .. }));
        }
    }

    /// What the program gets of an event. Releases pass, since [`Input`] ignores those that it did not see begin.
    pub fn route(&mut self, event: Event, input: &Input) -> Option<Event> {
        if let Event::Cursor(position) = event {
            self.cursor = position;
        }
        let taken = match event {
            Event::Cursor(_) if self.takes_mouse(input) => return Some(Event::Cursor(None)),
            Event::Press(Button::Mouse(button)) if self.takes_mouse(input) => {
                self.held.insert(button);
                true
            }
            // The cursor is the program's again at once, as its next drag may begin within this frame.
            Event::Release(Button::Mouse(button)) if self.held.remove(&button) => {
                return self.route(Event::Cursor(self.cursor), input);
            }
            Event::Press(Button::Key(_)) => self.takes_keys(),
            Event::Wheel(_) | Event::Motion(_) => self.takes_mouse(input),
            Event::Touch(_, TouchPhase::Started, position) => self.covers(position),
            Event::Unfocus => {
                self.held.clear();
                false
            }
            _ => false,
        };
        (!taken).then_some(event)
    }

    fn takes_keys(&self) -> bool {
        self.capture.is_some_and(|capture| capture.has_focus || capture.has_popup)
    }

    fn takes_mouse(&self, input: &Input) -> bool {
        let dragging = [MouseButton::Left, MouseButton::Right, MouseButton::Middle].map(|b| input.is_down(b));
        let wanted = !self.held.is_empty() || self.cursor.is_some_and(|cursor| self.covers(cursor));
        wanted && !input.grabbed && !dragging.contains(&true)
    }

    fn covers(&self, pixel: Vec2) -> bool {
        self.capture.is_some_and(|capture| {
            let point = egui::pos2(pixel.x, pixel.y) / capture.pixels_per_point;
            let floats =
                self.context.layer_id_at(point).is_some_and(|layer| layer.order != Order::Background);
            capture.has_popup || floats || !capture.free.contains(point)
        })
    }
}
