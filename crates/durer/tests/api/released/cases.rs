//! The comparison itself, on a small crate that is changed in one way at a time.

use std::{fs, process::Command};

use super::{items, listing::Listing, read_rustdoc};

const SOURCE: &str = r#"
mod inner {
    #[derive(Clone, Debug)]
    pub struct Size { pub width: u32, pub height: u32 }
    impl Size {
        pub const ZERO: Self = Self { width: 0, height: 0 };
        pub const fn area(&self) -> u32 { 0 }
        pub fn scaled<T: Into<f32>>(self, factor: T) -> Self { self }
    }
}
pub use inner::Size;
pub mod prelude { pub use crate::Size; pub use std::time::Duration; }
#[non_exhaustive] pub struct Settings { pub samples: u32 }
pub struct Handle { index: usize }
pub struct Metres(pub f32);
impl Iterator for Handle { type Item = u8; fn next(&mut self) -> Option<Self::Item> { None } }
pub enum Side { Front, Back }
#[non_exhaustive] pub enum Error { Open { path: String }, #[non_exhaustive] Read { line: u32 } }
pub trait Draw { fn draw(&self); fn hide(&self) {} }
mod sealed { pub trait Sealed {} }
pub trait Query: sealed::Sealed { fn count(&self); }
pub type Pair = (u8, u8);
pub fn load(bytes: &[u8]) -> impl Iterator<Item = u8> + Send { 0..1 }
#[cfg(feature = "extra")] pub fn save() {}
"#;

/// The text to replace, its replacement, and a part of the line that is lost.
const BREAKS: &[(&str, &str, &str)] = &[
    ("pub type Pair = (u8, u8);", "", "Pair: type"),
    ("(u8, u8)", "(u8, u16)", "Pair: type"),
    ("pub fn load", "#[doc(hidden)] pub fn load", "load: fn"),
    ("pub fn load", "pub unsafe fn load", "load: fn"),
    ("pub fn load", r#"#[cfg(feature = "extra")] pub fn load"#, "now needs extra"),
    ("&[u8]", "&'static [u8]", "load: fn"),
    (" + Send", "", "load: fn"),
    ("pub use crate::Size;", "", "prelude::Size: path"),
    ("pub use std::time::Duration;", "pub use std::time::Instant as Duration;", "prelude::Duration: path"),
    ("pub samples", "samples", "Settings.samples"),
    ("samples: u32", "samples: u16", "Settings.samples"),
    ("pub struct Metres(pub f32)", "pub struct Metres(pub f32, f32)", "Metres: exactly"),
    ("Debug)]\n    pub struct", "Debug)] #[non_exhaustive] pub struct", "Size: exactly"),
    ("pub height: u32", "pub height: u32, pub depth: u32", "Size: exactly"),
    ("pub height: u32", "pub height: u32, depth: u32", "Size: exactly"),
    ("Front, Back", "Front, Back, Both", "Side: exactly"),
    ("Front, Back", "Back, Front", "Side: exactly"),
    ("Open { path: String },", "", "Error::Open: variant"),
    ("path: String", "path: String, cause: String", "Error::Open: exactly"),
    ("pub const ZERO", "const ZERO", "Size::ZERO"),
    ("const fn area", "fn area", "Size::area: const"),
    ("area(&self)", "area(&mut self)", "Size::area: method"),
    ("area(&self)", "area(this: &Self)", "Size::area: method"),
    ("T: Into<f32>", "T: Into<f32> + Copy", "Size::scaled"),
    ("Clone, Debug", "Debug", "Size: impl Clone"),
    ("index: usize", "index: std::rc::Rc<usize>", "Handle: impl Send"),
    ("index: usize", "index: std::cell::Cell<usize>", "Handle: impl Sync"),
    ("type Item = u8", "type Item = u16", "Iterator>::Item"),
    ("fn draw(&self);", "fn draw(&self); fn clear(&self);", "now needs clear"),
    ("fn hide(&self) {}", "fn hide(&self);", "now needs hide"),
    ("fn draw(&self);", "fn draw(&self); fn new() {}", "Draw: dyn compatible"),
    ("trait Draw", "trait Draw: Send", "Draw: trait"),
];

const GROWTH: &[(&str, &str)] = &[
    ("inner", "renamed"),
    ("bytes", "data"),
    ("pub type Pair", "pub fn new() {} pub use inner::Size as Extent; pub type Pair"),
    ("pub samples: u32", "pub dither: bool, pub samples: u32"),
    ("pub width: u32, pub height: u32", "pub height: u32, pub width: u32"),
    ("index: usize", "pub name: String, slot: u8"),
    ("Open {", "Write, Open {"),
    ("line: u32", "line: u32, column: u32"),
    ("Clone, Debug", "Clone, Debug, Default"),
    ("pub fn scaled", "pub const fn scaled"),
    ("<T: Into<f32>>(self, factor: T) -> Self", "<T>(self, factor: T) -> Size where T: Into<f32>"),
    ("fn draw(&self);", "fn draw(&self) {} fn clear(&self) {}"),
    ("fn count(&self);", "fn count(&self); fn first(&self);"),
    (r#"#[cfg(feature = "extra")]"#, ""),
];

fn list(source: &str) -> Listing {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("sample.rs"), source).unwrap();
    let flags =
        r#"sample.rs --edition 2024 --cfg feature="extra" -Zunstable-options --output-format json -o"#;
    let mut rustdoc = Command::new("rustdoc");
    rustdoc.args(flags.split(' ')).arg(".").current_dir(&folder).env("RUSTC_BOOTSTRAP", "1");
    let output = rustdoc.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let mut listing = Listing::default();
    items::list(&read_rustdoc(&folder.path().join("sample.json")), &mut listing);
    listing
}

/// What `released` has and the sample lacks after a replacement.
fn lost_by(released: &Listing, old: &str, new: &str) -> Vec<String> {
    assert!(SOURCE.contains(old), "the sample has no {old:?}");
    released.lost_in(&list(&SOURCE.replace(old, new)))
}

#[test]
#[ignore = "needs rustdoc's JSON: cargo xtask released"]
fn each_kind_of_break_is_found() {
    let released = Listing::parse(&list(SOURCE).to_string());
    for (old, new, line) in BREAKS {
        let lost = lost_by(&released, old, new);
        assert!(lost.iter().any(|lost| lost.contains(line)), "{old:?} to {new:?} lost only {lost:#?}");
    }
}

#[test]
#[ignore = "needs rustdoc's JSON: cargo xtask released"]
fn growth_and_private_changes_pass() {
    let released = Listing::parse(&list(SOURCE).to_string());
    for (old, new) in GROWTH {
        assert_eq!(lost_by(&released, old, new), [""; 0], "{old:?} to {new:?}");
    }
}
