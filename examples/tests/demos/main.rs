//! Every demo, drawn headless and compared with its picture in `tests/pictures`.

mod guard;

use durer::{Result, prelude::*, testing::assert_picture};
use durer_demos::*;

const SIZE: [u32; 2] = [320, 180];

/// Makes a test of each `demo => picture`, and lists them for the guard.
macro_rules! picture_tests {
    ($($demo:ident => $picture:expr,)*) => {
        const TESTED: &[&str] = &[$(stringify!($demo)),*];
        $(#[test]
        fn $demo() -> Result {
            check(stringify!($demo), &$picture?);
            Ok(())
        })*
    };
}

picture_tests! {
    effects => draw_with(effects::scene(), effects::settings()),
    materials => draw(materials::scene()),
    robot_arm => draw(robot_arm::scene()?),
}

#[track_caller]
fn check(name: &str, picture: &Picture) {
    assert_picture(picture, format!("{}/tests/pictures/{name}.png", env!("CARGO_MANIFEST_DIR")));
}

fn draw(world: World) -> Result<Picture> {
    draw_with(world, Settings::default())
}

fn draw_with(mut world: World, settings: Settings) -> Result<Picture> {
    let mut renderer = Renderer::headless()?;
    renderer.settings = steady(settings);
    Ok(renderer.capture(&mut world, SIZE)?)
}

/// The same filtering on every adapter, and no noise, which PNG cannot compress.
fn steady(mut settings: Settings) -> Settings {
    settings.anisotropy.get_or_insert(1);
    settings.dither = false;
    settings
}
