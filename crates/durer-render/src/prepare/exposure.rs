//! The exposure that shading applies. For automatic exposure it is a guess, so that any scene's light fits half floats.

use std::f32::consts::PI;

use durer_scene::{Bounds, Exposure, internal::Lights};

use super::View;
use crate::Gpu;

#[derive(Default)]
pub struct ExposureState {
    /// In stops.
    pub applied: f32,
    /// `metered` in `exposure_adapt.wgsl`, while exposure is automatic.
    pub metered: Option<wgpu::Buffer>,
    /// Whether that holds an earlier frame's result.
    pub has_history: bool,
}

impl ExposureState {
    pub fn prepare(&mut self, gpu: &Gpu, lights: &Lights, view: &View, seen: &Bounds) {
        let previous = self.metered.take();
        self.has_history = previous.is_some();
        let stops = match view.camera.exposure {
            _ if !view.shows_light() => 0.0,
            Exposure::Fixed(stops) => stops,
            _ => {
                self.metered =
                    previous.or_else(|| Some(gpu.create_buffer("exposure", 8, wgpu::BufferUsages::STORAGE)));
                guessed_stops(
                    lights,
                    seen,
                    view.environment.as_ref().map_or(0.0, |environment| environment.intensity),
                )
            }
        };
        self.applied = if stops.is_nan() { 0.0 } else { stops.clamp(-100.0, 100.0) };
    }
}

/// Within several stops, which is all that half floats need.
fn guessed_stops(lights: &Lights, seen: &Bounds, environment: f32) -> f32 {
    let suns = lights.suns.iter().map(|sun| sun.illuminance.max_element());
    let lamps = lights.lamps.iter().map(|lamp| {
        let distance = lamp.position().distance(seen.center()).max(seen.size().length() / 4.0);
        lamp.intensity.max_element() / distance.min(lamp.range / 2.0).powi(2)
    });
    let radiance =
        (suns.chain(lamps).fold(0.0, f32::max) / PI).max(lights.ambient.max_element()).max(environment);
    if radiance.is_normal() { -radiance.log2().round() } else { 0.0 }
}
