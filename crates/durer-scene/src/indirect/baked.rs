use std::{fmt, path::Path, sync::Arc};

use hecs::World;

use super::{BakedLightError, Fingerprint, LightVolume, error::label, file};
use crate::{Warning, read_regular_file, write_whole_file};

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
        let bytes = read_regular_file(path, file::MAX_BYTES as u64).map_err(BakedLightError::io);
        let baked = bytes.and_then(|bytes| Self::from_bytes(&bytes)).map_err(|error| error.in_file(path))?;
        Ok(Self { path: Some(path.into()), ..baked })
    }

    /// Reads what [`to_bytes`](Self::to_bytes) gave.
    ///
    /// # Errors
    /// If they are cut short or damaged, or from a later version.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, BakedLightError> {
        let (volume, fingerprint) = file::read(bytes)?;
        Ok(Self { volume: Arc::new(volume), fingerprint: Arc::new(fingerprint), path: None })
    }

    /// Writes a file, whole or not at all.
    ///
    /// # Errors
    /// If it cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), BakedLightError> {
        let path = path.as_ref();
        write_whole_file(path, &self.to_bytes()).map_err(|error| BakedLightError::io(error).in_file(path))
    }

    /// The contents of a file.
    pub fn to_bytes(&self) -> Vec<u8> {
        file::write(&self.volume, &self.fingerprint)
    }

    /// Says so if `world` lacks a model or light that this was baked with, or has it elsewhere. It may have more
    /// models and lamps. The renderer checks this when it first draws the light.
    pub fn mismatch(&self, world: &World) -> Option<Warning> {
        let cause = self.fingerprint.mismatch(world)?;
        Some(Warning::new(format!("{}: it is of another scene: {cause}", label(self.path.as_deref()))))
    }
}

impl fmt::Debug for BakedLight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BakedLight").field("probes", &self.volume.probes.len()).finish_non_exhaustive()
    }
}
