//! The libraries still have all that `released/api.txt` lists. `cargo xtask released` runs these tests.

mod cases;
mod items;
mod listing;
mod manifests;
mod signatures;

use std::{
    env, fs,
    path::{Path, PathBuf},
};

use self::listing::Listing;

fn read_rustdoc(path: &Path) -> rustdoc_types::Crate {
    let json = fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    serde_json::from_slice(&json).unwrap_or_else(|error| {
        let format = rustdoc_types::FORMAT_VERSION;
        panic!(
            "{}: {error}. rustdoc-types reads format {format}, and has to suit the toolchain",
            path.display()
        )
    })
}

#[test]
#[ignore = "needs rustdoc's JSON: cargo xtask released"]
fn the_libraries_have_lost_nothing() {
    let folder = PathBuf::from(env::var_os("DURER_RUSTDOC_FOLDER").expect("run `cargo xtask released`"));
    let mut present = Listing::default();
    for package in manifests::libraries() {
        let library = read_rustdoc(&folder.join(package.name.replace('-', "_") + ".json"));
        let reexported_crates = items::list(&library, &mut present);
        package.list(&reexported_crates, &mut present);
    }

    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../released/api.txt");
    let lost = Listing::parse(&fs::read_to_string(&path).unwrap()).lost_in(&present);
    assert!(lost.is_empty(), "released, and now gone or changed:\n\n{}\n", lost.join("\n"));
    if env::var_os("DURER_RECORD_RELEASE").is_some() {
        fs::write(path, present.to_string()).unwrap();
    }
}
