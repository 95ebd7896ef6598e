//! What bounce light costs to bake, to keep up to date, to draw and to store.

use std::{
    sync::Arc,
    thread,
    time::{Duration, Instant},
};

use durer::{BakeSettings, BakedLight, Error, IndirectLight, Result, prelude::*};

use crate::{
    Targets,
    buildings::{Building, building, matte},
    measure::{Rig, in_own_process, median, peak_megabytes},
};

/// How often a window would look for new light.
const FRAME: Duration = Duration::from_millis(16);

/// A room from nothing, and then as a window follows it.
pub fn room(targets: &mut Targets) -> Result {
    let Building { mut world, .. } = building([1, 1], 0);
    targets.at_most("Seconds to bake a room", finish(&mut world)?.0, 20.0);

    let Building { mut world, lamp, door } = building([1, 1], 0);
    let light = start(&mut world)?;
    // What the renderer calls at each frame. It does not draw here, as a software driver would take the baker's cores.
    let status = |world: &World| light.update(world, None);
    targets.at_most("Seconds to its first light", seconds_until(|| status(&world).volume.is_some())?, 2.0);
    seconds_until(|| !status(&world).is_pending)?;

    let old = status(&world).volume;
    world.get::<&mut Transform>(lamp)?.translation.z += 1.5;
    let is_new = || status(&world).volume.as_ref().map(Arc::as_ptr) != old.as_ref().map(Arc::as_ptr);
    targets.at_most("Seconds to the first light after its lamp moves", seconds_until(is_new)?, 2.0);
    seconds_until(|| !status(&world).is_pending)?;

    world.get::<&mut Transform>(door)?.rotate_y(1.5);
    println!(
        "Its light converges {:.2} s after its door opens.",
        seconds_until(|| !status(&world).is_pending)?
    );
    Ok(())
}

pub fn frame(targets: &mut Targets) -> Result {
    const WARM_UP_FRAMES: usize = 3;
    const FRAMES: usize = 11;
    let (_, baked) = finish(&mut building([1, 1], 0).world)?;
    let mut cases = Vec::new();
    for reflections in [None, Some(false), Some(true)] {
        let (mut world, mut rig) = (building([1, 1], 0).world, Rig::new([1280, 720])?);
        rig.renderer.settings = RenderSettings::default();
        if let Some(reflections) = reflections {
            let mut light = IndirectLight::from(baked.clone());
            light.reflections = reflections;
            world.spawn((light,));
        }
        cases.push((world, rig, Vec::new()));
    }
    // In turns, so that a slow spell of the machine falls on all alike.
    for _ in 0..WARM_UP_FRAMES + FRAMES {
        for (world, rig, times) in &mut cases {
            times.push(rig.whole_frame(world)?);
        }
    }
    let [ambient, bounce, both] = [0, 1, 2].map(|case| median(cases[case].2.split_off(WARM_UP_FRAMES)));
    println!(
        "A frame takes {ambient:.0} ms, {bounce:.0} ms with bounce light, and {both:.0} ms with reflections too."
    );
    targets.at_most("A frame with bounce light, over one without", bounce / ambient, 1.5);
    targets.at_most("With reflections too", both / ambient, 2.5);
    Ok(())
}

pub fn flat(targets: &mut Targets) -> Result {
    let mut world = building([3, 2], 136_000).world;
    let triangles = world.query_mut::<&Model>().into_iter().map(|model| model.mesh.get().triangles().len());
    println!("The flat has {} triangles.", triangles.sum::<usize>());
    time_and_size(targets, "the flat", world)
}

pub fn hotel(targets: &mut Targets) -> Result {
    targets.at_most("Seconds to bake 128 rooms", finish(&mut building([16, 8], 0).world)?.0, 120.0);
    Ok(())
}

/// A house on 1 km² is held to the flat's targets, which it meets only if open ground gets coarse light.
pub fn ground(targets: &mut Targets) -> Result {
    let mut world = building([2, 2], 0).world;
    let lawn = Model::new(Mesh::plane(Vec2::splat(1000.0)), matte(Color::linear(0.2, 0.3, 0.1)));
    world.spawn((Transform::from_xyz(0.0, -0.05, 0.0), lawn));
    time_and_size(targets, "a house on 1 km²", world)
}

pub fn growth(targets: &mut Targets) -> Result {
    let (small, large) = (in_own_process(&["rooms", "2", "2"])?, in_own_process(&["rooms", "8", "5"])?);
    for (what, (small, large)) in ["Seconds", "Megabytes"].into_iter().zip(small.into_iter().zip(large)) {
        println!("{what}: {small:.1} for 4 rooms, and {large:.1} for 40.");
        targets.at_most("Growth for ten times the floor area", large / small, 12.0);
    }
    Ok(())
}

/// Prints the seconds and the peak memory that a grid of rooms takes to bake.
pub fn one(grid: [u32; 2]) -> Result {
    let (seconds, _) = finish(&mut building(grid, 0).world)?;
    println!("{seconds} {}", peak_megabytes().map(|megabytes| megabytes.to_string()).unwrap_or_default());
    Ok(())
}

fn time_and_size(targets: &mut Targets, name: &str, mut world: World) -> Result {
    let (seconds, baked) = finish(&mut world)?;
    targets.at_most(&format!("Seconds to bake {name}"), seconds, 60.0);
    targets.at_most("Megabytes of its file", baked.to_bytes().len() as f64 / 1e6, 20.0);
    Ok(())
}

fn start(world: &mut World) -> Result<IndirectLight> {
    let entity = durer::bake(world, &BakeSettings::default());
    Ok(world.remove_one(entity)?)
}

/// The seconds from nothing to the finished light, and that light.
fn finish(world: &mut World) -> Result<(f64, BakedLight)> {
    let began = Instant::now();
    let baked = start(world)?.wait(world)?;
    Ok((began.elapsed().as_secs_f64(), baked))
}

fn seconds_until(is_done: impl Fn() -> bool) -> Result<f64> {
    let began = Instant::now();
    while !is_done() {
        if began.elapsed() > Duration::from_secs(600) {
            return Err(Error::new("the light never came"));
        }
        thread::sleep(FRAME);
    }
    Ok(began.elapsed().as_secs_f64())
}
