//! Gives egui the events of a headless window, as egui-winit does those of a real one.

use egui::{Key, Modifiers, PointerButton, Pos2};
use glam::Vec2;
use winit::{
    event::{MouseButton, TouchPhase},
    keyboard::KeyCode,
};

use crate::{Button, event::Event};

#[derive(Default)]
pub(super) struct Script {
    pointer: Pos2,
    modifiers: Modifiers,
}

impl Script {
    pub fn translate(&mut self, event: &Event, pixels_per_point: f32, grabbed: bool) -> Vec<egui::Event> {
        let point = |pixel: Vec2| egui::pos2(pixel.x, pixel.y) / pixels_per_point;
        let pressed = matches!(event, Event::Press(_) | Event::Touch(_, TouchPhase::Started, _));
        match *event {
            Event::Press(Button::Key(key)) | Event::Release(Button::Key(key)) => {
                Vec::from_iter(self.key(key, pressed))
            }
            _ if grabbed => vec![egui::Event::PointerGone],
            Event::Press(Button::Mouse(button)) | Event::Release(Button::Mouse(button)) => {
                vec![self.button(button, pressed)]
            }
            Event::Cursor(Some(to)) | Event::Touch(_, TouchPhase::Moved, to) => vec![self.move_to(point(to))],
            Event::Touch(_, _, at) => vec![self.move_to(point(at)), self.button(MouseButton::Left, pressed)],
            Event::Wheel(notches) => vec![egui::Event::MouseWheel {
                unit: egui::MouseWheelUnit::Line,
                delta: egui::vec2(0.0, notches),
                phase: egui::TouchPhase::Move,
                source: egui::MouseWheelSource::Wheel,
                modifiers: self.modifiers,
            }],
            _ => Vec::new(),
        }
    }

    fn move_to(&mut self, point: Pos2) -> egui::Event {
        self.pointer = point;
        egui::Event::PointerMoved(point)
    }

    fn button(&self, button: MouseButton, pressed: bool) -> egui::Event {
        let button = match button {
            MouseButton::Left => PointerButton::Primary,
            MouseButton::Right => PointerButton::Secondary,
            MouseButton::Middle => PointerButton::Middle,
            MouseButton::Back => PointerButton::Extra1,
            _ => PointerButton::Extra2,
        };
        egui::Event::PointerButton { pos: self.pointer, button, pressed, modifiers: self.modifiers }
    }

    fn key(&mut self, code: KeyCode, pressed: bool) -> Option<egui::Event> {
        let modifiers = &mut self.modifiers;
        match code {
            KeyCode::ShiftLeft | KeyCode::ShiftRight => modifiers.shift = pressed,
            KeyCode::AltLeft | KeyCode::AltRight => modifiers.alt = pressed,
            KeyCode::ControlLeft | KeyCode::ControlRight => {
                (modifiers.ctrl, modifiers.command) = (pressed, pressed)
            }
            _ => {
                // Both crates name their keys after the web's.
                let key = Key::from_name(format!("{code:?}").trim_start_matches("Key"))?;
                let modifiers = *modifiers;
                return Some(egui::Event::Key {
                    key,
                    physical_key: Some(key),
                    pressed,
                    repeat: false,
                    modifiers,
                });
            }
        }
        Some(egui::Event::ModifiersChanged(*modifiers))
    }
}
