//! The scene's tree. Only the rows on screen are built.

use durer::{
    egui::{self, Align2, Rect, ScrollArea, Sense, Shape, TextStyle, Ui, pos2, vec2},
    prelude::World,
};

use crate::viewer::{
    document::Document,
    outline::{Outline, kind},
};

const ROW_HEIGHT: f32 = 20.0;
const INDENT: f32 = 12.0;

pub fn show(ui: &mut Ui, Document { outline, stage, .. }: &mut Document) {
    ui.add_space(6.0);
    let hint = format!("Search {} nodes", outline.nodes.len());
    let search = egui::TextEdit::singleline(&mut outline.filter).hint_text(hint).desired_width(f32::INFINITY);
    if ui.add(search).changed() {
        outline.list_rows();
    }
    ui.separator();
    ui.spacing_mut().item_spacing.y = 0.0;
    let mut area = ScrollArea::vertical().auto_shrink(false);
    if let Some(row) = outline.scroll_to_row.take() {
        area = area.vertical_scroll_offset((row as f32 * ROW_HEIGHT - ui.available_height() / 2.0).max(0.0));
    }
    area.show_rows(ui, ROW_HEIGHT, outline.rows.len(), |ui, rows| {
        let indices = outline.rows.get(rows).unwrap_or_default().to_vec();
        // Deep in a tree, the indents would leave no room for the names.
        let least_depth = indices.iter().map(|&index| outline.nodes[index].depth).min().unwrap_or(0);
        for index in indices {
            row(ui, outline, index, least_depth.saturating_sub(1), &stage.world);
        }
    });
}

fn row(ui: &mut Ui, outline: &mut Outline, index: usize, least_depth: usize, world: &World) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::CLICK);
    let (is_selected, is_tree) = (outline.selected == Some(index), outline.filter.is_empty());
    let node = &mut outline.nodes[index];
    let indent =
        if is_tree { ((node.depth - least_depth) as f32 * INDENT).min(rect.width() * 0.6) } else { 0.0 };
    let handle = Rect::from_min_size(rect.min + vec2(indent, 0.0), vec2(16.0, ROW_HEIGHT));
    let folds = is_tree && node.descendants > 0;

    let (painter, visuals) = (ui.painter_at(rect), ui.visuals());
    if is_selected || response.hovered() {
        let fill = if is_selected { visuals.selection.bg_fill } else { visuals.widgets.inactive.bg_fill };
        painter.rect_filled(rect, 3.0, fill);
    }
    let ink = if is_selected { visuals.strong_text_color() } else { visuals.text_color() };
    if folds {
        let along = if node.expanded { vec2(0.0, 3.5) } else { vec2(3.5, 0.0) };
        let corners = [along, along.rot90() * 1.2 - along, -along.rot90() * 1.2 - along];
        painter.add(Shape::convex_polygon(
            corners.map(|corner| handle.center() + corner).into(),
            ink,
            egui::Stroke::NONE,
        ));
    }
    let (end, kind) = (rect.right_center() - vec2(12.0, 0.0), kind(world, node.entity).unwrap_or(""));
    let tag = painter.text(
        end,
        Align2::RIGHT_CENTER,
        kind,
        TextStyle::Small.resolve(ui.style()),
        visuals.weak_text_color(),
    );
    let room = Rect::from_min_max(rect.min, pos2(tag.left() - 4.0, rect.bottom()));
    let font = TextStyle::Body.resolve(ui.style());
    painter.with_clip_rect(room).text(handle.right_center(), Align2::LEFT_CENTER, &node.label, font, ink);

    let on_handle = response.interact_pointer_pos().is_some_and(|at| at.x < handle.right());
    if folds && (response.double_clicked() || response.clicked() && on_handle) {
        node.expanded ^= true;
        outline.list_rows();
    } else if response.clicked() {
        outline.selected = Some(index);
    }
}
