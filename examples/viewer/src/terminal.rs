//! All that the program prints.

use std::{
    fmt::Display,
    io::{self, ErrorKind, Write},
};

use durer::{Error, Result, printable};
use serde::Serialize;

/// Writes lines to standard output. A reader that stops early, as `head` does, is no error.
pub fn print(lines: impl IntoIterator<Item: Display>) -> Result {
    let mut out = io::stdout().lock();
    match lines.into_iter().try_for_each(|line| writeln!(out, "{}", printable(line))) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes one line of JSON, which is as safe to show on a terminal as any other.
pub fn print_json(value: &impl Serialize) -> Result {
    let mut line = String::new();
    for c in serde_json::to_string(value)?.chars() {
        if printable(c).starts_with(c) {
            line.push(c);
        } else {
            line += &format!("\\u{:04x}", u32::from(c));
        }
    }
    print([line])
}

/// Writes an error, a warning or a note to standard error.
pub fn tell(kind: &str, message: impl Display) {
    // If this fails, there is nowhere left to say so.
    crate::progress::aside(|| writeln!(io::stderr(), "{kind}: {}", printable(message))).ok();
}

/// From now on, tells the warnings that durer's libraries log.
pub fn show_logged_warnings() {
    if log::set_logger(&Logger).is_ok() {
        log::set_max_level(log::LevelFilter::Warn);
    }
}

struct Logger;

impl log::Log for Logger {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        // wgpu warns of each back end that a machine lacks, which is no fault.
        metadata.target().starts_with("durer")
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) {
            tell("warning", record.args());
        }
    }

    fn flush(&self) {}
}
