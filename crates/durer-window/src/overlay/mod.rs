//! The egui interface over the scene.

mod painter;
mod platform;
mod recolor;
mod router;
mod script;

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    task::Waker,
    time::Duration,
};

use durer_render::{ColorSpace, Gpu};
use egui::{Context, RawInput, Rect, SurrenderFocusOn, Ui, ViewportId};

pub(crate) use self::platform::Platform;
use self::{painter::Painter, router::Router, script::Script};
use crate::{WindowError, event::Event};

pub(crate) struct Overlay {
    /// The input that egui has yet to see.
    pub raw: RawInput,
    pub router: Router,
    context: Context,
    painter: Painter,
    script: Script,
    /// The cursor icon and the like that this frame's interface asks for, if there has been one.
    requests: Option<egui::PlatformOutput>,
    /// How soon this frame's interface wants a repaint, if there has been one.
    delay: Option<Duration>,
    /// Whether egui is in the middle of a pass.
    running: Arc<AtomicBool>,
}

impl Overlay {
    pub fn new(gpu: &Gpu, waker: Waker) -> Self {
        let (context, running) = (Context::default(), Arc::<AtomicBool>::default());
        // A drag in the scene is no click, and would otherwise leave the keyboard with a text field.
        context.options_mut(|options| options.input_options.surrender_focus_on = SurrenderFocusOn::Presses);
        // Requests from within a pass come with its output. Others, as from a thread, have to wake the loop.
        let in_pass = running.clone();
        context.set_request_repaint_callback(move |_| {
            if !in_pass.load(Ordering::Acquire) {
                waker.wake_by_ref();
            }
        });
        Self {
            raw: RawInput::default(),
            router: Router::new(context.clone()),
            context,
            painter: Painter::new(gpu.clone()),
            script: Script::default(),
            requests: None,
            delay: None,
            running,
        }
    }

    /// Turns egui's animations off, so that a capture never shows a window half faded in.
    pub fn stop_animations(&self) {
        self.context.all_styles_mut(|style| style.animation_time = 0.0);
    }

    pub fn pass_time(&mut self, delta: Duration) {
        *self.raw.time.get_or_insert(0.0) += delta.as_secs_f64();
    }

    /// Tells egui of an event that no window system sent.
    pub fn script(&mut self, event: &Event, scale_factor: f32, grabbed: bool) {
        let scale = scale_factor * self.context.zoom_factor();
        self.raw.events.extend(self.script.translate(event, scale, grabbed));
    }

    pub fn run(&mut self, size: [u32; 2], scale_factor: f32, build: &mut dyn FnMut(&mut Ui)) {
        let mut raw = self.raw.take();
        let points =
            egui::Vec2::from(size.map(|side| side as f32)) / scale_factor / self.context.zoom_factor();
        raw.screen_rect = Some(Rect::from_min_size(egui::Pos2::ZERO, points));
        raw.max_texture_side = Some(self.painter.max_texture_side());
        raw.viewports.entry(ViewportId::ROOT).or_default().native_pixels_per_point = Some(scale_factor);
        self.router.withhold(&mut raw.events);

        self.running.store(true, Ordering::Release);
        let output = self.context.run_ui(raw, |ui| {
            let layers = |ui: &Ui| ui.memory(|memory| memory.areas().visible_layer_ids());
            let before = layers(ui);
            build(ui);
            self.router.note_capture(ui);
            // egui measures a new area unseen, and would show it only in the next frame.
            if !layers(ui).is_subset(&before) {
                ui.request_discard("a new area");
            }
        });
        self.running.store(false, Ordering::Release);

        self.delay = Some(
            output.viewport_output.get(&ViewportId::ROOT).map_or(Duration::MAX, |root| root.repaint_delay),
        );
        self.requests = Some(output.platform_output);
        let primitives = self.context.tessellate(output.shapes, output.pixels_per_point);
        self.painter.set(primitives, output.textures_delta, output.pixels_per_point);
    }

    /// Returns how soon the interface wants another frame.
    pub fn end_frame(&mut self) -> Option<Duration> {
        // A frame without an interface drops the events for it, and takes the last one off the screen.
        if self.delay.is_none() {
            self.raw.take();
            self.router.yield_all();
            self.painter.clear();
        }
        self.delay.take().filter(|&delay| delay != Duration::MAX)
    }

    pub fn set_gpu(&mut self, gpu: Gpu) {
        self.painter.set_gpu(gpu);
    }

    pub fn paint(&mut self, target: &wgpu::Texture, color_space: ColorSpace) -> Result<(), WindowError> {
        self.painter.paint(target, color_space)
    }
}
