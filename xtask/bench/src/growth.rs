//! Each scene's frame, start and memory, at its own size and at ten times that.

use std::time::Instant;

use durer::{Error, Result, animate};

use crate::{
    Targets,
    measure::{Rig, in_own_process, median, ms_since, peak_megabytes},
    scenes::SCENES,
};

const WARM_UP_FRAMES: usize = 3;
const FRAMES: usize = 11;

pub fn run(targets: &mut Targets) -> Result {
    println!(
        "| Scene | Frame, ms | × 10 | Start, ms | × 10 | Memory, MB | × 10 |\n|---|---|---|---|---|---|---|"
    );
    let mut steepest = 0.0f64;
    for (name, _) in SCENES {
        print!("| {name} |");
        for (small, large) in
            in_own_process(&["scene", name, "1"])?.into_iter().zip(in_own_process(&["scene", name, "10"])?)
        {
            print!(" {small:.0} | {large:.0} |");
            steepest = steepest.max(large / small);
        }
        println!();
    }
    println!();
    targets.at_most("Steepest growth for ten times the objects", steepest, 12.0);
    Ok(())
}

/// Prints one scene's median frame, its time until the first frame has been drawn, and its memory.
pub fn one(name: &str, scale: u32) -> Result {
    let began = Instant::now();
    let (_, build) =
        SCENES.into_iter().find(|(known, _)| *known == name).ok_or_else(|| Error::new("no such scene"))?;
    let (mut world, mut rig) = (build(scale)?, Rig::new([1280, 720])?);
    rig.draw(&mut world)?;
    let (start, mut frames) = (ms_since(began), Vec::new());
    for _ in 0..WARM_UP_FRAMES + FRAMES {
        let began = Instant::now();
        animate(&mut world, 1.0 / 60.0);
        rig.draw(&mut world)?;
        frames.push(ms_since(began));
    }
    let memory = peak_megabytes().map(|megabytes| megabytes.to_string()).unwrap_or_default();
    println!("{} {start} {memory}", median(frames.split_off(WARM_UP_FRAMES)));
    Ok(())
}
