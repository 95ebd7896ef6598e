//! How the tracer's time grows with triangles and falls with threads, and what a pick costs.

use std::{
    f32::consts::TAU,
    time::{Duration, Instant},
};

use durer::{
    Result, TraceStats,
    glam::{vec2, vec3},
    prelude::*,
};

use crate::Targets;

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
    world.spawn((Model::new(rippled_ring(around), Material::metallic_roughness(Color::RED, 0.0, 0.3)),));
    world
}

fn trace(world: &World, threads: usize, bounces: u32) -> TraceStats {
    let mut settings = TraceSettings::new(8, bounces);
    settings.threads = threads;
    Tracer::start(world, SIZE, &settings).expect("the settings are valid").wait().stats()
}

/// The median time of a pick among 50,000 cubes, of which `moved` have moved since the last.
fn pick(moved: usize) -> Duration {
    let (mut world, mut caster) = (World::new(), RayCaster::new());
    let cube = Model::new(Mesh::cuboid(Vec3::splat(0.7)), Material::default());
    let place =
        |index: u32| Transform::from_xyz((index % 250) as f32 - 125.0, 0.0, (index / 250) as f32 - 100.0);
    world.spawn_batch((0..50_000).map(|index| (place(index), cube.clone()))).for_each(drop);
    world.spawn((Transform::from_xyz(0.0, 30.0, 120.0).looking_at(Vec3::ZERO), Camera::default()));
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
    let (small, large) = (still_life(224), still_life(709));
    let cases = [
        ("100,000 triangles, 1 thread, 4 bounces", &small, 1, 4),
        ("100,000 triangles, 2 threads, 4 bounces", &small, 2, 4),
        ("1,000,000 triangles, 2 threads, 4 bounces", &large, 2, 4),
        ("100,000 triangles, 2 threads, 0 bounces", &small, 2, 0),
    ];
    // In turns, so that a slow spell of the machine falls on all alike.
    let runs = [(); RUNS].map(|()| cases.map(|(_, world, threads, bounces)| trace(world, threads, bounces)));
    println!("| Scene | Building, s | Tracing, s | Million rays a second |\n|---|---|---|---|");
    let [one, two, tenfold, _] = std::array::from_fn(|case| {
        let mut runs = runs.each_ref().map(|run| run[case].clone());
        let TraceStats { rays, preparing, tracing, .. } =
            *runs.select_nth_unstable_by_key(RUNS / 2, |run| run.tracing).1;
        let (preparing, tracing) = (preparing.as_secs_f64(), tracing.as_secs_f64());
        println!(
            "| {} | {preparing:.2} | {tracing:.2} | {:.1} |",
            cases[case].0,
            rays as f64 / tracing / 1e6
        );
        tracing
    });
    println!();
    for moved in [0, 500, 50_000] {
        println!("A pick among 50,000 models of which {moved} have moved takes {:.1?}.", pick(moved));
    }
    targets.at_least("Speed of two threads over one", one / two, 1.8);
    targets.at_most("Time for ten times the triangles", tenfold / two, 2.0);
    Ok(())
}
