//! An X server of the test's own, with a program's window on it.

use std::{
    fs,
    io::{BufRead, BufReader},
    path::Path,
    process::{Child, Command, ExitStatus, Output, Stdio},
    thread,
    time::{Duration, Instant},
};

use durer::Picture;
use tempfile::TempDir;

const INSTALL: &str = "this test needs Xvfb, xdotool and Openbox (apt-get install xvfb xdotool openbox)";
/// Only a failure waits this long.
const PATIENCE: Duration = Duration::from_secs(90);

pub struct Desktop {
    program: Process,
    _manager: Option<Process>,
    _server: Process,
    display: String,
    folder: TempDir,
}

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

impl Desktop {
    /// Runs `program` on a black screen of 1024 × 600, where windows open at the top left.
    pub fn run(program: Command, scale_factor: u32) -> Self {
        Self::start(program, scale_factor, false)
    }

    /// The same under a window manager, which frames and places the window.
    pub fn managed(program: Command) -> Self {
        Self::start(program, 1, true)
    }

    fn start(mut program: Command, scale_factor: u32, is_managed: bool) -> Self {
        let folder = TempDir::new().unwrap();
        let mut server = Command::new("Xvfb");
        // It chooses a free display, and prints its number once it is ready.
        server.args("-displayfd 1 -nolisten tcp -noreset -nocursor -screen 0 1024x600x24 -fbdir".split(' '));
        let mut server = Process(server.arg(folder.path()).stdout(Stdio::piped()).spawn().expect(INSTALL));
        let number = BufReader::new(server.0.stdout.as_mut().unwrap()).lines().next();
        let display = format!(":{}", number.expect("Xvfb did not start").unwrap());
        let manager = is_managed.then(|| window_manager(&display, folder.path()));
        let program = program
            .env("DISPLAY", &display)
            .env("WINIT_X11_SCALE_FACTOR", scale_factor.to_string())
            .spawn()
            .unwrap();
        Self { program: Process(program), _manager: manager, _server: server, display, folder }
    }

    /// Sends the pointer to the screen's far corner until it is, or is not, held back.
    #[track_caller]
    pub fn wait_for_pointer(&mut self, is_held: bool) {
        let display = self.display.clone();
        self.wait_for("the pointer held or free", |_| {
            let place = xdotool(&display, "mousemove 1000 590 getmouselocation");
            place.status.success() && place.stdout.starts_with(b"x:1000 y:590") != is_held
        });
    }

    /// Runs xdotool with arguments that are split at spaces, and returns whether it succeeded.
    pub fn xdotool(&self, arguments: &str) -> bool {
        xdotool(&self.display, arguments).status.success()
    }

    /// Waits until the screen passes a check, and returns it.
    #[track_caller]
    pub fn wait_for(&mut self, what: &str, passes: impl Fn(&Picture) -> bool) -> Picture {
        let start = Instant::now();
        loop {
            let screen = self.screen();
            if passes(&screen) {
                return screen;
            }
            let ended = self.program.0.try_wait().unwrap();
            if ended.is_some() || start.elapsed() > PATIENCE {
                let path = format!("{}/{}.png", env!("CARGO_TARGET_TMPDIR"), what.replace(' ', "-"));
                screen.save(&path).unwrap();
                panic!("the screen never showed {what}: see {path}. The program's exit: {ended:?}");
            }
            thread::sleep(Duration::from_millis(100));
        }
    }

    #[track_caller]
    pub fn wait_for_exit(&mut self) -> ExitStatus {
        self.wait_for_exit_or(|_| false).unwrap()
    }

    /// Waits until the program ends, or until the screen passes a check, which gives `None`.
    #[track_caller]
    pub fn wait_for_exit_or(&mut self, passes: impl Fn(&Picture) -> bool) -> Option<ExitStatus> {
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            let status = self.program.0.try_wait().unwrap();
            if status.is_some() || passes(&self.screen()) {
                return status;
            }
            thread::sleep(Duration::from_millis(100));
        }
        panic!("the program did not end");
    }

    /// Xvfb keeps its pixels in an XWD file: a header of big-endian words, a palette, and rows of BGRX.
    pub fn screen(&self) -> Picture {
        let bytes = fs::read(self.folder.path().join("Xvfb_screen0")).unwrap();
        let word = |index: usize| u32::from_be_bytes(bytes.as_chunks().0[index]);
        let (start, stride) = (word(0) + 12 * word(19), word(12));
        Picture::from_fn([word(4), word(5)], |x, y| {
            let at = (start + y * stride + 4 * x) as usize;
            [bytes[at + 2], bytes[at + 1], bytes[at], 255]
        })
    }
}

fn xdotool(display: &str, arguments: &str) -> Output {
    Command::new("xdotool").args(arguments.split(' ')).env("DISPLAY", display).output().expect(INSTALL)
}

/// Returns once it has taken charge of the display.
fn window_manager(display: &str, home: &Path) -> Process {
    let mut openbox = Command::new("openbox");
    openbox.args(["--startup", "echo ready"]).env("DISPLAY", display).env("HOME", home);
    let mut openbox = Process(openbox.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect(INSTALL));
    let mut lines = BufReader::new(openbox.0.stdout.as_mut().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap() == "ready"), "Openbox did not start");
    openbox
}
