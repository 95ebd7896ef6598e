//! Whether a window is hidden, under X11. Other systems say so by an event, a size of zero or the surface's answer.

use std::{
    thread,
    time::{Duration, Instant},
};

use winit::window::Window;

/// Asking takes two round trips to the server, which most frames can do without.
const ASK_INTERVAL: Duration = Duration::from_millis(100);
/// A loop that counts on vsync to pace it would otherwise fill a core while its window is hidden.
const HIDDEN_INTERVAL: Duration = Duration::from_millis(10);

#[derive(Debug)]
pub(crate) struct Visibility {
    x11: Option<x11::Connection>,
    is_hidden: bool,
    asked: Instant,
}

impl Visibility {
    pub fn of(window: &Window) -> Self {
        Self { x11: x11::Connection::to(window), is_hidden: false, asked: Instant::now() }
    }

    /// Asks the server if that is due, and returns whether the window is unmapped or minimised.
    pub fn poll_hidden(&mut self, window: &Window) -> bool {
        if let Some(x11) = &self.x11
            && (self.is_hidden || self.asked.elapsed() >= ASK_INTERVAL)
        {
            thread::sleep(HIDDEN_INTERVAL.saturating_sub(self.asked.elapsed()));
            // A compositing window manager keeps a minimised window mapped.
            self.is_hidden = x11.is_unmapped() || window.is_minimized() == Some(true);
            self.asked = Instant::now();
        }
        self.is_hidden
    }

    /// The last answer of [`poll_hidden`](Self::poll_hidden).
    pub fn is_hidden(&self) -> bool {
        self.is_hidden
    }
}

#[cfg(all(unix, not(target_vendor = "apple")))]
mod x11 {
    use winit::raw_window_handle::{HasWindowHandle, RawWindowHandle};
    use x11rb::{
        protocol::xproto::{ConnectionExt, MapState},
        rust_connection::RustConnection,
    };

    /// A second connection to the server, since winit neither reports that a window is unmapped nor lends its own.
    #[derive(Debug)]
    pub struct Connection {
        server: RustConnection,
        window: u32,
    }

    impl Connection {
        pub fn to(window: &super::Window) -> Option<Self> {
            let RawWindowHandle::Xlib(handle) = window.window_handle().ok()?.as_raw() else { return None };
            Some(Self { server: RustConnection::connect(None).ok()?.0, window: handle.window as u32 })
        }

        /// A window that is gone is not unmapped, so that its surface gets to report the loss.
        pub fn is_unmapped(&self) -> bool {
            let reply = self.server.get_window_attributes(self.window).ok().and_then(|it| it.reply().ok());
            reply.is_some_and(|attributes| attributes.map_state != MapState::VIEWABLE)
        }
    }
}

#[cfg(not(all(unix, not(target_vendor = "apple"))))]
mod x11 {
    #[derive(Debug)]
    pub enum Connection {}

    impl Connection {
        pub fn to(_: &super::Window) -> Option<Self> {
            None
        }

        pub fn is_unmapped(&self) -> bool {
            match *self {}
        }
    }
}
