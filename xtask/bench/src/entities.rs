//! What large worlds cost the CPU.

use std::{hint::black_box, time::Instant};

use durer::{Result, prelude::*};

use crate::{
    Targets,
    measure::{Rig, median, ms_since, resident_megabytes},
    scenes::{grid, paint},
};

const SIZE: [u32; 2] = [64, 64];

/// A million models that stay where they are, below a camera that looks at the sky.
pub fn still(targets: &mut Targets) -> Result {
    let (mut empty, mut full) = (looking(Vec3::Y), looking(Vec3::Y));
    let cube = cube();
    full.spawn_batch(grid(1_000_000, 2.0).map(|place| (place, cube.clone()))).for_each(drop);
    let (mut of_empty, mut of_full) = (Rig::new(SIZE)?, Rig::new(SIZE)?);
    let (mut added, mut queries) = (Vec::new(), Vec::new());
    for _ in 0..41 {
        added.push(of_full.draw(&mut full)? - of_empty.draw(&mut empty)?);
        let start = Instant::now();
        black_box(full.query_mut::<&Transform>().into_iter().map(sum).sum::<f32>());
        queries.push(ms_since(start));
    }
    let (added, query) = (median(added), median(queries));
    println!(
        "A million still models add {added:.1} ms to a frame. A query that sums their transforms takes {query:.1} ms."
    );
    targets.at_most("Their time over the query's", added / query, 5.0);
    Ok(())
}

fn sum(Transform { translation, rotation, scale, shear }: &Transform) -> f32 {
    (*translation + *scale + *shear).element_sum() + Vec4::from(*rotation).element_sum()
}

/// Among 100,000 models, 1,000 chosen by chance are replaced at each frame.
pub fn churn(targets: &mut Targets) -> Result {
    let (mut world, mut rig, mut random) =
        (looking(Vec3::NEG_Y), Rig::new(SIZE)?, fastrand::Rng::with_seed(4));
    let cube = cube();
    let mut cubes: Vec<_> =
        grid(100_000, 2.0).map(|place| (world.spawn((place, cube.clone())), place)).collect();
    let (first, first_bytes) = (rig.draw(&mut world)?, rig.renderer.stats().uploaded_bytes);
    let resting = median((0..21).map(|_| rig.draw(&mut world)).collect::<Result<_>>()?);
    let (mut frames, mut early) = (Vec::new(), (0, None));
    for frame in 0..1_000 {
        for _ in 0..1_000 {
            let (entity, place) = &mut cubes[random.usize(..100_000)];
            world.despawn(*entity)?;
            *entity = world.spawn((*place, cube.clone()));
        }
        frames.push(rig.draw(&mut world)?);
        if frame == 100 {
            early = (rig.renderer.stats().gpu_bytes, resident_megabytes());
        }
    }
    let stats = rig.renderer.stats();
    println!(
        "The first frame takes {first:.1} ms and uploads {} kB, a still one {resting:.1} ms, and one with churn {:.1} ms and {} kB.",
        first_bytes / 1000,
        median(frames),
        stats.uploaded_bytes / 1000
    );
    targets.at_most(
        "Share of the first frame's upload",
        stats.uploaded_bytes as f64 / first_bytes as f64,
        0.05,
    );
    targets.at_most(
        "GPU memory at frame 1,000 over frame 100",
        stats.gpu_bytes as f64 / early.0 as f64,
        1.02,
    );
    if let Some((late, early)) = resident_megabytes().zip(early.1) {
        targets.at_most("Resident memory at frame 1,000 over frame 100", late / early, 1.02);
    }
    Ok(())
}

fn looking(direction: Vec3) -> World {
    let (mut world, eye) = (World::new(), Vec3::Y * 20.0);
    world.spawn((Transform::from_translation(eye).looking_at(eye + direction), Camera::default()));
    world.spawn((Transform::from_xyz(1.0, 3.0, 2.0).looking_at(Vec3::ZERO), Light::sun(3.0)));
    world
}

fn cube() -> Model {
    Model::new(Mesh::cuboid(Vec3::ONE), paint(0.5, 0.5, 0.5))
}
