//! Checks of the builds that the tests do not make: other features and other systems.

use std::{
    fs,
    process::{Command, ExitStatus},
};

use crate::{Result, checkout, plain_cargo, succeed};

const TARGETS: [&str; 2] = ["x86_64-pc-windows-msvc", "aarch64-apple-darwin"];

pub fn features() -> Result<ExitStatus> {
    let manifest = fs::read_to_string(checkout().join("crates/durer/Cargo.toml"))?;
    let table = manifest.lines().skip_while(|&line| line != "[features]").skip(1);
    let entries = table.take_while(|line| !line.starts_with('[')).filter_map(|line| line.split_once(" = ["));
    // The decoders do nothing without the loader, so each is also tried beside that.
    let sets = entries.flat_map(|(name, needs)| {
        [Some(name.to_owned()), needs.contains("durer-gltf?").then(|| format!("gltf,{name}"))]
    });
    for set in [String::new()].into_iter().chain(sets.flatten()) {
        eprintln!("durer with the features [{set}]");
        let only = ["--package", "durer", "--no-default-features", "--features", &set];
        succeed(plain_cargo("clippy").args(only).args(["--quiet", "--", "-D", "warnings"]))?;
    }
    Ok(ExitStatus::default())
}

pub fn platforms() -> Result<ExitStatus> {
    for target in TARGETS {
        let mut check = plain_cargo("check");
        check.args(["--workspace", "--all-targets", "--target", target]);
        if succeed(Command::new("rustup").args(["target", "add", target])).is_err() {
            eprintln!(
                "rustup cannot add {target}, so its standard library is built from the toolchain's source"
            );
            check.arg("-Zbuild-std").env("RUSTC_BOOTSTRAP", "1");
        }
        succeed(&mut check)?;
    }
    Ok(ExitStatus::default())
}
