//! No demo goes without a picture test, and no stored picture outlives its demo.

use std::{collections::BTreeSet, fs, path::Path};

use crate::TESTED;

/// The names of a folder's files that end in `suffix`, without it.
fn names(folder: &str, suffix: &str) -> BTreeSet<String> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let files = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    files.filter_map(|file| Some(file.strip_suffix(suffix)?.to_owned())).collect()
}

#[test]
fn every_demo_is_a_program_and_has_a_picture_test() {
    let demos = names("", ".rs");
    assert!(demos.contains("robot_arm"));
    for demo in demos.iter().filter(|name| *name != "lib") {
        assert!(
            TESTED.contains(&demo.as_str()),
            "add {demo} to `picture_tests!` in examples/tests/demos/main.rs"
        );
        let entry = format!("path = \"{demo}.rs\"");
        assert!(include_str!("../../Cargo.toml").contains(&entry), "add {demo} to examples/Cargo.toml");
    }
}

/// A demo's further pictures are named `DEMO-WHAT.png`, and `coins.png` is the guide's.
#[test]
fn every_stored_picture_belongs_to_a_demo() {
    for picture in names("tests/pictures", ".png") {
        let demo = picture.split(['-', '.']).next().unwrap();
        assert!(
            TESTED.contains(&demo) || demo == "coins",
            "no demo has examples/tests/pictures/{picture}.png"
        );
    }
}

#[test]
fn the_cube_takes_at_most_25_lines() {
    assert!(include_str!("../../cube.rs").lines().count() <= 25);
}

#[test]
fn a_full_screen_effect_takes_at_most_40_lines_with_its_shader() {
    assert!(include_str!("../../custom_pass.rs").lines().count() <= 40);
}
