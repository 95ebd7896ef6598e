//! For the tests in a real window: L destroys the device in mid-frame and turns the picture blue, and Q closes.

use durer::prelude::*;

fn main() -> durer::Result {
    let mut world = World::new();
    let camera = world.spawn((Camera::default().with_background(Color::RED),));
    world.get::<&mut Camera>(camera)?.tonemap = Tonemap::None;
    let mut settings = RenderSettings::default();
    settings.dither = false;
    Window::new("lose").with_size([200, 100]).with_settings(settings).run(world, move |world, frame| {
        frame.overlay(|ui| drop(ui.colored_label(durer::egui::Color32::GREEN, "still here")));
        if frame.input().was_pressed(KeyCode::KeyL) {
            frame.renderer().gpu().device().destroy();
            world.get::<&mut Camera>(camera)?.background = Some(Color::BLUE);
        }
        if frame.input().was_pressed(KeyCode::KeyQ) {
            frame.close();
        }
        Ok(())
    })
}
