//! The traced picture over the view, with a divider to drag, and its controls.

use durer::{
    TraceSettings,
    egui::{self, Align2, Color32, ColorImage, Id, Rect, Sense, TextureOptions, Ui, pos2, vec2},
};

use super::widgets::*;
use crate::{flags::PATTERNS, viewer::tracing::Tracing};

const GRIP_WIDTH: f32 = 12.0;

pub fn show(ui: &Ui, view: Rect, tracing: &mut Tracing) {
    // An area of its own, so that a drag on it does not also turn the camera.
    let corner = pos2(view.left() + tracing.split * view.width() - GRIP_WIDTH / 2.0, view.top());
    egui::Area::new(Id::unique("divider")).fixed_pos(corner).constrain(false).show(ui, |ui| {
        let grip = ui.allocate_response(vec2(GRIP_WIDTH, view.height()), Sense::DRAG);
        let grip = grip.on_hover_cursor(egui::CursorIcon::ResizeHorizontal);
        if let Some(pointer) = grip.interact_pointer_pos().filter(|_| grip.dragged()) {
            tracing.split = ((pointer.x - view.left()) / view.width()).clamp(0.0, 1.0);
        }
    });
    let (raster, traced) = view.split_left_right_at_fraction(tracing.split);
    if let Some(picture) = &tracing.picture {
        let texture = tracing.texture.get_or_insert_with(|| {
            let image = ColorImage::from_rgba_unmultiplied(
                picture.size().map(|side| side as usize),
                &picture.to_rgba(),
            );
            ui.load_texture("traced", image, TextureOptions::NEAREST)
        });
        let painter = ui.painter_at(traced);
        // Or the rasterised picture would show through a transparent background.
        painter.rect_filled(view, 0.0, Color32::BLACK);
        painter.image(texture.id(), view, Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)), Color32::WHITE);
    }
    let painter = ui.painter_at(view);
    painter.vline(traced.left(), view.y_range(), egui::Stroke::new(1.0, Color32::WHITE));
    painter.rect_filled(Rect::from_center_size(traced.left_center(), vec2(7.0, 36.0)), 3.0, Color32::WHITE);
    let state = match tracing.progress() {
        Some(share) => format!(
            "traced: {} of {} samples",
            (share * tracing.settings.samples as f32) as u32,
            tracing.settings.samples
        ),
        None => "traced once the view is still".into(),
    };
    caption(ui, raster, Align2::RIGHT_BOTTOM, "rasterised".into());
    caption(ui, traced, Align2::LEFT_BOTTOM, state);
}

pub fn controls(ui: &mut Ui, Tracing { settings, split, .. }: &mut Tracing) {
    row(ui, "Samples", |ui| ui.add(number(&mut settings.samples, 1..=TraceSettings::MAX_SAMPLES)));
    choice(ui, "Pattern", &mut settings.pattern, PATTERNS);
    slider(ui, "Bounces", &mut settings.bounces, 0..=16);
    switch(ui, "Denoise", &mut settings.denoise);
    slider(ui, "Noise threshold", &mut settings.noise_threshold, 0.0..=0.2);
    row(ui, "Seed", |ui| ui.add(number(&mut settings.seed, 0..=u32::MAX)));
    slider(ui, "Divider", split, 0.0..=1.0);
}
