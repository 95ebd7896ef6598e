//! An API as lines of text, each of which users' code may rely on.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt,
};

const NEEDS: &str = "  needs ";

/// Each line, with what a user has to supply for it: cargo features, or a trait's required items.
///
/// Growth adds lines or drops needs. So that growth which breaks users changes a line, whatever they can build or
/// match in full has one that names all its parts.
#[derive(Debug, Default, PartialEq)]
pub struct Listing(BTreeMap<String, BTreeSet<String>>);

impl Listing {
    pub fn add(&mut self, line: String, needs: impl IntoIterator<Item = String>) {
        self.0.entry(line).or_default().extend(needs);
    }

    pub fn parse(text: &str) -> Self {
        let mut listing = Self::default();
        for line in text.lines() {
            let (line, needs) = line.split_once(NEEDS).unwrap_or((line, ""));
            listing.add(line.into(), needs.split_whitespace().map(String::from));
        }
        listing
    }

    /// The lines that `later` lacks, or for which it needs more.
    pub fn lost_in(&self, later: &Self) -> Vec<String> {
        let loss = |(line, needs): (&String, &BTreeSet<String>)| match later.0.get(line) {
            None => Some(line.clone()),
            Some(now) => now.difference(needs).next().map(|more| format!("{line}  now needs {more}")),
        };
        self.0.iter().filter_map(loss).collect()
    }
}

impl fmt::Display for Listing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(line, needs)| match Vec::from_iter(needs.iter().cloned()).join(" ") {
            needs if needs.is_empty() => writeln!(f, "{line}"),
            needs => writeln!(f, "{line}{NEEDS}{needs}"),
        })
    }
}
