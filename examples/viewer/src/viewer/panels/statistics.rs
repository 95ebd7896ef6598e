//! What the last frame cost.

use std::time::Duration;

use durer::{
    RenderStats,
    egui::{self, Ui},
    prelude::*,
};

use super::widgets::*;
use crate::viewer::document::Document;

#[derive(Default)]
pub struct Statistics {
    /// Whether to draw on and on, so that there is a frame rate to measure.
    pub draws_always: bool,
    stats: RenderStats,
    adapter: String,
    /// The frame time, as a moving average over frames that follow one another at once.
    frame_seconds: Option<f32>,
}

impl Statistics {
    pub fn observe(&mut self, frame: &mut Frame) {
        let seconds = frame.delta_seconds();
        let smoothed = self.frame_seconds.map_or(seconds, |before| before + 0.2 * (seconds - before));
        self.frame_seconds = (self.draws_always && seconds > 0.0).then_some(smoothed);
        // The passes' times arrive once the device is done. If that fails, so will the next frame.
        frame.renderer().wait().ok();
        self.stats = frame.renderer().stats();
        if self.adapter.is_empty() {
            let adapter = frame.renderer().gpu().adapter().get_info();
            self.adapter = format!("{}, {}", adapter.backend.to_str(), adapter.name);
        }
        if self.draws_always {
            frame.request_redraw();
        }
    }

    pub fn show(&mut self, ui: &mut Ui, document: &Document) {
        let stats = &self.stats;
        section(ui, "Last frame", true, |ui| {
            fact(ui, "Adapter", &self.adapter);
            fact(ui, "Pixels", format!("{} × {}", document.flags.size[0], document.flags.size[1]));
            row(ui, "Draw non-stop", |ui| {
                ui.checkbox(&mut self.draws_always, "");
                self.frame_seconds.map(|seconds| ui.label(format!("{:.1} frames a second", 1.0 / seconds)));
            });
            fact(ui, "Draw calls", stats.draws);
            fact(ui, "Triangles", stats.triangles);
            fact(ui, "Models", format!("{}, of which {} culled", stats.models, stats.culled));
            fact(ui, "Pipelines", stats.pipelines);
            if !stats.is_complete() {
                fact(
                    ui,
                    "Pending",
                    format!("{} pipelines, {} uploads", stats.pending_pipelines, stats.pending_uploads),
                );
            }
            fact(ui, "Shadow maps", format!("{} drawn", stats.shadow_maps_drawn));
            fact(ui, "Uploaded", bytes(stats.uploaded_bytes));
            fact(ui, "GPU memory", bytes(stats.gpu_bytes));
        });
        section(ui, "Passes on the GPU", true, |ui| times(ui, &stats.pass_times));
        section(ui, "Stages on the CPU", true, |ui| times(ui, &stats.stage_times));
        if let Some(gltf) = &document.gltf {
            let counts = gltf.counts();
            section(ui, "File", true, |ui| {
                fact(ui, "Nodes", counts.nodes);
                fact(ui, "Meshes", format!("{}, of {} triangles", counts.meshes, counts.triangles));
                fact(ui, "Materials", format!("{}, with {} images", counts.materials, counts.images));
            });
        }
    }
}

/// A bar for each time, to the scale of their sum.
fn times(ui: &mut Ui, times: &[(String, Duration)]) {
    let total: Duration = times.iter().map(|(_, time)| *time).sum();
    if times.is_empty() {
        ui.weak("This device does not time its passes.");
        return;
    }
    let milliseconds = |time: Duration| format!("{:.2} ms", time.as_secs_f64() * 1e3);
    for (name, time) in times {
        row(ui, name, |ui| {
            let (mut bar, _) =
                ui.allocate_exact_size(egui::vec2(ui.available_width() - 12.0, 14.0), egui::Sense::hover());
            let start = bar.left_center() + egui::vec2(4.0, 0.0);
            bar.set_width(bar.width() * time.div_duration_f32(total.max(Duration::from_nanos(1))));
            ui.painter().rect_filled(bar, 2.0, ui.visuals().selection.bg_fill);
            let (font, ink) = (egui::TextStyle::Body.resolve(ui.style()), ui.visuals().text_color());
            ui.painter().text(start, egui::Align2::LEFT_CENTER, milliseconds(*time), font, ink);
        });
    }
    fact(ui, "Total", milliseconds(total));
}

fn bytes(count: u64) -> String {
    match count {
        ..1_000 => format!("{count} bytes"),
        1_000..1_000_000 => format!("{:.1} kB", count as f64 / 1e3),
        _ => format!("{:.1} MB", count as f64 / 1e6),
    }
}
