use std::fs;

use durer_scene::*;

fn gradient() -> Picture {
    Picture::from_colors(
        [32, 16],
        (0..512).map(|index| Color::linear(index as f32 / 8.0, 2.0, 1.0)).collect(),
    )
    .unwrap()
}

#[test]
fn float_files_keep_light_above_one() {
    let folder = tempfile::tempdir().unwrap();
    for (name, tolerance) in
        [("a.hdr", 0.25), ("a.exr", 0.0)].into_iter().take(1 + usize::from(cfg!(feature = "exr")))
    {
        let path = folder.path().join(name);
        gradient().save(&path).unwrap();
        let read = Picture::open(&path).unwrap();
        assert!(
            read.colors().zip(gradient().colors()).all(|(a, b)| a.rgb().abs_diff_eq(b.rgb(), tolerance)),
            "{name}"
        );
    }
}

#[test]
fn a_bad_panorama_is_an_error_that_names_the_file_and_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sky.hdr");
    gradient().save(&path).unwrap();
    let whole = fs::read(&path).unwrap();
    let cases: [(&[u8], &str); 4] = [
        (&whole[..whole.len() / 2], "cut short"),
        (b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 30000 +X 60000\n", "limit"),
        (b"", "empty"),
        (b"<html>", "not a PNG"),
    ];
    for (bytes, cause) in cases {
        fs::write(&path, bytes).unwrap();
        let message = Picture::open(&path).unwrap_err().to_string();
        assert!(message.contains("sky.hdr") && message.contains(cause), "{message}");
    }
    assert!(Picture::open(folder.path()).unwrap_err().to_string().contains("not a regular file"));
    assert_eq!(
        Picture::open(folder.path().join("gone.hdr")).unwrap_err().path(),
        Some(&*folder.path().join("gone.hdr"))
    );
}

#[test]
fn a_failed_save_leaves_nothing_behind() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("taken.png")).unwrap();
    for name in ["taken.png", "picture.doc", "absent/picture.png"] {
        assert!(gradient().save(folder.path().join(name)).is_err(), "{name}");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn pixels_must_match_the_size() {
    assert!(
        Picture::from_rgba([2, 2], vec![0; 15]).is_err() && Picture::from_rgba([0, 2], Vec::new()).is_err()
    );
}

#[test]
fn a_file_in_memory_opens_like_one_on_disk() {
    let folder = tempfile::tempdir().unwrap();
    let (path, picture) =
        (folder.path().join("a.png"), Picture::from_fn([3, 2], |x, y| [(x + 9 * y) as u8; 4]));
    picture.save(&path).unwrap();
    let image = Image::from_bytes(&fs::read(&path).unwrap()).unwrap();
    assert_eq!(*image.get().picture().unwrap(), picture);
    assert_eq!(Image::from_bytes(b"").unwrap_err().cause(), "the file is empty");
}

#[test]
fn the_limit_on_file_size_holds_in_memory_as_on_disk() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.png");
    gradient().save(&path).unwrap();
    let (bytes, mut limits) = (fs::read(&path).unwrap(), ImageLimits::default());
    limits.file_bytes = bytes.len() as u64;
    assert!(ImageData::from_bytes_with(bytes.as_slice(), limits).is_ok());
    limits.file_bytes -= 1;
    let on_disk = ImageData::open_with(&path, limits).unwrap_err();
    assert_eq!(ImageData::from_bytes_with(bytes, limits).unwrap_err().cause(), on_disk.cause());
}

#[cfg(unix)]
#[test]
fn a_replaced_picture_keeps_its_mode() {
    use std::os::unix::fs::PermissionsExt;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("private.png");
    for mode in [0o600, 0o664] {
        fs::write(&path, "old").unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(mode)).unwrap();
        gradient().save(&path).unwrap();
        assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, mode);
        assert_eq!(Picture::open(&path).unwrap().size(), [32, 16]);
    }
}
