use std::{
    collections::{HashMap, HashSet},
    path::PathBuf,
};

use glam::Vec2;
use winit::{
    event::{DeviceEvent, MouseButton, TouchPhase, WindowEvent},
    keyboard::KeyCode,
};

use crate::{Touch, event::Event};

/// The pixels that a pointer may stray between press and release, and still click.
const CLICK_SLOP: f32 = 6.0;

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

/// The keyboard, the mouse and the touch screen, and what they did since the last frame.
///
/// Positions are in physical pixels from the window's top left corner. What the overlay takes is not here.
///
/// In a loop of your own, pass it each event with [`record`](Self::record), and call
/// [`end_frame`](Self::end_frame) after each frame.
///
/// ```
/// # use durer_window::*;
/// # fn update(frame: &Frame, x: &mut f32, jumps: &mut u32) {
/// let input = frame.input();
/// *x += input.axis(KeyCode::KeyA, KeyCode::KeyD) * frame.delta_seconds();
/// if input.was_pressed(KeyCode::Space) {
///     *jumps += 1;
/// }
/// # }
/// ```
#[derive(Clone, Debug, Default)]
pub struct Input {
    down: HashSet<Button>,
    pressed: HashSet<Button>,
    released: HashSet<Button>,
    drags: HashMap<Button, Vec2>,
    cursor: Option<Vec2>,
    motion: Vec2,
    wheel: f32,
    touches: Vec<Touch>,
    dropped: Vec<PathBuf>,
    /// Where the left button or a lone finger went down, while that may still become a click.
    click_start: Option<Vec2>,
    click: Option<Vec2>,
    /// Where the pointer is, or where its drag began.
    pub(crate) anchor: Option<Vec2>,
    pub(crate) grabbed: bool,
}

impl Input {
    /// Whether the button is held now.
    pub fn is_down(&self, button: impl Into<Button>) -> bool {
        self.down.contains(&button.into())
    }

    /// Whether the button went down since the last frame. A held key's repeats do not count.
    #[doc(alias = "just_pressed")]
    pub fn was_pressed(&self, button: impl Into<Button>) -> bool {
        self.pressed.contains(&button.into())
    }

    /// Whether the button came up since the last frame. All do when the window loses the focus.
    #[doc(alias = "just_released")]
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
    #[doc(alias = "scroll")]
    pub fn wheel(&self) -> f32 {
        self.wheel
    }

    /// −1 while `negative` is held, 1 while `positive` is, and 0 for both or neither.
    pub fn axis(&self, negative: impl Into<Button>, positive: impl Into<Button>) -> f32 {
        f32::from(self.is_down(positive)) - f32::from(self.is_down(negative))
    }

    /// Where the left button clicked or a finger tapped. The end of a drag is no click.
    pub fn click(&self) -> Option<Vec2> {
        self.click
    }

    /// How far the mouse itself moved, rightwards and down, in its own units and with no acceleration.
    /// It goes on while the cursor is grabbed.
    #[doc(alias = "mouse_delta")]
    pub fn mouse_motion(&self) -> Vec2 {
        self.motion
    }

    /// Whether [`Frame::grab_cursor`](crate::Frame::grab_cursor) holds the cursor.
    pub fn is_cursor_grabbed(&self) -> bool {
        self.grabbed
    }

    /// The fingers, in the order that they landed.
    pub fn touches(&self) -> &[Touch] {
        &self.touches
    }

    /// The files that were dropped on the window.
    pub fn dropped_files(&self) -> &[PathBuf] {
        &self.dropped
    }

    /// Takes note of one of winit's window events.
    pub fn record(&mut self, event: &WindowEvent) {
        if let Some(event) = Event::of(event) {
            self.apply(event);
        }
    }

    /// Takes note of one of winit's device events, for [`mouse_motion`](Self::mouse_motion).
    pub fn record_device(&mut self, event: &DeviceEvent) {
        if let Some(event) = Event::of_device(event) {
            self.apply(event);
        }
    }

    /// Forgets what happened since the last frame, and keeps what is held.
    pub fn end_frame(&mut self) {
        self.pressed.clear();
        self.released.clear();
        self.drags.clear();
        self.dropped.clear();
        self.touches.retain(|touch| !touch.ended);
        self.touches.iter_mut().for_each(|touch| (touch.motion, touch.began) = (Vec2::ZERO, false));
        (self.motion, self.wheel, self.click) = (Vec2::ZERO, 0.0, None);
    }

    pub(crate) fn apply(&mut self, event: Event) {
        const LEFT: Button = Button::Mouse(MouseButton::Left);
        match event {
            Event::Press(button) if self.down.insert(button) => {
                self.pressed.insert(button);
                if matches!(button, Button::Mouse(_)) {
                    self.anchor = self.cursor;
                }
                if button == LEFT {
                    self.click_start = self.cursor;
                }
            }
            Event::Release(button) if self.down.remove(&button) => {
                self.released.insert(button);
                if button == LEFT {
                    self.click = self.click_start.take().or(self.click);
                }
            }
            Event::Press(_) | Event::Release(_) => {}
            Event::Cursor(None) => self.cursor = None,
            Event::Cursor(Some(position)) => {
                let step = position - self.cursor.replace(position).unwrap_or(position);
                // A drag that ended in this frame has yet to be read, and keeps its anchor until then.
                if !self.down.iter().chain(&self.released).any(|button| matches!(button, Button::Mouse(_))) {
                    self.anchor = Some(position);
                }
                for &button in &self.down {
                    *self.drags.entry(button).or_default() += step;
                }
                if self.is_down(LEFT) {
                    self.stray_to(position);
                }
            }
            Event::Motion(step) => self.motion += step,
            Event::Wheel(notches) => self.wheel += notches,
            Event::Touch(id, phase, position) => self.touch(id, phase, position),
            Event::Drop(path) => self.dropped.push(path),
            // The releases would go to another window, and leave the buttons stuck.
            Event::Unfocus => {
                self.released.extend(self.down.drain());
                self.touches.iter_mut().for_each(|touch| touch.ended = true);
                self.click_start = None;
            }
        }
    }

    fn touch(&mut self, id: u64, phase: TouchPhase, position: Vec2) {
        if phase == TouchPhase::Started {
            self.click_start = self.touches.iter().all(|other| other.ended).then_some(position);
            self.anchor = self.click_start.or(self.anchor);
            return self.touches.push(Touch { id, position, motion: Vec2::ZERO, began: true, ended: false });
        }
        let Some(touch) = self.touches.iter_mut().find(|touch| touch.id == id && !touch.ended) else {
            return;
        };
        touch.motion += position - std::mem::replace(&mut touch.position, position);
        touch.ended = phase != TouchPhase::Moved;
        self.stray_to(position);
        if phase == TouchPhase::Ended {
            self.click = self.click_start.take().or(self.click);
        }
    }

    /// Gives up the click once the pointer has moved too far for one.
    fn stray_to(&mut self, position: Vec2) {
        self.click_start.take_if(|start| start.distance(position) > CLICK_SLOP);
    }
}

#[cfg(test)]
mod tests {
    use winit::event::{DeviceId, ElementState, MouseScrollDelta};

    use super::*;

    #[test]
    fn a_whole_drag_within_one_slow_frame_counts() {
        let (mut input, left, device_id) = (Input::default(), MouseButton::Left, DeviceId::dummy());
        let cursor = |x, y| WindowEvent::CursorMoved { device_id, position: (x, y).into() };
        let button = |state| WindowEvent::MouseInput { device_id, state, button: left };
        let (press, release) = (button(ElementState::Pressed), button(ElementState::Released));
        let delta = MouseScrollDelta::PixelDelta((0, 100).into());
        let wheel = WindowEvent::MouseWheel { device_id, delta, phase: TouchPhase::Moved };
        [cursor(10, 10), press, cursor(30, 15), release, cursor(90, 90), wheel]
            .iter()
            .for_each(|e| input.record(e));
        input.record_device(&DeviceEvent::MouseMotion { delta: (3.0, -4.0) });
        assert!(input.was_pressed(left) && input.was_released(left) && !input.is_down(left));
        assert_eq!((input.drag(left), input.drag(MouseButton::Right)), (Vec2::new(20.0, 5.0), Vec2::ZERO));
        assert_eq!((input.click(), input.wheel(), input.mouse_motion()), (None, 2.0, Vec2::new(3.0, -4.0)));
        input.end_frame();
        assert!(!input.was_pressed(left) && !input.was_released(left) && input.drag(left) == Vec2::ZERO);
        assert_eq!((input.wheel(), input.mouse_motion()), (0.0, Vec2::ZERO));
    }

    #[test]
    fn a_held_key_is_pressed_once_and_released_with_the_focus() {
        let (mut input, key) = (Input::default(), Button::from(KeyCode::KeyW));
        input.apply(Event::Press(key));
        input.end_frame();
        input.apply(Event::Press(key));
        assert!(input.is_down(key) && !input.was_pressed(key));
        input.record(&WindowEvent::Focused(false));
        assert!(!input.is_down(key) && input.was_released(key));
    }

    #[test]
    fn only_a_lone_finger_that_stays_put_taps() {
        use TouchPhase::*;
        let tap = |script: &[(u64, TouchPhase, f32)]| {
            let mut input = Input::default();
            script.iter().for_each(|&(id, phase, x)| input.apply(Event::Touch(id, phase, Vec2::X * x)));
            input.click().map(|at| at.x)
        };
        assert_eq!(tap(&[(1, Started, 50.0), (1, Ended, 52.0)]), Some(50.0));
        assert_eq!(tap(&[(1, Started, 50.0), (1, Moved, 90.0), (1, Ended, 50.0)]), None);
        assert_eq!(tap(&[(1, Started, 50.0), (1, Cancelled, 50.0)]), None);
        assert_eq!(tap(&[(1, Started, 50.0), (2, Started, 51.0), (2, Ended, 51.0), (1, Ended, 50.0)]), None);
    }
}
