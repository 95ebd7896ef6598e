//! Notices when the files on show are saved again.

use std::{
    fs,
    path::{Component, Path, PathBuf},
    task::Waker,
    thread,
    time::{Duration, SystemTime},
};

use durer::{Result, read_regular_file};
use percent_encoding::percent_decode_str;
use serde::Deserialize;

use super::job::Job;
use crate::values::has_suffix;

/// The polling interval. Polling is simpler than each system's file notifications, and survives editors that save by renaming.
const INTERVAL: Duration = Duration::from_millis(200);
const LONGEST_JSON: u64 = 64 << 20;
const MOST_REFERENCED_FILES: usize = 1000;

type FileStamp = Option<(SystemTime, u64)>;

/// A job that ends once `path`, or a file that it refers to, has changed and come to rest.
pub fn watch(path: &Path, waker: Waker) -> Result<Job<()>> {
    // Before the load begins, so that a change during it counts.
    let mut seen = vec![stamp(path)];
    let mut paths = vec![path.to_owned()];
    Job::start(path.display().to_string(), waker, move |progress| {
        paths.extend(referenced_files(&paths[0]).unwrap_or_default());
        seen.extend(paths[1..].iter().map(|path| stamp(path)));
        let mut last = seen.clone();
        loop {
            thread::sleep(INTERVAL);
            progress.report(0.0)?;
            let now: Vec<_> = paths.iter().map(|path| stamp(path)).collect();
            if now != seen && now == last {
                return Ok(());
            }
            last = now;
        }
    })
}

fn stamp(path: &Path) -> FileStamp {
    let metadata = fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// The buffers and images that a `.gltf` file has in or below its own folder.
fn referenced_files(path: &Path) -> Option<Vec<PathBuf>> {
    #[derive(Default, Deserialize)]
    #[serde(default)]
    struct Document {
        buffers: Vec<Entry>,
        images: Vec<Entry>,
    }
    #[derive(Deserialize)]
    struct Entry {
        uri: Option<String>,
    }

    let bytes = read_regular_file(Some(path).filter(|path| has_suffix(path, "gltf"))?, LONGEST_JSON).ok()?;
    let document: Document =
        serde_json::from_slice(bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&bytes)).ok()?;
    let uris = document.buffers.into_iter().chain(document.images).filter_map(|entry| entry.uri);
    let names = uris
        .filter(|uri| !uri.contains(':'))
        .map(|uri| percent_decode_str(&uri).decode_utf8_lossy().replace('\\', "/"));
    let stays_inside = |name: &String| {
        Path::new(name).components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
    };
    Some(
        names
            .filter(stays_inside)
            .take(MOST_REFERENCED_FILES)
            .map(|name| path.with_file_name(name))
            .collect(),
    )
}
