//! Warnings: faults in a file that opens all the same.

use std::{
    collections::BTreeSet,
    fmt::{self, Display},
    sync::{Mutex, PoisonError},
};

use crate::error::{Place, one_line};

const MOST_KEPT: usize = 1000;

/// Something that the file's author should know. It prints as one line: `place: cause`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct GltfWarning {
    /// To sort by, since the text would put 10 before 2.
    order: Option<Place>,
    place: Option<String>,
    cause: String,
}

impl GltfWarning {
    /// The place in the file, such as `meshes[3].primitives[0]`.
    pub fn place(&self) -> Option<&str> {
        self.place.as_deref()
    }

    /// The fault at that place.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl Display for GltfWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place() {
            Some(place) => write!(f, "{place}: {}", self.cause),
            None => f.write_str(&self.cause),
        }
    }
}

/// Gathers warnings from all threads. They are sorted, so the list is the same on every run.
#[derive(Default)]
pub(crate) struct Warnings(Mutex<BTreeSet<GltfWarning>>);

impl Warnings {
    pub fn add(&self, place: impl Into<Option<Place>>, cause: impl Display) {
        let order = place.into();
        let warning =
            GltfWarning { order, place: order.map(|place| place.to_string()), cause: one_line(cause) };
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        kept.insert(warning);
        if kept.len() > MOST_KEPT + 1 {
            kept.pop_last();
        }
    }

    pub fn take(&self) -> Vec<GltfWarning> {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut list = Vec::from_iter(std::mem::take(&mut *kept));
        if let Some(last) = list.get_mut(MOST_KEPT) {
            *last = GltfWarning { order: None, place: None, cause: "further warnings are not listed".into() };
        }
        list
    }
}
