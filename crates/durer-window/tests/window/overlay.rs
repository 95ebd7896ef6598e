//! The egui overlay: what it draws, and which input it takes.

use durer_scene::{glam::vec2, hecs::World};
use durer_window::{
    HeadlessWindow, Input, KeyCode, MouseButton,
    egui::{self, Color32},
    winit::event::TouchPhase,
};

use crate::{step, window};

/// A panel over the left 80 pixels, with a button and below that a text field, each 30 pixels tall.
struct Tool {
    window: HeadlessWindow,
    clicks: u32,
    text: String,
}

impl Tool {
    fn new() -> Self {
        let mut tool =
            Self { window: window().on_demand().headless().unwrap(), clicks: 0, text: String::new() };
        tool.frame();
        tool
    }

    /// Returns what the program saw.
    fn frame(&mut self) -> Input {
        step(&mut self.window, &mut World::new(), |frame| {
            frame.overlay(|ui| {
                egui::Panel::left("tool").resizable(false).exact_size(80.0).show(ui, |ui| {
                    self.clicks += u32::from(ui.add_sized([60.0, 30.0], egui::Button::new("go")).clicked());
                    ui.add_sized([60.0, 30.0], egui::TextEdit::singleline(&mut self.text));
                });
            });
            frame.input().clone()
        })
    }
}

#[test]
fn the_first_capture_has_the_whole_hud_at_the_screens_scale() {
    for scale in [1, 2] {
        let (mut world, mut window) = (World::new(), window().headless().unwrap());
        window.resize([200, 100], scale as f32);
        let bare = window.capture(&mut world).unwrap();
        step(&mut window, &mut world, |frame| {
            frame.overlay(|ui| {
                egui::Area::new(egui::Id::unique("hud")).anchor(egui::Align2::RIGHT_BOTTOM, [0.0; 2]).show(
                    ui,
                    |ui| {
                        let (rect, _) = ui.allocate_exact_size([30.0, 20.0].into(), egui::Sense::hover());
                        ui.painter().rect_filled(rect, 0.0, Color32::from_rgb(200, 100, 50));
                    },
                );
            });
        });
        let picture = window.capture(&mut world).unwrap();
        let [left, top] = [200 - 30 * scale, 100 - 20 * scale];
        assert_eq!(picture.rgba(left + 1, top + 1), [200, 100, 50, 255]);
        assert_eq!(picture.rgba(left - 2, top + 1), bare.rgba(left - 2, top + 1));

        step(&mut window, &mut world, |_| ());
        assert!(window.capture(&mut world).unwrap() == bare, "a frame without an overlay shows none");
    }
}

#[test]
fn the_pointer_goes_to_the_panel_or_to_the_program_never_to_both() {
    let mut tool = Tool::new();
    tool.window.click(vec2(30.0, 15.0));
    tool.window.scroll(1.0);
    let seen = tool.frame();
    assert!(!seen.was_pressed(MouseButton::Left) && seen.cursor().is_none() && seen.wheel() == 0.0);
    tool.window.touch(1, TouchPhase::Started, vec2(30.0, 15.0));
    tool.window.touch(1, TouchPhase::Ended, vec2(30.0, 15.0));
    assert_eq!((tool.frame().touches().len(), tool.clicks), (0, 2));

    tool.window.click(vec2(150.0, 15.0));
    tool.window.scroll(1.0);
    let seen = tool.frame();
    assert_eq!((seen.click(), seen.wheel(), tool.clicks), (Some(vec2(150.0, 15.0)), 1.0, 2));

    step(&mut tool.window, &mut World::new(), |frame| frame.grab_cursor(true));
    tool.frame();
    tool.window.click(vec2(30.0, 15.0));
    assert_eq!((tool.frame().was_pressed(MouseButton::Left), tool.clicks), (true, 2));
}

#[test]
fn a_drag_stays_with_the_side_that_it_began_on() {
    for (from, to, expected) in [(150.0, 30.0, -120.0), (30.0, 150.0, 0.0)] {
        let mut tool = Tool::new();
        tool.window.move_cursor(vec2(from, 90.0));
        tool.window.press(MouseButton::Left);
        tool.frame();
        tool.window.move_cursor(vec2(to, 90.0));
        let seen = tool.frame();
        assert_eq!((seen.drag(MouseButton::Left).x, seen.cursor().is_some()), (expected, expected != 0.0));
    }
}

#[test]
fn a_text_field_has_the_keys_while_it_has_the_focus() {
    let mut tool = Tool::new();
    let reaches_program = |tool: &mut Tool, key| {
        tool.window.tap(key);
        tool.frame().was_pressed(key)
    };
    assert!(reaches_program(&mut tool, KeyCode::Tab) && reaches_program(&mut tool, KeyCode::KeyW));
    tool.window.click(vec2(30.0, 50.0));
    tool.frame();
    tool.window.type_text("fox");
    assert!(!reaches_program(&mut tool, KeyCode::Backspace) && !reaches_program(&mut tool, KeyCode::Escape));
    assert!(reaches_program(&mut tool, KeyCode::KeyW));
    assert_eq!(tool.text, "fo");

    tool.window.click(vec2(30.0, 50.0));
    tool.frame();
    assert!(!reaches_program(&mut tool, KeyCode::KeyW));
    tool.window.move_cursor(vec2(150.0, 50.0));
    tool.window.press(MouseButton::Right);
    tool.frame();
    assert!(reaches_program(&mut tool, KeyCode::KeyW), "a drag in the scene takes the focus back");
}

#[test]
fn a_still_overlay_lets_the_window_sleep() {
    let mut tool = Tool::new();
    tool.window.move_cursor(vec2(30.0, 15.0));
    (0..30).for_each(|_| drop(tool.frame()));
    assert!(!tool.window.wants_frame());
}

#[test]
fn after_a_lost_device_the_same_picture_comes_with_its_text() {
    let (mut tool, mut world) = (Tool::new(), World::new());
    let first = tool.window.capture(&mut world).unwrap();
    // New letters reach the font's texture as a patch.
    tool.text = "Wyvern".into();
    tool.frame();
    let before = tool.window.capture(&mut world).unwrap();
    tool.window.renderer().gpu().device().destroy();
    tool.frame();
    assert!(before != first && tool.window.capture(&mut world).unwrap() == before);
}

#[test]
fn a_drag_counts_whole_that_begins_where_one_from_a_panel_has_just_ended() {
    let mut tool = Tool::new();
    tool.window.move_cursor(vec2(10.0, 90.0));
    for to in [vec2(150.0, 90.0), vec2(150.0, 80.0)] {
        tool.window.press(MouseButton::Right);
        tool.window.move_cursor(to);
        tool.window.release(MouseButton::Right);
    }
    assert_eq!(tool.frame().drag(MouseButton::Right), vec2(0.0, -10.0));
}
