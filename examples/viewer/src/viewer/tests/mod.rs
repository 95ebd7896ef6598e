//! The viewer in a headless window, worked by the labels on its controls.

#[path = "../../../tests/program/card.rs"]
mod card;
mod controls;
mod files;
mod indirect;

use std::{
    fs,
    path::PathBuf,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use clap::Parser;
use durer::{HeadlessWindow, egui, prelude::*};
use serde_json::Value;
use tempfile::TempDir;

use super::app::App;

const FLAGS: &str = "--time 0 --shading unlit --background 0,0,1 --tonemap none --msaa 1 --no-dither";
const SIZE: [u32; 2] = [900, 640];

struct Session {
    app: App,
    window: HeadlessWindow,
    world: World,
    folder: TempDir,
    /// What the last frame wrote, and where.
    texts: Arc<Mutex<Vec<(String, egui::Rect)>>>,
}

impl Session {
    /// Opens the card after a change to its JSON, and waits until that has loaded or failed.
    fn open(change: impl FnOnce(&mut Value)) -> Self {
        Self::open_with("", change)
    }

    fn open_with(flags: &str, change: impl FnOnce(&mut Value)) -> Self {
        let (folder, (mut gltf, bytes)) = (TempDir::new().unwrap(), card::card());
        change(&mut gltf);
        fs::write(folder.path().join("card.gltf"), gltf.to_string()).unwrap();
        fs::write(folder.path().join("card.bin"), bytes).unwrap();
        let mut flags =
            crate::Program::parse_from(format!("durer {FLAGS} {flags}").split_whitespace()).viewer.flags;
        flags.file = Some(folder.path().join("card.gltf"));
        let mut app = App::new(flags).unwrap();
        app.folder = folder.path().into();
        let window = Window::new("test").with_size(SIZE).on_demand().headless().unwrap();
        let mut session = Self { app, window, world: World::new(), folder, texts: Arc::default() };
        session.read_texts();
        session.wait_until(|session| session.app.sources.loading().is_none());
        session
    }

    fn read_texts(&mut self) {
        let texts = self.texts.clone();
        let read = Arc::new(move |ui: &mut egui::Ui| {
            let layers = ui.memory(|memory| Vec::from_iter(memory.layer_ids()));
            *texts.lock().unwrap() = ui.graphics(|graphics| {
                let shapes = layers
                    .iter()
                    .filter_map(|&layer| graphics.get(layer))
                    .flat_map(|list| list.all_entries());
                let text = |clipped: &egui::epaint::ClippedShape| match &clipped.shape {
                    egui::Shape::Text(text) => Some((text.galley.text().into(), text.visual_bounding_rect())),
                    _ => None,
                };
                shapes.filter_map(text).collect()
            });
        });
        let stepped = self.window.step(&mut self.world, 0.0, |_, frame| {
            frame.overlay(|ui| ui.on_end_pass("texts", read.clone()));
            Ok(())
        });
        stepped.unwrap();
    }

    fn step(&mut self, seconds: f32) {
        self.window.step(&mut self.world, seconds, |world, frame| self.app.update(world, frame)).unwrap();
    }

    /// Runs the frames that the window asks for, as a real one does. Unless a clip plays, they must end.
    fn settle(&mut self) {
        for _ in 0..60 {
            self.step(0.05);
            if !self.window.wants_frame() {
                return;
            }
        }
        assert!(self.app.sources.loading().is_some(), "the viewer never sleeps");
    }

    /// Waits for other threads, which have to wake the window.
    #[track_caller]
    fn wait_until(&mut self, done: impl Fn(&mut Self) -> bool) {
        let start = Instant::now();
        self.step(0.0);
        while !done(self) {
            assert!(start.elapsed() < Duration::from_secs(90), "it never happened: {:?}", self.app.error);
            if self.window.wants_frame() {
                self.step(0.0)
            } else {
                std::thread::sleep(Duration::from_millis(10))
            }
        }
        self.settle();
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn shows(&self, part: &str) -> bool {
        self.texts.lock().unwrap().iter().any(|(text, _)| text.contains(part))
    }

    /// The middle of the topmost text that reads so.
    #[track_caller]
    fn find(&self, wanted: &str) -> Vec2 {
        let texts = self.texts.lock().unwrap().clone();
        let found = texts.iter().rfind(|(text, _)| text == wanted);
        let (_, rect) = found
            .unwrap_or_else(|| panic!("no {wanted:?} in {:?}", Vec::from_iter(texts.iter().map(|it| &it.0))));
        Vec2::new(rect.center().x, rect.center().y)
    }

    fn click_at(&mut self, pixel: Vec2) {
        self.window.move_cursor(pixel);
        // Long enough that two clicks are no double click.
        self.step(0.7);
        self.window.press(MouseButton::Left);
        self.step(0.0);
        self.window.release(MouseButton::Left);
        self.settle();
    }

    #[track_caller]
    fn click(&mut self, text: &str) {
        self.click_at(self.find(text));
    }

    /// Clicks the control to the right of a row's label.
    #[track_caller]
    fn click_beside(&mut self, label: &str) {
        self.click_at(self.find(label).with_x(SIZE[0] as f32 - 204.0));
    }

    fn key(&mut self, key: KeyCode) {
        self.window.tap(key);
        self.settle();
    }

    /// Types over the number that has just been clicked.
    fn enter(&mut self, text: &str) {
        self.window.type_text(text);
        self.step(0.0);
        self.key(KeyCode::Enter);
    }

    fn middle(&self) -> Vec2 {
        self.app.panels.view.min.midpoint(self.app.panels.view.max) * Vec2::from(SIZE.map(|side| side as f32))
    }

    /// The colour that the window shows some metres to the right of the view's middle.
    fn color_at(&mut self, metres: f32) -> [u8; 3] {
        let pixel = self.middle() + Vec2::new(metres, 0.3) * self.app.document.flags.size[1] as f32 / 4.0;
        let [r, g, b, _] = self.window.capture(&mut self.world).unwrap().rgba(pixel.x as u32, pixel.y as u32);
        [r, g, b]
    }
}

const GREY: [u8; 3] = [188; 3];
const BLUE: [u8; 3] = [0, 0, 255];
