//! A sky as a map of longitude and latitude, and that map blurred as a rough surface reflects it.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{Vec2, Vec3, Vec4, vec2, vec3};

use crate::grid::Grid;

pub fn uv_of(direction: Vec3) -> Vec2 {
    vec2(0.5 + direction.z.atan2(direction.x) / TAU, direction.y.clamp(-1.0, 1.0).acos() / PI)
}

pub fn direction_of(uv: Vec2) -> Vec3 {
    let (around, down) = (Vec2::from_angle((uv.x - 0.5) * TAU), Vec2::from_angle(uv.y * PI));
    vec3(around.x * down.y, down.x, around.y * down.y)
}

/// Convolves the map with the GGX lobe, seen along the normal, as `environment_filter.wgsl` does.
pub fn blurred(map: &Grid, alpha: f32) -> Grid {
    let mut source = map.clone();
    // A wide lobe needs few cells.
    while source.size[1] > 128 || (source.size[1] > 32 && PI / (source.size[1] as f32) < 0.7 * alpha) {
        source = Grid::from_fn(source.size.map(|side| side / 2), |uv| source.around(uv));
    }
    let ([width, height], least_cosine) = (source.size, (30.0 * alpha).min(FRAC_PI_2).cos());
    let directions = Vec::from_iter((0..width * height).map(|cell| direction_of(source.middle(cell))));
    let mut cells = vec![Vec4::ZERO; width * height];
    // Each cell of a row has the same weights as the first, turned.
    for (row, normal) in cells.chunks_mut(width).zip(directions.iter().step_by(width)) {
        for (cell, light) in
            directions.iter().enumerate().filter(|(_, light)| light.dot(*normal) > least_cosine)
        {
            let cosine = light.dot(*normal);
            let spread = 0.25 * light.distance_squared(*normal) + alpha * alpha * (0.5 + 0.5 * cosine);
            let weight = light.with_y(0.0).length() * cosine / (spread * spread);
            let (before, after) = source.row(cell / width).split_at(cell % width);
            let (first, last) = row.split_at_mut(after.len());
            for (sums, texels) in [(first, after), (last, before)] {
                sums.iter_mut().zip(texels).for_each(|(sum, texel)| *sum += *texel * weight);
            }
        }
    }
    // The map's fourth channel is 1, so it has added up the weights.
    Grid { size: source.size, cells: cells.into_iter().map(|sum| sum / sum.w).collect() }
}
