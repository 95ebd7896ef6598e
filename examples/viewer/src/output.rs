//! Writes files so that neither a bad path nor Ctrl-C wastes work or leaves files behind.

use std::{
    fs,
    io::{self, ErrorKind},
    path::{Path, is_separator},
    sync::{
        Arc, LazyLock,
        atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst},
    },
};

use durer::{Error, Picture, Result};
use signal_hook::{
    consts::{SIGINT, SIGTERM},
    flag, low_level,
};

/// Fails now if saving to `path` would. It leaves nothing on disk.
pub fn check_file(path: &Path) -> Result {
    let resolved = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let checked = match fs::metadata(&resolved) {
        _ if path.to_string_lossy().ends_with(is_separator) => Err(io::Error::other("it is a folder's name")),
        Ok(present) if !present.is_file() => Err(io::Error::other("it is not a regular file")),
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
        _ => check_writable(resolved.parent().unwrap_or(&resolved)),
    };
    checked.map_err(|error| Error::new(format!("{}: {error}", path.display())))
}

/// Fails now if a folder could not be made, or take new files. It leaves nothing on disk.
pub fn check_folder(path: &Path) -> Result {
    let is_absent = |path: &&Path| fs::metadata(path).is_err_and(|error| error.kind() == ErrorKind::NotFound);
    let nearest = path.ancestors().find(|path| !is_absent(path)).unwrap_or("".as_ref());
    check_writable(nearest).map_err(|error| {
        Error::new(format!("{}: the folder cannot be made or written to: {error}", path.display()))
    })
}

fn check_writable(folder: &Path) -> io::Result<()> {
    let folder = Path::new(".").join(folder);
    match fs::metadata(&folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            Err(io::Error::other("its folder does not exist"))
        }
        // Only the kind, as the error itself may name the temporary file.
        _ => tempfile::tempfile_in(folder).map(drop).map_err(|error| error.kind().into()),
    }
}

pub fn save(picture: &Picture, path: &Path) -> Result {
    Ok(uninterrupted(|| picture.save(path))?)
}

/// Runs `write`, and only then lets Ctrl-C or SIGTERM end the program. A second signal ends it at once.
pub fn uninterrupted<T>(write: impl FnOnce() -> T) -> T {
    static SIGNALS: LazyLock<(Arc<AtomicBool>, Arc<AtomicUsize>)> = LazyLock::new(|| {
        let (may_exit, pending) = (Arc::new(AtomicBool::new(true)), Arc::new(AtomicUsize::new(0)));
        for signal in [SIGINT, SIGTERM] {
            // The actions run in this order. Without them, a signal at worst leaves a hidden file.
            flag::register_conditional_default(signal, may_exit.clone())
                .and_then(|_| flag::register_usize(signal, pending.clone(), signal as usize))
                .and_then(|_| flag::register(signal, may_exit.clone()))
                .ok();
        }
        (may_exit, pending)
    });
    let (may_exit, pending) = &*SIGNALS;
    may_exit.store(false, SeqCst);
    let written = write();
    may_exit.store(true, SeqCst);
    if let signal @ 1.. = pending.load(SeqCst) {
        // Dying of the signal, and not by an exit code, also stops a shell's loop.
        low_level::emulate_default_handler(signal as i32).ok();
    }
    written
}
