//! Times and memory.

use std::{process::Command, time::Instant};

use durer::{Error, Output, Result, prelude::*, wgpu};

/// A renderer without multisampling, and a texture to draw to.
pub struct Rig {
    pub renderer: Renderer,
    texture: wgpu::Texture,
}

impl Rig {
    pub fn new(size: [u32; 2]) -> Result<Self> {
        let mut renderer = Renderer::headless()?;
        (renderer.settings.msaa, renderer.settings.shadows.distance) = (1, Some(150.0));
        Ok(Self { texture: renderer.create_output(size)?, renderer })
    }

    /// Draws and waits for the device. Returns the milliseconds until the work was submitted.
    pub fn draw(&mut self, world: &mut World) -> Result<f64> {
        let start = Instant::now();
        self.renderer.render(world, Output::new(&self.texture))?;
        let submitted = ms_since(start);
        self.renderer.wait()?;
        Ok(submitted)
    }

    /// Like [`draw`](Self::draw), but returns the milliseconds until the device has finished.
    pub fn whole_frame(&mut self, world: &mut World) -> Result<f64> {
        let start = Instant::now();
        self.draw(world).map(|_| ms_since(start))
    }

    pub fn warm_up(&mut self, world: &mut World) -> Result {
        Ok(self.renderer.warm_up(world, Output::new(&self.texture))?)
    }
}

/// The figures that this program prints for some arguments. No scene then inherits another's memory or compiled shaders.
pub fn in_own_process(arguments: &[&str]) -> Result<Vec<f64>> {
    let output = Command::new(std::env::current_exe()?).args(arguments).output()?;
    if !output.status.success() {
        let (call, said) = (arguments.join(" "), String::from_utf8_lossy(&output.stderr));
        return Err(Error::new(format!("{call} failed: {said}")));
    }
    String::from_utf8_lossy(&output.stdout)
        .split_whitespace()
        .map(|figure| figure.parse().map_err(Error::new))
        .collect()
}

pub fn ms_since(start: Instant) -> f64 {
    start.elapsed().as_secs_f64() * 1e3
}

pub fn median(mut figures: Vec<f64>) -> f64 {
    let middle = figures.len() / 2;
    *figures.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// The process's greatest resident size so far, where the system is Linux.
pub fn peak_megabytes() -> Option<f64> {
    megabytes("VmHWM:")
}

/// Starts [`peak_megabytes`] again from the present size.
pub fn reset_peak() -> Option<()> {
    std::fs::write("/proc/self/clear_refs", "5").ok()
}

/// Its resident size now.
pub fn resident_megabytes() -> Option<f64> {
    megabytes("VmRSS:")
}

fn megabytes(field: &str) -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix(field))?.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? / 1024.0)
}
