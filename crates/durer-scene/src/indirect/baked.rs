use std::{
    fmt,
    path::{Path, PathBuf},
    sync::Arc,
};

use hecs::World;

use super::{Fingerprint, LightVolume, file};
use crate::{Warning, printable, read_regular_file, write_whole_file};

/// Finished bounce light and reflections, to save and to load. Cheap to clone.
///
/// [`IndirectLight::wait`](crate::IndirectLight::wait) makes one. To open and draw it needs no tracer.
#[derive(Clone)]
pub struct BakedLight {
    pub(super) volume: Arc<LightVolume>,
    pub(super) fingerprint: Arc<Fingerprint>,
    pub(super) path: Option<Arc<Path>>,
}

impl BakedLight {
    /// Reads what [`save`](Self::save) wrote.
    ///
    /// # Errors
    /// If the file cannot be read, is cut short or damaged, or is from a later version.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, BakedLightError> {
        let path = path.as_ref();
        let bytes = read_regular_file(path, file::MAX_BYTES as u64).map_err(BakedLightError::new);
        let baked = bytes.and_then(|bytes| Self::from_bytes(&bytes)).map_err(|error| error.in_file(path))?;
        Ok(Self { path: Some(path.into()), ..baked })
    }

    /// Reads what [`to_bytes`](Self::to_bytes) gave.
    ///
    /// # Errors
    /// If they are cut short or damaged, or from a later version.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, BakedLightError> {
        let (volume, fingerprint) = file::read(bytes).map_err(BakedLightError::new)?;
        Ok(Self { volume: Arc::new(volume), fingerprint: Arc::new(fingerprint), path: None })
    }

    /// Writes a file, whole or not at all.
    ///
    /// # Errors
    /// If it cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), BakedLightError> {
        let path = path.as_ref();
        write_whole_file(path, &self.to_bytes()).map_err(|error| BakedLightError::new(error).in_file(path))
    }

    /// The contents of a file.
    pub fn to_bytes(&self) -> Vec<u8> {
        file::write(&self.volume, &self.fingerprint)
    }

    /// Says so if `world` lacks a model or light that this was baked with, or has it elsewhere. It may have more
    /// models. The renderer checks this when it first draws the light.
    pub fn mismatch(&self, world: &World) -> Option<Warning> {
        let cause = self.fingerprint.mismatch(world)?;
        Some(Warning::new(format!("{}: it is of another scene: {cause}", label(self.path.as_deref()))))
    }
}

fn label(path: Option<&Path>) -> String {
    path.map_or("baked light".into(), |path| printable(path.display()))
}

impl fmt::Debug for BakedLight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BakedLight").field("probes", &self.volume.probes.len()).finish_non_exhaustive()
    }
}

/// Why baked light could not be read or written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BakedLightError {
    path: Option<PathBuf>,
    cause: String,
}

impl BakedLightError {
    fn new(cause: impl fmt::Display) -> Self {
        Self { path: None, cause: printable(cause) }
    }

    fn in_file(self, path: &Path) -> Self {
        Self { path: Some(path.to_owned()), ..self }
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

impl fmt::Display for BakedLightError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", label(self.path()), self.cause)
    }
}

impl std::error::Error for BakedLightError {}
