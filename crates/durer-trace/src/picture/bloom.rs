//! The twin of the rasteriser's bloom pass.

use glam::{Vec2, Vec4};

use crate::grid::{CORNERS, Grid};

/// The scene at half its size, blurred at widths from two pixels to an eighth of its height in equal shares.
pub fn glow(scene: &Grid) -> Grid {
    let mut levels = vec![halved(scene)];
    for _ in 1..scene.size[1].ilog2().saturating_sub(3) {
        levels.push(halved(&levels[levels.len() - 1]));
    }
    let mut glow = levels.remove(levels.len() - 1);
    for (sharper, mixed) in levels.iter().rev().zip(1u8..) {
        let share = f32::from(mixed) / f32::from(mixed + 1);
        glow = Grid::from_fn(sharper.size, |uv| sharper.clamped(uv).lerp(four_taps(&glow, uv, 0.5), share));
    }
    glow
}

fn halved(source: &Grid) -> Grid {
    Grid::from_fn(source.size.map(|side| side.div_ceil(2)), |uv| four_taps(source, uv, 0.75))
}

fn four_taps(source: &Grid, uv: Vec2, cells: f32) -> Vec4 {
    CORNERS.iter().map(|&corner| source.clamped(uv + corner * cells / source.extent())).sum::<Vec4>() / 4.0
}
