//! A control for each flag that changes the picture.

use std::path::PathBuf;

use clap::ValueEnum;
use durer::{Sky, egui::Ui, prelude::*};

use super::{Action, PanelContext, traced, widgets::*};
use crate::{
    flags::{CameraFlags, LightFlags, LookFlags, QualityFlags, SHADINGS, TONEMAPS, VIEWS},
    framing::DEFAULT_FOV_Y,
    indirect::{INDIRECT_VIEWS, IndirectFlags},
    lighting::AFTERNOON,
    stage::Stage,
};

pub fn show(
    ui: &mut Ui,
    PanelContext { document, actions, tracing, .. }: &mut PanelContext,
    screenshot_size: &mut Option<[u32; 2]>,
) {
    let (flags, stage) = (&mut document.flags, &document.stage);
    section(ui, "Look", true, |ui| look(ui, &mut flags.look));
    section(ui, "Light", true, |ui| light(ui, &mut flags.light, stage));
    section(ui, "Indirect light", flags.indirect.is_on(), |ui| indirect(ui, &mut flags.indirect));
    section(ui, "Camera", true, |ui| {
        camera(ui, &mut flags.camera, actions);
        optional(ui, "Screenshot size", screenshot_size, flags.size, "the view's", |ui, size| {
            size.iter_mut().for_each(|side| drop(ui.add(number(side, 1..=8192))));
        });
    });
    section(ui, "Quality", false, |ui| quality(ui, &mut flags.quality));
    section(ui, "Ray tracer", false, |ui| traced::controls(ui, tracing));
}

fn look(ui: &mut Ui, flags: &mut LookFlags) {
    choice(ui, "View", &mut flags.view, &or_none::<&str, _>("lit", VIEWS.iter().copied()));
    choice(ui, "Shading", &mut flags.shading, &or_none::<&str, _>("as authored", SHADINGS.iter().copied()));
    choice(ui, "Tone map", &mut flags.tonemap, TONEMAPS);
    let stops = if let Some(Exposure::Fixed(stops)) = flags.exposure { stops } else { 0.0 };
    let exposures = [("auto", Exposure::auto(0.0)), ("fixed", Exposure::Fixed(stops))];
    choice(ui, "Exposure", &mut flags.exposure, &or_none::<&str, _>("suits the lights", exposures));
    if let Some(Exposure::Fixed(stops)) = &mut flags.exposure {
        slider(ui, "Stops", stops, -20.0..=20.0);
    }
    optional(ui, "Background", &mut flags.background, Color::grey(0.05), "the environment", |ui, color| {
        bare_color(ui, color);
        through(
            &mut color.a,
            |alpha| alpha == 0.0,
            |clear| f32::from(!clear),
            |clear| drop(ui.checkbox(clear, "transparent")),
        );
    });
    switch(ui, "Bloom", &mut flags.bloom);
}

fn light(ui: &mut Ui, flags: &mut LightFlags, stage: &Stage) {
    choice(ui, "Lights", &mut flags.lights, &named());
    optional(ui, "Light radius", &mut flags.light_radius, 0.1, "only traced", |ui, metres| {
        ui.add(proportional(metres, 0.0).suffix(" m"));
    });
    let built_in = ["studio", "daylight"].map(|name| (name.to_owned(), PathBuf::from(name)));
    let panorama = stage.lighting.panorama.as_ref().map(|panorama| {
        (short_name(&panorama.path.file_name().unwrap_or_default().to_string_lossy()), panorama.path.clone())
    });
    choice(
        ui,
        "Environment",
        &mut flags.env,
        &or_none("that of the lights", built_in.into_iter().chain(panorama)),
    );
    let is_studio =
        stage.world.query::<&Environment>().iter().any(|environment| environment.sky == Sky::Studio);
    ui.add_enabled_ui(stage.lighting.has_environment, |ui| {
        let mut adjust = |label, value: &mut Option<f32>, default: f32, range| {
            through(value, |value| value.unwrap_or(default), Some, |value| slider(ui, label, value, range));
        };
        adjust("IBL rotation °", &mut flags.env_rotation, 0.0, -180.0..=180.0);
        adjust("IBL intensity", &mut flags.env_intensity, 1.0, 0.0..=8.0);
        adjust("Skybox blur", &mut flags.env_blur, f32::from(is_studio), 0.0..=1.0);
    });
    amount(ui, "Ambient", &mut flags.ambient, "");
    let mut number = 0;
    flags.sun.retain_mut(|sun| {
        number += 1;
        let kept = row(ui, &format!("Sun {number}"), |ui| {
            ui.add(proportional(&mut sun.lux, 0.0).suffix(" lx"));
            !ui.button("Remove").clicked()
        });
        let to_angles =
            |towards: Vec3| [towards.x.atan2(towards.z), towards.normalize().y.clamp(-1.0, 1.0).asin()];
        let from_angles = |[heading, height]: [f32; 2]| {
            Quat::from_rotation_y(heading) * Quat::from_rotation_x(-height) * Vec3::Z
        };
        ui.push_id(number, |ui| {
            through(&mut sun.towards, to_angles, from_angles, |[heading, height]| {
                angle(ui, "Azimuth °", heading, -179.9..=179.9);
                angle(ui, "Elevation °", height, -89.9..=89.9);
            });
        });
        kept
    });
    flags.sun.extend(row(ui, "", |ui| ui.button("Add a sun").clicked()).then_some(AFTERNOON));
}

fn indirect(ui: &mut Ui, flags: &mut IndirectFlags) {
    switch(ui, "Bounce light", &mut flags.indirect);
    switch(ui, "Reflections", &mut flags.reflections);
    if let Some(path) = &flags.baked {
        fact(ui, "Baked in", short_name(&path.file_name().unwrap_or_default().to_string_lossy()));
        flags.baked.take_if(|_| row(ui, "", |ui| ui.button("Bake anew").clicked()));
    } else {
        // A menu, since each value that a slider passed would start a bake.
        let mut qualities = vec![0.125, 0.25, 0.5, 1.0, 2.0, flags.bake_quality];
        qualities.sort_by(f32::total_cmp);
        qualities.dedup();
        let qualities = Vec::from_iter(qualities.into_iter().map(|quality| (quality.to_string(), quality)));
        choice(ui, "Bake quality", &mut flags.bake_quality, &qualities);
    }
    let views = or_none::<&str, _>("with the direct light", INDIRECT_VIEWS.iter().copied());
    choice(ui, "Show", &mut flags.indirect_view, &views);
}

fn camera(ui: &mut Ui, flags: &mut CameraFlags, actions: &mut Vec<Action>) {
    choice(ui, "Projection", &mut flags.projection, &or_none("the camera's", named()));
    let (Some(eye), Some(target)) = (&mut flags.eye, &mut flags.target) else {
        let button = row(ui, "Eye", |ui| ui.button("Place it by numbers"));
        return actions.extend(button.clicked().then_some(Action::OwnCamera));
    };
    let (before, speed) = ((*eye, *target), eye.distance(*target) * 0.005);
    vector(ui, "Eye", eye, speed);
    vector(ui, "Target", target, speed);
    if eye == target {
        (*eye, *target) = before;
    }
    through(
        &mut flags.fov,
        |fov| fov.unwrap_or(DEFAULT_FOV_Y),
        Some,
        |fov| angle(ui, "Field of view °", fov, 1.0..=170.0),
    );
}

fn quality(ui: &mut Ui, flags: &mut QualityFlags) {
    let unless =
        |ui: &mut Ui, label, off: &mut bool| through(off, |off| !off, |on| !on, |on| switch(ui, label, on));
    unless(ui, "Shadows", &mut flags.no_shadows);
    switch(ui, "Soft shadows", &mut flags.soft_shadows);
    optional(ui, "Shadow distance", &mut flags.shadow_distance, 20.0, "fits the scene", |ui, metres| {
        ui.add(proportional(metres, 1e-6).suffix(" m"));
    });
    choice(ui, "MSAA", &mut flags.msaa, &[("1", 1), ("4", 4)]);
    optional(ui, "Anisotropy", &mut flags.anisotropy, 8, "suits the adapter", |ui, taps| {
        bare_slider(ui, taps, 1..=16)
    });
    unless(ui, "Dither", &mut flags.no_dither);
    unless(ui, "Depth prepass", &mut flags.no_prepass);
    switch(ui, "SSAO", &mut flags.ssao);
    switch(ui, "FXAA", &mut flags.fxaa);
    switch(ui, "OIT", &mut flags.oit);
}

/// A flag's values under their names on the command line.
pub fn named<T: ValueEnum>() -> Vec<(String, T)> {
    let name = |value: &T| Some((value.to_possible_value()?.get_name().to_owned(), value.clone()));
    T::value_variants().iter().filter_map(name).collect()
}
