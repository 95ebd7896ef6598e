use std::{env, fs, path::Path, process::Command};

use durer_scene::{Color, Picture};
use durer_testing::{PictureTest, assert_picture};

use crate::floor_with_shadow;

fn floor(shadow: u32) -> Picture {
    floor_with_shadow([32, 32], [10, 20], shadow)
}

fn test(folder: &Path) -> PictureTest {
    PictureTest::new(folder.join("floor.png")).with_updates(false)
}

fn listing(folder: &Path) -> String {
    let mut names: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    names.sort();
    names.join(" ".as_ref()).into_string().unwrap()
}

#[test]
fn a_missing_picture_fails_and_is_not_stored() {
    let folder = tempfile::tempdir().unwrap();
    let error = test(folder.path()).check(&floor(5)).unwrap_err();
    assert_eq!(error.path(), folder.path().join("floor.png"));
    let message = error.to_string();
    assert!(message.contains("floor.png: there is no stored picture"), "{message}");
    assert!(message.contains("DURER_UPDATE_PICTURES=1"), "{message}");
    assert_eq!(listing(folder.path()), "floor.actual.png");
}

#[test]
fn a_failure_leaves_evidence_until_the_test_passes() {
    let folder = tempfile::tempdir().unwrap();
    let (test, open) = (test(folder.path()), |name| Picture::open(folder.path().join(name)).unwrap());
    floor(5).save(folder.path().join("floor.png")).unwrap();
    let message = format!("{:?}", test.check(&floor(0)).unwrap_err());
    assert!(
        ["at (12, 22)", "floor.actual.png", "floor.diff.png"].iter().all(|part| message.contains(part)),
        "{message}"
    );
    assert_eq!((open("floor.png"), open("floor.actual.png")), (floor(5), floor(0)));
    assert_eq!([(12, 22), (30, 2)].map(|(x, y)| open("floor.diff.png").rgba(x, y)[0] == 255), [true, false]);

    assert!(test.clone().with_threshold(f32::NAN).check(&floor(5)).is_err());
    test.with_threshold(30.0).check(&floor(0)).unwrap();
    assert_eq!(listing(folder.path()), "floor.png");
}

#[test]
fn an_update_replaces_only_a_picture_that_fails() {
    let top = tempfile::tempdir().unwrap();
    let folder = top.path().join("new");
    let stored_after = |picture: &Picture| {
        test(&folder).with_updates(true).check(picture).unwrap();
        Picture::open(folder.join("floor.png")).unwrap()
    };
    assert_eq!(stored_after(&floor(5)), floor(5));
    assert_eq!(stored_after(&floor(6)), floor(5));
    let other_size = Picture::from_fn([3, 2], |_, _| [9, 8, 7, 6]);
    assert_eq!(stored_after(&other_size), other_size);
    let too_bright = Picture::from_colors([1, 1], vec![Color::grey(9.0)]).unwrap();
    stored_after(&too_bright);
    test(&folder).check(&too_bright).unwrap();
    assert_eq!(listing(&folder), "floor.png");
}

#[test]
fn what_cannot_be_compared_or_stored_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("lfs.png"), "version https://git-lfs.github.com/spec/v1").unwrap();
    Picture::from_fn([3, 2], |_, _| [0; 4]).save(path("small.png")).unwrap();
    let cases = [
        ("lfs.png", false, "Git LFS"),
        ("small.png", false, "3 × 2 and 32 × 32"),
        ("floor.jpg", true, "must end in .png"),
        ("lfs.png/floor.png", true, "cannot be written"),
    ];
    for (name, updates, cause) in cases {
        let message =
            PictureTest::new(path(name)).with_updates(updates).check(&floor(5)).unwrap_err().to_string();
        assert!(message.contains(name) && message.contains(cause), "{message}");
    }
}

/// It runs itself again, since a test cannot safely change its own environment.
#[test]
fn the_variable_alone_makes_an_assertion_store_its_picture() {
    if let Some(path) = env::var_os("PICTURE_OF_INNER_RUN") {
        return assert_picture(&floor(5), path);
    }
    let folder = tempfile::tempdir().unwrap();
    let passes = |update: &str| {
        let mut inner = Command::new(env::current_exe().unwrap());
        inner.arg("the_variable_alone").env("PICTURE_OF_INNER_RUN", folder.path().join("floor.png"));
        inner.env("DURER_UPDATE_PICTURES", update).output().unwrap().status.success()
    };
    assert_eq!(["", "0", "1", ""].map(passes), [false, false, true, true]);
}
