//! The clips, and the time in the present one.

use durer::{
    egui::{self, Ui},
    prelude::*,
};

use super::{
    Action, PanelContext,
    widgets::{entry, menu, number, or_none},
};

pub fn show(ui: &mut Ui, PanelContext { document, actions, .. }: &mut PanelContext) {
    let Ok(player) = document.stage.player() else { return };
    let before = (player.clip(), player.time());
    ui.horizontal(|ui| {
        let clips = player.clips().iter().enumerate().map(|(index, clip)| (entry(index, clip.name()), index));
        let (mut clip, clips) = (player.clip(), or_none("rest pose", clips));
        menu(ui, "clip", 130.0, &mut clip, &clips);
        match clip {
            _ if clip == player.clip() => {}
            Some(clip) => player.play(clip),
            None => player.stop(),
        }
        let label = if player.is_playing() { "Pause" } else { "Play" };
        if ui.add_sized([48.0, ui.spacing().interact_size.y], egui::Button::new(label)).clicked() {
            actions.push(Action::PlayOrPause);
        }
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            ui.checkbox(&mut player.looping, "Loop");
            ui.add(number(&mut player.speed, -10.0..=10.0).speed(0.01).prefix("× ")).on_hover_text("Speed");
            if let Some(clip) = player.clip() {
                scrubber(ui, player, player.clips()[clip].duration());
            }
        });
    });
    actions.extend(((player.clip(), player.time()) != before).then_some(Action::Edited));
}

fn scrubber(ui: &mut Ui, player: &mut AnimationPlayer, duration: f32) {
    let mut time = player.time();
    let field =
        number(&mut time, 0.0..=duration).speed(0.01).fixed_decimals(2).suffix(format!(" / {duration:.2} s"));
    let typed = ui.add_sized([104.0, ui.spacing().interact_size.y], field);
    ui.spacing_mut().slider_width = ui.available_width().max(20.0);
    let slider = egui::Slider::new(&mut time, 0.0..=duration).clamping(egui::SliderClamping::Edits);
    if ui.add(slider.show_value(false).smart_aim(false)).changed() || typed.changed() {
        player.paused = true;
        player.seek(time);
    }
}

pub fn play_or_pause(player: &mut AnimationPlayer) {
    if player.is_playing() {
        player.paused = true;
        return;
    }
    player.paused = false;
    // At rest, or at the end of a clip that does not loop.
    if !player.is_playing() {
        player.play(player.clip().unwrap_or(0));
        player.seek(if player.speed < 0.0 { f32::INFINITY } else { 0.0 });
    }
}
