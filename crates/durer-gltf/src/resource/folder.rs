//! Finds files whose names were written on another kind of file system.

use std::{
    ffi::OsString,
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

use crate::{GltfError, error::Result, warning::Warnings};

/// A folder's entries, by their [`folded`] names.
type Listing = HashMap<String, Vec<OsString>>;

pub struct Folder {
    path: PathBuf,
    confine: bool,
    listings: Mutex<HashMap<PathBuf, Listing>>,
}

pub fn outside() -> GltfError {
    GltfError::unreadable("it is outside the model's folder, and reads are confined to that")
}

impl Folder {
    pub fn new(path: &Path, confine: bool) -> Self {
        let path = Path::new(".").join(path);
        Self { path: path.canonicalize().unwrap_or(path), confine, listings: Mutex::default() }
    }

    /// The file that the first of these spellings to exist leads to.
    pub fn find(&self, spellings: &[String], warnings: &Warnings) -> Result<Option<PathBuf>> {
        for (index, spelling) in spellings.iter().enumerate() {
            let Some(found) = self.follow(spelling)? else { continue };
            for other in &spellings[index + 1..] {
                if self.follow(other).is_ok_and(|path| path.is_some_and(|path| path != found)) {
                    warnings.add(None, format_args!("both {spelling} and {other} exist: the first is used"));
                }
            }
            return Ok(Some(found));
        }
        Ok(None)
    }

    /// Resolves links at each step, so that a confined search never looks inside another folder.
    fn follow(&self, spelling: &str) -> Result<Option<PathBuf>> {
        let mut path = if spelling.starts_with('/') { PathBuf::from("/") } else { self.path.clone() };
        for name in spelling.split('/').filter(|name| !name.is_empty()) {
            // The separator makes a drive letter mean the drive's root.
            let exact = path.join(if name.ends_with(':') { format!("{name}/") } else { name.into() });
            let next = match exact.canonicalize() {
                Ok(next) => Some(next),
                Err(_) => self.find_folded(&path, name)?.and_then(|name| path.join(name).canonicalize().ok()),
            };
            match next {
                Some(next) if self.confine && !next.starts_with(&self.path) => return Err(outside()),
                Some(next) => path = next,
                None => return Ok(None),
            }
        }
        Ok(Some(path))
    }

    fn find_folded(&self, folder: &Path, name: &str) -> Result<Option<OsString>> {
        let mut listings = self.listings.lock().unwrap_or_else(PoisonError::into_inner);
        let listing = listings.entry(folder.to_owned()).or_insert_with(|| list(folder));
        match listing.get(&folded(name)).map_or(&[][..], Vec::as_slice) {
            [first, second, ..] => Err(GltfError::unreadable(format_args!(
                "it could mean either {} or {}",
                first.display(),
                second.display()
            ))),
            names => Ok(names.first().cloned()),
        }
    }
}

fn list(folder: &Path) -> Listing {
    let mut listing = Listing::default();
    for name in folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name()) {
        listing.entry(folded(&name.to_string_lossy())).or_default().push(name);
    }
    listing.values_mut().for_each(|names| names.sort());
    listing
}

/// A name without the differences that Windows and macOS ignore: case, composed accents and outer spaces.
fn folded(name: &str) -> String {
    name.trim().nfd().flat_map(char::to_lowercase).collect()
}
