//! Comparison with a picture on disk.

use std::{
    env, fmt, fs,
    path::{Path, PathBuf},
};

use durer_scene::{
    Picture,
    internal::{printable, write_whole_file},
};
use image::{
    ExtendedColorType, ImageEncoder,
    codecs::png::{CompressionType, FilterType, PngEncoder},
};

use crate::Difference;

const UPDATE: &str = "DURER_UPDATE_PICTURES";

/// Requires that `actual` looks like the PNG at `path`. It is [`PictureTest`] with the defaults.
///
/// # Panics
/// If it does not, or if there is no such file.
#[track_caller]
pub fn assert_picture(actual: &Picture, path: impl AsRef<Path>) {
    if let Err(error) = PictureTest::new(path).check(actual) {
        panic!("{error}");
    }
}

/// A stored PNG, and how closely a picture must match it.
///
/// ```no_run
/// # use durer_testing::PictureTest;
/// # fn f(picture: &durer_scene::Picture) -> Result<(), durer_testing::PictureTestError> {
/// PictureTest::new("tests/pictures/sparks.png").with_threshold(8.0).check(picture)?;
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
#[must_use = "call `check`"]
pub struct PictureTest {
    path: PathBuf,
    threshold: f32,
    updates: bool,
}

/// Why a picture test failed. It prints as a message that says what to do next.
#[derive(Clone, PartialEq, thiserror::Error)]
#[error("{}: {cause}", printable(path.display()))]
pub struct PictureTestError {
    path: PathBuf,
    cause: String,
}

impl PictureTestError {
    /// The stored picture's file.
    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl PictureTest {
    /// A test against the PNG at `path`. Cargo runs tests in their package's folder.
    pub fn new(path: impl AsRef<Path>) -> Self {
        let updates = env::var_os(UPDATE).is_some_and(|value| value == "1");
        Self { path: path.as_ref().to_owned(), threshold: Difference::THRESHOLD, updates }
    }

    /// Sets the highest [`Difference::score`] that passes.
    pub fn with_threshold(self, threshold: f32) -> Self {
        Self { threshold, ..self }
    }

    /// Whether a picture that would fail replaces the stored one instead. By default it does only if the
    /// environment variable `DURER_UPDATE_PICTURES` is 1.
    pub fn with_updates(self, updates: bool) -> Self {
        Self { updates, ..self }
    }

    /// Compares `actual`, as a PNG would hold it, with the stored picture.
    ///
    /// A failure writes `NAME.actual.png` and `NAME.diff.png` beside `NAME.png`, and a pass removes them.
    ///
    /// # Errors
    /// If the pictures differ, or the stored one is missing or unreadable, unless updates are on.
    pub fn check(&self, actual: &Picture) -> Result<(), PictureTestError> {
        if !self.path.extension().is_some_and(|suffix| suffix.eq_ignore_ascii_case("png")) {
            return Err(self.error("a stored picture's name must end in .png"));
        }
        let [actual_path, map_path] =
            ["actual.png", "diff.png"].map(|suffix| self.path.with_extension(suffix));
        for stale in [&actual_path, &map_path] {
            fs::remove_file(stale).ok();
        }
        let actual = &Picture::from_fn(actual.size(), |x, y| actual.rgba(x, y));
        let (fault, difference) = match self.compare(actual) {
            Ok(difference) if difference.score() <= self.threshold => return Ok(()),
            Ok(difference) => {
                let (score, [x, y]) = (difference.score(), difference.place());
                let fault =
                    format!("the picture differs by {score:.1} at ({x}, {y}), above {}", self.threshold);
                (fault, Some(difference))
            }
            Err(fault) => (fault, None),
        };
        if self.updates {
            log::info!("{}: updated, as {fault}", printable(self.path.display()));
            return store(actual, &self.path).map_err(|cause| self.error(cause));
        }
        let leave = |what: &str, picture: &Picture, path: &Path| match store(picture, path) {
            Ok(()) => format!("\n  {what}: {}", printable(path.display())),
            Err(cause) => format!("\n  {what}: {cause}"),
        };
        let map = difference.map(|difference| leave("difference", difference.map(), &map_path));
        let evidence = leave("actual", actual, &actual_path) + &map.unwrap_or_default();
        Err(self.error(format!(
            "{fault}{evidence}\nIf the actual picture is right, run the test with {UPDATE}=1."
        )))
    }

    fn compare(&self, actual: &Picture) -> Result<Difference, String> {
        if !self.path.exists() {
            return Err("there is no stored picture".into());
        }
        let stored = Picture::open(&self.path).map_err(|error| format!("it cannot be read ({error})"))?;
        Difference::between(&stored, actual).map_err(|error| error.to_string())
    }

    fn error(&self, cause: impl Into<String>) -> PictureTestError {
        PictureTestError { path: self.path.clone(), cause: cause.into() }
    }
}

/// The message, since that is what a test that returns this error should show.
impl fmt::Debug for PictureTestError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Writes the smallest PNG. [`Picture::save`] favours speed, and these files stay in a repository's history.
fn store(picture: &Picture, path: &Path) -> Result<(), String> {
    let failed = |error: &dyn fmt::Display| format!("it cannot be written: {error}");
    let (mut bytes, mut layout) = (picture.to_rgba(), ExtendedColorType::Rgba8);
    if bytes.as_chunks().0.iter().all(|&[.., alpha]: &[u8; 4]| alpha == 255) {
        bytes = bytes.as_chunks().0.iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect();
        layout = ExtendedColorType::Rgb8;
    }
    let ([width, height], mut png) = (picture.size(), Vec::new());
    let encoder = PngEncoder::new_with_quality(&mut png, CompressionType::Best, FilterType::Adaptive);
    encoder.write_image(&bytes, width, height, layout).map_err(|error| failed(&error))?;
    let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
    folder.and_then(|()| write_whole_file(path, &png)).map_err(|error| failed(&error))
}
