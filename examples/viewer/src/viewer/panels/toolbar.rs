//! The file's scenes, cameras and variants, and the commands.

use durer::egui::{self, Ui};

use super::{
    Action, PanelContext,
    widgets::{entry, menu, or_none, short_name},
};
use crate::{
    flags::CameraFlags,
    values::CameraChoice,
    viewer::{document::Document, navigation::Navigation},
};

const MENU_WIDTH: f32 = 130.0;
/// A menu builds all its entries in each frame.
const MOST_ENTRIES: usize = 500;

pub fn show(ui: &mut Ui, PanelContext { document, navigation, actions, tracing, .. }: &mut PanelContext) {
    ui.horizontal_wrapped(|ui| {
        if let Some(gltf) = document.gltf.as_ref().filter(|gltf| gltf.scene_names().len() > 1) {
            let present = document.flags.source.scene.unwrap_or(gltf.default_scene());
            let scenes = gltf.scene_names().iter().take(MOST_ENTRIES).enumerate();
            let (mut chosen, scenes) = (present, Vec::from_iter(scenes.map(|(i, name)| (entry(i, name), i))));
            labelled(ui, "Scene", &mut chosen, &scenes);
            actions.extend((chosen != present).then_some(Action::Scene(chosen)));
        }
        cameras(ui, document);
        if let Some(gltf) = document.gltf.as_ref().filter(|gltf| !gltf.variant_names().is_empty()) {
            let variants = gltf
                .variant_names()
                .iter()
                .take(MOST_ENTRIES)
                .map(|variant| (short_name(variant), variant.clone()));
            labelled(ui, "Variant", &mut document.flags.pose.variant, &or_none("default", variants));
        }
        for (label, mode) in [("Orbit", Navigation::Orbit), ("Fly", Navigation::Fly)] {
            let switches = ui.selectable_label(*navigation == mode, label).clicked() && *navigation != mode;
            actions.extend(switches.then_some(Action::ToggleNavigation));
        }
        ui.separator();
        let trace = ui.selectable_label(tracing.is_on, "Trace").on_hover_text("Ray traces the view (T)");
        actions.extend(trace.clicked().then_some(Action::ToggleTracing));
        let commands = [
            ("Frame", Action::FrameSelection, "Fills the view with the selection, or with the scene (F)"),
            ("Reload", Action::Reload, "Reads the file again, as saving it does (R)"),
            ("Screenshot", Action::Screenshot, "Saves the view in the working folder (P)"),
        ];
        for (label, action, help) in commands {
            actions.extend(ui.add(egui::Button::new(label)).on_hover_text(help).clicked().then_some(action));
        }
    });
}

fn cameras(ui: &mut Ui, Document { stage, flags, gltf, .. }: &mut Document) {
    let names = gltf.as_ref().map_or(&[][..], |gltf| gltf.camera_names());
    let placed = stage.cameras.iter().enumerate().filter(|(_, node)| node.is_some()).take(MOST_ENTRIES);
    let named =
        |index| (entry(index, names.get(index).map_or("", String::as_str)), Some(CameraChoice::Index(index)));
    let mut choices = Vec::from_iter(placed.map(|(index, _)| named(index)));
    choices.push(("fit".into(), Some(CameraChoice::Fit)));
    let default =
        if matches!(stage.cameras[..], [Some(_), ..]) { CameraChoice::Index(0) } else { CameraChoice::Fit };
    let present = flags.camera.camera.or(flags.camera.eye.is_none().then_some(default));
    choices.extend(present.is_none().then(|| ("your own".into(), None)));
    let mut camera = present;
    labelled(ui, "Camera", &mut camera, &choices);
    if camera != present {
        flags.camera = CameraFlags { camera, ..Default::default() };
    }
}

fn labelled<T: Clone + PartialEq>(ui: &mut Ui, label: &str, value: &mut T, choices: &[(String, T)]) {
    ui.label(label);
    menu(ui, label, MENU_WIDTH, value, choices);
    ui.separator();
}
