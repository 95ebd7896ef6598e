//! A folder with a small scene in it, where the program is run.

use std::{
    fs,
    path::PathBuf,
    process::{Command, Output},
};

use durer::Picture;
use serde_json::Value;
use tempfile::TempDir;

pub use crate::card::add_node;
use crate::card::card;

/// Flags under which a pixel is the radiance that it sees, and a metre of the card is 16 pixels.
pub const EXACT: &str = "--size 64x64 --msaa 1 --no-dither --tonemap none";

pub struct Desk(TempDir);

impl Desk {
    /// A desk with the [`card`] as `card.gltf`.
    pub fn new() -> Self {
        Self::with(|_| {})
    }

    /// The same scene after a change to its JSON.
    pub fn with(change: impl FnOnce(&mut Value)) -> Self {
        let (mut gltf, bytes) = card();
        change(&mut gltf);
        let desk = Self(TempDir::new().unwrap());
        desk.write("card.gltf", gltf.to_string());
        desk.write("card.bin", bytes);
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    /// The program with arguments that are split at spaces, and with no display.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_durer"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        // Without this Mesa prints an error of its own.
        command.env("XDG_RUNTIME_DIR", self.0.path());
        command
    }

    /// Runs the program, requires an exit code, and returns its standard output and error.
    #[track_caller]
    pub fn run(&self, arguments: &str, code: i32) -> (String, String) {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(status.code(), Some(code), "durer {arguments}\n{stderr}");
        (stdout, stderr)
    }

    /// The PNG that `durer render` draws with these arguments.
    #[track_caller]
    pub fn render(&self, arguments: &str) -> Picture {
        self.run(&format!("render {arguments} -o out.png"), 0);
        self.open("out.png")
    }

    /// The card with [`EXACT`] flags, and then these.
    #[track_caller]
    pub fn card(&self, flags: &str) -> Picture {
        self.render(&format!("card.gltf {EXACT} {flags}"))
    }

    /// The card in white on black.
    #[track_caller]
    pub fn silhouette(&self, flags: &str) -> Picture {
        self.card(&format!("--lights none --background 0,0,0 --shading unlit --exposure 1 {flags}"))
    }

    #[track_caller]
    pub fn open(&self, name: &str) -> Picture {
        Picture::open(self.path(name)).unwrap()
    }
}

/// The linear green of the middle pixel.
pub fn middle(picture: &Picture) -> f32 {
    let [width, height] = picture.size();
    picture.color(width / 2, height / 2).g
}

/// The left, top, right and bottom edges of what is not black.
pub fn extent(picture: &Picture) -> [u32; 4] {
    extent_where(picture, |pixel| pixel[..3] != [0; 3])
}

pub fn extent_where(picture: &Picture, counts: impl Fn([u8; 4]) -> bool) -> [u32; 4] {
    let [width, height] = picture.size();
    let places = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
    let lit = places.filter(|&(x, y)| counts(picture.rgba(x, y)));
    lit.fold([width, height, 0, 0], |[l, t, r, b], (x, y)| [l.min(x), t.min(y), r.max(x + 1), b.max(y + 1)])
}

/// The number of pixels that differ by more than `levels` of 255.
pub fn differing(a: &Picture, b: &Picture, levels: u8) -> usize {
    assert_eq!(a.size(), b.size());
    let (a, b) = (a.to_rgba(), b.to_rgba());
    let pixels = a.chunks(4).zip(b.chunks(4));
    pixels.filter(|(a, b)| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > levels)).count()
}

#[track_caller]
pub fn assert_near(actual: f32, expected: f32) {
    assert!((actual - expected).abs() <= 0.002 + 0.03 * expected, "{actual} is not {expected}");
}
