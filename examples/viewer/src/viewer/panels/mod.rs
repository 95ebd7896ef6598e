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
const ROOMY: u32 = 800;

/// What a key or a control asks for, beyond a change to the flags.
#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    /// A panel has changed the world.
    Edited,
    PlayOrPause,
    FrameSelection,
    /// Makes the present view a camera of one's own.
    OwnCamera,
    SwitchNavigation,
    Scene(usize),
    Reload,
    Screenshot,
    SaveGraph,
    SwitchTracing,
    SwitchPanels,
    SwitchFullscreen,
    Dismiss,
    /// Dismisses the error, or else drops the selection, or else closes the window.
    Back,
}

/// What the panels show and edit.
pub struct Shown<'a> {
    pub document: &'a mut Document,
    pub tracing: &'a mut Tracing,
    pub navigation: Navigation,
    pub loading: Option<(&'a str, f32)>,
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
    /// What they leave free for the scene.
    pub view: Viewport,
    /// The last thing worth telling, such as where a screenshot went.
    pub note: String,
    /// `None` is the view's own.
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
            hidden: window_size[0] < ROOMY,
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

    /// Asks the renderer for what the open tab shows.
    pub fn observe(&mut self, frame: &mut Frame) {
        if self.shows(Tab::Statistics) {
            self.statistics.observe(frame);
        } else if self.shows(Tab::Graph) {
            self.graph.read(frame.renderer().graph_dot());
        }
    }

    pub fn show(&mut self, ui: &mut Ui, shown: &mut Shown) {
        if !std::mem::replace(&mut self.styled, true) {
            widgets::set_style(ui);
        }
        let tab = self.tab;
        if !self.hidden {
            let side =
                |panel: Panel, width: f32| panel.default_size(width).size_range(0.7 * width..=2.0 * width);
            let bar =
                |panel: Panel, ui: &Ui| panel.frame(egui::Frame::side_top_panel(ui.style()).inner_margin(6));
            bar(Panel::top("toolbar"), ui).show(ui, |ui| toolbar::show(ui, shown));
            bar(Panel::bottom("help"), ui).show(ui, |ui| self.help_line(ui, shown.navigation));
            if shown.document.stage.player().is_ok_and(|player| !player.clips().is_empty()) {
                bar(Panel::bottom("timeline"), ui).show(ui, |ui| timeline::show(ui, shown));
            }
            side(Panel::left("tree"), 210.0).show(ui, |ui| tree::show(ui, shown.document));
            side(Panel::right("tabs"), 330.0).show(ui, |ui| self.tabs(ui, shown));
        }
        let (free, whole) = (ui.available_rect_before_wrap(), ui.viewport_rect().size());
        let share =
            |point: egui::Pos2| Vec2::new(point.x / whole.x, point.y / whole.y).clamp(Vec2::ZERO, Vec2::ONE);
        // In a window too small for the panels, a camera still needs somewhere to draw.
        let is_roomy = free.size().min_elem() >= 8.0;
        self.view =
            if is_roomy { Viewport { min: share(free.min), max: share(free.max) } } else { Viewport::WHOLE };
        if shown.tracing.is_on && is_roomy {
            traced::show(ui, free, shown.tracing);
        }
        self.have_shown |= !self.hidden;
        if !self.have_shown {
            widgets::caption(ui, free, Align2::LEFT_TOP, "Tab: panels".into());
        }
        notices(ui, free, shown);
        if tab != self.tab {
            ui.request_repaint();
        }
    }

    fn tabs(&mut self, ui: &mut Ui, shown: &mut Shown) {
        let selected = shown.document.outline.selected;
        if std::mem::replace(&mut self.last_selected, selected) != selected && selected.is_some() {
            self.tab = Tab::Inspector;
        }
        ui.add_space(6.0);
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            let warnings = match shown.document.stage.warnings.len() {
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
            Tab::Inspector => inspector::show(ui, shown),
            Tab::Picture => picture::show(ui, shown, &mut self.screenshot_size),
            Tab::Statistics => self.statistics.show(ui, shown.document),
            Tab::Graph => self.graph.show(ui, shown.actions),
            Tab::Warnings => warnings(ui, &shown.document.stage.warnings),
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
fn notices(ui: &Ui, view: Rect, shown: &mut Shown) {
    if shown.error.is_none() && shown.loading.is_none() {
        return;
    }
    let area = egui::Area::new(Id::unique("notices")).pivot(Align2::CENTER_TOP).fade_in(false);
    area.fixed_pos(view.center_top() + egui::vec2(0.0, 12.0)).show(ui, |ui| {
        ui.set_width((view.width() - 48.0).clamp(120.0, 520.0));
        let card = egui::Frame::popup(ui.style()).inner_margin(10);
        if let Some(error) = shown.error {
            card.fill(Color32::from_rgb(96, 28, 28)).show(ui, |ui| {
                ui.take_available_width();
                ui.colored_label(Color32::WHITE, widgets::short_message(error));
                shown.actions.extend(ui.button("Dismiss").clicked().then_some(Action::Dismiss));
            });
        }
        if let Some((name, share)) = shown.loading {
            card.show(ui, |ui| {
                ui.add(egui::Label::new(format!("Loading {}", widgets::short_message(name))).truncate());
                ui.add(egui::ProgressBar::new(share).desired_height(6.0));
            });
        }
    });
}
