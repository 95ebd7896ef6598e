//! The viewer in a real window, with real events. `cargo xtask test-window` runs these.

use std::{
    path::{Path, PathBuf},
    process::Command,
};

use durer::Picture;

use crate::{desk::Desk, xvfb::Desktop};

/// A red card on blue, which shows neither in the panels nor on the bare screen.
pub const FLAGS: &str = "--shading unlit --background 0,0,1 --tonemap none --msaa 1 --no-dither";
pub const CARD: [u8; 4] = [255, 0, 0, 255];
pub const BACKGROUND: [u8; 4] = [0, 0, 255, 255];
pub const WINDOW: &str = "search --name card.gltf";

pub fn red_card() -> Desk {
    Desk::with(|gltf| {
        gltf["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = serde_json::json!([1, 0, 0, 1]);
    })
}

fn open(size: &str, scale_factor: u32) -> (Desk, Desktop) {
    let desk = red_card();
    let viewer = desk.command(&format!("card.gltf --size {size} --time 0 {FLAGS}"));
    (desk, Desktop::run(viewer, scale_factor))
}

/// The left, top, right and bottom edges of what has a colour.
fn extent(picture: &Picture, color: [u8; 4]) -> [u32; 4] {
    crate::desk::extent_where(picture, |pixel| pixel == color)
}

#[test]
#[ignore = "needs Xvfb: cargo xtask test-window"]
fn the_window_draws_follows_drags_and_a_resize_and_closes() {
    let (desk, mut desktop) = open("400x200", 1);
    // The camera sees 4 m from top to bottom, and the card is 2 m tall.
    desktop.wait_for("the card", |screen| extent(screen, CARD) == [150, 50, 250, 150]);

    assert!(desktop.xdotool("mousemove 200 100 mousedown 3 mousemove 240 110 mousemove 260 120 mouseup 3"));
    desktop.wait_for("a pan", |screen| extent(screen, CARD) == [210, 70, 310, 170]);

    assert!(desktop.xdotool(&format!("{WINDOW} windowsize 600 300")));
    desktop.wait_for("a resize", |screen| {
        extent(screen, BACKGROUND) == [0, 0, 600, 300] && extent(screen, CARD) == [315, 105, 465, 255]
    });

    // A third of the height is a turn of 60°, which halves every width.
    assert!(desktop.xdotool("mousemove 100 100 mousedown 1 mousemove 200 100 mouseup 1"));
    let screen = desktop.wait_for("a turn", |screen| {
        extent(screen, CARD)
            .into_iter()
            .zip([307, 105, 382, 255])
            .all(|(edge, near)| edge.abs_diff(near) <= 1)
    });

    assert!(desktop.xdotool(&format!("{WINDOW} windowfocus --sync key --window 0 p")));
    desktop.wait_for("a screenshot", |_| desk.path("durer-1.png").exists());
    let saved = desk.open("durer-1.png");
    assert_eq!((saved.size(), extent(&saved, CARD)), ([600, 300], extent(&screen, CARD)));

    assert!(desktop.xdotool("key Escape"));
    assert!(desktop.wait_for_exit().success());
}

#[test]
#[ignore = "needs Xvfb: cargo xtask test-window"]
fn the_panels_take_their_own_input_and_the_window_survives_being_destroyed() {
    let (_desk, mut desktop) = open("1000x560", 1);
    let first = desktop.wait_for("the card between panels", |screen| {
        let [left, top, right, bottom] = extent(screen, CARD);
        let shows_panels = [50, 900].iter().all(|&x| screen.rgba(x, 500) != BACKGROUND);
        shows_panels && left < right && (right - left).abs_diff(bottom - top) <= 1
    });
    let card = extent(&first, CARD);

    // A drag that starts on the tree does not pan, so the card moves by the second alone.
    assert!(desktop.xdotool("mousemove 50 400 mousedown 3 mousemove 400 300 mouseup 3"));
    assert!(desktop.xdotool("mousedown 3 mousemove 400 290 mouseup 3"));
    desktop.wait_for("a pan beside the panels", |screen| {
        let moved = extent(screen, CARD);
        moved[0] == card[0] && moved[1] == card[1] - 10
    });

    assert!(desktop.xdotool(&format!("{WINDOW} windowclose")));
    assert!(desktop.wait_for_exit().success());
}

#[test]
#[ignore = "needs Xvfb: cargo xtask test-window"]
fn a_dense_screen_gets_more_pixels_and_a_hidden_or_tiny_window_comes_back() {
    let (_desk, mut desktop) = open("200x100", 2);
    let shows_card = |screen: &Picture| extent(screen, CARD) == [150, 50, 250, 150];
    desktop.wait_for("the card at twice the size", shows_card);

    for (away, back) in [("windowunmap", "windowmap"), ("windowsize 1 1", "windowsize 400 200")] {
        assert!(desktop.xdotool(&format!("{WINDOW} {away}")));
        desktop.wait_for("no card", |screen| screen.rgba(200, 100) != CARD);
        assert!(desktop.xdotool(&format!("{WINDOW} {back}")));
        desktop.wait_for("the card again", shows_card);
    }
}

/// One of the workspace's examples, which `cargo xtask test-window` builds first.
pub fn example_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_BIN_EXE_durer")).with_file_name("examples").join(name)
}

pub fn example(name: &str) -> Command {
    Command::new(example_path(name))
}

#[test]
#[ignore = "needs Xvfb: cargo xtask test-window"]
fn a_window_and_its_overlay_carry_on_after_the_device_is_lost() {
    let mut desktop = Desktop::run(example("lose_device"), 1);
    let text = |screen: &Picture| crate::desk::extent_where(screen, |pixel| pixel[1] > 100);
    let before = text(&desktop.wait_for("red", |screen| screen.rgba(190, 90) == [255, 0, 0, 255]));
    assert!(before[0] < before[2]);
    assert!(desktop.xdotool("search --name lose windowfocus --sync key --window 0 l"));
    desktop.wait_for("blue", |screen| screen.rgba(190, 90) == [0, 0, 255, 255] && text(screen) == before);
    assert!(desktop.xdotool("key q") && desktop.wait_for_exit().success());
}

#[test]
#[ignore = "needs Xvfb: cargo xtask test-window"]
fn a_program_s_own_loop_draws_follows_a_resize_and_ends_when_its_surface_is_lost() {
    let mut desktop = Desktop::run(example("own_loop"), 1);
    let drawn = |screen: &Picture| crate::desk::extent_where(screen, |pixel| pixel != [0, 0, 0, 255]);
    desktop.wait_for("the rings", |screen| drawn(screen) == [0, 0, 800, 600]);
    assert!(desktop.xdotool("search --name own.loop windowsize 900 300"));
    desktop.wait_for("wider rings", |screen| drawn(screen) == [0, 0, 900, 300]);
    assert!(desktop.xdotool("search --name own.loop windowclose") && desktop.wait_for_exit().success());
}

#[test]
#[ignore = "needs Xvfb: cargo xtask test-window"]
fn the_cursor_grab_vsync_and_full_screen_reach_the_window_system() {
    let (red, blue) = (CARD, BACKGROUND);
    let mut desktop = Desktop::managed(example("switches"));
    let is_window = |screen: &Picture, color| {
        let [left, top, right, bottom] = extent(screen, color);
        [right, bottom] == [left + 200, top + 100]
    };
    desktop.wait_for("vsync", |screen| is_window(screen, red));
    assert!(desktop.xdotool("search --name switches windowactivate --sync"));
    for is_held in [true, false] {
        assert!(desktop.xdotool("key g"));
        desktop.wait_for_pointer(is_held);
    }

    assert!(desktop.xdotool("key v"));
    desktop.wait_for("no vsync", |screen| is_window(screen, blue));

    assert!(desktop.xdotool("key f"));
    desktop.wait_for("full screen", |screen| extent(screen, blue) == [0, 0, 1024, 600]);
    assert!(desktop.xdotool("key f"));
    desktop.wait_for("the window again", |screen| is_window(screen, blue));
}
