//! Labelled controls, one to a row. None changes its value unless the user does.

use std::ops::RangeInclusive;

use durer::{
    egui::{
        self, Align2, Color32, ComboBox, DragValue, Rect, Slider, SliderClamping, TextStyle, Ui,
        emath::Numeric,
    },
    prelude::*,
    printable,
};

const LABEL_WIDTH: f32 = 104.0;
/// The width that a slider leaves for its number.
const NUMBER_WIDTH: f32 = 66.0;
/// The largest number that a control accepts. As for the flags, it is so low that no product of two overflows.
pub const LARGEST: f32 = 1e15;

pub fn set_style(ui: &mut Ui) {
    ui.set_theme(egui::Theme::Dark);
    ui.global_style_mut(|style| {
        style.spacing.item_spacing = egui::vec2(6.0, 4.0);
        style.interaction.selectable_labels = false;
        style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(185);
        style.visuals.slider_trailing_fill = true;
        // Each of these would keep a window from sleeping.
        style.visuals.text_cursor.blink = false;
        style.animation_time = 0.0;
    });
    ui.set_style(ui.global_style());
}

/// A name from a file, as one short line.
pub fn short_name(name: &str) -> String {
    shortened(name, 80)
}

pub fn short_message(text: &str) -> String {
    shortened(text, 600)
}

fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => printable(&text[..end]) + "…",
        None => printable(text),
    }
}

/// An entry of one of a file's lists.
pub fn entry(index: usize, name: &str) -> String {
    if name.is_empty() { index.to_string() } else { format!("{index}: {}", short_name(name)) }
}

pub fn section(ui: &mut Ui, title: &str, open: bool, body: impl FnOnce(&mut Ui)) {
    egui::CollapsingHeader::new(egui::RichText::new(title).strong()).default_open(open).show_unindented(
        ui,
        |ui| {
            body(ui);
            ui.add_space(6.0);
        },
    );
}

pub fn row<R>(ui: &mut Ui, label: &str, control: impl FnOnce(&mut Ui) -> R) -> R {
    let row = ui.horizontal(|ui| {
        let size = egui::vec2(LABEL_WIDTH, ui.spacing().interact_size.y);
        ui.allocate_ui_with_layout(size, *ui.layout(), |ui| {
            ui.set_width(LABEL_WIDTH);
            ui.add(egui::Label::new(label).truncate());
        });
        ui.push_id(label, control).inner
    });
    row.inner
}

pub fn fact(ui: &mut Ui, label: &str, value: impl ToString) {
    row(ui, label, |ui| ui.add(egui::Label::new(value.to_string()).truncate()));
}

pub fn switch(ui: &mut Ui, label: &str, on: &mut bool) {
    row(ui, label, |ui| ui.checkbox(on, ""));
}

pub fn slider<T: Numeric>(ui: &mut Ui, label: &str, value: &mut T, range: RangeInclusive<T>) {
    row(ui, label, |ui| bare_slider(ui, value, range));
}

pub fn bare_slider<T: Numeric>(ui: &mut Ui, value: &mut T, range: RangeInclusive<T>) {
    ui.spacing_mut().slider_width = (ui.available_width() - NUMBER_WIDTH).max(20.0);
    ui.add(Slider::new(value, range).clamping(SliderClamping::Edits).max_decimals(if T::INTEGRAL {
        0
    } else {
        3
    }));
}

/// A control for a value from 0 up, of any size: a drag changes it in proportion.
pub fn amount(ui: &mut Ui, label: &str, value: &mut f32, unit: &str) {
    row(ui, label, |ui| ui.add(proportional(value, 0.0).suffix(unit)));
}

pub fn proportional(value: &mut f32, least: f32) -> DragValue<'_> {
    let speed = if value.is_finite() { (*value * 0.01).max(0.001) } else { 0.0 };
    number(value, least..=LARGEST).speed(speed)
}

pub fn number<T: Numeric>(value: &mut T, range: RangeInclusive<T>) -> DragValue<'_> {
    DragValue::new(value).range(range).clamp_existing_to_range(false).update_while_editing(false)
}

pub fn angle(ui: &mut Ui, label: &str, radians: &mut f32, degrees: RangeInclusive<f32>) {
    through(radians, f32::to_degrees, f32::to_radians, |value| slider(ui, label, value, degrees));
}

pub fn vector(ui: &mut Ui, label: &str, value: &mut Vec3, speed: f32) {
    row(ui, label, |ui| {
        ui.spacing_mut().interact_size.x = (ui.available_width() / 3.0 - 8.0).clamp(20.0, 80.0);
        for part in value.as_mut() {
            ui.add(number(part, -LARGEST..=LARGEST).speed(speed).max_decimals(3).clip_text(true));
        }
    });
}

pub fn color(ui: &mut Ui, label: &str, color: &mut Color) {
    row(ui, label, |ui| bare_color(ui, color));
}

pub fn bare_color(ui: &mut Ui, color: &mut Color) {
    let mut rgb = color.rgb().to_array();
    if ui.color_edit_button_rgb(&mut rgb).changed() {
        *color = Color::from(Vec3::from(rgb)).with_alpha(color.a);
    }
}

pub fn choice<T: Clone + PartialEq>(
    ui: &mut Ui,
    label: &str,
    value: &mut T,
    choices: &[(impl AsRef<str>, T)],
) {
    row(ui, label, |ui| menu(ui, label, ui.available_width() - 8.0, value, choices));
}

pub fn menu<T: Clone + PartialEq>(
    ui: &mut Ui,
    id: &str,
    width: f32,
    value: &mut T,
    choices: &[(impl AsRef<str>, T)],
) {
    let chosen = choices.iter().position(|(_, choice)| choice == value);
    let text = chosen.map_or("", |index| choices[index].0.as_ref());
    ui.allocate_ui(egui::vec2(width, ui.spacing().interact_size.y), |ui| {
        ComboBox::from_id_salt(id).width(width).truncate().selected_text(text).show_ui(ui, |ui| {
            for (name, choice) in choices {
                ui.selectable_value(value, choice.clone(), name.as_ref());
            }
        })
    });
}

/// The choices, after one that stands for `None`.
pub fn or_none<S: From<&'static str>, T>(
    none: &'static str,
    choices: impl IntoIterator<Item = (S, T)>,
) -> Vec<(S, Option<T>)> {
    [(none.into(), None)]
        .into_iter()
        .chain(choices.into_iter().map(|(name, value)| (name, Some(value))))
        .collect()
}

/// A value that may be left to its default: a check box, and then its control.
pub fn optional<T>(
    ui: &mut Ui,
    label: &str,
    value: &mut Option<T>,
    first: T,
    unset: &str,
    control: impl FnOnce(&mut Ui, &mut T),
) {
    row(ui, label, |ui| {
        let mut set = value.is_some();
        if ui.checkbox(&mut set, "").changed() {
            *value = set.then_some(first);
        }
        match value {
            Some(value) => control(ui, value),
            None => drop(ui.weak(unset)),
        }
    });
}

/// Edits a value in another form, and converts it back only if that changes.
pub fn through<T: Copy, U: Copy + PartialEq>(
    value: &mut T,
    to: impl Fn(T) -> U,
    from: impl Fn(U) -> T,
    edit: impl FnOnce(&mut U),
) {
    let (before, mut after) = (to(*value), to(*value));
    edit(&mut after);
    if after != before {
        *value = from(after);
    }
}

/// A line of text over a corner of the view.
pub fn caption(ui: &Ui, within: Rect, corner: Align2, text: String) {
    let painter = ui.painter_at(within);
    let galley = painter.layout_no_wrap(text, TextStyle::Body.resolve(ui.style()), Color32::WHITE);
    let place = corner.align_size_within_rect(galley.size(), within.shrink(12.0));
    painter.rect_filled(place.expand(4.0), 3.0, Color32::from_black_alpha(170));
    painter.galley(place.min, galley, Color32::WHITE);
}
