use durer_scene::{Warning, internal::printable};

/// Messages for the user, about things that were left out.
#[derive(Default)]
pub struct Warnings(Vec<Warning>);

impl Warnings {
    /// So that they do not pile up in a program that never takes them.
    const KEPT: usize = 1000;

    pub fn add(&mut self, kind: &str, name: &str, message: impl std::fmt::Display) {
        let name = if name.is_empty() { String::new() } else { format!(" \"{name}\"") };
        self.push(Warning::new(printable(format_args!("{kind}{name}: {message}"))));
    }

    pub fn push(&mut self, warning: Warning) {
        if self.0.len() < Self::KEPT && !self.0.contains(&warning) {
            log::warn!("{warning}");
            self.0.push(warning);
        }
    }

    pub fn take(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.0)
    }
}
