//! How the tracer's time grows with triangles and lamps and falls with threads, and what an instance and a pick cost.

use std::{
    f32::consts::TAU,
    time::{Duration, Instant},
};

use durer::{
    Result, TraceCache, TraceStats,
    glam::{vec2, vec3},
    prelude::*,
};

use crate::{
    Targets,
    measure::{median, ms_since, peak_megabytes, reset_peak, resident_megabytes},
};

const SIZE: [u32; 2] = [480, 270];
const RUNS: usize = 5;

/// A ring with ripples, of `2 × around²` triangles that no two instances share.
fn rippled_ring(around: u32) -> Mesh {
    let surface = |at: Vec2| {
        let (ring, tube) = (Vec2::from_angle(at.x), Vec2::from_angle(at.y));
        let thickness = 0.45 + 0.05 * (12.0 * at.x).sin() * (6.0 * at.y).sin();
        vec3(ring.x, 0.0, ring.y) * (1.2 + thickness * tube.x) + Vec3::Y * thickness * tube.y
    };
    let angles = (0..around * around)
        .map(|index| vec2((index % around) as f32, (index / around) as f32) * TAU / around as f32);
    let vertex = |x: u32, y: u32| y % around * around + x % around;
    let quad = |index| {
        [(0, 0), (0, 1), (1, 1), (0, 0), (1, 1), (1, 0)]
            .map(|(x, y)| vertex(index % around + x, index / around + y))
    };
    let mut mesh =
        MeshData::new(angles.clone().map(surface).collect(), (0..around * around).flat_map(quad).collect());
    let slope = |at: Vec2, step: Vec2| surface(at + step * 1e-3) - surface(at - step * 1e-3);
    mesh.normals = angles.map(|at| slope(at, Vec2::Y).cross(slope(at, Vec2::X)).normalize()).collect();
    mesh.into()
}

fn still_life(around: u32) -> World {
    let mut world = World::new();
    world.spawn((Transform::from_xyz(0.0, 2.4, 2.8).looking_at(Vec3::ZERO), Camera::default()));
    world.spawn((Transform::from_xyz(-1.0, 2.0, 1.0).looking_at(Vec3::ZERO), Light::sun(3.0)));
    world.spawn((Light::ambient(0.3),));
    let floor =
        Model::new(Mesh::plane(Vec2::splat(50.0)), Material::metallic_roughness(Color::grey(0.6), 0.0, 0.8));
    world.spawn((Transform::from_xyz(0.0, -0.5, 0.0), floor));
    world.spawn((
        Transform::IDENTITY,
        Model::new(rippled_ring(around), Material::metallic_roughness(Color::RED, 0.0, 0.3)),
    ));
    world
}

fn trace(world: &World, threads: usize, bounces: u32) -> TraceStats {
    let mut settings = TraceSettings::new(8, bounces);
    settings.threads = threads;
    Tracer::start(world, SIZE, &settings).expect("the settings are valid").wait().stats()
}

/// The still life, with its light from lamps of no range on a spiral above it.
fn under_lamps(count: u32) -> World {
    let mut world = still_life(64);
    world.query_mut::<&mut Light>().into_iter().for_each(|light| light.intensity = 0.0);
    for index in 0..count {
        let at = Vec2::from_angle(2.4 * index as f32) * 6.0 * ((index as f32 + 0.5) / count as f32).sqrt();
        world.spawn((Transform::from_xyz(at.x, 3.0, at.y), Light::point(100.0 / count as f32)));
    }
    world
}

/// Cubes in rows of 250 under a camera.
fn cubes(count: u32) -> World {
    let (mut world, cube) = (World::new(), Model::new(Mesh::cuboid(Vec3::splat(0.7)), Material::default()));
    let place =
        |index: u32| Transform::from_xyz((index % 250) as f32 - 125.0, 0.0, (index / 250) as f32 - 100.0);
    world.spawn_batch((0..count).map(|index| (place(index), cube.clone()))).for_each(drop);
    world.spawn((Transform::from_xyz(0.0, 30.0, 120.0).looking_at(Vec3::ZERO), Camera::default()));
    world
}

/// How far the resident size rises at most for each of a million instances, where the system tells.
fn bytes_per_instance() -> Option<f64> {
    let world = cubes(1_000_000);
    let before = reset_peak().and(resident_megabytes())?;
    Tracer::start(&world, [16, 16], &TraceSettings::new(1, 1)).ok()?.wait();
    Some((peak_megabytes()? - before) * 1024.0 * 1024.0 / 1e6)
}

/// The median milliseconds for a small picture of a world whose models have all moved, from a kept cache.
fn next_frame(world: &mut World) -> Result<f64> {
    let (mut cache, mut times) = (TraceCache::new(), Vec::new());
    for _ in 0..=RUNS {
        world
            .query_mut::<(&Model, &mut Transform)>()
            .into_iter()
            .for_each(|(_, place)| place.translation.x += 0.01);
        let start = Instant::now();
        cache.start(world, [16, 16], &TraceSettings::new(1, 1))?.wait();
        times.push(ms_since(start));
    }
    Ok(median(times))
}

/// The median milliseconds to read a finished picture of 1280 × 720.
fn develop(world: &World, denoise: bool) -> Result<f64> {
    let mut settings = TraceSettings::new(1, 1);
    settings.denoise = denoise;
    let tracer = Tracer::start(world, [1280, 720], &settings)?;
    tracer.wait();
    let read = |_| {
        let start = Instant::now();
        std::hint::black_box(tracer.picture());
        ms_since(start)
    };
    Ok(median((0..RUNS).map(read).collect()))
}

/// The median time of a pick among 50,000 cubes, of which `moved` have moved since the last.
fn pick(moved: usize) -> Duration {
    let (mut world, mut caster) = (cubes(50_000), RayCaster::new());
    let mut times = Vec::from_iter((0..51).map(|frame| {
        let cubes = world.query_mut::<&mut Transform>().with::<&Model>().into_iter().take(moved);
        cubes.for_each(|cube| cube.translation.y = (frame as f32 * 0.1 + cube.translation.x).sin());
        let start = Instant::now();
        std::hint::black_box(caster.pick(&world, SIZE, vec2(200.0 + frame as f32, 150.0)));
        start.elapsed()
    }));
    *times.select_nth_unstable(25).1
}

pub fn run(targets: &mut Targets) -> Result {
    // First, while the heap has no freed memory to use again.
    let instance = bytes_per_instance();
    let (small, mut large) = (still_life(224), still_life(709));
    let (few_lamps, many_lamps) = (under_lamps(10), under_lamps(10_000));
    let cases = [
        ("100,000 triangles, 1 thread, 4 bounces", &small, 1, 4),
        ("100,000 triangles, 2 threads, 4 bounces", &small, 2, 4),
        ("1,000,000 triangles, 2 threads, 4 bounces", &large, 2, 4),
        ("100,000 triangles, 2 threads, 0 bounces", &small, 2, 0),
        ("10 lamps, 2 threads, 4 bounces", &few_lamps, 2, 4),
        ("10,000 lamps, 2 threads, 4 bounces", &many_lamps, 2, 4),
    ];
    // In turns, so that a slow spell of the machine falls on all alike.
    let runs = [(); RUNS].map(|()| cases.map(|(_, world, threads, bounces)| trace(world, threads, bounces)));
    println!("| Scene | Building, s | Tracing, s | Million rays a second |\n|---|---|---|---|");
    let [(_, one), (_, two), (building, tenfold), _, (_, few), (_, many)] = std::array::from_fn(|case| {
        let mut runs = runs.each_ref().map(|run| run[case].clone());
        let TraceStats { rays, preparing, tracing, .. } =
            *runs.select_nth_unstable_by_key(RUNS / 2, |run| run.tracing).1;
        let (preparing, tracing) = (preparing.as_secs_f64(), tracing.as_secs_f64());
        println!(
            "| {} | {preparing:.2} | {tracing:.2} | {:.1} |",
            cases[case].0,
            rays as f64 / tracing / 1e6
        );
        (preparing, tracing)
    });
    println!();
    for moved in [0, 500, 50_000] {
        println!("A pick among 50,000 models of which {moved} have moved takes {:.1?}.", pick(moved));
    }
    println!(
        "With a kept cache, a million triangles that have moved are ready in {:.1} ms.",
        next_frame(&mut large)?
    );
    println!(
        "Reading a picture takes {:.0} ms, and {:.0} ms denoised.",
        develop(&small, false)?,
        develop(&small, true)?
    );
    targets.at_most("Seconds to build a million triangles", building, 1.0);
    targets.at_most("Time for a thousand times the lamps", many / few, 2.0);
    instance.into_iter().for_each(|bytes| targets.at_most("Bytes for an instance", bytes, 300.0));
    targets.at_least("Speed of two threads over one", one / two, 1.8);
    targets.at_most("Time for ten times the triangles", tenfold / two, 2.0);
    Ok(())
}
