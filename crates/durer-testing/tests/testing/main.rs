//! The measure and the stored pictures, on pictures that the tests paint. Those from real drivers are
//! compared in the tests of `durer diff`.

mod measure;
mod stored;

use durer_scene::Picture;

fn grey(level: u8) -> [u8; 4] {
    [level, level, level, 255]
}

/// A light floor with a dark square on it.
fn floor_with_shadow(size: [u32; 2], [left, top]: [u32; 2], side: u32) -> Picture {
    let is_shaded = |x, y| (left..left + side).contains(&x) && (top..top + side).contains(&y);
    Picture::from_fn(size, |x, y| grey(if is_shaded(x, y) { 110 } else { 170 }))
}
