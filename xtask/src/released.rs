//! Checks the libraries and the program against the listings in `released/`.
//!
//! This makes rustdoc's JSON. The comparisons are the tests named `released`.

use std::{
    env, fs,
    process::{Command, ExitStatus},
    time::UNIX_EPOCH,
};

use crate::{Result, build_durer, cargo, mesa, profile_folder, status, succeed};

/// Where the JSON goes, and where the tests find it.
const FOLDER: &str = "DURER_RUSTDOC_FOLDER";

/// With `record`, for a release, the tests also bring the listings up to date or say what they lack.
pub fn check(record: bool) -> Result<ExitStatus> {
    let folder = profile_folder()?.join("rustdoc-json");
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    // With an example named, Cargo picks the features that clippy has had, and checks no dependency again.
    let targets = ["--quiet", "--no-deps", "--all-features", "--lib", "--example", "robot_arm"];
    // Flags that no run has had before, or Cargo would skip a crate whose HTML is up to date.
    let flags = format!("--cfg run_{}", UNIX_EPOCH.elapsed()?.as_nanos());
    let mut doc = cargo("doc")?;
    succeed(
        doc.args(targets).env("RUSTDOC", env::current_exe()?).env("RUSTDOCFLAGS", flags).env(FOLDER, &folder),
    )?;

    let driver = mesa::driver_variables(&build_durer()?)?;
    let mut tests = cargo("test")?;
    tests.args(["--no-fail-fast", "--test", "api", "--test", "program", "--", "--ignored", "released::"]);
    status(tests.env(FOLDER, &folder).envs(driver).envs(record.then_some(("DURER_RECORD_RELEASE", "1"))))
}

/// Whether Cargo has started this program in place of rustdoc, for [`check`].
pub fn is_called_as_rustdoc() -> bool {
    env::var_os(FOLDER).is_some()
}

/// Runs rustdoc with JSON for its output, which a stable toolchain allows only with `RUSTC_BOOTSTRAP`. Set for Cargo
/// itself, that variable would rebuild every dependency.
pub fn rustdoc() -> Result<ExitStatus> {
    let mut arguments = Vec::from_iter(env::args_os().skip(1));
    if let Some(flag) = arguments.iter().position(|argument| argument == "-o") {
        arguments.splice(flag + 1..flag + 2, env::var_os(FOLDER));
    }
    let json = ["-Zunstable-options", "--output-format", "json", "--cap-lints", "allow"];
    status(Command::new("rustdoc").args(arguments).args(json).env("RUSTC_BOOTSTRAP", "1"))
}
