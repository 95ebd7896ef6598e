//! WGSL that programs bring, as text or as a file that is watched.

use std::{
    fmt, fs,
    path::{Path, PathBuf},
    time::SystemTime,
};

use crate::{
    Shared,
    file::{printable, read_regular_file},
};

const MAX_FILE_BYTES: u64 = 4 << 20;

/// Shared, editable WGSL. After an edit that does not compile, the last good version keeps drawing.
pub type Shader = Shared<ShaderData>;

/// The text of a [`Shader`].
#[derive(Clone, Debug, PartialEq)]
pub struct ShaderData {
    /// The file, or any label. Errors start with it.
    pub name: String,
    /// The source.
    pub wgsl: String,
    /// With its time and length when it was read.
    file: Option<(PathBuf, Stamp)>,
}

type Stamp = Option<(SystemTime, u64)>;

/// A mistake in a program's own shader, or why its file cannot be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShaderError {
    name: String,
    place: Option<[u32; 2]>,
    cause: String,
}

impl ShaderError {
    /// `place` is the line and the column.
    #[doc(hidden)]
    pub fn new(name: &str, place: Option<[u32; 2]>, cause: impl fmt::Display) -> Self {
        Self { name: name.to_owned(), place, cause: printable(cause) }
    }

    /// The shader's file or label.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The line of the mistake, from 1.
    pub fn line(&self) -> Option<u32> {
        self.place.map(|[line, _]| line)
    }

    /// The character in that line, from 1.
    pub fn column(&self) -> Option<u32> {
        self.place.map(|[_, column]| column)
    }

    /// What is wrong there.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for ShaderError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = self.place.map(|[line, column]| format!(":{line}:{column}")).unwrap_or_default();
        write!(f, "{}{place}: {}", printable(&self.name), self.cause)
    }
}

impl std::error::Error for ShaderError {}

impl Shader {
    /// A shader from text. `name` stands for its file in errors.
    pub fn from_wgsl(name: impl Into<String>, wgsl: impl Into<String>) -> Self {
        Self::new(ShaderData { name: name.into(), wgsl: wgsl.into(), file: None })
    }

    /// Reads a file, which the renderer reads again whenever it has been saved.
    ///
    /// # Errors
    /// If the file cannot be read or is above 4 MiB. Mistakes in the WGSL show only when it is drawn.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ShaderError> {
        let (path, name) = (path.as_ref(), path.as_ref().display().to_string());
        // Absolute, so that a change of directory does not lose it.
        let file = Some((std::path::absolute(path).unwrap_or_else(|_| path.to_owned()), stamp(path)));
        Ok(Self::new(ShaderData { wgsl: read(path, &name)?, name, file }))
    }

    /// Reads its file again if that has changed. An editor may remove it for a moment, so a missing one is no change.
    #[doc(hidden)]
    pub fn reload_if_saved(&self) -> Result<(), ShaderError> {
        let present = self.get();
        let Some((path, read_at)) = &present.file else { return Ok(()) };
        let Some(saved) = stamp(path).filter(|&saved| Some(saved) != *read_at) else { return Ok(()) };
        self.edit(|shader| {
            shader.file = Some((path.clone(), Some(saved)));
            read(path, &present.name).map(|wgsl| shader.wgsl = wgsl)
        })
    }
}

fn stamp(path: &Path) -> Stamp {
    let metadata = fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

fn read(path: &Path, name: &str) -> Result<String, ShaderError> {
    let bytes =
        read_regular_file(path, MAX_FILE_BYTES).map_err(|cause| ShaderError::new(name, None, cause))?;
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&rest.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    // Only comments are likely to hold other than ASCII, so a legacy encoding does no harm.
    Ok(match bytes.as_slice() {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
    })
}
