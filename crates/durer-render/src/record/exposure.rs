//! Automatic exposure.

use durer_graph::{Binding, BufferHandle, Graph, TextureHandle};
use durer_scene::Exposure;
use durer_shaders::Variant;

use super::{Frame, sky::clear_color};
use crate::device::uniform_struct;

uniform_struct! {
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

/// Measures the scene, and returns the factor that is left to apply.
pub fn meter(graph: &mut Graph, frame: Frame, scene: Option<TextureHandle>) -> Option<BufferHandle> {
    let (state, scene) = (&frame.state.exposure, scene.filter(|_| frame.view.is_metered())?);
    let Exposure::Auto { compensation, .. } = frame.view.camera.exposure else { return None };
    let metered = match &state.metered {
        Some(buffer) => graph.import_buffer("exposure", buffer),
        None => graph.create_buffer("exposure", 8),
    };
    let histogram = graph.create_buffer("histogram", 128 * 4);
    let pass = graph.compute("exposure meter").bind(0, scene).bind(1, Binding::writable(histogram));
    pass.bind(2, Binding::uniform(&clear_color(frame)))
        .dispatch(&frame.shader(Variant::new("exposure_meter")), [16, 16, 1]);

    let elapsed = frame.picture.delta_seconds.filter(|seconds| state.has_history && *seconds >= 0.0);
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
