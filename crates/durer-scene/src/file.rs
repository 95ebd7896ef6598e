//! Careful reading and writing of users' files.

use std::{
    fmt::Display,
    fs::{self, File},
    io::{self, ErrorKind, Read, Write},
    path::Path,
    sync::atomic::{AtomicU32, Ordering},
};

/// Reads a file of at most `max_bytes`. Pipes and devices are refused, as they may never end.
pub fn read_regular_file(path: &Path, max_bytes: u64) -> io::Result<Vec<u8>> {
    // Before opening, because opening a pipe waits for a writer.
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::new(ErrorKind::InvalidInput, "it is not a regular file"));
    }
    let length = metadata.len();
    if length > max_bytes {
        let cause = format!("its {length} bytes exceed the limit of {max_bytes} on file size");
        return Err(io::Error::new(ErrorKind::FileTooLarge, cause));
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(length as usize)?;
    File::open(path)?.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Writes a file whole or not at all, by way of a hidden neighbour that is then renamed.
///
/// A file that it replaces passes on its mode, and its owner and group where the system allows.
pub fn write_whole_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    static WRITES: AtomicU32 = AtomicU32::new(0);
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let replaced = fs::metadata(&path).ok();
    if replaced.as_ref().is_some_and(|replaced| !replaced.is_file()) {
        return Err(io::Error::new(ErrorKind::InvalidInput, "it is not a regular file"));
    }
    let number = WRITES.fetch_add(1, Ordering::Relaxed);
    let draft = path.with_file_name(format!(".durer-{}-{number}.part", std::process::id()));
    let mut file = File::create_new(&draft)?;
    replaced.inspect(|replaced| copy_access(replaced, &file));
    let written = file.write_all(bytes).and_then(|()| file.sync_all());
    drop(file);
    written.and_then(|()| fs::rename(&draft, &path)).inspect_err(|_| drop(fs::remove_file(&draft)))
}

/// Failure is no error, as some file systems have no modes or owners.
#[cfg_attr(not(unix), expect(unused_variables))]
fn copy_access(from: &fs::Metadata, to: &File) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        fchown(to, None, Some(from.gid())).and_then(|()| fchown(to, Some(from.uid()), None)).ok();
        to.set_permissions(from.permissions()).ok();
    }
}

/// `text` with the characters escaped that could move a terminal's cursor or reorder a line.
pub fn printable(text: impl Display) -> String {
    let mut shown = String::new();
    for c in text.to_string().chars() {
        if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}
