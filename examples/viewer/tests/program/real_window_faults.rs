//! Real windows on a driver that fails, by way of `tests/fault_layer.rs`. `cargo xtask test-window` runs these.

use std::{
    cell::Cell,
    fs::{self, File},
    process::Command,
};

use durer::Picture;
use serde_json::json;

use crate::{
    desk::Desk,
    real_window::{BACKGROUND, CARD, FLAGS, WINDOW, example, example_path, red_card},
    xvfb::Desktop,
};

const ERROR_NOTICE: [u8; 4] = [96, 28, 28, 255];

/// A folder with the card, in which files steer the layer.
struct Driver(Desk);

impl Driver {
    fn new() -> Self {
        let layer = json!({
            "name": "VK_LAYER_DURER_faults",
            "type": "GLOBAL",
            "library_path": example_path("libfault_layer.so"),
            "api_version": "1.3.0",
            "implementation_version": "1",
            "description": "Fails on request",
            "functions": { "vkGetInstanceProcAddr": "instance_function", "vkGetDeviceProcAddr": "device_function" },
        });
        let desk = red_card();
        desk.write("layer.json", json!({ "file_format_version": "1.0.0", "layer": layer }).to_string());
        Self(desk)
    }

    /// The same, where `function` fails once a device has called it `count` times.
    fn failing(function: &str, count: u32) -> Self {
        let driver = Self::new();
        driver.0.write(function, count.to_string());
        driver
    }

    fn under(&self, mut program: Command) -> Command {
        let folder = self.0.path("");
        program.env("VK_LAYER_PATH", &folder).env("VK_INSTANCE_LAYERS", "VK_LAYER_DURER_faults");
        program.env("DURER_FAULTS", &folder).env("WGPU_BACKEND", "vulkan");
        program.stderr(File::create(self.0.path("stderr")).unwrap());
        program
    }

    /// The viewer with its panels. The card's clip plays, so that frames never stop coming.
    fn viewer(&self, flags: &str) -> Command {
        self.under(self.0.command(&format!("card.gltf --size 900x300 {FLAGS} {flags}")))
    }

    /// How many of the layer's log lines read so.
    fn count(&self, line: &str) -> usize {
        fs::read_to_string(self.0.path("calls")).unwrap_or_default().lines().filter(|&it| it == line).count()
    }

    /// The program's standard error, which must tell of no panic.
    #[track_caller]
    fn messages(&self) -> String {
        let messages = fs::read_to_string(self.0.path("stderr")).unwrap();
        assert!(!messages.contains("panicked"), "{messages}");
        messages
    }

    #[track_caller]
    fn wait_for_frames(&self, desktop: &mut Desktop) {
        let before = self.count("frame");
        desktop.wait_for("more frames", |_| self.count("frame") > before + 3);
    }

    /// Waits until ten looks in a row have found no new frame.
    #[track_caller]
    fn wait_for_rest(&self, desktop: &mut Desktop) {
        let rest = Cell::new((0, 0));
        desktop.wait_for("an end to the frames", |_| {
            let ((before, looks), now) = (rest.get(), self.count("frame"));
            rest.set((now, if now == before { looks + 1 } else { 0 }));
            rest.get().1 == 10
        });
    }
}

fn shows(screen: &Picture, color: [u8; 4]) -> bool {
    (0..300).step_by(10).any(|y| (0..900).step_by(10).any(|x| screen.rgba(x, y) == color))
}

fn shows_card(screen: &Picture) -> bool {
    shows(screen, CARD) && shows(screen, BACKGROUND)
}

#[test]
#[ignore = "needs Xvfb: cargo xtask test-window"]
fn a_device_that_is_lost_again_and_again_is_given_up() {
    for function in ["vkQueueSubmit", "vkAcquireNextImageKHR", "vkQueuePresentKHR"] {
        for count in [0, 7] {
            let driver = Driver::failing(function, count);
            let status = Desktop::run(driver.viewer(""), 1).wait_for_exit();
            let messages = driver.messages();
            assert_eq!(
                (status.code(), driver.count("device")),
                (Some(1), 4),
                "{function} {count}: {messages}"
            );
            assert!(messages.contains("lost 4 times in a row"), "{function} {count}: {messages}");
        }
    }
}

#[test]
#[ignore = "needs the fault layer and Mesa's GL: cargo xtask test-window"]
fn an_adapter_that_will_not_open_gives_way_to_the_next() {
    let driver = Driver::failing("vkCreateDevice", 0);
    let render = |backends: &str| {
        let mut program =
            driver.under(driver.0.command(&format!("render card.gltf --size 900x300 {FLAGS} -o out.png")));
        program.env("WGPU_BACKEND", backends).status().unwrap().code()
    };
    assert_eq!(render("vulkan"), Some(1));
    assert!(driver.count("failure") > 0 && !driver.0.path("out.png").exists(), "{}", driver.messages());

    assert_eq!(render("vulkan,gl"), Some(0), "{}", driver.messages());
    assert!(shows_card(&driver.0.open("out.png")) && driver.count("device") == 0);
}

#[test]
#[ignore = "needs Xvfb: cargo xtask test-window"]
fn a_program_s_own_loop_gives_up_too() {
    let driver = Driver::failing("vkQueueSubmit", 7);
    let status = Desktop::run(driver.under(example("own_loop")), 1).wait_for_exit();
    assert!(driver.messages().contains("lost 4 times in a row"), "{}", driver.messages());
    assert_eq!((status.code(), driver.count("device")), (Some(1), 4));
}

#[test]
#[ignore = "needs Xvfb: cargo xtask test-window"]
fn memory_that_runs_out_at_any_allocation_is_an_error() {
    for allocations in 0.. {
        let driver = Driver::failing("vkAllocateMemory", allocations);
        let mut desktop = Desktop::run(driver.viewer(""), 1);
        let ended = desktop.wait_for_exit_or(|screen| shows_card(screen) || shows(screen, ERROR_NOTICE));
        if ended.is_none() && shows_card(&desktop.screen()) {
            assert!(allocations > 1, "the layer refuses nothing: {}", driver.messages());
            return;
        }
        // With room for the panels but not for the file, the viewer shows the error and stays open.
        desktop.xdotool("search --name durer windowclose");
        let status = desktop.wait_for_exit();
        let messages = driver.messages();
        assert!(status.code() == Some(1) && messages.contains("memory"), "after {allocations}: {messages}");
    }
}

#[test]
#[ignore = "needs Xvfb: cargo xtask test-window"]
fn the_window_follows_a_display_that_stops_and_starts_offering_hdr() {
    let driver = Driver::new();
    driver.0.write("hdr", "");
    let mut desktop = Desktop::run(driver.viewer("--color-space rec2020-pq"), 1);
    driver.wait_for_frames(&mut desktop);
    assert_eq!(driver.count("sRGB swapchain"), 0);

    fs::remove_file(driver.0.path("hdr")).unwrap();
    // The panels have egui's own grey again, which HDR10 encodes otherwise.
    desktop.wait_for("sRGB", |screen| shows_card(screen) && screen.rgba(100, 200) == [27, 27, 27, 255]);
    assert_eq!(driver.messages().matches("so the window shows sRGB").count(), 1);

    let before = driver.count("HDR10 swapchain");
    driver.0.write("hdr", "");
    desktop.wait_for("HDR10 again", |_| driver.count("HDR10 swapchain") > before);
    driver.wait_for_frames(&mut desktop);
    assert_eq!(driver.count("device"), 1, "{}", driver.messages());
}

#[test]
#[ignore = "needs Xvfb: cargo xtask test-window"]
fn a_hidden_or_minimised_window_draws_nothing_until_it_shows_again() {
    let hide_and_show = |driver: &Driver, mut desktop: Desktop, window: &str, hide: &str| {
        driver.wait_for_frames(&mut desktop);
        assert!(desktop.xdotool(&format!("{window} {hide}")));
        driver.wait_for_rest(&mut desktop);
        assert!(desktop.xdotool(&format!("{window} windowmap")));
        driver.wait_for_frames(&mut desktop);
    };
    let driver = Driver::new();
    let mut desktop = Desktop::run(driver.viewer(""), 1);
    desktop.wait_for("the card", shows_card);
    hide_and_show(&driver, desktop, WINDOW, "windowunmap");
    let desktop = Desktop::managed(driver.under(example("switches")));
    hide_and_show(&driver, desktop, "search --name switches", "windowminimize");
    let desktop = Desktop::run(driver.under(example("own_loop")), 1);
    hide_and_show(&driver, desktop, "search --name own.loop", "windowunmap");
}
