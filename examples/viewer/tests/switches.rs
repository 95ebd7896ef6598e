//! For the tests in a real window: F switches full screen, G the cursor grab, and V turns vsync off.
//!
//! The picture is red, and blue once wgpu says that the surface does not wait for the display.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use durer::prelude::*;

/// No event tells a program its present mode, so this reads it from wgpu's log.
struct Unsynced(AtomicBool);

impl log::Log for Unsynced {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        let text = record.args().to_string();
        if text.starts_with("configuring surface") {
            self.0.store(text.contains("AutoNoVsync"), Relaxed);
        }
    }

    fn flush(&self) {}
}

fn main() -> durer::Result {
    static UNSYNCED: Unsynced = Unsynced(AtomicBool::new(false));
    log::set_logger(&UNSYNCED).expect("there is no other logger");
    log::set_max_level(log::LevelFilter::Debug);

    let mut world = World::new();
    let camera = world.spawn((Camera::default(),));
    world.get::<&mut Camera>(camera)?.tonemap = Tonemap::None;
    let mut settings = RenderSettings::default();
    settings.dither = false;
    Window::new("switches").with_size([200, 100]).with_settings(settings).run(world, move |world, frame| {
        let color = if UNSYNCED.0.load(Relaxed) { Color::BLUE } else { Color::RED };
        world.get::<&mut Camera>(camera)?.background = Some(color);
        if frame.input().was_pressed(KeyCode::KeyF) {
            frame.set_fullscreen(!frame.is_fullscreen());
        }
        if frame.input().was_pressed(KeyCode::KeyG) {
            frame.grab_cursor(!frame.input().is_cursor_grabbed());
        }
        if frame.input().was_pressed(KeyCode::KeyV) {
            frame.set_vsync(false);
        }
        Ok(())
    })
}
