use std::{
    fmt, io,
    path::{Path, PathBuf},
};

use crate::printable;

/// Why baked light could not be made, read or written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BakedLightError {
    path: Option<PathBuf>,
    kind: BakedLightErrorKind,
    cause: String,
}

/// The kinds of [`BakedLightError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BakedLightErrorKind {
    /// The file could not be read or written.
    Io(io::ErrorKind),
    /// It is cut short, damaged or of another format.
    Damaged,
    /// It is from a later version.
    LaterVersion,
    /// There is no baker, or its thread could not start.
    NotBaked,
}

impl BakedLightError {
    pub(super) fn new(kind: BakedLightErrorKind, cause: impl fmt::Display) -> Self {
        Self { path: None, kind, cause: printable(cause) }
    }

    pub(super) fn io(error: io::Error) -> Self {
        Self::new(BakedLightErrorKind::Io(error.kind()), error)
    }

    pub(super) fn in_file(self, path: &Path) -> Self {
        Self { path: Some(path.to_owned()), ..self }
    }

    /// The file, where there is one.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// What went wrong.
    pub fn kind(&self) -> BakedLightErrorKind {
        self.kind
    }

    /// The fault, without the path.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for BakedLightError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", label(self.path()), self.cause)
    }
}

impl std::error::Error for BakedLightError {}

pub fn label(path: Option<&Path>) -> String {
    path.map_or("baked light".into(), |path| printable(path.display()))
}
