use std::collections::{HashMap, HashSet};

use glam::Vec2;
use winit::{
    event::{ElementState, KeyEvent, MouseButton, MouseScrollDelta, WindowEvent},
    keyboard::{KeyCode, PhysicalKey},
};

/// About how far a touchpad scrolls where a wheel turns one notch.
const PIXELS_PER_NOTCH: f32 = 50.0;

/// Something to press. [`KeyCode`] and [`MouseButton`] convert into it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Button {
    /// A key, named by its place on a US keyboard whatever the layout.
    Key(KeyCode),
    /// A button of the mouse.
    Mouse(MouseButton),
}

impl From<KeyCode> for Button {
    fn from(key: KeyCode) -> Self {
        Self::Key(key)
    }
}

impl From<MouseButton> for Button {
    fn from(button: MouseButton) -> Self {
        Self::Mouse(button)
    }
}

/// The keyboard and the mouse, and what they did since the last frame.
///
/// Positions are in physical pixels from the window's top left corner.
#[derive(Clone, Debug, Default)]
pub struct Input {
    down: HashSet<Button>,
    pressed: HashSet<Button>,
    released: HashSet<Button>,
    drags: HashMap<Button, Vec2>,
    cursor: Option<Vec2>,
    wheel: f32,
}

impl Input {
    /// Whether the button is held now.
    pub fn is_down(&self, button: impl Into<Button>) -> bool {
        self.down.contains(&button.into())
    }

    /// Whether the button went down since the last frame. A held key's repeats do not count.
    pub fn was_pressed(&self, button: impl Into<Button>) -> bool {
        self.pressed.contains(&button.into())
    }

    /// Whether the button came up since the last frame. All do when the window loses the focus.
    pub fn was_released(&self, button: impl Into<Button>) -> bool {
        self.released.contains(&button.into())
    }

    /// Where the cursor is, unless it has left the window.
    pub fn cursor(&self) -> Option<Vec2> {
        self.cursor
    }

    /// How far the cursor moved with the button held, even if it has been let go since.
    pub fn drag(&self, button: impl Into<Button>) -> Vec2 {
        self.drags.get(&button.into()).copied().unwrap_or_default()
    }

    /// The notches that the wheel turned away from the user.
    pub fn wheel(&self) -> f32 {
        self.wheel
    }

    pub(crate) fn record(&mut self, event: &WindowEvent) {
        match *event {
            WindowEvent::KeyboardInput {
                event: KeyEvent { physical_key: PhysicalKey::Code(key), state, .. },
                is_synthetic: false,
                ..
            } => self.set(key.into(), state),
            WindowEvent::MouseInput { button, state, .. } => self.set(button.into(), state),
            WindowEvent::CursorMoved { position, .. } => {
                self.move_cursor(Vec2::new(position.x as f32, position.y as f32));
            }
            WindowEvent::CursorLeft { .. } => self.cursor = None,
            WindowEvent::MouseWheel { delta, .. } => {
                self.wheel += match delta {
                    MouseScrollDelta::LineDelta(_, notches) => notches,
                    MouseScrollDelta::PixelDelta(pixels) => pixels.y as f32 / PIXELS_PER_NOTCH,
                };
            }
            // The releases would go to another window, and leave the buttons stuck.
            WindowEvent::Focused(false) => self.released.extend(self.down.drain()),
            _ => {}
        }
    }

    pub(crate) fn set(&mut self, button: Button, state: ElementState) {
        if state.is_pressed() {
            self.pressed.extend(self.down.insert(button).then_some(button));
        } else {
            self.released.extend(self.down.take(&button));
        }
    }

    pub(crate) fn move_cursor(&mut self, position: Vec2) {
        let step = position - self.cursor.replace(position).unwrap_or(position);
        for &button in &self.down {
            *self.drags.entry(button).or_default() += step;
        }
    }

    pub(crate) fn end_frame(&mut self) {
        self.pressed.clear();
        self.released.clear();
        self.drags.clear();
        self.wheel = 0.0;
    }
}

#[cfg(test)]
mod tests {
    use ElementState::{Pressed, Released};

    use super::*;

    #[test]
    fn a_whole_drag_within_one_slow_frame_counts() {
        let (mut input, left) = (Input::default(), Button::from(MouseButton::Left));
        input.move_cursor(Vec2::new(10.0, 10.0));
        input.set(left, Pressed);
        input.move_cursor(Vec2::new(30.0, 15.0));
        input.set(left, Released);
        input.move_cursor(Vec2::new(90.0, 90.0));
        assert!(input.was_pressed(left) && input.was_released(left) && !input.is_down(left));
        assert_eq!((input.drag(left), input.drag(MouseButton::Right)), (Vec2::new(20.0, 5.0), Vec2::ZERO));
        input.end_frame();
        assert!(!input.was_pressed(left) && !input.was_released(left) && input.drag(left) == Vec2::ZERO);
    }

    #[test]
    fn a_held_key_is_pressed_once_and_released_with_the_focus() {
        let (mut input, key) = (Input::default(), Button::from(KeyCode::KeyW));
        input.set(key, Pressed);
        input.end_frame();
        input.set(key, Pressed);
        assert!(input.is_down(key) && !input.was_pressed(key));
        input.record(&WindowEvent::Focused(false));
        assert!(!input.is_down(key) && input.was_released(key));
    }
}
