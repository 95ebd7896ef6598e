//! The panels around the view.

mod graph;
mod inspector;
mod material;
mod picture;
mod statistics;
mod timeline;
mod toolbar;
mod traced;
mod tree;
mod widgets;

use durer::{
    Viewport,
    egui::{self, Align2, Color32, Id, Panel, Rect, RichText, ScrollArea, Ui},
    prelude::*,
};

use self::{graph::FrameGraph, statistics::Statistics};
pub use self::{timeline::play_or_pause, widgets::short_name};
use super::{document::Document, navigation::Navigation, tracing::Tracing};

/// In a narrower window the panels start hidden.
const MIN_WIDTH_WITH_PANELS: u32 = 800;

/// A command from a key or a control, beyond a change to the flags.
#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    /// A panel has changed the world.
    Edited,
    PlayOrPause,
    FrameSelection,
    /// Makes the present view a camera of one's own.
    OwnCamera,
    ToggleNavigation,
    Scene(usize),
    Reload,
    Screenshot,
    SaveGraph,
    ToggleTracing,
    TogglePanels,
    ToggleFullscreen,
    Dismiss,
    /// Dismisses the error, or else drops the selection, or else closes the window.
    Back,
}

/// The viewer's state, as the panels show and edit it.
pub struct PanelContext<'a> {
    pub document: &'a mut Document,
    pub tracing: &'a mut Tracing,
    pub navigation: Navigation,
    pub loading: Option<(&'a str, f32)>,
    /// The share of the bounce light that is done, while it is being baked.
    pub baking: Option<f32>,
    pub error: Option<&'a str>,
    pub actions: &'a mut Vec<Action>,
}

#[derive(Clone, Copy, PartialEq)]
enum Tab {
    Inspector,
    Picture,
    Statistics,
    Graph,
    Warnings,
}

pub struct Panels {
    pub hidden: bool,
    /// The viewport that the panels leave free for the scene.
    pub view: Viewport,
    /// The last thing worth telling, such as where a screenshot went.
    pub note: String,
    /// The size of screenshots. `None` is the viewport's.
    pub screenshot_size: Option<[u32; 2]>,
    tab: Tab,
    statistics: Statistics,
    graph: FrameGraph,
    last_selected: Option<usize>,
    styled: bool,
    have_shown: bool,
}

impl Panels {
    pub fn new(window_size: [u32; 2]) -> Self {
        Self {
            hidden: window_size[0] < MIN_WIDTH_WITH_PANELS,
            view: Viewport::WHOLE,
            note: String::new(),
            screenshot_size: None,
            tab: Tab::Picture,
            statistics: Statistics::default(),
            graph: FrameGraph::default(),
            last_selected: None,
            styled: false,
            have_shown: false,
        }
    }

    /// Whether the statistics want every frame drawn in full.
    pub fn draws_always(&self) -> bool {
        self.shows(Tab::Statistics) && self.statistics.draws_always
    }

    pub fn wants_pass_times(&self) -> bool {
        self.shows(Tab::Statistics)
    }

    fn shows(&self, tab: Tab) -> bool {
        !self.hidden && self.tab == tab
    }

    /// Reads the renderer's statistics or render graph, if the open tab shows them.
    pub fn observe(&mut self, frame: &mut Frame) {
        if self.shows(Tab::Statistics) {
            self.statistics.observe(frame);
        } else if self.shows(Tab::Graph) {
            self.graph.read(frame.renderer().graph_dot());
        }
    }

    pub fn show(&mut self, ui: &mut Ui, context: &mut PanelContext) {
        if !std::mem::replace(&mut self.styled, true) {
            widgets::set_style(ui);
        }
        let tab = self.tab;
        if !self.hidden {
            let side =
                |panel: Panel, width: f32| panel.default_size(width).size_range(0.7 * width..=2.0 * width);
            let bar =
                |panel: Panel, ui: &Ui| panel.frame(egui::Frame::side_top_panel(ui.style()).inner_margin(6));
            bar(Panel::top("toolbar"), ui).show(ui, |ui| toolbar::show(ui, context));
            bar(Panel::bottom("help"), ui).show(ui, |ui| self.help_line(ui, context.navigation));
            if context.document.stage.player().is_ok_and(|player| !player.clips().is_empty()) {
                bar(Panel::bottom("timeline"), ui).show(ui, |ui| timeline::show(ui, context));
            }
            side(Panel::left("tree"), 210.0).show(ui, |ui| tree::show(ui, context.document));
            side(Panel::right("tabs"), 330.0).show(ui, |ui| self.tabs(ui, context));
        }
        let (free, whole) = (ui.available_rect_before_wrap(), ui.viewport_rect().size());
        let to_uv =
            |point: egui::Pos2| Vec2::new(point.x / whole.x, point.y / whole.y).clamp(Vec2::ZERO, Vec2::ONE);
        // In a window too small for the panels, a camera still needs somewhere to draw.
        let has_room = free.size().min_elem() >= 8.0;
        self.view =
            if has_room { Viewport { min: to_uv(free.min), max: to_uv(free.max) } } else { Viewport::WHOLE };
        if context.tracing.is_on && has_room {
            traced::show(ui, free, context.tracing);
        }
        self.have_shown |= !self.hidden;
        if !self.have_shown {
            widgets::caption(ui, free, Align2::LEFT_TOP, "Tab: panels".into());
        }
        if let Some(share) = context.baking {
            widgets::caption(
                ui,
                free,
                Align2::RIGHT_TOP,
                format!("Baking light: {}%", (share * 100.0) as u32),
            );
        }
        notices(ui, free, context);
        if tab != self.tab {
            ui.request_repaint();
        }
    }

    fn tabs(&mut self, ui: &mut Ui, context: &mut PanelContext) {
        let selected = context.document.outline.selected;
        if std::mem::replace(&mut self.last_selected, selected) != selected && selected.is_some() {
            self.tab = Tab::Inspector;
        }
        ui.add_space(6.0);
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            let warnings = match context.document.stage.warnings.len() {
                0 => RichText::new("Warnings"),
                count => RichText::new(format!("Warnings {count}")).color(ui.visuals().warn_fg_color),
            };
            ui.selectable_value(&mut self.tab, Tab::Picture, "Picture");
            ui.selectable_value(&mut self.tab, Tab::Inspector, "Inspector");
            ui.selectable_value(&mut self.tab, Tab::Statistics, "Stats");
            ui.selectable_value(&mut self.tab, Tab::Graph, "Graph");
            ui.selectable_value(&mut self.tab, Tab::Warnings, warnings);
        });
        ui.separator();
        ScrollArea::vertical().id_salt(self.tab as u8).auto_shrink(false).show(ui, |ui| match self.tab {
            Tab::Inspector => inspector::show(ui, context),
            Tab::Picture => picture::show(ui, context, &mut self.screenshot_size),
            Tab::Statistics => self.statistics.show(ui, context.document),
            Tab::Graph => self.graph.show(ui, context.actions),
            Tab::Warnings => warnings(ui, &context.document.stage.warnings),
        });
    }

    fn help_line(&self, ui: &mut Ui, navigation: Navigation) {
        let moving = match navigation {
            Navigation::Orbit => "Drag: orbit    Right drag: pan    Wheel: zoom",
            Navigation::Fly => "W A S D Q E: fly    Drag: look    Wheel: speed",
        };
        let help = format!(
            "{moving}    Click: select    F: frame    N: orbit or fly    Space: play    T: trace    \
             P: screenshot    Tab: panels    Drop a file to open it"
        );
        egui::Sides::new().shrink_left().truncate().show(ui, |ui| ui.weak(help), |ui| ui.label(&self.note));
    }
}

fn warnings(ui: &mut Ui, warnings: &[String]) {
    const MOST_LISTED: usize = 200;
    if warnings.is_empty() {
        ui.weak("Nothing was wrong with this scene.");
    }
    for warning in warnings.iter().take(MOST_LISTED) {
        ui.label(widgets::short_message(warning));
        ui.separator();
    }
    if let Some(more @ 1..) = warnings.len().checked_sub(MOST_LISTED) {
        ui.weak(format!("And {more} more."));
    }
}

/// The error and the progress of a load, over the top of the view.
fn notices(ui: &Ui, view: Rect, context: &mut PanelContext) {
    if context.error.is_none() && context.loading.is_none() {
        return;
    }
    let area = egui::Area::new(Id::unique("notices")).pivot(Align2::CENTER_TOP).fade_in(false);
    area.fixed_pos(view.center_top() + egui::vec2(0.0, 12.0)).show(ui, |ui| {
        ui.set_width((view.width() - 48.0).clamp(120.0, 520.0));
        let card = egui::Frame::popup(ui.style()).inner_margin(10);
        if let Some(error) = context.error {
            card.fill(Color32::from_rgb(96, 28, 28)).show(ui, |ui| {
                ui.take_available_width();
                ui.colored_label(Color32::WHITE, widgets::short_message(error));
                context.actions.extend(ui.button("Dismiss").clicked().then_some(Action::Dismiss));
            });
        }
        if let Some((name, fraction)) = context.loading {
            card.show(ui, |ui| {
                ui.add(egui::Label::new(format!("Loading {}", widgets::short_message(name))).truncate());
                ui.add(egui::ProgressBar::new(fraction).desired_height(6.0));
            });
        }
    });
}
