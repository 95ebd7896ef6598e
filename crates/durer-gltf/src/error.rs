//! Errors, and the places in a file that they point to.

use std::{
    fmt::{self, Display},
    io,
    path::{Path, PathBuf},
};

use durer_scene::internal::printable;

pub(crate) type Result<T, E = GltfError> = std::result::Result<T, E>;

/// Why a file could not be loaded or used. It prints as one line: `file: place: cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GltfError(Box<ErrorData>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct ErrorData {
    kind: GltfErrorKind,
    path: Option<PathBuf>,
    place: Option<String>,
    cause: String,
}

/// The broad reason for a [`GltfError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GltfErrorKind {
    /// The file, or one that it refers to, cannot or may not be read.
    Unreadable,
    /// The content is damaged, or is not glTF.
    Invalid,
    /// The file needs a version, an extension or a cargo feature that is not here.
    Unsupported,
    /// The file passes one of the [`GltfLimits`](crate::GltfLimits).
    Limit,
    /// The program asked for a scene, variant or copy that the file does not have.
    Absent,
}

impl GltfError {
    pub(crate) fn new(kind: GltfErrorKind, cause: impl Display) -> Self {
        Self(Box::new(ErrorData { kind, path: None, place: None, cause: one_line(cause) }))
    }

    pub(crate) fn invalid(cause: impl Display) -> Self {
        Self::new(GltfErrorKind::Invalid, cause)
    }

    pub(crate) fn unreadable(cause: impl Display) -> Self {
        Self::new(GltfErrorKind::Unreadable, cause)
    }

    pub(crate) fn reading(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::unreadable("the file does not exist"),
            io::ErrorKind::FileTooLarge => Self::new(GltfErrorKind::Limit, error),
            _ => Self::unreadable(error),
        }
    }

    /// Sets the place. An earlier, narrower one becomes the start of the cause.
    pub(crate) fn at(mut self, place: impl Display) -> Self {
        if let Some(inner) = self.0.place.replace(one_line(place)) {
            self.0.cause = format!("{inner}: {}", self.0.cause);
        }
        self
    }

    pub(crate) fn in_file(mut self, path: Option<&Path>) -> Self {
        self.0.path = path.map(Path::to_owned);
        self
    }

    /// The broad reason.
    pub fn kind(&self) -> GltfErrorKind {
        self.0.kind
    }

    /// The file, unless it was loaded from bytes.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The place in the file, such as `meshes[3].primitives[0]` or `line 7, column 12`.
    pub fn place(&self) -> Option<&str> {
        self.0.place.as_deref()
    }

    /// The fault at that place.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }
}

impl Display for GltfError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = self.path() {
            write!(f, "{}: ", printable(path.display()))?;
        }
        if let Some(place) = self.place() {
            write!(f, "{place}: ")?;
        }
        f.write_str(self.cause())
    }
}

impl std::error::Error for GltfError {}

/// `text` made safe to print. A long one loses its middle, since a file can quote megabytes.
pub(crate) fn one_line(text: impl Display) -> String {
    const KEPT_AT_EACH_END: usize = 400;
    let text = text.to_string();
    if text.len() <= 2 * KEPT_AT_EACH_END {
        return printable(text);
    }
    let head = text.floor_char_boundary(KEPT_AT_EACH_END);
    let tail = text.ceil_char_boundary(text.len() - KEPT_AT_EACH_END);
    printable(format_args!("{}…{}", &text[..head], &text[tail..]))
}

/// An entry of one of the file's lists, or of a list inside such an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    outer: (&'static str, usize),
    inner: Option<(&'static str, usize)>,
}

impl Place {
    pub fn new(list: &'static str, index: usize) -> Self {
        Self { outer: (list, index), inner: None }
    }

    pub fn then(self, list: &'static str, index: usize) -> Self {
        Self { inner: Some((list, index)), ..self }
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}[{}]", self.outer.0, self.outer.1)?;
        self.inner.map_or(Ok(()), |(list, index)| write!(f, ".{list}[{index}]"))
    }
}

/// [`GltfError::at`] for results.
pub(crate) trait At {
    fn at(self, place: impl Display) -> Self;
}

impl<T> At for Result<T> {
    fn at(self, place: impl Display) -> Self {
        self.map_err(|error| error.at(place))
    }
}
