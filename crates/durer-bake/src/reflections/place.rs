//! Finds where reflection probes belong, and which one serves each place.

use std::collections::VecDeque;

use glam::Vec3;
use hecs::Entity;

use crate::{context::Context, layout::Layout};

/// In place of a probe's number, this plus 0 to 15 is how open to the sky a place is.
const OPEN_AIR: u8 = 240;

const MAX_BY_HAND: usize = 64;
const MAX_FOR_MODELS: usize = 32;

/// Air is indoors where less of its rays leave the scene than the first, and outdoors with more than the second.
const SKY_SHARES: [f32; 2] = [0.2, 0.45];

/// A surface that sees this much of the sky reflects it in full.
const FULL_SKY: f32 = 0.3;

#[derive(Clone, PartialEq)]
pub struct Site {
    pub position: Vec3,
    /// The model that it lies within and serves alone.
    pub model: Option<Entity>,
    /// Of its map, in texels.
    pub side: u32,
}

/// Those placed by hand, one for each compact shiny model, and one in the middle of each room.
pub fn sites(context: Context, layout: &Layout, by_hand: &[Vec3]) -> Vec<Site> {
    let (grid, rays) = (&layout.grid, context.rays());
    let side = |count: usize, few: usize, full: f32| {
        let halvings = (0..2).take_while(|halving| count > few << (2 * halving)).count();
        (((full * context.quality) as u32).next_power_of_two() >> halvings).clamp(16, 256)
    };
    let by_hand = &by_hand[..by_hand.len().min(MAX_BY_HAND)];
    let mut sites = Vec::from_iter(by_hand.iter().map(|&position| Site {
        position,
        model: None,
        side: side(by_hand.len(), 8, 256.0),
    }));

    let mut models = Vec::from_iter(context.scene.models().into_iter().filter(|model| {
        let size = model.bounds().size();
        let is_served = by_hand.iter().any(|at| at.distance(model.bounds().center()) < size.max_element());
        // A flat one is a mirror, and a large one may be the room itself.
        let is_compact = size.min_element() > 0.3 * size.max_element() && model.triangle_count() > 12;
        model.is_shiny()
            && is_compact
            && !is_served
            && (0.06..0.8).contains(&(size.max_element() / grid.free_path))
    }));
    models.sort_by(|a, b| b.bounds().size().length().total_cmp(&a.bounds().size().length()));
    models.truncate(MAX_FOR_MODELS);
    let side_for_models = side(models.len(), 4, 256.0);
    sites.extend(models.iter().map(|it| Site {
        position: it.bounds().center(),
        model: Some(it.entity()),
        side: side_for_models,
    }));

    let is_indoors = |cell: &&std::sync::Arc<crate::cells::Cell>| {
        cell.room[0] > grid.free_path / 10.0 && cell.surfels[0].sky < SKY_SHARES[0]
    };
    let mut air = Vec::from_iter(layout.index.cells.iter().filter(is_indoors));
    air.sort_by(|a, b| b.room[0].total_cmp(&a.room[0]));
    let mut rooms = Vec::from_iter(by_hand.iter().map(|&position| (position, grid.free_path)));
    for cell in air {
        let (position, reach) = (grid.in_world(cell.key, Vec3::ZERO), cell.room[1]);
        let serves = |&(other, theirs): &(Vec3, f32)| {
            other.distance(position) < 2.0 * reach.max(theirs) && rays.sees(position, other)
        };
        // A nook is left to the room that it opens on.
        let is_nook =
            |&(other, theirs): &(Vec3, f32)| other.distance(position) < 2.0 * theirs && reach < 0.5 * theirs;
        if rooms.len() + models.len() < usize::from(OPEN_AIR)
            && !rooms.iter().any(|room| is_nook(room) || serves(room))
        {
            rooms.push((position, reach));
        }
    }
    let side = side(rooms.len(), 40, 128.0);
    sites.extend(rooms[by_hand.len()..].iter().map(|&(position, _)| Site { position, model: None, side }));
    sites
}

/// For each of the layout's probes, a site's number or how open it is.
///
/// A place takes the site that is the fewest regions away. That never crosses a wall, and as cells are small in
/// doorways, the borders tend to fall there.
pub fn assign(layout: &Layout, sites: &[Site]) -> Vec<u8> {
    let (index, probes) = (&layout.index, &layout.probes);
    let mut sky = vec![[0.0; 2]; probes.count];
    for (region, surfel) in index.all_surfels() {
        for probe in probes.corners[region] {
            let [sum, total] = &mut sky[probe as usize];
            (*sum, *total) = (*sum + surfel.sky * surfel.weight, *total + surfel.weight);
        }
    }
    let mut assigned = Vec::from_iter(
        sky.iter().map(|[sum, total]| OPEN_AIR + (15.0 * (sum / total / FULL_SKY).min(1.0)).round() as u8),
    );
    if sites.is_empty() {
        return assigned;
    }

    let mut steps = Vec::from_iter(
        layout
            .openings
            .iter()
            .map(|it| it.ends(index).map(|end| end as u32))
            .flat_map(|[a, b]| [[a, b], [b, a]]),
    );
    steps.sort_unstable();
    let in_rooms = (0..).zip(sites).filter(|(_, site)| site.model.is_none());
    let outdoors = index.all_surfels().filter(|(_, surfel)| surfel.is_air() && surfel.sky > SKY_SHARES[1]);
    let starts = in_rooms.map(|(number, site)| (layout.locate(site.position, Vec3::ZERO).0, number));
    let (mut queue, mut is_reached) = (
        VecDeque::from_iter(starts.chain(outdoors.map(|(region, _)| (region, OPEN_AIR)))),
        vec![false; index.regions()],
    );
    while let Some((region, site)) = queue.pop_front() {
        if !std::mem::replace(&mut is_reached[region], true) {
            probes.corners[region]
                .iter()
                .filter(|_| site < OPEN_AIR)
                .for_each(|&probe| assigned[probe as usize] = site);
            let own = steps[steps.partition_point(|step| (step[0] as usize) < region)..]
                .iter()
                .take_while(|step| step[0] as usize == region);
            queue.extend(
                own.filter(|step| !is_reached[step[1] as usize]).map(|step| (step[1] as usize, site)),
            );
        }
    }
    let models = foldhash::HashMap::from_iter(
        (0..).zip(sites).filter_map(|(number, site)| Some((site.model?, number))),
    );
    for (region, &site) in
        index.all_surfels().filter_map(|(region, surfel)| Some((region, models.get(&surfel.entity?)?)))
    {
        probes.corners[region].iter().for_each(|&probe| assigned[probe as usize] = site);
    }
    assigned
}
