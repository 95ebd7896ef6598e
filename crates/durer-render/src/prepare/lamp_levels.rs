//! Shares the memory for lamps' shadows among those of one view.

use durer_scene::{Color, internal::Lamp};
use foldhash::HashMap;
use hecs::Entity;

use super::{
    View,
    shadow_atlas::{LAYER, coarsest_level, face_side, length},
};
use crate::{
    settings::{LAMP_LAYERS, MAX_WHOLE_MAPS},
    sync::GpuScene,
};

/// A tile that a lamp has counts as this much more important, so that a camera's jitter changes none.
const HYSTERESIS: f32 = 1.5;

/// The level of each lamp's tile.
pub type Levels = HashMap<Entity, u8>;

/// Those of the `lamps` that cast, up to `count` of them and in the scene's order, each with the level of its tile.
pub fn choose(
    scene: &GpuScene,
    view: &View,
    lamps: &[usize],
    count: usize,
    last: &Levels,
) -> Vec<(usize, u8)> {
    let (all, settings) = (&scene.lights.lamps, &view.settings.shadows);
    let coarsest = coarsest_level(settings.resolution);
    let count = count.min((LAMP_LAYERS as u32 * LAYER / length(coarsest)) as usize);
    let mut casting =
        Vec::from_iter(lamps.iter().copied().filter(|&index| count > 0 && all[index].casts_shadows));
    if casting.len() > count {
        let lux = |&index: &usize| {
            candela(&all[index]) / all[index].position().distance_squared(view.position()).max(1e-12)
        };
        casting.sort_by(|a, b| lux(b).total_cmp(&lux(a)));
        casting.truncate(count);
        casting.sort_unstable();
    }
    if settings.budget <= MAX_WHOLE_MAPS
        || all.iter().filter(|lamp| lamp.casts_shadows).count() <= LAMP_LAYERS
    {
        return casting.into_iter().map(|index| (index, 0)).collect();
    }

    // All start with the smallest tile. Each step doubles one's side, where its texels matter most.
    let mut steps = Vec::new();
    for (place, lamp) in casting.iter().map(|&index| &all[index]).enumerate() {
        let (importance, useful_side) = demand(lamp, view);
        let held = last.get(&lamp.entity).copied();
        for level in (0..coarsest).rev() {
            let favour = if held.is_some_and(|held| held <= level) { HYSTERESIS } else { 1.0 };
            let side = face_side(level + 1, settings.resolution) as f32 / favour;
            if side < useful_side {
                steps.push((importance / side, place, level));
            }
        }
    }
    steps.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut chosen = Vec::from_iter(casting.into_iter().map(|index| (index, coarsest)));
    let mut room = LAMP_LAYERS as u32 * LAYER - chosen.len() as u32 * length(coarsest);
    for (_, place, level) in steps {
        let Some(left) = room.checked_sub(length(level) - length(level + 1)) else { break };
        (room, chosen[place].1) = (left, level);
    }
    chosen
}

fn candela(lamp: &Lamp) -> f32 {
    Color::from(lamp.intensity).luminance()
}

/// The size on screen of the space in which a lamp gives over 1 lux, and the side of a face past which its texels
/// would be much smaller than pixels.
fn demand(lamp: &Lamp, view: &View) -> (f32, f32) {
    let ([width, height], (center, radius)) = (view.size(), lamp.bounding_sphere());
    let distance = |to| if view.is_parallel() { 1.0 } else { view.position().distance(to).max(1e-12) };
    let focal_pixels = view.clip_from_view().y_axis.length() * height as f32 / 2.0;
    let pixels = (2.0 * radius * focal_pixels / distance(center)).min(width.max(height) as f32);
    (candela(lamp).sqrt() / distance(lamp.position()), 2.0 * pixels)
}
