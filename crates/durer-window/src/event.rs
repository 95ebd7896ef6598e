//! Input events, in one form for a real window and for a script.

use std::path::PathBuf;

use glam::Vec2;
use winit::{
    dpi::PhysicalPosition,
    event::{DeviceEvent, KeyEvent, MouseScrollDelta, TouchPhase, WindowEvent},
    keyboard::PhysicalKey,
};

use crate::Button;

/// About how far a touchpad scrolls where a wheel turns one notch.
const PIXELS_PER_NOTCH: f32 = 50.0;
/// The notches of the wheel that zoom as far as fingers that double their distance on a touchpad.
const NOTCHES_PER_PINCH: f32 = 5.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Event {
    Press(Button),
    Release(Button),
    Cursor(Option<Vec2>),
    /// Raw motion of the mouse, which goes on where the cursor stops.
    Motion(Vec2),
    Wheel(f32),
    Touch(u64, TouchPhase, Vec2),
    Drop(PathBuf),
    Unfocus,
}

impl Event {
    pub fn of(event: &WindowEvent) -> Option<Self> {
        let point = |at: PhysicalPosition<f64>| Vec2::new(at.x as f32, at.y as f32);
        let button = |button, pressed| if pressed { Self::Press(button) } else { Self::Release(button) };
        Some(match *event {
            WindowEvent::KeyboardInput {
                event: KeyEvent { physical_key: PhysicalKey::Code(key), state, repeat: false, .. },
                is_synthetic: false,
                ..
            } => button(key.into(), state.is_pressed()),
            WindowEvent::MouseInput { button: which, state, .. } => button(which.into(), state.is_pressed()),
            WindowEvent::CursorMoved { position, .. } => Self::Cursor(Some(point(position))),
            WindowEvent::CursorLeft { .. } => Self::Cursor(None),
            WindowEvent::MouseWheel { delta, .. } => Self::Wheel(match delta {
                MouseScrollDelta::LineDelta(_, notches) => notches,
                MouseScrollDelta::PixelDelta(pixels) => pixels.y as f32 / PIXELS_PER_NOTCH,
            }),
            // winit documents that it may be NaN.
            WindowEvent::PinchGesture { delta, .. } if delta.is_finite() => {
                Self::Wheel(delta as f32 * NOTCHES_PER_PINCH)
            }
            WindowEvent::Touch(touch) => Self::Touch(touch.id, touch.phase, point(touch.location)),
            WindowEvent::DroppedFile(ref path) => Self::Drop(path.clone()),
            WindowEvent::Focused(false) => Self::Unfocus,
            _ => return None,
        })
    }

    pub fn of_device(event: &DeviceEvent) -> Option<Self> {
        match *event {
            DeviceEvent::MouseMotion { delta: (x, y) } => Some(Self::Motion(Vec2::new(x as f32, y as f32))),
            _ => None,
        }
    }
}
