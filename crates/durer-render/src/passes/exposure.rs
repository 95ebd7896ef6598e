//! Exposure. Shading applies it, or a guess at it, so that any scene's light fits half floats.

use std::f32::consts::PI;

use durer_graph::{Binding, BufferHandle, Graph, TextureHandle};
use durer_scene::{Bounds, Exposure};
use durer_shaders::Variant;

use super::sky::clear_color;
use crate::{Gpu, frame::Frame, scene::Lights, twin::twin, view::View};

twin! {
    Adaptation in "exposure_adapt":
    struct Adaptation {
        applied: f32,
        compensation: f32,
        step: f32,
        unused: f32,
    }
}

/// The seconds in which automatic exposure goes 63% of the way.
const ADAPTATION_SECONDS: f32 = 0.4;

#[derive(Default)]
pub struct Metering {
    /// The stops that shading applies.
    pub applied: f32,
    /// `metered` in `exposure_adapt.wgsl`, while exposure is automatic.
    metered: Option<wgpu::Buffer>,
    has_history: bool,
}

impl Metering {
    pub fn prepare(&mut self, gpu: &Gpu, lights: &Lights, view: &View, seen: &Bounds, environment: f32) {
        let exposure = if view.shows_light() { view.camera.exposure } else { Exposure::Fixed(0.0) };
        let previous = self.metered.take();
        self.has_history = previous.is_some();
        let stops = match exposure {
            Exposure::Fixed(stops) => stops,
            _ => {
                self.metered =
                    previous.or_else(|| Some(gpu.create_buffer("exposure", 8, wgpu::BufferUsages::STORAGE)));
                guessed_stops(lights, seen, environment)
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

/// Measures the scene, and returns the factor that is left to apply.
pub fn meter(
    graph: &mut Graph,
    frame: &Frame,
    scene: Option<TextureHandle>,
    elapsed: Option<f32>,
) -> Option<BufferHandle> {
    let (state, scene) = (&frame.state.exposure, scene?);
    let Exposure::Auto { compensation, .. } = frame.view.camera.exposure else { return None };
    let metered = graph.import_buffer("exposure", state.metered.as_ref()?);
    let histogram = graph.create_buffer("histogram", 128 * 4);
    let pass = graph.compute("exposure meter").bind(0, scene).bind(1, Binding::writable(histogram));
    pass.bind(2, Binding::uniform(&clear_color(frame)))
        .dispatch(&frame.shader(Variant::new("exposure_meter")), [16, 16, 1]);

    let elapsed = elapsed.filter(|seconds| state.has_history && *seconds >= 0.0);
    let step = elapsed.map_or(1.0, |seconds| 1.0 - (-seconds / ADAPTATION_SECONDS).exp());
    let adaptation =
        Binding::uniform(&Adaptation { applied: state.applied, compensation, step, unused: 0.0 });
    let pass = graph
        .compute("exposure adapt")
        .bind(0, histogram)
        .bind(1, Binding::writable(metered))
        .bind(2, adaptation);
    pass.dispatch(&frame.shader(Variant::new("exposure_adapt")), [1; 3]);
    Some(metered)
}

pub fn is_automatic(frame: &Frame) -> bool {
    frame.state.exposure.metered.is_some()
}
