use std::{
    fmt,
    path::{Path, PathBuf},
};

use crate::file::printable;

/// Why a picture could not be read, made or written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ImageError {
    path: Option<PathBuf>,
    cause: String,
}

impl ImageError {
    pub(super) fn new(cause: impl fmt::Display) -> Self {
        Self { path: None, cause: printable(cause.to_string().trim_end()) }
    }

    pub(super) fn in_file(self, path: &Path) -> Self {
        Self { path: Some(path.to_owned()), ..self }
    }

    pub(super) fn damaged() -> Self {
        Self::new("the file is cut short or damaged")
    }

    pub(super) fn decoding(error: image::ImageError) -> Self {
        match error {
            image::ImageError::IoError(_) => Self::damaged(),
            other => Self::new(other),
        }
    }

    pub(super) fn needs_feature(feature: &str) -> Self {
        Self::new(format!("this kind of image needs the cargo feature `{feature}`, which is off"))
    }

    /// The file, where there is one.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The fault, without the path.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for ImageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.path {
            Some(path) => write!(f, "{}: {}", printable(path.display()), self.cause),
            None => f.write_str(&self.cause),
        }
    }
}

impl std::error::Error for ImageError {}
