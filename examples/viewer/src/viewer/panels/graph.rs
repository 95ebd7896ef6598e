//! The render graph as a table: a row for each pass, and a column for each resource.

use std::f32::consts::FRAC_PI_2;

use durer::egui::{
    self, Align2, Color32, ScrollArea, Sense, Stroke, TextStyle, Ui, epaint::TextShape, pos2, vec2,
};

use super::Action;

const ROW: f32 = 18.0;
const COLUMN: f32 = 14.0;
const NAMES: f32 = 116.0;
const READ: Color32 = Color32::from_rgb(110, 190, 255);
const WRITE: Color32 = Color32::from_rgb(255, 160, 60);

#[derive(Default)]
pub struct FrameGraph {
    dot: String,
    passes: Vec<Pass>,
    resources: Vec<String>,
    uses: Vec<Use>,
}

struct Pass {
    name: String,
    dropped: bool,
}

struct Use {
    pass: usize,
    resource: usize,
    writes: bool,
}

impl FrameGraph {
    /// Reads what `Renderer::graph_dot` writes: a line for each pass `pN`, resource `rN` and edge.
    pub fn read(&mut self, dot: String) {
        if dot == self.dot {
            return;
        }
        *self = Self::default();
        let number = |id: &str, kind: char| id.strip_prefix(kind)?.parse::<usize>().ok();
        for line in dot.lines().map(str::trim) {
            if let Some((id, rest)) = line.split_once(" [label=\"")
                && let Some((label, style)) = rest.rsplit_once('"')
            {
                if number(id, 'p').is_some() {
                    self.passes.push(Pass { name: label.into(), dropped: style.contains("dashed") });
                } else {
                    self.resources.push(label.into());
                }
            } else if let Some((from, to)) = line.split_once(" -> ") {
                let used = |pass, resource, writes| {
                    Some(Use { pass: number(pass, 'p')?, resource: number(resource, 'r')?, writes })
                };
                self.uses.extend(used(from, to, true).or(used(to, from, false)));
            }
        }
        self.dot = dot;
    }

    pub fn show(&self, ui: &mut Ui, actions: &mut Vec<Action>) {
        ui.horizontal_wrapped(|ui| {
            ui.label("Each pass");
            ui.colored_label(READ, "reads");
            ui.label("and");
            ui.colored_label(WRITE, "writes.");
            let save = ui.button("Save").on_hover_text("Saves the graph for Graphviz, in the working folder");
            actions.extend(save.clicked().then_some(Action::SaveGraph));
        });
        ScrollArea::horizontal().show(ui, |ui| self.table(ui));
    }

    fn table(&self, ui: &mut Ui) {
        let (visuals, font) = (ui.visuals().clone(), TextStyle::Body.resolve(ui.style()));
        let used = |resource: usize| self.uses.iter().filter(move |used| used.resource == resource);
        let columns =
            Vec::from_iter((0..self.resources.len()).filter(|&resource| used(resource).next().is_some()));
        let heading = |&resource: &usize| {
            ui.painter().layout_no_wrap(
                self.resources[resource].clone(),
                egui::FontId::proportional(11.0),
                visuals.text_color(),
            )
        };
        let headings = Vec::from_iter(columns.iter().map(heading));
        let top = headings.iter().map(|heading| heading.size().x).fold(0.0, f32::max) + 6.0;
        let size = vec2(NAMES + COLUMN * columns.len() as f32, top + ROW * self.passes.len() as f32 + 12.0);
        let (response, painter) = ui.allocate_painter(size, Sense::hover());
        let origin = response.rect.min + vec2(0.0, top);
        let y = |pass: usize| origin.y + ROW * (pass as f32 + 0.5);

        for (index, pass) in self.passes.iter().enumerate() {
            if index % 2 == 0 {
                let stripe =
                    egui::Rect::from_min_size(origin + vec2(0.0, ROW * index as f32), vec2(size.x, ROW));
                painter.rect_filled(stripe, 0.0, visuals.faint_bg_color);
            }
            let (ink, note) = if pass.dropped {
                (visuals.weak_text_color(), " (dropped)")
            } else {
                (visuals.text_color(), "")
            };
            painter.text(
                pos2(origin.x + 2.0, y(index)),
                Align2::LEFT_CENTER,
                pass.name.clone() + note,
                font.clone(),
                ink,
            );
        }
        for (column, (&resource, heading)) in columns.iter().zip(headings).enumerate() {
            let x = origin.x + NAMES + COLUMN * (column as f32 + 0.5);
            let corner = pos2(x - heading.size().y / 2.0, origin.y - 4.0);
            painter.add(TextShape::new(corner, heading, visuals.text_color()).with_angle(-FRAC_PI_2));
            let life = used(resource)
                .map(|used| y(used.pass))
                .fold([f32::MAX, 0.0], |[first, last], y| [first.min(y), y.max(last)]);
            painter.vline(
                x,
                origin.y..=life[0],
                Stroke::new(1.0, visuals.widgets.noninteractive.bg_stroke.color),
            );
            painter.vline(x, life[0]..=life[1], Stroke::new(2.0, visuals.weak_text_color()));
            for Use { pass, writes, .. } in used(resource) {
                painter.circle_filled(
                    pos2(x, y(*pass)),
                    if *writes { 4.5 } else { 3.5 },
                    if *writes { WRITE } else { READ },
                );
            }
        }
    }
}
