//! Finds where reflection probes belong, and which one serves each place.

use std::collections::VecDeque;

use durer_trace::internal::StillRays;
use foldhash::HashMap;
use glam::Vec3;
use hecs::Entity;

use super::{map::LEAST_SIDE, outlook::Outlook};
use crate::{cells::Survey, context::Context, layout::Layout};

/// In place of a probe's number, this plus 0 to 15 is how open to the sky a place is.
const OPEN_AIR: u8 = 240;

const MAX_BY_HAND: usize = 64;
const MAX_FOR_MODELS: usize = 32;

/// Air is indoors where less of its rays leave the scene than the first, and outdoors with more than the second.
const SKY_SHARES: [f32; 2] = [0.2, 0.35];

/// A surface that sees this much of the sky reflects it in full.
const FULL_SKY: f32 = 0.3;

#[derive(Clone, Copy, PartialEq)]
pub struct ByHand {
    pub position: Vec3,
    pub range: Option<f32>,
}

#[derive(Clone, PartialEq)]
pub struct Site {
    pub position: Vec3,
    /// The model that it lies within and serves alone.
    pub model: Option<Entity>,
    /// Of a ball as large as that.
    pub radius: f32,
    /// Within this it comes before the others.
    pub range: f32,
    /// Of its map, in texels.
    pub side: u32,
}

/// Those placed by hand, one for each compact shiny model, and one in the middle of each room.
pub fn sites(context: Context, layout: &Layout, outlooks: &[Outlook], by_hand: &[ByHand]) -> Vec<Site> {
    // Maps get smaller where there are many.
    let side = |count: usize, few: usize, full: f32| {
        let halvings = (0..2).take_while(|halving| count > few << (2 * halving)).count();
        (((full * context.quality) as u32).next_power_of_two() >> halvings).clamp(LEAST_SIDE as u32, 256)
    };
    let (free_path, by_hand) = (layout.grid.free_path, &by_hand[..by_hand.len().min(MAX_BY_HAND)]);
    let mut sites = Vec::from_iter(by_hand.iter().map(|&ByHand { position, range }| Site {
        position,
        model: None,
        radius: 0.0,
        range: range.unwrap_or(0.5 * free_path),
        side: side(by_hand.len(), 8, 256.0),
    }));

    let mut models = Vec::from_iter(context.scene.models().into_iter().filter(|model| {
        let (size, center) = (model.size(), model.bounds().center());
        // A flat one is a mirror, and a large one may be the room itself.
        let is_compact = size.min_element() > 0.3 * size.max_element() && model.triangle_count() > 12;
        let is_served = sites.iter().any(|site| site.position.distance(center) < site.range);
        model.is_shiny()
            && is_compact
            && !is_served
            && (0.06..0.8).contains(&(size.max_element() / free_path))
    }));
    models.sort_by(|a, b| b.size().length().total_cmp(&a.size().length()));
    models.truncate(MAX_FOR_MODELS);
    sites.extend(models.iter().map(|model| Site {
        position: model.bounds().center(),
        model: Some(model.entity()),
        radius: model.size().element_sum() / 6.0,
        range: 0.0,
        side: side(models.len(), 4, 256.0),
    }));

    let rooms = rooms(context, layout, outlooks, by_hand, usize::from(OPEN_AIR) - sites.len());
    sites.extend(rooms.iter().map(|&position| Site {
        position,
        model: None,
        radius: 0.0,
        range: 0.0,
        side: side(rooms.len(), 40, 128.0),
    }));
    sites
}

/// The air that is furthest from any surface, unless an earlier choice nearby can see it.
fn rooms(
    context: Context,
    layout: &Layout,
    outlooks: &[Outlook],
    by_hand: &[ByHand],
    most: usize,
) -> Vec<Vec3> {
    let (grid, mut rays) = (&layout.grid, context.rays());
    let is_indoors =
        |(_, it): &(usize, &Outlook)| it.clearance > 0.1 * grid.free_path && it.sky < SKY_SHARES[0];
    let mut air = Vec::from_iter(outlooks.iter().enumerate().filter(is_indoors));
    air.sort_by(|a, b| b.1.clearance.total_cmp(&a.1.clearance));
    let mut rooms = Vec::from_iter(by_hand.iter().map(|probe| (probe.position, 0.0)));
    for (surfel, &Outlook { reach, .. }) in air {
        let position = grid.in_world(layout.index.surfel(surfel).0.key, Vec3::ZERO);
        // A nook is left to the room that it opens on.
        let serves = |&(other, theirs): &(Vec3, f32)| {
            other.distance(position) < 2.0 * reach.min(grid.free_path).max(theirs)
                && (reach < 0.5 * theirs || rays.sees(position, other))
        };
        if rooms.len() < by_hand.len() + most && !rooms.iter().any(serves) && is_enclosed(&mut rays, position)
        {
            rooms.push((position, reach.min(grid.free_path)));
        }
    }
    rooms[by_hand.len()..].iter().map(|(position, _)| *position).collect()
}

/// With more rays than an outlook has. Of the many places outdoors, some see little sky by chance.
fn is_enclosed(rays: &mut StillRays, position: Vec3) -> bool {
    let shares =
        (0..8).map(|seed| Survey::new(rays, (position, Vec3::ZERO), 16, seed).share_beyond(f32::INFINITY));
    shares.sum::<f32>() / 8.0 < SKY_SHARES[0]
}

/// For each of the layout's probes, a site's number or how open it is.
pub fn assign(layout: &Layout, outlooks: &[Outlook], sites: &[Site]) -> Vec<u8> {
    let (index, probes) = (&layout.index, &layout.probes);
    let mut sky = vec![[0.0; 2]; probes.count];
    for ((region, surfel), outlook) in index.all_surfels().zip(outlooks) {
        for probe in probes.corners[region] {
            let [sum, total] = &mut sky[probe as usize];
            (*sum, *total) = (*sum + outlook.sky * surfel.weight, *total + surfel.weight);
        }
    }
    let openness =
        |[sum, total]: &[f32; 2]| OPEN_AIR + (15.0 * (sum / total / FULL_SKY).min(1.0)).round() as u8;
    let mut assigned = Vec::from_iter(sky.iter().map(openness));
    let models =
        HashMap::from_iter((0..).zip(sites).filter_map(|(number, site)| Some((site.model?, number))));
    let on_models =
        index.all_surfels().filter_map(|(region, surfel)| Some((region, *models.get(&surfel.entity?)?)));
    for (region, site) in
        flood(layout, outlooks, sites).into_iter().rev().chain(on_models).filter(|(_, site)| *site < OPEN_AIR)
    {
        probes.corners[region].iter().for_each(|&probe| assigned[probe as usize] = site);
    }
    assigned
}

/// Regions, each with the site that is the fewest openings away, the nearest first. That never crosses a wall, and as
/// cells are small in doorways, the borders tend to fall there.
fn flood(layout: &Layout, outlooks: &[Outlook], sites: &[Site]) -> Vec<(usize, u8)> {
    let (index, grid) = (&layout.index, &layout.grid);
    let ends = layout.openings.iter().filter(|_| !sites.is_empty()).map(|opening| {
        let ([a, b], [near, far]) = (opening.ends(index).map(|end| end as u32), opening.cells);
        [[a, b, far], [b, a, near]]
    });
    let mut steps = Vec::from_iter(ends.flatten());
    steps.sort_unstable();
    let starts = (0..).zip(sites).filter(|(_, site)| site.model.is_none());
    let starts = starts.map(|(number, site)| (layout.locate(site.position, Vec3::ZERO).0, number));
    let outdoors = index
        .all_surfels()
        .zip(outlooks)
        .filter(|((_, surfel), it)| surfel.is_air() && it.sky > SKY_SHARES[1]);
    let mut queue =
        VecDeque::from_iter(starts.clone().chain(outdoors.map(|((region, _), _)| (region, OPEN_AIR))));
    let mut in_range = VecDeque::from_iter(starts.filter(|&(_, site)| sites[usize::from(site)].range > 0.0));

    // The outdoors stops at the windows, though it may be fewer openings from the floor below them.
    let mut is_open = vec![false; index.regions()];
    for ((region, _), outlook) in index.all_surfels().zip(outlooks) {
        is_open[region] |= outlook.sky > SKY_SHARES[1];
    }

    let (mut is_reached, mut reached) = (vec![false; index.regions()], Vec::new());
    while let Some((region, site)) = in_range.pop_front().or_else(|| queue.pop_front()) {
        if site == OPEN_AIR && !is_open[region] || std::mem::replace(&mut is_reached[region], true) {
            continue;
        }
        reached.push((region, site));
        let own = steps[steps.partition_point(|step| (step[0] as usize) < region)..].iter();
        for &[_, next, cell] in
            own.take_while(|step| step[0] as usize == region).filter(|step| !is_reached[step[1] as usize])
        {
            let is_in_range =
                sites.get(usize::from(site)).filter(|site| site.range > 0.0).is_some_and(|site| {
                    let key = index.cells[cell as usize].key;
                    grid.in_world(key, Vec3::ZERO).distance(site.position) < site.range + 0.5 * grid.size(key)
                });
            if is_in_range { &mut in_range } else { &mut queue }.push_back((next as usize, site));
        }
    }
    reached
}
