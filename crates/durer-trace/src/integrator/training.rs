//! Fills the light cache before the first sample. A few paths show where surfaces are met and where their indirect
//! light comes from, and shadow rays from there show which lights matter.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use glam::Vec2;

use super::{
    Integrator, PathOptions,
    guiding::{self, Recording},
    probes::Tally,
};
use crate::{
    geometry::Ray,
    light::{Cell, LightCache, Partition},
    sampling::{SobolTable, hash},
    scene::Scene,
    workers::Workers,
};

/// The paths of one task.
const BATCH: u32 = 256;

/// Training takes one path for this many of the picture's.
const PATHS_PER_TRAINING_PATH: u64 = 64;

/// Fewer paths would teach too little, and more would delay the first look at a large picture.
const PATHS: [u32; 2] = [2 * BATCH, 1 << 17];

/// One vertex of this many shapes the cells and casts shadow rays.
const VERTICES_PER_PROBE: usize = 8;

/// Trains for a picture of `paths` paths, with rays like theirs, which `ray_at` gives for points of the unit square.
/// Returns the number of rays cast. Lights that change over the shutter's opening get no cache.
pub fn train_light_cache(
    scene: &Scene,
    options: &PathOptions,
    (paths, seed): (u64, u32),
    workers: &Workers,
    ray_at: impl Fn(Vec2) -> Ray + Sync,
) -> u64 {
    let paths = (paths / PATHS_PER_TRAINING_PATH).min(PATHS[1].into()) as u32;
    let [lights] = scene.light_sets(true) else { return 0 };
    if paths < PATHS[0] || lights.cache.get().is_some() {
        return 0;
    }
    let (table, rays) = (SobolTable::new(BATCH, seed), AtomicU64::new(0));
    let integrator =
        |stream, index| Integrator::new(scene, lights, options, table.sampler(hash(!seed, stream), index));
    let trace_batch = |batch: usize| {
        let (mut recording, mut cast) = (Recording::default(), 0);
        for index in 0..BATCH {
            let mut integrator =
                Integrator { recording: Some(&mut recording), ..integrator(2 * batch as u32, index) };
            let random = integrator.sampler.draw();
            integrator.time = random.z;
            let light = integrator.trace(&ray_at(Vec2::new(random.x, random.y)));
            cast += integrator.rays;
            recording.end_path(light.radiance);
        }
        rays.fetch_add(cast, Relaxed);
        recording
    };
    let train = || {
        let recordings = workers.map((paths / BATCH) as usize, trace_batch)?;
        let vertices = recordings.iter().flat_map(Recording::vertices);
        // By a hash, as every eighth vertex could be the same bounce of every path.
        let is_probe = |index| (hash(seed, index) as usize).is_multiple_of(VERTICES_PER_PROBE);
        let mut probes =
            Vec::from_iter(vertices.zip(0..).filter(|(_, index)| is_probe(*index)).map(|(at, _)| *at));
        let (partition, groups) = Partition::new(&mut probes);
        let guides = guiding::learn(&recordings, &partition, (groups.len(), options.bounces), workers)?;
        let choices = workers.map(groups.len(), |group| {
            let (mut tally, mut cast) = (Tally::default(), 0);
            for (vertex, index) in groups[group].iter().zip(0..BATCH) {
                let mut integrator = integrator(2 * group as u32 + 1, index);
                integrator.probe(vertex, &mut tally);
                cast += integrator.rays;
            }
            rays.fetch_add(cast, Relaxed);
            tally.into_choices(lights)
        })?;
        let cells =
            choices.into_iter().zip(guides).map(|([seen, bounced], guide)| Cell { seen, bounced, guide });
        Some(LightCache { partition, cells: cells.collect() })
    };
    if let Some(cache) = train() {
        lights.cache.get_or_init(|| cache);
    }
    rays.into_inner()
}
