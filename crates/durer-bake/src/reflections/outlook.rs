//! How open each surfel is. That depends on far-off walls, so it is not kept with the cells.

use durer_trace::internal::Sight;

use crate::{cells::Survey, context::Context, layout::Layout};

#[derive(Clone, Copy)]
pub struct Outlook {
    /// The share of its rays that leave the scene.
    pub sky: f32,
    /// For air that is in no solid: the harmonic and the plain mean of the distances from it. Else 0.
    pub clearance: f32,
    pub reach: f32,
}

pub fn outlooks(context: Context, layout: &Layout) -> Option<Vec<Outlook>> {
    let free_path = layout.grid.free_path;
    context.map(layout.index.surfels(), |rays, number| {
        let (cell, surfel, seed) = layout.index.surfel(number);
        let point = cell.points(surfel)[cell.points(surfel).len() / 2];
        let survey = Survey::new(rays, (point.position, point.normal), 16, seed);
        // The view from a window must not draw the middle of the room to it.
        let distance = |sight: Option<Sight>| {
            sight.map_or(0.25 * free_path, |sight| sight.distance.min(1.5 * free_path))
        };
        let is_free = surfel.is_air()
            && survey.mean(|sight| f32::from(sight.is_some_and(|sight| sight.is_culled))) < 0.5
            && !survey.is_buried(free_path);
        let mean =
            |power| if is_free { survey.mean(|sight| distance(sight).powi(power)).powi(power) } else { 0.0 };
        Outlook { sky: survey.share_beyond(f32::INFINITY), clearance: mean(-1), reach: mean(1) }
    })
}
